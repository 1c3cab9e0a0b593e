//! Takes formulas apart until every literal is flat: a pure formula, or a predicate atom or an
//! equation over an uninterpreted sort whose terms are pure. Functions are left with closed arguments.
//!
//! Each rewrite replaces a clause by clauses that imply it, at the witnesses and with the names
//! that it introduces, so no model is gained. Horn clauses stay Horn.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

use super::ClausifyError;
use super::definition::{expansion, predicate_for};
use super::draft::Draft;
use super::miniscope::Miniscoper;
use super::shape::{Shapes, branches, is_conjunctive, is_opaque, one_point, opaque_equation};
use crate::budget::Budget;
use crate::certificate::{Inference, Instance, Proof, StepId, witness_instance};
use crate::logic::{Node, Problem, Sort, Term, Terms};

/// Distribution may always turn one clause into this many.
const FEW_CLAUSES: u32 = 8;
/// A larger formula is distributed once, over this many literals at most; otherwise it is named.
const FEW_LITERALS: usize = 12;
/// The most instances that may replace one clause to rid it of finite variables.
const MAX_INSTANCES: u64 = 100_000;
/// The steps charged for a walk over a whole formula.
const WALK: u64 = 32;

pub(super) struct Splitter<'a> {
    pub problem: &'a Problem,
    terms: &'a Terms,
    pub proof: &'a Proof,
    pub budget: &'a Budget,
    pub shapes: Shapes<'a>,
    miniscoper: Miniscoper<'a>,
    /// For a named formula, the literal that stands for it and the step `¬formula ∨ literal`.
    names: FxHashMap<Term, (Term, StepId)>,
    /// The large formulas that have had their one chance to be distributed.
    distributed: FxHashSet<Term>,
    /// The conjunctive formulas that have been split as clauses of their own.
    asserted: FxHashSet<Term>,
    /// The variable of the input behind each one that had to be renamed.
    pub originals: FxHashMap<Term, Term>,
    pending: Vec<Draft>,
}

impl<'a> Splitter<'a> {
    pub fn new(problem: &'a Problem, proof: &'a Proof, budget: &'a Budget) -> Self {
        Splitter {
            problem,
            terms: &problem.terms,
            proof,
            budget,
            shapes: Shapes::new(problem),
            miniscoper: Miniscoper::new(&problem.terms, proof, budget),
            names: FxHashMap::default(),
            distributed: FxHashSet::default(),
            asserted: FxHashSet::default(),
            originals: FxHashMap::default(),
            pending: Vec::new(),
        }
    }

    /// Appends the flat clauses of the draft.
    pub fn split(&mut self, draft: Draft, flat: &mut Vec<Draft>) -> Result<(), ClausifyError> {
        self.pending.push(draft);
        while let Some(mut draft) = self.pending.pop() {
            if self.open(&mut draft)? {
                flat.extend(self.rewrite(draft)?);
            }
        }
        Ok(())
    }

    /// Opens disjunctions, universal quantifiers and closed existential ones. False for a tautology.
    fn open(&mut self, draft: &mut Draft) -> Result<bool, ClausifyError> {
        enum Opening {
            Open(Term),
            /// A hint follows those of its parts, which other literals may share.
            Hint(StepId),
        }
        let (terms, proof) = (self.terms, self.proof);
        if let [literal] = draft.literals[..]
            && matches!(terms.node(literal), Node::Apply(..))
        {
            return Ok(true);
        }
        let mut tasks: SmallVec<[Opening; 16]> = draft.literals.drain(..).rev().map(Opening::Open).collect();
        let mut seen = FxHashSet::with_capacity_and_hasher(14, Default::default());
        let first_hint = draft.hints.len();
        while let Some(task) = tasks.pop() {
            self.budget.spend(1)?;
            let literal = match task {
                Opening::Hint(step) => {
                    draft.hints.push(step);
                    continue;
                }
                Opening::Open(literal) if literal == Term::TRUE || seen.contains(&!literal) => return Ok(false),
                Opening::Open(literal) if !seen.insert(literal) => continue,
                Opening::Open(literal) => literal,
            };
            let (parts, step): (SmallVec<[Term; 8]>, _) = match terms.node(literal) {
                Node::True => (SmallVec::new(), expansion(proof, literal, &[])),
                Node::And(children) if literal.is_negated() => {
                    let parts: SmallVec<_> = children.iter().map(|&child| !child).collect();
                    let step = expansion(proof, literal, &parts);
                    (parts, step)
                }
                Node::Forall(variables, body) if !literal.is_negated() => {
                    let (body, step) = self.enter(draft, literal, variables, *body)?;
                    (smallvec![body], step)
                }
                node => {
                    let is_quantifier = matches!(node, Node::Forall(..));
                    self.budget.spend(u64::from(is_quantifier) * WALK)?;
                    let Some(instance) = witness_instance(terms, literal.positive()) else {
                        draft.literals.push(literal);
                        continue;
                    };
                    (smallvec![!instance], expansion(proof, literal, &[!instance]))
                }
            };
            tasks.push(Opening::Hint(step));
            tasks.extend(parts.into_iter().rev().map(Opening::Open));
        }
        draft.hints[first_hint..].reverse();
        Ok(true)
    }

    /// The body of a universal quantifier, over variables that the clause does not have yet.
    fn enter(
        &mut self,
        draft: &mut Draft,
        quantifier: Term,
        variables: &[Term],
        body: Term,
    ) -> Result<(Term, StepId), ClausifyError> {
        let premise = expansion(self.proof, quantifier, &[body]);
        let mut renaming = Vec::new();
        draft.scope.reserve(variables.len());
        for &variable in variables {
            if let (false, Some(sort)) = (draft.scope.insert(variable), self.terms.sort(variable)) {
                let fresh = self.terms.fresh_variable(sort);
                self.originals.insert(fresh, variable);
                draft.scope.insert(fresh);
                renaming.push((variable, fresh));
            }
        }
        if renaming.is_empty() {
            return Ok((body, premise));
        }
        self.budget.spend(WALK)?;
        let body = self.terms.substitute_all(&[body], &renaming).ok_or_else(|| self.too_deep(draft))?[0];
        let rule = Inference::Instantiate(Instance { premise, substitution: renaming.into() });
        Ok((body, self.proof.add([!quantifier, body], rule)))
    }

    /// Applies the first rewrite that fits and queues its results, or returns the flat clause.
    fn rewrite(&mut self, mut draft: Draft) -> Result<Option<Draft>, ClausifyError> {
        let terms = self.terms;
        let mut conjunctive = Vec::new();
        for (position, &literal) in draft.literals.iter().enumerate() {
            if is_conjunctive(terms, literal) && (draft.literals.len() == 1 || !self.shapes.is_pure(literal)) {
                conjunctive.push(position);
            }
        }
        if let [only] = draft.literals[..]
            && !conjunctive.is_empty()
            && (matches!(terms.node(only), Node::And(_)) || !self.shapes.is_pure(only))
        {
            if self.asserted.insert(only) {
                self.distribute(draft, 0)?;
            }
        } else if draft.literals.len() > 1 && !conjunctive.is_empty() {
            self.distribute_or_name(draft, conjunctive)?;
        } else if self.extract(&mut draft) {
            self.pending.push(draft);
        } else if draft.literals.iter().any(|&literal| terms.has_quantifier(literal)) {
            let positions = (0..draft.literals.len()).filter(|&at| terms.has_quantifier(draft.literals[at])).collect();
            self.existentials(draft, positions)?;
        } else if let Some(binding) = opaque_binding(terms, &draft.literals) {
            draft.instantiate(terms, self.proof, &[binding]).ok_or_else(|| self.too_deep(&draft))?;
            self.pending.push(draft);
        } else if let Some((application, name)) = open_application(terms, &draft.literals) {
            self.specialise(draft, application, format!("the function `{name}` applied to a quantified variable"))?;
        } else {
            return Ok(Some(draft));
        }
        Ok(None)
    }

    fn distribute_or_name(&mut self, mut draft: Draft, positions: Vec<usize>) -> Result<(), ClausifyError> {
        let counts: Vec<u32> = positions.iter().map(|&at| self.shapes.clause_count(draft.literals[at])).collect();
        let (_, largest) = counts.iter().zip(positions.iter().copied()).max().unwrap_or((&0, 0));
        if counts.iter().fold(1, |product: u32, &count| product.saturating_mul(count)) <= FEW_CLAUSES {
            return self.distribute(draft, largest);
        }
        let is_first = self.distributed.insert(draft.literals[largest]);
        let keep = (is_first && draft.literals.len() <= FEW_LITERALS).then_some(largest);
        for position in positions.into_iter().filter(|&position| Some(position) != keep) {
            let (name, step) = self.name(&draft, draft.literals[position])?;
            draft.resolve(position, &[name], step);
        }
        match keep {
            Some(position) => self.distribute(draft, position)?,
            None => self.pending.push(draft),
        }
        Ok(())
    }

    /// Queues one clause for each branch of the literal. Beside other literals, the pure conjuncts
    /// stay together.
    fn distribute(&mut self, mut draft: Draft, position: usize) -> Result<(), ClausifyError> {
        let (terms, proof) = (self.terms, self.proof);
        let formula = draft.literals[position];
        let mut branches = branches(terms, formula);
        let first = self.pending.len();
        draft.step(proof);
        let mut is_pure = |parts: &[Term]| matches!(parts, [part] if self.shapes.is_pure(*part));
        if draft.literals.len() > 1 && branches.iter().filter(|parts| is_pure(parts)).count() > 1 {
            let constraint = terms.and(branches.extract_if(.., |parts| is_pure(parts)).map(|parts| parts[0]));
            let mut copy = draft.clone();
            copy.resolve(position, &[constraint], proof.entailed([!formula, constraint], [] as [StepId; 0]));
            self.pending.push(copy);
        }
        for parts in branches {
            self.budget.spend(1 + draft.literals.len() as u64 / 8)?;
            let mut copy = draft.clone();
            copy.resolve(position, &parts, expansion(proof, formula, &parts));
            self.pending.push(copy);
        }
        self.pending[first..].reverse();
        Ok(())
    }

    /// A literal that stands for a conjunctive formula. The first call queues its definition.
    fn name(&mut self, draft: &Draft, formula: Term) -> Result<(Term, StepId), ClausifyError> {
        if let Some(known) = self.names.get(&formula) {
            return Ok(*known);
        }
        let (terms, proof) = (self.terms, self.proof);
        self.budget.spend(WALK)?;
        // A formula without positive literals gets a negative one, which keeps Horn clauses Horn.
        let negative = !self.shapes.has_positive_literal(formula);
        let label = format!("Part{}", self.names.len() + 1);
        let literal_for = |body: Term| {
            predicate_for(terms, label.clone(), body.negated_if(negative)).map(|atom| atom.negated_if(negative))
        };
        let (name, body, mut lemmas) = match literal_for(formula) {
            Some(name) => (name, formula, Vec::new()),
            None => {
                let (body, lemmas) = self.miniscoper.renamed(formula)?;
                (literal_for(body).ok_or_else(|| self.too_deep(draft))?, body, lemmas)
            }
        };
        let mut step = expansion(proof, !name, &[!body]);
        if !lemmas.is_empty() {
            lemmas.push(step);
            step = proof.entailed([!formula, name], lemmas);
        }
        self.names.insert(formula, (name, step));
        let mut definition = Draft::new(vec![!name, body], expansion(proof, name, &[body]), draft.assertion);
        definition.scope.extend(terms.free_variables(name));
        if is_conjunctive(terms, body) {
            self.distribute(definition, 1)?;
        } else {
            self.pending.push(definition);
        }
        Ok((name, step))
    }

    /// Replaces each impure part of a term by a new variable that is tied to it. False if there is none.
    fn extract(&mut self, draft: &mut Draft) -> bool {
        let terms = self.terms;
        let mut images = FxHashMap::default();
        let mut ties = Vec::new();
        let is_atom =
            |literal: Term| matches!(terms.node(literal), Node::Apply(..) | Node::Compare { .. } | Node::Holds(_));
        for &literal in draft.literals.iter().filter(|&&literal| is_atom(literal)) {
            for part in self.shapes.impurities(literal) {
                images.entry(part).or_insert_with(|| {
                    let variable = terms.fresh_variable(terms.sort(part).unwrap_or(Sort::Bool));
                    let (image, tie) = match *terms.node(part) {
                        Node::Ite(c, a, b) => {
                            (variable, terms.ite(c, terms.equal(variable, a), terms.equal(variable, b)))
                        }
                        _ => (terms.holds(variable), terms.iff(terms.holds(variable), part)),
                    };
                    ties.push(!tie);
                    image
                });
            }
        }
        if ties.is_empty() {
            return false;
        }
        let replace =
            |literal: Term| if is_atom(literal) { terms.rewrite(literal, &mut images, |_| None) } else { literal };
        let literals = draft.literals.iter().copied().map(replace).chain(ties).collect();
        draft.conclude(self.proof, literals, []);
        true
    }

    /// The literals at these positions are existential quantifiers that have free variables.
    fn existentials(&mut self, mut draft: Draft, positions: Vec<usize>) -> Result<(), ClausifyError> {
        let mut is_stuck = true;
        for &position in &positions {
            if let Some((image, step)) = self.miniscoper.simplified(draft.literals[position].positive())? {
                draft.resolve(position, &[!image], step);
                is_stuck = false;
            }
        }
        if is_stuck {
            let construct = "an existential quantifier that depends on a universal variable (a Skolem function)";
            let obstacle = draft.literals[positions[0]];
            return self.specialise(draft, obstacle, construct.into());
        }
        self.pending.push(draft);
        Ok(())
    }

    /// Rids an obstacle of one free variable, by an equation of the clause or value by value.
    fn specialise(&mut self, draft: Draft, obstacle: Term, construct: String) -> Result<(), ClausifyError> {
        let terms = self.terms;
        let variables = terms.free_variables(obstacle);
        let point = |&variable: &Term| {
            Some((variable, draft.literals.iter().find_map(|&literal| one_point(terms, literal, variable))?))
        };
        let size = |variable: &Term| terms.sort(*variable).and_then(Sort::size);
        let instances =
            variables.iter().filter_map(size).fold(1, |product: u64, size| product.saturating_mul(size.into()));
        let finite = variables.iter().find_map(|variable| Some((*variable, size(variable)?)));
        let bindings: Vec<_> = match (variables.iter().find_map(point), finite) {
            (Some(binding), _) => vec![binding],
            (None, Some((variable, size))) if instances <= MAX_INSTANCES => {
                (0..i64::from(size)).rev().map(|value| (variable, terms.number(value.into()))).collect()
            }
            _ => return Err(self.outside(&draft, construct)),
        };
        for binding in bindings {
            self.budget.spend(WALK)?;
            let mut instance = draft.clone();
            instance.instantiate(terms, self.proof, &[binding]).ok_or_else(|| self.too_deep(&draft))?;
            self.pending.push(instance);
        }
        Ok(())
    }

    fn outside(&self, draft: &Draft, construct: String) -> ClausifyError {
        let assertion = draft.assertion.map(|position| &self.problem.assertions[position]);
        let (line, column) = assertion.map_or((1, 1), |assertion| (assertion.line, assertion.column));
        ClausifyError::Outside { line, column, construct }
    }

    fn too_deep(&self, draft: &Draft) -> ClausifyError {
        self.outside(draft, "a nest of quantifiers too deep to rename apart".into())
    }
}

/// For a literal `x ≠ t` over an uninterpreted sort, `x` and `t`.
fn opaque_binding(terms: &Terms, literals: &[Term]) -> Option<(Term, Term)> {
    literals.iter().filter(|literal| literal.is_negated()).find_map(|&literal| {
        let mut sides = opaque_equation(terms, literal)?.into_iter().rev();
        sides.find_map(|side| {
            let is_variable = terms.as_variable(side).is_some() && is_opaque(terms, side);
            Some((side, is_variable.then(|| one_point(terms, literal, side))??))
        })
    })
}

/// An innermost application of a function to a variable, and the function's name.
fn open_application<'a>(terms: &'a Terms, literals: &[Term]) -> Option<(Term, &'a str)> {
    let suspect = |term: Term| terms.has_function(term) && terms.has_variable(term);
    let roots = literals.iter().copied().filter(|&literal| suspect(literal));
    terms.subterms(roots, suspect).into_iter().find_map(|term| match terms.node(term) {
        Node::Apply(symbol, _) if !terms.is_formula(term) => Some((term, terms.symbol(*symbol).name.as_str())),
        _ => None,
    })
}
