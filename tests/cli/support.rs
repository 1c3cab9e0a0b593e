//! A folder to work in, and the command run inside it.

use std::fs;
use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Output, Stdio};

pub const SCLT: &str = env!("CARGO_BIN_EXE_sclt");

pub const HOLDS: &str = "x < 18 || Covered(x).\n18 <= x < 40 || Covered(x).\nprove t < 40 || Covered(t).\n";
pub const FAILS: &str = "x < 18 || Covered(x).\n18 <= x < 40 || Covered(x).\nprove t <= 40 || Covered(t).\n";

/// Unsatisfiable, and far too hard for resolution: each of 25 pigeons has one of 24 holes to itself.
pub fn pigeons() -> String {
    let mut script = String::new();
    for pigeon in 0..25 {
        let seats: Vec<String> = (0..24).map(|hole| format!("p{pigeon}h{hole}")).collect();
        script.extend(seats.iter().map(|seat| format!("(declare-const {seat} Bool)\n")));
        script += &format!("(assert (or {}))\n", seats.join(" "));
        for (other, hole) in (0..pigeon).flat_map(|other| (0..24).map(move |hole| (other, hole))) {
            script += &format!("(assert (not (and p{pigeon}h{hole} p{other}h{hole})))\n");
        }
    }
    script + "(check-sat)\n"
}

#[derive(Debug)]
pub struct Run {
    pub status: Option<i32>,
    pub output: String,
    pub errors: String,
}

impl From<Output> for Run {
    fn from(Output { status, stdout, stderr }: Output) -> Run {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Run { status: status.code(), output: text(stdout), errors: text(stderr) }
    }
}

impl Run {
    /// Standard output, of a run that must have succeeded.
    #[track_caller]
    pub fn ok(self) -> String {
        assert_eq!(self.status, Some(0), "{self:?}");
        self.output
    }

    #[track_caller]
    pub fn ends(&self, status: i32, message: &str) {
        assert!(
            self.status == Some(status) && self.errors.contains(message),
            "expected {status}, {message:?}: {self:?}"
        );
    }
}

pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn with(files: &[(&str, &str)]) -> Folder {
        let folder = Folder(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, text)| folder.write(name, text));
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// The arguments are split as by a shell.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(SCLT);
        command.args(shlex::split(arguments).unwrap()).current_dir(self.0.path());
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub fn run(&self, arguments: &str) -> Run {
        self.pipe(arguments, "")
    }

    pub fn pipe(&self, arguments: &str, input: impl AsRef<[u8]>) -> Run {
        let mut child = self.command(arguments).spawn().unwrap();
        child.stdin.take().unwrap().write_all(input.as_ref()).unwrap();
        child.wait_with_output().unwrap().into()
    }

    /// Runs a line of shell, in which `$SCLT` is the command.
    #[cfg(unix)]
    pub fn shell(&self, line: &str) -> Run {
        Command::new("sh").args(["-c", line]).env("SCLT", SCLT).current_dir(self.0.path()).output().unwrap().into()
    }

    /// The output of `solve`, whose certificate `check` has accepted.
    #[track_caller]
    pub fn certified(&self, file: &str, options: &str) -> String {
        let _ = fs::remove_file(self.path("certificate"));
        let run = self.run(&format!("solve '{file}' {options} --timeout 60 --certificate certificate"));
        let check = self.run(&format!("check '{file}' certificate"));
        assert!(check.status == Some(0) && check.output.starts_with("accepted"), "{file}: {run:?}, {check:?}");
        run.ok()
    }
}

/// Waits for something that another process is about to do.
#[cfg(unix)]
pub fn eventually(mut condition: impl FnMut() -> bool) {
    let happened = (0..6000).any(|_| {
        std::thread::sleep(std::time::Duration::from_millis(10));
        condition()
    });
    assert!(happened, "it did not happen within a minute");
}

#[cfg(unix)]
pub fn interrupt(child: &std::process::Child) {
    use rustix::process::{Pid, Signal, kill_process};
    kill_process(Pid::from_child(child), Signal::INT).unwrap();
}
