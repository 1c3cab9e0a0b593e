//! Definition 8.14.18 of a regular run and Lemma 8.14.23 on what it learns, by trying every grounding.

use super::transitions::{constant_term, constraint_at, trail_formulas};
use crate::budget::Budget;
use crate::logic::{Argument, Clause, Sort, Symbol, Term, Terms};
use crate::scl::monitor::Rule;
use crate::scl::state::{ConstId, ConstantKind, State, Storage};
use crate::smt::Solver;
use crate::testing::tuples;

/// States with more constants have too many groundings, and are passed over.
const MAX_CONSTANTS: usize = 7;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Breach {
    ConflictPassedOver,
    UnreasonableDecision,
    FalsifyingDecision,
    LastLiteralNotResolved,
    SubsumedClauseLearned,
}

type GroundAtom = (Symbol, Vec<ConstId>);

/// An instance without a true literal, and with at most one that is undefined.
struct Tight {
    undefined: Option<(GroundAtom, bool)>,
    constraint: Term,
}

/// What was so in the last state.
#[derive(Default)]
pub(super) struct Regularity {
    had_false_instance: bool,
    had_urgent_propagation: bool,
    /// Conflict has been applied, and since then only Factorize.
    awaits_resolve: bool,
}

impl Regularity {
    pub fn judge<S: Storage>(&mut self, state: &State<S>, rule: Option<Rule>) -> Vec<Breach> {
        let (has_false_instance, has_urgent_propagation) = dangers(state);
        let extends = matches!(rule, Some(Rule::Propagate | Rule::Decide | Rule::Restart));
        let decides = rule == Some(Rule::Decide);
        let breaches = [
            (extends && self.had_false_instance, Breach::ConflictPassedOver),
            (decides && self.had_urgent_propagation, Breach::UnreasonableDecision),
            (decides && has_false_instance, Breach::FalsifyingDecision),
            (matches!(rule, Some(Rule::Skip | Rule::Backtrack)) && self.awaits_resolve, Breach::LastLiteralNotResolved),
            (rule == Some(Rule::Backtrack) && has_learned_a_subsumed_clause(state), Breach::SubsumedClauseLearned),
        ];
        self.had_false_instance = has_false_instance;
        self.had_urgent_propagation = has_urgent_propagation;
        self.awaits_resolve = rule == Some(Rule::Conflict) || (self.awaits_resolve && rule == Some(Rule::Factorize));
        breaches.into_iter().filter(|breach| breach.0).map(|breach| breach.1).collect()
    }
}

fn is_satisfiable(terms: &Terms, formulas: &[Term]) -> bool {
    Solver::new(terms, None).check(formulas, &Budget::unlimited()).unwrap()
}

/// Whether Conflict applies, and whether it would after some propagation.
fn dangers<S: Storage>(state: &State<S>) -> (bool, bool) {
    if state.conflict.is_some() || state.constants.len() > MAX_CONSTANTS {
        return (false, false);
    }
    let terms = state.shared.terms();
    let mut background = trail_formulas(state);
    let numbers: Vec<Term> = state.constants.ids().map(|id| constant_term(state, id)).collect();
    for (position, &later) in numbers.iter().enumerate().filter(|_| state.kind == ConstantKind::Symbolic) {
        background.extend(numbers[..position].iter().map(|&earlier| !terms.equal(earlier, later)));
    }
    let mut solver = Solver::new(terms, None);
    background.into_iter().for_each(|formula| solver.assert(formula));
    let mut fits = |constraints: &[Term]| solver.check(constraints, &Budget::unlimited()).unwrap();
    let mut tight: Vec<Tight> =
        state.clause_ids().flat_map(|id| tight_instances(state, state.shared.clause(id))).collect();
    tight.retain(|instance| instance.constraint != Term::FALSE && fits(&[instance.constraint]));
    let clashes = |a: &Tight, b: &Tight| match (&a.undefined, &b.undefined) {
        (Some((atom, true)), Some((other, false))) => atom == other,
        _ => false,
    };
    let is_urgent = tight.iter().any(|a| tight.iter().any(|b| clashes(a, b) && fits(&[a.constraint, b.constraint])));
    (tight.iter().any(|instance| instance.undefined.is_none()), is_urgent)
}

fn tight_instances<S: Storage>(state: &State<S>, clause: &Clause) -> Vec<Tight> {
    let terms = state.shared.terms();
    let domain = |&sort: &Sort| state.constants.ids().filter(|&constant| state.may_ground(constant, sort)).collect();
    let tight = |grounding: Vec<ConstId>| {
        let mut undefined = None;
        for literal in &clause.literals {
            let arguments = state.arguments(literal, |variable| Some(grounding[variable as usize]))?;
            let atom = state.atoms.find(literal.predicate, &arguments);
            let ground = ((literal.predicate, arguments.to_vec()), literal.positive);
            match atom.and_then(|atom| state.trail.value(atom.literal(literal.positive))) {
                Some(false) => {}
                None if *undefined.get_or_insert(ground.clone()) == ground => {}
                _ => return None,
            }
        }
        let images: Vec<Term> = grounding.iter().map(|&constant| constant_term(state, constant)).collect();
        Some(Tight { undefined, constraint: constraint_at(terms, clause, &images) })
    };
    tuples(clause.sorts.iter().map(domain)).into_iter().filter_map(tight).collect()
}

fn has_learned_a_subsumed_clause<S: Storage>(state: &State<S>) -> bool {
    let mut clauses: Vec<&Clause> = state.clause_ids().map(|id| state.shared.clause(id)).collect();
    let learned = clauses.pop().unwrap();
    clauses.into_iter().any(|earlier| subsumes(state.shared.terms(), earlier, learned))
}

/// Whether some map of the variables takes the literals into the other's, and the constraint to one that
/// the other's implies.
fn subsumes(terms: &Terms, general: &Clause, special: &Clause) -> bool {
    let mut targets: Vec<Argument> = (0..special.sorts.len() as u32).map(Argument::Variable).collect();
    let arguments = special.literals.iter().flat_map(|literal| &literal.arguments);
    targets.extend(arguments.filter(|argument| matches!(argument, Argument::Value(_))).cloned());
    if general.sorts.len() > MAX_CONSTANTS / 2 + 1 {
        return false;
    }
    tuples(general.sorts.iter().map(|_| targets.clone())).into_iter().any(|images| {
        let mut mapped = general.literals.iter().map(|literal| literal.renamed(|v| images[v as usize].clone()));
        let images: Vec<Term> = images.iter().map(|image| special.argument_term(terms, image)).collect();
        mapped.all(|literal| special.literals.contains(&literal))
            && !is_satisfiable(terms, &[&special.constraint[..], &[!constraint_at(terms, general, &images)]].concat())
    })
}
