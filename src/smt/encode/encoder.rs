//! The queue of clauses on their way to the propositional core, and the propositions of formulas.
//!
//! Every proposition stands for a formula, so the clauses are proof steps as they are. A formula is
//! defined only in the polarity in which it is needed. Invariant: once `finish` has returned, each
//! relevant literal implies its meaning through clauses whose other literals are relevant. So an
//! assignment that meets all goals and that the theories accept extends to a model.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::bridges::Bridges;
use super::consequences::for_each_consequence;
use super::rewriter::Rewriter;
use super::sharing::Sharing;
use crate::budget::{Budget, Exhausted};
use crate::certificate::{Inference, Proof, StepId};
use crate::logic::{ArrayOperation, Comparison, Node, Term, Terms};
use crate::sat::{Lit, Proposition};
use crate::smt::arithmetic::Arithmetic;
use crate::smt::cdcl::{Cdcl, FailedCheck, Relevance, Standing};
use crate::smt::egraph::{Egraph, NodeId};
use crate::smt::theories::Theories;

/// A clause on its way to the propositional core.
pub(super) struct QueuedClause {
    /// The literal that the clause defines. Its negation belongs to the clause too.
    pub owner: Option<Lit>,
    pub formulas: SmallVec<[Term; 4]>,
    /// `None` without a proof, and for the owner's formula alone, which needs none.
    pub step: Option<StepId>,
}

pub(super) enum Chore {
    Clause(QueuedClause),
    /// Define a literal that has become relevant.
    Define(Lit),
    /// Define a new arithmetic leaf, or an applied predicate.
    Leaf(Term),
    /// Equate a node that has solved unknowns with what it is without them.
    Image(Term),
    /// Let arithmetic know an equation that only the e-graph has known.
    Bridge(Proposition),
}

pub(crate) struct Encoder<'a> {
    pub terms: &'a Terms,
    pub proof: Option<&'a Proof>,
    pub sat: Cdcl<'a>,
    pub arithmetic: Arithmetic,
    pub egraph: Egraph<'a>,
    /// The nodes of the declared functions and predicates that are applied to arguments.
    pub applications: Vec<NodeId>,
    /// The nodes of `select`, `store` and constant arrays.
    pub array_terms: Vec<(ArrayOperation, NodeId)>,
    pub(super) bridges: Bridges,
    /// Takes every leaf of a sum for an unknown, whatever it is made of.
    pub shallow: bool,
    /// Gives a disequality between two unknowns no name, which suits long searches over differences.
    pub splits_differences: bool,
    pub prefers_false_atoms: bool,
    pub(super) rewriter: Rewriter,
    pub(super) sharing: Sharing,
    /// By formula, and by the variable of a `Holds`.
    propositions: FxHashMap<Term, Proposition>,
    /// By literal, the other literals of its clauses; `None` until it is defined.
    parts: Vec<Option<SmallVec<[Lit; 4]>>>,
    /// Literals that stay relevant because an application needs their value.
    pub(super) observed: Vec<Lit>,
    transients: Vec<Lit>,
    /// Clauses from outside. Their equations are solved before anything else is encoded.
    arrivals: VecDeque<QueuedClause>,
    pub(super) tasks: Vec<Chore>,
    buffer: Vec<Lit>,
}

impl<'a> Encoder<'a> {
    pub fn new(terms: &'a Terms, proof: Option<&'a Proof>, seed: u64) -> Encoder<'a> {
        Encoder {
            terms,
            proof,
            sat: Cdcl::new(proof, seed),
            arithmetic: Arithmetic::default(),
            egraph: Egraph::new(proof),
            applications: Vec::new(),
            array_terms: Vec::new(),
            bridges: Bridges::default(),
            shallow: false,
            splits_differences: false,
            prefers_false_atoms: false,
            rewriter: Default::default(),
            sharing: Default::default(),
            propositions: FxHashMap::default(),
            parts: Vec::new(),
            observed: Vec::new(),
            transients: Vec::new(),
            arrivals: VecDeque::new(),
            tasks: Vec::new(),
            buffer: Vec::new(),
        }
    }

    /// The literal of a formula or a Boolean variable, if it has one.
    pub fn find(&self, formula: Term) -> Option<Lit> {
        Some(self.propositions.get(&formula.positive())?.literal(!formula.is_negated()))
    }

    /// Queues a clause for `finish`.
    pub fn add_clause(&mut self, formulas: &[Term], step: Option<StepId>) {
        formulas.iter().for_each(|&formula| self.sharing.note(self.terms, formula, false));
        self.bridges.has_functions |= formulas.iter().any(|&formula| self.terms.has_function(formula));
        self.arrivals.push_back(QueuedClause { owner: None, formulas: formulas.into(), step });
    }

    /// Queues a clause that a rule without premises justifies.
    pub fn add_axiom(&mut self, formulas: &[Term], rule: Inference) {
        formulas.iter().for_each(|&formula| self.sharing.note(self.terms, formula, false));
        let step = self.proof.map(|proof| proof.add(formulas, rule));
        self.tasks.push(Chore::Clause(QueuedClause { owner: None, formulas: formulas.into(), step }));
    }

    /// Has the propositional core search beside the theories.
    pub fn search(&mut self, budget: &Budget) -> Result<Option<FailedCheck>, Exhausted> {
        self.sat.search(&mut Theories { egraph: &mut self.egraph, arithmetic: &mut self.arithmetic }, budget)
    }

    /// The literal of a formula that is to be assumed.
    pub fn admit(&mut self, formula: Term) -> Lit {
        self.bridges.has_functions |= self.terms.has_function(formula);
        self.require(formula)
    }

    /// The literal of a formula, made relevant.
    pub fn require(&mut self, formula: Term) -> Lit {
        let literal = self.find(formula).unwrap_or_else(|| self.add_proposition(formula));
        self.require_literal(literal);
        literal
    }

    /// The literal of an inequality over leaves with variables, which counts until `drop_transients`.
    pub fn borrow(&mut self, inequality: Term) -> Lit {
        let literal = self.find(inequality).unwrap_or_else(|| self.add_proposition(inequality));
        if !self.arithmetic.is_inequality(literal) {
            // It has come out as a constant, or as a formula over Booleans.
            self.require_literal(literal);
            self.require_literal(!literal);
        } else if !self.sat.trail().is_heeded(literal) {
            self.transients.extend([literal, !literal]);
            self.sat.set_relevance(literal, Relevance::Transient);
            self.sat.set_relevance(!literal, Relevance::Transient);
        }
        literal
    }

    /// The splits and cuts of one check would only burden the next.
    pub fn drop_transients(&mut self) {
        self.sat.forget_wishes();
        for literal in self.transients.drain(..) {
            if !self.sat.trail().is_relevant(literal) {
                self.sat.set_relevance(literal, Relevance::None);
            }
        }
    }

    pub(super) fn require_literal(&mut self, literal: Lit) {
        if !self.sat.trail().is_relevant(literal) {
            self.sat.set_relevance(literal, Relevance::Full);
            match self.arithmetic.is_inequality(literal) {
                // No model needs the negation, but conflicts over both signs give far better lemmas.
                true => self.sat.set_relevance(!literal, Relevance::Full),
                false => self.tasks.push(Chore::Define(literal)),
            }
        }
    }

    /// Does what is queued. What the budget cuts short stays queued.
    pub fn finish(&mut self, budget: &Budget) -> Result<(), Exhausted> {
        let first = self.tasks.len();
        while let Some(clause) = self.arrivals.pop_front() {
            self.receive(clause);
            budget.spend(1)?;
        }
        // In the order of arrival, since older propositions are decided first.
        self.tasks[first..].reverse();
        while let Some(task) = self.tasks.pop() {
            match task {
                Chore::Clause(clause) => self.inline(clause),
                Chore::Define(literal) => self.define(literal),
                Chore::Leaf(leaf) => self.define_leaf(leaf),
                Chore::Image(term) => self.equate_with_image(term),
                Chore::Bridge(proposition) => self.bridge(proposition),
            }
            budget.spend(1)?;
        }
        Ok(())
    }

    /// Splits an asserted conjunction, and uses up an equation that can be solved.
    fn receive(&mut self, clause: QueuedClause) {
        if let [formula] = clause.formulas[..] {
            if let Node::And(children) = self.terms.node(formula)
                && !formula.is_negated()
                && self.sharing.claim(formula)
            {
                for &child in children.iter().rev() {
                    let step = self.conclude(None, &[child], self.definition(formula, &[child]), clause.step);
                    self.arrivals.push_front(QueuedClause { owner: None, formulas: [child][..].into(), step });
                }
                return;
            }
            if self.solve(formula, clause.step) {
                return;
            }
        }
        self.tasks.push(Chore::Clause(clause));
    }

    /// Leaves relevant, after `finish`, only what unsatisfied clauses and applications lead to.
    pub fn sweep(&mut self) {
        for literal in self.sat.reset_relevance().into_iter().chain(self.observed.clone()) {
            self.require_literal(literal);
        }
    }

    /// A new proposition, which no theory knows yet.
    pub(super) fn add_bare_proposition(&mut self, formula: Term) -> Lit {
        let proposition = self.sat.add_proposition(formula.positive());
        self.propositions.insert(formula.positive(), proposition);
        self.parts.extend([None, None]);
        let literal = proposition.literal(!formula.is_negated());
        let is_atom = || matches!(self.terms.node(formula), Node::Apply(..) | Node::Compare { .. });
        // The side that nothing has asked for brings no obligations.
        self.sat.set_phase(if self.prefers_false_atoms && is_atom() { proposition.literal(false) } else { !literal });
        literal
    }

    pub(super) fn add_proposition(&mut self, formula: Term) -> Lit {
        let literal = self.add_bare_proposition(formula);
        let proposition = literal.proposition();
        match self.terms.node(formula) {
            Node::Compare { form, comparison, bound } => {
                if let Some(sides) = self.sides(formula) {
                    self.link_written(sides, proposition);
                } else if let Some(variable) = self.variable(*form).filter(|_| *comparison != Comparison::Equal) {
                    self.arithmetic.add_inequality(proposition, variable, *comparison, bound);
                }
            }
            Node::Holds(variable) => _ = self.propositions.insert(*variable, proposition),
            Node::Apply(_, arguments) if !arguments.is_empty() => self.tasks.push(Chore::Leaf(formula.positive())),
            _ => self.sharing.note(self.terms, formula, true),
        }
        literal
    }

    fn define(&mut self, literal: Lit) {
        if self.bridges.is_missing(literal.proposition()) {
            return;
        }
        if let Some(parts) = self.parts[literal.index()].take() {
            parts.iter().for_each(|&part| self.require_literal(part));
            self.parts[literal.index()] = Some(parts);
            return;
        }
        self.parts[literal.index()] = Some(SmallVec::new());
        let formula = self.sat.formula(literal);
        let owner = Some(literal);
        let first = self.tasks.len();
        if matches!(self.terms.node(formula), Node::Compare { comparison, .. } if *comparison != Comparison::Equal) {
            // It has a solved unknown, and is defined by what it is rewritten to.
            self.tasks.push(Chore::Clause(QueuedClause { owner, formulas: [formula][..].into(), step: None }));
        }
        for_each_consequence(self.terms, formula, |parts| {
            let step = self.definition(formula, parts);
            self.tasks.push(Chore::Clause(QueuedClause { owner, formulas: parts.into(), step }));
        });
        self.tasks[first..].reverse();
    }

    pub(super) fn emit(&mut self, clause: &QueuedClause) {
        let mut literals = std::mem::take(&mut self.buffer);
        literals.clear();
        literals.extend(clause.formulas.iter().map(|&formula| self.require(formula)));
        self.sat.add_goal(clause.owner, &literals);
        if let Some(owner) = clause.owner {
            self.parts[owner.index()].get_or_insert_default().extend_from_slice(&literals);
            literals.push(!owner);
        }
        let role = if clause.owner.is_some() { Standing::Auxiliary } else { Standing::Required };
        self.sat.add_clause(&mut literals, role, clause.step);
        self.buffer = literals;
    }

    /// The step by which a formula implies one of these parts.
    pub(super) fn definition(&self, formula: Term, parts: &[Term]) -> Option<StepId> {
        Some(self.proof?.add([&[!formula], parts].concat(), Inference::Definition(formula.positive())))
    }

    /// The step for a clause whose negation, through the hints, makes the clause of `last` false.
    pub(super) fn conclude(
        &self,
        owner: Option<Lit>,
        formulas: &[Term],
        hints: impl IntoIterator<Item = StepId>,
        last: Option<StepId>,
    ) -> Option<StepId> {
        let proof = self.proof?;
        let clause: Box<[Term]> = formulas.iter().copied().chain(owner.map(|owner| self.sat.formula(!owner))).collect();
        Some(proof.add(clause, Inference::Propagation(hints.into_iter().chain(last).collect())))
    }
}
