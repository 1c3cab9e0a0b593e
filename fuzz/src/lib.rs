//! What the targets for the readers share.

use sclt::{ErrorKind, Format, Problem};

/// Any text gives a problem or a diagnostic, and a problem can be read back from each format that it is printed in.
pub fn read_and_convert(bytes: &[u8], format: Format) {
    let problem = match Problem::parse(&String::from_utf8_lossy(bytes), format) {
        Ok(problem) => problem,
        Err(error) => return assert!(!error.to_string().is_empty()),
    };
    for target in [Format::Scl, Format::SmtLib, Format::Tptp] {
        let Ok(text) = problem.to_text(target) else { continue };
        if let Err(error) = Problem::parse(&text, target) {
            // A computed number may have more digits than a numeral may.
            assert_eq!(error.kind(), ErrorKind::Limit, "{error}\nin\n{text}");
        }
    }
}
