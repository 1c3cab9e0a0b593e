//! Takes a closed universal formula apart into schemas: clauses that are instantiated as they are.
//!
//! Functions and equations stay, and so do existential quantifiers: in an instance they are closed, and
//! have witnesses. A schema has only the variables that it needs, so that those witnesses depend on few.
//! Invariant: the schemas of a formula together are equivalent to it.

use rustc_hash::FxHashSet;

use super::definition::expansion;
use super::draft::Draft;
use super::miniscope::{Miniscoper, components};
use super::shape::{Shapes, branches, is_conjunctive, one_point};
use crate::budget::{Budget, Exhausted};
use crate::certificate::{Inference, Instance, Proof, StepId};
use crate::logic::{Node, Problem, Sort, Term, Terms};

/// Several conjunctions in one clause are multiplied out if that gives no more clauses than this.
const FEW_CLAUSES: u32 = 16;
/// The most clauses that multiplying out may add for one formula.
const MAX_CLAUSES: usize = 512;
/// The steps charged for a walk over a clause.
const WALK: u64 = 8;
/// The steps in which an inner quantifier over numbers may be eliminated.
const ELIMINATION_STEPS: u64 = 5000;

/// The clause `¬guard ∨ literals`, for all values of the variables. A literal is any formula.
pub(crate) struct Schema {
    /// The closed universal formula.
    pub guard: Term,
    pub variables: Vec<Term>,
    pub literals: Vec<Term>,
    pub step: StepId,
}

pub(crate) struct SchemaSplitter<'a> {
    terms: &'a Terms,
    proof: &'a Proof,
    budget: &'a Budget,
    shapes: Shapes<'a>,
    miniscoper: Miniscoper<'a>,
    /// The first literal of each is the negated guard.
    pending: Vec<Draft>,
    clauses_left: usize,
}

impl<'a> SchemaSplitter<'a> {
    pub fn new(problem: &'a Problem, proof: &'a Proof, budget: &'a Budget) -> Self {
        let terms = &*problem.terms;
        let miniscoper = Miniscoper::new(terms, proof, budget);
        let shapes = Shapes::new(problem);
        SchemaSplitter { terms, proof, budget, shapes, miniscoper, pending: Vec::new(), clauses_left: 0 }
    }

    pub fn split(&mut self, guard: Term) -> Result<Vec<Schema>, Exhausted> {
        let Node::Forall(variables, body) = self.terms.node(guard) else { return Ok(Vec::new()) };
        let mut first = Draft::new(vec![!guard, *body], expansion(self.proof, guard, &[*body]), None);
        first.scope.extend(variables);
        self.pending = vec![first];
        self.clauses_left = MAX_CLAUSES;
        let mut schemas = Vec::new();
        while let Some(mut draft) = self.pending.pop() {
            self.budget.spend(WALK + draft.literals.len() as u64)?;
            if !self.open(&mut draft)? {
                continue;
            }
            if let Some(position) = self.worth_distributing(&draft) {
                self.distribute(draft, position);
            } else if self.substitute_point(&mut draft) || self.eliminate(&mut draft)? {
                self.pending.push(draft);
            } else {
                schemas.push(self.finish(guard, draft));
            }
        }
        Ok(schemas)
    }

    /// Opens disjunctions, and the universal quantifiers that have free variables. False for a tautology.
    fn open(&mut self, draft: &mut Draft) -> Result<bool, Exhausted> {
        let (terms, proof) = (self.terms, self.proof);
        let mut seen = FxHashSet::from_iter([draft.literals[0]]);
        let mut position = 1;
        while let Some(&literal) = draft.literals.get(position) {
            self.budget.spend(1)?;
            match terms.node(literal) {
                _ if literal == Term::TRUE || seen.contains(&!literal) => return Ok(false),
                _ if seen.contains(&literal) => _ = draft.literals.remove(position),
                Node::True => draft.resolve(position, &[], expansion(proof, literal, &[])),
                Node::And(children) if literal.is_negated() => {
                    let parts: Vec<Term> = children.iter().map(|&child| !child).collect();
                    draft.resolve(position, &parts, expansion(proof, literal, &parts));
                }
                _ => match self.enter(draft, literal)? {
                    Some((body, step)) => draft.resolve(position, &[body], step),
                    None => {
                        seen.insert(literal);
                        position += 1;
                    }
                },
            }
        }
        Ok(true)
    }

    /// The body of a universal quantifier that is to be opened, over variables that are new to the clause.
    fn enter(&self, draft: &mut Draft, quantifier: Term) -> Result<Option<(Term, StepId)>, Exhausted> {
        let terms = self.terms;
        let (Node::Forall(variables, body), false) = (terms.node(quantifier), quantifier.is_negated()) else {
            return Ok(None);
        };
        self.budget.spend(WALK)?;
        if draft.literals.len() > 2 && terms.free_variables(quantifier).is_empty() {
            return Ok(None);
        }
        let clashing = variables.iter().filter(|variable| draft.scope.contains(variable));
        let renaming: Vec<_> =
            clashing.filter_map(|&old| Some((old, terms.fresh_variable(terms.sort(old)?)))).collect();
        let Some(renamed) = terms.substitute_all(&[*body], &renaming) else { return Ok(None) };
        draft.scope.extend(variables.iter().chain(renaming.iter().map(|pair| &pair.1)));
        let mut step = expansion(self.proof, quantifier, &[*body]);
        if !renaming.is_empty() {
            let rule = Inference::Instantiate(Instance { premise: step, substitution: renaming.into() });
            step = self.proof.add([!quantifier, renamed[0]], rule);
        }
        Ok(Some((renamed[0], step)))
    }

    fn worth_distributing(&mut self, draft: &Draft) -> Option<usize> {
        let terms = self.terms;
        if let [_, only] = draft.literals[..]
            && matches!(terms.node(only), Node::And(_))
        {
            return Some(1);
        }
        let mut counts = Vec::new();
        for (position, &literal) in draft.literals.iter().enumerate().skip(1) {
            if is_conjunctive(terms, literal) && terms.has_variable(literal) && !self.shapes.is_pure(literal) {
                counts.push((self.shapes.clause_count(literal), position));
            }
        }
        let &(_, largest) = counts.iter().max()?;
        let product = counts.iter().fold(1, |product: u32, count| product.saturating_mul(count.0));
        if counts.len() > 1 && product > FEW_CLAUSES {
            return None;
        }
        self.clauses_left = self.clauses_left.checked_sub(branches(terms, draft.literals[largest]).len() - 1)?;
        Some(largest)
    }

    fn distribute(&mut self, mut draft: Draft, position: usize) {
        let formula = draft.literals[position];
        draft.step(self.proof);
        for parts in branches(self.terms, formula).into_iter().rev() {
            let mut copy = draft.clone();
            copy.resolve(position, &parts, expansion(self.proof, formula, &parts));
            self.pending.push(copy);
        }
    }

    /// Uses a literal `x ≠ t` to put t for x.
    fn substitute_point(&self, draft: &mut Draft) -> bool {
        let terms = self.terms;
        let binding = draft.literals.iter().find_map(|&literal| {
            let atom = terms.as_atom(literal).filter(|_| literal.is_negated())?;
            let mut variables = atom.lhs.variables().filter(|&leaf| terms.as_variable(leaf).is_some());
            variables.find_map(|variable| Some((variable, one_point(terms, literal, variable)?)))
        });
        binding.is_some_and(|binding| draft.instantiate(terms, self.proof, &[binding]).is_some())
    }

    /// Rewrites an existential quantifier over numbers, whose witnesses could be infinitely many.
    fn eliminate(&mut self, draft: &mut Draft) -> Result<bool, Exhausted> {
        let (terms, budget) = (self.terms, self.budget);
        for position in 1..draft.literals.len() {
            let literal = draft.literals[position];
            let Node::Forall(variables, _) = terms.node(literal) else { continue };
            let is_numeric = |&variable: &Term| matches!(terms.sort(variable), Some(Sort::Int | Sort::Real));
            if !literal.is_negated() || !variables.iter().any(is_numeric) {
                continue;
            }
            let simplified = budget.within(ELIMINATION_STEPS, || self.miniscoper.simplified(!literal))?.flatten();
            if let Some((image, step)) = simplified.filter(|&(image, _)| !terms.has_quantifier(image)) {
                draft.resolve(position, &[!image], step);
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Parts of the clause that share no variable each get a quantifier, and the search chooses among those.
    fn finish(&self, guard: Term, mut draft: Draft) -> Schema {
        let (terms, proof) = (self.terms, self.proof);
        let mut step = draft.step(proof);
        let mut literals = draft.literals.split_off(1);
        let variables = terms.free_variables(terms.or(literals.iter().copied()));
        let parts = components(terms, &variables, &literals);
        if parts.iter().filter(|part| !part.0.is_empty()).count() < 2 {
            return Schema { guard, variables, literals, step };
        }
        literals = parts.iter().map(|part| part.1).collect();
        step = proof.entailed([&literals[..], &[!guard]].concat(), [step]);
        for (position, (own, body)) in parts.iter().enumerate().filter(|(_, part)| !part.0.is_empty()) {
            literals[position] = terms.forall(own, *body);
            let mut clause = [&literals[..], &[!guard]].concat();
            clause.swap(0, position);
            step = proof.add(clause, Inference::Generalize(step));
        }
        Schema { guard, variables: Vec::new(), literals, step }
    }
}
