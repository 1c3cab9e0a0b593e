//! Which elements a variable has to range over.
//!
//! A *place* is an argument position of a symbol. Places that share a variable are of one *kind*. If no
//! equation and no function can move an element of a sort to another place, a variable needs only the
//! constants that are written in places of its kind. A model treats any other element like the first of those.
//!
//! Invariant: a constant or witness that an assertion or an instance has in some place belongs to its kind.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::structure::Kind;
use crate::logic::{Node, Partition, Problem, Sort, Symbol, Term, Terms};

type Place = (Symbol, usize);

#[derive(Default)]
pub(super) struct Places {
    kinds: FxHashMap<Place, Kind>,
    /// By kind.
    pub sorts: Vec<Sort>,
    /// For each constant and witness, the kinds of the places that it is written in.
    written: FxHashMap<Term, SmallVec<[Kind; 2]>>,
}

/// Each argument of each application among the terms, with its place.
fn arguments<'a>(terms: &'a Terms, parts: &'a [Term]) -> impl Iterator<Item = (Place, Term)> + 'a {
    let applications = parts.iter().filter_map(|&part| match terms.node(part) {
        Node::Apply(symbol, arguments) => Some((*symbol, arguments)),
        _ => None,
    });
    applications.flat_map(|(symbol, own)| own.iter().enumerate().map(move |(at, &argument)| ((symbol, at), argument)))
}

/// The uninterpreted sorts with no `ite`, no function into them, and no equation of a variable.
fn rigid_sorts(problem: &Problem, parts: &[Term]) -> FxHashSet<Sort> {
    let terms = &*problem.terms;
    let mut rigid: FxHashSet<Sort> = problem.opaque_sorts().collect();
    for &part in parts {
        let moving = match terms.node(part) {
            Node::Ite(..) => Some(part),
            Node::Apply(_, arguments) if !arguments.is_empty() => Some(part),
            Node::Sum(sum) if terms.has_variable(part) => sum.variables().next(),
            _ => None,
        };
        if let Some(sort) = moving.and_then(|term| terms.sort(term)) {
            rigid.remove(&sort);
        }
    }
    rigid
}

impl Places {
    /// `parts` are all subterms of the assertions.
    pub fn new(problem: &Problem, parts: &[Term]) -> Places {
        let (terms, mut places) = (&*problem.terms, Places::default());
        let rigid = rigid_sorts(problem, parts);
        let is_rigid = |&(_, argument): &(Place, Term)| terms.sort(argument).is_some_and(|sort| rigid.contains(&sort));
        let mut classes = Partition::default();
        for assertion in problem.assertions.iter().filter(|_| !rigid.is_empty()) {
            let open = terms.subterms([assertion.formula], |term| terms.has_variable(term));
            let mut first: FxHashMap<Term, Place> = FxHashMap::default();
            for (place, variable) in arguments(terms, &open).filter(|pair| is_rigid(pair) && terms.has_variable(pair.1))
            {
                classes.merge(place, *first.entry(variable).or_insert(place));
            }
        }
        for (place, _) in arguments(terms, parts).filter(is_rigid) {
            let kind = *places.kinds.entry(classes.root(place)).or_insert_with(|| {
                places.sorts.push(terms.symbol(place.0).arguments[place.1]);
                Kind(places.sorts.len() as u32 - 1)
            });
            places.kinds.insert(place, kind);
        }
        places.note(terms, parts);
        places
    }

    /// Takes note of the constants and witnesses that are arguments of these terms.
    pub fn note(&mut self, terms: &Terms, parts: &[Term]) {
        for (place, leaf) in arguments(terms, parts).filter(|pair| !terms.has_variable(pair.1)) {
            if let Some(&kind) = self.kinds.get(&place) {
                self.admit(leaf, kind);
            }
        }
    }

    pub fn admit(&mut self, leaf: Term, kind: Kind) {
        let kinds = self.written.entry(leaf).or_default();
        if !kinds.contains(&kind) {
            kinds.push(kind);
        }
    }

    pub fn kind(&self, symbol: Symbol, position: usize) -> Option<Kind> {
        self.kinds.get(&(symbol, position)).copied()
    }

    pub fn kinds_of(&self, leaf: Term) -> &[Kind] {
        self.written.get(&leaf).map_or(&[], |kinds| kinds)
    }

    /// The kind of each variable of the formulas that has one.
    pub fn variables(&self, terms: &Terms, formulas: &[Term]) -> FxHashMap<Term, Kind> {
        let roots = formulas.iter().copied().filter(|_| !self.sorts.is_empty());
        let open = terms.subterms(roots, |term| terms.has_variable(term));
        let variables = arguments(terms, &open).filter(|pair| terms.has_variable(pair.1));
        variables.filter_map(|(place, variable)| Some((variable, *self.kinds.get(&place)?))).collect()
    }
}
