//! The components of a state as plain data.

use std::fmt;

use super::step::Constant;
use super::stepper::Stepper;
use crate::arith::Rational;
use crate::logic::{Argument, Clause, Literal};
use crate::scl::state::{ConstId, Origin};

/// A clause `Λ ‖ C`. It prints in the paper's notation.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ConstrainedClause {
    /// How many variables it has. They are numbered from 0, and printed as `x1, x2, …`.
    pub variables: usize,
    /// The conjuncts of Λ, in the clause language.
    pub constraint: Vec<String>,
    /// C.
    pub literals: Vec<ClauseLiteral>,
    text: String,
}

/// A literal of a clause.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ClauseLiteral {
    /// False for a negated atom.
    pub holds: bool,
    /// Its name.
    pub predicate: String,
    /// In their order.
    pub arguments: Vec<ClauseArgument>,
}

/// An argument of a literal in a clause.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ClauseArgument {
    /// By its number.
    Variable(usize),
    /// A number; a value of a finite sort is its position in the sort.
    Value(Rational),
}

/// A clause with a constant for each of its variables.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Closure {
    /// It is of N or U, or on its way to U.
    pub clause: ConstrainedClause,
    /// By variable.
    pub grounding: Vec<Constant>,
}

/// A foreground literal of the trail.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TrailLiteral {
    /// False for a negated atom.
    pub holds: bool,
    /// Its name.
    pub predicate: String,
    /// In their order.
    pub arguments: Vec<Constant>,
    /// The number of decisions up to here.
    pub level: usize,
    /// What propagated it; `None` for a decision.
    pub reason: Option<Closure>,
    /// The background literals that came with it, in the clause language.
    pub background: Vec<String>,
}

impl fmt::Display for ConstrainedClause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl Stepper {
    /// M in the paper's notation: each foreground literal with the background literals after it.
    pub fn trail(&self) -> Vec<String> {
        (0..self.state.trail.len()).map(|position| self.state.show_entry(position)).collect()
    }

    /// M as data.
    pub fn trail_literals(&self) -> Vec<TrailLiteral> {
        let state = &self.state;
        let literal = |position: usize| {
            let entry = state.trail.entry(position);
            let (predicate, arguments) = state.atoms.get(entry.literal.atom());
            let reason = entry.reason.and_then(|reason| match state.closures.origin(reason) {
                Origin::Instance { clause, grounding } => {
                    Some(self.closure_of(state.shared.clause(*clause), grounding))
                }
                Origin::Resolvent(_) => None,
            });
            TrailLiteral {
                holds: entry.literal.is_positive(),
                predicate: state.shared.terms().symbol(predicate).name.clone(),
                arguments: arguments.iter().copied().map(Constant).collect(),
                level: state.trail.place(entry.literal.atom()).level as usize,
                reason,
                background: state
                    .background_literals(position)
                    .iter()
                    .map(|atom| state.show_background(atom))
                    .collect(),
            }
        };
        (0..state.trail.len()).map(literal).collect()
    }

    /// N, and then U, in the paper's notation.
    pub fn clauses(&self) -> Vec<String> {
        self.state.clause_ids().map(|id| self.state.show_clause(self.state.shared.clause(id))).collect()
    }

    /// N as data.
    pub fn input_clauses(&self) -> Vec<ConstrainedClause> {
        let given = self.state.clause_ids().take(self.state.shared.set.sources.len());
        given.map(|id| self.clause_of(self.state.shared.clause(id))).collect()
    }

    /// U as data. Its positions follow those of N.
    pub fn learned_clauses(&self) -> Vec<ConstrainedClause> {
        self.state.learned_ids().map(|id| self.clause_of(self.state.shared.clause(id))).collect()
    }

    /// B: the chain of free constants in its order, and then the others in the order of their coming.
    pub fn constants(&self) -> Vec<Constant> {
        let constants = &self.state.constants;
        let others = constants.ids().filter(|&id| constants.rank(id).is_none());
        constants.chain().iter().copied().chain(others).map(Constant).collect()
    }

    /// The letter or value by which a constant is printed, if it is one of B.
    pub fn name(&self, constant: Constant) -> Option<String> {
        self.state.constants.contains(constant.0).then(|| self.state.constants.name(constant.0))
    }

    /// The value of a pinned constant of B.
    pub fn value(&self, constant: Constant) -> Option<Rational> {
        self.state.constants.contains(constant.0).then(|| self.state.constants.value(constant.0).cloned())?
    }

    /// k.
    pub fn level(&self) -> usize {
        self.state.trail.level() as usize
    }

    /// D in the paper's notation, unless it is ⊤.
    pub fn conflict_closure(&self) -> Option<String> {
        self.state.conflict.as_ref().map(|_| self.state.show_conflict())
    }

    /// D as data, unless it is ⊤.
    pub fn false_closure(&self) -> Option<Closure> {
        let lifted = self.state.conflict.as_ref()?.lifted.as_ref()?;
        Some(self.closure_of(&lifted.clause, &lifted.grounding))
    }

    fn closure_of(&self, clause: &Clause, grounding: &[ConstId]) -> Closure {
        Closure { clause: self.clause_of(clause), grounding: grounding.iter().copied().map(Constant).collect() }
    }

    fn clause_of(&self, clause: &Clause) -> ConstrainedClause {
        let argument = |argument: &Argument| match argument {
            Argument::Variable(variable) => ClauseArgument::Variable(*variable as usize),
            Argument::Value(value) => ClauseArgument::Value(value.clone()),
        };
        let literal = |literal: &Literal| ClauseLiteral {
            holds: literal.positive,
            predicate: self.state.shared.terms().symbol(literal.predicate).name.clone(),
            arguments: literal.arguments.iter().map(argument).collect(),
        };
        ConstrainedClause {
            variables: clause.sorts.len(),
            constraint: self.state.show_conjuncts(clause),
            literals: clause.literals.iter().map(literal).collect(),
            text: self.state.show_clause(clause),
        }
    }
}
