//! Splits and cuts from the simplex, as decisions and lemmas.
//!
//! A split needs no proof step: its two cases are one literal and its negation.

use super::encoder::Encoder;
use crate::arith::{Linear, Relation};
use crate::budget::{Budget, Exhausted};
use crate::certificate::{Inference, Proof, StepId};
use crate::logic::{Term, Terms};
use crate::lra::simplex::{BoundSide, Brancher, Cut, Split, Variable};
use crate::sat::Lit;
use crate::smt::cdcl::Standing;

/// The rounds at the start in which a cut comes before any split. Early cuts are short and deep.
const OPENING_CUTS: usize = 16;
/// After that, one split in this many gives way to a cut.
const CUT_PERIOD: usize = 4;

#[derive(Default)]
pub(crate) struct Integers {
    brancher: Brancher,
    rounds: usize,
}

impl Integers {
    /// True if the solution is, or has been made, whole where it must be. Otherwise search will leave it.
    pub fn settle(&mut self, encoder: &mut Encoder, budget: &Budget) -> Result<bool, Exhausted> {
        let tableau = &mut encoder.arithmetic.tableau;
        let Some(split) = self.brancher.split(tableau, budget)? else { return Ok(true) };
        self.rounds += 1;
        let due = self.rounds <= OPENING_CUTS || self.rounds.is_multiple_of(CUT_PERIOD);
        match due.then(|| tableau.cut(self.rounds + self.rounds / CUT_PERIOD)).flatten() {
            Some(cut) => add_cut(encoder, cut),
            None => {
                let decision = encoder.borrow(first_case(encoder, split));
                encoder.sat.suggest(decision);
            }
        }
        Ok(false)
    }
}

fn at_most_zero(encoder: &Encoder, excess: &Linear<Variable>) -> Term {
    encoder.terms.atom(excess.renamed(|variable| encoder.arithmetic.term(variable)), Relation::Le)
}

fn first_case(encoder: &Encoder, Split { mut form, floor, preferred }: Split) -> Term {
    form.constant = -floor;
    at_most_zero(encoder, &form).negated_if(preferred == BoundSide::Lower)
}

fn add_cut(encoder: &mut Encoder, Cut { excess, premises, split }: Cut) {
    let cut = at_most_zero(encoder, &excess);
    let step = encoder.proof.map(|proof| {
        let denial: Vec<Term> = premises.iter().map(|&tag| encoder.sat.formula(Lit(tag))).chain([!cut]).collect();
        let case = first_case(encoder, split);
        let hints = [case, !case].map(|case| linear_lemma(encoder.terms, proof, &[&denial[..], &[case]].concat()));
        proof.add(denial.iter().map(|&formula| !formula).collect::<Vec<_>>(), Inference::Propagation(hints.into()))
    });
    let mut clause: Vec<Lit> = premises.into_iter().map(|tag| !Lit(tag)).chain([encoder.borrow(cut)]).collect();
    encoder.sat.add_clause(&mut clause, Standing::Auxiliary, step);
}

/// The step for some of the negations of a few comparisons, which contradict each other by linear
/// arithmetic alone and at a glance.
pub(super) fn linear_lemma(terms: &Terms, proof: &Proof, comparisons: &[Term]) -> StepId {
    let budget = Budget::unlimited();
    let mut encoder = Encoder::new(terms, Some(proof), 0);
    encoder.shallow = true;
    let assumptions = comparisons.iter().map(|&comparison| encoder.require(comparison)).collect();
    encoder.sat.assume(assumptions);
    let mut integers = Integers::default();
    let mut refute = || loop {
        encoder.finish(&budget)?;
        if let Some(failure) = encoder.search(&budget)? {
            return Ok(failure.step);
        } else if integers.settle(&mut encoder, &budget)? {
            return Ok::<_, Exhausted>(None);
        }
    };
    refute().ok().flatten().expect("the comparisons contradict each other")
}
