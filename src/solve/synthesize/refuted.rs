//! Widens a refutation at one value of the parameters to a region.
//!
//! The value enters the proof as one input, the *pin*. The clauses that the proof derives without the pin and
//! then uses against it hold for all values; for SCL(T) that is the final `Λ(parameters) ‖ ⊥`. The region is
//! where those lemmas cannot be satisfied.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::piece::{Piece, Support};
use crate::budget::{Budget, Exhausted};
use crate::certificate::{Inference, Parametric, Proof, StepId};
use crate::eliminate::{Complement, Standins, shorten};
use crate::logic::{Node, Term, Terms};
use crate::quantifiers::cells;
use crate::smt::Solver;

/// For the whole region of the lemmas, before one cube of it has to do; and for making it short.
const EXACT_STEPS: u64 = 100_000;

/// The values that assertions about the parameters alone rule out.
pub(super) fn assumed_away(parametric: &Parametric) -> Piece {
    let terms = &*parametric.problem.terms;
    let proof = Arc::<Proof>::default();
    let mut assumptions = Vec::new();
    let mut inputs = Vec::new();
    for assertion in &parametric.problem.assertions {
        let before = assumptions.len();
        assumptions.extend(terms.conjuncts(assertion.formula).into_iter().filter(|&part| parametric.is_region(part)));
        if assumptions.len() > before {
            inputs.push(proof.add([assertion.formula], Inference::Input));
        }
    }
    contradicting(proof, inputs, !terms.and(assumptions))
}

/// The piece for a region that contradicts the clauses of some steps by ground reasoning.
fn contradicting(proof: Arc<Proof>, mut lemmas: Vec<StepId>, region: Term) -> Piece {
    lemmas.push(proof.add([region], Inference::Input));
    let root = proof.entailed([], lemmas);
    Piece { region, support: Support::Refutation(proof, root) }
}

/// `root` refutes the problem with the pin. `None` if no more than the pin can be read off the proof.
pub(super) fn widen_refutation(
    parametric: &Parametric,
    pin: Term,
    proof: &Arc<Proof>,
    root: StepId,
    budget: &Budget,
) -> Result<Option<Piece>, Exhausted> {
    let terms = &*parametric.problem.terms;
    let lemmas = Frontier::of(terms, proof, root, pin, budget)?.into_lemmas(terms, proof, budget)?;
    let known = terms.and(lemmas.iter().map(|&lemma| terms.or(proof.clause(lemma).iter().copied())));
    let known = Standins::default().hide(terms, known, |term| match terms.node(term) {
        Node::Apply(symbol, _) => !parametric.parameters.contains(symbol),
        Node::Witness { .. } | Node::Forall(..) => true,
        _ => false,
    });
    let mut point = Solver::new(terms, None);
    point.assert(pin);
    point.check(&[], budget)?;
    let Some(cube) = Complement::new(terms, [known]).cube_around(&mut |term| point.value(term), budget)? else {
        return Ok(None);
    };
    let others = terms.free_variables(known);
    let region = match budget.within(EXACT_STEPS, || cells(terms, known, &others, budget))? {
        Some(cells) => terms.and(cells.into_iter().map(|cell| !terms.and(cell.literals))),
        None => terms.and(cube),
    };
    let region = shorten(terms, region, Term::TRUE, EXACT_STEPS, budget)?;
    // This is the step that the piece promises, so it is tried before anything rests on it.
    let mut solver = Solver::new(terms, None);
    solver.assert(known);
    let is_refuted = parametric.is_region(region) && !solver.check(&[region], budget)?;
    Ok(is_refuted.then(|| contradicting(proof.clone(), lemmas, region)))
}

/// Where a proof begins to use the pin.
struct Frontier {
    /// The steps that do not rest on the pin and are premises of one that does.
    steps: Vec<StepId>,
    /// All steps that rest on some input.
    on_input: FxHashSet<StepId>,
}

impl Frontier {
    fn of(terms: &Terms, proof: &Proof, root: StepId, pin: Term, budget: &Budget) -> Result<Frontier, Exhausted> {
        let mut on_pin = FxHashSet::default();
        let mut on_input = FxHashSet::default();
        let mut steps = Vec::new();
        for id in proof.used_by(root) {
            budget.spend(1)?;
            let step = proof.step(id);
            let premises = premises(&step.rule);
            let is_input = matches!(step.rule, Inference::Input);
            if is_input || premises.iter().any(|premise| on_input.contains(premise)) {
                on_input.insert(id);
            }
            if !(is_input && *step.clause == [pin] || premises.iter().any(|premise| on_pin.contains(premise))) {
                continue;
            }
            on_pin.insert(id);
            let Inference::Entailed(instances) = &step.rule else {
                steps.extend(premises.into_iter().filter(|premise| !on_pin.contains(premise)));
                continue;
            };
            for instance in instances.iter().filter(|instance| !on_pin.contains(&instance.premise)) {
                let lemma = proof.instantiate(terms, instance.clone());
                on_input.extend(on_input.contains(&instance.premise).then_some(lemma));
                steps.push(lemma);
            }
        }
        steps.extend((!on_pin.contains(&root)).then_some(root));
        Ok(Frontier { steps, on_input })
    }

    /// Those of its steps that tell something about the problem, each in the strongest form that the proof has.
    fn into_lemmas(self, terms: &Terms, proof: &Proof, budget: &Budget) -> Result<Vec<StepId>, Exhausted> {
        let Frontier { steps: mut pending, on_input } = self;
        let is_ground_arithmetic = |&step: &StepId| {
            proof.clause(step).iter().all(|&literal| !terms.has_variable(literal) && !terms.has_predicate(literal))
        };
        let is_uninterpreted = |&term: &Term| match terms.node(term) {
            Node::Apply(symbol, arguments) => !arguments.is_empty() || terms.symbol(*symbol).definition.is_some(),
            node => matches!(node, Node::Forall(..)),
        };
        let mut seen = FxHashSet::default();
        let mut lemmas = Vec::new();
        while let Some(id) = pending.pop() {
            budget.spend(1)?;
            let step = proof.step(id);
            // What arithmetic knows by itself would only split the region at the pin.
            let is_telling = || {
                on_input.contains(&id)
                    || terms.subterms(step.clause.iter().copied(), |_| true).iter().any(is_uninterpreted)
            };
            if !seen.insert(id) || !is_telling() {
                continue;
            }
            // A solver that knows the pin weakens its lemmas to just what it needs. Their premises say more.
            let premises = premises(&step.rule);
            let is_weakening = matches!(step.rule, Inference::Propagation(_) | Inference::Entailed(_))
                && !step.clause.iter().any(|&literal| terms.has_function(literal))
                && premises.iter().all(is_ground_arithmetic);
            if is_weakening { pending.extend(premises) } else { lemmas.push(id) }
        }
        Ok(lemmas)
    }
}

fn premises(rule: &Inference) -> Vec<StepId> {
    let mut premises = Vec::new();
    rule.for_each_premise(|premise| premises.push(premise));
    premises
}
