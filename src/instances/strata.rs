//! Which sorts make new terms of which: by a function of a universal variable, or by an existential
//! quantifier that depends on one. Without a cycle there are finitely many terms, and the sorts are *stratified*.

use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::fmt;

use rustc_hash::FxHashMap;

use crate::budget::{Budget, Exhausted};
use crate::logic::{Node, Problem, Sort, Term, Terms};

/// The signs with which a formula occurs, as bits.
const POSITIVE: u8 = 1;
const NEGATIVE: u8 = 2;
const BOTH: u8 = POSITIVE | NEGATIVE;

/// The first assertion that makes terms of one sort from another.
#[derive(Clone, Copy)]
struct SortEdge {
    assertion: usize,
    /// An application, or a quantifier.
    cause: Term,
}

#[derive(Default)]
pub(crate) struct Strata {
    edges: BTreeMap<(Sort, Sort), SortEdge>,
    /// Whether a function, or an existential quantifier, depends on a universal variable.
    pub has_functions: bool,
    /// Whether an equation of variables over an uninterpreted sort can be required to hold.
    pub has_equations: bool,
    /// Whether a universal variable is an Int or a Real.
    pub has_numbers: bool,
}

impl Strata {
    pub fn of(problem: &Problem, budget: &Budget) -> Result<Strata, Exhausted> {
        let mut strata = Strata::default();
        for (position, assertion) in problem.assertions.iter().enumerate() {
            if problem.terms.has_quantifier(assertion.formula) {
                strata.add(&problem.terms, position, assertion.formula, budget)?;
            }
        }
        Ok(strata)
    }

    fn add(&mut self, terms: &Terms, assertion: usize, formula: Term, budget: &Budget) -> Result<(), Exhausted> {
        let parts = terms.subterms([formula], |term| terms.has_variable(term));
        let free = free_variables(terms, &parts, budget)?;
        let mut signs =
            FxHashMap::from_iter([(formula.positive(), if formula.is_negated() { NEGATIVE } else { POSITIVE })]);
        // For each variable, the sorts of the universal ones on which its value depends.
        let mut causes: FxHashMap<Term, BTreeSet<Sort>> = FxHashMap::default();
        for &term in parts.iter().rev() {
            let (node, sign) = (terms.node(term), signs[&term]);
            node.for_each_child(|child| {
                let inherited = if matches!(node, Node::And(_) | Node::Forall(..)) { sign } else { BOTH };
                let flipped = if inherited == BOTH { BOTH } else { BOTH - inherited };
                *signs.entry(child.positive()).or_default() |= if child.is_negated() { flipped } else { inherited };
            });
            if let Node::Compare { form, .. } = node {
                let is_opaque = |leaf| matches!(terms.sort(leaf), Some(Sort::Opaque(_)));
                self.has_equations |= sign & POSITIVE != 0 && terms.linear(*form).variables().any(is_opaque);
            }
            let made = match node {
                Node::Forall(variables, _) if sign & NEGATIVE != 0 => &variables[..],
                Node::Apply(..) if !terms.is_formula(term) => std::slice::from_ref(&term),
                Node::Forall(..) => &[],
                _ => continue,
            };
            let from: BTreeSet<Sort> = free[&term].iter().filter_map(|v| causes.get(v)).flatten().copied().collect();
            for to in made.iter().filter_map(|&made| terms.sort(made)) {
                self.has_functions |= !from.is_empty();
                for &from in from.iter().filter(|from| from.size().is_none() && to.size().is_none()) {
                    self.edges.entry((from, to)).or_insert(SortEdge { assertion, cause: term });
                }
            }
            let Node::Forall(variables, _) = node else { continue };
            for &variable in variables {
                let own = terms.sort(variable).filter(|_| sign & POSITIVE != 0);
                self.has_numbers |= matches!(own, Some(Sort::Int | Sort::Real));
                causes.entry(variable).or_default().extend(from.iter().filter(|_| sign & NEGATIVE != 0).chain(&own));
            }
        }
        Ok(())
    }

    /// A shortest cycle of uninterpreted sorts, or of any if numbers are quantified.
    fn cycle(&self) -> Option<Vec<(Sort, Sort)>> {
        let starts: BTreeSet<Sort> = self.edges.keys().map(|edge| edge.0).collect();
        starts.into_iter().filter_map(|start| self.way_back(start)).min_by_key(Vec::len)
    }

    fn way_back(&self, start: Sort) -> Option<Vec<(Sort, Sort)>> {
        let mut parents: BTreeMap<Sort, Sort> = BTreeMap::new();
        let mut queue = VecDeque::from([start]);
        while let Some(from) = queue.pop_front() {
            let outgoing = self.edges.range((from, Sort::Real)..).map(|edge| *edge.0);
            for (_, to) in outgoing.take_while(|edge| edge.0 == from) {
                if to == start {
                    let earlier = |&(sort, _): &(Sort, Sort)| (sort != start).then(|| (parents[&sort], sort));
                    let mut cycle: Vec<(Sort, Sort)> = std::iter::successors(Some((from, start)), earlier).collect();
                    cycle.reverse();
                    return Some(cycle);
                }
                if let Entry::Vacant(parent) = parents.entry(to) {
                    parent.insert(from);
                    queue.push_back(to);
                }
            }
        }
        None
    }

    /// Whether instantiation is sure to end.
    pub fn is_decidable(&self) -> bool {
        !self.has_numbers && self.cycle().is_none()
    }

    /// Why instantiation may not end, in the user's names.
    pub fn obstacle(&self, problem: &Problem) -> Option<String> {
        let terms = &*problem.terms;
        let name = |sort: Sort| terms.sort_name(sort);
        let describe = |pair: &(Sort, Sort)| {
            let SortEdge { assertion, cause } = self.edges[pair];
            let means = match terms.node(cause) {
                Node::Apply(symbol, _) => format!("the function `{}`", terms.symbol(*symbol).name),
                _ => "an existential quantifier".to_owned(),
            };
            format!("{} -> {} by {means} at line {}", name(pair.0), name(pair.1), problem.assertions[assertion].line)
        };
        let edges: Vec<String> = self.cycle()?.iter().map(describe).collect();
        Some(format!("the sorts are not stratified: {}", edges.join(", ")))
    }
}

/// The name of the fragment.
impl fmt::Display for Strata {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self.has_numbers {
            true => "functions over arithmetic",
            false if self.is_decidable() => "stratified functions",
            false => "unstratified functions",
        })
    }
}

/// For each of these terms, which come after their parts.
fn free_variables(terms: &Terms, parts: &[Term], budget: &Budget) -> Result<FxHashMap<Term, Vec<Term>>, Exhausted> {
    let mut free: FxHashMap<Term, Vec<Term>> = FxHashMap::default();
    for &term in parts {
        let mut variables = Vec::new();
        terms.node(term).for_each_child(|child| variables.extend(free.get(&child.positive()).into_iter().flatten()));
        budget.spend(1 + variables.len() as u64 / 16)?;
        variables.sort_unstable();
        variables.dedup();
        match terms.node(term) {
            Node::Variable(..) => variables.push(term),
            Node::Forall(bound, _) => variables.retain(|variable| !bound.contains(variable)),
            _ => {}
        }
        free.insert(term, variables);
    }
    Ok(free)
}
