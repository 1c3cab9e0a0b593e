//! The state `(M; N; U; B; k; D)`.
//!
//! Only the functions in `rules` change it, and each keeps it well-formed: the trail is consistent,
//! a reason was false but for its literal when it propagated, the conflict is false, and no clause
//! mentions a constant of B.

use std::sync::{Arc, Mutex};

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::atoms::{AtomId, Atoms, GroundLiteral};
use super::background::Background;
use super::cases::{Cases, Unknown, ground};
use super::closures::{ClosureId, Closures};
use super::conflict::Conflict;
use super::constants::{ConstId, ConstantKind, Constants};
use super::index::{Place, TrailIndex};
use super::lifted::abstracted;
use super::storage::{Flat, Persistent, Stack, Storage};
use super::trail::{Trail, TrailEntry};
use crate::arith::{Atom, Linear, Relation};
use crate::budget::{Budget, Exhausted};
use crate::logic::{Argument, Assignment, Clause, Literal, Node, Sort, Symbol, Term};
use crate::lra::Interval;
use crate::scl::monitor::{Note, Tally};
use crate::scl::shared::{ClauseId, Shared};

#[derive(Clone)]
pub(crate) struct State<S: Storage = Flat> {
    pub(in crate::scl) shared: Arc<Shared>,
    pub(in crate::scl) kind: ConstantKind,
    /// The parameters that are held at values.
    pub(in crate::scl) parameters: Arc<Assignment>,
    /// The others, each with its constant.
    pub(in crate::scl) symbolic: Arc<[(Term, ConstId)]>,
    /// N, and then the first-order clauses of U.
    pub(in crate::scl) clauses: S::Stack<ClauseId>,
    /// B.
    pub(in crate::scl) constants: Constants<S>,
    pub(in crate::scl) atoms: Atoms<S>,
    pub(in crate::scl) closures: Closures<S>,
    /// fgd(M) and k.
    pub(in crate::scl) trail: Trail<S>,
    /// Kept for a persistent state only.
    pub(in crate::scl) index: TrailIndex,
    /// Present unless the constants are pinned.
    pub(in crate::scl) background: Option<Background>,
    pub(in crate::scl) conflict: Option<Conflict>,
    /// By atom: how often it occurs in the conflict.
    pub(in crate::scl) occurrences: S::Stack<u32>,
    /// By position on level 0 of a flat trail: a closure with just that literal.
    pub(in crate::scl) units: Vec<ClosureId>,
    pub(in crate::scl) tally: Tally,
    /// All snapshots of a run share them.
    pub(super) cases: Arc<Mutex<FxHashMap<ClauseId, Cases>>>,
}

impl State<Persistent> {
    /// The initial state over an empty chain or over symbolic constants. The parameters without a value
    /// become constants, within a region; `None` if that is empty or not found.
    pub fn free(
        shared: &Arc<Shared>,
        kind: ConstantKind,
        values: &Assignment,
        region: &[Term],
        method: &str,
        budget: &Budget,
    ) -> Result<Option<Self>, Exhausted> {
        let terms = shared.terms();
        let prepared = |id| if kind == ConstantKind::Chain { abstracted(shared, id) } else { id };
        let mut state = State::new(shared, kind, values, method, shared.inputs().map(prepared).collect());
        let mut whole = Vec::new();
        let mut symbolic = Vec::new();
        for &parameter in shared.set.system.parameters.iter().filter(|parameter| !values.contains_key(parameter)) {
            let name = match terms.node(parameter) {
                Node::Apply(symbol, _) => terms.symbol(*symbol).name.clone(),
                _ => format!("p{}", symbolic.len() + 1),
            };
            let constant = state.constants.add_parameter(&name);
            symbolic.push((parameter, constant));
            if terms.is_integral(parameter) {
                whole.push(Atom::new(Linear::variable(Unknown::Constant(constant)), Relation::Whole));
            }
        }
        state.symbolic = symbolic.into();
        let root = Clause { sorts: Vec::new(), constraint: region.to_vec(), literals: Vec::new() };
        let mut background = Background::default();
        for case in state.compile(&root, budget)?.iter() {
            let literals = ground(case, &state.with_parameters(&[]), 0, &state.constants);
            if let Some(literals) = literals
                && background.try_push([literals, whole.clone()].concat(), Vec::new(), budget)?
            {
                state.background = Some(background);
                return Ok(state.open_root(&[], budget)?.then_some(state));
            }
        }
        Ok(None)
    }
}

impl<S: Storage> State<S> {
    /// The initial state over pinned constants: the values of finite sorts and the numerals in C.
    pub fn pinned(shared: &Arc<Shared>, parameters: &Assignment, method: &str) -> State<S> {
        State::new(shared, ConstantKind::Pinned, parameters, method, shared.inputs().collect())
    }

    fn new(shared: &Arc<Shared>, kind: ConstantKind, values: &Assignment, method: &str, given: Vec<ClauseId>) -> Self {
        let mut constants = Constants::default();
        let all = || given.iter().map(|&id| shared.clause(id));
        let size = all().flat_map(|clause| &clause.sorts).filter_map(|sort| sort.size()).max().unwrap_or(0);
        (0..size).for_each(|value| _ = constants.pin(&i64::from(value).into()));
        for argument in all().flat_map(|clause| &clause.literals).flat_map(|literal| &literal.arguments) {
            if let Argument::Value(value) = argument {
                constants.pin(value);
            }
        }
        let mut clauses = S::Stack::default();
        given.into_iter().for_each(|id| clauses.push(id));
        State {
            shared: shared.clone(),
            kind,
            parameters: Arc::new(values.clone()),
            symbolic: Arc::default(),
            clauses,
            constants,
            atoms: Atoms::default(),
            closures: Closures::default(),
            trail: Trail::default(),
            index: TrailIndex::default(),
            background: None,
            conflict: None,
            occurrences: S::Stack::default(),
            units: Vec::new(),
            tally: Tally::new(shared.monitor.clone(), method),
            cases: Arc::default(),
        }
    }

    /// Adds a line to the trace, if the run is traced.
    pub(in crate::scl) fn note(&self, note: Note, text: impl FnOnce() -> String) {
        self.tally.note(note, self.trail.len(), text);
    }

    /// Whether D is `Λ ‖ ⊥`.
    pub fn is_refuted(&self) -> bool {
        self.conflict.as_ref().is_some_and(|conflict| conflict.size == 0)
    }

    /// N and U.
    pub(in crate::scl) fn clause_ids(&self) -> impl Iterator<Item = ClauseId> + '_ {
        (0..self.clauses.len()).map(|position| self.clauses[position])
    }

    /// The first-order clauses of U.
    pub(in crate::scl) fn learned_ids(&self) -> impl Iterator<Item = ClauseId> + '_ {
        (self.shared.set.sources.len()..self.clauses.len()).map(|position| self.clauses[position])
    }

    /// Whether a constant of B may stand for a variable of the sort. That an unknown is whole is for the
    /// background to say.
    #[inline]
    pub(in crate::scl) fn may_ground(&self, constant: ConstId, sort: Sort) -> bool {
        let is_finite = sort.size().is_some();
        match self.constants.value(constant) {
            Some(value) => (self.kind != ConstantKind::Chain || is_finite) && Interval::of_sort(sort).holds(value),
            None => !is_finite && (self.kind != ConstantKind::Chain || self.constants.rank(constant).is_some()),
        }
    }

    /// The arguments of a literal, if `constant` knows each of its variables.
    pub(in crate::scl) fn arguments(
        &self,
        literal: &Literal,
        constant: impl Fn(u32) -> Option<ConstId>,
    ) -> Option<SmallVec<[ConstId; 8]>> {
        let ground = |argument: &Argument| match argument {
            Argument::Variable(variable) => constant(*variable),
            Argument::Value(value) => self.constants.pinned(value),
        };
        literal.arguments.iter().map(ground).collect()
    }

    pub(in crate::scl) fn intern(&mut self, predicate: Symbol, arguments: &[ConstId]) -> AtomId {
        let atom = self.atoms.intern(predicate, arguments);
        if atom.index() == self.occurrences.len() {
            self.trail.add_atom();
            self.occurrences.push(0);
        }
        atom
    }

    /// Cσ, literal by literal. Every numeral in C is pinned.
    pub(in crate::scl) fn ground_literals(
        &mut self,
        clause: &Clause,
        grounding: &[ConstId],
    ) -> SmallVec<[GroundLiteral; 8]> {
        let ground = |literal: &Literal| {
            let arguments = self.arguments(literal, |variable| Some(grounding[variable as usize]));
            self.intern(literal.predicate, &arguments.expect("numerals are pinned")).literal(literal.positive)
        };
        clause.literals.iter().map(ground).collect()
    }

    /// Its scope in the background, if there is one, is open already.
    #[inline]
    pub(in crate::scl) fn push(&mut self, literal: GroundLiteral, reason: Option<ClosureId>) {
        self.trail.push(TrailEntry { literal, reason });
        if S::IS_PERSISTENT {
            let (predicate, arguments) = self.atoms.get(literal.atom());
            let mut places: SmallVec<_> = [Place::Anywhere].into_iter().collect();
            for (position, &constant) in (0..).zip(arguments) {
                places.push(Place::Holding(position, constant));
                places.extend(self.constants.is_flexible(constant).then_some(Place::Flexible(position)));
            }
            self.index.push(predicate, literal.is_positive(), places);
        }
    }

    #[inline]
    pub(in crate::scl) fn pop(&mut self) {
        if self.trail.pop().is_some() && S::IS_PERSISTENT {
            self.index.pop();
            self.background.iter_mut().for_each(Background::pop);
        }
        self.units.truncate(self.trail.len());
    }

    pub(in crate::scl) fn return_to_level(&mut self, level: u32) {
        while self.trail.level() > level {
            self.pop();
        }
    }

    pub(in crate::scl) fn return_to_length(&mut self, length: usize) {
        while self.trail.len() > length {
            self.pop();
        }
    }
}
