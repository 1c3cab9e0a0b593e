//! Splits and cuts from the simplex, as decisions and lemmas.
//!
//! A split needs no proof step: its two cases are one literal and its negation.

use super::encode::Encoder;
use super::sat::{Literal, Role};
use super::solver::linear_lemma;
use crate::arith::{Linear, Relation};
use crate::budget::{Budget, Exhausted};
use crate::certificate::Rule;
use crate::logic::Term;
use crate::lra::simplex::{Brancher, Cut, Side, Split, Variable};

/// The rounds at the start in which a cut comes before any split. Early cuts are short and deep.
const OPENING_CUTS: usize = 16;
/// After that, one split in this many gives way to a cut.
const CUT_PERIOD: usize = 4;

#[derive(Default)]
pub(super) struct Integers {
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
    at_most_zero(encoder, &form).negated_if(preferred == Side::Lower)
}

fn add_cut(encoder: &mut Encoder, Cut { excess, premises, split }: Cut) {
    let cut = at_most_zero(encoder, &excess);
    let step = encoder.proof.map(|proof| {
        let denial: Vec<Term> = premises.iter().map(|&tag| encoder.sat.formula(Literal(tag))).chain([!cut]).collect();
        let case = first_case(encoder, split);
        let hints = [case, !case].map(|case| linear_lemma(encoder.terms, proof, &[&denial[..], &[case]].concat()));
        proof.add(denial.iter().map(|&formula| !formula).collect::<Vec<_>>(), Rule::Propagation(hints.into()))
    });
    let mut clause: Vec<Literal> = premises.into_iter().map(|tag| !Literal(tag)).chain([encoder.borrow(cut)]).collect();
    encoder.sat.add_clause(&mut clause, Role::Auxiliary, step);
}
