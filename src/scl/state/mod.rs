//! The state `(M; N; U; B; k; D)`.
//!
//! Only the functions in `rules` change it, and each keeps it well-formed: the trail is consistent,
//! a reason was false but for its literal when it propagated, the conflict is false, and no clause
//! mentions a constant of B.

mod atoms;
mod background;
mod closures;
mod constants;
mod trail;

use std::sync::Arc;

use smallvec::SmallVec;

pub(crate) use atoms::{AtomId, Atoms, GroundLiteral};
pub(crate) use background::{Background, Cases, Unknown};
pub(crate) use closures::{Chain, ClosureId, Closures, Origin};
pub(crate) use constants::{ConstId, Constants};
pub(crate) use trail::{Entry, Trail};

use super::lift::{Lifted, abstracted};
use super::monitor::{Note, Tally};
use super::{ClauseId, Shared};
use crate::arith::{Atom, Rational};
use crate::budget::{Budget, Exhausted};
use crate::logic::{Argument, Assignment, Clause, Literal, Sort};
use crate::lra::{Guard, Interval};

/// D, when it is not ⊤.
pub(super) struct Conflict {
    /// Those with an entry in `State::occurrences` are in the clause; some may be listed twice.
    pub literals: Vec<GroundLiteral>,
    /// One entry for each further occurrence of a literal.
    pub repeats: Vec<GroundLiteral>,
    /// How many distinct literals there are, and how many of level k.
    pub size: usize,
    pub at_top: usize,
    pub chain: Chain,
    /// The first-order closure, if the state keeps it up to date.
    pub lifted: Option<Lifted>,
    /// With free constants, values of B under which the trail and Λσ hold.
    pub witness: Vec<Rational>,
}

pub(crate) struct State {
    pub(super) shared: Arc<Shared>,
    /// The values at which the parameters are held.
    pub(super) parameters: Assignment,
    /// N, and then the first-order clauses of U.
    pub(super) clauses: Vec<ClauseId>,
    /// B.
    pub(super) constants: Constants,
    pub(super) atoms: Atoms,
    pub(super) closures: Closures,
    /// fgd(M) and k.
    pub(super) trail: Trail,
    /// Present exactly if the constants are free.
    pub(super) background: Option<Background>,
    pub(super) conflict: Option<Conflict>,
    /// By atom: how often it occurs in the conflict.
    pub(super) occurrences: Vec<u32>,
    /// By position on level 0: a closure with just that literal.
    pub(super) units: Vec<ClosureId>,
    /// Whether Resolve and Factorize work on the first-order clause at once.
    pub(super) is_eager: bool,
    pub(super) tally: Tally,
}

impl State {
    /// The initial state over pinned constants: the values of finite sorts and the numerals in C.
    pub fn pinned(shared: &Arc<Shared>, parameters: &Assignment, method: &str) -> State {
        State::new(shared, parameters, method, shared.inputs().collect())
    }

    /// The initial state over free constants, of which there are none yet.
    pub fn free(shared: &Arc<Shared>, parameters: &Assignment, method: &str) -> State {
        let mut state =
            State::new(shared, parameters, method, shared.inputs().map(|id| abstracted(shared, id)).collect());
        (state.background, state.is_eager) = (Some(Background::default()), true);
        state
    }

    fn new(shared: &Arc<Shared>, parameters: &Assignment, method: &str, clauses: Vec<ClauseId>) -> State {
        let mut constants = Constants::default();
        let all = || clauses.iter().map(|&id| shared.clause(id));
        let size = all().flat_map(|clause| &clause.sorts).filter_map(|sort| sort.size()).max().unwrap_or(0);
        (0..size).for_each(|value| _ = constants.pin(&i64::from(value).into()));
        for argument in all().flat_map(|clause| &clause.literals).flat_map(|literal| &literal.arguments) {
            if let Argument::Value(value) = argument {
                constants.pin(value);
            }
        }
        State {
            shared: shared.clone(),
            parameters: parameters.clone(),
            clauses,
            constants,
            atoms: Atoms::default(),
            closures: Closures::default(),
            trail: Trail::default(),
            background: None,
            conflict: None,
            occurrences: Vec::new(),
            units: Vec::new(),
            is_eager: false,
            tally: Tally::new(shared.monitor.clone(), method),
        }
    }

    /// Adds a line to the trace, if the run is traced.
    pub(super) fn note(&self, note: Note, text: impl FnOnce() -> String) {
        self.tally.note(note, self.trail.entries().len(), text);
    }

    /// Whether D is `Λ ‖ ⊥`.
    pub fn is_refuted(&self) -> bool {
        self.conflict.as_ref().is_some_and(|conflict| conflict.size == 0)
    }

    /// Whether a constant may stand for a variable of the sort. That a free one is whole is for the
    /// simplex to say.
    pub(super) fn may_ground(&self, constant: ConstId, sort: Sort) -> bool {
        match self.constants.value(constant) {
            Some(value) => (self.background.is_none() || sort.size().is_some()) && Interval::of_sort(sort).holds(value),
            None => sort.size().is_none(),
        }
    }

    /// The constraint of a clause, with the parameters at their values.
    pub(super) fn guard(&self, clause: &Clause) -> Guard {
        let terms = self.shared.terms();
        let mut images =
            self.parameters.iter().map(|(parameter, value)| (*parameter, terms.number(value.clone()))).collect();
        let fixed =
            |&conjunct: &_| terms.rewrite(conjunct, &mut images, |term| (!terms.has_constant(term)).then_some(term));
        Guard::new(terms, &clause.constraint.iter().map(fixed).collect::<Vec<_>>(), terms.formals(&clause.sorts))
    }

    /// Whether Λσ is true. The constants are pinned.
    pub(super) fn admits_values(&self, clause: &Clause, grounding: impl Iterator<Item = ConstId>) -> bool {
        let values: SmallVec<[Rational; 8]> =
            grounding.flat_map(|constant| self.constants.value(constant)).cloned().collect();
        clause.admits(self.shared.terms(), &values, |parameter| self.parameters[&parameter].clone())
    }

    /// The arguments of a literal, if `constant` knows each of its variables.
    pub(super) fn arguments(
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

    pub(super) fn intern(&mut self, predicate: crate::logic::Symbol, arguments: &[ConstId]) -> AtomId {
        let atom = self.atoms.intern(predicate, arguments);
        self.trail.make_room(self.atoms.len());
        self.occurrences.resize(self.atoms.len(), 0);
        atom
    }

    /// Cσ, literal by literal. Every numeral in C is pinned.
    pub(super) fn ground_literals(&mut self, clause: &Clause, grounding: &[ConstId]) -> SmallVec<[GroundLiteral; 8]> {
        let ground = |literal: &Literal| {
            let arguments = self.arguments(literal, |variable| Some(grounding[variable as usize]));
            self.intern(literal.predicate, &arguments.expect("numerals are pinned")).literal(literal.positive)
        };
        clause.literals.iter().map(ground).collect()
    }

    /// The cases of a clause's constraint. The constants are free.
    pub(super) fn cases(&mut self, clause: ClauseId, budget: &Budget) -> Result<Cases, Exhausted> {
        let mut background = self.background.take().expect("the constants are free");
        let cases = background.cases(clause, || self.guard(self.shared.clause(clause)), budget);
        self.background = Some(background);
        cases
    }

    /// Adds Λσ to the simplex in a new scope, unless that is unsatisfiable. The constants are free.
    pub(super) fn assume(
        &mut self,
        clause: ClauseId,
        grounding: &[Option<ConstId>],
        budget: &Budget,
    ) -> Result<bool, Exhausted> {
        let cases = self.cases(clause, budget)?;
        let Some(background) = &mut self.background else { return Ok(true) };
        for case in cases.iter() {
            budget.spend(1)?;
            if let Some(literals) = background.ground(case, grounding, &self.constants)
                && background.try_push(literals, budget)?
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether `adiff(B) ∧ bgd(M)` is satisfiable with the part of Λ that is grounded. The constants are free.
    pub(super) fn admits(
        &mut self,
        clause: ClauseId,
        grounding: &[Option<ConstId>],
        budget: &Budget,
    ) -> Result<bool, Exhausted> {
        let admitted = self.assume(clause, grounding, budget)?;
        if let Some(background) = self.background.as_mut().filter(|_| admitted) {
            background.pop();
        }
        Ok(admitted)
    }

    /// The background literals after the foreground literal at a position.
    pub(super) fn background_literals(&self, position: usize) -> &[Atom<Unknown>] {
        self.background.as_ref().map_or(&[], |background| background.literals(position))
    }

    /// A value for each constant, by index, under which the trail is consistent.
    pub(super) fn model(&mut self, budget: &Budget) -> Result<Vec<Rational>, Exhausted> {
        match &mut self.background {
            Some(background) => background.model(&self.constants, budget),
            None => Ok(self.constants.ids().flat_map(|id| self.constants.value(id)).cloned().collect()),
        }
    }

    /// Its scope in the simplex, if there is one, is open already.
    #[inline]
    pub(super) fn push(&mut self, literal: GroundLiteral, reason: Option<ClosureId>) {
        self.trail.push(Entry { literal, reason });
    }

    #[inline]
    pub(super) fn pop(&mut self) {
        if self.trail.pop().is_some()
            && let Some(background) = &mut self.background
        {
            background.pop();
        }
        self.units.truncate(self.trail.entries().len());
    }

    pub(super) fn return_to_level(&mut self, level: u32) {
        while self.trail.level() > level {
            self.pop();
        }
    }
}
