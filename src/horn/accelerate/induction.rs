//! Proves a closure by induction on its number of laps.
//!
//! The closure says nothing of 0 laps. For n + 1 laps there must be one lap, or two, or the closure for n
//! laps and then one more. Where the n laps pass through a tuple that is not determined, projection gives
//! terms for it, case by case.

use super::lap::lap_between;
use crate::arith::{Linear, Rational, Relation};
use crate::budget::{Budget, Exhausted};
use crate::certificate::{Inference, Instance, StepId};
use crate::horn::consequences::{Applied, Consequences, LAPS, ProofLog};
use crate::horn::system::{Substitution, pairs};
use crate::logic::{Clause, Node, Sort, Term};
use crate::lra::{implicant, project};
use crate::smt::Solver;

pub(super) struct Induction<'a> {
    pub clauses: &'a Consequences<'a>,
    pub lap: usize,
    pub closure: &'a Clause,
    /// Where the last lap starts, over the variables of the closure.
    pub last: &'a [Term],
    /// A tuple with the variables of the closure that are in no literal and do not count the laps.
    pub inner: &'a [Term],
}

/// Terms for some variables of the closure, at which the induction hypothesis is used.
type Hypothesis = Vec<(Term, Term)>;

impl Induction<'_> {
    /// `None` if the closure does not follow in this way; otherwise its step, if there is a proof.
    pub fn prove(&self, budget: &Budget) -> Result<Option<Option<StepId>>, Exhausted> {
        let terms = self.clauses.terms();
        let tuple = |side: usize| -> Vec<Term> {
            self.closure.literals[side]
                .arguments
                .iter()
                .map(|argument| self.closure.argument_term(terms, argument))
                .collect()
        };
        let (start, end) = (tuple(0), tuple(1));
        let constraint = terms.and(self.closure.constraint.iter().copied());
        let mut one_more = Substitution::new(terms, [self.successor()]);
        let last = one_more.apply_all(self.last);
        let [only, first, closing] = [(&start, &end), (&start, &last), (&last, &end)].map(|(from, to)| {
            let (lap, conditions) = lap_between(self.clauses, self.lap, from, to);
            (lap, terms.and(conditions))
        });
        let inner: Vec<Term> = self.inner.iter().copied().filter(|&term| terms.has_variable(term)).collect();
        let unknowns = terms.fresh_copies(&inner);
        let ends_early = || pairs(&end, &last).filter(|&(variable, _)| terms.has_variable(variable));
        let earlier = Substitution::new(terms, ends_early().chain(pairs(&inner, &unknowns))).apply(constraint);

        let mut open = Solver::new(terms, None);
        open.assert(terms.and([one_more.apply(constraint), !only.1, !terms.and([first.1, closing.1])]));
        let mut hypotheses = Vec::new();
        while open.check(&[], budget)? {
            let found = if open.holds(closing.1) { self.case(earlier, &unknowns, &open, budget)? } else { None };
            let Some((case, witnesses)) = found else { return Ok(None) };
            open.assert(!terms.and([case, closing.1]));
            hypotheses.push(ends_early().chain(pairs(&inner, &witnesses)).collect());
        }
        Ok(Some(self.clauses.log.map(|log| self.log(log, &[only.0, first.0, closing.0], hypotheses))))
    }

    fn successor(&self) -> (Term, Term) {
        let terms = self.clauses.terms();
        let laps = terms.variable(LAPS, Sort::Int);
        (laps, terms.sum(Linear::new([(laps, Rational::ONE)], Rational::ONE)))
    }

    /// A condition that holds in the solver's model, and terms for the unknowns at which it implies the formula.
    fn case(
        &self,
        formula: Term,
        unknowns: &[Term],
        open: &Solver,
        budget: &Budget,
    ) -> Result<Option<(Term, Vec<Term>)>, Exhausted> {
        let terms = self.clauses.terms();
        let known =
            terms.formals(&self.closure.sorts).into_iter().chain(self.clauses.system.parameters.iter().copied());
        let pinned: Vec<Term> = known.map(|leaf| terms.equal(leaf, terms.number(open.value(leaf)))).collect();
        let mut solver = Solver::new(terms, None);
        solver.assert(formula);
        if !solver.check(&pinned, budget)? {
            return Ok(None);
        }
        let mut value = |term| solver.value(term);
        let literals = implicant(terms, &[formula], &mut value);
        budget.spend(10 + 4 * literals.len() as u64)?;
        let projection = project(terms, &literals, unknowns, &mut value);
        let witnesses = projection.witnesses(terms).into_iter().map(|pair| pair.1).collect();
        Ok(Some((terms.and(projection.literals), witnesses)))
    }

    /// The formula of the induction is the closure, with all variables bound but the number of laps.
    fn log(&self, ProofLog { set, proof, .. }: ProofLog, laps: &[Applied], hypotheses: Vec<Hypothesis>) -> StepId {
        let terms = self.clauses.terms();
        let (variable, successor) = self.successor();
        let literals = set.proof_clause(self.closure);
        let body = terms.or(literals.iter().copied());
        let mut bound = terms.formals(&self.closure.sorts);
        bound.retain(|&other| other != variable);
        let formula = terms.forall(&bound, body);
        let next = terms.substitute(formula, &[(variable, successor)]);
        let Node::Forall(_, next_body) = *terms.node(next) else {
            unreachable!("a closure has a variable in its head")
        };
        let is_negative = terms.compare(variable, Relation::Lt, terms.number(Rational::ZERO));

        // For 0 laps the constraint is false, so the formula is `true` by its normal form.
        let base = proof.add([Term::TRUE], Inference::Definition(Term::TRUE));
        let opened = proof.add([!formula, body], Inference::Definition(formula));
        let hypotheses = hypotheses.into_iter().map(|images| Instance { premise: opened, substitution: images.into() });
        let premises = laps.iter().filter_map(|lap| self.clauses.instance(lap)).chain(hypotheses);
        let for_any = proof.entailed([next_body, !formula, is_negative], premises);
        let step = proof.add([next, !formula, is_negative], Inference::Generalize(for_any));
        let conclusion = proof.add([formula, is_negative], Inference::Induction { base, step, variable, formula });
        proof.entailed(literals, [conclusion, opened])
    }
}
