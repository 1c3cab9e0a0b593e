//! Replays each rule application of a run against the paper's side conditions and the definition of a
//! well-formed state. It reads states from scratch, and asks the ground solver instead of the simplex.

use std::cell::RefCell;
use std::sync::Arc;

use super::state::{ClosureId, ConstId, GroundLiteral, Origin, Unknown};
use super::{Grow, Job, Outcome, Rule, Shared, State, by_growing, replay};
use crate::arith::Relation;
use crate::budget::{Budget, Limits};
use crate::certificate::Proof;
use crate::certificate::kernel;
use crate::horn::{Learning, ProofLog, RegionTask};
use crate::logic::{Assignment, Clause, Sort, Term};
use crate::read::{self, Encoding, Format, Source};
use crate::smt::Solver;
use crate::verify::elaborate;

#[derive(Clone, Default)]
struct Frame {
    trail: Vec<(GroundLiteral, Option<ClosureId>)>,
    /// A sorted multiset.
    conflict: Option<Vec<GroundLiteral>>,
    constants: usize,
}

thread_local! {
    static LOG: RefCell<Option<(Frame, Vec<Rule>)>> = const { RefCell::new(None) };
}

pub(super) fn observe(state: &State, rule: Rule) {
    LOG.with_borrow_mut(|log| {
        let Some((before, rules)) = log else { return };
        let after = frame(state);
        check_transition(state, rule, before, &after);
        check_well_formed(state, &after);
        *before = after;
        rules.push(rule);
    });
}

fn frame(state: &State) -> Frame {
    let conflict = state.conflict.as_ref().map(|conflict| {
        let repeated = |&literal: &GroundLiteral| vec![literal; state.occurrences[literal.atom().index()] as usize];
        sorted(conflict.literals.iter().flat_map(repeated))
    });
    let trail = state.trail.entries().iter().map(|entry| (entry.literal, entry.reason)).collect();
    Frame { trail, conflict, constants: state.constants.len() }
}

fn sorted(literals: impl IntoIterator<Item = GroundLiteral>) -> Vec<GroundLiteral> {
    let mut literals: Vec<_> = literals.into_iter().collect();
    literals.sort_unstable();
    literals
}

fn distinct(literals: impl IntoIterator<Item = GroundLiteral>) -> Vec<GroundLiteral> {
    let mut literals = sorted(literals);
    literals.dedup();
    literals
}

fn check_transition(state: &State, rule: Rule, before: &Frame, after: &Frame) {
    let (old, new) = (before.conflict.clone().unwrap_or_default(), after.conflict.clone().unwrap_or_default());
    let conflicts = (before.conflict.is_some(), after.conflict.is_some());
    let level_of = |literal: GroundLiteral| {
        let position = before.trail.iter().position(|entry| entry.0 == !literal).unwrap();
        before.trail[..=position].iter().filter(|entry| entry.1.is_none()).count()
    };
    match rule {
        Rule::Propagate | Rule::Decide => {
            let (last, rest) = after.trail.split_last().unwrap();
            assert!(conflicts == (false, false) && rest == before.trail && last.1.is_none() == (rule == Rule::Decide));
        }
        Rule::Conflict => assert!(conflicts == (false, true) && before.trail == after.trail),
        Rule::Resolve => {
            let (pivot, reason) = *before.trail.last().unwrap();
            let mut expected = old.clone();
            expected.remove(old.iter().position(|&literal| literal == !pivot).unwrap());
            expected.extend(state.closures.literals(reason.unwrap()).iter().filter(|&&literal| literal != pivot));
            assert!(before.trail == after.trail && distinct(expected) == distinct(new));
        }
        Rule::Factorize => {
            assert!(before.trail == after.trail && old.len() == new.len() + 1 && distinct(old) == distinct(new))
        }
        Rule::Skip => {
            let (last, rest) = before.trail.split_last().unwrap();
            assert!(conflicts == (true, true) && rest == after.trail && old == new && !old.contains(&!last.0));
        }
        Rule::Backtrack => {
            let ((literal, reason), rest) = after.trail.split_last().unwrap();
            let top = before.trail.iter().filter(|entry| entry.1.is_none()).count();
            let below = old.iter().filter(|&other| other != literal).map(|&other| level_of(other)).max().unwrap_or(0);
            assert!(
                conflicts == (true, false) && before.trail.starts_with(rest) && before.trail[rest.len()].1.is_none()
            );
            assert!(level_of(*literal) == top && below < top && state.trail.level() as usize == below);
            // Minimisation may drop the literals that the reasons on the trail derive from the others.
            let learned = state.closures.literals(reason.unwrap());
            let mut falsified = learned.to_vec();
            for &(literal, reason) in &before.trail {
                let follows = |reason| {
                    state.closures.literals(reason).iter().all(|other| *other == literal || falsified.contains(other))
                };
                if reason.is_some_and(follows) {
                    falsified.push(!literal);
                }
            }
            assert!(learned.iter().all(|literal| old.contains(literal)));
            assert!(old.iter().all(|literal| falsified.contains(literal)));
        }
        Rule::Grow | Rule::Restart => {
            assert!(conflicts == (false, false) && before.trail.starts_with(&after.trail));
            assert_eq!(after.constants > before.constants, rule == Rule::Grow);
        }
        _ => assert!(before.trail == after.trail && new.iter().all(|literal| old.contains(literal))),
    }
}

fn check_well_formed(state: &State, frame: &Frame) {
    let terms = state.shared.terms();
    let unknown = |unknown: Unknown| match unknown {
        Unknown::Constant(id) => match state.constants.value(id) {
            Some(value) => terms.number(value.clone()),
            None => terms.variable(1000 + id.index() as u32, Sort::Real),
        },
        Unknown::Auxiliary { position, variable } => terms.variable(100_000 + 100 * position + variable, Sort::Real),
    };
    let constant = |id: ConstId| unknown(Unknown::Constant(id));
    let constraint = |clause: &Clause, grounding: &[ConstId]| {
        let images: Vec<_> =
            terms.formals(&clause.sorts).into_iter().zip(grounding.iter().map(|&id| constant(id))).collect();
        terms.substitute(terms.and(clause.constraint.iter().copied()), &images)
    };
    let mut background: Vec<Term> = state
        .constants
        .chain()
        .windows(2)
        .map(|pair| terms.compare(constant(pair[0]), Relation::Lt, constant(pair[1])))
        .collect();
    let mut constraints = Vec::new();
    for (position, &(literal, reason)) in frame.trail.iter().enumerate() {
        let earlier = &frame.trail[..position];
        assert!(earlier.iter().all(|entry| entry.0.atom() != literal.atom()), "a literal is defined twice");
        for atom in state.background_literals(position) {
            let parts = atom.lhs.monomials().iter().map(|(own, c)| (unknown(*own), c.clone()));
            background.push(terms.atom(terms.combine(parts, atom.lhs.constant.clone()), atom.relation));
        }
        let Some(reason) = reason else { continue };
        let literals = state.closures.literals(reason);
        assert!(
            literals.contains(&literal) && literals.iter().all(|&l| l == literal || earlier.iter().any(|e| e.0 == !l))
        );
        if let Origin::Instance { clause, grounding } = state.closures.origin(reason) {
            constraints.push(constraint(state.shared.clause(*clause), grounding));
        }
    }
    assert!(frame.conflict.iter().flatten().all(|&literal| frame.trail.iter().any(|entry| entry.0 == !literal)));
    let lifted = state.conflict.as_ref().and_then(|conflict| conflict.lifted.as_ref());
    constraints.extend(lifted.map(|lifted| constraint(&lifted.clause, &lifted.grounding)));
    background.extend(constraints);
    assert!(
        Solver::new(terms, None).check(&background, &Budget::unlimited()).unwrap(),
        "the constraints are unsatisfiable"
    );
}

/// Audits one method, has the kernel check its refutation, and returns the rules that it applied.
fn audited(text: &str, method: impl FnOnce(&Job) -> Outcome) -> (Outcome, Vec<Rule>) {
    let budget = &Budget::new(Limits { steps: Some(1_000_000), ..Limits::default() });
    let problem = read::read(&Source::from_text("test", text), Format::Scl, Encoding::Ternary, budget).unwrap().problem;
    let proof = Arc::<Proof>::default();
    let shared = Shared::new(
        crate::clausify::clausify(&problem, &proof, budget).unwrap(),
        Some(proof.clone()),
        Arc::default(),
        true,
    );
    LOG.set(Some(Default::default()));
    let outcome = method(&Job { shared: &shared, name: "audit", seed: 0, budget, on_focus: &|| {} });
    let rules = LOG.take().unwrap().1;
    if let Outcome::Refuted(refutation) = &outcome {
        let root = elaborate(&problem.terms, &proof, refutation.step.unwrap(), budget).unwrap();
        let inputs: Vec<Term> = problem.assertions.iter().map(|assertion| assertion.formula).collect();
        kernel::check_refutation(&problem.terms, &inputs, &proof, root).unwrap();
    }
    (outcome, rules)
}

const PIGEONS: &str = "0 <= x <= 1 || A(x) | B(x) | C(x).
    x < y || A(x), A(y) -> false.  x < y || B(x), B(y) -> false.  x < y || C(x), C(y) -> false.";
const ENDLESS: &str = include_str!("../../tests/worked/clauses-endless-propagation.scl");
const EXTRACTION: &str = include_str!("../../tests/worked/clauses-model-extraction.scl");
const PARITY: &str = "var n : Int.  P(2n).  x > 0 or x < -5 || P(x) -> Q(x + 1).  Q(3) -> false.";

#[test]
fn both_runs_keep_to_the_rules() {
    for strategy in ["linear", "auto"] {
        let grow: Grow = strategy.parse().unwrap();
        let mut applied = Vec::new();
        for (text, is_satisfiable) in [(PIGEONS, false), (ENDLESS, false), (PARITY, false), (EXTRACTION, true)] {
            let (outcome, rules) =
                audited(text, |job| by_growing(job, &Assignment::new(), &job.shared.set.system, &grow).unwrap());
            assert!(if is_satisfiable {
                matches!(outcome, Outcome::Model(..))
            } else {
                matches!(outcome, Outcome::Refuted(_))
            });
            applied.extend(rules);
        }
        let missing: Vec<_> = Rule::ALL[..9].iter().filter(|rule| !applied.contains(rule)).collect();
        assert!(missing.is_empty(), "{strategy} never applied {missing:?}");
    }
}

#[test]
fn horn_refutations_come_out_of_the_rules() {
    let rules_for = |text: &str, learning: Learning| {
        let run = |job: &Job| {
            let set = &job.shared.set;
            let system = &set.system;
            let log = job.shared.proof.as_deref().map(|proof| ProofLog { set, proof });
            let task = RegionTask { system, acyclic: &[], log, explain: false, budget: job.budget, focus: &|| {} };
            let mut replayed = None;
            task.run(learning, |values, derivation| replayed = replay(job, values, derivation).ok()).unwrap();
            Outcome::Refuted(replayed.unwrap())
        };
        audited(text, run).1
    };
    let rules = rules_for("P(0).  P(x) -> P(x + 1).  P(5) -> false.", Learning::Nothing);
    let count = |rule: Rule| rules.iter().filter(|&&other| other == rule).count();
    assert_eq!((count(Rule::Propagate), count(Rule::Conflict), count(Rule::Resolve)), (6, 1, 6));

    for learning in [Learning::Closures, Learning::ShortCuts] {
        let rules = rules_for("P(0).  P(x) -> P(x + 1).  x >= 1000000 || P(x) -> false.", learning);
        assert!(rules.contains(&Rule::Learn) && rules.len() < 500);
    }
}
