//! The quantified literals that a solution relies on.
//!
//! Of a true disjunction one true member is enough, so a solution that takes one transition of a protocol
//! needs nothing of the others. Invariant: the assertions are true in each structure that agrees with the
//! trail on live terms and satisfies the needed clauses.

use std::rc::Rc;

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::lineage::SourceId;
use super::pool::{Ancestry, Demand, Pool, Refusal, SchemaId};
use crate::budget::Budget;
use crate::logic::{Node, Sort, Term};
use crate::quantifiers::outermost_quantifiers;
use crate::smt::NodeId;

#[derive(Default)]
pub(super) struct Needs {
    pub literals: FxHashSet<Term>,
    /// The clauses with variables of the universal ones.
    pub clauses: Vec<SchemaId>,
    /// By source.
    pub is_live: Vec<bool>,
    /// The formulas that have been traced to the literals.
    pub demands: Vec<Rc<Demand>>,
    /// By term, for the parts of the latest demand.
    values: Vec<Option<bool>>,
    /// The instances with quantifiers whose terms are not yet known to be live.
    waiting: Vec<(SchemaId, usize)>,
    unopened: Vec<(Term, Ancestry)>,
    undecided: Vec<Term>,
}

impl Needs {
    /// Reads the solution. False if the solver had to be told more first, and must search again.
    pub fn find(&mut self, pool: &mut Pool, budget: &Budget) -> Result<bool, Refusal> {
        self.literals.clear();
        self.clauses.clear();
        self.waiting.clear();
        self.is_live.clear();
        self.is_live.resize(pool.sources.len(), false);
        self.demands.clone_from(&pool.demands);
        let mut taken = FxHashSet::default();
        let mut traced = 0;
        loop {
            while let Some(demand) = self.demands.get(traced).cloned() {
                budget.spend(1 + demand.parts.len() as u64 / 32)?;
                self.trace(pool, &demand);
                traced += 1;
            }
            self.take_offspring(pool, &mut taken);
            if traced == self.demands.len() && !self.take_spare(pool) {
                break;
            }
        }
        let is_ready = self.unopened.is_empty() && self.undecided.is_empty();
        for (literal, origin) in std::mem::take(&mut self.unopened) {
            pool.open(literal, &origin)?;
        }
        self.undecided.drain(..).for_each(|atom| pool.solver.observe(atom));
        Ok(is_ready)
    }

    pub fn are_live(&self, support: &[SourceId]) -> bool {
        support.iter().all(|source| self.is_live[source.index()])
    }

    /// Of the instances of one clause at equal terms, the oldest is enough.
    fn take_offspring(&mut self, pool: &Pool, taken: &mut FxHashSet<(SchemaId, SmallVec<[NodeId; 4]>)>) {
        let mut waiting = std::mem::take(&mut self.waiting);
        waiting.retain(|&(id, position)| {
            let offspring = &pool.clause(id).offspring[position];
            let is_live = self.are_live(&offspring.support);
            let class = |&value: &Term| Some(pool.solver.class(pool.solver.node(value)?));
            let classes = || offspring.values.iter().map(class).collect::<Option<_>>();
            if is_live && classes().is_none_or(|classes| taken.insert((id, classes))) {
                self.demands.push(offspring.demand.clone());
            }
            !is_live
        });
        self.waiting = waiting;
    }

    /// Brings to life the spare element of one sort that has no other.
    fn take_spare(&mut self, pool: &Pool) -> bool {
        if pool.spares.is_empty() {
            return false;
        }
        let live = pool.sources.iter().zip(&self.is_live).filter(|source| *source.1);
        let witnesses = live.flat_map(|source| &source.0.witnesses);
        let inhabited: FxHashSet<Sort> = witnesses.filter_map(|&witness| pool.terms.sort(witness)).collect();
        let Some((_, source)) = pool.spares.iter().find(|spare| !inhabited.contains(&spare.0)) else { return false };
        self.is_live[source.index()] = true;
        true
    }

    fn value(&self, formula: Term) -> Option<bool> {
        self.values[formula.index()].map(|value| value != formula.is_negated())
    }

    fn evaluate(&mut self, pool: &Pool, demand: &Demand) {
        let terms = pool.terms;
        self.values.resize(self.values.len().max(demand.formula.index() + 1), None);
        for &part in &demand.parts {
            self.values[part.index()] = match terms.node(part) {
                Node::True => Some(true),
                Node::And(children) if children.iter().any(|&child| self.value(child) == Some(false)) => Some(false),
                Node::And(children) => children.iter().all(|&child| self.value(child).is_some()).then_some(true),
                Node::Xor(a, b) => self.value(*a).zip(self.value(*b)).map(|(a, b)| a != b),
                Node::Branch(c, a, b) => self.value(*c).and_then(|c| self.value(if c { *a } else { *b })),
                _ => pool.solver.assigned(part),
            };
        }
    }

    fn trace(&mut self, pool: &Pool, demand: &Demand) {
        let terms = pool.terms;
        self.evaluate(pool, demand);
        if self.value(demand.formula) != Some(true) {
            return self.ask_for_atoms(pool, demand);
        }
        let mut pending = SmallVec::<[Term; 8]>::from_slice(&[demand.formula]);
        let mut seen = FxHashSet::default();
        while let Some(formula) = pending.pop() {
            let as_it_is = |part: Term| part.negated_if(self.value(part) == Some(false));
            match terms.node(formula) {
                _ if !terms.has_quantifier(formula) => {}
                Node::Forall(..) => self.need(pool, formula, &demand.origin),
                _ if !seen.insert(formula) => {}
                Node::And(children) if formula.is_negated() => {
                    let members = children.iter().map(|&child| !child).filter(|&part| self.value(part) == Some(true));
                    pending.extend(
                        members.min_by_key(|&part| terms.has_quantifier(part) && !self.literals.contains(&part)),
                    );
                }
                Node::And(children) => pending.extend_from_slice(children),
                Node::Xor(a, b) => pending.extend([as_it_is(*a), as_it_is(*b)]),
                Node::Branch(c, a, b) => {
                    pending.extend([as_it_is(*c), as_it_is(if self.value(*c) == Some(true) { *a } else { *b })]);
                }
                // The quantifiers in the terms of an atom matter whichever value they have.
                _ => {
                    for quantifier in outermost_quantifiers(terms, formula) {
                        match pool.solver.assigned(quantifier) {
                            Some(value) => pending.push(quantifier.negated_if(!value)),
                            None => self.undecided.push(quantifier),
                        }
                    }
                }
            }
        }
    }

    /// The solver has met the demand by atoms that it rewrote, so the trail does not tell how.
    fn ask_for_atoms(&mut self, pool: &Pool, demand: &Demand) {
        let is_atom = |part: &Term| !matches!(pool.terms.node(*part), Node::And(_) | Node::Xor(..) | Node::Branch(..));
        let open = demand.parts.iter().copied().filter(|part| is_atom(part) && self.value(*part).is_none());
        let (known, unknown): (Vec<Term>, Vec<Term>) = open.partition(|&atom| pool.solver.has_proposition(atom));
        assert!(!known.is_empty() || !unknown.is_empty(), "the solution meets each demand");
        self.undecided.extend(if unknown.is_empty() { known } else { unknown });
    }

    fn need(&mut self, pool: &Pool, literal: Term, origin: &Ancestry) {
        if !self.literals.insert(literal) {
            return;
        }
        if let Some(range) = pool.universals.get(&literal) {
            for id in range.clone().map(SchemaId) {
                let clause = pool.clause(id);
                self.clauses.extend(clause.query.is_some().then_some(id));
                self.waiting.extend((0..clause.offspring.len()).map(|position| (id, position)));
            }
        } else if let Some(source) = pool.existentials.get(&!literal) {
            self.is_live[source.index()] = true;
            self.demands.extend_from_slice(&pool.sources[source.index()].demands);
        } else {
            self.unopened.push((literal, origin.clone()));
        }
    }
}
