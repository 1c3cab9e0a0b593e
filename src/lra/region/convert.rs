//! Between terms and cubes.

use rustc_hash::FxHashMap;

use super::Cube;
use crate::arith::{Atom, Linear, Rational, Relation};
use crate::budget::{Budget, Exhausted};
use crate::logic::{Argument, Node, Sort, Term, Terms};
use crate::lra::{implicant, project};

/// Numbers the leaves of terms as the variables of a cube.
#[derive(Clone, Debug, Default)]
pub(crate) struct Leaves {
    terms: Vec<Term>,
    numbers: FxHashMap<Term, u32>,
}

impl Leaves {
    pub fn new(leaves: impl IntoIterator<Item = Term>) -> Leaves {
        let mut numbered = Leaves::default();
        leaves.into_iter().for_each(|leaf| _ = numbered.number(leaf));
        numbered
    }

    pub fn terms(&self) -> &[Term] {
        &self.terms
    }

    pub fn sorts(&self, terms: &Terms) -> Vec<Sort> {
        self.terms.iter().map(|&leaf| terms.sort(leaf).unwrap_or(Sort::Bool)).collect()
    }

    pub fn number(&mut self, leaf: Term) -> u32 {
        *self.numbers.entry(leaf).or_insert_with(|| {
            self.terms.push(leaf);
            self.terms.len() as u32 - 1
        })
    }

    /// A comparison or Boolean literal as an atom. Leaves that are new get numbers.
    pub fn atom(&mut self, terms: &Terms, literal: Term) -> Option<Atom<u32>> {
        let atom = match terms.node(literal) {
            Node::Holds(leaf) => {
                let value = Rational::from(i64::from(!literal.is_negated()));
                Atom::new(Linear::new([(*leaf, Rational::ONE)], -value), Relation::Eq)
            }
            _ => terms.as_atom(literal)?,
        };
        Some(atom.renamed(|leaf| self.number(leaf)))
    }

    /// A cube around the conjunction: that of its literals, in which any `Ite` or `Floor` is one more
    /// free variable. `None` if that is empty.
    pub fn hull(&mut self, terms: &Terms, conjuncts: &[Term]) -> Option<Cube> {
        let atoms: Vec<Atom<u32>> = conjuncts.iter().filter_map(|&literal| self.atom(terms, literal)).collect();
        let mut cube = Cube::of_sorts(&self.sorts(terms));
        cube.atoms = atoms;
        (!conjuncts.contains(&Term::FALSE) && cube.normalize()).then_some(cube)
    }
}

impl Atom<u32> {
    pub fn formula(&self, terms: &Terms, leaves: &[Term]) -> Term {
        let parts = self.lhs.monomials().iter().map(|(variable, c)| (leaves[*variable as usize], c.clone()));
        terms.atom(terms.combine(parts, self.lhs.constant.clone()), self.relation)
    }
}

impl Cube {
    /// The conjuncts that say this of the given terms, without what their sorts say already. Values of
    /// an enumeration are never ordered.
    pub fn conjuncts(&self, terms: &Terms, leaves: &[Term]) -> Vec<Term> {
        let mut conjuncts = Vec::new();
        for (variable, &leaf) in (0..).zip(leaves) {
            let (root, interval) = (self.root(variable), self.interval(variable));
            let size = terms.sort(leaf).and_then(Sort::size);
            if root != variable && interval.as_point().is_none() {
                conjuncts.push(terms.equal(leaves[root as usize], leaf));
            } else if let (Some(size), None) = (size, interval.as_point()) {
                let excluded = (0..size).map(|value| Rational::from(i64::from(value))).filter(|v| !interval.holds(v));
                conjuncts.extend(excluded.map(|value| !terms.equal(leaf, terms.number(value))));
            } else {
                conjuncts.extend(interval.atoms(variable).map(|atom| atom.formula(terms, leaves)));
                if interval.whole && interval.as_point().is_none() {
                    conjuncts.push(terms.equal(leaf, terms.floor(leaf)));
                }
            }
        }
        conjuncts.extend(self.atoms.iter().map(|atom| atom.formula(terms, leaves)));
        conjuncts.retain(|&conjunct| conjunct != Term::TRUE);
        conjuncts
    }
}

/// A conjunction without some variables, and terms for those at which it implies the original.
pub(crate) struct Eliminated {
    pub conjuncts: Vec<Term>,
    pub witnesses: Vec<(Term, Term)>,
}

/// How long exact projection may take before the model-based one stands in.
const EXACT_STEPS: u64 = 2000;

/// Eliminates variables from formulas that are true under a valuation. The result is true under it
/// too, and is as much of the exact projection as one conjunction of moderate size can be.
pub(crate) fn eliminate_variables(
    terms: &Terms,
    formulas: &[Term],
    variables: &[Term],
    value: &mut dyn FnMut(Term) -> Rational,
    budget: &Budget,
) -> Result<Eliminated, Exhausted> {
    let literals = implicant(terms, formulas, value);
    let exact = budget.within(EXACT_STEPS, || exactly(terms, &literals, variables, value, budget))?;
    Ok(exact.flatten().unwrap_or_else(|| {
        let projection = project(terms, &literals, variables, value);
        Eliminated { witnesses: projection.witnesses(terms), conjuncts: projection.literals }
    }))
}

fn exactly(
    terms: &Terms,
    literals: &[Term],
    variables: &[Term],
    value: &mut dyn FnMut(Term) -> Rational,
    budget: &Budget,
) -> Result<Option<Eliminated>, Exhausted> {
    let mut leaves = Leaves::new(variables.iter().copied());
    let Some(cube) = leaves.hull(terms, literals) else { return Ok(None) };
    if leaves.terms().iter().any(|&leaf| matches!(terms.node(leaf), Node::Floor(_) | Node::Ite(..))) {
        return Ok(None);
    }
    let kept_leaves = &leaves.terms()[variables.len()..];
    let kept: Vec<Argument> = cube.variables().skip(variables.len()).map(Argument::Variable).collect();
    let point: Vec<Rational> = kept_leaves.iter().map(|&leaf| value(leaf)).collect();
    for shadow in cube.shadows(&kept, &leaves.sorts(terms), budget)? {
        let mut image = shadow.cube.image(&kept);
        if !shadow.exact || !image.holds(&point) || !image.simplify(budget)? || image.atoms.len() > literals.len() {
            continue;
        }
        let stand_in = |root: u32| shadow.cube.variables().skip(variables.len()).find(|&v| shadow.cube.root(v) == root);
        let witnesses = shadow.witnesses(terms, |root| stand_in(root).map(|v| leaves.terms()[v as usize]));
        let fitted =
            |(&variable, witness)| (variable, if terms.is_integral(variable) { terms.floor(witness) } else { witness });
        let witnesses = variables.iter().zip(witnesses).map(fitted).collect();
        return Ok(Some(Eliminated { conjuncts: image.conjuncts(terms, kept_leaves), witnesses }));
    }
    Ok(None)
}
