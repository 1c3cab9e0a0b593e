//! Counting against exhaustive search, on pigeons that each fit only some holes.

use std::sync::Arc;

use fastrand::Rng;

use super::by_counting;
use crate::budget::Budget;
use crate::certificate::Proof;
use crate::certificate::kernel::check_refutation;
use crate::clausify::clausify;
use crate::logic::{Problem, Term};
use crate::read::Format;
use crate::scl::{Classes, Job, Shared};
use crate::verify::elaborate;

/// Whether counting refutes the clauses. The kernel checks that against the assertions.
fn is_refuted(text: &str) -> bool {
    let (problem, budget) = (Problem::parse(text, Format::Scl).unwrap(), &Budget::unlimited());
    let log = Arc::<Proof>::default();
    let shared = &Shared::new(clausify(&problem, &log, budget).unwrap(), log.clone(), true, Arc::default(), true);
    let job = Job { shared, name: "counting", seed: 0, budget, on_focus: &|| {} };
    let Some(refutation) = by_counting(&job, &Classes::of(&shared.set.system)).unwrap() else { return false };
    let root = elaborate(&problem.terms, &log, refutation.step.unwrap(), budget).unwrap();
    let inputs: Vec<Term> = problem.assertions.iter().map(|assertion| assertion.formula).collect();
    check_refutation(&problem.terms, &inputs, &log, root).unwrap();
    assert!(!refutation.uses.is_empty());
    true
}

/// That no more pigeons than its capacity are in a hole. With `is_flipped` its predicate says who is not.
fn limit(hole: usize, capacity: usize, is_flipped: bool) -> String {
    let variables = &["x", "y", "z", "u"][..=capacity];
    let atoms = Vec::from_iter(variables.iter().map(|variable| format!("H{hole}({variable})")));
    let clause = if is_flipped { atoms.join(" | ") } else { format!("{} -> false", atoms.join(", ")) };
    format!("{} || {clause}.\n", variables.join(" < "))
}

fn all_fit(choices: &[Vec<usize>], room: &mut [usize]) -> bool {
    let Some((own, others)) = choices.split_first() else { return true };
    own.iter().any(|&hole| {
        room[hole] > 0 && {
            room[hole] -= 1;
            let fits = all_fit(others, room);
            room[hole] += 1;
            fits
        }
    })
}

#[test]
fn pigeons_are_refuted_exactly_if_they_do_not_fit() {
    let mut verdicts = [0; 2];
    for seed in 0..60 {
        let mut rng = Rng::with_seed(seed);
        let mut room = Vec::from_iter((0..rng.usize(3..5)).map(|_| [1, 1, 1, 2, 3][rng.usize(..5)]));
        let pigeons = room.iter().sum::<usize>() + rng.usize(..2);
        let choices: Vec<Vec<usize>> = (0..pigeons)
            .map(|_| {
                let count = rng.usize(2..=room.len());
                rng.choose_multiple(0..room.len(), count)
            })
            .collect();
        // A limit in positive literals has an instance for all test points, which takes long if it is wide.
        let is_flipped = rng.bool() && room.iter().all(|&capacity| capacity < 3);
        let mut clauses = Vec::from_iter((0..room.len()).map(|hole| limit(hole, room[hole], is_flipped)));
        for (pigeon, own) in choices.iter().enumerate() {
            let atoms = Vec::from_iter(own.iter().map(|hole| format!("H{hole}({pigeon})")));
            clauses.push(format!("Egg({pigeon}).\n"));
            clauses.push(match is_flipped {
                true => format!("Bird({pigeon}), {} -> false.\n", atoms.join(", ")),
                false => format!("Bird({pigeon}) -> {}.\n", atoms.join(" | ")),
            });
        }
        rng.shuffle(&mut clauses);
        let text = format!("Egg(x) -> Bird(x).\n{}", clauses.concat());
        let fits = all_fit(&choices, &mut room);
        // Where no hole is wanted by two more than it takes, there is no group and nothing to count.
        let is_crowded = |hole: usize| choices.iter().filter(|own| own.contains(&hole)).count() > room[hole] + 1;
        assert_eq!(is_refuted(&text), !fits && (0..room.len()).any(is_crowded), "{text}");
        verdicts[usize::from(fits)] += 1;
    }
    assert!(verdicts.iter().all(|&count| count >= 15), "{verdicts:?}");
}

#[test]
fn an_interval_yields_as_many_pigeons_as_it_takes() {
    let holes = Vec::from_iter((0..14).map(|hole| format!("H{hole}(x)"))).join(" | ");
    let limits = String::from_iter((0..14).map(|hole| limit(hole, 1, false)));
    assert!(is_refuted(&format!("0 < x < 1 || {holes}.\n{limits}")));
    assert!(is_refuted(&format!("var x, y : Int.  1 <= x <= 15 || {holes}.\n{limits}")));
    assert!(!is_refuted(&format!("var x, y : Int.  1 <= x <= 14 || {holes}.\n{limits}")));
}
