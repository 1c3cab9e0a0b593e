//! The clause for any positive number of laps of a cycle.
//!
//! The lap is first narrowed until it is a translation: a *guard* on the tuples, and a convex set of
//! *steps* for their differences. Then n laps lead from x̄ to z̄ if z̄ − x̄ is a sum of n steps and the guard
//! holds at x̄ and at the start ȳ of the last lap, since it is convex and so holds on the way too. Over Int
//! or with `floor` this is only a guess, and it is learned if `induction` proves it.

use super::induction::Induction;
use super::lap::lap_between;
use crate::arith::{Linear, Rational, Relation};
use crate::budget::{Budget, Exhausted};
use crate::horn::consequences::{Basis, Consequence, Consequences, LAPS};
use crate::horn::system::{Application, HornRule, PredicateId, Substitution, equations, pairs, solve_equalities};
use crate::logic::{Argument, Assignment, Clause, GroundInstance, Literal, Sort, Term, Terms};
use crate::smt::Solver;

/// A closure that never allows so many laps is of no use.
const USEFUL_LAPS: i64 = 3;

/// The variables of a closure: the number of laps, and then three tuples. An argument of a finite sort is
/// a number in all three.
struct Tuples {
    sorts: Vec<Sort>,
    start: Vec<Term>,
    end: Vec<Term>,
    /// Where the last lap starts.
    last: Vec<Term>,
    /// The values of all variables on the lap that was seen.
    values: Vec<Rational>,
}

/// A lap from `start` to `end` that is a translation.
#[derive(Default)]
struct Translation {
    /// Over `start`.
    guards: Vec<Term>,
    /// Over `start` too, but they must hold at the end of each lap as well.
    bounds: Vec<Term>,
    /// `lhs ⋈ 0`, where a variable of `start` stands for its change.
    steps: Vec<(Linear<Term>, Relation)>,
}

/// The closure of a lap around an instance of it; `None` if there is none to be proved.
pub(super) fn closure(
    clauses: &Consequences,
    lap: &GroundInstance,
    parameters: &Assignment,
    budget: &Budget,
) -> Result<Option<Consequence>, Exhausted> {
    let terms = clauses.terms();
    let Some(tuples) = Tuples::around(clauses, lap) else { return Ok(None) };
    let value = |term: Term| clauses.evaluate(term, &tuples.values, parameters);
    let ((_, images), literals) = lap_between(clauses, lap.clause, &tuples.start, &tuples.end);
    budget.spend(20 + 10 * literals.len() as u64)?;
    let translation = Translation::within(terms, &literals, &tuples, &value);
    let (clause, last) = translation.repeated(clauses, lap.clause, &tuples, budget)?;

    let laps = terms.variable(LAPS, Sort::Int);
    let mut solver = Solver::new(terms, None);
    solver.assert(terms.and(clause.constraint.iter().copied()));
    if !solver.check(&[terms.compare(terms.number(USEFUL_LAPS.into()), Relation::Le, laps)], budget)? {
        return Ok(None);
    }
    let induction = Induction { clauses, lap: lap.clause, closure: &clause, last: &last, inner: &tuples.last };
    let Some(step) = induction.prove(budget)? else { return Ok(None) };

    // The length is linear if every lap is as long as the one that was seen.
    let lap_length =
        |images: &[Term]| clauses.get(lap.clause).terms_at(terms, clauses.length(lap.clause).as_slice(), images)[0];
    let seen = value(lap_length(&images));
    let of_last_lap = lap_length(&lap_between(clauses, lap.clause, &last, &tuples.end).0.1);
    let varies = solver.check(&[!terms.equal(of_last_lap, terms.number(seen.clone()))], budget)?;
    let length = (!varies).then(|| terms.sum(Linear::variable(laps).scaled(&seen)));
    Ok(Some(Consequence { clause, step, basis: Basis::Closure { lap: lap.clause }, length }))
}

impl Tuples {
    /// `None` if the lap changes an argument of a finite sort.
    fn around(clauses: &Consequences, lap: &GroundInstance) -> Option<Tuples> {
        let (terms, literals) = (clauses.terms(), &clauses.get(lap.clause).literals);
        let own = &clauses.system.predicates[&literals[0].predicate];
        let [before, after] = [0, 1].map(|side| literals[side].tuple(&lap.values));
        if (0..own.len()).any(|i| own[i].size().is_some() && before[i] != after[i]) {
            return None;
        }
        let mut sorts = vec![Sort::Int];
        let mut values = vec![Rational::ONE];
        let [start, end, last] = [&before, &after, &before].map(|seen| {
            let argument = |(&sort, value): (&Sort, &Rational)| {
                if sort.size().is_some() {
                    return terms.number(value.clone());
                }
                sorts.push(sort);
                values.push(value.clone());
                terms.variable(sorts.len() as u32 - 1, sort)
            };
            own.iter().zip(seen).map(argument).collect()
        });
        Some(Tuples { sorts, start, end, last, values })
    }
}

impl Translation {
    /// A literal that is neither about one tuple nor about their difference has the changes in it fixed at
    /// those that were seen. So `y' = y + x` becomes the step `y' − y = 5` under the guard `x = 5`.
    fn within(terms: &Terms, literals: &[Term], tuples: &Tuples, value: &dyn Fn(Term) -> Rational) -> Translation {
        let Tuples { start, end, .. } = tuples;
        let mut translation = Translation::default();
        for literal in literals.iter().map(|&literal| convex_side(terms, literal, value)) {
            let variables = terms.free_variables(literal);
            let changes = || pairs(start, end).filter(|(_, after)| variables.contains(after));
            if changes().next().is_none() {
                translation.guards.push(literal);
            } else if !start.iter().any(|before| variables.contains(before)) {
                translation.bounds.push(terms.substitute(literal, &pairs(end, start).collect::<Vec<_>>()));
            } else if let Some(step) = as_step(terms, literal, tuples) {
                translation.steps.push(step);
            } else {
                let mut images = Vec::new();
                for (before, after) in changes() {
                    let change = value(after) - value(before);
                    translation.steps.push((Linear::new([(before, Rational::ONE)], -&change), Relation::Eq));
                    images.push((after, terms.sum(Linear::new([(before, Rational::ONE)], change))));
                }
                translation.guards.push(terms.substitute(literal, &images));
            }
        }
        translation
    }

    /// That so many steps add up to the way between two tuples.
    fn sum_of_steps(
        &self,
        terms: &Terms,
        tuples: &Tuples,
        from: &[Term],
        to: &[Term],
        count: &Linear<Term>,
    ) -> Vec<Term> {
        let formula = |(step, relation): &(Linear<Term>, Relation)| {
            let places = (0..from.len()).filter_map(|i| Some((i, step.coefficient(tuples.start[i])?)));
            let parts = places.flat_map(|(i, factor)| [(to[i], factor.clone()), (from[i], -factor)]);
            terms.atom(terms.combine(parts, Rational::ZERO).plus_scaled(&step.constant, count), *relation)
        };
        self.steps.iter().map(formula).collect()
    }

    /// The closure, and the start of its last lap over its variables.
    fn repeated(
        &self,
        clauses: &Consequences,
        lap: usize,
        tuples: &Tuples,
        budget: &Budget,
    ) -> Result<(Clause, Vec<Term>), Exhausted> {
        let terms = clauses.terms();
        let Tuples { start, end, last, .. } = tuples;
        let laps = terms.variable(LAPS, Sort::Int);
        let at = |tuple: &[Term], formulas: &[Term]| Substitution::new(terms, pairs(start, tuple)).apply_all(formulas);
        // An equation with `floor` states a divisibility. If the laps keep it, it need not be said again.
        let is_divisibility = |&guard: &Term| {
            let equation = terms.as_atom(guard).filter(|atom| atom.relation == Relation::Eq);
            equation.is_some_and(|atom| atom.lhs.variables().any(|leaf| is_compound(terms, leaf)))
        };
        let throughout = [&self.guards[..], &self.bounds].concat();
        let again: Vec<Term> = throughout.iter().copied().filter(|guard| !is_divisibility(guard)).collect();
        let conjuncts = [
            vec![terms.compare(terms.number(Rational::ONE), Relation::Le, laps)],
            at(start, &throughout),
            at(last, &again),
            at(end, &self.bounds),
            self.sum_of_steps(terms, tuples, start, end, &Linear::variable(laps)),
            self.sum_of_steps(terms, tuples, start, last, &Linear::new([(laps, Rational::ONE)], -Rational::ONE)),
            self.sum_of_steps(terms, tuples, last, end, &Linear::constant(Rational::ONE)),
        ];
        // Whatever the start and the number of laps determine is written over those.
        let atom = |arguments: &[&[Term]]| Application { predicate: PredicateId::GOAL, arguments: arguments.concat() };
        let mut rule = HornRule {
            head: atom(&[end, last]),
            body: vec![atom(&[start, &[laps]])],
            constraint: terms.and(conjuncts.concat()),
        };
        solve_equalities(terms, &mut rule, budget)?;
        let last = rule.head.arguments.split_off(end.len());
        let constraint = terms.conjuncts(terms.and([rule.constraint, equations(terms, end, &rule.head.arguments)]));
        let argument = |&term: &Term| match terms.as_number(term) {
            Some(value) => Argument::Value(value.clone()),
            None => Argument::Variable(terms.as_variable(term).expect("a tuple has numbers and variables")),
        };
        let predicate = clauses.get(lap).literals[0].predicate;
        let literal =
            |positive, tuple: &[Term]| Literal { positive, predicate, arguments: tuple.iter().map(argument).collect() };
        let literals = vec![literal(false, start), literal(true, end)];
        Ok((Clause { sorts: tuples.sorts.clone(), constraint, literals }, last))
    }
}

fn is_compound(terms: &Terms, leaf: Term) -> bool {
    terms.has_variable(leaf) && terms.as_variable(leaf).is_none()
}

/// Of a disequality the side that is true; any other literal as it is.
fn convex_side(terms: &Terms, literal: Term, value: &dyn Fn(Term) -> Rational) -> Term {
    match terms.as_atom(literal).filter(|atom| atom.relation == Relation::Ne) {
        Some(atom) if atom.lhs.evaluate(value).is_negative() => terms.atom(atom.lhs, Relation::Lt),
        Some(atom) => terms.atom(atom.lhs.negated(), Relation::Lt),
        None => literal,
    }
}

/// The literal as a condition on `end − start`, if it is one.
fn as_step(terms: &Terms, literal: Term, tuples: &Tuples) -> Option<(Linear<Term>, Relation)> {
    let atom = terms.as_atom(literal)?;
    let changes = pairs(&tuples.start, &tuples.end).filter_map(|(before, after)| {
        let factor = atom.lhs.coefficient(after)?;
        (atom.lhs.coefficient(before) == Some(&-factor)).then(|| (before, factor.clone()))
    });
    let step = Linear::new(changes, atom.lhs.constant.clone());
    (2 * step.monomials().len() == atom.lhs.monomials().len()).then_some((step, atom.relation))
}
