//! Keeps the limits when the work does not poll its budget, and draws the progress line.
//!
//! The work gets a moment to stop by itself. After that the watchdog prints the answer it was
//! armed with and ends the process. It does so under the lock that `disarm` takes, so exactly one of
//! the two answers, and output is never cut short.

use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::console;
use super::failure::Exit;
use crate::budget::{Exhausted, Limits};

const TICK: Duration = Duration::from_millis(10);
const FIRST_PROGRESS: Duration = Duration::from_secs(1);
const PROGRESS_INTERVAL: Duration = Duration::from_millis(200);
/// How long output may go on after Ctrl-C.
const TICKS_OF_PATIENCE: u32 = 25;
const CLEAR_LINE: &str = "\r\x1b[K";

/// The work that is being watched.
pub(super) trait Watched: Send {
    /// Says how far it has come; `None` if standard error is in use.
    fn progress(&self) -> Option<String>;
    /// Prints what can be said without it.
    fn give_up(&self, reason: Exhausted) -> Exit;
}

struct Vigil {
    work: Box<dyn Watched>,
    limits: Limits,
    /// How long the work may take to notice a limit.
    grace: Duration,
    exceeded: Option<(Exhausted, Instant)>,
    next_progress: Instant,
}

#[derive(Default)]
struct WatchdogState {
    watch: Option<Vigil>,
    line_is_drawn: bool,
}

pub(super) struct Watchdog {
    state: Arc<Mutex<WatchdogState>>,
    interrupted: Arc<AtomicBool>,
}

/// A flag that Ctrl-C and a request to terminate set, instead of ending the process.
pub(super) fn interruption() -> Arc<AtomicBool> {
    let flag = Arc::<AtomicBool>::default();
    for signal in [signal_hook::consts::SIGINT, signal_hook::consts::SIGTERM] {
        // If this fails, the signal ends the process as usual.
        let _ = signal_hook::flag::register(signal, flag.clone());
    }
    flag
}

/// Like `interruption`, but the loss of the terminal and Ctrl-\ set it too, so that child processes can be ended.
pub(super) fn any_termination() -> Arc<AtomicBool> {
    let flag = interruption();
    #[cfg(unix)]
    for signal in [signal_hook::consts::SIGHUP, signal_hook::consts::SIGQUIT] {
        if !is_ignored(signal) {
            let _ = signal_hook::flag::register(signal, flag.clone());
        }
    }
    flag
}

/// A handler would undo `nohup`. Only Linux tells without `unsafe`; elsewhere, `nohup` shows in that it
/// takes standard output off the terminal.
#[cfg(unix)]
fn is_ignored(signal: i32) -> bool {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| u64::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    mask.map_or_else(|| !io::IsTerminal::is_terminal(&io::stdout()), |mask| (mask >> (signal - 1)) & 1 == 1)
}

impl Watchdog {
    pub fn start() -> Watchdog {
        let state = Arc::<Mutex<WatchdogState>>::default();
        let interrupted = interruption();
        let watchdog = Watchdog { state: state.clone(), interrupted: interrupted.clone() };
        // Without the thread, the budget still keeps the limits wherever it is polled.
        let _ = std::thread::Builder::new().spawn(move || patrol(&state, &interrupted));
        watchdog
    }

    /// The flag that cancels a budget on Ctrl-C.
    pub fn interrupted(&self) -> Arc<AtomicBool> {
        self.interrupted.clone()
    }

    pub fn arm(&self, work: impl Watched + 'static, limits: &Limits, grace: Duration) {
        let next_progress = Instant::now() + FIRST_PROGRESS;
        let watch = Vigil { work: Box::new(work), limits: limits.clone(), grace, exceeded: None, next_progress };
        lock(&self.state).watch = Some(watch);
    }

    /// After this the caller may print. It never returns if the watchdog has begun to answer.
    pub fn disarm(&self) {
        let mut state = lock(&self.state);
        state.watch = None;
        state.clear_line();
    }
}

fn lock(state: &Mutex<WatchdogState>) -> MutexGuard<'_, WatchdogState> {
    state.lock().unwrap_or_else(PoisonError::into_inner)
}

fn patrol(state: &Mutex<WatchdogState>, interrupted: &AtomicBool) {
    // Output that is under way may finish, but a process that waits for a pipe or for input must end.
    let mut patience = TICKS_OF_PATIENCE;
    loop {
        std::thread::sleep(TICK);
        let mut state = lock(state);
        if state.watch.is_some() {
            state.inspect();
        } else if interrupted.load(Relaxed) {
            patience -= 1;
            if patience == 0 {
                std::process::exit(Exit::Interrupted as i32);
            }
        }
    }
}

impl WatchdogState {
    fn inspect(&mut self) {
        let Some(watch) = &mut self.watch else { return };
        let now = Instant::now();
        watch.exceeded = watch.exceeded.or_else(|| Some((exceeded(&watch.limits)?, now)));
        if let Some((reason, _)) = watch.exceeded.filter(|(_, since)| now >= *since + watch.grace) {
            let watch = self.watch.take().expect("it was just inspected");
            self.clear_line();
            std::process::exit(watch.work.give_up(reason) as i32);
        }
        if now >= watch.next_progress {
            watch.next_progress = now + PROGRESS_INTERVAL;
            if let Some(line) = console::can_redraw().then(|| watch.work.progress()).flatten() {
                // Wrapping is off while it is written: a wrapped line could not be cleared.
                let _ = write!(io::stderr(), "{CLEAR_LINE}\x1b[?7l{line}\x1b[?7h");
                self.line_is_drawn = true;
            }
        }
    }

    fn clear_line(&mut self) {
        if std::mem::take(&mut self.line_is_drawn) {
            let _ = io::stderr().write_all(CLEAR_LINE.as_bytes());
        }
    }
}

fn exceeded(limits: &Limits) -> Option<Exhausted> {
    let resident = || memory_stats::memory_stats().map_or(0, |used| used.physical_mem as u64);
    if limits.cancelled.load(Relaxed) {
        Some(Exhausted::Cancelled)
    } else if limits.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
        Some(Exhausted::Time)
    } else {
        limits.memory_bytes.filter(|&limit| resident() > limit).map(|_| Exhausted::Memory)
    }
}
