//! Settles MBB(n), the longest run of a halting register machine with n instructions.
//!
//! ```text
//! cargo run --release --example census -- 6 [PROGRESS-FILE]
//! ```
//!
//! The enumerator drops the machines that halt or are plainly endless. For each of the others sclt finds
//! an invariant, and its certificate is checked. A machine that is proved is noted in the progress file at
//! once, so the same command resumes a run that was interrupted.

#[path = "census/enumerate.rs"]
mod enumerate;

use std::collections::HashSet;
use std::fs::{self, File};
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};

use enumerate::{Leaf, MAX_INSTRUCTIONS, enumerate};
use sclt::{Format, Options, Problem, Verdict};

/// The step limit of each pass. Nearly all machines are easy, and the hard ones wait for a later pass.
const PASSES: [u64; 3] = [200_000, 5_000_000, 100_000_000];

#[derive(Default)]
struct Tally {
    halting: u64,
    plainly_endless: u64,
    holdouts: Vec<String>,
    longest: u32,
    champion: String,
}

fn tally(size: usize) -> Tally {
    let mut tally = Tally::default();
    enumerate(size, &mut |machine, leaf| match leaf {
        Leaf::Halts { steps } => {
            tally.halting += 1;
            if steps > tally.longest {
                tally.longest = steps;
                tally.champion = machine.to_string();
            }
        }
        Leaf::PlainlyEndless => tally.plainly_endless += 1,
        Leaf::Holdout => tally.holdouts.push(machine.to_string()),
    });
    tally
}

/// Whether the checker accepts a certificate that the machine never halts.
fn is_proved_endless(machine: &str, steps: u64) -> bool {
    let read = || Problem::parse(machine, Format::CounterMachine).expect("the enumerator writes the notation");
    let options = Options::default().threads(1).steps(steps).keep_refutation(false);
    let certificate = read().solve(&options).certificate(&options);
    certificate.is_ok_and(|certificate| matches!(read().check(&certificate, &options), Ok(Verdict::Sat)))
}

/// The machines that are proved so far, one on each line of a file.
struct Progress {
    file: File,
    proved: HashSet<String>,
    shown: Instant,
}

impl Progress {
    fn open(path: &Path) -> io::Result<Progress> {
        let mut file = File::options().append(true).create(true).open(path)?;
        let text = fs::read_to_string(path)?;
        if !text.is_empty() && !text.ends_with('\n') {
            // The line that was cut off names no holdout, and must not run into the next.
            file.write_all(b"\n")?;
        }
        Ok(Progress { file, proved: text.lines().map(str::to_owned).collect(), shown: Instant::now() })
    }

    fn note(&mut self, machine: &str) -> io::Result<()> {
        self.proved.insert(machine.to_owned());
        self.file.write_all(format!("{machine}\n").as_bytes())
    }

    fn show(&mut self, tried: usize, total: usize, start: Instant) {
        let (interval, end) = if io::stderr().is_terminal() { (1, '\r') } else { (30, '\n') };
        if self.shown.elapsed() >= Duration::from_secs(interval) {
            self.shown = Instant::now();
            let left = start.elapsed().as_secs_f64() * (total - tried) as f64 / tried as f64;
            let _ = write!(io::stderr(), "  {tried} of {total} tried, about {left:.0} s to go   {end}");
        }
    }
}

/// Tries each machine once. Each thread takes the next when it is free.
fn pass(machines: &[String], steps: u64, progress: &Mutex<Progress>) -> io::Result<()> {
    let next = AtomicUsize::new(0);
    let start = Instant::now();
    let work = |_: rayon::BroadcastContext| loop {
        let position = next.fetch_add(1, Relaxed);
        let Some(machine) = machines.get(position) else { return Ok(()) };
        let is_proved = is_proved_endless(machine, steps);
        let mut progress = progress.lock().expect("no thread panics");
        if is_proved {
            progress.note(machine)?;
        }
        progress.show(position + 1, machines.len(), start);
    };
    rayon::broadcast(work).into_iter().collect()
}

/// The holdouts that remain undecided.
fn prove(mut open: Vec<String>, path: &Path) -> io::Result<Vec<String>> {
    let mut progress = Mutex::new(Progress::open(path)?);
    let total = open.len();
    let mut passes = PASSES.into_iter();
    loop {
        let proved = &progress.get_mut().expect("no thread panics").proved;
        open.retain(|machine| !proved.contains(machine));
        let Some(steps) = passes.next().filter(|_| !open.is_empty()) else { return Ok(open) };
        let _ = writeln!(io::stderr(), "{} of {total} holdouts are open; trying each for {steps} steps", open.len());
        pass(&open, steps, &progress)?;
    }
}

fn census(size: usize, progress: Option<PathBuf>) -> io::Result<bool> {
    let mut out = io::stdout();
    let Tally { halting, plainly_endless, holdouts, longest, champion } = tally(size);
    let count = holdouts.len();
    writeln!(
        out,
        "up to {size} instructions: {halting} halt, {plainly_endless} are plainly endless, {count} hold out"
    )?;
    writeln!(out, "the longest run, of length {longest}: {champion}")?;

    let path = progress.clone().unwrap_or_else(|| format!("census-{size}.progress").into());
    let named = |error: io::Error| io::Error::new(error.kind(), format!("{}: {error}", path.display()));
    let undecided = prove(holdouts, &path).map_err(named)?;
    if undecided.is_empty() && progress.is_none() {
        fs::remove_file(&path).map_err(named)?;
    }
    writeln!(
        out,
        "{} proved endless with a checked certificate, {} undecided",
        count - undecided.len(),
        undecided.len()
    )?;
    undecided.iter().try_for_each(|machine| writeln!(out, "undecided: {machine}"))?;
    writeln!(out, "MBB({size}) {} {longest}", if undecided.is_empty() { "=" } else { ">=" })?;
    Ok(undecided.is_empty())
}

fn main() -> ExitCode {
    let mut arguments = std::env::args_os().skip(1);
    let size = arguments.next().and_then(|size| size.to_str()?.parse().ok());
    let progress = arguments.next().map(PathBuf::from);
    let Some(size) = size.filter(|size| (1..=MAX_INSTRUCTIONS).contains(size) && arguments.next().is_none()) else {
        eprintln!("usage: census N [PROGRESS-FILE], with N from 1 to {MAX_INSTRUCTIONS}");
        return ExitCode::from(2);
    };
    match census(size, progress) {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::FAILURE,
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

#[test]
fn five_instructions_are_settled_and_a_second_run_resumes() {
    let Tally { longest, mut holdouts, .. } = tally(5);
    assert_eq!(longest, 24);
    holdouts.truncate(4);
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("progress");
    fs::write(&path, format!("{}\n0+B_", holdouts[0])).unwrap();
    let halting = "0+B_0-B*".to_owned();
    assert_eq!(prove([&holdouts[..], std::slice::from_ref(&halting)].concat(), &path).unwrap(), [halting]);
    let noted = fs::read_to_string(&path).unwrap();
    assert!(holdouts.iter().all(|machine| noted.lines().filter(|line| line == machine).count() == 1), "{noted}");
}
