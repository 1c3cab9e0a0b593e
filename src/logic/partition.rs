//! Classes of things that have been merged: a union-find structure.

use std::hash::Hash;

use rustc_hash::FxHashMap;

/// At first everything is in a class of its own.
pub(crate) struct Partition<T> {
    /// A parent is less than its child.
    parents: FxHashMap<T, T>,
}

impl<T> Default for Partition<T> {
    fn default() -> Self {
        Partition { parents: FxHashMap::default() }
    }
}

impl<T: Copy + Ord + Hash> Partition<T> {
    /// The least member of its class.
    pub fn root(&mut self, member: T) -> T {
        let mut root = member;
        while let Some(&parent) = self.parents.get(&root) {
            root = parent;
        }
        let mut current = member;
        while current != root {
            current = self.parents.insert(current, root).unwrap_or(root);
        }
        root
    }

    pub fn merge(&mut self, a: T, b: T) {
        let [a, b] = [a, b].map(|member| self.root(member));
        if a != b {
            self.parents.insert(a.max(b), a.min(b));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn roots_agree_with_relabelling() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..100 {
            let (mut partition, mut labels) = (Partition::default(), Vec::from_iter(0..20));
            for _ in 0..20 {
                let [a, b, asked] = [(); 3].map(|()| random.usize(..20));
                partition.merge(a, b);
                let (kept, lost) = (labels[a].min(labels[b]), labels[a].max(labels[b]));
                labels.iter_mut().filter(|label| **label == lost).for_each(|label| *label = kept);
                assert_eq!(partition.root(asked), labels[asked]);
            }
        }
    }
}
