//! A series of problems that share their first assertions, as those of a script with `push` and `pop`.
//!
//! The ground engine keeps one solver for the whole series. For clause sets, the last model is tried
//! before anything is solved. Either way the answer is one that the problem could get by itself.

use std::sync::Arc;

use rustc_hash::FxHashSet;
use self_cell::self_cell;

use super::engine::{decide, suits_ground_engine};
use super::ground;
use super::types::{Answer, Decided, Engine, Settings};
use crate::arith::Rational;
use crate::budget::{Budget, Exhausted};
use crate::certificate::{Interpretation, Proof};
use crate::logic::{Evaluator, Node, Problem, Sort, Term, Terms};
use crate::quantifiers::Dialogue;

/// With uninterpreted sorts, a question that takes more steps than this is solved by itself, which can
/// use its symmetries.
const STEPS_BEFORE_SOLVING_ALONE: u64 = 200_000;

self_cell!(
    struct OwnedDialogue {
        owner: (Arc<Terms>, Arc<Proof>),
        #[not_covariant]
        dependent: Dialogue,
    }
);

/// A model of a clause set, with what it is known to satisfy.
struct LastModel {
    terms: Arc<Terms>,
    sorts: Vec<Sort>,
    formulas: FxHashSet<Term>,
    model: Interpretation,
    fragment: Option<String>,
}

#[derive(Default)]
pub(crate) struct Series {
    dialogue: Option<OwnedDialogue>,
    last_model: Option<LastModel>,
    has_begun: bool,
    /// The last answer came with an empty model in place of the dialogue's.
    is_model_withheld: bool,
}

impl Series {
    /// Decides the next problem, whose first `lasting` assertions are likely to be in all later ones.
    /// Unless `wants_model`, the model of a `Sat` may be empty; `withheld_model` then gives the real one.
    pub fn decide(
        &mut self,
        problem: &Problem,
        lasting: usize,
        wants_model: bool,
        settings: &Settings,
        budget: &Budget,
    ) -> Decided {
        self.is_model_withheld = false;
        // Most scripts ask once, and one problem by itself can be simplified further.
        let is_alone = !std::mem::replace(&mut self.has_begun, true) && lasting == problem.assertions.len();
        let is_default = settings.engine == Engine::Auto && settings.grow.is_auto() && !settings.least;
        let is_ground = suits_ground_engine(problem);
        let may_converse = (is_default || settings.engine == Engine::Cdcl) && settings.seed == 0;
        if !is_alone && may_converse && is_ground && !ground::has_quantified_index(problem) {
            let answer = self.converse(problem, lasting, wants_model, settings, budget);
            if let Some(answer) = answer.unwrap_or_else(|exhausted| Some(Answer::Unknown(exhausted.into()))) {
                return Decided { answer, engine: "cdcl", method: None, fragment: None };
            }
        }
        if !is_default || is_ground {
            return decide(problem, settings, budget);
        }
        if let Some(last) = self.last_model.as_ref().filter(|last| last.satisfies(problem)) {
            let answer = Answer::Sat(last.model.clone());
            return Decided { answer, engine: "scl", method: None, fragment: last.fragment.clone() };
        }
        let decided = decide(problem, settings, budget);
        if let Answer::Sat(model) = &decided.answer {
            self.last_model = Some(LastModel {
                terms: problem.terms.clone(),
                sorts: problem.sorts.clone(),
                formulas: problem.assertions.iter().map(|assertion| assertion.formula).collect(),
                model: model.clone(),
                fragment: decided.fragment.clone(),
            });
        }
        decided
    }

    /// `None` if the problem is better solved by itself.
    fn converse(
        &mut self,
        problem: &Problem,
        lasting: usize,
        wants_model: bool,
        settings: &Settings,
        budget: &Budget,
    ) -> Result<Option<Answer>, Exhausted> {
        let formulas: Vec<Term> = problem.assertions.iter().map(|assertion| assertion.formula).collect();
        let (lasting, assumed) = formulas.split_at(lasting);
        self.dialogue.take_if(|owned| {
            !owned.with_dependent(|(terms, _), dialogue| Arc::ptr_eq(terms, &problem.terms) && dialogue.suits(lasting))
        });
        let owned = self.dialogue.get_or_insert_with(|| {
            OwnedDialogue::new((problem.terms.clone(), Arc::default()), |(terms, proof)| Dialogue::new(terms, proof))
        });
        let may_be_symmetric = problem.has_opaque_sort();
        let allowance = if may_be_symmetric { STEPS_BEFORE_SOLVING_ALONE } else { u64::MAX };
        let ask = || owned.with_dependent_mut(|_, dialogue| dialogue.ask(lasting, assumed, budget));
        Ok(budget.within(allowance, ask)?.map(|refutation| match refutation {
            Some(root) => ground::refuted(problem, Some((owned.borrow_owner().1.clone(), root)), settings),
            None if wants_model => Answer::Sat(owned.with_dependent(|_, dialogue| dialogue.interpretation(problem))),
            None => {
                self.is_model_withheld = true;
                Answer::Sat(Interpretation::default())
            }
        }))
    }

    /// The model that the last answer left out, once.
    pub fn withheld_model(&mut self, problem: &Problem) -> Option<Interpretation> {
        let owned = self.dialogue.as_ref().filter(|_| std::mem::take(&mut self.is_model_withheld))?;
        Some(owned.with_dependent(|_, dialogue| dialogue.interpretation(problem)))
    }
}

impl LastModel {
    /// Whether each assertion is an old one, or has no quantifier and is true.
    fn satisfies(&self, problem: &Problem) -> bool {
        let terms = &*problem.terms;
        let mut evaluator = Evaluator::new(terms, |leaf, point: &[Rational]| match terms.node(leaf) {
            Node::Apply(symbol, _) => self.model.value(terms, *symbol, point),
            _ => Rational::ZERO,
        });
        let mut holds =
            |formula| self.formulas.contains(&formula) || (!terms.has_quantifier(formula) && evaluator.holds(formula));
        Arc::ptr_eq(&self.terms, &problem.terms)
            && self.sorts == problem.sorts
            && problem.assertions.iter().all(|assertion| holds(assertion.formula))
    }
}
