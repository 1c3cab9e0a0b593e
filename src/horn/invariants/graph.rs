//! A Horn system seen as a program: locations, and rules that lead from some of them to another.
//!
//! An argument that is a numeral in every head, and that some body tests, is a program counter. Its
//! predicate becomes one location for each value, so that each gets an invariant of its own.
//!
//! Invariant: formulas for the locations that satisfy the rules give a model of the system, in which
//! a predicate is false wherever no location selects it.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use crate::arith::{Linear, Rational, Relation};
use crate::budget::{Budget, Exhausted};
use crate::horn::system::{Application, Horn, HornRule, PredicateId, equations, pairs, solve_for};
use crate::logic::{Evaluator, Sort, Term, Terms};

/// A location with more numeric arguments is wide.
const MAX_RELATIONAL_ARITY: usize = 12;
/// A clause that leaves a program counter open is copied for each value, at most this often.
const MAX_COPIES: usize = 256;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct LocationId(pub usize);

pub(super) struct Location {
    pub predicate: PredicateId,
    /// Gives the program counters their values.
    pub selector: Term,
    /// The other formals of the predicate, in order. A point has one value for each.
    pub formals: Vec<Term>,
}

impl Location {
    /// The coordinate of a formal.
    pub fn position(&self, terms: &Terms, formal: Term) -> Option<usize> {
        let index = terms.as_variable(formal)?;
        self.formals.binary_search_by_key(&Some(index), |&other| terms.as_variable(other)).ok()
    }

    pub fn holds(&self, terms: &Terms, formula: Term, point: &[Rational]) -> bool {
        let coordinate = |leaf, _: &[Rational]| self.position(terms, leaf).map_or(Rational::ZERO, |i| point[i].clone());
        Evaluator::new(terms, coordinate).holds(formula)
    }

    /// A linear term over coordinates; `None` if it has a leaf that is no numeric formal.
    pub fn coordinates(&self, terms: &Terms, linear: &Linear<Term>) -> Option<Linear<usize>> {
        let position = |leaf| self.position(terms, leaf).filter(|_| terms.sort(leaf) != Some(Sort::Bool));
        let monomials = linear.monomials().iter().map(|(leaf, factor)| Some((position(*leaf)?, factor.clone())));
        Some(Linear::new(monomials.collect::<Option<Vec<_>>>()?, linear.constant.clone()))
    }

    /// `lhs ⋈ 0` as a formula over the formals.
    pub fn atom(&self, terms: &Terms, lhs: &Linear<usize>, relation: Relation) -> Term {
        terms.atom(lhs.renamed(|position| self.formals[position]), relation)
    }

    /// Whether it has too many arguments for shapes of more than linear size.
    pub fn is_wide(&self, terms: &Terms) -> bool {
        self.numeric(terms).len() > MAX_RELATIONAL_ARITY
    }

    /// The coordinates that are not Boolean.
    pub fn numeric(&self, terms: &Terms) -> Vec<usize> {
        (0..self.formals.len()).filter(|&position| terms.sort(self.formals[position]) != Some(Sort::Bool)).collect()
    }
}

/// A location applied to linear terms over the variables of a rule.
pub(super) struct LocatedAtom {
    pub location: LocationId,
    pub arguments: Vec<Term>,
    images: RefCell<FxHashMap<Term, Term>>,
}

impl LocatedAtom {
    /// A formula over the location's formals, at these arguments.
    pub fn instance(&self, terms: &Terms, formula: Term) -> Term {
        terms.rewrite(formula, &mut self.images.borrow_mut(), |_| None)
    }
}

/// A rule at one choice of locations.
pub(super) struct Transfer {
    pub constraint: Term,
    /// The number of subterms of the constraint.
    pub size: usize,
    pub body: Vec<LocatedAtom>,
    /// `None` for a goal.
    pub head: Option<LocatedAtom>,
}

pub(super) struct Graph<'a> {
    pub terms: &'a Terms,
    pub locations: Vec<Location>,
    /// A loop comes after the rules that enter it, and as far as possible before those that leave it.
    pub rules: Vec<Transfer>,
    /// For each location, the rules that mention it.
    pub mentions: Vec<Vec<usize>>,
}

/// A rule in which every argument is linear, and a program counter that is tested is a numeral.
fn flattened(horn: &Horn, mut rule: HornRule, guards: &[Vec<Term>], budget: &Budget) -> Result<HornRule, Exhausted> {
    let terms = horn.terms();
    // The simplifier drops guards that are invariants, but the shapes may not be able to express them.
    let mut conjuncts = terms.conjuncts(rule.constraint);
    for atom in &rule.body {
        let mut actuals = horn.onto_arguments(atom);
        conjuncts.extend(actuals.apply_all(&guards[atom.predicate.index()]));
    }
    rule.constraint = terms.and(conjuncts);
    let is_linear = |term: Term| terms.linear(term).variables().all(|leaf| terms.as_variable(leaf).is_some());
    solve_for(terms, &mut rule, |_, image| is_linear(image), budget)?;
    rule.name_outputs(terms, horn.formals(rule.head.predicate), is_linear);
    Ok(rule)
}

/// The body, and then the head unless it is the goal.
fn atoms(rule: &HornRule) -> impl Iterator<Item = &Application> {
    rule.body.iter().chain([&rule.head]).filter(|atom| atom.predicate != PredicateId::GOAL)
}

/// The program counters of a predicate, and the location for each tuple of their values.
struct Control {
    positions: Vec<usize>,
    locations: BTreeMap<Vec<Term>, LocationId>,
}

impl Control {
    fn key(&self, arguments: &[Term]) -> Vec<Term> {
        self.positions.iter().map(|&position| arguments[position]).collect()
    }

    fn others(&self, arguments: &[Term]) -> Vec<Term> {
        (0..arguments.len()).filter(|position| !self.positions.contains(position)).map(|i| arguments[i]).collect()
    }
}

impl<'a> Graph<'a> {
    pub fn new(horn: &'a Horn, budget: &Budget) -> Result<Graph<'a>, Exhausted> {
        let mut guards: Vec<Vec<Term>> = horn.predicates().map(|_| Vec::new()).collect();
        for (predicate, guard) in horn.invariants.iter().flat_map(|&(symbol, guard)| horn.import(symbol, guard)) {
            guards[predicate.index()].push(guard);
        }
        let rules = horn.rules.iter().map(|rule| flattened(horn, rule.clone(), &guards, budget));
        let rules: Vec<HornRule> = rules.collect::<Result<_, _>>()?;
        let mut counters = program_counters(horn, &rules);
        loop {
            match Graph::with_counters(horn, &rules, &counters, budget)? {
                Ok(graph) => return Ok(graph),
                Err(too_open) => counters[too_open.index()].clear(),
            };
        }
    }

    /// Fails with a predicate whose counters would need too many copies of a rule.
    fn with_counters(
        horn: &'a Horn,
        rules: &[HornRule],
        counters: &[Vec<usize>],
        budget: &Budget,
    ) -> Result<Result<Graph<'a>, PredicateId>, Exhausted> {
        let terms = horn.terms();
        let mut graph = Graph { terms, locations: Vec::new(), rules: Vec::new(), mentions: Vec::new() };
        let control = |positions: &Vec<usize>| Control { positions: positions.clone(), locations: BTreeMap::new() };
        let mut controls: Vec<Control> = counters.iter().map(control).collect();
        for head in rules.iter().map(|rule| &rule.head).filter(|head| head.predicate != PredicateId::GOAL) {
            let control = &mut controls[head.predicate.index()];
            let key = control.key(&head.arguments);
            if !control.locations.contains_key(&key) {
                let formals = horn.formals(head.predicate);
                let selector = equations(terms, &control.key(formals), &key);
                control.locations.insert(key, LocationId(graph.locations.len()));
                graph.locations.push(Location {
                    predicate: head.predicate,
                    selector,
                    formals: control.others(formals),
                });
            }
        }
        for rule in rules {
            let mut copies = vec![(terms.conjuncts(rule.constraint), Vec::new())];
            for atom in atoms(rule) {
                let control = &controls[atom.predicate.index()];
                let key = control.key(&atom.arguments);
                let choices: Vec<_> = if key.iter().all(|&value| terms.as_number(value).is_some()) {
                    control.locations.get_key_value(&key).into_iter().collect()
                } else {
                    control.locations.iter().collect()
                };
                if copies.len() * choices.len() > MAX_COPIES {
                    return Ok(Err(atom.predicate));
                }
                let extend = |(conjuncts, places): &(Vec<Term>, Vec<LocationId>), values: &[Term], place| {
                    let selected = equations(terms, &key, values);
                    ([&conjuncts[..], &[selected]].concat(), [&places[..], &[place]].concat())
                };
                let extended =
                    copies.iter().flat_map(|copy| choices.iter().map(|(values, id)| extend(copy, values, **id)));
                copies = extended.collect();
            }
            for (conjuncts, places) in copies {
                let transfer = graph.transfer(terms.and(conjuncts), rule, &places, &controls);
                budget.spend(5 + transfer.size as u64 / 8)?;
                graph.rules.push(transfer);
            }
        }
        graph.order_rules();
        Ok(Ok(graph))
    }

    fn transfer(&self, constraint: Term, rule: &HornRule, places: &[LocationId], controls: &[Control]) -> Transfer {
        let occurrence = |(atom, &location): (&Application, &LocationId)| {
            let arguments = controls[atom.predicate.index()].others(&atom.arguments);
            let images = pairs(&self.location(location).formals, &arguments).collect();
            LocatedAtom { location, arguments, images: RefCell::new(images) }
        };
        let mut body: Vec<LocatedAtom> = atoms(rule).zip(places).map(occurrence).collect();
        let head = body.drain(rule.body.len()..).next();
        Transfer { constraint, size: self.terms.size(constraint), body, head }
    }

    /// Sorts the rules by the last of their locations in reverse postorder, and indexes them.
    fn order_rules(&mut self) {
        let entry = self.locations.len();
        let mut successors = vec![Vec::new(); entry + 1];
        for rule in &self.rules {
            let Some(head) = &rule.head else { continue };
            let sources = rule.body.iter().map(|source| source.location.0).chain(rule.body.is_empty().then_some(entry));
            sources.for_each(|source| successors[source].push(head.location.0));
        }
        let (mut rank, mut seen) = (vec![entry + 1; entry + 1], vec![false; entry + 1]);
        let (mut path, mut next_rank) = (vec![entry], entry + 1);
        while let Some(&location) = path.last() {
            match successors[location].pop() {
                Some(next) if !std::mem::replace(&mut seen[next], true) => path.push(next),
                Some(_) => {}
                None => {
                    next_rank -= 1;
                    rank[location] = next_rank;
                    path.pop();
                }
            }
        }
        self.rules.sort_by_key(|rule| {
            let from = rule.body.iter().map(|source| rank[source.location.0]).max().unwrap_or(0);
            let to = rule.head.as_ref().map_or(usize::MAX, |head| rank[head.location.0]);
            (from.max(to), from, std::cmp::Reverse(to))
        });
        self.mentions = vec![Vec::new(); entry];
        for (index, rule) in self.rules.iter().enumerate() {
            for occurrence in rule.body.iter().chain(&rule.head) {
                let mentions = &mut self.mentions[occurrence.location.0];
                if mentions.last() != Some(&index) {
                    mentions.push(index);
                }
            }
        }
    }

    pub fn location(&self, id: LocationId) -> &Location {
        &self.locations[id.0]
    }

    pub fn location_ids(&self) -> impl Iterator<Item = LocationId> + use<> {
        (0..self.locations.len()).map(LocationId)
    }

    /// The indices of the rules without a head.
    pub fn goals(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.rules.len()).filter(|&index| self.rules[index].head.is_none())
    }
}

/// For each predicate, the positions that hold a numeral in every head and in some body.
fn program_counters(horn: &Horn, rules: &[HornRule]) -> Vec<Vec<usize>> {
    let mut always_set: Vec<Vec<bool>> = horn.predicates().map(|id| vec![true; horn.formals(id).len()]).collect();
    let mut tested = BTreeSet::new();
    let is_numeral = |&argument: &Term| horn.terms().as_number(argument).is_some();
    for rule in rules {
        for (is_set, argument) in always_set[rule.head.predicate.index()].iter_mut().zip(&rule.head.arguments) {
            *is_set &= is_numeral(argument);
        }
        for atom in rule.body.iter().filter(|_| rule.head.predicate != PredicateId::GOAL) {
            let numerals = (0..atom.arguments.len()).filter(|&position| is_numeral(&atom.arguments[position]));
            tested.extend(numerals.map(|position| (atom.predicate.index(), position)));
        }
    }
    let mut counters = vec![Vec::new(); always_set.len()];
    for (predicate, position) in tested.into_iter().filter(|&(predicate, position)| always_set[predicate][position]) {
        counters[predicate].push(position);
    }
    counters
}
