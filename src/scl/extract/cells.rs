//! The cells into which the problem's own atoms cut the arguments of each predicate.

use std::collections::{BTreeMap, BTreeSet};

use crate::arith::{Atom, Linear, Rational, Relation};
use crate::logic::{Argument, ClauseSystem, Literal, Sort, Symbol, Term, Terms};
use crate::lra::Cube;

/// Up to this arity the order of the arguments counts as one of the problem's atoms.
const ORDERED_ARITY: usize = 4;

/// For each form over a predicate's argument positions, the numerals that it is compared with.
type Thresholds = BTreeMap<Linear<u32>, BTreeSet<Rational>>;

pub(crate) struct Cells {
    thresholds: BTreeMap<Symbol, Thresholds>,
}

impl Cells {
    /// Every numeric argument is also cut at the given borders.
    pub fn new(system: &ClauseSystem, borders: &[Rational]) -> Cells {
        let terms = &*system.terms;
        let mut thresholds: BTreeMap<Symbol, Thresholds> = BTreeMap::new();
        for (&predicate, sorts) in &system.predicates {
            let numeric: Vec<u32> =
                (0..).zip(sorts).filter(|(_, sort)| sort.size().is_none()).map(|pair| pair.0).collect();
            let own = thresholds.entry(predicate).or_default();
            for &position in &numeric {
                own.insert(Linear::variable(position), borders.iter().cloned().collect());
                for &earlier in numeric.iter().filter(|&&earlier| earlier < position && numeric.len() <= ORDERED_ARITY)
                {
                    own.insert(Linear::difference(earlier, position), [Rational::ZERO].into());
                }
            }
        }
        for clause in &system.clauses {
            let subformulas = terms.subterms(clause.constraint.iter().copied(), |term| terms.is_formula(term));
            for atom in subformulas.into_iter().filter_map(|formula| terms.as_atom(formula)) {
                for literal in &clause.literals {
                    let Some(mut form) = at_positions(terms, &atom.lhs, literal) else { continue };
                    form = form.clone().scaled(&form.monomials()[0].1.recip());
                    let threshold = -std::mem::take(&mut form.constant);
                    thresholds.entry(literal.predicate).or_default().entry(form).or_default().insert(threshold);
                }
            }
        }
        Cells { thresholds }
    }

    /// The points that lie like this one to every threshold, with the same values of finite sorts.
    pub fn around(&self, predicate: Symbol, sorts: &[Sort], point: &[Rational]) -> Cube {
        let mut cell = Cube::of_sorts(sorts);
        let offset = |form: &Linear<u32>, value: &Rational| form.minus(&Linear::constant(value.clone()));
        for (position, value) in (0..).zip(point).filter(|(position, _)| sorts[*position as usize].size().is_some()) {
            cell.push(Atom::new(offset(&Linear::variable(position), value), Relation::Eq));
        }
        for (form, thresholds) in &self.thresholds[&predicate] {
            let value = form.evaluate(|position| point[position as usize].clone());
            if thresholds.contains(&value) {
                cell.push(Atom::new(offset(form, &value), Relation::Eq));
                continue;
            }
            let below = thresholds.range(..&value).next_back().map(|below| offset(form, below).negated());
            let above = thresholds.range(&value..).next().map(|above| offset(form, above));
            below.into_iter().chain(above).for_each(|side| cell.push(Atom::new(side, Relation::Lt)));
        }
        if cell.normalize() { cell } else { Cube::of_point(point) }
    }
}

/// A term over the argument positions of a literal, if each of its leaves is a numeric argument.
pub(super) fn at_positions(terms: &Terms, term: &Linear<Term>, literal: &Literal) -> Option<Linear<u32>> {
    let monomial = |(leaf, coefficient): &(Term, Rational)| {
        let variable =
            Argument::Variable(terms.as_variable(*leaf).filter(|_| terms.sort(*leaf).and_then(Sort::size).is_none())?);
        Some((literal.arguments.iter().position(|argument| *argument == variable)? as u32, coefficient.clone()))
    };
    Some(Linear::new(term.monomials().iter().map(monomial).collect::<Option<Vec<_>>>()?, term.constant.clone()))
}
