//! Runs methods side by side, and stops them all at the first answer.
//!
//! Each method has a thread, but only so many hold a turn at once. A free turn goes to the method that
//! has had the least time for its weight. Time is counted in steps if steps are limited, so that a run
//! on one turn does not depend on the machine.

use std::cell::Cell;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use crate::budget::{Budget, Exhausted, Turn};

/// Turns grow from the shortest to the longest, in microseconds or steps.
const SHORTEST_TURN: u64 = 500;
const LONGEST_TURN: u64 = 20_000;
/// How much more time a method gets once it has an answer in sight.
const FOCUS: u64 = 16;
const STACK_BYTES: usize = 64 << 20;

/// Takes its budget and a way to ask for focus. `Err` is no answer; the others go on.
pub(super) type Work<'a, T, E> = Box<dyn FnOnce(&Budget, &dyn Fn()) -> Result<T, E> + Send + 'a>;

pub(super) struct Method<'a, T, E> {
    pub weight: u64,
    /// How much time for its weight another method has had before this one starts.
    pub delay: u64,
    pub work: Work<'a, T, E>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Status {
    Waiting,
    Running,
    Done,
}

struct Seat {
    status: Status,
    weight: u64,
    /// Its time so far for its weight, with its delay.
    clock: u64,
    has_started: bool,
}

struct Table {
    seats: Mutex<Vec<Seat>>,
    wake: Vec<Condvar>,
    turns: usize,
    is_over: AtomicBool,
}

impl Table {
    fn lock(&self) -> MutexGuard<'_, Vec<Seat>> {
        self.seats.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Hands out the free turns. A method does not start before its delay has passed for another.
    fn deal(&self, seats: &mut [Seat]) {
        let active = || seats.iter().filter(|seat| seat.has_started && seat.status != Status::Done);
        let now = active().map(|seat| seat.clock).max().or(seats
            .iter()
            .filter(|s| s.status != Status::Done)
            .map(|s| s.clock)
            .min());
        while seats.iter().filter(|seat| seat.status == Status::Running).count() < self.turns {
            let is_ready = |seat: &Seat| seat.status == Status::Waiting && Some(seat.clock) <= now;
            let Some(next) = (0..seats.len()).filter(|&i| is_ready(&seats[i])).min_by_key(|&i| seats[i].clock) else {
                break;
            };
            (seats[next].status, seats[next].has_started) = (Status::Running, true);
            self.wake[next].notify_one();
        }
    }

    fn await_turn(&self, seats: MutexGuard<'_, Vec<Seat>>, seat: usize) -> Result<(), Exhausted> {
        let is_waiting = |seats: &mut Vec<Seat>| seats[seat].status != Status::Running && !self.is_over.load(Relaxed);
        drop(self.wake[seat].wait_while(seats, is_waiting));
        if self.is_over.load(Relaxed) { Err(Exhausted::Cancelled) } else { Ok(()) }
    }
}

/// Gives up the seat when a method ends, even by a panic.
struct Leave<'a>(&'a Table, usize);

impl Drop for Leave<'_> {
    fn drop(&mut self) {
        let mut seats = self.0.lock();
        seats[self.1].status = Status::Done;
        self.0.deal(&mut seats);
        if self.0.is_over.load(Relaxed) {
            self.0.wake.iter().for_each(Condvar::notify_one);
        }
    }
}

struct Player {
    table: Arc<Table>,
    seat: usize,
    counts_steps: bool,
    began: Cell<Option<Instant>>,
    steps: Cell<u64>,
    allowance: Cell<u64>,
}

impl Turn for Player {
    fn poll(&self, steps: u64) -> Result<(), Exhausted> {
        if self.table.is_over.load(Relaxed) {
            return Err(Exhausted::Cancelled);
        }
        self.steps.set(self.steps.get() + steps);
        let began = self.began.get().unwrap_or_else(Instant::now);
        self.began.set(Some(began));
        let used = if self.counts_steps { self.steps.get() } else { began.elapsed().as_micros() as u64 };
        if used < self.allowance.get() {
            return Ok(());
        }
        let mut seats = self.table.lock();
        let seat = &mut seats[self.seat];
        (seat.clock, seat.status) = (seat.clock + used / seat.weight, Status::Waiting);
        self.allowance.set((self.allowance.get() * 5 / 4).min(LONGEST_TURN));
        self.table.deal(&mut seats);
        let turn = self.table.await_turn(seats, self.seat);
        self.steps.set(0);
        self.began.set(Some(Instant::now()));
        turn
    }
}

/// The first answer with the position of its method, or else why each method had none.
pub(super) fn race<T: Send, E: Send + From<Exhausted>>(
    mut methods: Vec<Method<'_, T, E>>,
    turns: usize,
    budget: &Budget,
) -> Result<(usize, T), Vec<E>> {
    let pool = (methods.len() > 1)
        .then(|| rayon::ThreadPoolBuilder::new().num_threads(methods.len()).stack_size(STACK_BYTES).build());
    let Some(Ok(pool)) = pool else {
        // With one method, or without threads, there are no turns to take.
        let mut failures = Vec::new();
        let answer = methods
            .drain(..)
            .enumerate()
            .find_map(|(i, m)| (m.work)(budget, &|| {}).map_err(|e| failures.push(e)).ok().map(|t| (i, t)));
        return answer.ok_or(failures);
    };
    let seat = |method: &Method<T, E>| Seat {
        status: Status::Waiting,
        weight: method.weight,
        clock: method.delay,
        has_started: false,
    };
    let wake = methods.iter().map(|_| Condvar::new()).collect();
    let table = Arc::new(Table {
        seats: Mutex::new(methods.iter().map(seat).collect()),
        wake,
        turns: turns.max(1),
        is_over: AtomicBool::new(false),
    });
    table.deal(&mut table.lock());
    let mut results: Vec<Option<Result<T, E>>> = methods.iter().map(|_| None).collect();
    pool.in_place_scope(|scope| {
        for (seat, (method, result)) in methods.into_iter().zip(&mut results).enumerate() {
            let (began, steps, allowance) = (Cell::new(None), Cell::new(0), Cell::new(SHORTEST_TURN));
            let player = Player {
                table: table.clone(),
                seat,
                counts_steps: budget.limits().steps.is_some(),
                began,
                steps,
                allowance,
            };
            let (own, table) = (budget.worker(Box::new(player)), &*table);
            scope.spawn(move |_| {
                let _leave = Leave(table, seat);
                let focus = || table.lock()[seat].weight = method.weight * FOCUS;
                let found =
                    table.await_turn(table.lock(), seat).map_err(E::from).and_then(|()| (method.work)(&own, &focus));
                if found.is_err() || !table.is_over.swap(true, Relaxed) {
                    *result = Some(found);
                }
            });
        }
    });
    let mut failures = Vec::new();
    let answer = results
        .into_iter()
        .enumerate()
        .find_map(|(i, result)| result?.map_err(|e| failures.push(e)).ok().map(|t| (i, t)));
    answer.ok_or(failures)
}
