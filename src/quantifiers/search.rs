//! The descent through the quantifier tree, on a stack of its own.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::level::{Reasons, Tier, is_defined};
use super::separate::{OuterPoint, separate};
use crate::budget::{Budget, Exhausted};
use crate::certificate::{Inference, Instance, Proof, StepId};
use crate::logic::{Node, Sort, Term, Terms};
use crate::lra::project;

/// The steps that each outermost quantifier gets in its first turn. Each further turn is twice as long.
const FIRST_SHARE: u64 = 4000;

/// The truth value of a quantifier in a region.
struct Ruling {
    /// The quantifier or its negation.
    literal: Term,
    /// Literals over its unknowns that together imply `literal`.
    guard: Vec<Term>,
    /// Derives that implication.
    step: Option<StepId>,
}

/// What is known about one quantifier.
struct Record<'a> {
    /// The free variables and the constants on which its truth depends.
    unknowns: Vec<Term>,
    answers: Vec<Rc<Ruling>>,
    /// The search for counterexamples to its body, while no question is using it.
    level: Option<Tier<'a>>,
}

/// Whether a quantifier holds at a point.
struct Probe<'a> {
    /// The quantifier, then those directly inside it, which are searched as one.
    chain: Vec<Term>,
    variables: Vec<Term>,
    body: Term,
    point: OuterPoint,
    level: Tier<'a>,
    /// A counterexample whose quantifiers are being tested; those that passed have given way to their guards.
    candidate: Option<Reasons>,
}

/// What is known about the quantifiers. It is valid whatever is asserted, so it can serve many searches.
#[derive(Default)]
pub(super) struct Records<'a>(FxHashMap<Term, Record<'a>>);

pub(super) struct Descent<'a, 'b> {
    terms: &'a Terms,
    proof: Option<&'a Proof>,
    budget: &'b Budget,
    records: &'b mut FxHashMap<Term, Record<'a>>,
}

impl<'a, 'b> Descent<'a, 'b> {
    pub fn new(terms: &'a Terms, proof: Option<&'a Proof>, records: &'b mut Records<'a>, budget: &'b Budget) -> Self {
        Descent { terms, proof, budget, records: &mut records.0 }
    }

    /// Whether the outermost level has a solution in which the quantifiers mean what they say.
    pub fn solve(&mut self, root: &mut Tier<'a>, assumptions: &[Term]) -> Result<bool, Exhausted> {
        while root.solver.check(assumptions, self.budget)? {
            let quantifiers = root.reasons(self.budget)?.quantifiers;
            let mut refined = false;
            // One solver is better at constants and witnesses together than two that trade lemmas.
            for &literal in quantifiers.iter().filter(|literal| literal.is_negated()) {
                let is_alone = self.record(!literal)?.unknowns.is_empty();
                refined |= !is_alone && root.skolemise(!literal, self.budget)?;
            }
            if refined {
                continue;
            }
            if !self.refine(root, quantifiers)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Tests the quantified literals of a solution, and says whether one has given a lemma. They take
    /// turns, so that a hard one does not starve another that would refute the solution at once.
    fn refine(&mut self, root: &mut Tier<'a>, mut open: Vec<Term>) -> Result<bool, Exhausted> {
        let budget = self.budget;
        let mut share = FIRST_SHARE;
        let mut refined = false;
        while !refined && !open.is_empty() {
            if open.len() == 1 {
                share = u64::MAX;
            }
            for literal in std::mem::take(&mut open) {
                match budget.within(share, || self.ask(literal.positive(), root))? {
                    None => open.push(literal),
                    Some(answer) if answer.literal == literal => {}
                    Some(answer) => {
                        root.learn(answer.literal, &answer.guard, answer.step);
                        refined = true;
                    }
                }
            }
            share = share.saturating_mul(2);
        }
        Ok(refined)
    }

    fn record(&mut self, quantifier: Term) -> Result<&mut Record<'a>, Exhausted> {
        let mut pending = vec![quantifier];
        while let Some(&next) = pending.last() {
            self.budget.spend(1)?;
            if self.records.contains_key(&next) {
                pending.pop();
                continue;
            }
            let Node::Forall(bound, body) = self.terms.node(next) else { unreachable!("a quantified formula") };
            let (mut unknowns, inner) = leaves(self.terms, *body);
            let waiting = pending.len();
            for inner in inner {
                match self.records.get(&inner) {
                    Some(record) => unknowns.extend_from_slice(&record.unknowns),
                    None => pending.push(inner),
                }
            }
            self.budget.spend(unknowns.len() as u64)?;
            if pending.len() == waiting {
                let bound: FxHashSet<&Term> = bound.iter().collect();
                unknowns.retain(|unknown| !bound.contains(unknown));
                unknowns.sort_unstable();
                unknowns.dedup();
                self.records.insert(next, Record { unknowns, answers: Vec::new(), level: None });
            }
        }
        Ok(self.records.get_mut(&quantifier).expect("it has just been recorded"))
    }

    /// Answers a quantifier at the solution of the level above it.
    fn ask(&mut self, quantifier: Term, above: &Tier<'a>) -> Result<Rc<Ruling>, Exhausted> {
        if let Some(answer) = self.recall(quantifier, above)? {
            return Ok(answer);
        }
        let mut questions = vec![self.pose(quantifier, above)?];
        let answer = self.descend(&mut questions);
        // An interrupted question leaves its lemmas for the next turn.
        for question in questions {
            self.records.entry(question.chain[0]).and_modify(|record| record.level = Some(question.level));
        }
        answer
    }

    /// Answers the first question. Each of the others is posed by the one before it.
    fn descend(&mut self, questions: &mut Vec<Probe<'a>>) -> Result<Rc<Ruling>, Exhausted> {
        loop {
            let question = questions.last_mut().expect("an open question");
            let answer = match question.candidate.as_ref().map(|candidate| candidate.quantifiers.last()) {
                Some(Some(inner)) => {
                    match self.recall(inner.positive(), &question.level)? {
                        Some(answer) => question.absorb(&answer),
                        None => {
                            let next = self.pose(inner.positive(), &question.level)?;
                            questions.push(next);
                        }
                    }
                    continue;
                }
                Some(None) => self.falsified(question)?,
                None => {
                    let assumptions = [vec![!question.body], question.point.equations(self.terms)].concat();
                    if question.level.solver.check(&assumptions, self.budget)? {
                        question.candidate = Some(question.level.reasons(self.budget)?);
                        continue;
                    }
                    self.verified(question)?
                }
            };
            let answer = Rc::new(answer);
            let record = self.record(question.chain[0])?;
            record.answers.push(answer.clone());
            record.level = questions.pop().map(|question| question.level).filter(|_| !answer.guard.is_empty());
            match questions.last_mut() {
                Some(outer) => outer.absorb(&answer),
                None => return Ok(answer),
            }
        }
    }

    /// An earlier answer whose region has the solution of the level above.
    fn recall(&mut self, quantifier: Term, above: &Tier) -> Result<Option<Rc<Ruling>>, Exhausted> {
        let budget = self.budget;
        let answers = &self.record(quantifier)?.answers;
        budget.spend(answers.len() as u64 / 4)?;
        Ok(answers.iter().rev().find(|answer| answer.guard.iter().all(|&part| above.solver.holds(part))).cloned())
    }

    fn pose(&mut self, quantifier: Term, above: &Tier) -> Result<Probe<'a>, Exhausted> {
        let (terms, proof, budget) = (self.terms, self.proof, self.budget);
        let mut chain = Vec::new();
        let mut variables = Vec::new();
        let mut body = quantifier;
        while let (Node::Forall(bound, inner), false) = (terms.node(body), body.is_negated()) {
            chain.push(std::mem::replace(&mut body, *inner));
            variables.extend_from_slice(bound);
        }
        variables.sort_unstable();
        variables.dedup();
        let record = self.record(quantifier)?;
        let point = OuterPoint::new(record.unknowns.iter().map(|&unknown| (unknown, above.solver.value(unknown))));
        let level = match record.level.take() {
            Some(level) => level,
            None => {
                let mut level = Tier::new(terms, proof);
                level.admit(!body, budget)?;
                level
            }
        };
        Ok(Probe { chain, variables, body, point, level, candidate: None })
    }

    /// The candidate has passed: the quantifier fails wherever its projection holds.
    fn falsified(&self, question: &mut Probe) -> Result<Ruling, Exhausted> {
        let Reasons { literals, mut steps, .. } = question.candidate.take().unwrap_or_default();
        self.budget.spend(2 * literals.len() as u64)?;
        let solver = &question.level.solver;
        let projection = project(self.terms, &literals, &question.variables, &mut |term| solver.value(term));
        let literal = !question.chain[0];
        let step = self.proof.map(|proof| {
            let bodies = question.chain[1..].iter().chain([&question.body]);
            let opened = |(&outer, &body): (&Term, &Term)| proof.add([!outer, body], Inference::Definition(outer));
            steps.extend(question.chain.iter().zip(bodies).map(opened));
            let premise = proof.entailed(implication(literal, &literals), steps);
            let instance = Instance { premise, substitution: projection.witnesses(self.terms).into() };
            proof.entailed(implication(literal, &projection.literals), [instance])
        });
        Ok(Ruling { literal, guard: projection.literals, step })
    }

    /// There is no counterexample at the point. Finds a region around it that has none either, by
    /// cutting off one branch of counterexamples after another.
    fn verified(&self, question: &mut Probe) -> Result<Ruling, Exhausted> {
        let Probe { ref chain, ref variables, body, ref point, ref mut level, .. } = *question;
        let core = |level: &Tier| -> Vec<Term> {
            level.solver.core().iter().copied().filter(|&assumption| assumption != !body).collect()
        };
        let is_one_of_few = |&equation: &Term| match self.terms.node(equation) {
            Node::Compare { form, .. } => self.terms.sort(*form).and_then(Sort::size).is_some(),
            _ => true,
        };
        let mut guard = core(level);
        if !guard.iter().all(is_one_of_few) {
            let mut assumptions: Vec<Term> =
                [!body].into_iter().chain(guard.into_iter().filter(is_one_of_few)).collect();
            while level.solver.check(&assumptions, self.budget)? {
                let branch = level.branch(self.budget)?;
                match separate(self.terms, &branch, variables, point, &level.solver, self.budget)? {
                    Some(literal) => assumptions.push(literal),
                    None => assumptions.extend(point.equations(self.terms)),
                }
            }
            guard = core(level);
        }
        let step = self.proof.map(|proof| {
            let generalize =
                |step, &quantifier| proof.add(implication(quantifier, &guard), Inference::Generalize(step));
            chain.iter().rev().fold(level.solver.refutation(), generalize)
        });
        Ok(Ruling { literal: chain[0], guard, step })
    }
}

impl Probe<'_> {
    /// Takes in the answer about the last untested quantifier of the candidate.
    fn absorb(&mut self, answer: &Ruling) {
        let Some(candidate) = &mut self.candidate else { return };
        if candidate.quantifiers.pop() == Some(answer.literal) {
            candidate.literals.extend_from_slice(&answer.guard);
            candidate.steps.extend(answer.step);
        } else {
            self.level.learn(answer.literal, &answer.guard, answer.step);
            self.candidate = None;
        }
    }
}

fn implication(conclusion: Term, premises: &[Term]) -> Vec<Term> {
    [conclusion].into_iter().chain(premises.iter().map(|&premise| !premise)).collect()
}

/// The unknowns of a formula outside its quantifiers, and its outermost quantifiers.
fn leaves(terms: &Terms, formula: Term) -> (Vec<Term>, Vec<Term>) {
    let (mut unknowns, mut quantifiers) = (Vec::new(), Vec::new());
    terms.subterms([formula], |term| {
        match terms.node(term) {
            Node::Forall(..) => quantifiers.push(term),
            Node::Variable(..) | Node::Witness { .. } => unknowns.push(term),
            Node::Apply(..) if !is_defined(terms, term) => unknowns.push(term),
            _ => return true,
        }
        false
    });
    (unknowns, quantifiers)
}
