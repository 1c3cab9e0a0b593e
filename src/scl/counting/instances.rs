//! The instances of N over some points, all at once, without the literals that units make false.
//!
//! Invariant: each clause here follows from its closure and the trail, which has no decision.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::arith::Rational;
use crate::budget::{Budget, Exhausted};
use crate::certificate::{Inference, StepId};
use crate::logic::{Assignment, Clause, GroundInstance, Term};
use crate::sat::{Lit, Proposition};
use crate::scl::run::{Grounder, WatchedClosures};
use crate::scl::state::{AtomId, ClosureId, GroundLiteral};
use crate::scl::{Growth, Halt, Job, Keep, State};

pub(super) struct GroundClauses {
    state: State,
    /// By proposition. They ascend by predicate and arguments, so that the order of N does not matter.
    atoms: Vec<AtomId>,
    /// Each is sorted, and has at least two literals, all over different atoms.
    pub clauses: BTreeMap<Vec<Lit>, ClosureId>,
}

impl GroundClauses {
    /// `None` if the units alone refute them, which any run finds too.
    pub fn over(points: Vec<Rational>, job: &Job) -> Result<Option<GroundClauses>, Halt> {
        let mut state: State = State::pinned(job.shared, &Assignment::new(), job.name);
        state.grow_if_new(&Growth::Pinned(points), Keep::Nothing, job.budget)?;
        let closures = ground(&mut state, job.budget)?;
        if !propagate_units(&mut state, &closures, job.budget)? {
            return Ok(None);
        }
        job.budget.spend(state.atoms.len() as u64)?;
        let mut atoms: Vec<AtomId> = (0..state.atoms.len()).map(AtomId::from_index).collect();
        atoms.sort_by_cached_key(|&atom| {
            let (predicate, arguments) = state.atoms.get(atom);
            (predicate, Vec::from_iter(arguments.iter().map(|&constant| state.constants.value(constant))))
        });
        let mut ranks = vec![0; atoms.len()];
        atoms.iter().enumerate().for_each(|(rank, atom)| ranks[atom.index()] = rank);
        let ranked =
            |literal: &GroundLiteral| Proposition::new(ranks[literal.atom().index()]).literal(literal.is_positive());
        let mut clauses = Vec::new();
        let mut occurs = vec![false; 2 * atoms.len()];
        for closure in closures {
            job.budget.spend(1)?;
            let literals = state.closures.literals(closure);
            if literals.iter().all(|&literal| state.trail.value(literal) != Some(true)) {
                let open = literals.iter().filter(|&&literal| state.trail.value(literal).is_none());
                let mut clause: Vec<Lit> = open.map(ranked).collect();
                clause.sort_unstable();
                clause.iter().for_each(|literal| occurs[literal.index()] = true);
                clauses.push((clause, closure));
            }
        }
        // A literal that nothing opposes may as well be true. Its groups would grow with the points to no end.
        clauses.retain(|(clause, _)| clause.iter().all(|&literal| occurs[(!literal).index()]));
        let clauses = clauses.into_iter().collect();
        Ok(Some(GroundClauses { state, atoms, clauses }))
    }

    pub fn propositions(&self) -> usize {
        self.atoms.len()
    }

    pub fn formula(&self, literal: Lit) -> Term {
        self.state.proof_literal(self.atoms[literal.proposition().index()].literal(!literal.is_negated()))
    }

    /// A step for each of these closures without its false literals, and the instances of N that they use.
    pub fn derive(
        &self,
        closures: &[ClosureId],
        budget: &Budget,
    ) -> Result<(FxHashMap<ClosureId, StepId>, Vec<GroundInstance>), Exhausted> {
        let (state, proof) = (&self.state, &*self.state.shared.log);
        let (mut steps, mut premises) = (FxHashMap::default(), Vec::new());
        let mut units: FxHashMap<GroundLiteral, StepId> = FxHashMap::default();
        for &closure in self.reasons_behind(closures).iter().chain(closures) {
            if steps.contains_key(&closure) {
                continue;
            }
            let literals = state.closures.literals(closure);
            budget.spend(2 * literals.len() as u64)?;
            let (gone, kept): (Vec<GroundLiteral>, Vec<_>) =
                literals.iter().partition(|&&literal| state.trail.value(literal) == Some(false));
            let mut step = state.log_instance(proof, closure);
            if !gone.is_empty() {
                let hints = gone.iter().map(|&literal| units[&!literal]).chain([step]).collect();
                let clause = Vec::from_iter(kept.iter().map(|&literal| state.proof_literal(literal)));
                step = proof.add(clause, Inference::Propagation(hints));
            }
            if let [unit] = kept[..] {
                units.insert(unit, step);
            }
            steps.insert(closure, step);
            premises.extend(state.antecedent(closure));
        }
        Ok((steps, state.shared.uses(premises)))
    }

    /// The closures that made literals of these false, directly or not, in the order of the trail.
    fn reasons_behind(&self, closures: &[ClosureId]) -> Vec<ClosureId> {
        let atoms = |closure: ClosureId| self.state.closures.literals(closure).iter().map(|literal| literal.atom());
        let mut needed: FxHashSet<AtomId> = closures.iter().copied().flat_map(atoms).collect();
        let mut reasons = Vec::new();
        for entry in (0..self.state.trail.len()).rev().filter_map(|position| self.state.trail.get(position)) {
            if let Some(reason) = entry.reason.filter(|_| needed.contains(&entry.literal.atom())) {
                needed.extend(atoms(reason));
                reasons.push(reason);
            }
        }
        reasons.reverse();
        reasons
    }
}

/// The instances whose negative atoms are all positive in some instance; the other atoms may as well be false.
fn ground(state: &mut State, budget: &Budget) -> Result<Vec<ClosureId>, Halt> {
    let (mut grounder, mut closures) = (Grounder::new(), Vec::new());
    for &clause in state.clauses.iter().filter(|&&clause| !is_recursive(state.shared.clause(clause))) {
        grounder.add_clause(state, clause);
    }
    grounder.refresh(state);
    grounder.ground(state, budget)?;
    while let Some((clause, grounding)) = grounder.found.pop() {
        budget.spend(1)?;
        let closure = state.closure(clause, &grounding)?;
        let literals = state.closures.literals(closure);
        if literals.windows(2).all(|pair| pair[0] != !pair[1]) {
            closures.push(closure);
            for literal in literals.iter().filter(|literal| literal.is_positive()) {
                grounder.meet(state, literal.atom(), budget)?;
            }
        }
    }
    Ok(closures)
}

/// Such a clause, like transitivity, has many instances and bounds no count.
fn is_recursive(clause: &Clause) -> bool {
    let mut heads = clause.literals.iter().filter(|literal| literal.positive);
    heads.any(|head| clause.body().any(|premise| premise.predicate == head.predicate))
}

/// Whether no closure becomes false.
fn propagate_units(state: &mut State, closures: &[ClosureId], budget: &Budget) -> Result<bool, Halt> {
    let mut watches = WatchedClosures::default();
    for &closure in closures {
        match *state.closures.literals(closure) {
            [] => return Ok(false),
            [unit] => match state.trail.value(unit) {
                Some(false) => return Ok(false),
                Some(true) => {}
                None => state.propagate(closure, budget)?,
            },
            _ => watches.attach(state, closure),
        }
    }
    Ok(watches.propagate(state, budget)?.is_none())
}
