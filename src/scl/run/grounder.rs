//! Finds clause instances over pinned constants, without enumerating Bⁿ.
//!
//! An instance can only become false once the atoms of its negative literals have been true. So each
//! atom, the first time that it is true, is joined through indexes with those before it. The variables
//! that remain range over the part of B that the constraint leaves them.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::arith::{Atom, Rational};
use crate::budget::{Budget, Exhausted};
use crate::logic::{Argument, Clause, Literal, Symbol};
use crate::lra::{Guard, Interval};
use crate::scl::state::{AtomId, ConstId};
use crate::scl::{ClauseId, State};

/// How often one clause may ask for missing values between two Grow steps.
const MAX_DEMANDS: u32 = 8;
/// The partial groundings that one join may visit at first.
const FIRST_EFFORT: usize = 1 << 16;

type Grounding = SmallVec<[Option<ConstId>; 8]>;

struct GroundingPlan {
    id: ClauseId,
    guard: Guard,
    /// The constraint's atoms over the clause's own variables.
    atoms: Vec<Atom<u32>>,
    /// Whether those are the whole constraint.
    is_exact: bool,
    /// The variables that no negative literal binds: first those of positive literals, up to `visible`.
    open: Vec<u32>,
    visible: usize,
    demands: u32,
}

#[derive(Default)]
struct Facts {
    known: FxHashSet<AtomId>,
    by_predicate: FxHashMap<Symbol, Vec<AtomId>>,
    by_argument: FxHashMap<(Symbol, usize, ConstId), Vec<AtomId>>,
}

#[derive(Default)]
pub(in crate::scl) struct Grounder {
    plans: Vec<GroundingPlan>,
    triggers: FxHashMap<Symbol, Vec<(usize, usize)>>,
    facts: Facts,
    /// B by value.
    sorted: Vec<(Rational, ConstId)>,
    /// The plans that are to be joined from scratch.
    stale: Vec<usize>,
    seen: FxHashSet<(ClauseId, Box<[ConstId]>)>,
    /// The partial groundings that one join may visit. It rises whenever it has cut one short.
    effort: usize,
    cut_short: FxHashSet<usize>,
    pub found: Vec<(ClauseId, Box<[ConstId]>)>,
    pub demanded: Vec<Rational>,
}

impl Grounder {
    pub fn new() -> Grounder {
        Grounder { effort: FIRST_EFFORT, ..Grounder::default() }
    }

    pub fn add_clause(&mut self, state: &State, id: ClauseId) {
        let clause = state.shared.clause(id);
        let guard = state.guard(clause);
        let Some(base) = &guard.base else { return };
        if clause.sorts.is_empty() {
            return self.offer(id, Box::default());
        }
        let is_own = |atom: &Atom<u32>| atom.lhs.variables().all(|variable| (variable as usize) < clause.sorts.len());
        let atoms = base.all_atoms().filter(is_own).collect();
        let occurs = |variable: u32, positive: bool| {
            clause
                .literals
                .iter()
                .any(|l| l.positive == positive && l.arguments.contains(&Argument::Variable(variable)))
        };
        let mut open: Vec<u32> = (0..clause.sorts.len() as u32).filter(|&variable| !occurs(variable, false)).collect();
        open.sort_by_cached_key(|&variable| !occurs(variable, true));
        let visible = open.partition_point(|&variable| occurs(variable, true));
        for (position, literal) in clause.literals.iter().enumerate().filter(|(_, literal)| !literal.positive) {
            self.triggers.entry(literal.predicate).or_default().push((self.plans.len(), position));
        }
        self.stale.push(self.plans.len());
        let is_exact = guard.is_conjunction() && guard.sorts.len() == clause.sorts.len();
        self.plans.push(GroundingPlan { id, guard, atoms, is_exact, open, visible, demands: 0 });
    }

    /// Reports an instance, unless it was reported before.
    pub fn offer(&mut self, clause: ClauseId, grounding: Box<[ConstId]>) {
        if self.seen.insert((clause, grounding.clone())) {
            self.found.push((clause, grounding));
        }
    }

    /// Takes note of a larger B, and says whether there is anything to look at again.
    pub fn refresh(&mut self, state: &State) -> bool {
        let has_grown = self.sorted.len() < state.constants.len();
        let new = state.constants.ids_from(self.sorted.len());
        self.sorted.extend(new.filter_map(|id| Some((state.constants.value(id)?.clone(), id))));
        self.sorted.sort();
        self.plans.iter_mut().for_each(|plan| plan.demands = 0);
        if !self.cut_short.is_empty() {
            self.effort += self.effort / 4;
        }
        let is_stale =
            |index: &usize| self.cut_short.contains(index) || (has_grown && !self.plans[*index].open.is_empty());
        self.stale.extend((0..self.plans.len()).filter(is_stale));
        self.stale.sort_unstable();
        self.stale.dedup();
        self.cut_short.clear();
        has_grown || !self.stale.is_empty()
    }

    /// Adds to `found` the instances that the true atoms of the trail make relevant.
    pub fn ground(&mut self, state: &State, budget: &Budget) -> Result<(), Exhausted> {
        for plan in std::mem::take(&mut self.stale) {
            let variables = state.shared.clause(self.plans[plan].id).sorts.len();
            self.join(state, plan, Grounding::from_elem(None, variables), budget)?;
        }
        budget.spend(state.trail.len() as u64 / 32)?;
        if self.plans.is_empty() {
            return Ok(());
        }
        for atom in state.trail.iter().filter(|entry| entry.literal.is_positive()).map(|entry| entry.literal.atom()) {
            self.meet(state, atom, budget)?;
        }
        Ok(())
    }

    /// Adds to `found` the instances that an atom makes relevant once it may be true.
    pub fn meet(&mut self, state: &State, atom: AtomId, budget: &Budget) -> Result<(), Exhausted> {
        if !self.facts.known.insert(atom) {
            return Ok(());
        }
        let (predicate, arguments) = state.atoms.get(atom);
        self.facts.by_predicate.entry(predicate).or_default().push(atom);
        for (position, &constant) in arguments.iter().enumerate() {
            self.facts.by_argument.entry((predicate, position, constant)).or_default().push(atom);
        }
        for (plan, position) in self.triggers.get(&predicate).cloned().unwrap_or_default() {
            let clause = state.shared.clause(self.plans[plan].id);
            let start = Grounding::from_elem(None, clause.sorts.len());
            if let Some(grounding) = matched(state, clause, &clause.literals[position], atom, &start) {
                self.join(state, plan, grounding, budget)?;
            }
        }
        Ok(())
    }

    fn join(&mut self, state: &State, index: usize, start: Grounding, budget: &Budget) -> Result<(), Exhausted> {
        let clause = state.shared.clause(self.plans[index].id);
        // Each partial grounding with the number of literals that are dealt with.
        let mut pending = vec![(start, 0)];
        for _ in 0..self.effort {
            let Some((grounding, done)) = pending.pop() else { return Ok(()) };
            budget.spend(1)?;
            let plan = &self.plans[index];
            if plan.atoms.iter().any(|atom| {
                atom.lhs.variables().all(|v| grounding[v as usize].is_some())
                    && !atom.holds(|v| value(state, &grounding, v))
            }) {
                continue;
            }
            if let Some(position) = (done..clause.literals.len()).find(|&position| !clause.literals[position].positive)
            {
                let literal = &clause.literals[position];
                if let Some(is_known) = self.facts.knows(state, literal, &grounding) {
                    pending.extend(is_known.then_some((grounding, position + 1)));
                    continue;
                }
                let matches = self.facts.candidates(state, literal, &grounding).iter().rev();
                pending.extend(
                    matches
                        .filter_map(|&atom| Some((matched(state, clause, literal, atom, &grounding)?, position + 1))),
                );
            } else if let Some(&variable) = plan.open.iter().find(|&&variable| grounding[variable as usize].is_none()) {
                let before = pending.len();
                pending.extend(self.admissible(state, plan, &grounding, variable).rev().map(|constant| {
                    let mut extended = Grounding::from_slice(&grounding);
                    extended[variable as usize] = Some(constant);
                    (extended, clause.literals.len())
                }));
                if pending.len() == before {
                    self.demand(state, index, &grounding, budget)?;
                }
            } else if plan.is_exact || state.admits_values(clause, grounding.iter().flatten().copied()) {
                // One witness is enough for the variables that are only in the constraint.
                let hidden = &plan.open[plan.visible..];
                let is_twin = |other: &Grounding| {
                    (0..).zip(&grounding).all(|(v, own)| hidden.contains(&v) || other[v as usize] == *own)
                };
                while !hidden.is_empty() && pending.pop_if(|other| is_twin(&other.0)).is_some() {}
                self.offer(plan.id, grounding.into_iter().flatten().collect());
            }
        }
        self.cut_short.insert(index);
        Ok(())
    }

    /// The constants that the atoms leave a variable, given the others that are bound.
    fn admissible<'a>(
        &'a self,
        state: &State,
        plan: &GroundingPlan,
        grounding: &Grounding,
        variable: u32,
    ) -> impl DoubleEndedIterator<Item = ConstId> + use<'a> {
        let mut interval = Interval::of_sort(plan.guard.sorts[variable as usize]);
        let is_last = |atom: &&Atom<u32>| {
            atom.lhs.variables().all(|other| other == variable || grounding[other as usize].is_some())
        };
        let is_possible = plan.atoms.iter().filter(is_last).all(|atom| {
            let Some(coefficient) = atom.lhs.coefficient(variable) else { return true };
            let rest = atom.lhs.evaluate(|other| value(state, grounding, other));
            Interval::solving(coefficient, &rest, atom.relation).is_none_or(|solutions| interval.meet(&solutions))
        });
        let start =
            self.sorted.partition_point(|entry| interval.lower.as_ref().is_some_and(|lower| entry.0 < lower.value));
        let end =
            self.sorted.partition_point(|entry| interval.upper.as_ref().is_none_or(|upper| entry.0 <= upper.value));
        let range = if is_possible { &self.sorted[start..end.max(start)] } else { &[] };
        range.iter().filter(move |entry| interval.holds(&entry.0)).map(|entry| entry.1)
    }

    /// Solves the constraint for the variables that B has no constants for.
    fn demand(&mut self, state: &State, index: usize, grounding: &Grounding, budget: &Budget) -> Result<(), Exhausted> {
        const STEPS: u64 = 10_000;
        let plan = &mut self.plans[index];
        let Some(mut cube) = plan.guard.base.clone().filter(|_| plan.demands < MAX_DEMANDS) else { return Ok(()) };
        let bound = (0..).zip(grounding).filter(|pair| pair.1.is_some());
        let (variables, values): (Vec<_>, Vec<_>) =
            bound.map(|(v, _)| (Argument::Variable(v), value(state, grounding, v))).unzip();
        if cube.fix(&variables, &values) {
            plan.demands += 1;
            let sample = budget.within(STEPS, || plan.guard.sample(cube, budget))?.flatten();
            self.demanded.extend(
                sample
                    .into_iter()
                    .flatten()
                    .take(grounding.len())
                    .filter(|value| state.constants.pinned(value).is_none()),
            );
        }
        Ok(())
    }
}

impl Facts {
    /// Whether the literal's atom is known; `None` unless all its arguments are constants.
    fn knows(&self, state: &State, literal: &Literal, grounding: &Grounding) -> Option<bool> {
        let mut constants = SmallVec::<[ConstId; 8]>::new();
        for argument in &literal.arguments {
            constants.push(constant_for(state, argument, grounding)?);
        }
        Some(state.atoms.find(literal.predicate, &constants).is_some_and(|atom| self.known.contains(&atom)))
    }

    /// The shortest list that has every known atom which the literal may match.
    fn candidates(&self, state: &State, literal: &Literal, grounding: &Grounding) -> &[AtomId] {
        let by_argument = literal.arguments.iter().enumerate().filter_map(|(position, argument)| {
            Some(self.by_argument.get(&(literal.predicate, position, constant_for(state, argument, grounding)?)))
        });
        let lists = by_argument.chain([self.by_predicate.get(&literal.predicate)]);
        lists.map(|list| list.map_or(&[][..], Vec::as_slice)).min_by_key(|list| list.len()).unwrap_or_default()
    }
}

fn constant_for(state: &State, argument: &Argument, grounding: &Grounding) -> Option<ConstId> {
    match argument {
        Argument::Variable(variable) => grounding[*variable as usize],
        Argument::Value(value) => state.constants.pinned(value),
    }
}

/// The value of a variable; zero if it is unbound.
fn value(state: &State, grounding: &Grounding, variable: u32) -> Rational {
    grounding[variable as usize].and_then(|constant| state.constants.value(constant)).cloned().unwrap_or_default()
}

/// The grounding extended so that the literal has this atom.
fn matched(
    state: &State,
    clause: &Clause,
    literal: &Literal,
    atom: AtomId,
    grounding: &Grounding,
) -> Option<Grounding> {
    // Unlike `clone`, this copies the bytes at once.
    let mut extended = Grounding::from_slice(grounding);
    let mut pairs = literal.arguments.iter().zip(state.atoms.get(atom).1);
    let fits = pairs.all(|(argument, &constant)| match argument {
        Argument::Value(value) => state.constants.value(constant) == Some(value),
        Argument::Variable(variable) => match extended[*variable as usize].replace(constant) {
            Some(bound) => bound == constant,
            None => state.may_ground(constant, clause.sorts[*variable as usize]),
        },
    });
    fits.then_some(extended)
}
