//! What a search for invariants hands back, and the invariants that such searches share.

use std::sync::{Mutex, PoisonError};

use crate::logic::{Definitions, GroundInstance, Symbol, Term};

/// A claim about a Horn system without parameters. Nothing is answered on its word.
#[derive(Clone, Debug)]
pub(crate) enum Proposal {
    /// It still has to pass the verifier.
    Model(Definitions),
    /// Each body atom is the head of an earlier instance, and the last instance has no head. It still
    /// has to be replayed through the rules.
    Derivation(Vec<GroundInstance>),
}

/// Invariants over the formals of their predicates. What is published together is inductive relative
/// to what was there before.
#[derive(Default)]
pub(crate) struct Lemmas {
    published: Mutex<Vec<(Symbol, Term)>>,
}

impl Lemmas {
    pub fn publish(&self, lemmas: impl IntoIterator<Item = (Symbol, Term)>) {
        self.published.lock().unwrap_or_else(PoisonError::into_inner).extend(lemmas);
    }

    /// What was published since the cursor, which starts at 0 and is moved to the end.
    pub fn since(&self, cursor: &mut usize) -> Vec<(Symbol, Term)> {
        let published = self.published.lock().unwrap_or_else(PoisonError::into_inner);
        published[std::mem::replace(cursor, published.len())..].to_vec()
    }
}
