//! The frame of a self-contained HTML page that a script draws from JSON.
//!
//! Text from the user reaches a page only inside the JSON, and the scripts insert it only as text.

use serde::Serialize;

pub(crate) fn page(body: &str, scripts: &[&str], data: &impl Serialize) -> String {
    // Without `<`, no string can end the element that holds the data.
    let data = serde_json::to_string(data).expect("the keys are strings").replace('<', "\\u003c");
    format!(
        include_str!("assets/page.html"),
        style = include_str!("assets/page.css"),
        body = body,
        data = data,
        scripts = [&[include_str!("assets/page.js")], scripts].concat().join("\n"),
    )
}

pub(super) fn shortened(mut text: String, length: usize) -> String {
    if let Some((end, _)) = text.char_indices().nth(length) {
        text.replace_range(end.., "…");
    }
    text
}
