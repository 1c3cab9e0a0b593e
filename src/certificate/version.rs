//! The versions of the text form. A certificate states the oldest one that has all that it uses.

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Version {
    One,
    Two,
}

impl Version {
    pub const ALL: [Version; 2] = [Version::One, Version::Two];

    /// The first line of a certificate.
    pub fn header(self) -> &'static str {
        match self {
            Version::One => "sclt-certificate 1",
            Version::Two => "sclt-certificate 2",
        }
    }
}
