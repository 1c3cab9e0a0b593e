//! D, when it is not ⊤. A step of its analysis costs time in the size of the clause resolved with, not of
//! the conflict or the trail.

use super::atoms::GroundLiteral;
use super::background::Witness;
use super::closures::Chain;
use super::lifted::LiftedClosure;
use super::storage::{Stack, Storage};
use super::trail::Trail;

#[derive(Clone)]
pub(crate) struct Conflict {
    /// Those with an entry in `State::occurrences` are in the clause; some may be listed twice.
    pub literals: Vec<GroundLiteral>,
    /// One entry for each further occurrence of a literal.
    pub repeats: Vec<GroundLiteral>,
    /// How many distinct literals there are, and how many of level k.
    pub size: usize,
    pub at_top: usize,
    pub chain: Chain,
    /// The first-order closure, if the state keeps it up to date.
    pub lifted: Option<LiftedClosure>,
    /// Values of the unknowns under which the trail and Λσ hold.
    pub witness: Witness,
}

impl Conflict {
    #[inline]
    pub fn add<S: Storage>(&mut self, literal: GroundLiteral, occurrences: &mut S::Stack<u32>, trail: &Trail<S>) {
        occurrences[literal.atom().index()] += 1;
        if occurrences[literal.atom().index()] > 1 {
            return self.repeats.push(literal);
        }
        self.literals.push(literal);
        self.size += 1;
        self.at_top += usize::from(trail.place(literal.atom()).level == trail.level());
    }

    /// Takes out one occurrence of a literal of level k.
    #[inline]
    pub fn remove(&mut self, literal: GroundLiteral, occurrences: &mut impl Stack<u32>) {
        occurrences[literal.atom().index()] -= 1;
        if occurrences[literal.atom().index()] == 0 {
            self.size -= 1;
            self.at_top -= 1;
        } else if let Some(position) = self.repeats.iter().position(|&repeat| repeat == literal) {
            self.repeats.swap_remove(position);
        }
    }

    /// Leaves in `literals` just those of the clause. One that was resolved away never comes back.
    pub fn tidy(&mut self, occurrences: &impl Stack<u32>) {
        self.literals.retain(|literal| occurrences[literal.atom().index()] > 0);
    }
}
