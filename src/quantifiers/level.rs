//! One level of the quantifier tree: a solver in which the quantifiers below are atoms.

use rustc_hash::FxHashMap;

use crate::budget::{Budget, Exhausted};
use crate::certificate::{Inference, Proof, StepId, defining_clauses, witness_instance};
use crate::logic::{Node, Term, Terms};
use crate::lra::implicant;
use crate::smt::Solver;

/// The steps charged for a walk over a whole formula.
const WALK: u64 = 32;

/// What an atom stands for: a defined predicate its body, a false quantifier its body at its witnesses.
struct Unfolding {
    body: Term,
    steps: Vec<StepId>,
}

/// Why the formulas of a level are true in its solution.
#[derive(Default)]
pub(super) struct Reasons {
    /// Literals without quantifiers or defined predicates.
    pub literals: Vec<Term>,
    pub quantifiers: Vec<Term>,
    /// The definitions that lead from the formulas to these.
    pub steps: Vec<StepId>,
}

pub(super) struct Tier<'a> {
    terms: &'a Terms,
    proof: Option<&'a Proof>,
    pub solver: Solver<'a>,
    /// What has to be true.
    pub formulas: Vec<Term>,
    /// Each is a quantified literal, and literals that together imply it.
    lemmas: Vec<(Term, Vec<Term>)>,
    meanings: FxHashMap<Term, Unfolding>,
}

impl<'a> Tier<'a> {
    pub fn new(terms: &'a Terms, proof: Option<&'a Proof>) -> Self {
        let solver = Solver::new(terms, proof);
        Tier { terms, proof, solver, formulas: Vec::new(), lemmas: Vec::new(), meanings: FxHashMap::default() }
    }

    pub fn assert(&mut self, formula: Term, step: Option<StepId>, budget: &Budget) -> Result<(), Exhausted> {
        self.solver.add_clause(&[formula], step);
        self.admit(formula, budget)
    }

    /// Prepares for a formula that every check will assume.
    pub fn admit(&mut self, formula: Term, budget: &Budget) -> Result<(), Exhausted> {
        self.formulas.push(formula);
        self.unfold(formula, budget)
    }

    /// Gives the solver the definitions of the predicates outside quantifiers.
    fn unfold(&mut self, formula: Term, budget: &Budget) -> Result<(), Exhausted> {
        let terms = self.terms;
        let mut pending = vec![formula];
        while let Some(formula) = pending.pop() {
            let enter = |term| terms.has_predicate(term) && !matches!(terms.node(term), Node::Forall(..));
            for atom in terms.subterms([formula], enter) {
                budget.spend(1)?;
                if self.meanings.contains_key(&atom) || !is_defined(terms, atom) {
                    continue;
                }
                let clauses = defining_clauses(terms, atom);
                let Some(&[_, body]) = clauses.first().map(Vec::as_slice) else { continue };
                self.define(atom, body, &clauses);
                pending.push(body);
            }
        }
        Ok(())
    }

    fn define(&mut self, atom: Term, body: Term, clauses: &[Vec<Term>]) {
        let mut steps = Vec::new();
        for clause in clauses {
            let step = self.proof.map(|proof| proof.add(&clause[..], Inference::Definition(atom)));
            self.solver.add_clause(clause, step);
            steps.extend(step);
        }
        self.meanings.insert(atom, Unfolding { body, steps });
    }

    /// Lets witnesses stand for a quantifier wherever it is false. False if it has free variables.
    pub fn skolemise(&mut self, quantifier: Term, budget: &Budget) -> Result<bool, Exhausted> {
        budget.spend(WALK)?;
        let Some(body) = witness_instance(self.terms, quantifier) else { return Ok(false) };
        self.define(quantifier, body, &[vec![quantifier, !body]]);
        self.unfold(body, budget)?;
        Ok(true)
    }

    pub fn learn(&mut self, literal: Term, guard: &[Term], step: Option<StepId>) {
        let clause: Vec<Term> = [literal].into_iter().chain(guard.iter().map(|&part| !part)).collect();
        self.solver.add_clause(&clause, step);
        self.lemmas.push((literal, guard.to_vec()));
    }

    /// After a check gave true.
    pub fn reasons(&mut self, budget: &Budget) -> Result<Reasons, Exhausted> {
        let terms = self.terms;
        let mut reasons = Reasons::default();
        let mut formulas = self.formulas.clone();
        while !formulas.is_empty() {
            let literals = implicant(terms, &std::mem::take(&mut formulas), &mut |term| self.solver.value(term));
            budget.spend(1 + literals.len() as u64)?;
            for literal in literals {
                let is_quantifier = matches!(terms.node(literal), Node::Forall(..));
                if is_defined(terms, literal) {
                    // The implicant may have simplified its arguments.
                    self.unfold(literal, budget)?;
                }
                match self.meanings.get(&literal.positive()).filter(|_| literal.is_negated() || !is_quantifier) {
                    Some(meaning) => {
                        formulas.push(meaning.body.negated_if(literal.is_negated()));
                        reasons.steps.extend_from_slice(&meaning.steps);
                    }
                    None if is_quantifier => reasons.quantifiers.push(literal),
                    None => reasons.literals.push(literal),
                }
            }
        }
        Ok(reasons)
    }

    /// After a check gave true: literals that imply the formulas and the lemmas, as long as the
    /// quantifiers keep their truth values.
    pub fn branch(&mut self, budget: &Budget) -> Result<Vec<Term>, Exhausted> {
        let Reasons { mut literals, quantifiers, .. } = self.reasons(budget)?;
        budget.spend(self.lemmas.len() as u64)?;
        for (_, guard) in self.lemmas.iter().filter(|(literal, _)| quantifiers.contains(&!*literal)) {
            let negations = || guard.iter().map(|&part| !part);
            if !negations().any(|negation| literals.contains(&negation)) {
                literals.extend(negations().find(|&negation| self.solver.holds(negation)));
            }
        }
        Ok(literals)
    }
}

pub(super) fn is_defined(terms: &Terms, atom: Term) -> bool {
    matches!(terms.node(atom), Node::Apply(symbol, _) if terms.is_formula(atom) && terms.symbol(*symbol).definition.is_some())
}
