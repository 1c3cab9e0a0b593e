//! The parts of a story.

use crate::horn::system::Call;
use crate::logic::Term;

/// Terms here have no variables, but may have parameters.
pub(crate) enum Passage {
    /// A given clause as a whole.
    Statement(usize),
    /// A given clause with a term for each variable.
    Instance(usize, Vec<Term>),
    Repeat(Repeat),
}

/// A stretch of a derivation that is told once. Its body has no instances.
pub(crate) struct Repeat {
    pub count: Count,
    pub from: Call,
    pub to: Call,
    pub body: Vec<Passage>,
}

#[derive(Clone, Copy)]
pub(crate) enum Count {
    /// The body, in its order, so many times. Within another repeat this is for the first lap of that.
    Laps(Term),
    /// So many steps in all, each by some statement of the body.
    Steps(Term),
}
