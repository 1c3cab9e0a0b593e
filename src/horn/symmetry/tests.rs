//! Symmetries and the frames that use them against explicit-state search, on random protocols.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::argument_symmetries;
use super::drawing::Move;
use crate::arith::Rational;
use crate::budget::Budget;
use crate::horn::Proposal;
use crate::horn::methods::{Board, symmetric_frames};
use crate::horn::system::tests::read;
use crate::verify::violations;

const PROCESSES: usize = 4;
const LOCATIONS: usize = 4;
const CRITICAL: usize = LOCATIONS - 1;

/// The location of each process, and then the owner of a lock: 0, or a process counted from 1.
type Configuration = [usize; PROCESSES + 1];

#[derive(Clone, Copy)]
enum Owner {
    Nobody,
    Own,
    Next,
}

#[derive(Clone, Copy)]
struct Edge {
    process: usize,
    from: usize,
    to: usize,
    /// The owner that it waits for, or with `false` waits not to see.
    guard: Option<(Owner, bool)>,
    update: Option<Owner>,
}

impl Edge {
    fn value(&self, owner: Owner) -> usize {
        match owner {
            Owner::Nobody => 0,
            Owner::Own => self.process + 1,
            Owner::Next => (self.process + 1) % PROCESSES + 1,
        }
    }

    fn apply(&self, mut state: Configuration) -> Option<Configuration> {
        let is_open = self.guard.is_none_or(|(owner, wanted)| (state[PROCESSES] == self.value(owner)) == wanted);
        let is_enabled = is_open && state[self.process] == self.from;
        state[self.process] = self.to;
        state[PROCESSES] = self.update.map_or(state[PROCESSES], |owner| self.value(owner));
        is_enabled.then_some(state)
    }

    fn clause(&self) -> String {
        let mut head = ["l0", "l1", "l2", "l3", "lock"].map(String::from);
        head[self.process] = self.to.to_string();
        if let Some(owner) = self.update {
            head[PROCESSES] = self.value(owner).to_string();
        }
        let test = |(owner, wanted)| format!("({} lock {})", if wanted { "=" } else { "distinct" }, self.value(owner));
        let guard = format!("(= l{} {}) {}", self.process, self.from, self.guard.map_or(String::new(), test));
        clause(&guard, &format!("(R {})", head.join(" ")))
    }
}

fn clause(guard: &str, head: &str) -> String {
    let variables = "(l0 Int) (l1 Int) (l2 Int) (l3 Int) (lock Int)";
    format!("(assert (forall ({variables}) (=> (and (R l0 l1 l2 l3 lock) {guard}) {head})))\n")
}

/// Like processes that each go round their locations. In a ring they may pass the lock on.
fn protocol(rng: &mut Rng, is_ring: bool) -> Vec<Edge> {
    let owners = &[Owner::Nobody, Owner::Own, Owner::Next][..if is_ring { 3 } else { 2 }];
    let mut edges = Vec::new();
    for from in 0..LOCATIONS {
        let guard = (rng.u8(..4) > 0).then(|| (owners[rng.usize(..2)], rng.u8(..5) > 0));
        let update = (rng.u8(..3) > 0).then(|| owners[rng.usize(..owners.len())]);
        edges.extend((0..PROCESSES).map(|process| Edge { process, from, to: (from + 1) % LOCATIONS, guard, update }));
    }
    edges
}

fn text(rng: &mut Rng, edges: &[Edge]) -> String {
    let mut clauses = Vec::from_iter(edges.iter().map(Edge::clause));
    for second in 0..PROCESSES {
        let clash = |first| clause(&format!("(= l{first} {CRITICAL}) (= l{second} {CRITICAL})"), "false");
        clauses.extend((0..second).map(clash));
    }
    rng.shuffle(&mut clauses);
    format!("(declare-fun R (Int Int Int Int Int) Bool) (assert (R 0 0 0 0 0))\n{}", clauses.concat())
}

fn reachable(edges: &[Edge]) -> BTreeSet<Configuration> {
    let (mut seen, mut pending) = (BTreeSet::new(), vec![Configuration::default()]);
    while let Some(state) = pending.pop() {
        if seen.insert(state) {
            pending.extend(edges.iter().filter_map(|edge| edge.apply(state)));
        }
    }
    seen
}

fn moved(moves: &[Move], state: Configuration) -> Configuration {
    let mut image = state;
    for Move { from, to, names, .. } in moves {
        let value = Rational::from(state[*from] as i64);
        image[*to] = names.get(&value).unwrap_or(&value).to_i64().unwrap() as usize;
    }
    image
}

#[test]
fn symmetries_keep_the_reachable_states_and_exchange_all_like_processes() {
    for seed in 0..60 {
        let mut rng = Rng::with_seed(seed);
        let mut edges = protocol(&mut rng, seed % 2 == 0);
        let has_odd_one = seed % 3 == 0;
        if has_odd_one {
            edges.push(Edge { process: 2, from: 0, to: 2, guard: None, update: Some(Owner::Own) });
        }
        let symmetries = argument_symmetries(&read(&text(&mut rng, &edges)), &Budget::unlimited()).unwrap();
        let states = reachable(&edges);
        for moves in &symmetries {
            assert!(states.iter().all(|&state| states.contains(&moved(moves, state))), "seed {seed}");
        }
        let mut orbit = BTreeSet::from([0]);
        for step in (0..PROCESSES).flat_map(|_| symmetries.iter().flatten()) {
            orbit.extend(orbit.contains(&step.from).then_some(step.to));
        }
        assert_eq!(orbit.len() == PROCESSES, !has_odd_one, "seed {seed}");
    }
}

#[test]
fn symmetric_frames_agree_with_explicit_search() {
    let mut verdicts = [0; 2];
    for seed in 0..90 {
        let (mut rng, budget) = (Rng::with_seed(seed), Budget::unlimited());
        let edges = protocol(&mut rng, seed % 2 == 0);
        let system = read(&text(&mut rng, &edges));
        let is_clash = |state: &Configuration| state[..PROCESSES].iter().filter(|&&at| at == CRITICAL).count() > 1;
        let is_safe = !reachable(&edges).iter().any(is_clash);
        match symmetric_frames(&system, &Board::default(), &budget).unwrap() {
            Some(Proposal::Model(model)) => {
                assert!(is_safe && violations(&system, &model, 1, &budget).unwrap().is_empty(), "seed {seed}");
            }
            Some(Proposal::Derivation(_)) => assert!(!is_safe, "seed {seed}"),
            // Simplification has left no arguments to exchange.
            None => continue,
        }
        verdicts[usize::from(is_safe)] += 1;
    }
    assert!(verdicts.iter().all(|&count| count >= 8), "{verdicts:?}");
}
