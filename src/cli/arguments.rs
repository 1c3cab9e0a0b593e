//! The command line, from which the help, the manual page and the completions are made.

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand, value_parser};
use clap_complete::Shell;

use crate::campaign::{Contestant, Shard};
use crate::read::{Encoding, Format};
use crate::scl::Grow;
use crate::solve::{Engine, Options};

const EXAMPLES: &str = "\
Examples:
  sclt thermostat.scl --model                 solve, and print the model
  sclt loop.smt2 --timeout 10 --explain       show the clauses behind `unsat`
  sclt loop.smt2 --certificate loop.cert      write the evidence
  sclt check loop.smt2 loop.cert              and check it
  sclt synthesize fischer.scl                 for which parameters is it satisfiable?
  sclt - --format smtlib                      answer SMT-LIB commands as they arrive
  sclt convert adder.cm --to smtlib           ask a second solver
  sclt bench problems --grow demand,auto --peer 'z3=z3 {}' --timeout 5 --out results

Exit status: 0 for any answer and for an accepted certificate, 1 for bad input or
a rejected certificate, 2 for bad usage.";

const SOLVE_EXAMPLES: &str = "\
Examples:
  sclt solve thermostat.scl --model --report thermostat.html
  sclt solve chain.scl --engine scl --grow linear --trace
  sclt solve loop.smt2 --steps 1000000 --threads 1 --json";

const SYNTHESIZE_EXAMPLES: &str = "\
Examples:
  sclt synthesize fischer.scl --report fischer.html
  sclt synthesize tank.smt2 --parameters low,high --timeout 10 --certificate tank.cert

At a limit or after Ctrl-C the first line is `partial`, and the regions are those shown so far.";

const BENCH_EXAMPLES: &str = "\
Examples:
  sclt bench problems --grow linear,demand,auto --timeout 2 --out results
  sclt bench problems --peer 'z3=z3 {}' --shard 3/8 --out shards/3
  sclt bench --merge shards/* --out results

An interrupted campaign resumes when its command is repeated.";

pub(super) const ENGINES: [(&str, Engine); 5] = [
    ("auto", Engine::Auto),
    ("scl", Engine::Scl),
    ("cdcl", Engine::Cdcl),
    ("cdcl-full-lazy", Engine::CdclFullLazy),
    ("mcsat", Engine::Mcsat),
];
pub(super) const ENCODINGS: [(&str, Encoding); 2] = [("ternary", Encoding::Ternary), ("monadic", Encoding::Monadic)];
const FORMATS: [(&str, Format); 5] = [
    ("scl", Format::Scl),
    ("smtlib", Format::SmtLib),
    ("tptp", Format::Tptp),
    ("ftcnf", Format::Ftcnf),
    ("cm", Format::CounterMachine),
];
/// The first so many of `FORMATS` can be printed.
const PRINTABLE_FORMATS: usize = 3;

/// Decides first-order clauses over linear arithmetic, with answers that can be checked.
#[derive(Parser)]
#[command(name = "sclt", version, arg_required_else_help = true, after_help = EXAMPLES)]
#[command(override_usage = "sclt FILE [OPTIONS]\n       sclt COMMAND ...")]
pub(super) struct Arguments {
    #[command(subcommand)]
    command: Action,
}

#[derive(Subcommand)]
#[command(defer = true)]
pub(super) enum Action {
    /// Print sat, unsat or unknown for a problem; the same as `sclt FILE`
    #[command(after_help = SOLVE_EXAMPLES)]
    Solve(Box<SolveArguments>),
    /// Print for which values of its parameters a problem is satisfiable
    #[command(after_help = SYNTHESIZE_EXAMPLES)]
    Synthesize(Box<SynthesizeArguments>),
    /// Check a certificate against a problem
    Check(CheckArguments),
    /// Print a problem in another format
    Convert(ConvertArguments),
    /// Compare Grow strategies and other solvers on a set of files
    #[command(after_help = BENCH_EXAMPLES)]
    Bench(Box<BenchArguments>),
    /// Print the completions for a shell
    Completions {
        /// The shell
        shell: Shell,
    },
    /// Print the manual page; read it with `sclt man | man -l -`
    Man,
}

#[derive(Args)]
pub(super) struct InputArguments {
    /// The problem: .scl, .smt2, .p, .ftcnf or .cm; - is standard input
    pub file: PathBuf,
    /// The format, if neither the extension nor the content tells it
    #[arg(long, value_parser = one_of(&FORMATS), help_heading = "Input")]
    pub format: Option<Format>,
    /// How a counter machine becomes clauses [default: ternary]
    #[arg(long, value_parser = one_of(&ENCODINGS), help_heading = "Input")]
    pub encoding: Option<Encoding>,
}

impl InputArguments {
    pub fn is_standard_input(&self) -> bool {
        self.file == Path::new("-")
    }
}

#[derive(Args)]
#[command(args_override_self = true)]
pub(super) struct SolveArguments {
    #[command(flatten)]
    pub input: InputArguments,

    /// After sat, print the model
    #[arg(long, help_heading = "Output")]
    pub model: bool,
    /// After unsat, print the input clauses used, with the values of their variables
    #[arg(long, help_heading = "Output")]
    pub explain: bool,
    /// Write the model or the refutation for `sclt check`; - is standard output
    #[arg(long, value_name = "OUT", help_heading = "Output")]
    pub certificate: Option<PathBuf>,
    /// Write a page with the regions, the derivation and the trail
    #[arg(long, value_name = "OUT.html", help_heading = "Output")]
    pub report: Option<PathBuf>,
    /// Print each rule that is applied, on standard error
    #[arg(long, help_heading = "Output")]
    pub trace: bool,
    /// Print statistics on standard error
    #[arg(long, help_heading = "Output")]
    pub stats: bool,
    /// Print one JSON object instead of the text
    #[arg(long, help_heading = "Output")]
    pub json: bool,

    #[command(flatten)]
    pub limits: LimitArguments,

    /// The engine
    #[arg(long, default_value = "auto", value_parser = one_of(&ENGINES), help_heading = "Search")]
    pub engine: Engine,
    /// How the constants grow: auto, linear[:K], geometric, symbolic, demand, model, test-points or features
    #[arg(long, value_name = "STRATEGY", default_value = "auto", help_heading = "Search")]
    pub grow: Grow,
    /// Give a Horn set its least model, or answer unknown
    #[arg(long, help_heading = "Search")]
    pub least: bool,
    /// How many methods may run at once [default: the number of cores]
    #[arg(long, value_name = "N", help_heading = "Search")]
    pub threads: Option<NonZeroUsize>,
    /// The seed of every random choice
    #[arg(long, value_name = "N", default_value_t = 0, help_heading = "Search")]
    pub seed: u64,
}

#[derive(Args)]
pub(super) struct LimitArguments {
    /// Give up after this wall time; fractions are allowed
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true, help_heading = "Limits")]
    pub timeout: Option<Duration>,
    /// Give up after this much work, which does not depend on the machine
    #[arg(long, value_name = "N", help_heading = "Limits")]
    pub steps: Option<u64>,
    /// Give up beyond this much resident memory
    #[arg(long, value_name = "MB", value_parser = value_parser!(u64).range(1..), help_heading = "Limits")]
    pub memory: Option<u64>,
}

impl LimitArguments {
    pub fn applied_to(&self, options: Options) -> Options {
        let options = self.timeout.into_iter().fold(options, Options::timeout);
        let options = self.steps.into_iter().fold(options, Options::steps);
        self.memory.into_iter().fold(options, Options::memory)
    }
}

#[derive(Args)]
#[command(args_override_self = true)]
pub(super) struct SynthesizeArguments {
    #[command(flatten)]
    pub input: InputArguments,
    /// The parameters [default: all Int and Real constants, or the start variables of a machine]
    #[arg(long, value_name = "A,B", value_delimiter = ',', help_heading = "Input")]
    pub parameters: Vec<String>,

    /// Write the models and refutations of all regions for `sclt check`
    #[arg(long, value_name = "OUT", help_heading = "Output")]
    pub certificate: Option<PathBuf>,
    /// Write a page with a picture of the regions
    #[arg(long, value_name = "OUT.html", help_heading = "Output")]
    pub report: Option<PathBuf>,
    /// Print one JSON object instead of the text
    #[arg(long, help_heading = "Output")]
    pub json: bool,

    #[command(flatten)]
    pub limits: LimitArguments,

    /// How many methods may run at once [default: the number of cores]
    #[arg(long, value_name = "N", help_heading = "Search")]
    pub threads: Option<NonZeroUsize>,
    /// The seed of every random choice
    #[arg(long, value_name = "N", default_value_t = 0, help_heading = "Search")]
    pub seed: u64,
}

#[derive(Args)]
pub(super) struct CheckArguments {
    #[command(flatten)]
    pub input: InputArguments,
    /// What `--certificate` wrote; - is standard input
    pub certificate: PathBuf,
}

#[derive(Args)]
pub(super) struct ConvertArguments {
    #[command(flatten)]
    pub input: InputArguments,
    /// The format to print
    #[arg(long, value_name = "FORMAT", value_parser = one_of(&FORMATS[..PRINTABLE_FORMATS]))]
    pub to: Format,
}

#[derive(Args)]
pub(super) struct BenchArguments {
    /// Problem files, and folders to search for them
    #[arg(value_name = "PATH", required = true)]
    pub paths: Vec<PathBuf>,
    /// The folder for results.csv and report.html
    #[arg(long, value_name = "FOLDER")]
    pub out: PathBuf,
    /// The Grow strategies to compare
    #[arg(long, value_name = "A,B,C", value_delimiter = ',', default_value = "auto")]
    pub grow: Vec<Grow>,
    /// Another solver, with {} for the file; may be repeated
    #[arg(long, value_name = "NAME=COMMAND", value_parser = Contestant::peer)]
    pub peer: Vec<Contestant>,
    /// The wall time of each run
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true, default_value = "10")]
    pub timeout: Duration,
    /// The resident memory of each run
    #[arg(long, value_name = "MB", value_parser = value_parser!(u64).range(1..))]
    pub memory: Option<u64>,
    /// The engine of sclt's runs
    #[arg(long, value_parser = ENGINES.map(|(name, _)| name))]
    pub engine: Option<String>,
    /// The threads of each of sclt's runs
    #[arg(long, value_name = "N")]
    pub threads: Option<NonZeroUsize>,
    /// The seed of sclt's runs
    #[arg(long, value_name = "N")]
    pub seed: Option<u64>,
    /// How many runs go on at the same time
    #[arg(long, value_name = "N", default_value = "1")]
    pub jobs: NonZeroUsize,
    /// Run only the K-th of N parts of the files
    #[arg(long, value_name = "K/N")]
    pub shard: Option<Shard>,
    /// Run nothing: the paths are result folders to combine
    #[arg(long, conflicts_with_all = ["grow", "peer", "timeout", "memory", "engine", "threads", "seed", "jobs", "shard"])]
    pub merge: bool,
}

/// Ends the process with status 2 on bad usage.
pub(super) fn parse() -> Action {
    let mut words: Vec<OsString> = std::env::args_os().collect();
    if words.get(1).is_some_and(|first| implies_solve(first, words.len() > 2)) {
        words.insert(1, "solve".into());
    }
    Arguments::parse_from(words).command
}

/// A bare word that names no file and has more behind it is a mistyped command, which clap can correct.
fn implies_solve(first: &OsString, has_more: bool) -> bool {
    let Some(word) = first.to_str() else { return true };
    let is_mistyped = has_more && word.chars().all(char::is_alphabetic) && !Path::new(word).exists();
    !(Action::has_subcommand(word) || matches!(word, "help" | "-h" | "--help" | "-V" | "--version") || is_mistyped)
}

fn one_of<T: Copy + Send + Sync + 'static>(choices: &'static [(&'static str, T)]) -> impl TypedValueParser<Value = T> {
    let names = PossibleValuesParser::new(choices.iter().map(|(name, _)| name));
    names.map(|chosen| choices.iter().find(|(name, _)| *name == chosen).expect("clap has checked the name").1)
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse::<f64>().ok().filter(|seconds| *seconds >= 0.0);
    let seconds = seconds.ok_or("expected a number of seconds, such as 10 or 0.5")?;
    Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
}
