//! What the rules ask of `adiff(B) ∧ bgd(M)`: whether it stays satisfiable with more, and under which values.
//!
//! Invariant: a background has the root scopes, and then one scope for each literal of the trail.

use smallvec::SmallVec;

use super::atoms::GroundLiteral;
use super::background::{Background, Witness};
use super::cases::{Cases, Unknown, ground};
use super::constants::{ConstId, ConstantKind};
use super::storage::Storage;
use super::whole::State;
use crate::arith::{Atom, Linear, Rational, Relation};
use crate::budget::{Budget, Exhausted};
use crate::logic::{Assignment, Term};
use crate::scl::shared::ClauseId;

impl<S: Storage> State<S> {
    /// The scopes before those of the trail: the region of the parameters, and `adiff` of the given constants.
    const ROOT_SCOPES: usize = 2;

    /// Puts under an empty trail that the chain ascends and that these constants differ, if they can.
    pub(in crate::scl) fn open_root(&mut self, distinct: &[ConstId], budget: &Budget) -> Result<bool, Exhausted> {
        self.background.iter_mut().filter(|b| b.depth() == Self::ROOT_SCOPES).for_each(Background::pop);
        let constants = self.coming_into_use(distinct.iter().copied());
        let ascent = |pair: &[ConstId]| Atom::new(Linear::difference(pair[0], pair[1]), Relation::Lt);
        let chain = self.constants.chain().windows(2).map(|pair| ascent(pair).renamed(Unknown::Constant)).collect();
        self.background.as_mut().map_or(Ok(true), |background| background.try_push(chain, constants, budget))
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
}
