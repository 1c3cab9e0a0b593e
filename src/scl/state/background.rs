//! `adiff(B) ∧ bgd(M)` over constants that are not all pinned.
//!
//! There is a root scope, for the chain and the parameters, and then one scope for each foreground
//! literal of the trail. Invariant: `witness` satisfies all scopes, and gives different values to the
//! constants in use: those on the trail, which are the only ones whose difference matters.
//!
//! A step seldom needs the simplex of the whole trail. Bounds refute most new literals, and most others
//! can be solved for their new unknowns with the old ones held at the witness. So that simplex is only a
//! cache, which a snapshot leaves behind and the next hard question builds again.

use std::sync::Arc;

use super::cases::Unknown;
use super::constants::ConstId;
use super::storage::SharedMap;
use super::witness::{Distinct, Literals, UnknownSimplex, UnknownValues};
use crate::arith::{Atom, Linear, Rational, Relation};
use crate::budget::{Budget, Exhausted};
use crate::lra::{Bound, Cube, Interval, Side};

/// Branching on unbounded integers need not end. Literals that take more steps than this, and so many for
/// each scope, count as refused, which can only make a run stuck sooner.
const SOLVING_STEPS: u64 = 50_000;
const STEPS_PER_SCOPE: u64 = 100;

pub(crate) type Witness = SharedMap<Unknown, Rational>;

struct Scope {
    literals: Literals,
    /// The constants that came into use with it.
    constants: Vec<(ConstId, Linear<Unknown>)>,
    /// The bounds that it replaced.
    old_bounds: Vec<(Unknown, Option<Arc<Interval>>)>,
}

/// The simplex of the first scopes.
#[derive(Default)]
struct Cache {
    arithmetic: UnknownSimplex,
    /// How many scopes it has, and how many of those are still there.
    depth: usize,
    valid: usize,
}

#[derive(Default)]
struct Uncloned(Option<Box<Cache>>);

impl Clone for Uncloned {
    fn clone(&self) -> Uncloned {
        Uncloned(None)
    }
}

#[derive(Clone, Default)]
pub(crate) struct Background {
    scopes: im::Vector<Arc<Scope>>,
    known: SharedMap<Atom<Unknown>, ()>,
    /// Of each unknown that some scope has.
    bounds: SharedMap<Unknown, Arc<Interval>>,
    pub(super) witness: Witness,
    in_use: SharedMap<ConstId, ()>,
    /// The values of the constants in use.
    taken: SharedMap<Rational, ()>,
    cache: Uncloned,
    /// Seeds the choice of values.
    draws: u64,
}

/// A solution for new literals: the values that change, and whether old unknowns are among them.
enum Extension {
    Local(UnknownValues),
    Global(UnknownValues),
}

impl Background {
    pub fn depth(&self) -> usize {
        self.scopes.len()
    }

    pub fn literals(&self, scope: usize) -> &[Atom<Unknown>] {
        &self.scopes[scope].literals
    }

    pub fn is_in_use(&self, constant: ConstId) -> bool {
        self.in_use.contains_key(&constant)
    }

    pub fn has(&self, unknown: Unknown) -> bool {
        self.bounds.contains_key(&unknown)
    }

    /// The truth of a literal, if the scopes have it or their bounds settle it.
    pub fn settles(&self, literal: &Atom<Unknown>) -> Option<bool> {
        if self.known.contains_key(literal) {
            return Some(true);
        }
        let (cube, atom) = self.boxed(literal);
        cube.decides(&atom)
    }

    /// The bounds of the literal's unknowns, and the literal over their positions.
    fn boxed(&self, literal: &Atom<Unknown>) -> (Cube, Atom<u32>) {
        let bounds =
            literal.lhs.variables().map(|u| self.bounds.get(&u).map(|b| Interval::clone(b)).unwrap_or_default());
        let position = |unknown| literal.lhs.monomials().partition_point(|monomial| monomial.0 < unknown) as u32;
        (Cube::of_intervals(bounds), literal.renamed(position))
    }

    /// Whether a scope with these literals and further constants in use would be consistent.
    pub fn admits(
        &mut self,
        mut literals: Vec<Atom<Unknown>>,
        constants: &[(ConstId, Linear<Unknown>)],
        budget: &Budget,
    ) -> Result<bool, Exhausted> {
        literals.retain(|literal| !self.known.contains_key(literal));
        Ok(self.solve(&literals, constants, budget)?.is_some())
    }

    /// Opens such a scope if it is consistent.
    pub fn try_push(
        &mut self,
        mut literals: Vec<Atom<Unknown>>,
        constants: Vec<(ConstId, Linear<Unknown>)>,
        budget: &Budget,
    ) -> Result<bool, Exhausted> {
        literals.retain(|literal| !self.known.contains_key(literal));
        match self.solve(&literals, &constants, budget)? {
            None => return Ok(false),
            Some(Extension::Local(values)) => self.witness.extend(values),
            Some(Extension::Global(values)) => {
                self.witness = values.into_iter().collect();
                let used = self.scopes.iter().flat_map(|scope| &scope.constants);
                self.taken = used.map(|(_, term)| (self.value(term), ())).collect();
            }
        }
        let mut old_bounds = Vec::new();
        for (constant, term) in &constants {
            self.in_use.insert(*constant, ());
            self.taken.insert(self.value(term), ());
            term.variables().for_each(|unknown| self.narrow(unknown, &Interval::default(), &mut old_bounds));
        }
        for literal in &literals {
            self.known.insert(literal.clone(), ());
            for unknown in literal.lhs.variables() {
                self.narrow(unknown, &self.implied_bounds(literal, unknown), &mut old_bounds);
            }
        }
        self.scopes.push_back(Arc::new(Scope { literals: literals.into(), constants, old_bounds }));
        Ok(true)
    }

    pub fn pop(&mut self) {
        let Some(scope) = self.scopes.pop_back() else { return };
        scope.literals.iter().for_each(|literal| _ = self.known.remove(literal));
        for (constant, term) in &scope.constants {
            self.in_use.remove(constant);
            self.taken.remove(&self.value(term));
        }
        for (unknown, old) in scope.old_bounds.iter().rev() {
            match old {
                Some(old) => self.bounds.insert(*unknown, old.clone()),
                None => self.bounds.remove(unknown),
            };
        }
        if let Some(cache) = &mut self.cache.0 {
            cache.valid = cache.valid.min(self.scopes.len());
        }
    }

    fn value(&self, term: &Linear<Unknown>) -> Rational {
        term.evaluate(|unknown| self.witness.get(&unknown).cloned().unwrap_or_default())
    }

    /// What a literal says of one of its unknowns, given the bounds of the others.
    fn implied_bounds(&self, literal: &Atom<Unknown>, unknown: Unknown) -> Interval {
        let mut rest = literal.clone();
        let Some(factor) = rest.lhs.remove(unknown) else { return Interval::default() };
        let (cube, rest) = self.boxed(&rest);
        let solving = |extreme: Option<Bound>, sign: &Rational| {
            let extreme = extreme?;
            let is_strict = literal.relation == Relation::Lt || extreme.side != Side::At;
            let relation = if is_strict { Relation::Lt } else { Relation::Le };
            Interval::solving(&(&factor * sign), &(extreme.value * sign), relation)
        };
        let from_below = || solving(cube.extreme(&rest.lhs, Side::Above), &Rational::ONE).unwrap_or_default();
        let from_above = || solving(cube.extreme(&rest.lhs, Side::Below), &Rational::MINUS_ONE).unwrap_or_default();
        match literal.relation {
            Relation::Le | Relation::Lt => from_below(),
            Relation::Eq => {
                let mut both = from_below();
                if both.meet(&from_above()) { both } else { Interval::default() }
            }
            Relation::Ne | Relation::Whole => Interval::default(),
        }
    }

    fn narrow(&mut self, unknown: Unknown, bounds: &Interval, undo: &mut Vec<(Unknown, Option<Arc<Interval>>)>) {
        let old = self.bounds.get(&unknown);
        let mut new = old.map(|old| Interval::clone(old)).unwrap_or_default();
        if old.is_none_or(|old| !bounds.contains(old)) && new.meet(bounds) {
            undo.push((unknown, self.bounds.insert(unknown, Arc::new(new))));
        }
    }

    fn solve(
        &mut self,
        literals: &[Atom<Unknown>],
        constants: &[(ConstId, Linear<Unknown>)],
        budget: &Budget,
    ) -> Result<Option<Extension>, Exhausted> {
        budget.spend(1 + literals.len() as u64)?;
        if literals.iter().any(|literal| self.settles(literal) == Some(false)) {
            return Ok(None);
        }
        let steps = SOLVING_STEPS + STEPS_PER_SCOPE * self.scopes.len() as u64;
        self.draws += 1;
        let rng = &mut fastrand::Rng::with_seed(self.draws);
        if let Some(values) = budget.within(steps, || self.solve_locally(literals, constants, rng, budget))?.flatten() {
            return Ok(Some(Extension::Local(values)));
        }
        let values = budget.within(steps, || self.solve_globally(literals, constants, rng, budget))?;
        Ok(values.flatten().map(Extension::Global))
    }

    /// With the unknowns of the scopes held at the witness.
    fn solve_locally(
        &self,
        literals: &[Atom<Unknown>],
        constants: &[(ConstId, Linear<Unknown>)],
        rng: &mut fastrand::Rng,
        budget: &Budget,
    ) -> Result<Option<UnknownValues>, Exhausted> {
        let held = |term: &Linear<Unknown>| {
            let mut term = term.clone();
            for unknown in term.clone().variables().filter(|unknown| self.bounds.contains_key(unknown)) {
                term.substitute(unknown, &Linear::constant(self.value(&Linear::variable(unknown))));
            }
            term
        };
        let mut open: Vec<_> = literals.iter().map(|atom| Atom::new(held(&atom.lhs), atom.relation)).collect();
        if open.extract_if(.., |atom| atom.lhs.is_constant()).any(|atom| !atom.relation.holds(&atom.lhs.constant)) {
            return Ok(None);
        }
        let terms: Vec<_> = constants.iter().map(|(_, term)| held(term)).collect();
        let distinct = Distinct { terms: &terms, is_taken: &|value| self.taken.contains_key(value) };
        if open.is_empty() && terms.iter().all(Linear::is_constant) {
            return Ok(distinct.collision(&UnknownValues::default()).is_none().then(UnknownValues::default));
        }
        let mut arithmetic = UnknownSimplex::default();
        open.iter().for_each(|atom| arithmetic.assert(atom));
        let mut values = arithmetic.solve(&Vec::from_iter(&open), &distinct, rng, budget)?;
        // An unknown that nothing constrains must not keep its value from an earlier trail.
        for unknown in terms.iter().flat_map(Linear::variables) {
            values.iter_mut().for_each(|values| _ = values.entry(unknown).or_default());
        }
        Ok(values)
    }

    fn solve_globally(
        &mut self,
        literals: &[Atom<Unknown>],
        constants: &[(ConstId, Linear<Unknown>)],
        rng: &mut fastrand::Rng,
        budget: &Budget,
    ) -> Result<Option<UnknownValues>, Exhausted> {
        let Cache { arithmetic, depth, valid } = &mut **self.cache.0.get_or_insert_default();
        (*valid..*depth).for_each(|_| arithmetic.simplex.pop());
        for scope in self.scopes.iter().skip(*valid) {
            arithmetic.simplex.push();
            scope.literals.iter().for_each(|literal| arithmetic.assert(literal));
        }
        *depth = self.scopes.len();
        *valid = self.scopes.len();
        arithmetic.simplex.push();
        literals.iter().for_each(|literal| arithmetic.assert(literal));
        let solved = arithmetic.simplex.check(budget).and_then(|is_satisfiable| {
            if !is_satisfiable {
                return Ok(None);
            }
            let all: Vec<_> = self.scopes.iter().flat_map(|scope| &*scope.literals).chain(literals).collect();
            let used = self.scopes.iter().flat_map(|scope| &scope.constants).chain(constants);
            let terms: Vec<_> = used.map(|(_, term)| term.clone()).collect();
            budget.spend((all.len() + terms.len()) as u64 / 8)?;
            arithmetic.solve(&all, &Distinct { terms: &terms, is_taken: &|_| false }, rng, budget)
        });
        arithmetic.simplex.pop();
        solved
    }
}
