//! Conjunctions of linear atoms over real and integral variables.
//!
//! Inequalities and equations are bounds in the tableau. Disequalities and fractional values are
//! settled by a depth-first search over splits, which skips the second case of a split that the
//! refutation of the first did not use. No bound of that search outlives `check`.

use rustc_hash::FxHashMap;

use super::{BoundSide, Brancher, Tableau, Variable};
use crate::arith::{Atom, Delta, Linear, Rational, Relation};
use crate::budget::{Budget, Exhausted};

/// An asserted atom, whose left-hand side is `scale·(variable − limit)`. Its position tags its bounds.
struct AssertedAtom {
    tag: u32,
    scale: Rational,
}

struct Disequality {
    variable: Variable,
    excluded: Rational,
    assertion: u32,
}

struct SimplexScope {
    bounds: usize,
    assertions: usize,
    disequalities: usize,
}

/// The bound of one case of a split.
type Limit = (BoundSide, Delta);

/// A split under way. Its bound is tagged with its depth, counted on from the assertions.
struct SplitCase {
    mark: usize,
    variable: Variable,
    /// The bound of the second case, until that is entered.
    second: Option<Limit>,
    /// The tags that the split itself and its refuted cases rest on.
    reasons: Vec<u32>,
}

/// An incremental solver for conjunctions.
#[derive(Default)]
pub(crate) struct Simplex {
    tableau: Tableau,
    brancher: Brancher,
    variables: Vec<Variable>,
    slacks: FxHashMap<Linear<Variable>, Variable>,
    /// The integral variable that stands for each term that was ever said to be whole.
    wholes: FxHashMap<Linear<Variable>, Variable>,
    assertions: Vec<AssertedAtom>,
    disequalities: Vec<Disequality>,
    scopes: Vec<SimplexScope>,
    /// The assertion that was false on arrival. The explanation is kept until it is popped.
    contradiction: Option<usize>,
    explanation: Vec<(u32, Rational)>,
}

impl Simplex {
    /// Variables are numbered from 0, and survive `pop`.
    pub fn add_variable(&mut self, integral: bool) -> u32 {
        self.variables.push(self.tableau.add_variable(integral));
        self.variables.len() as u32 - 1
    }

    pub fn push(&mut self) {
        let (assertions, disequalities) = (self.assertions.len(), self.disequalities.len());
        self.scopes.push(SimplexScope { bounds: self.tableau.mark(), assertions, disequalities });
    }

    /// Takes back the atoms since the matching `push`.
    pub fn pop(&mut self) {
        let scope = self.scopes.pop().expect("a scope is open");
        self.tableau.undo(scope.bounds);
        self.assertions.truncate(scope.assertions);
        self.disequalities.truncate(scope.disequalities);
        self.contradiction.take_if(|assertion| *assertion >= scope.assertions);
    }

    /// Adds an atom; explanations name it by `tag`.
    pub fn assert(&mut self, atom: &Atom<u32>, tag: u32) {
        if self.contradiction.is_some() {
            return;
        }
        let mut lhs = atom.lhs.renamed(|variable| self.variables[variable as usize]);
        let mut relation = atom.relation;
        if relation == Relation::Whole {
            let whole = *self.wholes.entry(lhs.clone()).or_insert_with(|| self.tableau.add_variable(true));
            (lhs, relation) = (lhs.minus(&Linear::variable(whole)), Relation::Eq);
        }
        let assertion = self.assertions.len();
        let consistent = if lhs.is_constant() {
            self.assertions.push(AssertedAtom { tag, scale: Rational::ONE });
            self.explanation = vec![(tag, if lhs.constant.is_negative() { -Rational::ONE } else { Rational::ONE })];
            relation.holds(&lhs.constant)
        } else {
            let constant = std::mem::take(&mut lhs.constant);
            let (variable, scale) = self.variable_for(lhs);
            let (limit, side) = (-constant / &scale, BoundSide::upper_if(scale.is_positive()));
            self.assertions.push(AssertedAtom { tag, scale });
            self.constrain(variable, relation, side, limit, assertion as u32)
        };
        if !consistent {
            self.contradiction = Some(assertion);
        }
    }

    /// The variable of which a form is a multiple, and that multiple.
    fn variable_for(&mut self, form: Linear<Variable>) -> (Variable, Rational) {
        if let [only] = form.monomials() {
            return only.clone();
        }
        let scale = if form.monomials()[0].1.is_negative() { -form.content() } else { form.content() };
        let slack =
            *self.slacks.entry(form.scaled(&scale.recip())).or_insert_with_key(|form| self.tableau.add_slack(form));
        (slack, scale)
    }

    fn constrain(
        &mut self,
        variable: Variable,
        relation: Relation,
        side: BoundSide,
        limit: Rational,
        assertion: u32,
    ) -> bool {
        if relation == Relation::Ne {
            self.disequalities.push(Disequality { variable, excluded: limit, assertion });
            return true;
        }
        let mut assert = |side| {
            let limit = self.tightened(variable, side, &limit, relation == Relation::Lt);
            self.tableau.assert(variable, side, limit, assertion)
        };
        let consistent = assert(side) && (relation != Relation::Eq || assert(side.opposite()));
        if !consistent {
            self.explain_conflict();
        }
        consistent
    }

    fn tightened(&self, variable: Variable, side: BoundSide, limit: &Rational, strict: bool) -> Delta {
        let whole =
            |upper: Delta| if self.tableau.is_integral(variable) { Delta::new(upper.floor(), 0) } else { upper };
        match side {
            BoundSide::Upper => whole(Delta::new(limit.clone(), -i64::from(strict))),
            BoundSide::Lower => &whole(Delta::new(-limit, -i64::from(strict))) * &-Rational::ONE,
        }
    }

    /// Whether the atoms have a common solution.
    pub fn check(&mut self, budget: &Budget) -> Result<bool, Exhausted> {
        if self.contradiction.is_some() {
            return Ok(false);
        }
        let mark = self.tableau.mark();
        let result = self.search(budget);
        self.tableau.undo(mark);
        result
    }

    fn search(&mut self, budget: &Budget) -> Result<bool, Exhausted> {
        let mut cases: Vec<SplitCase> = Vec::new();
        let mut consistent = true;
        loop {
            budget.spend(1 + self.disequalities.len() as u64 / 16)?;
            let (variable, (side, limit)) = if consistent && self.tableau.repair(budget)? {
                let Some((case, first)) = self.next_split(budget)? else { return Ok(true) };
                let variable = case.variable;
                cases.push(case);
                (variable, first)
            } else if cases.is_empty() {
                self.explain_conflict();
                return Ok(false);
            } else {
                let Some(second) = self.backjump(&mut cases) else { return Ok(false) };
                second
            };
            consistent = self.tableau.assert(variable, side, limit, (self.assertions.len() + cases.len() - 1) as u32);
        }
    }

    /// A split that the values call for, and the bound of its first case.
    fn next_split(&mut self, budget: &Budget) -> Result<Option<(SplitCase, Limit)>, Exhausted> {
        let (variable, excluded, side, reasons) = match self.brancher.split(&mut self.tableau, budget)? {
            Some(split) => {
                let (variable, scale) = self.variable_for(split.form);
                let middle = (split.floor + Rational::ratio(1, 2)) / &scale;
                let side = if scale.is_positive() { split.preferred } else { split.preferred.opposite() };
                (variable, middle, side, Vec::new())
            }
            None => {
                let violated = |d: &&Disequality| *self.tableau.value(d.variable) == Delta::new(d.excluded.clone(), 0);
                let Some(d) = self.disequalities.iter().find(violated) else { return Ok(None) };
                (d.variable, d.excluded.clone(), BoundSide::Lower, vec![d.assertion])
            }
        };
        let bound = |side| (side, self.tightened(variable, side, &excluded, true));
        let case = SplitCase { mark: self.tableau.mark(), variable, second: Some(bound(side.opposite())), reasons };
        Ok(Some((case, bound(side))))
    }

    /// After a conflict, returns to the latest split that has a case left to try. If there is none,
    /// leaves the explanation.
    fn backjump(&mut self, cases: &mut Vec<SplitCase>) -> Option<(Variable, Limit)> {
        let mut reasons: Vec<u32> = self.tableau.conflict().iter().map(|premise| premise.tag).collect();
        reasons.sort_unstable();
        while let Some(mut case) = cases.pop() {
            self.tableau.undo(case.mark);
            let own = (self.assertions.len() + cases.len()) as u32;
            if reasons.pop_if(|last| *last == own).is_none() {
                continue;
            }
            reasons.append(&mut case.reasons);
            if let Some(second) = case.second.take() {
                let variable = case.variable;
                cases.push(SplitCase { reasons, ..case });
                return Some((variable, second));
            }
            reasons.sort_unstable();
            reasons.dedup();
        }
        self.explanation =
            reasons.iter().map(|&reason| (self.assertions[reason as usize].tag, Rational::ONE)).collect();
        None
    }

    fn explain_conflict(&mut self) {
        self.explanation.clear();
        for premise in self.tableau.conflict() {
            let AssertedAtom { tag, scale } = &self.assertions[premise.tag as usize];
            let factor = &premise.factor / scale;
            self.explanation.push((*tag, if premise.side == BoundSide::Upper { factor } else { -factor }));
        }
    }

    /// After `check` gave true: a solution, by variable.
    pub fn values(&self) -> Vec<Rational> {
        let mut delta = self.tableau.concrete_delta();
        while self.disequalities.iter().any(|d| self.tableau.value(d.variable).at(&delta) == d.excluded) {
            delta /= Rational::from(2);
        }
        self.variables.iter().map(|&variable| self.tableau.value(variable).at(&delta)).collect()
    }

    /// After `check` gave false: the tags of atoms that have no common solution. Unless a split or
    /// the rounding of a bound was needed, their left-hand sides times the factors add up to a
    /// constant that contradicts them; only the factor of an equation can be negative.
    pub fn explanation(&self) -> &[(u32, Rational)] {
        &self.explanation
    }
}
