//! Which decidable fragment a clause set lies in, and the test points that show its classes.

use std::fmt;

use crate::arith::Rational;
use crate::logic::{Argument, Clause, ClauseSystem, Node, Sort, Term, Terms};
use crate::lra::Leaves;

/// BS(BD) with a finer grid than this is left to the general methods.
const MAX_GRID: i64 = 4096;
/// Outside the decidable fragments, the reach of the grid for each test point in an interval.
const GRID_PER_POINT: i64 = 4;

/// Each fragment includes those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Fragment {
    /// Every variable has a finite sort.
    Finite,
    /// Real variables are compared with numerals, parameters and each other.
    SimpleLinear,
    /// Also differences of two variables that the clause bounds on both sides.
    BoundedDifference,
    Real,
    Integer,
}

impl fmt::Display for Fragment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Fragment::Finite => "BS",
            Fragment::SimpleLinear => "BS(SLR)",
            Fragment::BoundedDifference => "BS(BD)",
            Fragment::Real => "BS(LRA)",
            Fragment::Integer => "BS(LIRA)",
        })
    }
}

pub(crate) struct Classes {
    pub fragment: Fragment,
    /// Ascending. They part the line into the intervals that classes tell apart.
    pub borders: Vec<Rational>,
}

impl Classes {
    /// The borders are complete only for a system without parameters.
    pub fn of(system: &ClauseSystem) -> Classes {
        let mut classes = Classes { fragment: Fragment::Finite, borders: Vec::new() };
        let mut unit = Rational::ZERO;
        for clause in &system.clauses {
            classes.read(system, clause, &mut unit);
        }
        classes.borders.sort_unstable();
        classes.borders.dedup();
        if let (Fragment::BoundedDifference, [first, .., last]) = (classes.fragment, &classes.borders[..]) {
            let unit = classes.borders.iter().fold(unit, |unit, border| unit.gcd(&(border - first)));
            match ((last - first) / &unit).to_i64().filter(|&cells| cells <= MAX_GRID) {
                Some(cells) => classes.borders = (0..=cells).map(|cell| first + &unit * Rational::from(cell)).collect(),
                None => classes.fragment = Fragment::Real,
            }
        }
        classes
    }

    pub fn is_decidable(&self) -> bool {
        self.fragment <= Fragment::BoundedDifference
    }

    fn widen(&mut self, fragment: Fragment) {
        self.fragment = self.fragment.max(fragment);
    }

    fn read(&mut self, system: &ClauseSystem, clause: &Clause, unit: &mut Rational) {
        let terms = &*system.terms;
        for sort in &clause.sorts {
            match sort {
                Sort::Real => self.widen(Fragment::SimpleLinear),
                Sort::Int => self.widen(Fragment::Integer),
                _ => {}
            }
        }
        for literal in &clause.literals {
            for (argument, sort) in literal.arguments.iter().zip(&system.predicates[&literal.predicate]) {
                if let (Argument::Value(value), None) = (argument, sort.size()) {
                    self.borders.push(value.clone());
                }
            }
        }
        let is_numeric = |leaf: Term| terms.has_variable(leaf) && terms.sort(leaf).and_then(Sort::size).is_none();
        for term in terms.subterms(clause.constraint.iter().copied(), |term| terms.has_variable(term)) {
            match terms.node(term) {
                Node::Floor(_) => self.widen(Fragment::Integer),
                Node::Ite(..) => self.widen(Fragment::Real),
                Node::Compare { form, bound, .. } => {
                    let form = terms.linear(*form);
                    let varying: Vec<_> = form.monomials().iter().filter(|monomial| is_numeric(monomial.0)).collect();
                    let has_finite = form.variables().any(|leaf| terms.has_variable(leaf) && !is_numeric(leaf));
                    match varying[..] {
                        [] => {}
                        [(_, coefficient)] if !has_finite => self.borders.push(bound / coefficient),
                        [(x, a), (y, b)] if *a == -b && form.monomials().len() == 2 => {
                            *unit = unit.gcd(bound);
                            if !bound.is_zero() && self.fragment < Fragment::Real {
                                let is_bounded = are_bounded(terms, clause, [*x, *y]);
                                self.widen(if is_bounded { Fragment::BoundedDifference } else { Fragment::Real });
                            }
                        }
                        _ => self.widen(Fragment::Real),
                    }
                }
                _ => {}
            }
        }
    }

    /// Sums and offsets lead from the numerals to other multiples of their common divisor. These are so
    /// many of them on either side of the least numeral.
    fn grid(&self, count: i64) -> impl Iterator<Item = Rational> {
        let unit = self.borders.iter().fold(Rational::ONE, |unit, border| unit.gcd(border));
        let start = self.borders.first().cloned().unwrap_or_default();
        (1 - count..count).map(move |steps| &start + &unit * Rational::from(steps))
    }

    /// The borders, and so many points in each interval, at the same fractions in all bounded ones.
    pub fn test_points(&self, per_interval: usize) -> Vec<Rational> {
        let (zero, mut points) = (Rational::ZERO, self.borders.clone());
        for count in 1..=per_interval as i64 {
            // Halves, then quarters, then eighths: earlier points stay as the count grows.
            let denominator = 2 << count.ilog2();
            let (fraction, step) = (Rational::ratio(2 * count + 1 - denominator, denominator), Rational::from(count));
            points.extend(self.borders.windows(2).map(|pair| &pair[0] + (&pair[1] - &pair[0]) * &fraction));
            points.extend(self.borders.first().map(|least| least - &step));
            points.push(self.borders.last().unwrap_or(&zero) + &step);
            if self.fragment == Fragment::Integer {
                points.extend(self.borders.iter().flat_map(|border| [border.floor() + &step, border.ceil() - &step]));
            }
        }
        if !self.is_decidable() {
            points.extend(self.grid(GRID_PER_POINT * per_interval as i64));
        }
        points
    }
}

/// Whether conjuncts on each variable alone bound it on both sides.
fn are_bounded(terms: &Terms, clause: &Clause, variables: [Term; 2]) -> bool {
    let is_unary = |conjunct: &Term| terms.as_atom(*conjunct).is_some_and(|atom| atom.lhs.monomials().len() == 1);
    let unary: Vec<Term> = clause.constraint.iter().copied().filter(is_unary).collect();
    let hull = Leaves::new(variables).hull(terms, &unary);
    hull.is_none_or(|cube| (0..2).all(|v| cube.interval(v).lower.is_some() && cube.interval(v).upper.is_some()))
}
