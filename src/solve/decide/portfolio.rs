//! Runs methods side by side, in teams. The first answer in a team stops that team, and a decisive
//! answer stops all. A method without a team answers for all teams, and runs until each has stopped.
//!
//! Each method gets a thread at its first turn, and only so many hold a turn at once. A free turn goes to the method that
//! has had the least time for its weight. Time is counted in steps if steps are limited, so that a run
//! on one turn does not depend on the machine.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use super::types::Obstacle;
use crate::budget::{Budget, Exhausted, Turn};

/// Turns grow from the shortest to the longest, in microseconds or steps.
const SHORTEST_TURN: u64 = 500;
const LONGEST_TURN: u64 = 20_000;
/// How much more time a method gets once it has an answer in sight.
const FOCUS: u64 = 16;
const STACK_BYTES: usize = 64 << 20;

/// Takes its budget and a way to ask for focus. `Err` is no answer; the others go on.
pub(super) type Work<'a, T, E> = Box<dyn FnOnce(&Budget, &dyn Fn()) -> Result<T, E> + Send + 'a>;

#[derive(Clone, Copy)]
pub(super) struct Share {
    pub weight: u64,
    /// How much time for its weight another method has had before this one starts.
    pub delay: u64,
}

impl Share {
    pub const ALONE: Share = Share { weight: 1, delay: 0 };
}

pub(super) struct Entrant<'a, T, E> {
    /// Teams are numbered from 0.
    pub team: Option<usize>,
    pub share: Share,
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

struct Seating {
    seats: Mutex<Vec<Seat>>,
    wake: Vec<Condvar>,
    /// Wakes the caller of `race`, which starts the threads.
    starter: Condvar,
    turns: usize,
    /// By seat.
    teams: Vec<Option<usize>>,
    /// By team.
    is_over: Vec<AtomicBool>,
}

impl Seating {
    fn new<T, E>(entrants: &[Entrant<'_, T, E>], turns: usize) -> Seating {
        let seat = |entrant: &Entrant<T, E>| Seat {
            status: Status::Waiting,
            weight: entrant.share.weight,
            clock: entrant.share.delay,
            has_started: false,
        };
        let teams: Vec<Option<usize>> = entrants.iter().map(|entrant| entrant.team).collect();
        Seating {
            seats: Mutex::new(entrants.iter().map(seat).collect()),
            wake: entrants.iter().map(|_| Condvar::new()).collect(),
            starter: Condvar::new(),
            turns: turns.max(1),
            is_over: (0..=teams.iter().flatten().copied().max().unwrap_or(0)).map(|_| AtomicBool::new(false)).collect(),
            teams,
        }
    }

    fn lock(&self) -> MutexGuard<'_, Vec<Seat>> {
        self.seats.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn is_stopped(&self, seat: usize) -> bool {
        self.flags(seat).iter().all(|is_over| is_over.load(Relaxed))
    }

    /// Those of the teams for which a seat answers.
    fn flags(&self, seat: usize) -> &[AtomicBool] {
        self.teams[seat].map_or(&self.is_over, |team| &self.is_over[team..=team])
    }

    /// Stops the methods that an answer makes needless. False if its teams had one already.
    fn note_answer(&self, seat: usize, is_decisive: bool) -> bool {
        let is_first = self.flags(seat).iter().filter(|is_over| !is_over.swap(true, Relaxed)).count() > 0;
        if is_first && is_decisive {
            self.is_over.iter().for_each(|is_over| is_over.store(true, Relaxed));
        }
        is_first
    }

    /// Hands out the free turns. A method does not start before its delay has passed for another.
    fn deal(&self, seats: &mut [Seat]) {
        let present = || seats.iter().filter(|seat| seat.status != Status::Done);
        let latest = present().filter(|seat| seat.has_started).map(|seat| seat.clock).max();
        let now = latest.or(present().map(|seat| seat.clock).min());
        while seats.iter().filter(|seat| seat.status == Status::Running).count() < self.turns {
            let is_ready = |seat: &Seat| seat.status == Status::Waiting && Some(seat.clock) <= now;
            let Some(next) = (0..seats.len()).filter(|&i| is_ready(&seats[i])).min_by_key(|&i| seats[i].clock) else {
                break;
            };
            seats[next].status = Status::Running;
            if !std::mem::replace(&mut seats[next].has_started, true) {
                self.starter.notify_one();
            }
            self.wake[next].notify_one();
        }
    }

    /// Takes out of these seats one that has its first turn, or that will never have one.
    fn next_to_start(&self, unstarted: &mut Vec<usize>) -> Option<usize> {
        let mut seats = self.lock();
        while !unstarted.is_empty() {
            if let Some(index) = unstarted.iter().position(|&seat| seats[seat].has_started || self.is_stopped(seat)) {
                return Some(unstarted.remove(index));
            }
            seats = self.starter.wait(seats).unwrap_or_else(PoisonError::into_inner);
        }
        None
    }

    fn await_turn(&self, seats: MutexGuard<'_, Vec<Seat>>, seat: usize) -> Result<(), Exhausted> {
        let is_waiting = |seats: &mut Vec<Seat>| seats[seat].status != Status::Running && !self.is_stopped(seat);
        drop(self.wake[seat].wait_while(seats, is_waiting));
        if self.is_stopped(seat) { Err(Exhausted::Cancelled) } else { Ok(()) }
    }
}

/// Gives up the seat when a method ends, even by a panic.
struct Leave<'a>(&'a Seating, usize);

impl Drop for Leave<'_> {
    fn drop(&mut self) {
        let mut seats = self.0.lock();
        seats[self.1].status = Status::Done;
        self.0.deal(&mut seats);
        let is_stranded = |&seat: &usize| seats[seat].status == Status::Waiting && self.0.is_stopped(seat);
        (0..seats.len()).filter(is_stranded).for_each(|seat| self.0.wake[seat].notify_one());
        self.0.starter.notify_one();
    }
}

struct Player {
    table: Arc<Seating>,
    seat: usize,
    counts_steps: bool,
    began: Cell<Option<Instant>>,
    steps: Cell<u64>,
    allowance: Cell<u64>,
}

impl Player {
    fn new(table: Arc<Seating>, seat: usize, budget: &Budget) -> Player {
        Player {
            table,
            seat,
            counts_steps: budget.limits().steps.is_some(),
            began: Cell::new(None),
            steps: Cell::new(0),
            allowance: Cell::new(SHORTEST_TURN),
        }
    }
}

impl Turn for Player {
    fn poll(&self, steps: u64) -> Result<(), Exhausted> {
        if self.table.is_stopped(self.seat) {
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
        seat.clock += used / seat.weight;
        seat.status = Status::Waiting;
        self.allowance.set((self.allowance.get() * 5 / 4).min(LONGEST_TURN));
        self.table.deal(&mut seats);
        let turn = self.table.await_turn(seats, self.seat);
        self.steps.set(0);
        self.began.set(Some(Instant::now()));
        turn
    }
}

/// A bug in one method must not cost the answer that another finds.
pub(super) fn guarded<T>(name: &str, method: impl FnOnce() -> Result<T, Obstacle>) -> Result<T, Obstacle> {
    let bug = |_| Err(Obstacle::GaveUp(format!("internal error in the method {name}")));
    catch_unwind(AssertUnwindSafe(method)).unwrap_or_else(bug)
}

/// What became of each entrant. A team has at most one answer; `None` stands for a later one, or no start.
pub(super) fn race<T: Send, E: Send + From<Exhausted>>(
    entrants: Vec<Entrant<'_, T, E>>,
    is_decisive: fn(&T) -> bool,
    turns: usize,
    budget: &Budget,
) -> Vec<Option<Result<T, E>>> {
    let table = Arc::new(Seating::new(&entrants, turns));
    let finish = |seat: usize, found: Result<T, E>| {
        let counts = found.as_ref().ok().is_none_or(|answer| table.note_answer(seat, is_decisive(answer)));
        counts.then_some(found)
    };
    let shares: Vec<Share> = entrants.iter().map(|entrant| entrant.share).collect();
    let works: Vec<_> = entrants.into_iter().map(|entrant| Mutex::new(Some(entrant.work))).collect();
    let take_work = |seat: usize| works[seat].lock().unwrap_or_else(PoisonError::into_inner).take();
    let mut results: Vec<Option<Result<T, E>>> = shares.iter().map(|_| None).collect();
    // One method has no turns to take.
    let mut unstarted: Vec<usize> = (0..shares.len()).filter(|_| shares.len() > 1).collect();
    table.deal(&mut table.lock());
    std::thread::scope(|scope| {
        let mut threads = Vec::new();
        while let Some(seat) = table.next_to_start(&mut unstarted) {
            let leave = Leave(&table, seat);
            if table.is_stopped(seat) {
                continue;
            }
            let own = budget.worker(Box::new(Player::new(table.clone(), seat, budget)));
            let (finish, take_work, weight) = (&finish, &take_work, shares[seat].weight);
            let play = move || {
                let focus = || leave.0.lock()[seat].weight = weight * FOCUS;
                let result = finish(seat, take_work(seat)?(&own, &focus));
                drop(leave);
                result
            };
            let thread = std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, play);
            threads.extend(thread.map(|thread| (seat, thread)));
        }
        threads.into_iter().for_each(|(seat, thread)| results[seat] = thread.join().unwrap_or(None));
    });
    // A method without a thread runs here, after the others.
    for seat in (0..shares.len()).filter(|&seat| !table.is_stopped(seat)) {
        if let Some(work) = take_work(seat) {
            results[seat] = finish(seat, work(budget, &|| {}));
        }
    }
    results
}
