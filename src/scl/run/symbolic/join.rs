//! Matches literals of a clause against the trail, through its index.
//!
//! Modulo arithmetic, `P(b)` also meets `¬P(c)` if one of b and c has an unknown. The match then carries
//! the equation `b = c`, which `redo` makes true by deriving the literal again.

use smallvec::SmallVec;

use crate::budget::{Budget, Exhausted};
use crate::logic::{Argument, Literal};
use crate::scl::shared::ClauseId;
use crate::scl::state::{ConstId, Persistent, Place, State};

pub(super) type PartialGrounding = SmallVec<[Option<ConstId>; 8]>;

#[derive(Clone, Debug)]
pub(super) struct Match {
    pub clause: ClauseId,
    pub grounding: PartialGrounding,
    pub equations: SmallVec<[(ConstId, ConstId); 2]>,
    /// The positions on the trail of the literals that were met.
    pub premises: SmallVec<[u32; 4]>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum JoinGoal {
    /// Every literal is false as it stands.
    Conflict,
    /// Every negative literal is false modulo arithmetic.
    Body,
}

pub(super) struct TrailJoin<'a> {
    pub state: &'a State<Persistent>,
    pub goal: JoinGoal,
    /// Literals of the trail from this position on are left for later.
    pub horizon: usize,
}

impl TrailJoin<'_> {
    /// All completions of a start. The pivot is a literal of the clause and the position that it has to meet.
    pub fn matches(
        &self,
        start: Match,
        pivot: Option<(usize, usize)>,
        budget: &Budget,
    ) -> Result<Vec<Match>, Exhausted> {
        let literals = &self.state.shared.clause(start.clause).literals;
        let is_wanted = |own: &usize| self.goal == JoinGoal::Conflict || !literals[*own].positive;
        let mut open: SmallVec<[usize; 8]> = (0..literals.len()).filter(is_wanted).collect();
        open.retain(|own| pivot.is_none_or(|pivot| pivot.0 != *own));
        let is_met = |&own: &usize| self.count(&literals[own], Place::Anywhere) > 0;
        if !open.iter().all(is_met) {
            return Ok(Vec::new());
        }
        let start = match pivot {
            Some((own, position)) => self.meet(&start, &literals[own], position),
            None => Some(start),
        };
        let mut pending: Vec<_> = start.map(|start| (start, open)).into_iter().collect();
        let mut found = Vec::new();
        while let Some((partial, mut open)) = pending.pop() {
            budget.spend(1)?;
            let lists = open.iter().map(|&own| self.shortest_lists(&literals[own], &partial.grounding));
            let Some((index, (length, places))) = lists.enumerate().min_by_key(|entry| entry.1.0) else {
                found.push(partial);
                continue;
            };
            budget.spend(length as u64 / 2)?;
            let literal = &literals[open.swap_remove(index)];
            let positions = |place| self.state.index.positions(literal.predicate, !literal.positive, place);
            for position in places.into_iter().flatten().flat_map(positions).filter(|&position| position < self.horizon)
            {
                pending.extend(self.meet(&partial, literal, position).map(|longer| (longer, open.clone())));
            }
        }
        Ok(found)
    }

    fn count(&self, literal: &Literal, place: Place) -> usize {
        self.state.index.count(literal.predicate, !literal.positive, place)
    }

    /// Lists that have every trail literal which this one may meet, with their length.
    fn shortest_lists(&self, literal: &Literal, grounding: &PartialGrounding) -> (usize, [Option<Place>; 2]) {
        let constants = &self.state.constants;
        let by_argument = (0..).zip(&literal.arguments).filter_map(|(position, argument)| {
            let constant = match argument {
                Argument::Variable(variable) => grounding[*variable as usize]?,
                Argument::Value(value) => constants.pinned(value)?,
            };
            let same = Some(Place::Holding(position, constant));
            match self.goal {
                JoinGoal::Conflict => Some([same, None]),
                JoinGoal::Body => (!constants.is_flexible(constant)).then_some([same, Some(Place::Flexible(position))]),
            }
        });
        let measured =
            |places: [Option<Place>; 2]| (places.iter().flatten().map(|&p| self.count(literal, p)).sum(), places);
        by_argument.map(measured).fold(measured([Some(Place::Anywhere), None]), |a, b| if b.0 < a.0 { b } else { a })
    }

    fn meet(&self, partial: &Match, literal: &Literal, position: usize) -> Option<Match> {
        let constants = &self.state.constants;
        let mut longer = partial.clone();
        let (_, arguments) = self.state.atoms.get(self.state.trail.entry(position).literal.atom());
        for (argument, &met) in literal.arguments.iter().zip(arguments) {
            let own = match argument {
                Argument::Variable(variable) => *longer.grounding[*variable as usize].get_or_insert(met),
                Argument::Value(value) if constants.value(met) == Some(value) => met,
                Argument::Value(value) => constants.pinned(value)?,
            };
            if own != met {
                let may_be_equal =
                    self.goal == JoinGoal::Body && (constants.is_flexible(own) || constants.is_flexible(met));
                longer.equations.push(may_be_equal.then_some((own, met))?);
            }
        }
        longer.premises.push(position as u32);
        Some(longer)
    }
}
