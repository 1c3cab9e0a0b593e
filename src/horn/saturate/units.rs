//! A region as a learned clause: `Λ ‖ P(x̄)`, or for the goal `Λ(parameters) ‖ ⊥`.

use std::ops::ControlFlow;

use super::joins::Saturation;
use super::store::{Join, Parent, RegionId, RegionSource};
use crate::arith::Rational;
use crate::budget::{Budget, Exhausted};
use crate::horn::consequences::{Applied, Basis, Consequence};
use crate::logic::{Argument, Clause, Literal, Sort, Term};

impl Saturation<'_> {
    /// The number of the region's clause, which is learned after those of its ancestors.
    pub fn unit(&mut self, root: RegionId, budget: &Budget) -> Result<usize, Exhausted> {
        let mut pending = vec![root];
        while let Some(&id) = pending.last() {
            let parents = self.region(id).source.parents().into_iter();
            let waiting = pending.len();
            pending.extend(parents.filter(|parent| !self.units.contains_key(parent)));
            if pending.len() == waiting && pending.pop().is_some() && !self.units.contains_key(&id) {
                let number = self.learn_unit(id, budget)?;
                self.units.insert(id, number);
            }
        }
        Ok(self.units[&root])
    }

    fn learn_unit(&mut self, id: RegionId, budget: &Budget) -> Result<usize, Exhausted> {
        let region = self.region(id);
        let mut premises: Vec<usize> = region.source.parents().iter().map(|parent| self.units[parent]).collect();
        if let RegionSource::Join(join) = &region.source {
            let source = self.rule(join).clause;
            let Clause { sorts, constraint, .. } = self.clauses.get(source);
            if sorts.is_empty() && constraint.is_empty() && premises.is_empty() {
                return Ok(source);
            }
            premises.push(source);
        }
        budget.spend(5)?;
        let (clause, leaves) = self.clause_of(id);
        let instances = match &region.source {
            _ if self.clauses.log.is_none() => Vec::new(),
            RegionSource::Join(join) => self.instances(id, join, &leaves, budget)?,
            RegionSource::Union(parts) => parts.iter().map(|part| self.unit_at(*part, &leaves)).collect(),
        };
        let step = self.clauses.justify(&clause, &instances);
        let length = Some(self.clauses.terms().number(Rational::ZERO));
        Ok(self.clauses.add(Consequence { clause, step, basis: Basis::Region(premises), length }))
    }

    /// The clause, and the terms in it that stand for the dimensions of the region.
    fn clause_of(&self, id: RegionId) -> (Clause, Vec<Term>) {
        let (terms, system) = (self.clauses.terms(), self.clauses.system);
        let cube = self.region(id).cube();
        let mut clause = Clause { sorts: Vec::new(), constraint: Vec::new(), literals: Vec::new() };
        let mut leaves = Vec::new();
        if let Some(&predicate) = self.predicates.get(self.region(id).relation as usize) {
            let mut arguments: Vec<Argument> = Vec::new();
            for (position, &sort) in (0..).zip(&system.predicates[&predicate]) {
                arguments.push(match (cube.fixed(position), cube.root(position)) {
                    (Some(value), _) => Argument::Value(value.clone()),
                    (None, root) if root < position => arguments[root as usize].clone(),
                    (None, _) => {
                        let is_whole = sort == Sort::Real && cube.interval(position).whole;
                        clause.sorts.push(if is_whole { Sort::Int } else { sort });
                        Argument::Variable(clause.sorts.len() as u32 - 1)
                    }
                });
            }
            leaves.extend(arguments.iter().map(|argument| clause.argument_term(terms, argument)));
            clause.literals.push(Literal { positive: true, predicate, arguments });
        }
        leaves.extend(system.parameters.iter().take(cube.variables().len() - leaves.len()));
        clause.constraint = cube.conjuncts(terms, &leaves);
        (clause, leaves)
    }

    /// The clause of a region, with its literal at these arguments as far as it has variables there.
    fn unit_at(&self, region: RegionId, arguments: &[Term]) -> Applied {
        let number = self.units[&region];
        let formals = self.clauses.get(number).literals.iter().flat_map(|literal| &literal.arguments);
        let mut images = Vec::new();
        for (formal, &actual) in formals.zip(arguments) {
            if *formal == Argument::Variable(images.len() as u32) {
                images.push(actual);
            }
        }
        (number, images)
    }

    /// The instances of a join's parents and clause that give its region over these leaves.
    fn instances(
        &self,
        id: RegionId,
        join: &Join,
        leaves: &[Term],
        budget: &Budget,
    ) -> Result<Vec<Applied>, Exhausted> {
        let (terms, rule) = (self.clauses.terms(), self.rule(join));
        let images = match self.region(id).is_point() {
            true => terms.numbers(&self.values_for(join, &self.region(id).sample, budget)?),
            false => self.witnesses(join, leaves, budget)?,
        };
        let image = |argument: &Argument| match argument {
            Argument::Variable(variable) => images[*variable as usize],
            Argument::Value(value) => terms.number(value.clone()),
        };
        let of_parent = |&(position, parent): &Parent| {
            self.unit_at(parent, &rule.body[position as usize].arguments.iter().map(image).collect::<Vec<_>>())
        };
        Ok(join.parents.iter().map(of_parent).chain([(rule.clause, images.clone())]).collect())
    }

    /// Makes the join again, for terms over the leaves at which its rule derives the region.
    fn witnesses(&self, join: &Join, leaves: &[Term], budget: &Budget) -> Result<Vec<Term>, Exhausted> {
        let rule = self.rule(join);
        let mut count = 0..;
        let own = |shadow| {
            Ok(if count.next() == Some(join.shadow) { ControlFlow::Break(shadow) } else { ControlFlow::Continue(()) })
        };
        let found = self.cube_of(join).map(|cube| rule.for_each_shadow(cube, budget, own)).transpose()?;
        let shadow = found.and_then(ControlFlow::break_value).expect("a join has the same shadows each time");
        let place = |root: u32| {
            let is_root = |argument: &Argument| argument.as_variable().is_some_and(|v| shadow.cube.root(v) == root);
            rule.head.arguments.iter().position(is_root)
        };
        Ok(shadow.witnesses(self.clauses.terms(), |root| place(root).map(|position| leaves[position])))
    }
}
