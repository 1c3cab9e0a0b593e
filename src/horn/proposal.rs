//! What a search for invariants hands back, and the invariants that such searches share.

use super::feed::Feed;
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
pub(crate) type Lemmas = Feed<(Symbol, Term)>;
