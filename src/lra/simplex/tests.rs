//! The simplex against Fourier–Motzkin elimination and against enumeration.

use fastrand::Rng;

use super::Simplex;
use crate::arith::{Atom, Linear, Rational, Relation};
use crate::budget::{Budget, Limits};

fn random_atom(rng: &mut Rng, variables: u32, size: i64, relations: &[Relation]) -> Atom<u32> {
    let monomials: Vec<_> = (0..rng.u32(1..=3)).map(|_| (rng.u32(..variables), rng.i64(-size..=size).into())).collect();
    let lhs = Linear::new(monomials, rng.i64(-6..=6).into()).scaled(&Rational::ratio(1, rng.i64(1..4)));
    Atom::new(lhs, relations[rng.usize(..relations.len())])
}

fn fourier_motzkin(mut atoms: Vec<Atom<u32>>) -> bool {
    if let Some(position) = atoms.iter().position(|atom| matches!(atom.relation, Relation::Eq | Relation::Ne)) {
        let Atom { lhs, relation } = atoms.swap_remove(position);
        let sides = [lhs.clone(), lhs.negated()];
        let with = |more: &[Atom<u32>]| fourier_motzkin([&atoms, more].concat());
        return match relation {
            Relation::Eq => with(&sides.map(|lhs| Atom::new(lhs, Relation::Le))),
            _ => sides.into_iter().any(|lhs| with(&[Atom::new(lhs, Relation::Lt)])),
        };
    }
    let Some(variable) = atoms.iter().find_map(|atom| atom.lhs.variables().next()) else {
        return atoms.iter().all(|atom| atom.relation.holds(&atom.lhs.constant));
    };
    let (with, mut rest): (Vec<_>, Vec<_>) = atoms.into_iter().partition(|a| a.lhs.coefficient(variable).is_some());
    let coefficient = |atom: &Atom<u32>| atom.lhs.coefficient(variable).unwrap().clone();
    for upper in with.iter().filter(|atom| coefficient(atom).is_positive()) {
        for lower in with.iter().filter(|atom| coefficient(atom).is_negative()) {
            let sum = upper.lhs.plus_scaled(&-(coefficient(upper) / coefficient(lower)), &lower.lhs);
            rest.push(Atom::new(sum, upper.relation.max(lower.relation)));
        }
    }
    rest.sort();
    rest.dedup();
    fourier_motzkin(rest)
}

/// Pushes and pops random atoms, checks each solution, and hands each explanation to `refuted`.
fn exercise(
    integral: &[bool],
    mut atom: impl FnMut() -> Atom<u32>,
    mut refuted: impl FnMut(Vec<(Atom<u32>, Rational)>),
) {
    let budget = Budget::new(Limits { steps: Some(5_000_000), ..Limits::default() });
    let mut simplex = Simplex::default();
    for &integral in integral {
        simplex.add_variable(integral);
    }
    let mut atoms = Vec::new();
    for round in 0..14 {
        simplex.push();
        atoms.push(atom());
        simplex.assert(&atoms[atoms.len() - 1], atoms.len() as u32 - 1);
        if simplex.check(&budget).unwrap_or_else(|_| panic!("no end on {integral:?} {atoms:?}")) {
            let values = simplex.values();
            assert!(atoms.iter().all(|atom| atom.holds(|variable| values[variable as usize].clone())));
            assert!(values.iter().zip(integral).all(|(value, integral)| !integral || value.is_integer()));
        } else {
            refuted(simplex.explanation().iter().map(|(tag, c)| (atoms[*tag as usize].clone(), c.clone())).collect());
            for _ in 0..atoms.len().min(1 + round % 3) {
                simplex.pop();
                atoms.pop();
            }
        }
    }
}

#[test]
fn real_systems_agree_with_fourier_motzkin() {
    let mut rng = Rng::with_seed(1);
    let relations = [Relation::Le, Relation::Le, Relation::Lt, Relation::Eq, Relation::Ne];
    for _ in 0..400 {
        let refuted = |core: Vec<(Atom<u32>, _)>| assert!(!fourier_motzkin(core.into_iter().map(|p| p.0).collect()));
        exercise(&[false; 3], || random_atom(&mut rng, 3, 2, &relations), refuted);
    }
}

#[test]
fn factors_add_up_to_a_contradiction() {
    let mut rng = Rng::with_seed(2);
    let refuted = |core: Vec<(Atom<u32>, Rational)>| {
        assert!(core.iter().all(|(atom, factor)| factor.is_positive() || atom.relation == Relation::Eq));
        let sum = core.iter().fold(Linear::constant(Rational::ZERO), |sum, (atom, c)| sum.plus_scaled(c, &atom.lhs));
        let strict = core.iter().any(|(atom, _)| atom.relation == Relation::Lt);
        assert!(sum.is_constant() && (sum.constant.is_positive() || strict && sum.constant.is_zero()));
    };
    for size in [3, 1 << 40].repeat(150) {
        exercise(&[false; 5], || random_atom(&mut rng, 5, size, &[Relation::Le, Relation::Lt, Relation::Eq]), refuted);
    }
}

#[test]
fn unbounded_integer_systems_end_and_agree_with_enumeration() {
    let mut rng = Rng::with_seed(3);
    let relations = [Relation::Le, Relation::Le, Relation::Lt, Relation::Eq, Relation::Ne, Relation::Whole];
    let refuted = |core: Vec<(Atom<u32>, Rational)>| {
        let solves = |point: i64| core.iter().all(|(atom, _)| atom.holds(|v| (point / 7_i64.pow(v) % 7 - 3).into()));
        assert!(!(0..7_i64.pow(3)).any(solves));
    };
    for round in 0..600 {
        exercise(&[true, true, round % 2 == 0], || random_atom(&mut rng, 3, 7, &relations), refuted);
    }
    for round in 0..300 {
        let integral = [true, true, true, true, round % 3 > 0, round % 2 > 0];
        exercise(&integral, || random_atom(&mut rng, 6, 5, &relations), |_| {});
    }
}
