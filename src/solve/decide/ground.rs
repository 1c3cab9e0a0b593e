//! Problems for the ground engine: those without quantifiers, or with quantifiers over arithmetic alone.

use std::sync::Arc;

use super::types::{Answer, Engine, Obstacle, Refuted, Settings, Use};
use crate::budget::Budget;
use crate::certificate::{Inference, Proof, StepId};
use crate::logic::{Node, Problem};
use crate::quantifiers;
use crate::smt::{self, Decision, Laziness, mcsat};

pub(super) fn decide(problem: &Problem, settings: &Settings, budget: &Budget) -> Result<Answer, Obstacle> {
    let proof = (settings.proof || settings.explain).then(Arc::<Proof>::default);
    let (log, seed) = (proof.as_deref(), settings.seed);
    let decision = match settings.engine {
        _ if has_quantified_index(problem) => {
            Err(Obstacle::Unsupported("a quantifier inside an operation on arrays".into()))?
        }
        Engine::Mcsat if has_quantifier(problem) => {
            Err(Obstacle::Unsupported("mcsat does not read quantifiers".into()))?
        }
        Engine::Mcsat => mcsat::decide(problem, log, seed, budget).map_err(|undecided| match undecided {
            mcsat::Undecided::Exhausted(exhausted) => exhausted.into(),
            other => Obstacle::Unsupported(other.to_string()),
        })?,
        _ if has_quantifier(problem) && !quantifiers::is_decidable(problem) => Err(Obstacle::Unsupported(
            "a predicate, function or uninterpreted sort under a quantifier needs the engine scl".into(),
        ))?,
        _ if has_quantifier(problem) => quantifiers::decide_quantified(problem, log, budget)?,
        Engine::CdclFullLazy => smt::decide(problem, Laziness::Full, log, seed, budget)?,
        _ => smt::decide(problem, Laziness::Less, log, seed, budget)?,
    };
    Ok(match decision {
        Decision::Sat(model) => Answer::Sat(model),
        Decision::Unsat(root) => refuted(problem, proof.zip(root), settings),
    })
}

pub(super) fn refuted(problem: &Problem, proof: Option<(Arc<Proof>, StepId)>, settings: &Settings) -> Answer {
    let explained = proof.iter().filter(|_| settings.explain);
    let uses = explained.flat_map(|(proof, root)| uses(problem, proof, *root)).collect();
    Answer::Unsat(Refuted { proof, uses, ..Refuted::default() })
}

pub(super) fn has_quantifier(problem: &Problem) -> bool {
    problem.assertions.iter().any(|assertion| problem.terms.has_quantifier(assertion.formula))
}

/// The checker evaluates the operations on arrays, which it cannot do over a quantifier.
pub(super) fn has_quantified_index(problem: &Problem) -> bool {
    let terms = &*problem.terms;
    let roots = problem.assertions.iter().map(|assertion| assertion.formula).filter(|&root| terms.has_array(root));
    let is_operation = |term| matches!(terms.node(term), Node::Apply(symbol, _) if terms.symbol(*symbol).has_array());
    terms.subterms(roots, |term| terms.has_array(term) && terms.has_quantifier(term)).into_iter().any(is_operation)
}

/// The assertions that a proof starts from.
pub(super) fn uses(problem: &Problem, proof: &Proof, root: StepId) -> Vec<Use> {
    let inputs =
        proof.used_by(root).into_iter().map(|id| proof.step(id)).filter(|step| matches!(step.rule, Inference::Input));
    let mut formulas: rustc_hash::FxHashSet<_> = inputs.flat_map(|step| step.clause.iter().copied()).collect();
    let used = (0..problem.assertions.len()).filter(|&position| formulas.remove(&problem.assertions[position].formula));
    used.map(Use::whole).collect()
}
