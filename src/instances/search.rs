//! The state of one search for the values at which a schema is false in a structure.

use rustc_hash::FxHashMap;

use super::code::{Code, OpId, Slot};
use super::point::{Element, Point};
use super::structure::Structure;
use super::table::MendingId;
use crate::arith::Rational;
use crate::budget::{Budget, Exhausted};
use crate::logic::{Term, Terms};

/// About this many rows and operations make a step of the budget.
const WORK_PER_STEP: u64 = 64;
const WORK_PER_POLL: u64 = 64 * WORK_PER_STEP;

/// What a symbol means outside its table.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reading {
    /// Nothing, and a literal counts as false unless it is known to be true.
    Known,
    /// A predicate is false, and a function has no value.
    Defined,
    /// A predicate is false, and a function has its default value.
    Completed,
}

/// The memory that searches reuse.
#[derive(Default)]
pub(super) struct Registers {
    /// By slot.
    pub values: Vec<Point>,
    /// The values that scans have asked of applications.
    pub expected: FxHashMap<OpId, Element>,
    /// The numbers that arithmetic has made and the structure lacks. Their elements follow the structure's.
    pub numbers: Vec<Rational>,
}

pub(super) struct Search<'a> {
    pub terms: &'a Terms,
    pub code: &'a Code,
    pub structure: &'a Structure,
    pub registers: &'a mut Registers,
    pub reading: Reading,
    /// Variables take no value of a later generation.
    pub latest: u32,
    /// If it is there, the derived rows that evaluation has read.
    pub reads: Option<Vec<MendingId>>,
    /// If they are there, the next scan takes these rows only.
    pub first_rows: Option<&'a [u32]>,
    budget: &'a Budget,
    work: u64,
    next_poll: u64,
    charged: u64,
    effort: u64,
    halt: Option<Exhausted>,
}

impl<'a> Search<'a> {
    /// It stops after about `effort` rows and operations.
    pub fn new(
        terms: &'a Terms,
        code: &'a Code,
        structure: &'a Structure,
        registers: &'a mut Registers,
        effort: u64,
        budget: &'a Budget,
    ) -> Self {
        registers.values.resize(code.sorts.len(), Point { element: Element::FALSE, term: Term::TRUE, generation: 0 });
        registers.numbers.clear();
        Search {
            terms,
            code,
            structure,
            registers,
            reading: Reading::Completed,
            latest: u32::MAX,
            reads: None,
            first_rows: None,
            budget,
            work: 0,
            next_poll: WORK_PER_POLL,
            charged: 0,
            effort,
            halt: None,
        }
    }

    #[inline]
    pub fn value(&self, slot: Slot) -> Point {
        self.registers.values[slot.0 as usize]
    }

    #[inline]
    pub fn bind(&mut self, slot: Slot, point: Point) {
        self.registers.values[slot.0 as usize] = point;
    }

    /// False for a number that the structure lacks.
    #[inline]
    pub fn exists(&self, element: Element) -> bool {
        element.index() < self.structure.elements()
    }

    /// Counts work, and says whether the search may go on. Once it may not, all values are unknown.
    #[inline]
    pub fn proceed(&mut self, work: u64) -> bool {
        self.work += work;
        self.work < self.next_poll || self.poll()
    }

    #[cold]
    fn poll(&mut self) -> bool {
        self.charge();
        let goes_on = self.halt.is_none() && self.work < self.effort;
        self.next_poll = if goes_on { self.work + WORK_PER_POLL } else { 0 };
        goes_on
    }

    fn charge(&mut self) {
        let steps = self.work / WORK_PER_STEP;
        let spent = self.budget.spend(steps - std::mem::replace(&mut self.charged, steps));
        self.halt = self.halt.or(spent.err());
    }

    /// Whether the effort was enough.
    pub fn finish(mut self) -> Result<bool, Exhausted> {
        self.work += WORK_PER_STEP - 1;
        self.charge();
        self.halt.map_or(Ok(self.next_poll > 0), Err)
    }
}
