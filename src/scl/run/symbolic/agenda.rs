//! What the symbolic run has yet to look at. It is persistent, so a snapshot includes it.
//!
//! Tasks are taken first in, first out, which makes propagation fair.

use std::sync::Arc;

use super::join::Match;
use crate::scl::run::regular::Grounded;
use crate::scl::state::{GroundLiteral, SharedMap};

#[derive(Clone)]
pub(super) enum Task {
    /// A match of a clause's negative literals, and which copy of its unknowns it is to get.
    Complete(Arc<Match>, usize),
    /// Instances to propagate in turn. Only the last may have several undefined literals.
    Take(Arc<[Grounded]>),
}

#[derive(Clone, Default)]
pub(super) struct Backlog {
    /// The trail literals before this position have made their tasks.
    pub head: usize,
    pub tasks: im::Vector<Task>,
    /// The tasks that need more constants than B may have for now.
    pub blocked: im::Vector<Task>,
    /// Instances that only one of several undefined atoms can make true. They call for a decision.
    pub splits: im::Vector<Grounded>,
    /// Each split under two of its undefined literals, to be looked at again when one becomes false.
    watches: SharedMap<GroundLiteral, im::Vector<Task>>,
}

impl Backlog {
    pub fn add_split(&mut self, instance: &Grounded, watched: [GroundLiteral; 2]) {
        let task = Task::Take([instance.clone()].into());
        watched.into_iter().for_each(|literal| self.watches.entry(literal).or_default().push_back(task.clone()));
        self.splits.push_back(instance.clone());
    }

    pub fn wake(&mut self, falsified: GroundLiteral) {
        self.tasks.extend(self.watches.remove(&falsified).unwrap_or_default());
    }

    pub fn unblock(&mut self) {
        self.tasks.append(std::mem::take(&mut self.blocked));
    }
}
