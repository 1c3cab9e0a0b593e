//! Which propositions are worth a decision: those in a clause that still waits for a true literal.
//!
//! A *goal* is a required clause, or a clause that defines a literal, which counts only while that
//! owner is true. Deciding nothing else leaves unused parts of a formula unassigned. Invariant: an
//! unassigned proposition of an open goal is in the order's heap, once `wake` has seen the trail.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::trail::BooleanTrail;
use crate::sat::{Lit, Order, Proposition};

#[derive(Clone, Copy)]
struct GoalClause {
    owner: Option<Lit>,
    /// The literal that was last found true.
    witness: Lit,
    start: u32,
    end: u32,
}

#[derive(Default)]
pub(super) struct Goals {
    literals: Vec<Lit>,
    /// By proposition, the goals that have it.
    occurrences: Vec<Vec<GoalClause>>,
    /// By literal, where the literals of its goals start and end.
    owned: Vec<SmallVec<[(u32, u32); 2]>>,
    /// By level, the propositions that are not needed as long as it stands.
    parked: Vec<Vec<Proposition>>,
    /// The indices of propositions that need a value although no goal says so.
    pub wished: FxHashSet<usize>,
    /// How much of the trail `wake` has seen.
    pub seen: usize,
}

impl Goals {
    pub fn add_proposition(&mut self) {
        self.occurrences.push(Vec::new());
        self.owned.extend([SmallVec::new(), SmallVec::new()]);
    }

    /// One of the literals must be true whenever the owner is, or always if there is none.
    pub fn add(&mut self, owner: Option<Lit>, literals: &[Lit], order: &mut Order) {
        // Propagation sees to shorter ones.
        let [witness, _, ..] = *literals else { return };
        let start = self.literals.len() as u32;
        self.literals.extend_from_slice(literals);
        let goal = GoalClause { owner, witness, start, end: self.literals.len() as u32 };
        for literal in literals {
            self.occurrences[literal.proposition().index()].push(goal);
            order.insert(literal.proposition());
        }
        if let Some(owner) = owner {
            self.owned[owner.index()].push((start, goal.end));
        }
    }

    /// Offers the order the propositions in the goals of literals that have become true.
    pub fn wake(&mut self, trail: &BooleanTrail, order: &mut Order) {
        for &owner in trail.literals()[self.seen..].iter().filter(|&&owner| trail.is_relevant(owner)) {
            for &(start, end) in &self.owned[owner.index()] {
                let literals = &self.literals[start as usize..end as usize];
                let lasts = |&literal: &Lit| trail.is_true(literal) && trail.level_of(literal) <= trail.level_of(owner);
                if !literals.iter().any(lasts) {
                    let open = literals.iter().filter(|&&literal| !trail.is_assigned(literal));
                    open.for_each(|literal| order.insert(literal.proposition()));
                }
            }
        }
        self.seen = trail.literals().len();
    }

    /// Whether an open goal has the proposition. If not, it is set aside until backtracking may change that.
    pub fn need(&mut self, proposition: Proposition, trail: &BooleanTrail) -> bool {
        if self.wished.contains(&proposition.index()) {
            return true;
        }
        let goals = &mut self.occurrences[proposition.index()];
        let mut level = 0;
        for position in (0..goals.len()).rev() {
            let goal = &mut goals[position];
            if goal.owner.is_some_and(|owner| !trail.is_true(owner) || !trail.is_relevant(owner)) {
                continue;
            }
            if !trail.is_true(goal.witness) {
                let literals = &self.literals[goal.start as usize..goal.end as usize];
                let Some(&witness) = literals.iter().find(|&&literal| trail.is_true(literal)) else {
                    let last = goals.len() - 1;
                    goals.swap(position, last);
                    return true;
                };
                goal.witness = witness;
            }
            match trail.level_of(goal.witness) {
                0 => _ = goals.swap_remove(position),
                higher => level = level.max(higher as usize),
            }
        }
        if level > 0 {
            self.parked.resize_with(self.parked.len().max(level + 1), Vec::new);
            self.parked[level].push(proposition);
        }
        false
    }

    /// The trail has gone back from level `from`.
    pub fn backtrack(&mut self, from: u32, trail: &BooleanTrail, order: &mut Order) {
        self.seen = self.seen.min(trail.literals().len());
        for parked in self.parked.iter_mut().take(from as usize + 1).skip(trail.level() as usize + 1) {
            parked.drain(..).for_each(|proposition| order.insert(proposition));
        }
    }
}
