//! A constraint, compiled so that its conjunctive cases can be listed under what is known.
//!
//! The cases are never listed up front: once a join has fixed most variables, few remain. Each `Ite`
//! and `Floor` is one more variable, with a condition that defines it.

use std::ops::ControlFlow;

use rustc_hash::FxHashMap;

use super::{Cube, Leaves};
use crate::arith::{Atom, Rational};
use crate::budget::{Budget, Exhausted};
use crate::certificate::defining_clauses;
use crate::logic::{Node, Sort, Term, Terms};

#[derive(Clone, Copy, Debug)]
struct PartId(u32);

#[derive(Clone, Debug)]
enum GuardPart {
    Atom(Atom<u32>),
    All(Vec<PartId>),
    Any(Vec<PartId>),
}

#[derive(Clone, Debug)]
pub(crate) struct Guard {
    /// Those of the given leaves, and then those of the added variables.
    pub sorts: Vec<Sort>,
    /// What every case includes; `None` if that is contradictory.
    pub base: Option<Cube>,
    parts: Vec<GuardPart>,
    /// What has to hold beside the base.
    rest: Vec<PartId>,
}

impl Guard {
    /// The conjuncts are quantifier-free and have no predicates. The leaves become variables 0, 1, ….
    pub fn new(terms: &Terms, conjuncts: &[Term], leaves: impl IntoIterator<Item = Term>) -> Guard {
        let mut leaves = Leaves::new(leaves);
        let is_plain =
            |formula: &Term| matches!(terms.node(*formula), Node::True | Node::Compare { .. } | Node::Holds(_));
        let mut formulas = conjuncts.to_vec();
        for term in terms.subterms(conjuncts.iter().copied(), |_| true) {
            if matches!(terms.node(term), Node::Ite(..) | Node::Floor(_)) {
                formulas.extend(defining_clauses(terms, term).into_iter().map(|clause| terms.or(clause)));
            }
        }
        let (plain, compound): (Vec<Term>, Vec<Term>) = formulas.into_iter().partition(is_plain);
        let mut compiler = Compiler { parts: Vec::new(), known: FxHashMap::default() };
        for formula in terms.subterms(compound.iter().copied(), |term| terms.is_formula(term)) {
            compiler.compile(terms, &mut leaves, formula);
            compiler.compile(terms, &mut leaves, !formula);
        }
        let base = leaves.hull(terms, &plain);
        let rest = compound.iter().map(|formula| compiler.known[formula]).collect();
        Guard { sorts: leaves.sorts(terms), base, parts: compiler.parts, rest }
    }

    /// Whether the base is the whole constraint.
    pub fn is_conjunction(&self) -> bool {
        self.rest.is_empty()
    }

    /// Visits, in a fixed order, cubes whose union is the constraint within a normalised part of the
    /// base. Some may be empty.
    pub fn for_each_case<T>(
        &self,
        cube: Cube,
        budget: &Budget,
        mut visit: impl FnMut(Cube) -> Result<ControlFlow<T>, Exhausted>,
    ) -> Result<ControlFlow<T>, Exhausted> {
        if self.is_conjunction() {
            return visit(cube);
        }
        let mut branches = vec![(cube, self.rest.clone())];
        while let Some((mut cube, mut open)) = branches.pop() {
            let Some(alternatives) = self.settle(&mut cube, &mut open, budget)? else { continue };
            if alternatives.is_empty() {
                if let ControlFlow::Break(result) = visit(cube)? {
                    return Ok(ControlFlow::Break(result));
                }
                continue;
            }
            for alternative in alternatives.into_iter().rev() {
                branches.push((cube.clone(), open.iter().copied().chain([alternative]).collect()));
            }
        }
        Ok(ControlFlow::Continue(()))
    }

    /// A point of the constraint within a normalised part of the base.
    pub fn sample(&self, cube: Cube, budget: &Budget) -> Result<Option<Vec<Rational>>, Exhausted> {
        let first = |case: Cube| Ok(case.sample(budget)?.map_or(ControlFlow::Continue(()), ControlFlow::Break));
        Ok(self.for_each_case(cube, budget, first)?.break_value())
    }

    /// Adds all that is forced. Returns the alternatives of the narrowest choice, which it takes out of
    /// `open`; none if nothing is open; `None` on a contradiction.
    fn settle(
        &self,
        cube: &mut Cube,
        open: &mut Vec<PartId>,
        budget: &Budget,
    ) -> Result<Option<Vec<PartId>>, Exhausted> {
        loop {
            let (mut choices, mut forced) = (Vec::new(), false);
            while let Some(part) = open.pop() {
                budget.spend(1)?;
                match &self.parts[part.0 as usize] {
                    GuardPart::Atom(atom) if !cube.add(atom.clone()) => return Ok(None),
                    GuardPart::Atom(_) => forced = true,
                    GuardPart::All(parts) => open.extend(parts),
                    GuardPart::Any(parts) if parts.iter().any(|&p| self.decides(cube, p) == Some(true)) => {}
                    GuardPart::Any(parts) => {
                        let possible: Vec<_> =
                            parts.iter().copied().filter(|&p| self.decides(cube, p).is_none()).collect();
                        match possible[..] {
                            [] => return Ok(None),
                            [only] => open.push(only),
                            _ => choices.push((part, possible)),
                        }
                    }
                }
            }
            let narrowest = (0..choices.len()).min_by_key(|&choice| choices[choice].1.len());
            let chosen = narrowest.filter(|_| !forced).map(|choice| choices.swap_remove(choice).1);
            open.extend(choices.iter().map(|choice| choice.0));
            if chosen.is_some() || open.is_empty() {
                return Ok(Some(chosen.unwrap_or_default()));
            }
        }
    }

    /// The truth of an atom, or the falsity of a conjunction with a false atom, by the box alone.
    fn decides(&self, cube: &Cube, part: PartId) -> Option<bool> {
        let atom = |part: &PartId| match &self.parts[part.0 as usize] {
            GuardPart::Atom(atom) => cube.decides(atom),
            _ => None,
        };
        match &self.parts[part.0 as usize] {
            GuardPart::All(parts) => parts.iter().any(|part| atom(part) == Some(false)).then_some(false),
            _ => atom(&part),
        }
    }
}

struct Compiler {
    parts: Vec<GuardPart>,
    known: FxHashMap<Term, PartId>,
}

impl Compiler {
    fn add(&mut self, part: GuardPart) -> PartId {
        self.parts.push(part);
        PartId(self.parts.len() as u32 - 1)
    }

    /// Both signs of the formula's children are known.
    fn compile(&mut self, terms: &Terms, leaves: &mut Leaves, formula: Term) {
        let negated = formula.is_negated();
        let mut either = |condition: Term, then: Term, otherwise: Term| {
            let cases = [(condition, then), (!condition, otherwise)];
            GuardPart::Any(
                cases
                    .map(|(c, x)| self.add(GuardPart::All(vec![self.known[&c], self.known[&x.negated_if(negated)]])))
                    .into(),
            )
        };
        let part = match terms.node(formula) {
            Node::Xor(a, b) => either(*a, !*b, *b),
            Node::Branch(condition, then, otherwise) => either(*condition, *then, *otherwise),
            Node::And(children) if negated => {
                GuardPart::Any(children.iter().map(|&child| self.known[&!child]).collect())
            }
            Node::And(children) => GuardPart::All(children.iter().map(|child| self.known[child]).collect()),
            _ => match leaves.atom(terms, formula) {
                Some(atom) => GuardPart::Atom(atom),
                None if negated => GuardPart::Any(Vec::new()),
                None => GuardPart::All(Vec::new()),
            },
        };
        let id = self.add(part);
        self.known.insert(formula, id);
    }
}
