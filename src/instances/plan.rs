//! Plans the join that finds the values at which literals are false.
//!
//! A plan scans tables to bind variables, enumerates the variables that no scan binds, and checks each
//! literal as soon as its variables have values.

use std::cell::Cell;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::code::{Code, Column, JoinPlan, JoinStep, Op, OpId, Scan, Signed, Slot, Slots, Solving};
use super::structure::{Kind, Range};
use crate::arith::Linear;
use crate::logic::{Node, Sort, Term, Terms};

/// The most patterns that each give a clause a plan of its own.
const MAX_PATTERNS: usize = 4;

/// An application whose table may be scanned.
#[derive(Clone, Copy)]
struct Scannable {
    op: OpId,
    takes_failing: bool,
}

struct Planner<'a> {
    code: &'a Code,
    terms: &'a Terms,
    /// Whether applications inside a scanned one are scanned as well, which misses their default values.
    is_deep: bool,
    kinds: FxHashMap<Slot, Kind>,
    unbound: Slots,
    unchecked: Vec<Signed>,
    steps: Vec<JoinStep>,
}

/// Finds every match in the completed structure, where a predicate is true only in its table.
pub(super) fn complete(code: &Code, terms: &Terms, slots: &[Slot], literals: &[Term]) -> JoinPlan {
    Planner::new(code, terms, slots, literals, false).plan(premises(code, literals))
}

/// Finds the matches at which all functions have entries in their tables. Its first scan is of `first`.
pub(super) fn defined(code: &Code, terms: &Terms, slots: &[Slot], literals: &[Term], first: Option<OpId>) -> JoinPlan {
    let functions = applications(code, terms, literals).into_iter().filter(|&op| !terms.is_formula(code.term(op)));
    let mut sources = premises(code, literals);
    sources.extend(functions.rev().map(|op| Scannable { op, takes_failing: false }));
    let mut planner = Planner::new(code, terms, slots, literals, true);
    first.into_iter().for_each(|op| planner.add_scans(Scannable { op, takes_failing: false }));
    planner.plan(sources)
}

/// Each plan finds the matches of a pattern: applications that have all variables and are all in the tables.
pub(super) fn patterns(code: &Code, terms: &Terms, slots: &[Slot], literals: &[Term]) -> Vec<JoinPlan> {
    let all = applications(code, terms, literals);
    let covers = |op: OpId| code.free(op).len() == slots.len();
    let has_covering_part = |op: OpId| {
        let mut arguments = code.application(op).into_iter().flat_map(|application| application.1);
        arguments.any(|&argument| covers(argument) && code.application(argument).is_some())
    };
    let plan = |pattern: &[OpId]| {
        let sources = pattern.iter().map(|&op| Scannable { op, takes_failing: true }).collect();
        Planner::new(code, terms, slots, literals, true).plan(sources)
    };
    let single = all.iter().filter(|&&op| covers(op) && !has_covering_part(op)).take(MAX_PATTERNS);
    let plans: Vec<JoinPlan> = single.map(|&op| plan(&[op])).collect();
    if plans.is_empty() && !all.is_empty() { vec![plan(&all.into_iter().rev().collect::<Vec<_>>())] } else { plans }
}

/// The predicates that have to be true.
fn premises(code: &Code, literals: &[Term]) -> Vec<Scannable> {
    let negated = literals.iter().filter(|literal| literal.is_negated()).map(|&literal| code.id(literal));
    negated
        .filter(|&op| matches!(code.op(op), Op::Predicate(..)))
        .map(|op| Scannable { op, takes_failing: false })
        .collect()
}

/// Those with variables and outside quantifiers, inner ones first.
fn applications(code: &Code, terms: &Terms, literals: &[Term]) -> Vec<OpId> {
    let is_open = |term| terms.has_variable(term) && !matches!(terms.node(term), Node::Forall(..));
    let open = terms.subterms(literals.iter().copied(), is_open).into_iter().map(|term| code.id(term));
    open.filter(|&op| code.application(op).is_some()).collect()
}

impl<'a> Planner<'a> {
    fn new(code: &'a Code, terms: &'a Terms, slots: &[Slot], literals: &[Term], is_deep: bool) -> Self {
        let mut unchecked: Vec<Signed> = literals.iter().map(|&literal| code.signed(literal)).collect();
        unchecked.sort_by_key(|literal| code.compiled[literal.op.0 as usize].depth);
        let occurs = |slot: &Slot| unchecked.iter().any(|literal| code.free(literal.op).contains(slot));
        let unbound = slots.iter().copied().filter(occurs).collect();
        let kinds = code.places.variables(terms, literals).into_iter();
        let kinds = kinds.filter_map(|(variable, kind)| Some((code.slot(variable)?, kind))).collect();
        Planner { code, terms, is_deep, kinds, unbound, unchecked, steps: Vec::new() }
    }

    fn plan(mut self, sources: Vec<Scannable>) -> JoinPlan {
        self.add_checks();
        while !self.unbound.is_empty() {
            let useful = sources.iter().rev().filter_map(|&source| Some((self.merit(source)?, source)));
            match useful.max_by_key(|choice| choice.0) {
                Some((_, source)) => self.add_scans(source),
                None => self.add_enumeration(),
            }
            self.add_checks();
        }
        JoinPlan(self.steps)
    }

    fn is_bound(&self, op: OpId) -> bool {
        self.code.free(op).iter().all(|slot| !self.unbound.contains(slot))
    }

    /// `None` if a scan would bind nothing. Joined scans come first, then true atoms, which are few.
    fn merit(&self, source: Scannable) -> Option<(bool, bool, usize, usize)> {
        let (_, arguments) = self.code.application(source.op)?;
        let fixed = arguments.iter().filter(|&&argument| self.is_bound(argument)).count();
        let open = self.code.free(source.op).iter().filter(|slot| self.unbound.contains(slot)).count();
        let is_premise = !source.takes_failing && matches!(self.code.op(source.op), Op::Predicate(..));
        self.binds(source.op).then_some((fixed > 0, is_premise, fixed, open))
    }

    fn binds(&self, application: OpId) -> bool {
        let mut arguments = self.code.application(application).into_iter().flat_map(|application| application.1);
        arguments.any(|&argument| match self.code.op(argument) {
            _ if self.is_bound(argument) => false,
            Op::Variable(_) => true,
            Op::Function(..) => self.is_deep && self.binds(argument),
            _ => self.solving(argument).is_some(),
        })
    }

    fn solving(&self, argument: OpId) -> Option<Solving> {
        let Op::Sum(sum) = self.code.op(argument) else { return None };
        let (open, rest): (Vec<_>, Vec<_>) =
            sum.monomials().iter().cloned().partition(|(leaf, _)| self.terms.has_variable(self.code.term(*leaf)));
        let [(leaf, factor)] = &open[..] else { return None };
        let Op::Variable(slot) = *self.code.op(*leaf) else { return None };
        let (sort, rest) = (self.code.sorts[slot.0 as usize], Linear::new(rest, sum.constant.clone()));
        let is_open = self.unbound.contains(&slot) && matches!(sort, Sort::Int | Sort::Real);
        is_open.then(|| Solving { slot, sort, factor: factor.clone(), rest })
    }

    fn add_scans(&mut self, source: Scannable) {
        let mut pending = vec![(source.op, None)];
        while let Some((op, expected)) = pending.pop() {
            let Some((symbol, arguments)) = self.code.application(op) else { continue };
            let was_bound: SmallVec<[bool; 8]> = arguments.iter().map(|&argument| self.is_bound(argument)).collect();
            let parameters = &self.terms.symbol(symbol).arguments;
            let mut columns = Vec::new();
            for ((&argument, was_bound), &parameter) in arguments.iter().zip(was_bound).zip(parameters) {
                let column = if was_bound { Column::Is(argument) } else { self.open_column(argument, parameter) };
                match &column {
                    Column::Bind(slot) => self.unbound.retain(|other| other != slot),
                    Column::Solves(solving) => self.unbound.retain(|other| *other != solving.slot),
                    Column::Expects(inner) => pending.push((*inner, Some(*inner))),
                    _ => {}
                }
                columns.push(column);
            }
            // The rows of a premise make it true, unless some column is left unread.
            let is_exact = columns.iter().all(|column| !matches!(column, Column::Any | Column::Expects(_)));
            if is_exact && !source.takes_failing {
                self.unchecked.retain(|literal| literal.op != op || !literal.is_negated);
            }
            let takes_failing = source.takes_failing;
            self.steps.push(JoinStep::Scan(Scan { symbol, takes_failing, expected, columns: columns.into() }));
        }
    }

    fn open_column(&self, argument: OpId, parameter: Sort) -> Column {
        match *self.code.op(argument) {
            Op::Variable(slot) if !self.unbound.contains(&slot) => Column::Repeats(slot),
            Op::Variable(slot) => match self.code.sorts[slot.0 as usize] {
                sort if sort == parameter => Column::Bind(slot),
                sort => {
                    Column::Solves(Box::new(Solving { slot, sort, factor: 1.into(), rest: Linear::constant(0.into()) }))
                }
            },
            Op::Function(..) if self.is_deep => Column::Expects(argument),
            _ => self.solving(argument).map_or(Column::Any, |solving| Column::Solves(Box::new(solving))),
        }
    }

    /// Takes the variable that brings most literals close to their check.
    fn add_enumeration(&mut self) {
        let closeness = |slot: &Slot| -> usize {
            let own =
                self.unchecked.iter().map(|literal| self.code.free(literal.op)).filter(|free| free.contains(slot));
            own.map(|free| self.unbound.len() / free.iter().filter(|other| self.unbound.contains(other)).count()).sum()
        };
        let Some(slot) = self.unbound.iter().copied().max_by_key(closeness) else { return };
        self.unbound.retain(|other| *other != slot);
        let whole = Range::Sort(self.code.sorts[slot.0 as usize]);
        self.steps.push(JoinStep::Enumerate(slot, self.kinds.get(&slot).map_or(whole, |&kind| Range::Kind(kind))));
    }

    fn add_checks(&mut self) {
        let (ready, later): (Vec<Signed>, _) = self.unchecked.iter().partition(|literal| self.is_bound(literal.op));
        if !ready.is_empty() {
            self.steps.push(JoinStep::Check(ready.into_iter().map(Cell::new).collect()));
        }
        self.unchecked = later;
    }
}
