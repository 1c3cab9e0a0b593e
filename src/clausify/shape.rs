//! What clausification needs to know about a formula before it takes it apart.
//!
//! A term is *pure* if it can stand in a constraint: it has no quantifier, no predicate other than a
//! flag, and no equation or `Ite` over an uninterpreted sort. A *flag* is a Boolean constant that
//! occurs under a term, and so becomes a parameter.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

use crate::arith::Relation;
use crate::logic::{Node, Problem, Sort, Term, Terms};

/// About a formula and, at index 1, its negation.
#[derive(Clone, Copy)]
struct Shape {
    pure: bool,
    /// How many clauses distribution would give.
    clauses: [u32; 2],
    /// Whether one of them would have a positive literal.
    positive: [bool; 2],
}

const PURE: Shape = Shape { pure: true, clauses: [1; 2], positive: [false; 2] };
const ATOM: Shape = Shape { pure: false, clauses: [1; 2], positive: [true, false] };

pub(super) struct Shapes<'a> {
    terms: &'a Terms,
    flags: FxHashSet<Term>,
    has_opaque_sort: bool,
    known: FxHashMap<Term, Shape>,
}

impl<'a> Shapes<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        let terms = &*problem.terms;
        Shapes { terms, flags: flags(problem), has_opaque_sort: problem.has_opaque_sort(), known: FxHashMap::default() }
    }

    pub fn is_flag(&self, atom: Term) -> bool {
        self.flags.contains(&atom.positive())
    }

    pub fn is_pure(&mut self, term: Term) -> bool {
        self.evident_purity(term).unwrap_or_else(|| self.shape(term).pure)
    }

    pub fn clause_count(&mut self, formula: Term) -> u32 {
        self.shape(formula).clauses[usize::from(formula.is_negated())]
    }

    pub fn has_positive_literal(&mut self, formula: Term) -> bool {
        self.shape(formula).positive[usize::from(formula.is_negated())]
    }

    /// The outermost parts of an atom's terms that are not pure: formulas, and `Ite` terms over an
    /// uninterpreted sort.
    pub fn impurities(&mut self, atom: Term) -> Vec<Term> {
        let terms = self.terms;
        let mut roots = Vec::new();
        terms.node(atom).for_each_child(|child| {
            if !matches!(terms.node(child), Node::Variable(..) | Node::Number(_)) && !self.is_pure(child) {
                roots.push(child);
            }
        });
        let mut found = Vec::new();
        terms.subterms(roots, |term| {
            let impure = !self.is_pure(term);
            let outermost = impure && (terms.is_formula(term) || is_opaque_ite(terms, term));
            found.extend(outermost.then_some(term));
            impure && !outermost
        });
        found
    }

    fn evident_purity(&self, term: Term) -> Option<bool> {
        let has_predicate = self.terms.has_predicate(term);
        if self.terms.has_quantifier(term) || has_predicate && self.flags.is_empty() {
            return Some(false);
        }
        (!has_predicate && !self.has_opaque_sort).then_some(true)
    }

    fn shape(&mut self, root: Term) -> Shape {
        let mut pending: SmallVec<[(Term, bool); 16]> = smallvec![(root.positive(), false)];
        while let Some((term, expanded)) = pending.pop() {
            if expanded {
                let shape = self.combine(term);
                self.known.insert(term, shape);
            } else if self.evident_purity(term) == Some(true) {
                self.known.insert(term, PURE);
            } else if !self.known.contains_key(&term) {
                pending.push((term, true));
                self.terms.node(term).for_each_child(|child| pending.push((child.positive(), false)));
            }
        }
        self.known[&root.positive()]
    }

    /// The shape of a term from those of its children.
    fn combine(&self, term: Term) -> Shape {
        let terms = self.terms;
        let of = |child: Term| {
            let mut shape = self.known[&child.positive()];
            if child.is_negated() {
                shape.clauses.reverse();
                shape.positive.reverse();
            }
            shape
        };
        let node = terms.node(term);
        let mut pure_children = true;
        node.for_each_child(|child| pure_children &= of(child).pure);
        match node {
            Node::Forall(_, body) => Shape { pure: false, ..of(*body) },
            Node::Apply(..) if pure_children && terms.is_formula(term) && !self.is_flag(term) => ATOM,
            _ if pure_children && (is_opaque_ite(terms, term) || opaque_equation(terms, term).is_some()) => ATOM,
            _ if pure_children => PURE,
            Node::And(children) => {
                let impure = || children.iter().map(|&child| of(child)).filter(|shape| !shape.pure);
                let constraint = u32::from(impure().count() < children.len());
                let sum = impure().fold(constraint, |sum, shape| sum.saturating_add(shape.clauses[0]));
                let product = impure().fold(1, |product: u32, shape| product.saturating_mul(shape.clauses[1]));
                let positive = [0, 1].map(|side| impure().any(|shape| shape.positive[side]));
                Shape { pure: false, clauses: [sum, product], positive }
            }
            Node::Xor(..) | Node::Branch(..) => {
                let sides = [term, !term].map(|formula| branches(terms, formula));
                let product = |parts: &Parts| parts.iter().fold(1, |n: u32, &p| n.saturating_mul(of(p).clauses[0]));
                let clauses = sides.each_ref().map(|side| side.iter().map(product).fold(0, u32::saturating_add));
                let positive = sides.map(|side| side.iter().flatten().any(|&part| of(part).positive[0]));
                Shape { pure: false, clauses, positive }
            }
            _ => Shape { pure: false, clauses: [2; 2], positive: [true; 2] },
        }
    }
}

fn flags(problem: &Problem) -> FxHashSet<Term> {
    let terms = &*problem.terms;
    let is_boolean_constant =
        |symbol| terms.symbol(symbol).arguments.is_empty() && terms.symbol(symbol).result.is_none();
    if !problem.symbols.iter().copied().any(is_boolean_constant) {
        return FxHashSet::default();
    }
    let assertions = problem.assertions.iter().map(|assertion| assertion.formula);
    let mut holders = terms.subterms(assertions, |term| terms.has_predicate(term));
    holders.retain(|&term| !terms.is_formula(term));
    let inside = terms.subterms(holders, |term| terms.has_predicate(term)).into_iter();
    inside.filter(|&term| matches!(terms.node(term), Node::Apply(symbol, _) if is_boolean_constant(*symbol))).collect()
}

pub(super) type Parts = SmallVec<[Term; 2]>;

/// Whether the formula is a conjunction of two or more `branches`.
pub(super) fn is_conjunctive(terms: &Terms, formula: Term) -> bool {
    match terms.node(formula) {
        Node::And(_) => !formula.is_negated(),
        node => matches!(node, Node::Xor(..) | Node::Branch(..)),
    }
}

/// The disjunctions of which a conjunctive formula is the conjunction.
pub(super) fn branches(terms: &Terms, formula: Term) -> Vec<Parts> {
    let signed = |part: Term| part.negated_if(formula.is_negated());
    match *terms.node(formula) {
        Node::And(ref children) => children.iter().map(|&child| smallvec![child]).collect(),
        Node::Xor(a, b) => vec![smallvec![a, signed(b)], smallvec![!a, !signed(b)]],
        Node::Branch(c, a, b) => vec![smallvec![!c, signed(a)], smallvec![c, signed(b)]],
        _ => vec![smallvec![formula]],
    }
}

pub(super) fn is_opaque(terms: &Terms, term: Term) -> bool {
    matches!(terms.sort(term), Some(Sort::Opaque(_)))
}

fn is_opaque_ite(terms: &Terms, term: Term) -> bool {
    matches!(terms.node(term), Node::Ite(..)) && is_opaque(terms, term)
}

/// The two sides of an equation over an uninterpreted sort, or of its negation.
pub(super) fn opaque_equation(terms: &Terms, literal: Term) -> Option<[Term; 2]> {
    let Node::Compare { form, .. } = terms.node(literal) else { return None };
    let Node::Sum(sum) = terms.node(*form) else { return None };
    let [(a, _), (b, _)] = sum.monomials() else { return None };
    is_opaque(terms, *a).then_some([*a, *b])
}

/// The one value of the variable at which a disequality can be false, as a term of its sort.
pub(super) fn one_point(terms: &Terms, literal: Term, variable: Term) -> Option<Term> {
    let atom = terms.as_atom(literal).filter(|atom| atom.relation == Relation::Ne)?;
    let sort = terms.sort(variable)?;
    let point = terms.sum(atom.lhs.solved_for(variable)?);
    let point = if sort == Sort::Int { terms.floor(point) } else { point };
    (terms.fits(point, sort) && !terms.free_variables(point).contains(&variable)).then_some(point)
}
