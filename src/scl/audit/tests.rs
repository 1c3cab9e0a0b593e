use std::sync::Arc;

use super::log::{AuditRecord, recorded};
use super::regularity::Breach;
use crate::budget::{Budget, Limits};
use crate::certificate::{Proof, kernel};
use crate::clausify::clausify;
use crate::horn::{Learning, ProofLog, RegionTask};
use crate::logic::{Assignment, Problem, Term};
use crate::read::Format;
use crate::scl::shared::Derived;
use crate::scl::{
    Classes, Conclusion, Growth, Halt, Job, Rule, Shared, SideCondition, State, Stepper, by_growing, replay,
};
use crate::verify::elaborate;

const STEPS: u64 = 1_000_000;

fn shared(problem: &Problem) -> Arc<Shared> {
    let log = Arc::<Proof>::default();
    Shared::new(clausify(problem, &log, &Budget::unlimited()).unwrap(), log, true, Arc::default(), true)
}

/// Audits one method, and has the kernel check its refutation. `None` if the steps ran out.
fn audited(
    text: &str,
    steps: u64,
    method: impl FnOnce(&Job) -> Result<Conclusion, Halt>,
) -> (Option<Conclusion>, AuditRecord) {
    let budget = &Budget::new(Limits { steps: Some(steps), ..Limits::default() });
    let problem = Problem::parse(text, Format::Scl).unwrap();
    let shared = shared(&problem);
    let (outcome, record) =
        recorded(|| method(&Job { shared: &shared, name: "audit", seed: 0, budget, on_focus: &|| {} }));
    assert!(!matches!(outcome, Err(Halt::Violated(_))), "{text}");
    if let Ok(Conclusion::Refuted(refutation)) = &outcome {
        let root = elaborate(&problem.terms, &shared.log, refutation.step.unwrap(), &Budget::unlimited()).unwrap();
        let inputs: Vec<Term> = problem.assertions.iter().map(|assertion| assertion.formula).collect();
        kernel::check_refutation(&problem.terms, &inputs, &shared.log, root).unwrap();
    }
    (outcome.ok(), record)
}

fn grown(text: &str, strategy: &str, steps: u64) -> (Option<Conclusion>, AuditRecord) {
    audited(text, steps, |job| {
        let system = &job.shared.set.system;
        by_growing(job, &Assignment::new(), &[], system, &Classes::of(system), &strategy.parse().unwrap())
    })
}

const PIGEONS: &str = "0 <= x <= 1 || A(x) | B(x).  x < y || A(x), A(y) -> false.  x < y || B(x), B(y) -> false.";
const ENDLESS: &str = include_str!("../../../tests/worked/clauses-endless-propagation.scl");
const EXTRACTION: &str = include_str!("../../../tests/worked/clauses-model-extraction.scl");
const PARITY: &str = "var n : Int.  P(2n).  x > 0 or x < -5 || P(x) -> Q(x + 1).  Q(3) -> false.";

#[test]
fn all_runs_keep_to_the_rules() {
    for strategy in ["linear", "symbolic", "auto"] {
        let mut applied = Vec::new();
        for (text, is_satisfiable) in [(PIGEONS, false), (ENDLESS, false), (PARITY, false), (EXTRACTION, true)] {
            let (outcome, record) = grown(text, strategy, STEPS);
            assert_eq!(matches!(outcome, Some(Conclusion::Model(..))), is_satisfiable, "{strategy}: {text}");
            assert_eq!(matches!(outcome, Some(Conclusion::Refuted(_))), !is_satisfiable, "{strategy}: {text}");
            assert_eq!(record.breaches, [], "{strategy}: {text}");
            applied.extend(record.rules);
        }
        let missing: Vec<_> = Rule::ALL[..8].iter().filter(|rule| !applied.contains(rule)).collect();
        assert!(missing.is_empty(), "{strategy} never applied {missing:?}");
    }
}

fn random_clauses(rng: &mut fastrand::Rng) -> String {
    const CONSTRAINTS: [&str; 7] =
        ["x < y", "y = x + 1", "0 <= x <= 1", "x > 0, y < 2", "x != y", "x + y = 1", "x <= y"];
    let clause = |rng: &mut fastrand::Rng| {
        let literal = |rng: &mut fastrand::Rng| {
            format!("{}{}({})", ["", "~"][rng.usize(..2)], ["P", "Q", "R"][rng.usize(..3)], ["x", "y"][rng.usize(..2)])
        };
        let literals: Vec<String> = (0..rng.usize(2..=3)).map(|_| literal(rng)).collect();
        format!("{} || {}.\n", CONSTRAINTS[rng.usize(..CONSTRAINTS.len())], literals.join(" | "))
    };
    (0..9).map(|_| clause(rng)).collect()
}

#[test]
fn random_runs_over_unknowns_are_regular() {
    for strategy in ["linear", "geometric", "symbolic"] {
        let mut backtracks = 0;
        for seed in 0..12 {
            let text = random_clauses(&mut fastrand::Rng::with_seed(seed));
            let (_, record) = grown(&text, strategy, 4000);
            assert_eq!(record.breaches, [], "{strategy}:\n{text}");
            backtracks += record.rules.iter().filter(|&&rule| rule == Rule::Backtrack).count();
        }
        assert!(backtracks > 0, "{strategy} learned nothing");
    }
}

/// The breaches of a run over one free constant.
fn breaches(
    text: &str,
    run: impl FnOnce(&mut Stepper, &[crate::Constant]) -> Result<(), SideCondition>,
) -> Vec<Breach> {
    let mut state = Stepper::over_free_constants(&Problem::parse(text, Format::Scl).unwrap()).unwrap();
    let (result, record) = recorded(|| {
        state.grow(&Growth::Free(vec![0]))?;
        let constants = state.constants();
        run(&mut state, &constants)
    });
    result.unwrap();
    record.breaches
}

#[test]
fn the_audit_finds_each_breach() {
    let relearned = breaches("x > 0 || ~P(x).", |state, a| {
        state.decide(true, "P", a)?;
        state.conflict(0, a)?;
        state.backtrack()
    });
    assert_eq!(relearned, [Breach::FalsifyingDecision, Breach::LastLiteralNotResolved, Breach::SubsumedClauseLearned]);

    let contradiction = "x > 0 || P(x).  x < 1 || ~P(x).  Q(x) | P(x).";
    assert_eq!(breaches(contradiction, |state, a| state.decide(true, "Q", a)), [Breach::UnreasonableDecision]);
    let passed_over = breaches(contradiction, |state, a| {
        state.propagate(0, a)?;
        state.restart()
    });
    assert_eq!(passed_over, [Breach::ConflictPassedOver]);
}

#[test]
fn learn_refuses_a_clause_that_does_not_follow() {
    let shared = shared(&Problem::parse("x > 0 || P(x).  x > 1 || P(x) -> Q(x).", Format::Scl).unwrap());
    let ids: Vec<_> = shared.inputs().collect();
    let mut state: State = State::pinned(&shared, &Assignment::new(), "audit");
    let mut claim = |clause, from: usize| {
        let step = shared.justify(&clause, || Some(vec![shared.step(ids[from])?.into()]));
        state.learn(&[shared.store(Derived { clause, step, premises: Vec::new() })], &Budget::unlimited())
    };
    let mut narrower = shared.clause(ids[0]).clone();
    narrower.constraint.clone_from(&shared.clause(ids[1]).constraint);
    let mut wider = shared.clause(ids[1]).clone();
    wider.constraint.clone_from(&shared.clause(ids[0]).constraint);
    assert_eq!(claim(narrower, 0), Ok(()));
    assert_eq!(claim(wider, 1), Err(SideCondition::NotDerived.into()));
}

#[test]
fn horn_refutations_come_out_of_the_rules() {
    let rules_for = |text: &str, learning: Learning| {
        let run = |job: &Job| {
            let set = &job.shared.set;
            let system = &set.system;
            let log = Some(ProofLog { set: &job.shared.set, proof: &job.shared.log, is_complete: true });
            let task = RegionTask { system, acyclic: &[], log, explain: false, budget: job.budget, focus: &|| {} };
            let mut replayed = None;
            task.run(learning, |values, derivation| replayed = replay(job, values, derivation).ok()).unwrap();
            Conclusion::Refuted(replayed.unwrap())
        };
        audited(text, STEPS, |job| Ok(run(job))).1.rules
    };
    let rules = rules_for("P(0).  P(x) -> P(x + 1).  P(5) -> false.", Learning::Nothing);
    let count = |rule: Rule| rules.iter().filter(|&&other| other == rule).count();
    assert_eq!((count(Rule::Propagate), count(Rule::Conflict), count(Rule::Resolve)), (6, 1, 6));

    for learning in [Learning::Closures, Learning::ShortCuts] {
        let rules = rules_for("P(0).  P(x) -> P(x + 1).  x >= 1000000 || P(x) -> false.", learning);
        assert!(rules.contains(&Rule::Learn) && rules.len() < 500);
    }
}
