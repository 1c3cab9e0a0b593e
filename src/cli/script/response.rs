//! What a command of a script is answered with, as SMT-LIB or as a line of JSON.

use serde_json::json;

pub(super) enum Response {
    Success,
    /// It has been printed already.
    Given,
    Text(String),
    Unsupported,
    Error(String),
}

impl Response {
    pub fn list(items: impl Iterator<Item = impl AsRef<str>>, separator: &str) -> Response {
        let items: Vec<String> = items.map(|item| item.as_ref().to_owned()).collect();
        Response::Text(format!("({})", items.join(separator)))
    }

    /// With its line end.
    pub fn to_line(&self, command: &str, is_json: bool) -> String {
        let text = match self {
            Response::Given => return String::new(),
            Response::Error(message) if is_json => {
                return format!("{}\n", json!({"command": command, "error": message}));
            }
            Response::Error(message) => &format!("(error {})", quoted(message)),
            Response::Success => "success",
            Response::Unsupported => "unsupported",
            Response::Text(text) => text,
        };
        if is_json { format!("{}\n", json!({"command": command, "response": text})) } else { format!("{text}\n") }
    }
}

pub(super) fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('"', "\"\""))
}
