//! From formulas to clauses, bounds and applications.
//!
//! Every proposition stands for a formula, so the clauses are proof steps as they are. A formula is
//! defined only in the polarity in which it is needed. Invariant: once `finish` has returned, each
//! relevant literal implies its meaning through clauses whose other literals are relevant. So an
//! assignment to the relevant propositions that the theories accept extends to a model.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::arithmetic::Arithmetic;
use super::sat::{Literal, Proposition, Role, Sat};
use crate::arith::Rational;
use crate::budget::{Budget, Exhausted};
use crate::certificate::{Proof, Rule, StepId, defining_clauses};
use crate::logic::{Comparison, Node, Sort, Term, Terms};
use crate::lra::simplex::Variable;

type Clause = SmallVec<[Term; 4]>;

/// A conjunction in a clause up to this long is multiplied out, not named.
const DISTRIBUTION_LIMIT: usize = 3;

enum Task {
    /// Add a required clause.
    Clause(Clause, Option<StepId>),
    /// Define a literal that has become relevant.
    Define(Literal),
    /// Define a new arithmetic leaf, or an applied predicate.
    Leaf(Term),
}

pub(super) struct Encoder<'a> {
    pub terms: &'a Terms,
    pub proof: Option<&'a Proof>,
    pub sat: Sat<'a>,
    pub arithmetic: Arithmetic,
    /// The functions and predicates that are applied to arguments. These all have values in a solution.
    pub applications: Vec<Term>,
    /// By formula, and by the variable of a `Holds`.
    propositions: FxHashMap<Term, Proposition>,
    /// By literal, whether its clauses are there.
    defined: Vec<bool>,
    /// Formulas that a clause has absorbed. A second use names them, which keeps sharing.
    absorbed: FxHashSet<Term>,
    /// Literals that stay relevant because an application needs their value.
    observed: Vec<Literal>,
    tasks: Vec<Task>,
    buffer: Vec<Literal>,
}

impl<'a> Encoder<'a> {
    pub fn new(terms: &'a Terms, proof: Option<&'a Proof>, seed: u64) -> Encoder<'a> {
        Encoder {
            terms,
            proof,
            sat: Sat::new(proof, seed),
            arithmetic: Arithmetic::default(),
            applications: Vec::new(),
            propositions: FxHashMap::default(),
            defined: Vec::new(),
            absorbed: FxHashSet::default(),
            observed: Vec::new(),
            tasks: Vec::new(),
            buffer: Vec::new(),
        }
    }

    /// The literal of a formula or a Boolean variable, if it has one.
    pub fn find(&self, formula: Term) -> Option<Literal> {
        Some(self.propositions.get(&formula.positive())?.literal(!formula.is_negated()))
    }

    /// Queues a clause for `finish`.
    pub fn add_clause(&mut self, literals: &[Term], step: Option<StepId>) {
        self.tasks.push(Task::Clause(literals.into(), step));
    }

    /// Queues a clause that a rule without premises justifies.
    pub fn add_axiom(&mut self, literals: &[Term], rule: Rule) {
        self.add_clause(literals, self.proof.map(|proof| proof.add(literals, rule)));
    }

    /// The literal of a formula, made relevant.
    pub fn require(&mut self, formula: Term) -> Literal {
        let literal = self.find(formula).unwrap_or_else(|| self.add_proposition(formula));
        self.require_literal(literal);
        literal
    }

    fn require_literal(&mut self, literal: Literal) {
        if !self.sat.trail().is_relevant(literal) {
            self.sat.make_relevant(literal);
            self.tasks.push(Task::Define(literal));
        }
    }

    /// Does what is queued. What the budget cuts short stays queued.
    pub fn finish(&mut self, budget: &Budget) -> Result<(), Exhausted> {
        // First come, first served: the propositions of early assertions are decided first.
        self.tasks.reverse();
        while let Some(task) = self.tasks.pop() {
            match task {
                Task::Clause(clause, step) => self.absorb(clause, step),
                Task::Define(literal) => self.define(literal),
                Task::Leaf(leaf) => self.define_leaf(leaf),
            }
            budget.spend(1)?;
        }
        Ok(())
    }

    /// Leaves relevant, after `finish`, only what unsatisfied clauses and applications lead to.
    pub fn sweep(&mut self) {
        for literal in self.sat.reset_relevance().into_iter().chain(self.observed.clone()) {
            self.require_literal(literal);
        }
    }

    fn add_proposition(&mut self, formula: Term) -> Literal {
        let proposition = self.sat.add_proposition(formula.positive());
        self.propositions.insert(formula.positive(), proposition);
        self.defined.extend([false; 2]);
        match self.terms.node(formula) {
            Node::Compare { form, comparison, bound } if *comparison != Comparison::Equal => {
                let variable = self.variable(*form);
                self.arithmetic.add_inequality(proposition, variable, *comparison, bound);
            }
            Node::Holds(variable) => _ = self.propositions.insert(*variable, proposition),
            Node::Apply(_, arguments) if !arguments.is_empty() => self.tasks.push(Task::Leaf(formula.positive())),
            _ => {}
        }
        let literal = proposition.literal(!formula.is_negated());
        // The side that nothing has asked for brings no obligations.
        self.sat.set_phase(!literal);
        literal
    }

    /// The variable of a leaf or of a form in normal form.
    fn variable(&mut self, term: Term) -> Variable {
        if let Some(variable) = self.arithmetic.variable(term) {
            return variable;
        }
        if let Node::Sum(sum) = self.terms.node(term) {
            let sum = sum.renamed(|leaf| self.variable(leaf));
            return self.arithmetic.add_form(term, &sum);
        }
        self.tasks.push(Task::Leaf(term));
        self.arithmetic.add_leaf(term, self.terms.is_integral(term))
    }

    /// Adds a required clause, with its compound literals replaced by their parts where that is cheap.
    fn absorb(&mut self, mut clause: Clause, mut step: Option<StepId>) {
        let terms = self.terms;
        let (mut position, mut definitions) = (0, Vec::new());
        while let Some(&literal) = clause.get(position) {
            match terms.node(literal) {
                Node::And(children) if literal.is_negated() && self.may_absorb(literal) => {
                    clause.swap_remove(position);
                    clause.extend(children.iter().map(|&child| !child));
                    definitions.extend(self.definition(literal, &clause[clause.len() - children.len()..]));
                }
                _ => position += 1,
            }
        }
        if let Some(proof) = self.proof.filter(|_| !definitions.is_empty()) {
            step = Some(proof.add(&clause[..], Rule::Propagation(definitions.into_iter().rev().chain(step).collect())));
        }
        let mut compound = (0..clause.len()).filter(|&position| is_conjunctive(terms, clause[position]));
        if let (Some(position), None) = (compound.next(), compound.next())
            && clause.len() <= DISTRIBUTION_LIMIT
            && self.may_absorb(clause[position])
        {
            let (formula, first) = (clause.swap_remove(position), self.tasks.len());
            for_each_consequence(terms, formula, |parts| {
                let product: Clause = clause.iter().chain(parts).copied().collect();
                let hints = self.definition(formula, parts).into_iter().chain(step);
                let step = self.proof.map(|proof| proof.add(&product[..], Rule::Propagation(hints.collect())));
                self.tasks.push(Task::Clause(product, step));
            });
            return self.tasks[first..].reverse();
        }
        self.emit(None, &clause, Role::Required, step);
    }

    fn may_absorb(&mut self, formula: Term) -> bool {
        self.find(formula).is_none() && self.absorbed.insert(formula)
    }

    /// The step by which a formula implies one of these parts.
    fn definition(&self, formula: Term, parts: &[Term]) -> Option<StepId> {
        Some(self.proof?.add([&[!formula], parts].concat(), Rule::Definition(formula.positive())))
    }

    fn emit(&mut self, guard: Option<Literal>, formulas: &[Term], role: Role, step: Option<StepId>) {
        let mut literals = std::mem::take(&mut self.buffer);
        literals.clear();
        literals.extend(formulas.iter().map(|&formula| self.require(formula)).chain(guard));
        self.sat.add_clause(&mut literals, role, step);
        self.buffer = literals;
    }

    fn define(&mut self, literal: Literal) {
        let formula = self.sat.formula(literal);
        let known = std::mem::replace(&mut self.defined[literal.index()], true);
        for_each_consequence(self.terms, formula, |parts| match known {
            true => parts.iter().for_each(|&part| _ = self.require(part)),
            false => self.emit(Some(!literal), parts, Role::Definition, self.definition(formula, parts)),
        });
    }

    fn define_leaf(&mut self, leaf: Term) {
        let terms = self.terms;
        if let Node::Apply(_, arguments) = terms.node(leaf)
            && !arguments.is_empty()
        {
            self.applications.push(leaf);
            arguments.iter().chain([&leaf]).for_each(|&term| self.observe(term));
        }
        let at_least = |bound: i64| terms.bound(leaf, Comparison::AtLeast, bound.into());
        let mut clauses = match terms.node(leaf) {
            Node::Ite(..) | Node::Floor(_) => defining_clauses(terms, leaf),
            _ => Vec::new(),
        };
        if let Some(size) = terms.sort(leaf).and_then(Sort::size) {
            clauses.extend([vec![at_least(0)], vec![!at_least(size.into())]]);
        }
        if terms.sort(leaf) == Some(Sort::Bool) {
            clauses.extend([vec![!terms.holds(leaf), at_least(1)], vec![terms.holds(leaf), !at_least(1)]]);
        }
        clauses.iter().for_each(|clause| self.add_axiom(clause, Rule::Definition(leaf)));
    }

    /// Sees to it that every solution gives the term a value.
    fn observe(&mut self, term: Term) {
        let formula = match self.terms.sort(term) {
            None => term,
            Some(Sort::Bool) => self.terms.holds(term),
            Some(_) => return self.terms.linear(term).variables().for_each(|leaf| _ = self.variable(leaf)),
        };
        let literals = [self.require(formula), self.require(!formula)];
        self.observed.extend(literals);
    }
}

/// Whether a formula implies more than one clause over its parts.
fn is_conjunctive(terms: &Terms, formula: Term) -> bool {
    match terms.node(formula) {
        Node::And(_) | Node::Compare { comparison: Comparison::Equal, .. } => !formula.is_negated(),
        node => matches!(node, Node::Xor(..) | Node::Branch(..)),
    }
}

/// The clauses over its parts to which a compound formula is equivalent.
fn for_each_consequence(terms: &Terms, formula: Term, mut visit: impl FnMut(&[Term])) {
    let negated = formula.is_negated();
    match *terms.node(formula) {
        Node::True if negated => visit(&[]),
        Node::And(ref children) if negated => visit(&children.iter().map(|&child| !child).collect::<Clause>()),
        Node::And(ref children) => children.chunks(1).for_each(visit),
        Node::Xor(a, b) => {
            visit(&[a, b.negated_if(negated)]);
            visit(&[!a, !b.negated_if(negated)]);
        }
        Node::Branch(condition, then, otherwise) => {
            visit(&[!condition, then.negated_if(negated)]);
            visit(&[condition, otherwise.negated_if(negated)]);
        }
        Node::Compare { form, comparison: Comparison::Equal, ref bound } => {
            let sides = [Comparison::AtMost, Comparison::AtLeast].map(|side| terms.bound(form, side, bound.clone()));
            if negated { visit(&sides.map(|side| !side)) } else { sides.chunks(1).for_each(visit) }
        }
        _ => {}
    }
}
