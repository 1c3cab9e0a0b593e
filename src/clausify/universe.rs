//! Gives each uninterpreted sort a finite universe, and rids flat clauses of its equations.
//!
//! The universe is made of the sort's constants: its closed terms, witnesses and applications
//! included. Unless a clause can make two of them equal, they may as well be distinct.

use std::collections::{BTreeMap, BTreeSet};

use super::definition::{constant_for, unfolding};
use super::draft::Draft;
use super::shape::opaque_equation;
use crate::arith::Rational;
use crate::budget::{Budget, Exhausted};
use crate::certificate::{Instance, Proof, StepId};
use crate::logic::{Comparison, Node, Problem, Sort, SortId, Symbol, SymbolInfo, Term, Terms};

/// The most clauses that choosing elements for the other constants of a domain may add.
const MAX_SELECTED_CLAUSES: u64 = 50_000;

pub(super) struct Universe {
    /// The term for each value, sorted. A sort without constants has a free variable.
    pub elements: Vec<Term>,
    /// For each constant beside a domain axiom, the Int parameter that is the index of its element.
    pub selectors: BTreeMap<Term, Term>,
    /// The predicate that stands for equality, if there is one. The model is its quotient.
    pub equality: Option<Symbol>,
}

pub(super) type Universes = BTreeMap<SortId, Universe>;

pub(super) fn choose(
    problem: &Problem,
    proof: &Proof,
    drafts: &mut Vec<Draft>,
    budget: &Budget,
) -> Result<Universes, Exhausted> {
    let mut universes = Universes::new();
    for &sort in &problem.sorts {
        if let Sort::Opaque(id) = sort {
            universes.insert(id, Chooser { terms: &problem.terms, proof, budget, sort }.universe(drafts)?);
        }
    }
    Ok(universes)
}

struct Chooser<'a> {
    terms: &'a Terms,
    proof: &'a Proof,
    budget: &'a Budget,
    sort: Sort,
}

impl Chooser<'_> {
    fn universe(&self, drafts: &mut Vec<Draft>) -> Result<Universe, Exhausted> {
        self.budget.spend(drafts.len() as u64)?;
        let constants: BTreeSet<Term> = drafts.iter().flat_map(|draft| self.constants(draft)).collect();
        let mut universe =
            Universe { elements: constants.into_iter().collect(), selectors: BTreeMap::new(), equality: None };
        drafts.retain(|draft| !self.lists_every_element(draft, universe.elements.len()));
        let equates = |literal: &Term| !literal.is_negated() && self.equation(*literal).is_some();
        let equating: Vec<usize> = (0..drafts.len()).filter(|&at| drafts[at].literals.iter().any(equates)).collect();
        if let [position] = equating[..]
            && let Some((variable, domain)) = self.domain(&drafts[position])
            && self.is_affordable(drafts, &domain)
        {
            let axiom = drafts.remove(position).step(self.proof);
            let others = std::mem::replace(&mut universe.elements, domain);
            for constant in others.into_iter().filter(|constant| universe.elements.binary_search(constant).is_err()) {
                let instance = Instance { premise: axiom, substitution: [(variable, constant)].into() };
                let selector = self.select(drafts, constant, &universe.elements, instance)?;
                universe.selectors.insert(constant, selector);
            }
        } else if !equating.is_empty() {
            universe.equality = Some(self.axiomatise(drafts)?);
        }
        // What is left of the equations says that two elements differ, and they do.
        drafts.retain(|draft| draft.literals.iter().all(|&literal| self.equation(literal).is_none()));
        if universe.elements.is_empty() {
            universe.elements.push(self.terms.fresh_variable(self.sort));
        }
        Ok(universe)
    }

    fn equation(&self, literal: Term) -> Option<[Term; 2]> {
        opaque_equation(self.terms, literal).filter(|sides| self.terms.sort(sides[0]) == Some(self.sort))
    }

    /// The constants of the sort that are arguments of predicates or sides of equations.
    fn constants(&self, draft: &Draft) -> BTreeSet<Term> {
        let terms = self.terms;
        let is_constant = |term: &Term| terms.sort(*term) == Some(self.sort) && !terms.has_variable(*term);
        let mut found = BTreeSet::new();
        for &literal in &draft.literals {
            match terms.node(literal) {
                Node::Apply(_, arguments) => found.extend(arguments.iter().copied().filter(is_constant)),
                _ => found.extend(self.equation(literal).into_iter().flatten().filter(is_constant)),
            }
        }
        found
    }

    /// Whether the clause equates one variable with each constant in turn, and so is true as long as
    /// there are no other elements.
    fn lists_every_element(&self, draft: &Draft, count: usize) -> bool {
        let mut listed: BTreeMap<Term, BTreeSet<Term>> = BTreeMap::new();
        for (variable, constant) in draft.literals.iter().filter_map(|&literal| self.choice(literal)) {
            listed.entry(variable).or_default().insert(constant);
        }
        listed.values().any(|constants| constants.len() == count)
    }

    /// For a literal `x = c`, the variable and the constant.
    fn choice(&self, literal: Term) -> Option<(Term, Term)> {
        let [a, b] = self.equation(literal).filter(|_| !literal.is_negated())?;
        match (self.terms.has_variable(a), self.terms.has_variable(b)) {
            (true, false) => Some((a, b)),
            (false, true) => Some((b, a)),
            _ => None,
        }
    }

    /// For `x = c₁ ∨ … ∨ x = cₙ`, the variable and the constants, sorted.
    fn domain(&self, draft: &Draft) -> Option<(Term, Vec<Term>)> {
        let choices = draft.literals.iter().map(|&literal| self.choice(literal));
        let (mut variables, constants): (BTreeSet<Term>, BTreeSet<Term>) = choices.collect::<Option<_>>()?;
        let variable = variables.pop_first().filter(|_| variables.is_empty())?;
        Some((variable, constants.into_iter().collect()))
    }

    fn is_affordable(&self, drafts: &[Draft], domain: &[Term]) -> bool {
        let added = |draft| {
            let others =
                self.constants(draft).iter().filter(|constant| domain.binary_search(constant).is_err()).count();
            (domain.len() as u64).saturating_pow(others as u32) - 1
        };
        drafts.iter().map(added).fold(0, u64::saturating_add) <= MAX_SELECTED_CLAUSES
    }

    /// Turns each clause `C[g]` into the clauses `selector ≠ i ∨ C[cᵢ]`, and returns the selector.
    fn select(
        &self,
        drafts: &mut Vec<Draft>,
        constant: Term,
        domain: &[Term],
        axiom: Instance,
    ) -> Result<Term, Exhausted> {
        let (terms, proof) = (self.terms, self.proof);
        let index = |position: usize| terms.number((position as i64).into());
        let last = domain.len() - 1;
        let first_match = (0..last).rev().fold(index(last), |later, position| {
            terms.ite(terms.equal(constant, domain[position]), index(position), later)
        });
        let name = match terms.node(constant) {
            Node::Apply(symbol, _) => format!("index_{}", terms.symbol(*symbol).name),
            _ => "index".into(),
        };
        let selector = constant_for(terms, name, Sort::Int, first_match);
        let mut meaning = unfolding(terms, proof, selector);
        meaning.push(proof.instantiate(terms, axiom));
        let choice = |(position, &element): (usize, &Term)| {
            let unselected = !terms.equal(selector, index(position));
            (element, unselected, proof.entailed([unselected, terms.equal(constant, element)], meaning.iter().copied()))
        };
        let choices: Vec<(Term, Term, StepId)> = domain.iter().enumerate().map(choice).collect();
        for mut draft in std::mem::take(drafts) {
            self.budget.spend(1)?;
            if !self.constants(&draft).contains(&constant) {
                drafts.push(draft);
                continue;
            }
            draft.step(proof);
            for &(element, unselected, lemma) in &choices {
                self.budget.spend(draft.literals.len() as u64)?;
                let replace = |term: Term| if term == constant { element } else { term };
                let literals =
                    draft.literals.iter().map(|&literal| match (terms.node(literal), self.equation(literal)) {
                        (Node::Apply(..), _) => terms.rebuild(literal, replace).negated_if(literal.is_negated()),
                        (_, Some([a, b])) => !terms.equal(replace(a), replace(b)),
                        _ => literal,
                    });
                let mut copy = draft.clone();
                copy.conclude(proof, literals.chain([unselected]).collect(), [lemma]);
                drafts.push(copy);
            }
        }
        for (comparison, bound) in [(Comparison::AtLeast, Rational::ZERO), (Comparison::AtMost, (last as i64).into())] {
            drafts.push(Draft::lemma(proof, vec![terms.bound(selector, comparison, bound)], meaning.iter().copied()));
        }
        Ok(selector)
    }

    /// Puts a predicate in the place of equality, and adds that it is a congruence.
    fn axiomatise(&self, drafts: &mut Vec<Draft>) -> Result<Symbol, Exhausted> {
        let (terms, proof) = (self.terms, self.proof);
        let [x, y, z] = [0, 1, 2].map(|index| terms.variable(index, self.sort));
        let definition = Some(terms.equal(x, y));
        let equality = terms.add_symbol(SymbolInfo {
            name: "Equal".into(),
            arguments: vec![self.sort; 2],
            result: None,
            definition,
        });
        let equal = |a, b| terms.apply(equality, [a, b]);
        let meanings = |literals: &[Term]| -> Vec<StepId> {
            let is_equality =
                |literal: &&Term| matches!(terms.node(**literal), Node::Apply(symbol, _) if *symbol == equality);
            literals.iter().filter(is_equality).flat_map(|&literal| unfolding(terms, proof, literal)).collect()
        };
        let mut predicates = BTreeSet::new();
        for draft in drafts.iter_mut() {
            self.budget.spend(draft.literals.len() as u64)?;
            let mut literals = draft.literals.clone();
            for literal in &mut literals {
                if let Some([a, b]) = self.equation(*literal) {
                    *literal = equal(a, b).negated_if(literal.is_negated());
                } else if let Node::Apply(predicate, _) = terms.node(*literal) {
                    predicates.insert(*predicate);
                }
            }
            if literals != draft.literals {
                let lemmas = meanings(&literals);
                draft.conclude(proof, literals, lemmas);
            }
        }
        let mut axioms =
            vec![vec![equal(x, x)], vec![!equal(x, y), equal(y, x)], vec![!equal(x, y), !equal(y, z), equal(x, z)]];
        for predicate in predicates {
            let sorts = &terms.symbol(predicate).arguments;
            let (before, other) = (terms.formals(sorts), terms.variable(sorts.len() as u32, self.sort));
            for position in (0..sorts.len()).filter(|&position| sorts[position] == self.sort) {
                self.budget.spend(sorts.len() as u64)?;
                let mut after = before.clone();
                after[position] = other;
                let premise = terms.apply(predicate, before.iter().copied());
                axioms.push(vec![!premise, !equal(before[position], other), terms.apply(predicate, after)]);
            }
        }
        drafts.extend(axioms.into_iter().map(|literals| Draft::lemma(proof, literals.clone(), meanings(&literals))));
        Ok(equality)
    }
}
