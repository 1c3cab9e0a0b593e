//! The proof that an overload refutes its clauses, from the steps that certificates have anyway.
//!
//! An atom counts as the term `ite(atom, 1, 0)`. The inequality of a group is derived for ever longer
//! prefixes of its members, with a few steps for each of its clauses. One Farkas step adds them all up.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::groups::{Group, excess, subsets};
use super::instances::GroundClauses;
use super::overload::{Cardinality, Overload};
use crate::arith::{Rational, Relation};
use crate::budget::{Budget, Exhausted};
use crate::certificate::{Inference, Proof, StepId, defining_clauses};
use crate::logic::{GroundInstance, Term, Terms};
use crate::sat::{Lit, Proposition};
use crate::scl::Job;
use crate::scl::state::ClosureId;

/// The step of the empty clause, and the instances of N that it rests on.
pub(super) fn prove(
    overload: &Overload,
    instances: &GroundClauses,
    job: &Job,
) -> Result<(StepId, Vec<GroundInstance>), Exhausted> {
    let groups =
        overload.iter().filter_map(|(count, _)| if let Cardinality::Group(group) = count { Some(group) } else { None });
    let closures: Vec<ClosureId> =
        groups.flat_map(|group| group.clauses()).map(|clause| instances.clauses[&clause[..]]).collect();
    let (steps, uses) = instances.derive(&closures, job.budget)?;
    let (terms, proof) = (job.shared.terms(), &*job.shared.log);
    let [one, zero] = [Rational::ONE, Rational::ZERO].map(|value| terms.number(value));
    job.budget.spend(instances.propositions() as u64)?;
    let atoms: Vec<Term> =
        (0..instances.propositions()).map(|index| instances.formula(Proposition::new(index).literal(true))).collect();
    let indicators = atoms.iter().map(|&atom| terms.ite(atom, one, zero)).collect();
    let argument = Prover { terms, proof, instances, steps, atoms, indicators };
    let mut hints = Vec::new();
    for (count, _) in overload {
        hints.push(match count {
            Cardinality::Group(group) => argument.group(group, job.budget)?,
            Cardinality::Single(literal) => argument.single(*literal),
        });
    }
    let denials = Vec::from_iter(hints.iter().map(|&hint| !proof.clause(hint)[0]));
    hints.push(proof.add(denials, Inference::Farkas(overload.iter().map(|(_, factor)| factor.clone()).collect())));
    Ok((proof.add([], Inference::Propagation(hints.into())), uses))
}

struct Prover<'a> {
    terms: &'a Terms,
    proof: &'a Proof,
    instances: &'a GroundClauses,
    /// Those of the clauses of the groups.
    steps: FxHashMap<ClosureId, StepId>,
    /// Both by proposition.
    atoms: Vec<Term>,
    indicators: Vec<Term>,
}

impl Prover<'_> {
    fn formula(&self, literal: Lit) -> Term {
        self.atoms[literal.proposition().index()].negated_if(literal.is_negated())
    }

    /// That at most so many of the literals are false.
    fn at_most(&self, literals: &[Lit], limit: usize) -> Term {
        self.terms.atom(excess(literals, limit, |proposition| self.indicators[proposition.index()]), Relation::Le)
    }

    /// The value of its indicator if the literal is true, and if it is false.
    fn cases(&self, literal: Lit) -> [StepId; 2] {
        let indicator = self.indicators[literal.proposition().index()];
        let clauses = defining_clauses(self.terms, indicator);
        [!literal, literal].map(|escape| {
            let clause = clauses.iter().find(|clause| clause.contains(&self.formula(escape)));
            self.proof
                .add(clause.expect("an `ite` has a clause for each branch").clone(), Inference::Definition(indicator))
        })
    }

    fn single(&self, literal: Lit) -> StepId {
        self.proof.add([self.at_most(&[literal], 1)], Inference::Propagation(self.cases(literal).into()))
    }

    /// The limits on a prefix and on the member after it add up.
    fn sum(&self, members: &[Lit], length: usize, before: usize, own: usize) -> StepId {
        let mut clause = vec![
            !self.at_most(&members[..length], before),
            !self.at_most(&members[length..=length], own),
            self.at_most(&members[..=length], before + own),
        ];
        clause.retain(|&literal| literal != Term::FALSE);
        let factors = vec![Rational::ONE; clause.len()];
        self.proof.add(clause, Inference::Farkas(factors.into()))
    }

    /// The lemma for a prefix and some later members is: if those are false, the prefix has only the rest
    /// of the slack. It follows by cases on the last member of the prefix.
    fn group(&self, Group { members, slack }: &Group, budget: &Budget) -> Result<StepId, Exhausted> {
        let mut lemmas: BTreeMap<Vec<Lit>, StepId> = BTreeMap::new();
        // The prefix has no more false members than members. It stands in for the lemmas that say less.
        let mut trivial: Option<StepId> = None;
        for (length, &member) in members.iter().enumerate() {
            let (prefix, later) = members.split_at(length + 1);
            let [if_true, if_false] = self.cases(member);
            let lemma = |chosen: &[Lit]| match chosen.len() > *slack {
                true => Some(self.steps[&self.instances.clauses[chosen]]),
                false => lemmas.get(chosen).copied().or(trivial),
            };
            let mut longer = BTreeMap::new();
            for size in slack.saturating_sub(length)..=later.len().min(*slack) {
                budget.spend(10 + length as u64)?;
                let (rest, claim) = (slack - size, self.at_most(prefix, slack - size));
                let without = self.sum(members, length, rest, 0);
                let with = rest.checked_sub(1).map(|before| self.sum(members, length, before, 1));
                for chosen in subsets(later, size) {
                    budget.spend(1)?;
                    let extended = [&[member], &chosen[..]].concat();
                    let hints = [lemma(&chosen), Some(without), Some(if_true), lemma(&extended), Some(if_false), with];
                    let clause = Vec::from_iter(chosen.iter().map(|&literal| self.formula(literal)).chain([claim]));
                    let step = self.proof.add(clause, Inference::Propagation(hints.into_iter().flatten().collect()));
                    longer.insert(chosen.to_vec(), step);
                }
            }
            lemmas = longer;
            if length < *slack {
                let hints = trivial.into_iter().chain([self.sum(members, length, length, 1), if_true, if_false]);
                trivial =
                    Some(self.proof.add([self.at_most(prefix, length + 1)], Inference::Propagation(hints.collect())));
            }
        }
        Ok(lemmas[&Vec::new()])
    }
}
