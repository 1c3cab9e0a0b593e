//! Congruence closure, with the propagation of equations that become true or false.
//!
//! Invariant, once `propagate` has returned no conflict: congruent applications are in one class, and
//! an equation has a value if its sides are in one class or in two that are known to differ. Each
//! change belongs to the level at which it was made, and is undone with that level.

use std::hash::{Hash, Hasher};

use rustc_hash::FxHasher;

use super::graph::{Attachment, Change, Checkpoint, Egraph, EquationId, ForestEdge, Grounds, Merger, NodeId, in_order};
use crate::budget::{Budget, Exhausted};
use crate::smt::cdcl::{Antecedent, BooleanTrail};

/// About this many list entries make a step of the budget.
const WORK_PER_STEP: u64 = 64;
/// What a merge costs by itself, in list entries.
const WORK_PER_MERGE: u64 = 8;

/// `Err` is a false clause.
type Consistent = Result<(), Antecedent>;

impl Egraph<'_> {
    /// Catches up with the trail, and adds the literals that follow. Returns a clause that is false.
    pub fn propagate(&mut self, trail: &mut BooleanTrail, budget: &Budget) -> Result<Option<Antecedent>, Exhausted> {
        self.backtrack(trail.take_lowest_level());
        if trail.level() > self.checkpoints.last().map_or(0, |checkpoint| checkpoint.level) {
            self.checkpoints.push(Checkpoint { level: trail.level(), changes: self.changes.len(), head: self.head });
        }
        budget.spend(self.work / WORK_PER_STEP)?;
        self.work %= WORK_PER_STEP;
        let conflict = self.catch_up(trail).err();
        self.mergers.clear();
        if trail.level() == 0 {
            self.changes.clear();
        }
        Ok(conflict)
    }

    fn catch_up(&mut self, trail: &mut BooleanTrail) -> Consistent {
        while let Some(attachment) = self.unattached.pop() {
            self.changes.push(Change::Attached(attachment));
            self.work += WORK_PER_MERGE;
            match attachment {
                Attachment::Application(node) => self.attach_application(node, trail)?,
                Attachment::Equation(id) => self.attach_equation(id, trail)?,
            }
        }
        while let Some(&literal) = trail.literals().get(self.head) {
            self.head += 1;
            let mut next = self.latest.get(literal.proposition().index()).copied().flatten();
            while let Some(id) = next {
                next = self.equation(id).next;
                self.take_in(id, trail)?;
            }
        }
        Ok(())
    }

    fn attach_application(&mut self, node: NodeId, trail: &mut BooleanTrail) -> Consistent {
        if self.sign(node) {
            for position in 0..self.arguments(node).len() {
                let root = self.root(self.arguments(node)[position]);
                self.classes[root.index()].parents.push(node);
                self.changes.push(Change::Parent(root));
            }
        }
        self.close(trail)
    }

    fn attach_equation(&mut self, id: EquationId, trail: &mut BooleanTrail) -> Consistent {
        if trail.is_assigned(self.equation(id).literal) {
            return self.take_in(id, trail);
        }
        if !self.settle(id, trail) {
            for root in self.side_roots(id) {
                self.classes[root.index()].open.push(id);
                self.changes.push(Change::Open(root));
            }
        }
        Ok(())
    }

    #[inline]
    fn side_roots(&self, id: EquationId) -> [NodeId; 2] {
        self.equation(id).sides.map(|side| self.root(side))
    }

    /// Acts on an equation that has a value.
    fn take_in(&mut self, id: EquationId, trail: &mut BooleanTrail) -> Consistent {
        let equation = self.equation(id);
        self.work += 1;
        if trail.is_true(equation.literal) {
            self.mergers.push(Merger { nodes: equation.sides, equation: Some(id) });
            return self.close(trail);
        }
        let roots = self.side_roots(id);
        if roots[0] == roots[1] {
            return Err(trail.conflict(|explanation| self.explain_equation(id, Grounds::Joined, explanation)));
        }
        if self.separate(roots, id, trail) {
            for root in roots {
                self.classes[root.index()].apart.push(id);
                self.changes.push(Change::Apart(root));
            }
        }
        Ok(())
    }

    /// Why the two classes differ, if that is known. `first` is the root that comes first in `Grounds`.
    #[inline]
    fn difference(&self, [first, second]: [NodeId; 2]) -> Option<Grounds> {
        if self.is_number(first) && self.is_number(second) {
            return Some(Grounds::Numbers);
        }
        let by = *self.separations.get(&in_order([first, second]))?;
        Some(Grounds::Apart { by, crossed: self.root(self.equation(by).sides[0]) != first })
    }

    /// Records that a false equation lies between two classes, and falsifies the others there. False if
    /// they were known to differ.
    fn separate(&mut self, roots: [NodeId; 2], by: EquationId, trail: &mut BooleanTrail) -> bool {
        if self.difference(roots).is_some() {
            return false;
        }
        let key = in_order(roots);
        self.separations.insert(key, by);
        self.changes.push(Change::Separated(key));
        let lengths = roots.map(|root| self.classes[root.index()].open.len());
        let shorter = usize::from(lengths[1] < lengths[0]);
        self.work += lengths[shorter] as u64;
        for position in 0..lengths[shorter] {
            let id = self.classes[roots[shorter].index()].open[position];
            if in_order(self.side_roots(id)) == key {
                self.settle(id, trail);
            }
        }
        true
    }

    /// Gives an equation the value that the classes dictate, if any. False if it is left without one.
    #[inline]
    fn settle(&mut self, id: EquationId, trail: &mut BooleanTrail) -> bool {
        let literal = self.equation(id).literal;
        if trail.is_assigned(literal) {
            return true;
        }
        let roots = self.side_roots(id);
        let grounds = if roots[0] == roots[1] { Some(Grounds::Joined) } else { self.difference(roots) };
        let Some(grounds) = grounds else { return false };
        self.grounds[literal.proposition().index()] = Some((id, grounds));
        trail.assign(literal.negated_if(roots[0] != roots[1]), Antecedent::Deferred);
        // The log reads the reasons of facts without asking.
        if trail.level() == 0 && self.proof.is_some() {
            trail.explain(literal.proposition(), self);
        }
        true
    }

    /// Files an application under its signature. False if a congruent one is there, which it will join.
    fn sign(&mut self, node: NodeId) -> bool {
        let own = &self.nodes[node.index()];
        let mut hasher = FxHasher::default();
        own.symbol.hash(&mut hasher);
        own.arguments.iter().for_each(|&argument| self.root(argument).hash(&mut hasher));
        let hash = hasher.finish();
        let is_congruent = |&(other_hash, other): &(u64, NodeId)| {
            let other = &self.nodes[other.index()];
            other_hash == hash
                && other.symbol == own.symbol
                && other.arguments.iter().zip(&own.arguments).all(|(&a, &b)| self.root(a) == self.root(b))
        };
        if let Some(&(_, twin)) = self.signatures.find(hash, is_congruent) {
            if self.root(twin) != self.root(node) {
                self.mergers.push(Merger { nodes: [node, twin], equation: None });
            }
            return false;
        }
        self.signatures.insert_unique(hash, (hash, node), |entry| entry.0);
        self.changes.push(Change::Signature(hash, node));
        true
    }

    /// Merges in the order of discovery, which keeps explanations short.
    fn close(&mut self, trail: &mut BooleanTrail) -> Consistent {
        let mut next = 0;
        while let Some(&merger) = self.mergers.get(next) {
            next += 1;
            let roots = merger.nodes.map(|node| self.root(node));
            if roots[0] == roots[1] {
                continue;
            }
            if let Some(grounds) = self.difference(roots) {
                return Err(trail.conflict(|explanation| self.explain_clash(merger, grounds, explanation)));
            }
            self.merge(merger, trail);
        }
        self.mergers.clear();
        Ok(())
    }

    fn merge(&mut self, Merger { nodes: mut edge, equation }: Merger, trail: &mut BooleanTrail) {
        let weight = |node: NodeId| {
            let class = &self.classes[self.root(node).index()];
            let entries = class.size as usize + class.parents.len() + class.open.len() + class.apart.len();
            (self.is_number(self.root(node)), entries)
        };
        if weight(edge[0]) > weight(edge[1]) {
            edge.swap(0, 1);
        }
        self.work += WORK_PER_MERGE + 2 * weight(edge[0]).1 as u64;
        let [lost, kept] = edge.map(|node| self.root(node));
        self.hang(edge, equation);
        let class = &self.classes[kept.index()];
        let lengths = [class.parents.len(), class.open.len(), class.apart.len()].map(|length| length as u32);
        self.changes.push(Change::Merged { lost, kept, edge, lengths });
        self.set_root(lost, kept);
        self.splice(lost, kept);

        let moved = std::mem::take(&mut self.classes[lost.index()]);
        self.classes[kept.index()].size += moved.size;
        for &id in &moved.apart {
            if self.separate(self.side_roots(id), id, trail) {
                self.classes[kept.index()].apart.push(id);
            }
        }
        for &id in &moved.open {
            if !self.settle(id, trail) {
                self.classes[kept.index()].open.push(id);
            }
        }
        for &parent in &moved.parents {
            if self.sign(parent) {
                self.classes[kept.index()].parents.push(parent);
            }
        }
        self.classes[lost.index()] = moved;
    }

    /// Turns the tree of the first node so that it is the root, and hangs it on the second.
    fn hang(&mut self, [child, parent]: [NodeId; 2], equation: Option<EquationId>) {
        self.time += 1;
        let mut current = child;
        let mut edge = ForestEdge { parent, equation, time: self.time };
        while let Some(old) = self.forest[current.index()].replace(edge) {
            edge = ForestEdge { parent: current, ..old };
            current = old.parent;
        }
    }

    fn set_root(&mut self, ring: NodeId, root: NodeId) {
        let mut member = ring;
        loop {
            self.roots[member.index()] = root;
            member = self.nodes[member.index()].next;
            if member == ring {
                return;
            }
        }
    }

    /// Joins two rings, or parts the one that it has joined.
    fn splice(&mut self, a: NodeId, b: NodeId) {
        let after_a = self.nodes[a.index()].next;
        self.nodes[a.index()].next = std::mem::replace(&mut self.nodes[b.index()].next, after_a);
    }

    fn backtrack(&mut self, level: u32) {
        while let Some(checkpoint) = self.checkpoints.pop_if(|checkpoint| checkpoint.level > level) {
            self.head = checkpoint.head;
            while self.changes.len() > checkpoint.changes {
                let change = self.changes.pop().expect("a change");
                self.undo(change);
            }
        }
    }

    fn undo(&mut self, change: Change) {
        match change {
            Change::Attached(attachment) => self.unattached.push(attachment),
            Change::Parent(root) => _ = self.classes[root.index()].parents.pop(),
            Change::Open(root) => _ = self.classes[root.index()].open.pop(),
            Change::Apart(root) => _ = self.classes[root.index()].apart.pop(),
            Change::Separated(key) => _ = self.separations.remove(&key),
            Change::Signature(hash, node) => {
                let entry = self.signatures.find_entry(hash, |entry| *entry == (hash, node));
                entry.expect("it was filed").remove();
            }
            Change::Merged { lost, kept, edge: [a, b], lengths } => {
                // Later merges may have turned the edge round.
                let child = if self.forest[a.index()].is_some_and(|edge| edge.parent == b) { a } else { b };
                self.forest[child.index()] = None;
                self.splice(lost, kept);
                self.set_root(lost, lost);
                let size = self.classes[lost.index()].size;
                let class = &mut self.classes[kept.index()];
                class.size -= size;
                class.parents.truncate(lengths[0] as usize);
                class.open.truncate(lengths[1] as usize);
                class.apart.truncate(lengths[2] as usize);
            }
        }
    }
}
