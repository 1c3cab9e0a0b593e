//! A Horn system seen as a program: locations, and rules that lead from some of them to another.
//!
//! An argument that is a numeral in every head, and that some body tests, is a program counter. Its
//! predicate becomes one location for each value, so that each gets an invariant of its own.
//!
//! Invariant: formulas for the locations that satisfy the rules give a model of the system, in which
//! a predicate is false wherever no location selects it.

use std::cell::RefCell;
use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::arith::{Linear, Rational, Relation};
use crate::budget::{Budget, Exhausted};
use crate::logic::{Clause, ClauseSystem, Evaluator, Literal, Node, Sort, Symbol, Term, Terms};

/// Solving equations takes quadratic time, so longer constraints are left as they are.
const MAX_SOLVED_CONJUNCTS: usize = 48;
/// A clause that leaves a program counter open is copied for each value, at most this often.
const MAX_COPIES: usize = 256;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct LocationId(pub usize);

pub(super) struct Location {
    pub predicate: Symbol,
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

    /// The coordinates that are not Boolean.
    pub fn numeric(&self, terms: &Terms) -> Vec<usize> {
        (0..self.formals.len()).filter(|&position| terms.sort(self.formals[position]) != Some(Sort::Bool)).collect()
    }
}

/// A location applied to linear terms over the variables of a rule.
pub(super) struct Occurrence {
    pub location: LocationId,
    pub arguments: Vec<Term>,
    images: RefCell<FxHashMap<Term, Term>>,
}

impl Occurrence {
    /// A formula over the location's formals, at these arguments.
    pub fn instance(&self, terms: &Terms, formula: Term) -> Term {
        terms.rewrite(formula, &mut self.images.borrow_mut(), |_| None)
    }
}

pub(super) struct Rule {
    pub constraint: Term,
    /// The number of subterms of the constraint.
    pub size: usize,
    pub body: Vec<Occurrence>,
    /// `None` for a goal.
    pub head: Option<Occurrence>,
}

pub(super) struct Graph<'a> {
    pub terms: &'a Terms,
    pub locations: Vec<Location>,
    /// A loop comes after the rules that enter it, and as far as possible before those that leave it.
    pub rules: Vec<Rule>,
    /// For each location, the rules that mention it.
    pub mentions: Vec<Vec<usize>>,
}

/// A clause over terms.
#[derive(Clone)]
struct Draft {
    conjuncts: Vec<Term>,
    /// Each with its sign, which is positive for the head.
    literals: Vec<(bool, Symbol, Vec<Term>)>,
}

impl Draft {
    fn new(terms: &Terms, clause: &Clause) -> Draft {
        let literal = |literal: &Literal| {
            let arguments = literal.arguments.iter().map(|argument| clause.argument_term(terms, argument));
            (literal.positive, literal.predicate, arguments.collect())
        };
        let conjuncts = terms.conjuncts(terms.and(clause.constraint.iter().copied()));
        Draft { conjuncts, literals: clause.literals.iter().map(literal).collect() }.solved(terms)
    }

    /// Eliminates the variables that a conjunct defines, those outside the body first.
    fn solved(mut self, terms: &Terms) -> Draft {
        while self.conjuncts.len() <= MAX_SOLVED_CONJUNCTS {
            let in_body =
                |variable: Term| self.literals.iter().any(|literal| !literal.0 && literal.2.contains(&variable));
            let definitions = self.conjuncts.iter().flat_map(|&conjunct| definitions(terms, conjunct));
            let Some(definition) = definitions.min_by_key(|definition| in_body(definition.0)) else { break };
            let mut images = FxHashMap::from_iter([definition]);
            let arguments = self.literals.iter_mut().flat_map(|literal| &mut literal.2);
            for term in self.conjuncts.iter_mut().chain(arguments) {
                *term = terms.rewrite(*term, &mut images, |_| None);
            }
            self.conjuncts.retain(|&conjunct| conjunct != Term::TRUE);
        }
        self
    }
}

/// The ways to read a conjunct as giving a variable a linear value of its sort.
fn definitions(terms: &Terms, conjunct: Term) -> Vec<(Term, Term)> {
    if let Node::Holds(variable) = terms.node(conjunct) {
        return vec![(*variable, terms.truth(Term::from_bool(!conjunct.is_negated())))];
    }
    let plain = |leaf| terms.as_variable(leaf).is_some() && terms.sort(leaf) != Some(Sort::Bool);
    let equation =
        terms.as_atom(conjunct).filter(|atom| atom.relation == Relation::Eq && atom.lhs.variables().all(plain));
    let Some(equation) = equation else { return Vec::new() };
    let solution = |variable| {
        let value = terms.sum(equation.lhs.solved_for(variable)?);
        terms.fits(value, terms.sort(variable)?).then_some((variable, value))
    };
    equation.lhs.variables().filter_map(solution).collect()
}

/// The program counters of a predicate, and the location for each tuple of their values.
#[derive(Default)]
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
    pub fn new(system: &'a ClauseSystem, budget: &Budget) -> Result<Graph<'a>, Exhausted> {
        let mut drafts = Vec::new();
        for clause in &system.clauses {
            budget.spend(10 + 5 * clause.constraint.len() as u64)?;
            drafts.push(Draft::new(&system.terms, clause));
        }
        let mut counters = program_counters(&system.terms, &drafts);
        loop {
            match Graph::with_counters(system, &drafts, &counters, budget)? {
                Ok(graph) => return Ok(graph),
                Err(too_open) => counters.remove(&too_open),
            };
        }
    }

    /// Fails with a predicate whose counters would need too many copies of a clause.
    fn with_counters(
        system: &'a ClauseSystem,
        drafts: &[Draft],
        counters: &BTreeMap<Symbol, Vec<usize>>,
        budget: &Budget,
    ) -> Result<Result<Graph<'a>, Symbol>, Exhausted> {
        let terms = &*system.terms;
        let mut graph = Graph { terms, locations: Vec::new(), rules: Vec::new(), mentions: Vec::new() };
        let mut controls: BTreeMap<Symbol, Control> = BTreeMap::new();
        for &predicate in system.predicates.keys() {
            controls.entry(predicate).or_default().positions = counters.get(&predicate).cloned().unwrap_or_default();
        }
        for (_, predicate, arguments) in drafts.iter().flat_map(|draft| &draft.literals).filter(|literal| literal.0) {
            let control = controls.entry(*predicate).or_default();
            let key = control.key(arguments);
            if !control.locations.contains_key(&key) {
                let formals = system.formals(*predicate);
                let selector = all_equal(terms, &control.key(&formals), &key);
                control.locations.insert(key, LocationId(graph.locations.len()));
                graph.locations.push(Location { predicate: *predicate, selector, formals: control.others(&formals) });
            }
        }
        for draft in drafts {
            let mut copies = vec![(draft.conjuncts.clone(), Vec::new())];
            for (_, predicate, arguments) in &draft.literals {
                let control = &controls[predicate];
                let key = control.key(arguments);
                let choices: Vec<_> = if key.iter().all(|&value| terms.as_number(value).is_some()) {
                    control.locations.get_key_value(&key).into_iter().collect()
                } else {
                    control.locations.iter().collect()
                };
                if copies.len() * choices.len() > MAX_COPIES {
                    return Ok(Err(*predicate));
                }
                let extend = |(conjuncts, places): &(Vec<Term>, Vec<LocationId>), values: &[Term], place| {
                    let selected = all_equal(terms, &key, values);
                    ([&conjuncts[..], &[selected]].concat(), [&places[..], &[place]].concat())
                };
                let extended =
                    copies.iter().flat_map(|copy| choices.iter().map(|(values, id)| extend(copy, values, **id)));
                copies = extended.collect();
            }
            for (conjuncts, places) in copies {
                let size = graph.add_rule(terms.and(conjuncts), draft, &places, &controls);
                budget.spend(5 + size as u64 / 8)?;
            }
        }
        graph.order_rules();
        Ok(Ok(graph))
    }

    /// Returns the size of the constraint.
    fn add_rule(
        &mut self,
        constraint: Term,
        draft: &Draft,
        places: &[LocationId],
        controls: &BTreeMap<Symbol, Control>,
    ) -> usize {
        let size = self.terms.subterms([constraint], |_| true).len();
        let mut rule = Rule { constraint, size, body: Vec::new(), head: None };
        for ((positive, predicate, arguments), &location) in draft.literals.iter().zip(places) {
            let arguments = controls[predicate].others(arguments);
            let images = self.location(location).formals.iter().copied().zip(arguments.iter().copied()).collect();
            let occurrence = Occurrence { location, arguments, images: RefCell::new(images) };
            if *positive {
                rule.head = Some(occurrence);
            } else {
                rule.body.push(occurrence);
            }
        }
        self.rules.push(rule);
        size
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

fn all_equal(terms: &Terms, left: &[Term], right: &[Term]) -> Term {
    terms.and(left.iter().zip(right).map(|(&a, &b)| terms.equal(a, b)))
}

/// For each predicate, the positions that hold a numeral in every head and in some body.
fn program_counters(terms: &Terms, drafts: &[Draft]) -> BTreeMap<Symbol, Vec<usize>> {
    let mut usage: BTreeMap<(Symbol, usize), (bool, bool)> = BTreeMap::new();
    for draft in drafts {
        let is_goal = draft.literals.iter().all(|literal| !literal.0);
        for (positive, predicate, arguments) in &draft.literals {
            for (position, &argument) in arguments.iter().enumerate() {
                let (always_set, tested) = usage.entry((*predicate, position)).or_insert((true, false));
                let is_numeral = terms.as_number(argument).is_some();
                *always_set &= is_numeral || !positive;
                *tested |= is_numeral && !positive && !is_goal;
            }
        }
    }
    let mut counters: BTreeMap<Symbol, Vec<usize>> = BTreeMap::new();
    for ((predicate, position), _) in usage.into_iter().filter(|entry| entry.1 == (true, true)) {
        counters.entry(predicate).or_default().push(position);
    }
    counters
}
