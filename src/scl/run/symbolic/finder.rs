//! From matches to instances: the constants for their open variables, new unknowns included.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::join::{JoinGoal, Match, PartialGrounding, TrailJoin};
use super::solve::{Indeterminate, Solved, is_plausible};
use crate::arith::{Atom, Linear, Relation};
use crate::budget::{Budget, Exhausted};
use crate::logic::Symbol;
use crate::scl::Halt;
use crate::scl::run::regular::{Among, ConflictFinder, Grounded};
use crate::scl::shared::ClauseId;
use crate::scl::state::{ConstId, Persistent, SharedMap, State, Unknown};

/// What is known of N beforehand.
#[derive(Default)]
struct Triggers {
    /// The literals that a trail literal with this predicate and sign makes false.
    literals: FxHashMap<(Symbol, bool), Vec<(ClauseId, usize)>>,
    /// The constants that a constraint demands whatever the trail is: numbers, and sums of parameters.
    fixed: FxHashMap<ClauseId, PartialGrounding>,
}

/// What an unknown was made for: a clause, its case, the rest of the grounding, a variable, and which copy.
type Purpose = (ClauseId, usize, PartialGrounding, u32, usize);

#[derive(Clone)]
pub(super) struct Finder {
    triggers: Arc<Triggers>,
    /// A step that is taken again after Backtrack gets the unknowns that it had.
    unknowns: SharedMap<Purpose, ConstId>,
}

/// An instance, with the unknowns that have to be replaced in the derivations of its premises.
pub(super) struct Completion {
    pub instance: Grounded,
    pub replacements: Vec<(ConstId, Linear<ConstId>)>,
}

/// How a match is to be completed.
#[derive(Clone, Copy)]
pub(super) struct Manner {
    pub may_replace: bool,
    /// Each copy has unknowns of its own.
    pub copy: usize,
}

impl Finder {
    pub fn new(state: &mut State<Persistent>, budget: &Budget) -> Result<Finder, Exhausted> {
        let mut triggers = Triggers::default();
        for id in state.shared.clone().inputs() {
            for (position, literal) in state.shared.clause(id).literals.iter().enumerate() {
                triggers.literals.entry((literal.predicate, !literal.positive)).or_default().push((id, position));
            }
            triggers.fixed.insert(id, fixed_constants(state, id, budget)?);
        }
        Ok(Finder { triggers: Arc::new(triggers), unknowns: SharedMap::default() })
    }

    /// Those of Real and Int variables.
    pub fn fixed_constants(&self, state: &State<Persistent>) -> Vec<ConstId> {
        let of_clause = |id: ClauseId| {
            let typed = self.triggers.fixed[&id].iter().zip(&state.shared.clause(id).sorts);
            typed.filter(|(_, sort)| sort.size().is_none()).filter_map(|(constant, _)| *constant)
        };
        state.shared.inputs().flat_map(of_clause).collect()
    }

    /// The match of no literal yet.
    pub fn start(&self, state: &State<Persistent>, clause: ClauseId) -> Match {
        let unbound = || PartialGrounding::from_elem(None, state.shared.clause(clause).sorts.len());
        let grounding = self.triggers.fixed.get(&clause).cloned().unwrap_or_else(unbound);
        Match { clause, grounding, equations: Default::default(), premises: Default::default() }
    }

    /// The matches of clauses of N in which the trail literal at a position is the newest.
    pub fn matches_at(
        &self,
        state: &State<Persistent>,
        position: usize,
        goal: JoinGoal,
        budget: &Budget,
    ) -> Result<Vec<Match>, Exhausted> {
        let literal = state.trail.entry(position).literal;
        let key = (state.atoms.get(literal.atom()).0, literal.is_positive());
        let join = TrailJoin { state, goal, horizon: position + 1 };
        let mut found = Vec::new();
        for &(clause, own) in self.triggers.literals.get(&key).into_iter().flatten() {
            budget.spend(1)?;
            found.extend(join.matches(self.start(state, clause), Some((own, position)), budget)?);
        }
        Ok(found)
    }

    /// The completions of a match whose constraints are satisfiable with the trail, `adiff` aside.
    pub fn completions(
        &mut self,
        state: &mut State<Persistent>,
        matched: &Match,
        manner: Manner,
        budget: &Budget,
    ) -> Result<Vec<Completion>, Exhausted> {
        let shared = state.shared.clone();
        let sorts = &shared.clause(matched.clause).sorts;
        let mut found = Vec::new();
        for (number, case) in state.cases(matched.clause, budget)?.iter().enumerate() {
            let mut pending = vec![matched.grounding.clone()];
            while let Some(grounding) = pending.pop() {
                budget.spend(1 + case.len() as u64 / 4)?;
                if !is_plausible(state, case, &grounding) {
                    continue;
                }
                let open_finite =
                    (0..sorts.len()).find_map(|v| Some((v, sorts[v].size().filter(|_| grounding[v].is_none())?)));
                if let Some((variable, size)) = open_finite {
                    for value in (0..size).rev() {
                        pending.push(grounding.clone());
                        let last = pending.len() - 1;
                        pending[last][variable] = Some(state.constants.pin(&i64::from(value).into()));
                    }
                    continue;
                }
                budget.spend(case.len() as u64)?;
                let equations = manner.may_replace.then_some(&matched.equations[..]);
                if let Some(solved) = Solved::new(state, case, &grounding, equations) {
                    let purpose = |variable| (matched.clause, number, grounding.clone(), variable, manner.copy);
                    found.extend(self.realise(state, matched.clause, solved, purpose, budget)?);
                }
            }
        }
        Ok(found)
    }

    /// Names the constants of a solved case, unless it contradicts the trail.
    fn realise(
        &mut self,
        state: &mut State<Persistent>,
        clause: ClauseId,
        solved: Solved,
        purpose: impl Fn(u32) -> Purpose,
        budget: &Budget,
    ) -> Result<Option<Completion>, Exhausted> {
        let tentative = |slot: Indeterminate| match slot {
            Indeterminate::Known(constant) => Unknown::Constant(constant),
            Indeterminate::Open(variable) => Unknown::Auxiliary { scope: u32::MAX, variable },
        };
        let equation = |(unknown, image): &(ConstId, Linear<Indeterminate>)| {
            Atom::new(image.minus(&Linear::variable(Indeterminate::Known(*unknown))), Relation::Eq)
        };
        let literals = solved.atoms.iter().cloned().chain(solved.replacements.iter().map(equation));
        if !state.is_consistent_with(literals.map(|atom| atom.renamed(tentative)).collect(), budget)? {
            return Ok(None);
        }
        let mut named = |term: &Linear<Indeterminate>| {
            term.renamed(|slot| match slot {
                Indeterminate::Known(constant) => constant,
                Indeterminate::Open(variable) => {
                    *self.unknowns.entry(purpose(variable)).or_insert_with(|| state.constants.new_unknown())
                }
            })
        };
        let replacements = solved.replacements.iter().map(|(unknown, image)| (*unknown, named(image))).collect();
        let terms: Vec<Linear<ConstId>> = solved.images.iter().map(named).collect();
        let grounding = terms.iter().map(|term| state.constants.intern(term)).collect();
        Ok(Some(Completion { instance: Grounded { clause, grounding }, replacements }))
    }

    fn false_matches(&self, state: &State<Persistent>, among: Among, budget: &Budget) -> Result<Vec<Match>, Exhausted> {
        let join = TrailJoin { state, goal: JoinGoal::Conflict, horizon: state.trail.len() };
        let mut found = Vec::new();
        let Some(newest) = state.trail.last().filter(|_| among == Among::Newest) else {
            let skipped = if among == Among::Learned { state.shared.set.sources.len() } else { 0 };
            for clause in state.clause_ids().skip(skipped) {
                found.extend(join.matches(self.start(state, clause), None, budget)?);
            }
            return Ok(found);
        };
        let (position, predicate) = (state.trail.len() - 1, state.atoms.get(newest.literal.atom()).0);
        found = self.matches_at(state, position, JoinGoal::Conflict, budget)?;
        for clause in state.learned_ids() {
            for (own, literal) in state.shared.clause(clause).literals.iter().enumerate() {
                if literal.predicate == predicate && literal.positive != newest.literal.is_positive() {
                    found.extend(join.matches(self.start(state, clause), Some((own, position)), budget)?);
                }
            }
        }
        Ok(found)
    }
}

impl ConflictFinder for Finder {
    fn false_instance(
        &mut self,
        state: &mut State<Persistent>,
        among: Among,
        budget: &Budget,
    ) -> Result<Option<Grounded>, Halt> {
        for matched in self.false_matches(state, among, budget)? {
            for Completion { instance, .. } in
                self.completions(state, &matched, Manner { may_replace: false, copy: 0 }, budget)?
            {
                let grounding: PartialGrounding = instance.grounding.iter().copied().map(Some).collect();
                if state.admits(instance.clause, &grounding, None, budget)? {
                    return Ok(Some(instance));
                }
            }
        }
        Ok(None)
    }
}

/// For each variable the constant that every case gives it, where that has no unknown.
fn fixed_constants(
    state: &mut State<Persistent>,
    id: ClauseId,
    budget: &Budget,
) -> Result<PartialGrounding, Exhausted> {
    let unbound = PartialGrounding::from_elem(None, state.shared.clause(id).sorts.len());
    let cases = state.cases(id, budget)?;
    budget.spend(cases.iter().map(Vec::len).sum::<usize>() as u64)?;
    let solved: Vec<Solved> = cases.iter().filter_map(|case| Solved::new(state, case, &unbound, None)).collect();
    let fixed = |variable: usize| {
        let image = &solved.first()?.images[variable];
        let known = |slot: Indeterminate| if let Indeterminate::Known(constant) = slot { Some(constant) } else { None };
        let monomials: Option<Vec<_>> =
            image.monomials().iter().map(|(slot, c)| Some((known(*slot)?, c.clone()))).collect();
        let term = Linear::new(monomials?, image.constant.clone());
        solved.iter().all(|other| other.images[variable] == *image).then(|| state.constants.intern(&term))
    };
    Ok((0..unbound.len()).map(fixed).collect())
}
