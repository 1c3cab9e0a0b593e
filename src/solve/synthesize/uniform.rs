//! Looks for one model of all values that are not refuted.
//!
//! In the lifted problem the parameters are arguments of the predicates, so an invariant of it is symbolic in
//! them. If it is unsatisfiable, the derivation names values at which to look for a refutation next. The other
//! numeric constants are lifted too, and projected away afterwards.

use super::piece::{Piece, Support, lower_model, verified_model};
use super::refuted::widen_refutation;
use super::solving::{pinned, solve_within};
use crate::arith::Rational;
use crate::budget::{Budget, Exhausted};
use crate::certificate::{Interpretation, Parametric, is_numeric_constant};
use crate::eliminate::shorten;
use crate::logic::Term;
use crate::quantifiers::{cells, is_decidable};
use crate::solve::decide::{Answer, Obstacle, Refuted, Settings};

const SHORTENING_STEPS: u64 = 50_000;

pub(super) enum Uniformity {
    /// They cover all that is not refuted.
    Models(Vec<Piece>),
    /// Values of the parameters at which the problem may well be unsatisfiable.
    Suspect(Vec<Rational>),
    Nothing,
}

pub(super) struct UniformSearch<'a> {
    parametric: &'a Parametric,
    /// Its parameters are those of the problem, and then the other numeric constants.
    wide: Parametric,
    /// Refuted values of all those constants.
    excluded: Vec<Term>,
    /// A region that more steps will not help with.
    settled: Option<Term>,
}

impl<'a> UniformSearch<'a> {
    /// `None` for a problem of the ground engine: its models are all templates.
    pub fn new(parametric: &'a Parametric) -> Option<Self> {
        let problem = &parametric.problem;
        let is_other =
            |symbol: &&_| is_numeric_constant(&problem.terms, **symbol) && !parametric.parameters.contains(symbol);
        let mut wide = parametric.clone();
        wide.parameters.extend(problem.symbols.iter().filter(is_other));
        (!is_decidable(problem)).then_some(UniformSearch { parametric, wide, excluded: Vec::new(), settled: None })
    }

    pub fn attempt(
        &mut self,
        refuted: Term,
        settings: &Settings,
        steps: u64,
        budget: &Budget,
    ) -> Result<Uniformity, Exhausted> {
        let terms = &*self.parametric.problem.terms;
        let rest = terms.and(self.excluded.iter().map(|&region| !region).chain([self.wide.domain, !refuted]));
        if self.settled == Some(rest) {
            return Ok(Uniformity::Nothing);
        }
        let region = shorten(terms, rest, Term::TRUE, SHORTENING_STEPS, budget)?;
        let lifted = self.wide.lifted(region);
        let verdict_only = Settings { proof: false, ..settings.clone() };
        let Some(answer) = solve_within(&lifted.problem, &verdict_only, steps, budget)? else {
            return Ok(Uniformity::Nothing);
        };
        self.settled = Some(rest);
        match answer {
            Answer::Sat(model) => {
                self.pieces(region, lower_model(&self.wide, &lifted, &model), budget).map(Uniformity::Models)
            }
            Answer::Unsat(refuted) => self.suspect(refuted, settings, steps, budget),
            Answer::Unknown(Obstacle::Exhausted(exhausted)) => Err(exhausted),
            Answer::Unknown(_) => Ok(Uniformity::Nothing),
        }
    }

    fn pieces(&self, region: Term, mut model: Interpretation, budget: &Budget) -> Result<Vec<Piece>, Exhausted> {
        let terms = &*self.parametric.problem.terms;
        let count = self.parametric.parameters.len();
        let others = self.wide.constants().split_off(count);
        if others.is_empty() {
            return Ok(vec![Piece { region, support: Support::Model(model) }]);
        }
        model.definitions.extend(self.wide.parameters[count..].iter().copied().zip(others.iter().copied()));
        let mut pieces = Vec::new();
        for cell in cells(terms, region, &others, budget)? {
            let region = terms.and(cell.literals.iter().copied());
            pieces.extend(verified_model(self.parametric, region, &model, cell.witnesses(terms), budget)?);
        }
        Ok(pieces)
    }

    /// The last atom of a derivation ends in the values of the constants. That is only a hint.
    fn suspect(
        &mut self,
        refuted: Refuted,
        settings: &Settings,
        steps: u64,
        budget: &Budget,
    ) -> Result<Uniformity, Exhausted> {
        let constants = self.wide.constants();
        let goal = refuted.path.map_or(Vec::new(), |path| path.goal);
        let Some(first) = goal.len().checked_sub(constants.len()) else { return Ok(Uniformity::Nothing) };
        let count = self.parametric.parameters.len();
        if constants.len() > count {
            let pin = pinned(&self.wide.problem.terms, &constants, &goal[first..]);
            let answer = solve_within(&self.wide.assuming(pin), settings, steps, budget)?;
            if let Some(Answer::Unsat(Refuted { proof: Some((proof, root)), .. })) = answer {
                let piece = widen_refutation(&self.wide, pin, &proof, root, budget)?;
                self.excluded.push(piece.map_or(pin, |piece| piece.region));
            }
        }
        Ok(Uniformity::Suspect(goal[first..first + count].to_vec()))
    }
}
