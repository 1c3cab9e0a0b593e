//! The state in the paper's notation, for traces.

use super::state::{ClosureId, ConstId, ConstantKind, GroundLiteral, Origin, Storage, Unknown};
use super::{Shared, State};
use crate::arith::{Atom, Rational};
use crate::clausify::ClauseSet;
use crate::logic::{Clause, GroundInstance, Node, Sort, Symbol};
use crate::print;
use crate::read::Format;

fn variable_name(index: usize) -> String {
    format!("x{}", index + 1)
}

fn show_value(set: &ClauseSet, value: &Rational, sort: Sort) -> String {
    let terms = &*set.system.terms;
    match terms.node(set.proof_value(value, sort)) {
        Node::Apply(symbol, arguments) if arguments.is_empty() => terms.symbol(*symbol).name.clone(),
        _ => print::value(terms, value, sort, Format::Scl),
    }
}

/// A clause of N in the user's names, with the values of its variables.
pub(super) fn show_instance(set: &ClauseSet, instance: &GroundInstance) -> String {
    let clause = &set.system.clauses[instance.clause];
    let given = &set.sources[instance.clause].names;
    let is_taken = |name: &String| given.iter().flatten().any(|other| other == name);
    let mut spare = (0..).map(variable_name).filter(|name| !is_taken(name));
    let names: Vec<String> = given.iter().filter_map(|name| name.clone().or_else(|| spare.next())).collect();
    let binding = |(name, (value, &sort)): (&String, _)| format!("{name} = {}", show_value(set, value, sort));
    let bindings: Vec<String> = names.iter().zip(instance.values.iter().zip(&clause.sorts)).map(binding).collect();
    let place = if bindings.is_empty() { String::new() } else { format!(" at {}", bindings.join(", ")) };
    format!("{}{place}", print::clause(&set.system.terms, clause, &names))
}

impl Shared {
    /// A value by the name that the user knows it by.
    pub fn show_value(&self, value: &Rational, sort: Sort) -> String {
        show_value(&self.set, value, sort)
    }

    pub fn show_atom(&self, predicate: Symbol, arguments: impl Iterator<Item = String>) -> String {
        let (name, arguments) = (&self.terms().symbol(predicate).name, arguments.collect::<Vec<_>>());
        if arguments.is_empty() { name.clone() } else { format!("{name}({})", arguments.join(", ")) }
    }
}

impl<S: Storage> State<S> {
    pub(super) fn show_constant(&self, constant: ConstId, sort: Sort) -> String {
        match self.constants.value(constant) {
            Some(value) => self.shared.show_value(value, sort),
            None => self.constants.name(constant),
        }
    }

    pub(super) fn show_literal(&self, literal: GroundLiteral) -> String {
        let (predicate, arguments) = self.atoms.get(literal.atom());
        let sorts = &self.shared.set.system.predicates[&predicate];
        let arguments = arguments.iter().zip(sorts).map(|(&constant, &sort)| self.show_constant(constant, sort));
        format!("{}{}", if literal.is_positive() { "" } else { "¬" }, self.shared.show_atom(predicate, arguments))
    }

    pub(super) fn show_clause(&self, clause: &Clause) -> String {
        print::clause(self.shared.terms(), clause, &(0..clause.sorts.len()).map(variable_name).collect::<Vec<_>>())
    }

    pub(super) fn show_conjuncts(&self, clause: &Clause) -> Vec<String> {
        let (terms, names) = (self.shared.terms(), Vec::from_iter((0..clause.sorts.len()).map(variable_name)));
        clause.constraint.iter().map(|&conjunct| print::formula(terms, conjunct, Format::Scl, &names)).collect()
    }

    fn show_grounded(&self, clause: &Clause, grounding: &[ConstId]) -> String {
        let binding =
            |(index, (&constant, &sort))| format!("{} ↦ {}", variable_name(index), self.show_constant(constant, sort));
        let bindings: Vec<String> = grounding.iter().zip(&clause.sorts).enumerate().map(binding).collect();
        format!("({})·{{{}}}", self.show_clause(clause), bindings.join(", "))
    }

    fn show_disjunction(&self, literals: impl Iterator<Item = GroundLiteral>) -> String {
        let literals: Vec<String> = literals.map(|literal| self.show_literal(literal)).collect();
        if literals.is_empty() { "⊥".into() } else { literals.join(" ∨ ") }
    }

    pub(super) fn show_closure(&self, closure: ClosureId) -> String {
        match self.closures.origin(closure) {
            Origin::Instance { clause, grounding } => self.show_grounded(self.shared.clause(*clause), grounding),
            Origin::Resolvent(_) => self.show_disjunction(self.closures.literals(closure).iter().copied()),
        }
    }

    /// D.
    pub(super) fn show_conflict(&self) -> String {
        let Some(conflict) = &self.conflict else { return "⊤".into() };
        if let Some(lifted) = &conflict.lifted {
            return self.show_grounded(&lifted.clause, &lifted.grounding);
        }
        // The tail is enough, and keeps the trace of a long derivation linear.
        let present = conflict.literals.iter().rev().filter(|literal| self.occurrences[literal.atom().index()] > 0);
        self.show_disjunction(present.take(conflict.size).chain(&conflict.repeats).copied())
    }

    pub(super) fn show_background(&self, literal: &Atom<Unknown>) -> String {
        let terms = self.shared.terms();
        let unknowns: Vec<Unknown> = literal.lhs.variables().collect();
        let name = |unknown: &Unknown| match *unknown {
            Unknown::Constant(constant) => self.constants.name(constant),
            Unknown::Auxiliary { scope, variable } => format!("t{scope}_{variable}"),
        };
        let atom = literal.renamed(|unknown| unknowns.partition_point(|other| *other < unknown) as u32);
        let formula = atom.formula(terms, &terms.formals(&vec![Sort::Real; unknowns.len()]));
        print::formula(terms, formula, Format::Scl, &unknowns.iter().map(name).collect::<Vec<_>>())
    }

    /// The foreground literal at a position with its annotation, and the background literals after it.
    pub(super) fn show_entry(&self, position: usize) -> String {
        let entry = self.trail.entry(position);
        let level = || self.trail.place(entry.literal.atom()).level.to_string();
        let annotated = format!(
            "{}^{}",
            self.show_literal(entry.literal),
            entry.reason.map_or_else(level, |r| self.show_closure(r))
        );
        let background = self.background_literals(position).iter().map(|literal| self.show_background(literal));
        [annotated].into_iter().chain(background).collect::<Vec<_>>().join(", ")
    }

    pub(super) fn show_last(&self) -> String {
        self.show_entry(self.trail.len() - 1)
    }

    /// The chain, or the pinned constants from this index on.
    pub(super) fn show_growth(&self, first_new: usize) -> String {
        let name = |constant: ConstId| self.constants.name(constant);
        match self.kind {
            ConstantKind::Chain => {
                format!("B = [{}]", self.constants.chain().iter().copied().map(name).collect::<Vec<_>>().join(" < "))
            }
            _ => {
                format!("B ∪ {{{}}}", self.constants.ids_from(first_new).map(name).collect::<Vec<_>>().join(", "))
            }
        }
    }
}
