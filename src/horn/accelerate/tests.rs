//! Learning against explicit-state search and simulation. The kernel checks each learned clause that is used.

use std::collections::BTreeSet;

use fastrand::Rng;

use crate::arith::Rational;
use crate::budget::Budget;
use crate::certificate::Proof;
use crate::clausify::clausify;
use crate::horn::{Learning, ProofLog, RegionTask, Saturated};
use crate::logic::{Evaluator, Problem};
use crate::quantifiers::oracle::check_step;
use crate::read::Format;

/// Whether a tuple is in the model of the predicate P.
type Membership = Box<dyn Fn(&[i64]) -> bool>;

enum Found {
    Model(Membership),
    /// The number of instances of given clauses, and whether a learned one stood for some of them.
    Refutation(Rational, bool),
}

fn saturate(text: &str, format: Format, learning: Learning, steps: u64) -> Option<Found> {
    let (budget, proof) = (Budget::unlimited(), Proof::default());
    let problem = Problem::parse(text, format).unwrap();
    let set = clausify(&problem, &proof, &budget).unwrap();
    let (system, terms) = (&set.system, problem.terms.clone());
    let check = |step| check_step(&problem, &proof, step);
    let log = Some(ProofLog { set: &set, proof: &proof, is_complete: true });
    let task = RegionTask {
        system,
        acyclic: &system.acyclic_predicates(),
        log,
        explain: true,
        budget: &budget,
        focus: &|| {},
    };
    let mut refutation = None;
    let run = || {
        task.run(learning, |values, derivation| {
            derivation.learned.values().for_each(|(_, step)| check(step.unwrap()));
            let mut derived = BTreeSet::new();
            for instance in &derivation.instances {
                let learned = derivation.learned.get(&instance.clause);
                let clause = learned.map_or_else(|| &system.clauses[instance.clause], |learned| &learned.0);
                assert!(clause.admits(&terms, &instance.values, |parameter| values[&parameter].clone()));
                assert!(clause.body().all(|atom| derived.contains(&(atom.predicate, atom.tuple(&instance.values)))));
                derived.extend(clause.head().map(|atom| (atom.predicate, atom.tuple(&instance.values))));
            }
            refutation = Some(Found::Refutation(derivation.length.clone(), !derivation.learned.is_empty()));
        })
    };
    match budget.within(steps, run).unwrap()? {
        Saturated::Model(definitions, _) => {
            let formula = definitions.into_iter().find(|entry| terms.symbol(entry.0).name == "P").unwrap().1;
            Some(Found::Model(Box::new(move |tuple| {
                let formal = |leaf, _: &[Rational]| tuple[terms.as_variable(leaf).unwrap() as usize].into();
                Evaluator::new(&terms, formal).holds(formula)
            })))
        }
        Saturated::Covered(step, _) => step.map(check).and(refutation),
        Saturated::Derived(_) => refutation,
        Saturated::GaveUp(_) => None,
    }
}

/// From a line, while `x + slope·y ≤ bound`: add a number from a range to x, change y, and go to a line.
struct RandomEdge {
    lines: [i64; 2],
    slope: i64,
    bound: i64,
    added: [i64; 2],
    /// The new y is `factors[0]·y + factors[1]·x + offset`.
    factors: [i64; 2],
    offset: i64,
}

/// Both counters stay within this distance of 0.
const RANGE: i64 = 24;

impl RandomEdge {
    fn random(rng: &mut Rng, is_whole: bool) -> RandomEdge {
        let least = rng.i64(-2..=3);
        RandomEdge {
            lines: [rng.i64(0..2), rng.i64(0..2)],
            slope: rng.i64(-1..=1),
            bound: rng.i64(5..40),
            added: [least, least + i64::from(is_whole && rng.u8(..4) == 0)],
            factors: [[1, 0], [1, 0], [1, 0], [0, 0], [0, 1], [1, 1], [-1, 0]][rng.usize(..7)],
            offset: rng.i64(-1..=2),
        }
    }

    fn successors(&self, [line, x, y]: [i64; 3]) -> impl Iterator<Item = [i64; 3]> {
        let applies = line == self.lines[0] && x + self.slope * y <= self.bound;
        let v = self.factors[0] * y + self.factors[1] * x + self.offset;
        let ends = (x + self.added[0]..=x + self.added[1]).map(move |u| [self.lines[1], u, v]);
        ends.filter(move |end| applies && end.iter().all(|value| value.abs() <= RANGE))
    }

    fn formula(&self) -> String {
        let RandomEdge { lines: [from, to], slope, bound, added: [least, most], factors: [p, q], offset } = self;
        let text = format!(
            "(and (= l {from}) (= m {to}) (<= (+ x (* {slope} y)) {bound}) (<= {least} (+ u (* -1 x)) {most}) \
             (= v (+ (* {p} y) (* {q} x) {offset})) (<= -{RANGE} u {RANGE}) (<= -{RANGE} v {RANGE}))"
        );
        with_signs(&text)
    }
}

/// Writes negative numerals as SMT-LIB does.
fn with_signs(text: &str) -> String {
    let word = |word: &str| match word.strip_prefix('-') {
        Some(rest) => {
            format!("(- {}){}", rest.trim_end_matches(')'), rest.trim_start_matches(|c: char| c.is_ascii_digit()))
        }
        None => word.to_owned(),
    };
    text.split_whitespace().map(word).collect::<Vec<_>>().join(" ")
}

#[test]
fn random_loops_have_the_least_model_of_explicit_search() {
    let (mut models, mut with_learned) = (0, 0);
    for seed in 0..70 {
        let mut rng = Rng::with_seed(seed);
        let sort = if rng.bool() { "Int" } else { "Real" };
        let mut edges: Vec<RandomEdge> =
            (0..rng.usize(1..4)).map(|_| RandomEdge::random(&mut rng, sort == "Int")).collect();
        edges[0].lines[0] = 0;
        edges.last_mut().unwrap().lines[1] = 0;
        let mut order = vec![[0, -RANGE / 2, 1]];
        let mut reached = BTreeSet::from([order[0]]);
        for next in 0.. {
            let Some(&state) = order.get(next) else { break };
            order.extend(edges.iter().flat_map(|edge| edge.successors(state)).filter(|&end| reached.insert(end)));
        }
        let bad = if rng.bool() { order[order.len() - 1] } else { [0, rng.i64(0..RANGE), rng.i64(0..RANGE)] };
        let variables = ["l", "m", "x", "y", "u", "v"].map(|name| format!("({name} {sort})")).concat();
        let mut steps: Vec<String> = edges.iter().map(RandomEdge::formula).collect();
        if rng.u8(..3) == 0 {
            steps = vec![format!("(or false {})", steps.join(" "))];
        }
        let side = if rng.bool() { "(Open x)" } else { "" };
        let rule =
            |step: &String| format!("(assert (forall ({variables}) (=> (and {side} (P l x y) {step}) (P m u v))))");
        let atom = |[line, x, y]: [i64; 3]| with_signs(&format!("(P {line} {x} {y})"));
        let text = format!(
            "(declare-fun P ({sort} {sort} {sort}) Bool) (declare-fun Open ({sort}) Bool) (assert {}) (assert (not {}))
            (assert (forall ((x {sort})) (=> (<= x {RANGE}) (Open x)))) {}",
            atom(order[0]),
            atom(bad),
            steps.iter().map(rule).collect::<String>()
        );
        for learning in [Learning::Closures, Learning::ShortCuts] {
            match saturate(&text, Format::SmtLib, learning, 12_000) {
                Some(Found::Model(holds)) => {
                    let near =
                        order.iter().flat_map(|&[l, x, y]| [[l, x, y], [1 - l, x, y], [l, x + 1, y], [l, x, y - 1]]);
                    assert!(near.chain([bad]).all(|state| holds(&state) == reached.contains(&state)), "seed {seed}");
                    models += 1;
                }
                Some(Found::Refutation(_, has_learned)) => {
                    assert!(reached.contains(&bad), "seed {seed}");
                    with_learned += usize::from(has_learned);
                }
                None => {}
            }
        }
    }
    assert!(models >= 40 && with_learned >= 15, "{models} {with_learned}");
}

/// A counter, a target if it is tested for zero and otherwise incremented, and the next line.
type MachineLine = (usize, Option<usize>, usize);

/// Adds increments, and loops that run a counter down.
fn add_block(rng: &mut Rng, lines: &mut Vec<MachineLine>, depth: u32) {
    for _ in 0..rng.usize(1..4) {
        let (start, counter) = (lines.len(), rng.usize(..3));
        lines.push((counter, None, start + 1));
        if depth > 0 && rng.u8(..3) > 0 {
            add_block(rng, lines, depth - 1);
            lines.push((rng.usize(..3), None, start));
            lines[start].1 = Some(lines.len());
        }
    }
}

/// The steps until a machine leaves its lines.
fn simulate(lines: &[MachineLine], mut counters: [u64; 3]) -> Option<i64> {
    let mut at = 0;
    for steps in 0..20_000 {
        let Some(&(counter, if_zero, next)) = lines.get(at) else { return Some(steps) };
        match if_zero {
            None => counters[counter] += 1,
            Some(_) if counters[counter] > 0 => counters[counter] -= 1,
            Some(target) => {
                at = target;
                continue;
            }
        }
        at = next;
    }
    None
}

#[test]
fn the_length_of_a_derivation_is_that_of_the_run() {
    let mut long_runs = 0;
    for seed in 0..600 {
        let mut rng = Rng::with_seed(seed);
        let mut lines = Vec::new();
        add_block(&mut rng, &mut lines, 2);
        let size = lines.len();
        let start = [0; 3].map(|_| rng.u64(10..40));
        let Some(steps) = simulate(&lines, start).filter(|&steps| steps > 300) else { continue };
        let state = |at: usize, counter: usize, change: &str| {
            let counters = ["x", "y", "z"]
                .map(|name| format!("{name}{}", if name == ["x", "y", "z"][counter] { change } else { "" }));
            format!("P({at}, {})", counters.join(", "))
        };
        let mut text = format!("P(0, {}, {}, {}). {} -> false.", start[0], start[1], start[2], state(size, 0, ""));
        for (at, &(counter, if_zero, next)) in lines.iter().enumerate() {
            let (here, name) = (state(at, 0, ""), ["x", "y", "z"][counter]);
            text += &match if_zero {
                None => format!(" {here} -> {}.", state(next, counter, " + 1")),
                Some(target) => format!(
                    " {name} >= 1 || {here} -> {}. {name} = 0 || {here} -> {}.",
                    state(next, counter, " - 1"),
                    state(target, 0, "")
                ),
            };
        }
        let Some(Found::Refutation(length, has_learned)) = saturate(&text, Format::Scl, Learning::Closures, 400_000)
        else {
            panic!("seed {seed}: {text}")
        };
        assert_eq!(length, Rational::from(steps + 2), "seed {seed}");
        long_runs += usize::from(has_learned);
    }
    assert!(long_runs >= 10, "{long_runs}");
}

fn length_of(text: &str, learning: Learning) -> String {
    match saturate(text, Format::Scl, learning, 500_000) {
        Some(Found::Refutation(length, _)) => length.to_string(),
        _ => panic!("no refutation of {text}"),
    }
}

#[test]
fn inner_loops_of_growing_length_add_up() {
    // Lap i moves i units from y to z and back: 2i + 2 steps.
    let text = "P(0, 1000000, 0, 0).  P(0, 0, y, 0) -> false.
        x >= 1, y >= 1 || P(0, x, y, z) -> P(0, x, y - 1, z + 1).  x >= 1 || P(0, x, 0, z) -> P(1, x, 0, z).
        z >= 1 || P(1, x, y, z) -> P(1, x, y + 1, z - 1).  P(1, x, y, 0) -> P(0, x - 1, y + 1, 0).";
    assert_eq!(length_of(text, Learning::Closures), (1_000_000u64 * 1_000_001 + 2).to_string());
}

#[test]
fn short_cuts_follow_every_fact_and_every_clause() {
    let noise = "Q(0, 0).  Q(x, y) -> Q(x + 2, y).  Q(-1, y) -> false.  P(x, y) -> R(x).  R(-1) -> false.";
    let squares = "S(0).  S(x) -> P(x, 0).  P(x, y) -> P(x + 1, y + x).  y >= 1000000000000000000 || P(x, y) -> false.";
    for text in [format!("{noise} {squares}"), format!("{squares} {noise}")] {
        assert!(length_of(&text, Learning::ShortCuts).len() >= 10);
    }
}

#[test]
fn short_cuts_count_in_binary() {
    const BITS: usize = 16;
    let atom = |bit: usize, own: u8, lower: u8| {
        let digit = |i: usize| if i < bit { format!("x{i}") } else { (if i == bit { own } else { lower }).to_string() };
        format!("P({})", (0..BITS).map(digit).collect::<Vec<_>>().join(", "))
    };
    let carries: String = (0..BITS).map(|bit| format!("{} -> {}. ", atom(bit, 0, 1), atom(bit, 1, 0))).collect();
    let text = format!("{}. {carries} {} -> false.", atom(0, 0, 0), atom(0, 1, 1));
    assert_eq!(length_of(&text, Learning::ShortCuts), ((1 << BITS) + 1).to_string());
}

#[test]
fn a_step_whose_sums_have_gaps_is_not_closed_over_them() {
    // The steps are (1, 0, 0), (0, 1, 0), (0, 0, 0) and (1, 1, 2). Their hull has no other whole point, but
    // twice the hull has (1, 1, 1), and the third argument is always even.
    let text = "(declare-fun P (Int Int Int) Bool) (assert (P 0 0 0))
        (assert (forall ((x Int) (y Int) (z Int) (a Int) (b Int) (c Int))
            (=> (and (P x y z) (<= 0 c) (<= c (* 2 a)) (<= c (* 2 b)) (<= (+ (* 2 a) (* 2 b)) (+ 2 c)))
                (P (+ x a) (+ y b) (+ z c)))))
        (assert (forall ((x Int) (y Int) (z Int)) (=> (P x y (+ (* 2 z) 1)) false)))";
    assert!(!matches!(saturate(text, Format::SmtLib, Learning::Closures, 100_000), Some(Found::Refutation(..))));
}
