//! Rewrites a quantifier into an equivalent formula whose quantifiers are closed or gone, so that
//! no Skolem function is needed.
//!
//! Inner quantifiers come first, and bound variables are renamed to fresh ones on the way. Every
//! rule writes `∀x̄. φ` as a conjunction of `Case`s, and one function proves all of them.

use rustc_hash::{FxHashMap, FxHashSet};

use super::definition::{expansion, predicate_for, unfolding};
use super::shape::{branches, is_conjunctive, is_opaque, one_point};
use crate::budget::{Budget, Exhausted};
use crate::certificate::{Inference, Instance, Proof, StepId};
use crate::logic::{Node, Sort, Term, Terms};
use crate::quantifiers;

/// Bounds the recursion: quantifiers below this many nestings and rewrites stay as they are.
const MAX_DEPTH: u32 = 200;
/// The most cases that expansion and distribution may spend on one quantifier of a clause.
const MAX_CASES: usize = 4096;
/// The steps charged for a rule, which walks a whole formula.
const RULE: u64 = 128;

/// A disjunction of formulas, each under its own universal variables, that follows from the body of
/// the quantifier under the substitution.
struct Case {
    substitution: Vec<(Term, Term)>,
    parts: Vec<(Vec<Term>, Term)>,
}

/// A formula, and steps from which its equivalence to the original follows.
type Rewritten = (Term, Vec<StepId>);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Goal {
    Rename,
    Simplify,
}

pub(super) struct Miniscoper<'a> {
    terms: &'a Terms,
    proof: &'a Proof,
    budget: &'a Budget,
    known: FxHashMap<(Term, Goal), Rewritten>,
    /// The quantifiers that were left when no rule applied.
    stuck: FxHashSet<Term>,
    cases_left: usize,
}

/// Cases, and the lemmas that they need to imply a body.
type Rewriting = (Vec<Case>, Vec<StepId>);

impl<'a> Miniscoper<'a> {
    pub fn new(terms: &'a Terms, proof: &'a Proof, budget: &'a Budget) -> Self {
        Miniscoper { terms, proof, budget, known: FxHashMap::default(), stuck: FxHashSet::default(), cases_left: 0 }
    }

    /// The formula with fresh variables in each quantifier that has free ones.
    pub fn renamed(&mut self, formula: Term) -> Result<Rewritten, Exhausted> {
        self.inside(formula, Goal::Rename, 0)
    }

    /// An equivalent of the quantifier and the step `quantifier ∨ ¬equivalent`; `None` for one that
    /// an earlier call could not improve.
    pub fn simplified(&mut self, quantifier: Term) -> Result<Option<(Term, StepId)>, Exhausted> {
        if self.stuck.contains(&quantifier) {
            return Ok(None);
        }
        self.cases_left = MAX_CASES;
        let (image, lemmas) = self.quantifier(quantifier, Goal::Simplify, 0)?;
        Ok((image != quantifier).then(|| (image, self.proof.entailed([quantifier, !image], lemmas))))
    }

    /// Rewrites the outermost quantifiers of a formula.
    fn inside(&mut self, formula: Term, goal: Goal, depth: u32) -> Result<Rewritten, Exhausted> {
        let (mut images, mut lemmas) = (FxHashMap::default(), Vec::new());
        for quantifier in quantifiers::outermost_quantifiers(self.terms, formula) {
            let (image, steps) = self.quantifier(quantifier, goal, depth + 1)?;
            images.insert(quantifier, image);
            lemmas.extend(steps);
        }
        Ok((self.replaced(formula, images), lemmas))
    }

    fn replaced(&self, formula: Term, mut images: FxHashMap<Term, Term>) -> Term {
        let terms = self.terms;
        let stays = |term| !terms.has_quantifier(term) || matches!(terms.node(term), Node::Forall(..));
        terms.rewrite(formula, &mut images, |term| stays(term).then_some(term))
    }

    fn quantifier(&mut self, quantifier: Term, goal: Goal, depth: u32) -> Result<Rewritten, Exhausted> {
        let terms = self.terms;
        if let Some(known) = self.known.get(&(quantifier, goal)) {
            return Ok(known.clone());
        }
        self.budget.spend(RULE)?;
        let Node::Forall(variables, body) = terms.node(quantifier) else { return Ok((quantifier, Vec::new())) };
        if depth > MAX_DEPTH || terms.free_variables(quantifier).is_empty() {
            self.stuck.insert(quantifier);
            return Ok((quantifier, Vec::new()));
        }
        let (inner, lemmas) = self.inside(*body, goal, depth)?;
        let fresh: Vec<Term> = variables.iter().filter_map(|&v| Some(terms.fresh_variable(terms.sort(v)?))).collect();
        let renaming: Vec<_> = variables.iter().copied().zip(fresh.iter().copied()).collect();
        let Some(&[_, renamed]) = terms.substitute_all(&[*body, inner], &renaming).as_deref() else {
            self.stuck.insert(quantifier);
            return Ok((quantifier, Vec::new()));
        };
        let variant = terms.forall(&fresh, renamed);
        let back = (variant != renamed).then(|| Instance {
            premise: expansion(self.proof, variant, &[renamed]),
            substitution: renaming.iter().map(|&(old, new)| (new, old)).collect(),
        });
        let case = Case { substitution: renaming, parts: vec![(fresh, renamed)] };
        let mut result = self.prove(quantifier, &[case], &lemmas, back.into_iter().collect());
        if goal == Goal::Simplify && variant != renamed {
            let (image, steps) = self.reduce(variant, depth + 1)?;
            result = self.chained(quantifier, image, [result.1, steps].concat());
        }
        self.known.insert((quantifier, goal), result.clone());
        Ok(result)
    }

    /// Applies rules to a quantifier whose variables are fresh and whose body is simplified.
    fn reduce(&mut self, quantifier: Term, depth: u32) -> Result<Rewritten, Exhausted> {
        let terms = self.terms;
        self.budget.spend(RULE)?;
        let Node::Forall(variables, body) = terms.node(quantifier) else { return Ok((quantifier, Vec::new())) };
        let is_worthwhile = depth <= MAX_DEPTH && !terms.free_variables(quantifier).is_empty();
        let Some((cases, leibniz)) = (if is_worthwhile { self.rule(variables, *body)? } else { None }) else {
            self.stuck.insert(quantifier);
            return Ok((quantifier, Vec::new()));
        };
        let (image, mut lemmas) =
            self.prove(quantifier, &cases, &[], leibniz.into_iter().map(Instance::from).collect());
        let mut images = FxHashMap::default();
        for (variables, body) in cases.iter().flat_map(|case| &case.parts) {
            let part = terms.forall(variables, *body);
            if part != *body && !images.contains_key(&part) {
                let (image, steps) = self.reduce(part, depth + 1)?;
                images.insert(part, image);
                lemmas.extend(steps);
            }
        }
        Ok(self.chained(quantifier, self.replaced(image, images), lemmas))
    }

    /// The cases of the first rule that applies, and any lemmas that they need to imply the body.
    fn rule(&mut self, variables: &[Term], body: Term) -> Result<Option<Rewriting>, Exhausted> {
        let terms = self.terms;
        let disjuncts = terms.disjuncts(body);
        let parts = components(terms, variables, &disjuncts);
        if !matches!(&parts[..], [(used, _)] if used.len() == variables.len()) {
            return Ok(Some((vec![Case { substitution: Vec::new(), parts }], Vec::new())));
        }
        let point = |&v: &Term| Some((v, vec![disjuncts.iter().find_map(|&literal| one_point(terms, literal, v))?]));
        if let Some((variable, points)) = variables.iter().find_map(point) {
            return Ok(self.instances(variables, body, variable, points));
        }
        if is_arithmetic(terms, variables, body) {
            let case = |cell: crate::lra::Projection| Case {
                substitution: cell.witnesses(terms),
                parts: cell.literals.iter().map(|&literal| (Vec::new(), !literal)).collect(),
            };
            let cells = quantifiers::cells(terms, !body, variables, self.budget)?;
            return Ok(Some((cells.into_iter().map(case).collect(), Vec::new())));
        }
        let finite = variables.iter().filter_map(|&v| Some((terms.sort(v).and_then(Sort::size)?, v))).min();
        if let Some((size, variable)) = finite.filter(|&(size, _)| self.afford(size as usize)) {
            let values = (0..i64::from(size)).map(|value| terms.number(value.into())).collect();
            return Ok(self.instances(variables, body, variable, values));
        }
        // Distribution separates the atoms that have the variables from those that have outer ones.
        let has_outer = |formula| terms.free_variables(formula).iter().any(|free| !variables.contains(free));
        let conjunctive = disjuncts.iter().copied().filter(|&disjunct| is_conjunctive(terms, disjunct));
        let Some(chosen) = conjunctive.max_by_key(|&disjunct| has_outer(disjunct)) else { return Ok(None) };
        let others = || disjuncts.iter().copied().filter(|&disjunct| disjunct != chosen);
        let case = |parts| Case {
            substitution: Vec::new(),
            parts: vec![(variables.to_vec(), terms.or(others().chain(parts)))],
        };
        let branches = branches(terms, chosen);
        Ok(self.afford(branches.len()).then(|| (branches.into_iter().map(case).collect(), Vec::new())))
    }

    fn afford(&mut self, cases: usize) -> bool {
        self.cases_left.checked_sub(cases).map(|left| self.cases_left = left).is_some()
    }

    /// The cases in which the variable is each of the points. To quantifier-free reasoning an inner
    /// quantifier is an atom, so a name with arguments carries it from the variable to the points.
    fn instances(
        &self,
        variables: &[Term],
        body: Term,
        variable: Term,
        points: Vec<Term>,
    ) -> Option<(Vec<Case>, Vec<StepId>)> {
        let (terms, proof) = (self.terms, self.proof);
        let mut formulas = vec![body];
        for inner in quantifiers::outermost_quantifiers(terms, body) {
            if terms.free_variables(inner).contains(&variable) {
                formulas.push(predicate_for(terms, "Inner".into(), inner)?);
            }
        }
        let mut lemmas: Vec<_> = formulas[1..].iter().flat_map(|&name| unfolding(terms, proof, name)).collect();
        let rest: Vec<Term> = variables.iter().copied().filter(|&other| other != variable).collect();
        let mut cases = Vec::new();
        for point in points {
            let images = terms.substitute_all(&formulas, &[(variable, point)])?;
            lemmas.extend(images[1..].iter().flat_map(|&name| unfolding(terms, proof, name)));
            cases.push(Case { substitution: vec![(variable, point)], parts: vec![(rest.clone(), images[0])] });
        }
        Some((cases, lemmas))
    }

    /// The conjunction of the cases, with both implications. Both may use `lemmas` about the body;
    /// the one that leads back to the quantifier also uses `backward`.
    fn prove(&self, quantifier: Term, cases: &[Case], lemmas: &[StepId], mut backward: Vec<Instance>) -> Rewritten {
        let (terms, proof) = (self.terms, self.proof);
        let Node::Forall(_, body) = *terms.node(quantifier) else { return (quantifier, Vec::new()) };
        let opened = expansion(proof, quantifier, &[body]);
        let (mut conjuncts, mut forward) = (Vec::new(), Vec::new());
        for case in cases {
            let instance = |&premise: &StepId| Instance { premise, substitution: case.substitution[..].into() };
            let mut clause: Vec<Term> = case.parts.iter().map(|part| part.1).chain([!quantifier]).collect();
            let mut step = proof.entailed(&clause[..], lemmas.iter().chain([&opened]).map(instance));
            for (position, (variables, body)) in case.parts.iter().enumerate() {
                let part = terms.forall(variables, *body);
                if part != *body {
                    clause[position] = part;
                    let mut conclusion = clause.clone();
                    conclusion.swap(0, position);
                    step = proof.add(conclusion, Inference::Generalize(step));
                    backward.push(expansion(proof, part, &[*body]).into());
                }
            }
            conjuncts.push(terms.or(clause[..case.parts.len()].iter().copied()));
            forward.push(step);
        }
        let image = terms.and(conjuncts);
        backward.extend(lemmas.iter().copied().map(Instance::from));
        let back = proof.add([quantifier, !image], Inference::Generalize(proof.entailed([body, !image], backward)));
        (image, vec![proof.entailed([!quantifier, image], forward), back])
    }

    /// Sums up many lemmas in the two implications.
    fn chained(&self, quantifier: Term, image: Term, lemmas: Vec<StepId>) -> Rewritten {
        let implications = [[!quantifier, image], [quantifier, !image]];
        (image, implications.map(|clause| self.proof.entailed(clause, lemmas.iter().copied())).to_vec())
    }
}

/// Groups the disjuncts so that no two groups share one of the variables.
pub(super) fn components(terms: &Terms, variables: &[Term], disjuncts: &[Term]) -> Vec<(Vec<Term>, Term)> {
    let bound: FxHashSet<Term> = variables.iter().copied().collect();
    let mut groups: Vec<(Vec<Term>, Vec<Term>)> = Vec::new();
    for &disjunct in disjuncts {
        let mut used = terms.free_variables(disjunct);
        used.retain(|variable| bound.contains(variable));
        let mut joined = (used.clone(), vec![disjunct]);
        for group in groups.extract_if(.., |group| used.iter().any(|v| group.0.binary_search(v).is_ok())) {
            joined.0.extend(group.0);
            joined.1.extend(group.1);
        }
        joined.0.sort_unstable();
        joined.0.dedup();
        groups.push(joined);
    }
    groups.into_iter().map(|(used, members)| (used, terms.or(members))).collect()
}

/// Whether the variables occur in arithmetic only: not under a symbol or another quantifier.
fn is_arithmetic(terms: &Terms, variables: &[Term], body: Term) -> bool {
    let mut barriers = Vec::new();
    terms.subterms([body], |term| {
        let is_barrier = matches!(terms.node(term), Node::Apply(..) | Node::Forall(..)) || is_opaque(terms, term);
        barriers.extend(is_barrier.then_some(term));
        !is_barrier && terms.has_variable(term)
    });
    barriers.into_iter().all(|barrier| terms.free_variables(barrier).iter().all(|free| !variables.contains(free)))
}
