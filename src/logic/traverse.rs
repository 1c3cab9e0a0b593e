//! Walks over terms. They visit a shared subterm once and never recurse.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Node, Sort, Term, Terms};

impl Terms {
    /// The subterms, without negations and children first, that are reachable through terms that
    /// pass `enter`. A term that fails it is left out.
    pub fn subterms(&self, roots: impl IntoIterator<Item = Term>, mut enter: impl FnMut(Term) -> bool) -> Vec<Term> {
        let mut seen = FxHashSet::default();
        let mut found = Vec::new();
        let mut pending: Vec<Term> = roots.into_iter().collect();
        while let Some(term) = pending.pop().map(Term::positive) {
            if seen.insert(term) && enter(term) {
                found.push(term);
                self.node(term).for_each_child(|child| pending.push(child));
            }
        }
        found.sort_unstable();
        found
    }

    /// How many different subterms it has, itself included.
    pub fn size(&self, term: Term) -> usize {
        self.subterms([term], |_| true).len()
    }

    /// The formulas under nested conjunctions, each once; none for `true`.
    pub fn conjuncts(&self, formula: Term) -> Vec<Term> {
        let mut seen = FxHashSet::default();
        let mut found = Vec::new();
        let mut pending = vec![formula];
        while let Some(formula) = pending.pop() {
            match self.node(formula) {
                _ if formula == Term::TRUE || !seen.insert(formula) => {}
                Node::And(children) if !formula.is_negated() => pending.extend(children.iter().rev()),
                _ => found.push(formula),
            }
        }
        found
    }

    /// The formulas under nested disjunctions, each once; none for `false`.
    pub fn disjuncts(&self, formula: Term) -> Vec<Term> {
        self.conjuncts(!formula).into_iter().map(|conjunct| !conjunct).collect()
    }

    /// The variables that occur free, sorted.
    pub fn free_variables(&self, term: Term) -> Vec<Term> {
        let mut subterms = self.subterms([term], |subterm| self.has_variable(subterm));
        if !self.has_quantifier(term) {
            subterms.retain(|&subterm| self.as_variable(subterm).is_some());
            return subterms;
        }
        let mut free: FxHashMap<Term, Vec<Term>> = FxHashMap::default();
        for subterm in subterms {
            let mut variables = Vec::new();
            let node = self.node(subterm);
            node.for_each_child(|child| variables.extend(free.get(&child.positive()).into_iter().flatten()));
            variables.sort_unstable();
            variables.dedup();
            match node {
                Node::Variable(..) => variables.push(subterm),
                Node::Forall(bound, _) => {
                    let bound: FxHashSet<&Term> = bound.iter().collect();
                    variables.retain(|variable| !bound.contains(variable));
                }
                _ => {}
            }
            free.insert(subterm, variables);
        }
        free.remove(&term.positive()).unwrap_or_default()
    }

    /// Whether every value that the term can take belongs to the sort.
    pub fn fits(&self, term: Term, sort: Sort) -> bool {
        let fits_as_it_is = |term: Term| match (self.sort(term), sort, self.as_number(term)) {
            (None, ..) => false,
            (Some(own), ..) if own == sort => true,
            (Some(_), Sort::Real, _) => true,
            (Some(own), Sort::Int, _) => own.is_integral(),
            (_, _, Some(value)) => {
                value.to_i64().zip(sort.size()).is_some_and(|(value, size)| (0..size.into()).contains(&value))
            }
            _ => false,
        };
        if fits_as_it_is(term) {
            return true;
        }
        let (mut seen, mut pending) = (FxHashSet::default(), vec![term]);
        while let Some(term) = pending.pop() {
            match self.node(term) {
                _ if !seen.insert(term) || fits_as_it_is(term) => {}
                Node::Ite(_, then, otherwise) => pending.extend([*then, *otherwise]),
                _ => return false,
            }
        }
        true
    }
}
