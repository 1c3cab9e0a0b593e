//! Formulas that the rules suggest for each location.
//!
//! An atom of a constraint is rewritten over the formals of each literal whose arguments determine
//! it. From there it spreads along the rules, forwards and backwards. Nothing here is trusted.

use std::collections::{BTreeMap, VecDeque};

use rustc_hash::{FxHashMap, FxHashSet};

use super::graph::{Graph, LocatedAtom, LocationId};
use crate::arith::{Linear, Rational, Relation};
use crate::budget::{Budget, Exhausted};
use crate::logic::{Comparison, Node, Sort, Term, Terms};

/// A formula spreads to at most this many locations, the nearest first.
const MAX_SPREAD: usize = 24;
/// A location with this many formulas takes no more from others.
const MAX_INHERITED: usize = 48;
/// An atom over an if-then-else term stands for at most this many atoms over its branches.
const MAX_BRANCHES: usize = 64;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum InverseUnknown {
    Variable(Term),
    Formal(Term),
}

/// The way back from the variables of a rule to the formals of one of its literals.
struct Inverse {
    /// The image of each variable that the arguments determine, and a cache for other terms.
    images: FxHashMap<Term, Term>,
    /// The equations among the formals that the arguments satisfy.
    equations: Vec<Term>,
}

impl Inverse {
    /// Solves `arguments = formals` by Gauss.
    fn new(graph: &Graph, occurrence: &LocatedAtom) -> Inverse {
        let terms = graph.terms;
        let over_formals = |term: &Linear<InverseUnknown>| {
            let closed = term.variables().all(|unknown| matches!(unknown, InverseUnknown::Formal(_)));
            closed.then(|| term.renamed(|(InverseUnknown::Variable(leaf) | InverseUnknown::Formal(leaf))| leaf))
        };
        let mut solutions: Vec<(Term, Linear<InverseUnknown>)> = Vec::new();
        let mut equations = Vec::new();
        for (&argument, &formal) in occurrence.arguments.iter().zip(&graph.location(occurrence.location).formals) {
            let mut equation = terms
                .linear(argument)
                .renamed(InverseUnknown::Variable)
                .minus(&Linear::variable(InverseUnknown::Formal(formal)));
            solutions
                .iter()
                .for_each(|(variable, value)| equation.substitute(InverseUnknown::Variable(*variable), value));
            if let Some(&(pivot @ InverseUnknown::Variable(variable), _)) = equation.monomials().first()
                && let Some(value) = equation.solved_for(pivot)
            {
                solutions.iter_mut().for_each(|solution| solution.1.substitute(pivot, &value));
                solutions.push((variable, value));
            } else {
                equations.extend(over_formals(&equation).map(|lhs| terms.atom(lhs, Relation::Eq)));
            }
        }
        let image = |(variable, value): &(Term, Linear<InverseUnknown>)| {
            let image = terms.sum(over_formals(value)?);
            let boolean = |term| terms.sort(term) == Some(Sort::Bool);
            (boolean(*variable) == boolean(image)).then_some((*variable, image))
        };
        Inverse { images: solutions.iter().filter_map(image).collect(), equations }
    }

    fn express(&mut self, terms: &Terms, formula: Term, budget: &Budget) -> Result<Option<Term>, Exhausted> {
        let subterms = terms.subterms([formula], |_| true);
        budget.spend(1 + subterms.len() as u64 / 4)?;
        let determined =
            subterms.iter().all(|term| terms.as_variable(*term).is_none() || self.images.contains_key(term));
        let image = determined.then(|| terms.rewrite(formula, &mut self.images, |_| None));
        Ok(image.filter(|image| image.positive() != Term::TRUE))
    }
}

/// One formula as it reads at several locations.
pub(super) type Family = Vec<(LocationId, Term)>;

pub(super) struct Miner<'a> {
    graph: &'a Graph<'a>,
    /// For each rule, those of the body and then that of the head.
    inverses: Vec<Vec<Inverse>>,
}

pub(super) struct Mined {
    /// For each location.
    pub formulas: Vec<Vec<Term>>,
    /// The atoms that some rule tests of its body; those of the goals come last.
    pub conditions: Vec<(LocationId, Term)>,
    /// The atoms that some rule establishes for its head.
    pub effects: Vec<(LocationId, Term)>,
    /// For each argument that the rules equate with several numerals, those equations; the longest first.
    pub enumerations: Vec<(LocationId, Vec<Term>)>,
}

impl<'a> Miner<'a> {
    pub fn new(graph: &'a Graph<'a>, budget: &Budget) -> Result<Miner<'a>, Exhausted> {
        let mut inverses = Vec::new();
        for rule in &graph.rules {
            let mut of_rule = Vec::new();
            for occurrence in rule.body.iter().chain(&rule.head) {
                let arity = occurrence.arguments.len() as u64;
                budget.spend(1 + arity + arity * arity / 64)?;
                of_rule.push(Inverse::new(graph, occurrence));
            }
            inverses.push(of_rule);
        }
        Ok(Miner { graph, inverses })
    }

    pub fn mine(&mut self, budget: &Budget) -> Result<Mined, Exhausted> {
        let (graph, terms) = (self.graph, self.graph.terms);
        let mut conditions = Vec::new();
        let mut effects = Vec::new();
        let mut properties = Vec::new();
        for (rule, inverses) in graph.rules.iter().zip(&mut self.inverses) {
            let atoms = atoms(terms, rule.constraint, budget)?;
            for (index, (occurrence, inverse)) in rule.body.iter().chain(&rule.head).zip(inverses).enumerate() {
                let mut found = inverse.equations.clone();
                for &atom in &atoms {
                    found.extend(inverse.express(terms, atom, budget)?);
                }
                let target = if index < rule.body.len() { &mut conditions } else { &mut effects };
                target.extend(found.into_iter().map(|atom| (occurrence.location, atom.positive())));
                // Facts and goals also suggest compound claims: what holds at first, and what is wanted.
                let parts = match (&rule.body[..], &rule.head) {
                    ([], _) => terms.conjuncts(rule.constraint),
                    (_, None) => terms.disjuncts(rule.constraint).into_iter().chain([rule.constraint]).collect(),
                    _ => Vec::new(),
                };
                for part in parts {
                    properties.extend(
                        inverse.express(terms, part, budget)?.map(|claim| (occurrence.location, claim.positive())),
                    );
                }
            }
        }
        let mut seen = FxHashSet::default();
        for seeds in [&mut conditions, &mut effects, &mut properties] {
            seeds.retain(|&seed| seen.insert(seed));
        }
        let enumerations = enumerations(terms, conditions.iter().chain(&effects));
        properties.extend(enumerations.iter().map(|(location, cases)| (*location, terms.or(cases.iter().copied()))));
        let seeds = || conditions.iter().chain(&effects).chain(&properties);
        let mut formulas = vec![Vec::new(); graph.locations.len()];
        seeds().for_each(|&(location, formula)| formulas[location.0].push(formula));
        for &seed in seeds() {
            for (location, formula) in self.spread(seed, budget)? {
                if formulas[location.0].len() < MAX_INHERITED && seen.insert((location, formula)) {
                    formulas[location.0].push(formula);
                }
            }
        }
        Ok(Mined { formulas, conditions, effects, enumerations })
    }

    /// A formula of one location, and its image in each location that the rules carry it to.
    pub fn spread(&mut self, seed: (LocationId, Term), budget: &Budget) -> Result<Family, Exhausted> {
        let (graph, terms) = (self.graph, self.graph.terms);
        let mut family = vec![seed];
        let mut pending = VecDeque::from([seed]);
        while let Some((location, formula)) = pending.pop_front() {
            for &index in &graph.mentions[location.0] {
                budget.spend(1)?;
                let occurrences = || graph.rules[index].body.iter().chain(&graph.rules[index].head);
                let Some(from) = occurrences().find(|occurrence| occurrence.location == location) else { continue };
                for (to, inverse) in occurrences().zip(&mut self.inverses[index]) {
                    if family.len() < MAX_SPREAD
                        && family.iter().all(|member| member.0 != to.location)
                        && let Some(image) = inverse.express(terms, from.instance(terms, formula), budget)?
                    {
                        family.push((to.location, image.positive()));
                        pending.push_back((to.location, image.positive()));
                    }
                }
            }
        }
        Ok(family)
    }
}

fn enumerations<'a>(
    terms: &Terms,
    atoms: impl Iterator<Item = &'a (LocationId, Term)>,
) -> Vec<(LocationId, Vec<Term>)> {
    let mut cases: BTreeMap<(LocationId, Term), Vec<Term>> = BTreeMap::new();
    for &(location, atom) in atoms {
        if let Node::Compare { form, comparison: Comparison::Equal, .. } = *terms.node(atom)
            && terms.as_variable(form).is_some()
        {
            cases.entry((location, form)).or_default().push(atom);
        }
    }
    let mut enumerations: Vec<_> =
        cases.into_iter().filter(|entry| entry.1.len() > 1).map(|(key, cases)| (key.0, cases)).collect();
    enumerations.sort_by_key(|entry| std::cmp::Reverse(entry.1.len()));
    enumerations
}

/// The comparisons and Boolean variables in a formula. An if-then-else term gives way to its branches.
fn atoms(terms: &Terms, formula: Term, budget: &Budget) -> Result<Vec<Term>, Exhausted> {
    let is_choice = |leaf: &Term| matches!(terms.node(*leaf), Node::Ite(..));
    let mut atoms = Vec::new();
    for term in terms.subterms([formula], |_| true) {
        if matches!(terms.node(term), Node::Holds(_)) {
            atoms.push(term);
        }
        let Some(atom) = terms.as_atom(term) else { continue };
        let (mut pending, mut visited) = (vec![atom.lhs], 0);
        while let Some(mut lhs) = pending.pop().filter(|_| visited < 2 * MAX_BRANCHES) {
            budget.spend(1)?;
            visited += 1;
            let choice = lhs.variables().find(is_choice);
            if let Some(choice) = choice
                && let Node::Ite(_, then, otherwise) = *terms.node(choice)
            {
                let factor = lhs.remove(choice).unwrap_or(Rational::ZERO);
                pending.extend([otherwise, then].map(|branch| lhs.plus_scaled(&factor, &terms.linear(branch))));
            } else {
                atoms.push(terms.atom(lhs, atom.relation));
            }
        }
    }
    Ok(atoms)
}
