//! Questions about cubes that may need the simplex: a point, containment, implied atoms.

use super::{Cube, Interval, Side};
use crate::arith::{Atom, Linear, Rational, Relation};
use crate::budget::{Budget, Exhausted};
use crate::logic::Argument;
use crate::lra::Simplex;

/// Branching on unbounded integers need not end, and a missed implication only costs speed.
const IMPLICATION_STEPS: u64 = 2000;

impl Cube {
    /// The simplex of the box and the classes.
    fn frame(&self) -> Simplex {
        let mut simplex = Simplex::default();
        for variable in self.variables() {
            simplex.add_variable(self.interval(variable).whole && self.root(variable) == variable);
        }
        for variable in self.variables().filter(|&v| self.root(v) == v && self.fixed(v).is_none()) {
            self.interval(variable).atoms(variable).for_each(|atom| simplex.assert(&atom, 0));
        }
        simplex
    }

    fn simplex(&self) -> Simplex {
        let mut simplex = self.frame();
        self.atoms.iter().for_each(|atom| simplex.assert(atom, 0));
        simplex
    }

    /// A point of a normalised cube, if it has one.
    pub fn sample(&self, budget: &Budget) -> Result<Option<Vec<Rational>>, Exhausted> {
        let guess: Vec<Rational> = self.variables().map(|variable| self.interval(variable).sample()).collect();
        if self.atoms.iter().all(|atom| atom.holds(|variable| guess[variable as usize].clone())) {
            return Ok(Some(guess));
        }
        let mut simplex = self.simplex();
        if !simplex.check(budget)? {
            return Ok(None);
        }
        let values = simplex.values();
        Ok(Some(self.variables().map(|v| self.fixed(v).unwrap_or(&values[self.root(v) as usize]).clone()).collect()))
    }

    /// Whether `other` is known to lie inside. Both are normalised.
    pub fn contains(&self, other: &Cube, budget: &Budget) -> Result<bool, Exhausted> {
        let mut open = Vec::new();
        for variable in self.variables() {
            let (mine, theirs, root) = (self.interval(variable), other.interval(variable), self.root(variable));
            if root != variable && other.root(root) != other.root(variable) {
                open.push(Atom::new(Linear::difference(root, variable), Relation::Eq));
            } else if root == variable && !mine.contains(theirs) {
                if other.atoms.is_empty() || (mine.whole && !theirs.is_whole()) {
                    return Ok(false);
                }
                open.extend(mine.atoms(variable));
            }
        }
        open.extend(self.atoms.iter().filter(|atom| !other.atoms.contains(atom)).cloned());
        let mut simplex = None;
        for atom in open {
            let mut probe = Cube { dimensions: other.dimensions.clone(), atoms: Vec::new() };
            let Some(negation) = atom.negated() else {
                if probe.add(atom) && probe == (Cube { dimensions: other.dimensions.clone(), atoms: Vec::new() }) {
                    continue;
                }
                return Ok(false);
            };
            if !probe.add(negation.clone()) {
                continue;
            }
            let at_roots = other.at_roots(&negation);
            if other.atoms.is_empty() || !refutes(simplex.get_or_insert_with(|| other.simplex()), &at_roots, budget)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn at_roots(&self, atom: &Atom<u32>) -> Atom<u32> {
        let mut atom = atom.renamed(|variable| self.root(variable));
        for variable in atom.lhs.variables().collect::<Vec<_>>() {
            if let Some(value) = self.fixed(variable) {
                atom.lhs.substitute(variable, &Linear::constant(value.clone()));
            }
        }
        atom
    }

    /// Joins atoms on one form and drops those that the rest implies; `false` if it finds the cube empty.
    pub fn simplify(&mut self, budget: &Budget) -> Result<bool, Exhausted> {
        if !self.join_parallel_atoms() {
            return Ok(false);
        }
        if self.atoms.len() < 2 {
            return Ok(true);
        }
        let mut simplex = self.frame();
        let mut position = 0;
        // Atoms before `position` are needed, and stay asserted.
        while let Some(atom) = self.atoms.get(position) {
            simplex.push();
            self.atoms[position + 1..].iter().for_each(|later| simplex.assert(later, 0));
            let implied = match atom.negated() {
                Some(negation) if atom.relation != Relation::Eq => refutes(&mut simplex, &negation, budget)?,
                _ => false,
            };
            simplex.pop();
            if implied {
                self.atoms.remove(position);
            } else {
                simplex.assert(atom, 0);
                position += 1;
            }
        }
        Ok(true)
    }

    pub(super) fn join_parallel_atoms(&mut self) -> bool {
        let mut ranges: Vec<(Linear<u32>, Interval)> = Vec::new();
        for mut atom in std::mem::take(&mut self.atoms) {
            let mut scale = atom.lhs.content();
            if atom.lhs.monomials().first().is_some_and(|first| first.1.is_negative()) {
                scale = -scale;
            }
            let Some(range) = Interval::solving(&scale, &atom.lhs.constant, atom.relation) else {
                if atom.relation == Relation::Ne {
                    atom.lhs = atom.lhs.scaled(&scale.recip());
                }
                self.atoms.push(atom);
                continue;
            };
            atom.lhs.constant = Rational::ZERO;
            let form = atom.lhs.scaled(&scale.recip());
            match ranges.iter_mut().find(|known| known.0 == form) {
                Some(known) => {
                    if !known.1.meet(&range) {
                        return false;
                    }
                }
                None => ranges.push((form, range)),
            }
        }
        for (form, range) in ranges {
            for mut atom in range.atoms(u32::MAX) {
                atom.lhs.substitute(u32::MAX, &form);
                self.atoms.push(atom);
            }
        }
        let consistent = self.normalize();
        self.atoms.sort_unstable();
        self.atoms.dedup();
        consistent
    }

    /// Narrows the box by one pass over the atoms.
    #[must_use]
    pub fn narrow(&mut self) -> bool {
        for atom in self.atoms.clone() {
            let sides = match atom.relation {
                Relation::Le | Relation::Lt => vec![atom.lhs],
                Relation::Eq => vec![atom.lhs.clone().negated(), atom.lhs],
                Relation::Ne | Relation::Whole => continue,
            };
            for (lhs, variable) in sides.iter().flat_map(|lhs| lhs.variables().map(move |variable| (lhs, variable))) {
                let mut rest = lhs.clone();
                let Some((coefficient, least)) = rest.remove(variable).zip(self.extreme(&rest, Side::Above)) else {
                    continue;
                };
                let strict = atom.relation == Relation::Lt || least.side != Side::At;
                let implied =
                    Interval::solving(&coefficient, &least.value, if strict { Relation::Lt } else { Relation::Le });
                if implied.is_some_and(|interval| !self.constrain(variable, &interval)) {
                    return false;
                }
            }
        }
        self.normalize()
    }

    /// Cubes, perhaps empty ones, that make up this one less the other. Divisibility in the other is
    /// ignored, so more may be taken away.
    pub fn minus(&self, other: &Cube) -> Vec<Cube> {
        let identity: Vec<Argument> = self.variables().map(Argument::Variable).collect();
        if self.misses(other, &identity) || !self.clone().meet(other, &identity) {
            return vec![self.clone()];
        }
        let (mut pieces, mut rest) = (Vec::new(), self.clone());
        for atom in other.all_atoms() {
            let Some(negation) = atom.negated() else { continue };
            let mut piece = rest.clone();
            if piece.add(negation) {
                pieces.push(piece);
            }
            if !rest.add(atom) {
                break;
            }
        }
        pieces
    }
}

fn refutes(simplex: &mut Simplex, atom: &Atom<u32>, budget: &Budget) -> Result<bool, Exhausted> {
    simplex.push();
    simplex.assert(atom, 0);
    let feasible = budget.within(IMPLICATION_STEPS, || simplex.check(budget));
    simplex.pop();
    Ok(feasible? == Some(false))
}
