//! Benchmarks of the simplex, the join, whole runs, each Grow strategy, and growth with the input.

mod problems;

use std::time::Duration;

use criterion::{BenchmarkId, Criterion, Throughput, criterion_group, criterion_main};
use sclt::{Constant, Format, Grow, Growth, Options, Problem, Rational, Stepper, Verdict};

fn parse(text: &str, format: Format) -> Problem {
    Problem::parse(text, format).expect("the generated problem reads")
}

/// Reads afresh each time, because a problem keeps the terms that solving it creates.
fn solve(text: &str, format: Format, options: &Options, expected: Verdict) {
    assert_eq!(parse(text, format).solve(options).verdict(), expected);
}

fn one_thread() -> Options {
    Options::default().threads(1).keep_refutation(false)
}

fn parts(criterion: &mut Criterion) {
    let (inequalities, table) = (problems::inequalities(20), problems::table(1000));
    criterion
        .bench_function("simplex", |b| b.iter(|| solve(&inequalities, Format::SmtLib, &one_thread(), Verdict::Sat)));
    criterion.bench_function("join", |b| {
        b.iter(|| solve(&table, Format::Scl, &one_thread().least_model(true), Verdict::Unsat))
    });
}

fn whole_runs(criterion: &mut Criterion) {
    let runs = [
        ("addition claim", include_str!("../../examples/addition.cm").into(), Format::CounterMachine, Verdict::Sat),
        ("pigeons", problems::pigeons(7), Format::Scl, Verdict::Unsat),
    ];
    for (name, text, format, expected) in runs {
        criterion.bench_function(&format!("run/{name}"), |b| b.iter(|| solve(&text, format, &one_thread(), expected)));
    }
}

fn strategies(criterion: &mut Criterion) {
    let text = problems::pigeons(3);
    for name in ["linear", "geometric", "symbolic", "demand", "model", "test-points", "features", "auto"] {
        let options = one_thread().grow(name.parse::<Grow>().expect("a built-in strategy"));
        criterion.bench_function(&format!("strategy/{name}"), |b| {
            b.iter(|| solve(&text, Format::Scl, &options, Verdict::Unsat))
        });
    }
}

fn growth(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("growth");
    for scale in [1, 10] {
        let (table, machine, file) =
            (problems::table(2000 * scale), problems::addition(10_000 * scale), problems::table(10_000 * scale));
        // The least model rules out short cuts, so the machine is followed step by step.
        let step_by_step = one_thread().least_model(true);
        group.throughput(Throughput::Elements(scale as u64));
        group.bench_function(BenchmarkId::new("rows", 2000 * scale), |b| {
            b.iter(|| solve(&table, Format::Scl, &one_thread(), Verdict::Unsat))
        });
        group.bench_function(BenchmarkId::new("steps", 30_000 * scale), |b| {
            b.iter(|| solve(&machine, Format::CounterMachine, &step_by_step, Verdict::Unsat));
        });
        group.bench_function(BenchmarkId::new("bytes", file.len()), |b| b.iter(|| parse(&file, Format::Scl)));
    }
    group.finish();
}

/// A state with the trail `P(0), P(1), …` of this length, and the grounding for its next step.
fn counted_to(length: usize) -> (Stepper, Vec<Constant>) {
    let problem = parse("P(0).  P(x) -> P(x + 1).", Format::Scl);
    let mut state = Stepper::over_symbolic_constants(&problem).expect("the clauses are function-free");
    state.grow(&Growth::Pinned((1..=length as i64).map(Rational::from).collect())).expect("the constants are new");
    let constants = state.constants();
    state.propagate(0, &[]).expect("the fact propagates");
    constants[..length].windows(2).for_each(|pair| state.propagate(1, pair).expect("the next number follows"));
    (state, constants[length - 1..].to_vec())
}

/// The cost of one step, of one snapshot, and of the symbolic run per literal, on short and long trails.
fn trails(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("trail");
    for length in [100, 10_000] {
        let (state, next) = counted_to(length);
        let snapshot = state.snapshot();
        group.throughput(Throughput::Elements(1));
        group.bench_function(BenchmarkId::new("snapshot", length), |b| b.iter(|| state.snapshot().resume()));
        group.bench_function(BenchmarkId::new("step", length), |b| {
            b.iter(|| snapshot.resume().propagate(1, &next).expect("the next number follows"));
        });
        let text = format!("0 < x < 1/2 || P(x).  P(x) -> P(x + 1).  x > {length} || P(x) -> false.");
        let symbolic = one_thread().grow("symbolic".parse().expect("a built-in strategy"));
        group.throughput(Throughput::Elements(length as u64));
        group.bench_function(BenchmarkId::new("symbolic run", length), |b| {
            b.iter(|| solve(&text, Format::Scl, &symbolic, Verdict::Unsat));
        });
    }
    group.finish();
}

criterion_group! {
    name = benches;
    config = Criterion::default().sample_size(10).warm_up_time(Duration::from_millis(300)).measurement_time(Duration::from_secs(2));
    targets = parts, whole_runs, strategies, growth, trails
}
criterion_main!(benches);
