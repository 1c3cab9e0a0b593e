//! Closed convex polyhedra by their generators, with the double description method.
//!
//! A polyhedron is a cone in one more dimension: entry 0 of a vector is positive for a vertex and
//! zero for a ray or line. One conversion serves both directions, since the generators of the dual
//! cone are the constraints. It gives up where the description would grow exponentially.

use crate::arith::{Atom, Linear, Rational, Relation};
use crate::budget::{Budget, Exhausted};

/// The inequalities that a ray saturates are the bits of one number.
const MAX_RAYS: usize = u128::BITS as usize;

type Vector = Vec<Rational>;

/// The sums of any multiples of the lines and non-negative multiples of the rays.
#[derive(Clone, Default)]
pub(in super::super) struct Polyhedron {
    lines: Vec<Vector>,
    rays: Vec<Vector>,
}

impl Polyhedron {
    /// The closure of the solutions of equations and inequalities; other atoms are ignored.
    pub fn from_atoms(
        dimension: usize,
        atoms: &[Atom<usize>],
        budget: &Budget,
    ) -> Result<Option<Polyhedron>, Exhausted> {
        let vector = |term: &Linear<usize>| {
            let mut vector = vec![Rational::ZERO; dimension + 1];
            vector[0] = -&term.constant;
            term.monomials().iter().for_each(|(i, coefficient)| vector[i + 1] = -coefficient);
            vector
        };
        let mut constraints = Polyhedron { lines: Vec::new(), rays: vec![vector(&Linear::constant(-Rational::ONE))] };
        for atom in atoms {
            match atom.relation {
                Relation::Eq => constraints.lines.push(vector(&atom.lhs)),
                Relation::Le | Relation::Lt => constraints.rays.push(vector(&atom.lhs)),
                Relation::Ne | Relation::Whole => {}
            }
        }
        constraints.dual(dimension + 1, budget)
    }

    /// The image under one affine function for each new coordinate.
    pub fn image(&self, functions: &[Linear<usize>]) -> Polyhedron {
        let map = |vector: &Vector| {
            let image = [vector[0].clone()].into_iter().chain(functions.iter().map(|function| apply(function, vector)));
            Some(image.collect::<Vector>()).filter(|image| !image.iter().all(Rational::is_zero))
        };
        Polyhedron {
            lines: self.lines.iter().filter_map(map).collect(),
            rays: self.rays.iter().filter_map(map).collect(),
        }
    }

    /// The greatest value of a term; `None` if it is unbounded or the polyhedron is empty.
    pub fn maximum(&self, term: &Linear<usize>) -> Option<Rational> {
        let (directions, vertices): (Vec<_>, Vec<_>) = self.rays.iter().partition(|ray| ray[0].is_zero());
        let bounded = self.lines.iter().all(|line| apply(term, line).is_zero())
            && directions.iter().all(|ray| !apply(term, ray).is_positive());
        vertices.iter().filter(|_| bounded).map(|vertex| apply(term, vertex) / &vertex[0]).max()
    }

    /// The terms `t` with `t ≤ 0` that describe the closed convex hull of both.
    pub fn hull_facets(mut self, other: &Polyhedron, budget: &Budget) -> Result<Option<Vec<Linear<usize>>>, Exhausted> {
        self.lines.extend_from_slice(&other.lines);
        self.rays.extend_from_slice(&other.rays);
        self.rays.sort_unstable();
        self.rays.dedup();
        let Some(constraints) = self.dual(self.rays.first().map_or(1, Vec::len), budget)? else { return Ok(None) };
        let term = |vector: &Vector| Linear::new(vector[1..].iter().cloned().enumerate(), vector[0].clone());
        let at_least_zero = constraints.rays.iter().chain(&constraints.lines).map(|vector| term(vector).negated());
        Ok(Some(at_least_zero.chain(constraints.lines.iter().map(term)).filter(|term| !term.is_constant()).collect()))
    }

    /// The cone of the vectors that are orthogonal to every line and make no obtuse angle with a ray.
    fn dual(&self, size: usize, budget: &Budget) -> Result<Option<Polyhedron>, Exhausted> {
        if self.rays.len() > MAX_RAYS {
            return Ok(None);
        }
        let unit = |i| (0..size).map(|j| Rational::from(i64::from(i == j))).collect();
        let mut cone = Cone { lines: (0..size).map(unit).collect(), rays: Vec::new() };
        for equation in &self.lines {
            budget.spend((1 + size * size / 32) as u64)?;
            cone.take_line_across(equation);
        }
        for (index, inequality) in self.rays.iter().enumerate() {
            let rays = cone.rays.len();
            budget.spend((1 + size * (cone.lines.len() + rays) / 16 + rays * rays / 64) as u64)?;
            cone.intersect(inequality, 1 << index);
            if cone.rays.len() > MAX_RAYS {
                return Ok(None);
            }
        }
        Ok(Some(Polyhedron { lines: cone.lines, rays: cone.rays.into_iter().map(|ray| ray.0).collect() }))
    }
}

/// A cone under construction. Each ray is extreme, and knows the inequalities that it saturates.
struct Cone {
    lines: Vec<Vector>,
    rays: Vec<(Vector, u128)>,
}

impl Cone {
    /// Removes a line that crosses the hyperplane, after moving all other generators along it into
    /// the hyperplane. The result points to the positive side.
    fn take_line_across(&mut self, normal: &Vector) -> Option<Vector> {
        let mut line = self.lines.remove(self.lines.iter().rposition(|line| !dot(normal, line).is_zero())?);
        if dot(normal, &line).is_negative() {
            line.iter_mut().for_each(|entry| *entry = -&*entry);
        }
        let height = dot(normal, &line);
        for vector in self.lines.iter_mut().chain(self.rays.iter_mut().map(|ray| &mut ray.0)) {
            let distance = dot(normal, vector);
            if !distance.is_zero() {
                *vector = combination(&height, vector, &-distance, &line);
            }
        }
        Some(line)
    }

    /// Intersects with a half-space, whose bit is above those of all earlier ones.
    fn intersect(&mut self, normal: &Vector, bit: u128) {
        if let Some(ray) = self.take_line_across(normal) {
            self.rays.iter_mut().for_each(|ray| ray.1 |= bit);
            self.rays.push((ray, bit - 1));
            return;
        }
        let heights: Vec<Rational> = self.rays.iter().map(|ray| dot(normal, &ray.0)).collect();
        let measured = || self.rays.iter().zip(&heights);
        let mut rays = Vec::new();
        for (outside, depth) in measured().filter(|ray| ray.1.is_negative()) {
            for (inside, height) in measured().filter(|ray| ray.1.is_positive()) {
                let common = outside.1 & inside.1;
                let adjacent = self.rays.iter().filter(|ray| ray.1 & common == common).nth(2).is_none();
                if adjacent {
                    rays.push((combination(height, &outside.0, &-depth, &inside.0), common | bit));
                }
            }
        }
        let kept = self.rays.drain(..).zip(&heights).filter(|ray| !ray.1.is_negative());
        rays.extend(
            kept.map(|((ray, saturated), height)| (ray, if height.is_zero() { saturated | bit } else { saturated })),
        );
        self.rays = rays;
    }
}

fn apply(term: &Linear<usize>, vector: &Vector) -> Rational {
    term.monomials()
        .iter()
        .fold(&term.constant * &vector[0], |sum, (i, coefficient)| sum + coefficient * &vector[i + 1])
}

fn dot(a: &Vector, b: &Vector) -> Rational {
    a.iter().zip(b).filter(|pair| !pair.0.is_zero()).fold(Rational::ZERO, |sum, (x, y)| sum + x * y)
}

/// `p·a + q·b`, scaled to coprime whole entries.
fn combination(p: &Rational, a: &Vector, q: &Rational, b: &Vector) -> Vector {
    let mut sum: Vector = a.iter().zip(b).map(|(x, y)| p * x + q * y).collect();
    let content = sum.iter().fold(Rational::ZERO, |content, entry| content.gcd(entry));
    if !content.is_zero() && !content.is_one() {
        sum.iter_mut().for_each(|entry| *entry = &*entry / &content);
    }
    sum
}
