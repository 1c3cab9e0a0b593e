//! From a point of a region back to the ground instances that derive it.

use rustc_hash::FxHashSet;

use super::joins::Saturation;
use super::store::{Join, RegionId, RegionSource};
use crate::arith::Rational;
use crate::budget::{Budget, Exhausted};
use crate::logic::GroundInstance;
use crate::lra::Cube;

impl Saturation<'_> {
    /// The cube of a join, before its constraint was split into cases.
    pub fn cube_of(&self, join: &Join) -> Option<Cube> {
        let rule = self.rule(join);
        let mut cube = rule.guard.base.clone()?;
        let meet =
            |&(position, parent): &_| self.region(parent).meet_into(&mut cube, &rule.body[position as usize].arguments);
        join.parents.iter().all(meet).then_some(cube)
    }

    /// Values for the variables of a join's rule that derive a point of its region from its parents.
    pub fn values_for(&self, join: &Join, point: &[Rational], budget: &Budget) -> Result<Vec<Rational>, Exhausted> {
        let rule = self.rule(join);
        let mut cube = self.cube_of(join);
        cube.take_if(|cube| !cube.fix(&rule.head.arguments, point));
        let values = cube.map_or(Ok(None), |cube| rule.guard.sample(cube, budget))?;
        Ok(values.expect("every point of a region follows from its join"))
    }

    /// The clause of a join at the values of its rule, which has further variables.
    pub fn instance(&self, join: &Join, mut values: Vec<Rational>) -> GroundInstance {
        let clause = self.rule(join).clause;
        values.truncate(self.clauses.get(clause).sorts.len());
        GroundInstance { clause, values }
    }

    /// The join behind one point of a region.
    fn join_at(&self, mut id: RegionId, point: &[Rational]) -> &Join {
        loop {
            match &self.region(id).source {
                RegionSource::Join(join) => return join,
                RegionSource::Union(parts) => {
                    let part = parts.iter().find(|&&part| self.region(part).cube().holds(point));
                    id = *part.expect("a union has no other points than its parts");
                }
            }
        }
    }

    /// Instances that derive a point of a region, each after those that give its body.
    pub fn derivation(
        &self,
        root: RegionId,
        point: &[Rational],
        budget: &Budget,
    ) -> Result<Vec<GroundInstance>, Exhausted> {
        enum Pending {
            Derive(RegionId, Vec<Rational>),
            Emit(GroundInstance),
        }
        let mut instances = Vec::new();
        let mut seen = FxHashSet::default();
        // Until some clause has two body literals, no point can be asked for twice.
        let mut has_forked = false;
        let mut pending = vec![Pending::Derive(root, point.to_vec())];
        while let Some(next) = pending.pop() {
            budget.spend(1)?;
            match next {
                Pending::Emit(instance) => instances.push(instance),
                Pending::Derive(id, point) if has_forked && !seen.insert((id, point.clone())) => {}
                Pending::Derive(id, point) => {
                    let join = self.join_at(id, &point);
                    let values = self.values_for(join, &point, budget)?;
                    let mut parents = join.parents.clone();
                    parents.sort_unstable();
                    has_forked |= parents.len() > 1;
                    let first = pending.len();
                    pending.extend(parents.into_iter().rev().map(|(position, parent)| {
                        Pending::Derive(parent, self.rule(join).body[position as usize].tuple(&values))
                    }));
                    pending.insert(first, Pending::Emit(self.instance(join, values)));
                }
            }
        }
        Ok(instances)
    }
}
