//! Decides whether a constraint, together with one piece of each of some unions, lies within a union
//! of excluded pieces. Verifying a clause and covering a conjecture both have this form.
//!
//! One query over thousands of pieces would be quadratic. So space is split at the borders of the
//! pieces' boxes until few pieces remain, and the ground solver gets those. The boxes only choose
//! what the solver sees; with a proof, each piece that is dropped from a union is refuted.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::elaborate::Expander;
use crate::arith::Rational;
use crate::budget::{Budget, Exhausted};
use crate::certificate::{Inference, Proof, StepId};
use crate::logic::{Term, Terms};
use crate::lra::{Bound, Cube, Interval, Side};
use crate::smt::Solver;

/// With no more pieces than this, the solver is faster than another split.
const FEW_PIECES: usize = 24;

/// One of the formulas of a union.
pub(crate) struct CoverPiece {
    pub formula: Term,
    /// A box around it within the constraint; `None` if the two are disjoint.
    pub hull: Option<Cube>,
}

pub(crate) struct Union {
    pub pieces: Vec<CoverPiece>,
    /// Derives the pieces' disjunction, with literals of the goal.
    pub step: Option<StepId>,
}

/// A clause that is false on an excluded piece. The step derives it, with literals of the goal.
pub(crate) type Exclusion = (Vec<Term>, Option<StepId>);

pub(crate) enum Coverage {
    /// With a proof, the step derives a part of the goal.
    Covered(Option<StepId>),
    /// Values for the leaves.
    Gap(Vec<Rational>),
}

pub(crate) struct Cover<'a> {
    pub terms: &'a Terms,
    pub proof: Option<&'a Proof>,
    pub budget: &'a Budget,
    /// The terms that the variables of the boxes stand for.
    pub leaves: &'a [Term],
    pub constraint: &'a [Term],
    /// The clause to be derived: the negated constraint, and whatever the given steps mention.
    pub goal: &'a [Term],
    pub unions: &'a [Union],
    /// Boxes around the excluded pieces within the constraint.
    pub excluded: &'a [Cube],
}

/// The pieces that may meet one part of space.
#[derive(Clone)]
struct Cell {
    unions: Vec<(Vec<usize>, Option<StepId>)>,
    excluded: Vec<usize>,
}

/// One side of a cut.
struct Half {
    variable: u32,
    interval: Interval,
}

struct CoverSearch<'a, F> {
    cover: &'a Cover<'a>,
    exclude: F,
    exclusions: FxHashMap<usize, Exclusion>,
    /// By piece and border.
    border_lemmas: FxHashMap<(Term, Term), StepId>,
    expander: Option<Expander<'a>>,
    path: Vec<Term>,
}

impl Cover<'_> {
    /// `exclude` is asked at most once for each excluded piece that the solver needs.
    pub fn decide(&self, exclude: impl FnMut(usize) -> Result<Exclusion, Exhausted>) -> Result<Coverage, Exhausted> {
        let whole = Cell {
            unions: self.unions.iter().map(|union| ((0..union.pieces.len()).collect(), union.step)).collect(),
            excluded: (0..self.excluded.len()).collect(),
        };
        let expander = self.proof.map(|proof| Expander::new(self.terms, proof));
        let mut search = CoverSearch {
            cover: self,
            exclude,
            exclusions: FxHashMap::default(),
            border_lemmas: FxHashMap::default(),
            expander,
            path: Vec::new(),
        };
        let cell = search.restrict(&whole, None)?;
        search.explore(&cell)
    }

    fn hulls<'c>(&'c self, cell: &'c Cell) -> impl Iterator<Item = &'c Cube> {
        let of_union =
            |(union, (kept, _)): (&'c Union, &'c (Vec<usize>, _))| kept.iter().flat_map(|&i| &union.pieces[i].hull);
        self.unions.iter().zip(&cell.unions).flat_map(of_union).chain(cell.excluded.iter().map(|&i| &self.excluded[i]))
    }

    /// The cut after which the halves are cheapest, if that beats no cut. The solver's cost is taken to
    /// be quadratic, which also keeps the recursion of `explore` logarithmic.
    fn best_cut(&self, cell: &Cell) -> Option<[Half; 2]> {
        let hulls: Vec<&Cube> = self.hulls(cell).collect();
        if hulls.len() <= FEW_PIECES {
            return None;
        }
        let cut_on = |variable: u32| {
            let mut starts: Vec<&Bound> = hulls.iter().flat_map(|hull| &hull.interval(variable).lower).collect();
            let middle = starts.len().checked_sub(1)?.div_ceil(2);
            let (earlier, median, later) = starts.select_nth_unstable(middle);
            let is_least = earlier.iter().all(|start| start == median);
            let start = later.iter().filter(|start| is_least && *start > median).min().unwrap_or(median);
            let side = if start.side == Side::At { Side::Below } else { Side::At };
            let below = Interval { upper: Some(Bound { side, ..(*start).clone() }), ..Interval::default() };
            let above = Interval { lower: Some((*start).clone()), ..Interval::default() };
            let halves = [below, above].map(|interval| Half { variable, interval });
            let cost = |half: &Half| hulls.iter().filter(|hull| half.border_against(hull).is_none()).count().pow(2);
            Some((halves.iter().map(cost).sum::<usize>(), halves))
        };
        let (cost, halves) = (0..self.leaves.len() as u32).filter_map(cut_on).min_by_key(|cut| cut.0)?;
        (cost * 10 < hulls.len().pow(2) * 9).then_some(halves)
    }
}

impl Half {
    /// The bound of a box that keeps it out of this half, and whether that is a lower one.
    fn border_against<'c>(&self, hull: &'c Cube) -> Option<(&'c Bound, bool)> {
        let interval = hull.interval(self.variable);
        let lower = interval.lower.as_ref().filter(|_| self.interval.lies_below(interval)).map(|bound| (bound, true));
        lower.or(interval.upper.as_ref().filter(|_| interval.lies_below(&self.interval)).map(|bound| (bound, false)))
    }
}

impl<F: FnMut(usize) -> Result<Exclusion, Exhausted>> CoverSearch<'_, F> {
    fn explore(&mut self, cell: &Cell) -> Result<Coverage, Exhausted> {
        let cover = self.cover;
        if let Some((_, step)) = cell.unions.iter().find(|union| union.0.is_empty()) {
            return Ok(Coverage::Covered(*step));
        }
        cover.budget.spend(1 + cover.hulls(cell).count() as u64 / 2)?;
        let Some(halves) = cover.best_cut(cell) else { return self.solve(cell) };
        let mut steps = Vec::new();
        for half in &halves {
            let sides = half.interval.atoms(half.variable).map(|atom| atom.formula(cover.terms, cover.leaves));
            self.path.push(cover.terms.and(sides));
            let part = self.restrict(cell, Some(half))?;
            let coverage = self.explore(&part)?;
            self.path.pop();
            match coverage {
                Coverage::Covered(step) => steps.extend(step),
                gap => return Ok(gap),
            }
        }
        Ok(Coverage::Covered(self.conclude([], steps)))
    }

    /// Derives, by propagation, that within the path the goal or one of the literals holds.
    fn conclude(&self, literals: impl IntoIterator<Item = Term>, hints: Vec<StepId>) -> Option<StepId> {
        let proof = self.cover.proof?;
        let outside = self.path.iter().map(|&side| !side);
        let clause: Vec<Term> = self.cover.goal.iter().copied().chain(outside).chain(literals).collect();
        Some(proof.add(clause, Inference::Propagation(hints.into())))
    }

    /// Keeps the pieces that may meet the constraint and the half.
    fn restrict(&mut self, cell: &Cell, half: Option<&Half>) -> Result<Cell, Exhausted> {
        let cover = self.cover;
        let meets = |hull: &Cube| half.is_none_or(|half| half.border_against(hull).is_none());
        let mut unions = Vec::new();
        for (union, (pieces, step)) in cover.unions.iter().zip(&cell.unions) {
            let (kept, dropped): (Vec<usize>, Vec<usize>) =
                pieces.iter().partition(|&&piece| union.pieces[piece].hull.as_ref().is_some_and(meets));
            let mut step = *step;
            if cover.proof.is_some() && !dropped.is_empty() {
                let mut hints = Vec::with_capacity(dropped.len() + 1);
                for piece in dropped.iter().map(|&piece| &union.pieces[piece]).filter(|p| p.formula != Term::FALSE) {
                    hints.extend(self.refute(piece, half)?);
                }
                hints.extend(step);
                step = self.conclude(kept.iter().map(|&piece| union.pieces[piece].formula), hints);
            }
            unions.push((kept, step));
        }
        Ok(Cell { unions, excluded: cell.excluded.iter().copied().filter(|&i| meets(&cover.excluded[i])).collect() })
    }

    /// Derives that within the constraint a piece keeps to the border that parts it from the half.
    fn refute(&mut self, piece: &CoverPiece, half: Option<&Half>) -> Result<Option<StepId>, Exhausted> {
        let cover = self.cover;
        let border = half.zip(piece.hull.as_ref()).and_then(|(half, hull)| {
            let (bound, is_lower) = half.border_against(hull)?;
            let atom = if is_lower { bound.as_lower(half.variable) } else { bound.as_upper(half.variable) };
            Some(atom.formula(cover.terms, cover.leaves))
        });
        let border = border.unwrap_or(Term::FALSE);
        let (Entry::Vacant(slot), Some(expander)) =
            (self.border_lemmas.entry((piece.formula, border)), &mut self.expander)
        else {
            return Ok(self.border_lemmas.get(&(piece.formula, border)).copied());
        };
        let clause = cover.constraint.iter().map(|&conjunct| !conjunct).chain([!piece.formula, border]).collect();
        Ok(Some(*slot.insert(expander.tautology(clause, cover.budget)?)))
    }

    fn solve(&mut self, cell: &Cell) -> Result<Coverage, Exhausted> {
        let cover = self.cover;
        let mut solver = Solver::new(cover.terms, cover.proof);
        let mut add = |plain: &[Term], step: Option<StepId>| match cover.proof.zip(step) {
            Some((proof, step)) => solver.add_clause(proof.clause(step), Some(step)),
            None => solver.add_clause(plain, None),
        };
        for (union, (pieces, step)) in cover.unions.iter().zip(&cell.unions) {
            add(&pieces.iter().map(|&piece| union.pieces[piece].formula).collect::<Vec<_>>(), *step);
        }
        for &piece in &cell.excluded {
            if !self.exclusions.contains_key(&piece) {
                self.exclusions.insert(piece, (self.exclude)(piece)?);
            }
            let (clause, step) = &self.exclusions[&piece];
            add(clause, *step);
        }
        let mut assumptions = self.path.clone();
        if cover.proof.is_some() {
            assumptions.extend(cover.goal.iter().map(|&literal| !literal));
        } else {
            cover
                .constraint
                .iter()
                .chain(&std::mem::take(&mut assumptions))
                .for_each(|&formula| solver.assert(formula));
        }
        Ok(if solver.check(&assumptions, cover.budget)? {
            Coverage::Gap(cover.leaves.iter().map(|&leaf| solver.value(leaf)).collect())
        } else {
            Coverage::Covered(cover.proof.map(|_| solver.refutation()))
        })
    }
}
