//! Rewriting comparisons: solved unknowns are replaced, and a small `ite` is lifted out.
//!
//! A comparison is rewritten when a clause that has it is encoded, so no formula is ever rebuilt and
//! all sharing stays. Invariant: a leaf that is in use is never rewritten, and the leaves of a
//! solution are all in use. So rewriting ends, and no definition is circular.

use super::consequences::for_each_consequence;
use super::encoder::Encoder;
use super::integers::linear_lemma;
use super::rewriter::{CASE_LIMIT, Solution};
use crate::arith::{Linear, Rational};
use crate::certificate::{Inference, Proof, StepId};
use crate::logic::{Comparison, Node, Sort, Term, Terms};

/// Longer solutions would make more entries in the tableau than they save.
const SOLUTION_LIMIT: usize = 8;

impl Encoder<'_> {
    /// What a solved unknown is equal to.
    pub fn solution(&self, unknown: Term) -> Option<&Linear<Term>> {
        self.rewriter.solutions.get(&unknown).map(|solution| &solution.value)
    }

    pub fn without_solved(&self, sum: &Linear<Term>) -> Linear<Term> {
        let (mut monomials, mut constant) = (Vec::new(), sum.constant.clone());
        for (leaf, factor) in sum.monomials() {
            match self.solution(*leaf) {
                None => monomials.push((*leaf, factor.clone())),
                Some(value) => {
                    monomials.extend(value.monomials().iter().map(|(leaf, c)| (*leaf, c * factor)));
                    constant += &value.constant * factor;
                }
            }
        }
        Linear::new(monomials, constant)
    }

    /// Takes an asserted equation as the definition of an unknown that is not in use yet, if it can.
    pub(super) fn solve(&mut self, mut equation: Term, mut step: Option<StepId>) -> bool {
        let terms = self.terms;
        let equal = |formula: Term| match terms.node(formula) {
            Node::Compare { form, comparison: Comparison::Equal, .. } if !formula.is_negated() => Some(*form),
            _ => None,
        };
        if self.shallow || equal(equation).is_none_or(|form| self.liftable(form).is_some()) {
            return false;
        }
        if let Some((image, implication)) = self.rewrite(equation) {
            equation = image;
            step = self.conclude(None, &[image], implication, step);
        }
        let (Some(form), Some(atom)) = (equal(equation), terms.as_atom(equation)) else { return false };
        let free = |(leaf, coefficient): &&(Term, Rational)| {
            let fits = match terms.sort(*leaf) {
                Some(Sort::Int) => terms.is_integral(form) && coefficient.abs().is_one(),
                sort => sort == Some(Sort::Real),
            };
            fits && is_unknown(terms, *leaf) && !self.is_in_use(*leaf)
        };
        let monomials = atom.lhs.monomials();
        let Some(&(unknown, _)) = monomials.iter().rev().find(free).filter(|_| monomials.len() <= SOLUTION_LIMIT)
        else {
            return false;
        };
        let value = atom.lhs.solved_for(unknown).expect("it occurs");
        match value.monomials() {
            // Another name for a leaf is no reason for arithmetic to know that leaf.
            [(leaf, _)] if self.bridges.has_functions && value == Linear::variable(*leaf) => _ = self.node(*leaf),
            _ => value.variables().for_each(|leaf| _ = self.variable(leaf)),
        }
        self.rewriter.solutions.insert(unknown, Solution { value, equation, step });
        true
    }

    /// A formula that is equivalent to a comparison and simpler, and the step by which it follows.
    pub(super) fn rewrite(&mut self, literal: Term) -> Option<(Term, Option<StepId>)> {
        let terms = self.terms;
        let Node::Compare { form, .. } = *terms.node(literal) else { return None };
        if self.shallow || self.arithmetic.variable(form).is_some() {
            return None;
        }
        let solved = leaves(terms, form).filter(|&leaf| self.solution(leaf).is_some()).last();
        let leaf = solved.or_else(|| self.liftable(form))?;
        let atom = literal.positive();
        let image = self.rewriter.images.get(&(atom, leaf)).copied().unwrap_or_else(|| {
            let image = match *terms.node(leaf) {
                Node::Ite(condition, then, otherwise) => {
                    terms.ite(condition, case(terms, atom, leaf, then), case(terms, atom, leaf, otherwise))
                }
                _ => rebuilt(terms, atom, |form| self.without_solved(form)),
            };
            self.sharing.note(terms, image, !self.sharing.is_private(literal));
            self.rewriter.images.insert((atom, leaf), image);
            image
        });
        let image = image.negated_if(literal.is_negated());
        let step = self.proof.map(|proof| {
            let known = self.rewriter.steps.get(&(literal, image)).copied();
            let step = known.unwrap_or_else(|| match solved {
                Some(_) => self.prove_replaced(proof, form, literal, image),
                None => self.prove_lifted(proof, leaf, literal, image),
            });
            *self.rewriter.steps.entry((literal, image)).or_insert(step)
        });
        Some((image, step))
    }

    /// The only `ite` of a form that has no variable, if it has few cases.
    fn liftable(&mut self, form: Term) -> Option<Term> {
        let terms = self.terms;
        let open = |leaf: &Term| matches!(terms.node(*leaf), Node::Ite(..)) && !self.is_in_use(*leaf);
        let mut candidates = leaves(terms, form).filter(open);
        let (Some(ite), None) = (candidates.next(), candidates.next()) else { return None };
        drop(candidates);

        (self.rewriter.count_cases(terms, ite) <= CASE_LIMIT).then_some(ite)
    }

    fn prove_replaced(&self, proof: &Proof, form: Term, literal: Term, image: Term) -> StepId {
        let used: Vec<&Solution> =
            leaves(self.terms, form).filter_map(|leaf| self.rewriter.solutions.get(&leaf)).collect();
        let premises: Vec<Term> = used.iter().map(|solution| solution.equation).chain([literal, !image]).collect();
        let hints =
            used.iter().filter_map(|solution| solution.step).chain([linear_lemma(self.terms, proof, &premises)]);
        proof.add([!literal, image], Inference::Propagation(hints.collect()))
    }

    fn prove_lifted(&self, proof: &Proof, ite: Term, literal: Term, image: Term) -> StepId {
        let terms = self.terms;
        let Node::Ite(condition, then, otherwise) = *terms.node(ite) else { unreachable!("only an ite is lifted") };
        let branches = [(condition, then), (!condition, otherwise)];
        let branches =
            branches.map(|(guard, value)| (guard, terms.equal(ite, value), case(terms, literal, ite, value)));
        // The image is one connective over the condition and the cases, or else one of them.
        let mut connective = Vec::new();
        if branches.iter().all(|(guard, _, case)| ![guard.positive(), case.positive()].contains(&image.positive())) {
            for_each_consequence(terms, !image, |parts| connective.extend(self.definition(!image, parts)));
        }
        let [first, second] = branches.map(|(guard, equation, case)| {
            let definition = proof.add([!guard, equation], Inference::Definition(ite));
            let hints = [&[definition, linear_lemma(terms, proof, &[equation, literal, !case])], &connective[..]];
            proof.add([!literal, image, !guard], Inference::Propagation(hints.concat().into()))
        });
        proof.add([!literal, image], Inference::Propagation([first, second].into()))
    }
}

fn is_unknown(terms: &Terms, leaf: Term) -> bool {
    match terms.node(leaf) {
        Node::Apply(_, arguments) => arguments.is_empty(),
        node => matches!(node, Node::Variable(..) | Node::Witness { .. }),
    }
}

pub(super) fn leaves(terms: &Terms, form: Term) -> impl Iterator<Item = Term> + '_ {
    let sum = match terms.node(form) {
        Node::Sum(sum) => Some(sum),
        _ => None,
    };
    sum.into_iter().flat_map(|sum| sum.variables()).chain(sum.is_none().then_some(form))
}

/// A comparison with one value of an `ite` in its place.
fn case(terms: &Terms, literal: Term, ite: Term, value: Term) -> Term {
    rebuilt(terms, literal, |form| {
        let mut form = form.clone();
        form.substitute(ite, &terms.linear(value));
        form
    })
}

/// A comparison with its form changed.
fn rebuilt(terms: &Terms, literal: Term, change: impl FnOnce(&Linear<Term>) -> Linear<Term>) -> Term {
    let Node::Compare { form, comparison, bound } = terms.node(literal) else { unreachable!("a comparison") };
    let mut lhs = change(&terms.linear(*form));
    lhs.constant -= bound;
    terms.comparison(lhs, *comparison).negated_if(literal.is_negated())
}
