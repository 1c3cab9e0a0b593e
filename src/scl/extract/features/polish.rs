//! Makes a model simple to read: fewer features first, and then fewer cases and borders.
//!
//! Every change is verified, so this may stop at any moment and keep what it has.

use std::collections::BTreeMap;

use super::cells::{CellLearner, Progress};
use super::feature::{Feature, Offer};
use super::periods::stripes;
use super::sample::Sample;
use super::tree::Labelling;
use crate::budget::{Budget, Exhausted};
use crate::logic::{ClauseSystem, Definitions, Sort, Symbol, Term, Terms};
use crate::lra::{Cube, Leaves, merge};
use crate::verify::violations;

/// Each of the two stages may take as many steps as the search did, within these bounds.
const LEAST_STEPS: u64 = 60_000;
const MOST_STEPS: u64 = 250_000;
/// One attempt to do without a feature gets this part of them.
const ATTEMPTS: u64 = 4;
const MAX_VIOLATIONS: usize = 8;

fn allowance(budget: &Budget) -> u64 {
    budget.spent().clamp(LEAST_STEPS, MOST_STEPS)
}

/// Runs work that only improves a result. A limit that ends it must not cost the answer.
fn while_it_lasts(budget: &Budget, work: impl FnOnce() -> Result<(), Exhausted>) {
    let _ = budget.within(allowance(budget), work);
}

/// A short form of the model that a labelling is.
pub(in crate::scl) fn simplest(sample: &mut Sample, mut model: Labelling, budget: &Budget) -> Definitions {
    while_it_lasts(budget, || drop_features(sample, &mut model, budget));
    let (system, terms) = (sample.system, &*sample.system.terms);
    let mut definitions = model.definitions(sample);
    while_it_lasts(budget, || {
        for (&(predicate, sorts), tree) in sample.predicates.iter().zip(&model.0) {
            let cases = |label: bool| joined(terms, sorts, tree.paths(terms, &terms.formals(sorts), label), budget);
            let forms = [(false, cases(true)?), (true, cases(false)?)];
            let mut shortest = None;
            for (is_negated, cases) in forms {
                let mut editor = Editor::new(system, &mut definitions, predicate, is_negated, cases);
                if !editor.try_cases(editor.cases.clone(), budget)? {
                    continue;
                }
                let finished = editor.shorten(budget);
                let (size, formula) = (editor.size(), editor.formula());
                if shortest.is_none_or(|(least, _)| size < least) {
                    shortest = Some((size, formula));
                }
                definitions.extend(shortest.map(|(_, formula)| (predicate, formula)));
                finished?;
            }
        }
        Ok(())
    });
    definitions
}

/// A model whose definitions are unions of regions, without the regions and borders that it can spare.
pub(in crate::scl) fn shortened(system: &ClauseSystem, mut definitions: Definitions, budget: &Budget) -> Definitions {
    let terms = &*system.terms;
    while_it_lasts(budget, || {
        for (predicate, body) in definitions.clone() {
            let cases = terms.disjuncts(body).into_iter().map(|case| terms.conjuncts(case)).collect();
            Editor::new(system, &mut definitions, predicate, false, cases).shorten(budget)?;
        }
        Ok(())
    });
    definitions
}

fn used_features(model: &Labelling) -> Vec<Offer> {
    let mut used: Vec<Offer> = Vec::new();
    for (predicate, tree) in model.0.iter().enumerate() {
        for feature in tree.features() {
            if !used.iter().any(|offer| offer.predicate == predicate && offer.feature == *feature) {
                used.push(Offer { predicate, feature: feature.clone(), cost: 1 });
            }
        }
    }
    used
}

/// Looks for a model with one congruence in the place of several, and then without each feature in turn.
fn drop_features(sample: &mut Sample, model: &mut Labelling, budget: &Budget) -> Result<(), Exhausted> {
    let steps = allowance(budget) / ATTEMPTS;
    let pools = with_one_congruence(sample, model);
    let mut attempt = |model: &mut Labelling, pool: Vec<Offer>| {
        let found = budget.within(steps, || model_over(sample, pool, budget))?.flatten();
        Ok(found.map(|found| *model = found).is_some())
    };
    for pool in pools {
        if attempt(model, pool)? {
            break;
        }
    }
    for spare in used_features(model).iter().rev() {
        let mut pool = used_features(model);
        let before = pool.len();
        pool.retain(|offer| offer.predicate != spare.predicate || offer.feature != spare.feature);
        if pool.len() < before {
            attempt(model, pool)?;
        }
    }
    Ok(())
}

/// Pools in which one form stands for all the congruences of the model, if a predicate has several.
fn with_one_congruence(sample: &Sample, model: &Labelling) -> Vec<Vec<Offer>> {
    let (periodic, others): (Vec<Offer>, Vec<Offer>) =
        used_features(model).into_iter().partition(|offer| matches!(offer.feature, Feature::Residue { .. }));
    let is_mixed = periodic.windows(2).any(|pair| pair[0].predicate == pair[1].predicate)
        || periodic.iter().any(|offer| offer.feature != periodic[0].feature);
    let stripe = |offer: &Offer| match &offer.feature {
        Feature::Residue { form, modulus } => Some((*modulus, form.content().recip())),
        _ => None,
    };
    let Some((period, unit)) = periodic.iter().filter_map(stripe).max().filter(|_| is_mixed) else { return Vec::new() };
    let mut pools: Vec<Vec<Offer>> = Vec::new();
    for offer in stripes(sample, &unit, period) {
        match pools.iter_mut().find(|pool| pool[0].feature == offer.feature) {
            Some(pool) => pool.push(offer),
            None => pools.push(vec![offer]),
        }
    }
    pools.into_iter().map(|pool| [pool, others.clone()].concat()).collect()
}

/// `None` if there is no model over these features.
fn model_over(sample: &mut Sample, pool: Vec<Offer>, budget: &Budget) -> Result<Option<Labelling>, Exhausted> {
    let mut learner = CellLearner::new(sample, pool);
    loop {
        match learner.step(sample, budget)? {
            Progress::PoolUsedUp => return Ok(None),
            Progress::Busy | Progress::Split(_) => {}
            Progress::Labelled(labelling) => {
                let violated = violations(sample.system, &labelling.definitions(sample), MAX_VIOLATIONS, budget)?;
                if violated.is_empty() {
                    return Ok(Some(labelling));
                }
                violated.iter().for_each(|instance| sample.add(instance));
            }
        }
    }
}

/// The same union with the comparisons of each path reduced to the tightest, and neighbours merged.
fn joined(terms: &Terms, sorts: &[Sort], paths: Vec<Vec<Term>>, budget: &Budget) -> Result<Vec<Vec<Term>>, Exhausted> {
    let formals = terms.formals(sorts);
    let mut by_rest: BTreeMap<Vec<Term>, Vec<Cube>> = BTreeMap::new();
    for path in paths {
        budget.spend(path.len() as u64)?;
        let mut cube = Cube::of_sorts(sorts);
        let mut rest = Vec::new();
        let mut is_inhabited = true;
        for literal in path {
            let mut leaves = Leaves::new(formals.iter().copied());
            match leaves.atom(terms, literal).filter(|_| leaves.terms().len() == formals.len()) {
                Some(atom) => is_inhabited = is_inhabited && cube.add(atom),
                None => rest.push(literal),
            }
        }
        rest.sort_unstable();
        if is_inhabited && cube.simplify(budget)? {
            by_rest.entry(rest).or_default().push(cube);
        }
    }
    let mut cases = Vec::new();
    for (rest, cubes) in by_rest {
        let merged = merge(cubes, sorts, budget)?;
        cases.extend(merged.iter().map(|cube| [cube.conjuncts(terms, &formals), rest.clone()].concat()));
    }
    Ok(cases)
}

/// One definition of a model, as a union of cases or as the complement of one.
struct Editor<'a> {
    /// The clauses that mention the predicate.
    clauses: ClauseSystem,
    definitions: &'a mut Definitions,
    predicate: Symbol,
    is_negated: bool,
    cases: Vec<Vec<Term>>,
}

impl<'a> Editor<'a> {
    fn new(
        system: &ClauseSystem,
        definitions: &'a mut Definitions,
        predicate: Symbol,
        is_negated: bool,
        cases: Vec<Vec<Term>>,
    ) -> Editor<'a> {
        let users = system.clauses.iter().filter(|clause| clause.literals.iter().any(|l| l.predicate == predicate));
        Editor { clauses: system.with_clauses(users.cloned().collect()), definitions, predicate, is_negated, cases }
    }

    fn size(&self) -> usize {
        self.cases.iter().map(Vec::len).sum()
    }

    fn formula(&self) -> Term {
        self.formula_of(&self.cases)
    }

    fn formula_of(&self, cases: &[Vec<Term>]) -> Term {
        let terms = &*self.clauses.terms;
        terms.or(cases.iter().map(|case| terms.and(case.iter().copied()))).negated_if(self.is_negated)
    }

    /// Takes other cases if they give a model, and says whether they do.
    fn try_cases(&mut self, cases: Vec<Vec<Term>>, budget: &Budget) -> Result<bool, Exhausted> {
        let mut changed = self.definitions.clone();
        changed.insert(self.predicate, self.formula_of(&cases));
        let is_model = violations(&self.clauses, &changed, 1, budget)?.is_empty();
        if is_model {
            *self.definitions = changed;
            self.cases = cases;
        }
        Ok(is_model)
    }

    fn drop_cases(&mut self, budget: &Budget) -> Result<(), Exhausted> {
        for case in (0..self.cases.len()).rev() {
            let mut fewer = self.cases.clone();
            fewer.remove(case);
            self.try_cases(fewer, budget)?;
        }
        Ok(())
    }

    fn shorten(&mut self, budget: &Budget) -> Result<(), Exhausted> {
        self.drop_cases(budget)?;
        let before = self.size();
        for case in 0..self.cases.len() {
            for border in (0..self.cases[case].len()).rev() {
                let mut wider = self.cases.clone();
                wider[case].remove(border);
                self.try_cases(wider, budget)?;
            }
        }
        if self.size() < before { self.drop_cases(budget) } else { Ok(()) }
    }
}
