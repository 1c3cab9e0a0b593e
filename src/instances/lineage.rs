//! Where each ground term comes from: the witnesses in it, and how many instances it took to make it.
//!
//! A *source* is a false quantifier, which brings its witnesses. A term is *live* in a solution that needs
//! the sources of all its witnesses. Other terms belong to other cases, and are left out of that solution.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::logic::{Node, Term, Terms};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct SourceId(u32);

impl SourceId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Sources, sorted.
pub(super) type Support = SmallVec<[SourceId; 4]>;

#[derive(Default)]
pub(super) struct Lineage {
    sources: FxHashMap<Term, SourceId>,
    supports: FxHashMap<Term, Support>,
    /// 0 for the terms of the input, and for any other one more than for the terms of its instance.
    generations: FxHashMap<Term, u32>,
}

impl Lineage {
    /// This comes before any use of the quantifier's witnesses.
    pub fn add_source(&mut self, quantifier: Term) -> SourceId {
        let id = SourceId(self.sources.len() as u32);
        self.sources.insert(quantifier, id);
        id
    }

    pub fn support(&mut self, terms: &Terms, roots: impl IntoIterator<Item = Term> + Clone) -> Support {
        let is_new = |term: Term| terms.has_constant(term) && !self.supports.contains_key(&term);
        for term in terms.subterms(roots.clone().into_iter().filter(|root| is_new(root.positive())), is_new) {
            let mut parts = SmallVec::<[Term; 8]>::new();
            terms.node(term).for_each_child(|child| parts.push(child));
            let support = match terms.node(term) {
                Node::Witness { quantifier, .. } => self.sources.get(quantifier).copied().into_iter().collect(),
                _ => self.union(parts),
            };
            self.supports.insert(term, support);
        }
        self.union(roots)
    }

    fn union(&self, parts: impl IntoIterator<Item = Term>) -> Support {
        let known = parts.into_iter().filter_map(|part| self.supports.get(&part.positive()));
        let mut union: Support = known.flatten().copied().collect();
        union.sort_unstable();
        union.dedup();
        union
    }

    pub fn generation(&self, term: Term) -> u32 {
        self.generations.get(&term.positive()).copied().unwrap_or(0)
    }

    /// Gives this generation to the parts of the formulas that have none yet.
    pub fn date(&mut self, terms: &Terms, formulas: &[Term], generation: u32) {
        let new = terms.subterms(formulas.iter().copied(), |term| !self.generations.contains_key(&term));
        self.generations.extend(new.into_iter().map(|term| (term, generation)));
    }
}
