//! Projection of a cube by Gauss and Fourier–Motzkin, with a witness for each variable that goes.
//!
//! Invariant: every point of a shadow extends to a point of the cube, by the recorded choices. So a
//! disequality is split first, and a whole variable goes only where rounding cannot matter; where it
//! would, the variable takes one value and the shadow is marked as too small.

use smallvec::SmallVec;

use super::{Cube, Interval};
use crate::arith::{Atom, Linear, Rational, Relation};
use crate::budget::{Budget, Exhausted};
use crate::logic::{Argument, Sort, Term, Terms};

/// A whole variable with at most so many values is eliminated by trying each.
const FEW_VALUES: i64 = 64;
/// With more atoms than this, implied ones are dropped between two eliminations.
const MANY_ATOMS: usize = 24;

#[derive(Clone, Debug)]
enum Choice {
    /// The greatest of these.
    Greatest(Vec<Linear<u32>>),
    /// The least of these.
    Least(Vec<Linear<u32>>),
    /// Midway between the greatest lower and the least upper bound, or past the only kind there is.
    Between { lowers: Vec<Linear<u32>>, uppers: Vec<Linear<u32>> },
}

/// One case of a projection, still over the variables of the cube.
#[derive(Clone, Debug)]
pub(crate) struct Shadow {
    /// Its atoms mention only the kept variables.
    pub cube: Cube,
    /// Whether nothing was given up on the way to this case.
    pub exact: bool,
    choices: Vec<(u32, Choice)>,
    /// The eliminated variables that were whole.
    rounded: Vec<u32>,
}

impl Cube {
    /// Projects a normalised cube onto the variables among `kept`. Some shadows may be empty.
    pub fn shadows(
        self,
        kept: &[Argument],
        sorts: &[Sort],
        budget: &Budget,
    ) -> Result<SmallVec<[Shadow; 1]>, Exhausted> {
        let mut done = SmallVec::new();
        let mut pending = SmallVec::<[Shadow; 1]>::new();
        pending.push(Shadow { cube: self, exact: true, choices: Vec::new(), rounded: Vec::new() });
        while let Some(mut shadow) = pending.pop() {
            budget.spend(1 + shadow.cube.atoms.len() as u64)?;
            let Some(variable) = shadow.next_variable(kept) else {
                done.push(shadow);
                continue;
            };
            let is_finite =
                shadow.cube.variables().any(|v| shadow.cube.root(v) == variable && sorts[v as usize].size().is_some());
            if !is_finite && let Some(consistent) = shadow.by_equation(variable).or_else(|| shadow.by_bounds(variable))
            {
                if consistent && (shadow.cube.atoms.len() <= MANY_ATOMS || shadow.cube.simplify(budget)?) {
                    pending.push(shadow);
                }
                continue;
            }
            for (atom, exact) in shadow.split(variable, is_finite, budget)?.into_iter().rev() {
                let mut case = Shadow { exact: shadow.exact && exact, ..shadow.clone() };
                if case.cube.add(atom) {
                    pending.push(case);
                }
            }
        }
        Ok(done)
    }
}

impl Shadow {
    /// The cheapest variable to eliminate: Real ones first, and those in equations before the rest.
    fn next_variable(&self, kept: &[Argument]) -> Option<u32> {
        let cube = &self.cube;
        let is_kept = |root: u32| kept.iter().any(|a| matches!(a, Argument::Variable(v) if cube.root(*v) == root));
        let mut candidates: SmallVec<[u32; 16]> = cube.atoms.iter().flat_map(|atom| atom.lhs.variables()).collect();
        candidates.sort_unstable();
        candidates.dedup();
        candidates.into_iter().filter(|&variable| !is_kept(variable)).min_by_key(|&variable| {
            let mut lowers = 1;
            let mut uppers = 1;
            let mut solved = 0;
            for (atom, coefficient) in cube.atoms.iter().filter_map(|a| Some((a, a.lhs.coefficient(variable)?))) {
                match atom.relation {
                    Relation::Eq => solved = solved.max(if coefficient.abs().is_one() { 2 } else { 1 }),
                    _ if coefficient.is_positive() => uppers += 1,
                    _ => lowers += 1,
                }
            }
            (solved == 0, cube.interval(variable).whole, -solved, lowers * uppers)
        })
    }

    /// Takes out the atoms on a variable, its bounds included.
    fn release(&mut self, variable: u32) -> Vec<Atom<u32>> {
        let interval = std::mem::take(&mut self.cube.dimensions[variable as usize].interval);
        self.rounded.extend(interval.whole.then_some(variable));
        let mentioning = self.cube.atoms.extract_if(.., |atom| atom.lhs.coefficient(variable).is_some());
        mentioning.chain(interval.atoms(variable)).collect()
    }

    /// Gauss. `None` if there is no equation; otherwise whether the cube may still have points.
    fn by_equation(&mut self, variable: u32) -> Option<bool> {
        let equations = self.cube.atoms.iter().filter(|atom| atom.relation == Relation::Eq);
        let value =
            equations.filter_map(|atom| atom.lhs.solved_for(variable)).min_by_key(|v| !self.cube.is_whole(v))?;
        if self.cube.interval(variable).whole {
            self.cube.push(Atom::new(value.clone(), Relation::Whole));
        }
        for mut atom in self.release(variable) {
            atom.lhs.substitute(variable, &value);
            self.cube.push(atom);
        }
        self.choices.push((variable, Choice::Greatest(vec![value])));
        Some(self.cube.normalize())
    }

    /// Fourier–Motzkin. `None` if that would not be exact.
    fn by_bounds(&mut self, variable: u32) -> Option<bool> {
        let (mut lowers, mut uppers) = (Vec::new(), Vec::new());
        let own: SmallVec<[Atom<u32>; 2]> = self.cube.interval(variable).atoms(variable).collect();
        for atom in self.cube.atoms.iter().chain(&own) {
            let Some((coefficient, bound)) = atom.lhs.coefficient(variable).zip(atom.lhs.solved_for(variable)) else {
                continue;
            };
            match atom.relation {
                Relation::Le | Relation::Lt if coefficient.is_positive() => uppers.push((bound, atom.relation)),
                Relation::Le | Relation::Lt => lowers.push((bound, atom.relation)),
                _ => return None,
            }
        }
        let attained =
            |side: &[(Linear<u32>, Relation)]| side.iter().all(|(b, r)| *r == Relation::Le && self.cube.is_whole(b));
        let terms = |side: &[(Linear<u32>, Relation)]| side.iter().map(|bound| bound.0.clone()).collect();
        let choice = if !self.cube.interval(variable).whole || lowers.is_empty() || uppers.is_empty() {
            Choice::Between { lowers: terms(&lowers), uppers: terms(&uppers) }
        } else if attained(&lowers) {
            Choice::Greatest(terms(&lowers))
        } else if attained(&uppers) {
            Choice::Least(terms(&uppers))
        } else {
            return None;
        };
        self.release(variable);
        for (lower, left) in &lowers {
            // `Lt` follows `Le`, so one strict bound makes the combination strict.
            uppers.iter().for_each(|(upper, right)| self.cube.push(Atom::new(lower.minus(upper), *left.max(right))));
        }
        self.choices.push((variable, choice));
        Some(self.cube.normalize() && self.cube.join_parallel_atoms())
    }

    /// Atoms that split the cube so that the variable can go, each with whether the split loses nothing.
    fn split(&mut self, variable: u32, is_finite: bool, budget: &Budget) -> Result<Vec<(Atom<u32>, bool)>, Exhausted> {
        let cube = &self.cube;
        let equals = |value: Rational| Interval::point(value).atoms(variable).collect::<Vec<_>>();
        let mentioning = || cube.atoms.iter().filter(|atom| atom.lhs.coefficient(variable).is_some());
        let is_alone = mentioning().all(|atom| atom.lhs.monomials().len() == 1);
        if !is_alone {
            if let Some(members) =
                cube.interval(variable).members().filter(|m| is_finite || m.end() - m.start() < FEW_VALUES)
            {
                return Ok(members.flat_map(|value| equals(value.into())).map(|atom| (atom, true)).collect());
            }
            let strict = |lhs: Linear<u32>| Atom::new(lhs, Relation::Lt);
            let sides = |atom: &Atom<u32>| [strict(atom.lhs.clone()), strict(atom.lhs.clone().negated())];
            if let Some(disequality) = mentioning().find(|atom| atom.relation == Relation::Ne).cloned() {
                self.cube.atoms.retain(|atom| *atom != disequality);
                return Ok(sides(&disequality).map(|atom| (atom, true)).into());
            }
        }
        let value = self.cube.sample(budget)?.map(|mut point| point.swap_remove(variable as usize));
        Ok(value.into_iter().flat_map(equals).map(|atom| (atom, is_alone)).collect())
    }

    /// A term for every variable of the cube, given those for the kept roots.
    pub fn witnesses(&self, terms: &Terms, kept: impl Fn(u32) -> Option<Term>) -> Vec<Term> {
        let cube = &self.cube;
        let plain = |v: u32| {
            kept(v).filter(|_| cube.fixed(v).is_none()).unwrap_or_else(|| terms.number(cube.interval(v).sample()))
        };
        let mut values: Vec<Term> = cube.variables().map(|variable| plain(cube.root(variable))).collect();
        for (variable, choice) in self.choices.iter().rev() {
            let term = |linear: &Linear<u32>| {
                let parts = linear.monomials().iter().map(|(v, c)| (values[*v as usize], c.clone()));
                terms.sum(terms.combine(parts, linear.constant.clone()))
            };
            let pick = |bounds: &[Linear<u32>], greatest: bool| {
                bounds
                    .iter()
                    .map(term)
                    .reduce(|a, b| terms.ite(terms.compare(a, Relation::Le, b).negated_if(greatest), a, b))
            };
            let past = |bound: Term, step: i64| terms.sum(terms.combine([(bound, Rational::ONE)], step.into()));
            let value = match choice {
                Choice::Greatest(bounds) => pick(bounds, true),
                Choice::Least(bounds) => pick(bounds, false),
                Choice::Between { lowers, uppers } => match (pick(lowers, true), pick(uppers, false)) {
                    (Some(a), Some(b)) => {
                        Some(terms.sum(terms.combine([a, b].map(|t| (t, Rational::ratio(1, 2))), Rational::ZERO)))
                    }
                    (lower, upper) => lower.map(|bound| past(bound, 1)).or(upper.map(|bound| past(bound, -1))),
                },
            };
            let value = value.unwrap_or(values[*variable as usize]);
            let value = if self.rounded.contains(variable) { terms.floor(value) } else { value };
            cube.variables().filter(|&v| cube.root(v) == *variable).for_each(|v| values[v as usize] = value);
        }
        values
    }
}
