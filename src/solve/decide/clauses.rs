//! Problems for SCL(T): clausify, race the methods, and map the answer back.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use super::methods::{Plan, plans};
use super::portfolio::{Method, race};
use super::{Answer, Decided, Path, Reason, Refuted, Settings, Use};
use crate::budget::{Budget, Exhausted};
use crate::certificate::Proof;
use crate::clausify::{ClausifyError, clausify};
use crate::horn::Lemmas;
use crate::logic::{GroundInstance, Literal, Problem};
use crate::scl::Classes;
use crate::scl::{Halt, Job, Outcome, Refutation, Shared};

pub(super) fn decide(problem: &Problem, settings: &Settings, budget: &Budget) -> Decided {
    let mut decided =
        Decided { answer: Answer::Unknown(Exhausted::Cancelled.into()), engine: "scl", method: None, fragment: None };
    let proof = Arc::<Proof>::default();
    let set = match clausify(problem, &proof, budget) {
        Ok(set) => set,
        Err(ClausifyError::Exhausted(exhausted)) => {
            return Decided { answer: Answer::Unknown(exhausted.into()), ..decided };
        }
        Err(outside) => {
            return Decided { answer: Answer::Unknown(Reason::Unsupported(outside.to_string())), ..decided };
        }
    };
    let fragment = Classes::of(&set.system).fragment;
    decided.fragment = Some(format!("{}{fragment}", if set.system.is_horn() { "Horn " } else { "" }));
    let plans = plans(&set.system, fragment, settings);
    let shared = Shared::new(set, settings.proof.then_some(proof), settings.monitor.clone(), settings.explain);
    let lemmas = Lemmas::default();
    let methods = plans.iter().map(|plan| method(plan, &shared, &lemmas, settings.seed)).collect();
    decided.answer = match race(methods, settings.threads, budget) {
        Ok((winner, outcome)) => {
            decided.method = Some(plans[winner].name.clone());
            match outcome {
                Outcome::Model(definitions, values) => {
                    Answer::Sat(shared.set.interpretation(problem, &definitions, &values))
                }
                Outcome::Refuted(refutation) => Answer::Unsat(refuted(&shared, refutation)),
                Outcome::GaveUp(reason) => Answer::Unknown(Reason::GaveUp(reason)),
            }
        }
        // A limit explains more than a method that gave up before it; else the first choice speaks.
        Err(reasons) => {
            let reason = reasons.into_iter().min_by_key(|reason| !matches!(reason, Reason::Exhausted(_)));
            reason.map_or(decided.answer, Answer::Unknown)
        }
    };
    decided
}

fn method<'a>(plan: &'a Plan, shared: &'a Arc<Shared>, lemmas: &'a Lemmas, seed: u64) -> Method<'a, Outcome, Reason> {
    let work = move |budget: &Budget, on_focus: &dyn Fn()| {
        // A bug in one method must not cost the answer that another finds.
        let run = || plan.kind.run(&Job { shared, name: &plan.name, seed, budget, on_focus }, lemmas);
        match catch_unwind(AssertUnwindSafe(run)) {
            Ok(Ok(Outcome::GaveUp(reason))) => Err(Reason::GaveUp(reason)),
            Ok(Ok(answer)) => Ok(answer),
            Ok(Err(Halt::Exhausted(exhausted))) => Err(exhausted.into()),
            Ok(Err(bug)) => Err(Reason::GaveUp(bug.to_string())),
            Err(_) => Err(Reason::GaveUp(format!("internal error in the method {}", plan.name))),
        }
    };
    Method { weight: plan.weight, delay: plan.delay, work: Box::new(work) }
}

fn refuted(shared: &Shared, refutation: Refutation) -> Refuted {
    let mut seen = rustc_hash::FxHashSet::default();
    let instances = refutation.uses.iter().filter(|&instance| shared.explain && seen.insert(instance));
    Refuted {
        uses: instances.filter_map(|instance| described(shared, instance)).collect(),
        proof: shared.proof.clone().zip(refutation.step),
        path: refutation.path.map(|(length, goal)| Path { length, goal }),
    }
}

/// An instance in the user's names; `None` for an axiom that no assertion states.
fn described(shared: &Shared, instance: &GroundInstance) -> Option<Use> {
    let (system, source) = (&shared.set.system, &shared.set.sources[instance.clause]);
    let clause = &system.clauses[instance.clause];
    let named = source.names.iter().zip(instance.values.iter().zip(&clause.sorts));
    let values =
        named.filter_map(|(name, (value, &sort))| Some((name.clone()?, shared.show_value(value, sort)))).collect();
    let atom = |literal: &Literal| {
        let arguments = literal.arguments.iter().zip(&system.predicates[&literal.predicate]);
        shared.show_atom(
            literal.predicate,
            arguments.map(|(argument, &sort)| shared.show_value(argument.value(&instance.values), sort)),
        )
    };
    let side = |positive: bool| clause.literals.iter().filter(|l| l.positive == positive).map(atom).collect::<Vec<_>>();
    let text = || match (side(false).join(", "), side(true).join(" | ")) {
        (body, head) if body.is_empty() => head,
        (body, head) if head.is_empty() => format!("{body} -> false"),
        (body, head) => format!("{body} -> {head}"),
    };
    let is_shown = instance.values.len() >= clause.sorts.len() && !clause.literals.is_empty();
    Some(Use { assertion: source.assertion?, values, instance: is_shown.then(text) })
}
