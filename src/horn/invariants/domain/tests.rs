//! The domains against enumeration of a small grid.

use std::collections::BTreeSet;

use super::affine::AffineHull;
use super::lattice::Lattice;
use super::polyhedron::Polyhedron;
use crate::arith::{Atom, Linear, Rational, Relation};
use crate::budget::Budget;

fn grid(radius: i64) -> Vec<[i64; 3]> {
    let range = || -radius..=radius;
    range().flat_map(|x| range().flat_map(move |y| range().map(move |z| [x, y, z]))).collect()
}

fn exact(point: [i64; 3]) -> Vec<Rational> {
    point.map(Rational::from).to_vec()
}

fn at(term: &Linear<usize>, point: [i64; 3]) -> Rational {
    term.evaluate(|i| point[i].into())
}

#[test]
fn hull_and_lattice_describe_the_whole_combinations_of_their_points() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..40 {
        let points: Vec<[i64; 3]> = (0..random.usize(1..5)).map(|_| [(); 3].map(|()| random.i64(-2..=2))).collect();
        let mut hull = AffineHull::new(&[0, 1, 2], &exact(points[0]));
        let mut lattice = Lattice::new((0..3).map(|i| (i, true)), &exact(points[0]));
        for &point in &points {
            hull.join(&exact(point));
            lattice.join(&exact(point));
        }
        let (mut reached, mut pending) = (BTreeSet::from([points[0]]), vec![points[0]]);
        while let Some(point) = pending.pop() {
            for (other, sign) in points.iter().flat_map(|other| [(other, 1), (other, -1)]) {
                let next = [0, 1, 2].map(|i| point[i] + sign * (other[i] - points[0][i]));
                if next.iter().all(|value| value.abs() <= 8) && reached.insert(next) {
                    pending.push(next);
                }
            }
        }
        let congruences = lattice.congruences();
        for point in grid(2) {
            let described = hull.equations().all(|term| at(term, point).is_zero())
                && congruences.iter().all(|term| at(term, point).is_integer());
            assert_eq!(described, reached.contains(&point), "{point:?} from {points:?}");
        }
    }
}

#[test]
fn a_polyhedron_survives_the_way_to_its_generators_and_back() {
    let (mut random, budget) = (fastrand::Rng::with_seed(2), Budget::unlimited());
    for _ in 0..150 {
        let mut atom = || {
            let monomials: Vec<_> = (0..3).map(|i| (i, Rational::from(random.i64(-2..=2)))).collect();
            match random.u8(..6) {
                0 => Atom::new(Linear::new(monomials, Rational::ZERO), Relation::Eq),
                _ => Atom::new(Linear::new(monomials, random.i64(-3..=0).into()), Relation::Le),
            }
        };
        let objective = atom().lhs;
        let atoms: Vec<_> = (0..6).map(|_| atom()).collect();
        let atoms = &atoms[..random.usize(..=6)];
        let polyhedron = Polyhedron::from_atoms(3, atoms, &budget).unwrap().unwrap();
        let maximum = polyhedron.maximum(&objective);
        let facets = polyhedron.hull_facets(&Polyhedron::default(), &budget).unwrap().unwrap();
        for point in grid(2) {
            let inside = atoms.iter().all(|atom| atom.holds(|i| point[i].into()));
            assert_eq!(inside, facets.iter().all(|facet| !at(facet, point).is_positive()), "{point:?} in {atoms:?}");
            assert!(!inside || maximum.as_ref().is_none_or(|maximum| at(&objective, point) <= *maximum));
        }
    }
}
