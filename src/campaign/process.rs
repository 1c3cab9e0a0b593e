//! One child process under limits. Whatever it starts ends with it.

use std::io::{self, Read};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::{Duration, Instant};

/// Output beyond this many bytes is read and dropped.
const KEPT_OUTPUT: usize = 16 << 20;
const LONGEST_PAUSE: Duration = Duration::from_millis(10);

/// What one run may use.
#[derive(Clone, Copy, Debug)]
pub(crate) struct RunLimits {
    pub time: Duration,
    pub megabytes: Option<u64>,
}

pub(super) enum ProcessEnd {
    Exited(ExitStatus),
    OutOfTime,
    OutOfMemory,
    Stopped,
}

pub(super) struct Finished {
    pub ending: ProcessEnd,
    pub elapsed: Duration,
    pub output: String,
    pub errors: String,
}

pub(super) fn run(command: &mut Command, limits: RunLimits, stop: &AtomicBool) -> io::Result<Finished> {
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(command, 0);
    let start = Instant::now();
    let mut child = command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()?;
    let output = drain(child.stdout.take().expect("it is piped"));
    let errors = drain(child.stderr.take().expect("it is piped"));
    let ending = watch(&mut child, start, limits, stop);
    let elapsed = start.elapsed();
    kill_group(&mut child);
    child.wait()?;
    Ok(Finished { ending: ending?, elapsed, output: collect(&output), errors: collect(&errors) })
}

fn watch(child: &mut Child, start: Instant, limits: RunLimits, stop: &AtomicBool) -> io::Result<ProcessEnd> {
    let mut next_weighing = LONGEST_PAUSE;
    loop {
        let status = child.try_wait()?;
        let elapsed = start.elapsed();
        // A scheduler signals every process of a job, so an exit at that moment is no result.
        if stop.load(Relaxed) {
            return Ok(ProcessEnd::Stopped);
        } else if let Some(status) = status {
            return Ok(ProcessEnd::Exited(status));
        } else if elapsed >= limits.time {
            return Ok(ProcessEnd::OutOfTime);
        } else if let Some(megabytes) = limits.megabytes.filter(|_| elapsed >= next_weighing) {
            next_weighing = elapsed + LONGEST_PAUSE;
            if resident_kilobytes(child.id()) >> 10 >= megabytes {
                return Ok(ProcessEnd::OutOfMemory);
            }
        }
        // The pauses grow with the run, which keeps the error of its time near one per cent.
        thread::sleep((elapsed / 100).clamp(Duration::from_micros(50), LONGEST_PAUSE));
    }
}

/// Errors mean that nothing is left to kill.
fn kill_group(child: &mut Child) {
    #[cfg(unix)]
    let _ = rustix::process::kill_process_group(rustix::process::Pid::from_child(child), rustix::process::Signal::KILL);
    let _ = child.kill();
}

/// The memory of a process and its descendants; 0 on a system without Linux's `/proc`.
fn resident_kilobytes(root: u32) -> u64 {
    let mut total = 0;
    let mut pending = vec![root];
    while let Some(process) = pending.pop() {
        let status = std::fs::read_to_string(format!("/proc/{process}/status")).unwrap_or_default();
        let resident = status.lines().find_map(|line| line.strip_prefix("VmRSS:")?.split_whitespace().next());
        total += resident.and_then(|number| number.parse::<u64>().ok()).unwrap_or(0);
        for task in std::fs::read_dir(format!("/proc/{process}/task")).into_iter().flatten().flatten() {
            let children = std::fs::read_to_string(task.path().join("children")).unwrap_or_default();
            pending.extend(children.split_whitespace().filter_map(|child| child.parse::<u32>().ok()));
        }
    }
    total
}

/// Reads a pipe to its end on another thread, so that the child never blocks on it.
fn drain(mut pipe: impl Read + Send + 'static) -> Receiver<Vec<u8>> {
    let (sender, receiver) = mpsc::channel();
    thread::spawn(move || {
        let mut buffer = [0; 1 << 14];
        let mut total = 0;
        while let Ok(length @ 1..) = pipe.read(&mut buffer) {
            total += length;
            if total <= KEPT_OUTPUT && sender.send(buffer[..length].to_vec()).is_err() {
                break;
            }
        }
    });
    receiver
}

/// A descendant that left the group may hold the pipe open, hence the time limit.
fn collect(pieces: &Receiver<Vec<u8>>) -> String {
    let deadline = Instant::now() + Duration::from_secs(2);
    let next = || pieces.recv_timeout(deadline.saturating_duration_since(Instant::now())).ok();
    String::from_utf8_lossy(&std::iter::from_fn(next).collect::<Vec<_>>().concat()).into_owned()
}
