//! Propagate, Decide and Conflict on the structure, beyond the solver's trail and without new terms.
//!
//! An instance that is false gets an open atom of its own made true, and is a conflict if it has none. The
//! solver learns only the instances that lead to a conflict, which keeps its clauses few.

use smallvec::SmallVec;

use super::code::Op;
use super::compile::Query;
use super::point::{Element, Points};
use super::pool::{Pool, SchemaId, Values};
use super::search::{Reading, Registers, Search};
use super::structure::Structure;
use super::table::{Entry, MendingId};
use crate::budget::{Budget, Exhausted};
use crate::logic::Symbol;

/// An instance that is false in the structure.
#[derive(Clone)]
pub(super) struct FalseInstance {
    pub clause: SchemaId,
    pub points: Points,
}

impl FalseInstance {
    pub fn at(search: &Search, clause: SchemaId, query: &Query) -> FalseInstance {
        FalseInstance { clause, points: query.slots.iter().map(|&slot| search.value(slot)).collect() }
    }

    pub fn values(&self) -> Values {
        self.points.iter().map(|point| point.term).collect()
    }
}

/// A match, with the derivations that make it false.
struct Mending {
    instance: FalseInstance,
    premises: Vec<MendingId>,
}

/// Atoms that have no row.
type OpenAtoms = SmallVec<[(Symbol, Points); 2]>;

pub(super) struct Repair<'a, 'b> {
    pub pool: &'a Pool<'b>,
    pub structure: &'a mut Structure,
    registers: &'a mut Registers,
    budget: &'a Budget,
    /// The steps that the budget had spent at the start.
    start: u64,
    /// The work that one search of one clause may take.
    effort: u64,
    /// Whether that was always enough.
    pub is_thorough: bool,
    derivations: Vec<Option<Mending>>,
    /// The instances for the solver.
    pub chosen: Vec<FalseInstance>,
}

impl<'a, 'b> Repair<'a, 'b> {
    pub fn new(
        pool: &'a Pool<'b>,
        structure: &'a mut Structure,
        registers: &'a mut Registers,
        effort: u64,
        budget: &'a Budget,
    ) -> Self {
        let (derivations, chosen) = (Vec::new(), Vec::new());
        Repair {
            pool,
            structure,
            registers,
            budget,
            start: budget.spent(),
            effort,
            is_thorough: true,
            derivations,
            chosen,
        }
    }

    /// Runs a search in the structure as it stands.
    pub fn search<T>(&mut self, reading: Reading, work: impl FnOnce(&mut Search) -> T) -> Result<T, Exhausted> {
        let Pool { terms, code, .. } = self.pool;
        let mut search = Search::new(terms, code, self.structure, self.registers, self.effort, self.budget);
        search.reading = reading;
        let result = work(&mut search);
        self.is_thorough &= search.finish()?;
        Ok(result)
    }

    pub fn steps(&self) -> u64 {
        self.budget.spent() - self.start
    }

    pub fn derived(&self) -> usize {
        self.derivations.len()
    }

    /// Makes an instance true if it has an open atom, and else hands it to the solver. One with more than
    /// `most` open atoms is returned.
    pub fn mend(&mut self, instance: FalseInstance, most: usize) -> Result<Option<FalseInstance>, Exhausted> {
        let (is_false, premises, open) = self.examine(&instance, false)?;
        match open.first() {
            _ if !is_false => {}
            None => self.hand_over(Mending { instance, premises }),
            Some(_) if open.len() > most => return Ok(Some(instance)),
            Some((predicate, arguments)) => {
                self.derive(*predicate, arguments, Element::TRUE, Mending { instance, premises });
            }
        }
        Ok(None)
    }

    /// For an instance of `¬P ∨ Q` whose Q is false: makes P false, unless that is a conflict.
    pub fn deny_premise(&mut self, instance: FalseInstance) -> Result<(), Exhausted> {
        let (is_false, premises, open) = self.examine(&instance, true)?;
        match open.first() {
            _ if is_false => self.hand_over(Mending { instance, premises }),
            Some((predicate, arguments)) => {
                self.derive(*predicate, arguments, Element::FALSE, Mending { instance, premises });
            }
            None => {}
        }
        Ok(())
    }

    fn derive(&mut self, predicate: Symbol, arguments: &Points, result: Element, reason: Mending) {
        let derivation = Some(MendingId(self.derivations.len() as u32));
        self.structure.insert(predicate, arguments, Entry { result, derivation }, true);
        self.derivations.push(Some(reason));
    }

    /// Hands an instance to the solver, with those that have made it false.
    pub fn choose(&mut self, instance: FalseInstance) -> Result<(), Exhausted> {
        let exists = instance.points.iter().all(|point| point.element.index() < self.structure.elements());
        let premises = if exists { self.examine(&instance, false)?.1 } else { Vec::new() };
        self.hand_over(Mending { instance, premises });
        Ok(())
    }

    fn hand_over(&mut self, last: Mending) {
        let mut pending = vec![last];
        while let Some(Mending { instance, premises }) = pending.pop() {
            self.chosen.push(instance);
            pending.extend(premises.into_iter().filter_map(|premise| self.derivations[premise.0 as usize].take()));
        }
    }

    /// Whether an instance is false, the derivations that its literals rest on, and the open atoms of
    /// its literals of one sign.
    fn examine(
        &mut self,
        instance: &FalseInstance,
        is_negated: bool,
    ) -> Result<(bool, Vec<MendingId>, OpenAtoms), Exhausted> {
        let Some(query) = &self.pool.clause(instance.clause).query else { return Ok(Default::default()) };
        self.search(Reading::Defined, |search| {
            query.slots.iter().zip(&instance.points).for_each(|(&slot, &point)| search.bind(slot, point));
            search.reads = Some(Vec::new());
            let (mut is_false, mut open) = (true, OpenAtoms::new());
            for &literal in &query.literals {
                is_false &= search.truth(literal) == Some(false);
                if let (Op::Predicate(predicate, arguments), true) =
                    (search.code.op(literal.op), literal.is_negated == is_negated)
                {
                    let points: Option<Points> = arguments.iter().map(|&argument| search.point(argument)).collect();
                    let is_open = |points: &Points| {
                        let elements: SmallVec<[Element; 8]> = points.iter().map(|point| point.element).collect();
                        search.structure.table(*predicate).get(&elements).is_none()
                    };
                    open.extend(points.filter(is_open).map(|points| (*predicate, points)));
                }
            }
            (is_false, search.reads.take().unwrap_or_default(), open)
        })
    }
}
