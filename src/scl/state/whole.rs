//! The state `(M; N; U; B; k; D)`.
//!
//! Only the functions in `rules` change it, and each keeps it well-formed: the trail is consistent,
//! a reason was false but for its literal when it propagated, the conflict is false, and no clause
//! mentions a constant of B.

use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::atoms::{AtomId, Atoms, GroundLiteral};
use super::background::{Background, Witness};
use super::cases::{Cases, Unknown, cases_of, ground};
use super::closures::{ClosureId, Closures};
use super::conflict::Conflict;
use super::constants::{ConstId, ConstantKind, Constants};
use super::index::{Place, TrailIndex};
use super::lifted::abstracted;
use super::storage::{Flat, Persistent, Stack, Storage};
use super::trail::{Trail, TrailEntry};
use crate::arith::{Atom, Linear, Rational, Relation};
use crate::budget::{Budget, Exhausted};
use crate::logic::{Argument, Assignment, Clause, Literal, Node, Sort, Symbol, Term};
use crate::lra::{Guard, Interval};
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
    cases: Arc<Mutex<FxHashMap<ClauseId, Cases>>>,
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
    /// The scopes before those of the trail: the region of the parameters, and `adiff` of the given constants.
    const ROOT_SCOPES: usize = 2;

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

    /// Puts under an empty trail that the chain ascends and that these constants differ, if they can.
    pub(in crate::scl) fn open_root(&mut self, distinct: &[ConstId], budget: &Budget) -> Result<bool, Exhausted> {
        self.background.iter_mut().filter(|b| b.depth() == Self::ROOT_SCOPES).for_each(Background::pop);
        let constants = self.coming_into_use(distinct.iter().copied());
        let ascent = |pair: &[ConstId]| Atom::new(Linear::difference(pair[0], pair[1]), Relation::Lt);
        let chain = self.constants.chain().windows(2).map(|pair| ascent(pair).renamed(Unknown::Constant)).collect();
        self.background.as_mut().map_or(Ok(true), |background| background.try_push(chain, constants, budget))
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

    /// The constraint of a clause over its variables and then the symbolic parameters.
    pub(in crate::scl) fn guard(&self, clause: &Clause) -> Guard {
        let terms = self.shared.terms();
        let mut images =
            self.parameters.iter().map(|(parameter, value)| (*parameter, terms.number(value.clone()))).collect();
        let is_kept = |term: Term| !terms.has_constant(term) || self.symbolic.iter().any(|entry| entry.0 == term);
        let fixed = |&conjunct: &_| terms.rewrite(conjunct, &mut images, |term| is_kept(term).then_some(term));
        let leaves = terms.formals(&clause.sorts).into_iter().chain(self.symbolic.iter().map(|entry| entry.0));
        Guard::new(terms, &clause.constraint.iter().map(fixed).collect::<Vec<_>>(), leaves)
    }

    /// Whether Λσ is true. The constants are pinned.
    pub(in crate::scl) fn admits_values(&self, clause: &Clause, grounding: impl Iterator<Item = ConstId>) -> bool {
        let values: SmallVec<[Rational; 8]> =
            grounding.flat_map(|constant| self.constants.value(constant)).cloned().collect();
        clause.admits(self.shared.terms(), &values, |parameter| self.parameters[&parameter].clone())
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

    fn compile(&self, clause: &Clause, budget: &Budget) -> Result<Cases, Exhausted> {
        let first = clause.sorts.len() as u32;
        cases_of(&self.guard(clause), first..first + self.symbolic.len() as u32, budget)
    }

    /// The cases of a clause's constraint.
    pub(in crate::scl) fn cases(&self, id: ClauseId, budget: &Budget) -> Result<Cases, Exhausted> {
        let known = || self.cases.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(cases) = known().get(&id) {
            return Ok(cases.clone());
        }
        let cases = self.compile(self.shared.clause(id), budget)?;
        known().insert(id, cases.clone());
        Ok(cases)
    }

    /// A grounding for the variables of the cases, the auxiliary ones aside.
    pub(in crate::scl) fn with_parameters(&self, grounding: &[Option<ConstId>]) -> SmallVec<[Option<ConstId>; 16]> {
        grounding.iter().copied().chain(self.symbolic.iter().map(|entry| Some(entry.1))).collect()
    }

    /// Those of the constants that `adiff` does not cover yet. A chain covers all.
    fn coming_into_use(&self, constants: impl Iterator<Item = ConstId>) -> Vec<(ConstId, Linear<Unknown>)> {
        let Some(background) = self.background.as_ref().filter(|_| self.kind == ConstantKind::Symbolic) else {
            return Vec::new();
        };
        let mut new: SmallVec<[ConstId; 8]> = constants.filter(|&constant| !background.is_in_use(constant)).collect();
        new.sort_unstable();
        new.dedup();
        new.into_iter().map(|constant| (constant, self.constants.term(constant).renamed(Unknown::Constant))).collect()
    }

    fn numeric_arguments(&self, literal: Option<GroundLiteral>) -> Vec<(ConstId, Linear<Unknown>)> {
        let Some((predicate, arguments)) = literal.map(|literal| self.atoms.get(literal.atom())) else { return vec![] };
        let places = arguments.iter().zip(&self.shared.set.system.predicates[&predicate]);
        self.coming_into_use(places.filter(|(_, sort)| sort.size().is_none()).map(|(constant, _)| *constant))
    }

    /// Opens the scope of a literal that is to come, with Λσ if it has a reason, unless that is
    /// unsatisfiable. Of a constraint with disjunctions it takes the first case that fits.
    pub(in crate::scl) fn assume(
        &mut self,
        reason: Option<(ClauseId, &[ConstId])>,
        literal: Option<GroundLiteral>,
        budget: &Budget,
    ) -> Result<bool, Exhausted> {
        let constants = self.numeric_arguments(literal);
        let (cases, grounding) = match reason {
            Some((clause, grounding)) => (self.cases(clause, budget)?, grounding.iter().copied().map(Some).collect()),
            None => (Cases::from([Vec::new()]), SmallVec::<[_; 16]>::new()),
        };
        let grounding = self.with_parameters(&grounding);
        let Some(background) = &mut self.background else { return Ok(true) };
        for case in cases.iter() {
            budget.spend(1)?;
            if let Some(literals) = ground(case, &grounding, background.depth(), &self.constants)
                && background.try_push(literals, constants.clone(), budget)?
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether `adiff(B) ∧ bgd(M)` is satisfiable with the part of Λ that is grounded, and with the
    /// constants of a literal that is to come.
    pub(in crate::scl) fn admits(
        &mut self,
        clause: ClauseId,
        grounding: &[Option<ConstId>],
        literal: Option<GroundLiteral>,
        budget: &Budget,
    ) -> Result<bool, Exhausted> {
        let (cases, grounding) = (self.cases(clause, budget)?, self.with_parameters(grounding));
        let constants = self.numeric_arguments(literal);
        // Over pinned constants only auxiliary variables are unknown.
        let mut empty = Background::default();
        let background = self.background.as_mut().unwrap_or(&mut empty);
        for case in cases.iter() {
            budget.spend(1)?;
            if let Some(literals) = ground(case, &grounding, background.depth(), &self.constants)
                && background.admits(literals, &constants, budget)?
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether the constants of a literal can differ from those in use.
    pub(in crate::scl) fn admits_literal(
        &mut self,
        literal: GroundLiteral,
        budget: &Budget,
    ) -> Result<bool, Exhausted> {
        let constants = self.numeric_arguments(Some(literal));
        self.background.as_mut().map_or(Ok(true), |background| background.admits(Vec::new(), &constants, budget))
    }

    pub(in crate::scl) fn is_consistent_with(
        &mut self,
        literals: Vec<Atom<Unknown>>,
        budget: &Budget,
    ) -> Result<bool, Exhausted> {
        let background = self.background.as_mut().filter(|_| !literals.is_empty());
        background.map_or(Ok(true), |background| background.admits(literals, &[], budget))
    }

    /// Whether a background literal would narrow unknowns that the trail has already.
    pub(in crate::scl) fn is_guess(&self, literal: &Atom<Unknown>) -> bool {
        let narrows = |background: &Background| {
            literal.lhs.variables().all(|unknown| background.has(unknown)) && background.settles(literal) != Some(true)
        };
        literal.relation != Relation::Whole && self.background.as_ref().is_some_and(narrows)
    }

    /// The background literals after the foreground literal at a position.
    pub(in crate::scl) fn background_literals(&self, position: usize) -> &[Atom<Unknown>] {
        self.background.as_ref().map_or(&[], |background| background.literals(Self::ROOT_SCOPES + position))
    }

    /// Values of the unknowns under which the trail is consistent.
    pub(in crate::scl) fn witness(&self) -> Witness {
        self.background.as_ref().map(|background| background.witness.clone()).unwrap_or_default()
    }

    pub(in crate::scl) fn value_under(&self, witness: &Witness, constant: ConstId) -> Rational {
        let value = |unknown| witness.get(&Unknown::Constant(unknown)).cloned().unwrap_or_default();
        self.constants.value(constant).cloned().unwrap_or_else(|| self.constants.term(constant).evaluate(value))
    }

    pub(super) fn parameter_under(&self, witness: &Witness, parameter: Term) -> Rational {
        match self.symbolic.iter().find(|entry| entry.0 == parameter) {
            Some(&(_, constant)) => self.value_under(witness, constant),
            None => self.parameters[&parameter].clone(),
        }
    }

    /// The values of all parameters.
    pub(in crate::scl) fn parameters_under(&self, witness: &Witness) -> Assignment {
        let symbolic = self.symbolic.iter().map(|&(parameter, own)| (parameter, self.value_under(witness, own)));
        self.parameters.iter().map(|(parameter, value)| (*parameter, value.clone())).chain(symbolic).collect()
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
