//! Regions against evaluation on a grid.

use super::*;
use crate::arith::{Atom, Linear, Rational, Relation};
use crate::budget::Budget;
use crate::logic::{Argument, Evaluator, Sort, Term, Terms};
use crate::testing::tuples;

fn random_atom(rng: &mut fastrand::Rng, variables: u32) -> Atom<u32> {
    let monomials: Vec<_> = (0..rng.u8(1..3)).map(|_| (rng.u32(..variables), rng.i64(-2..=2).into())).collect();
    let relations = [Relation::Le, Relation::Le, Relation::Lt, Relation::Eq, Relation::Ne];
    Atom::new(Linear::new(monomials, rng.i64(-3..=3).into()), relations[rng.usize(..5)])
}

fn random_cube(rng: &mut fastrand::Rng, sorts: &[Sort], atoms: usize) -> (Vec<Atom<u32>>, Option<Cube>) {
    let atoms: Vec<_> = (0..atoms).map(|_| random_atom(rng, sorts.len() as u32)).collect();
    let mut cube = Cube::of_sorts(sorts);
    let consistent = atoms.iter().all(|atom| cube.add(atom.clone()));
    (atoms, consistent.then_some(cube))
}

fn random_sorts(rng: &mut fastrand::Rng, count: usize) -> Vec<Sort> {
    (0..count).map(|_| if rng.u8(..3) == 0 { Sort::Int } else { Sort::Real }).collect()
}

fn grid(sorts: &[Sort]) -> Vec<Vec<Rational>> {
    let halves = || (-4..=4).map(|half| Rational::ratio(half, 2));
    tuples(sorts.iter().map(|sort| halves().filter(|value| !sort.is_integral() || value.is_integer()).collect()))
}

fn satisfies(atoms: &[Atom<u32>], point: &[Rational]) -> bool {
    atoms.iter().all(|atom| atom.holds(|variable| point[variable as usize].clone()))
}

fn value_at(terms: &Terms, term: Term, point: &[Rational]) -> Rational {
    Evaluator::new(terms, |leaf, _| point[terms.as_variable(leaf).unwrap() as usize].clone()).value(term)
}

#[test]
fn shadows_are_the_projection_and_their_witnesses_extend_them() {
    let (mut rng, budget, terms) = (fastrand::Rng::with_seed(1), Budget::unlimited(), Terms::default());
    let kept = [Argument::Variable(0)];
    for _ in 0..400 {
        let sorts = random_sorts(&mut rng, 3);
        let (atoms, cube) = random_cube(&mut rng, &sorts, 3);
        let shadows = cube.map(|cube| cube.shadows(&kept, &sorts, &budget).unwrap()).unwrap_or_default();
        for point in grid(&sorts).into_iter().filter(|point| satisfies(&atoms, point)) {
            let covered = shadows.iter().any(|shadow| !shadow.exact || shadow.cube.image(&kept).holds(&point[..1]));
            assert!(covered, "{atoms:?} {sorts:?} loses {point:?}");
        }
        for shadow in &shadows {
            let witnesses = shadow.witnesses(&terms, |root| (root == 0).then(|| terms.variable(0, sorts[0])));
            for start in grid(&sorts[..1]).into_iter().filter(|start| shadow.cube.image(&kept).holds(start)) {
                let point: Vec<_> = witnesses.iter().map(|&witness| value_at(&terms, witness, &start)).collect();
                assert!(point[0] == start[0] && satisfies(&atoms, &point), "{atoms:?} {sorts:?} gains {point:?}");
                assert!(point.iter().zip(&sorts).all(|(value, sort)| !sort.is_integral() || value.is_integer()));
            }
        }
    }
}

#[test]
fn merging_and_containment_respect_the_points() {
    let (mut rng, budget) = (fastrand::Rng::with_seed(2), Budget::unlimited());
    for _ in 0..300 {
        let sorts = random_sorts(&mut rng, 2);
        let regions: Vec<Cube> = (0..5).filter_map(|_| random_cube(&mut rng, &sorts, 2).1).collect();
        let merged = merge(regions.clone(), &sorts, &budget).unwrap();
        let inside = regions.len() > 1 && regions[0].contains(&regions[1], &budget).unwrap();
        for point in grid(&sorts) {
            assert_eq!(regions.iter().any(|r| r.holds(&point)), merged.iter().any(|r| r.holds(&point)), "{regions:?}");
            assert!(!inside || regions[0].holds(&point) || !regions[1].holds(&point));
        }
    }
}

#[test]
fn the_cases_of_a_guard_make_up_its_formula() {
    let (mut rng, budget, terms) = (fastrand::Rng::with_seed(3), Budget::unlimited(), Terms::default());
    let sorts = [Sort::Real, Sort::Int];
    let leaves = terms.formals(&sorts);
    for _ in 0..100 {
        let [a, b, c, d] = [(); 4].map(|()| random_atom(&mut rng, 2).formula(&terms, &leaves));
        let mixed = terms.compare(terms.ite(a, leaves[0], leaves[1]), Relation::Lt, terms.modulo(leaves[1], &2.into()));
        let formula = terms.or([terms.xor(b, mixed), terms.ite(c, d, !a)]);
        let guard = Guard::new(&terms, &terms.conjuncts(formula), leaves.clone());
        for point in grid(&sorts) {
            let mut cube = guard.base.clone().filter(|_| formula != Term::FALSE);
            cube.take_if(|cube| !cube.meet(&Cube::of_point(&point), &[Argument::Variable(0), Argument::Variable(1)]));
            let found = cube.is_some_and(|cube| guard.sample(cube, &budget).unwrap().is_some());
            assert_eq!(found, value_at(&terms, formula, &point).is_one());
        }
    }
}

#[test]
fn the_index_misses_no_region() {
    let mut rng = fastrand::Rng::with_seed(4);
    let (sorts, arguments) = ([Sort::Real; 2], [Argument::Variable(0), Argument::Variable(1)]);
    let (mut index, mut regions) = (RegionIndex::default(), Vec::<Cube>::new());
    while regions.len() < 300 {
        let Some(region) = random_cube(&mut rng, &sorts, 4).1 else { continue };
        let found = index.meeting(&region, &arguments);
        assert!((0..).zip(&regions).all(|(id, other)| region.misses(other, &arguments) || found.contains(&id)));
        index.insert(regions.len() as u32, &region);
        regions.push(region);
    }
}
