//! The trace: for each predicate a chain of frames, kept as lemmas with levels.
//!
//! Invariant: no tuple in the cube of a lemma has a derivation whose height is at most the lemma's
//! level. Frame `k` is the conjunction of the lemmas of level `k` and above. A lemma stands for its images
//! under the symmetries too, so what a query shows for it holds for them.

use super::cube::{self, Fingerprint, FormalValues, LiteralCube};
use super::rule_solver::RuleSolver;
use crate::budget::{Budget, Exhausted};
use crate::horn::symmetry::Symmetries;
use crate::horn::system::{Horn, PredicateId};
use crate::logic::{Sort, Term, Terms};

/// After so many queries a solver is built anew.
const QUERIES_PER_SOLVER: u64 = 400;

/// A bound on the height of derivations.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::horn) struct Level(u32);

impl Level {
    /// Only the rules without a body.
    pub const FACTS: Level = Level(0);
    /// No bound.
    pub const INVARIANT: Level = Level(u32::MAX);

    pub fn next(self) -> Level {
        Level(self.0.saturating_add(1))
    }

    pub fn previous(self) -> Level {
        if self == Level::INVARIANT { self } else { Level(self.0.saturating_sub(1)) }
    }
}

/// The position of a rule in the system.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::horn) struct RuleId(pub usize);

pub(in crate::horn) struct Lemma {
    pub cube: LiteralCube,
    signature: Fingerprint,
    images: Vec<(LiteralCube, Fingerprint)>,
    pub level: Level,
    /// The trace's clock when the lemma got its level.
    pub time: u64,
    /// The premises that kept it from the next level, when they did.
    pub obstacle: Option<(u64, Vec<(PredicateId, FormalValues)>)>,
}

impl Lemma {
    /// The cube and its images.
    pub fn cubes(&self) -> impl Iterator<Item = &LiteralCube> {
        [&self.cube].into_iter().chain(self.images.iter().map(|image| &image.0))
    }

    fn covers(&self, terms: &Terms, cube: &[Term], signature: Fingerprint) -> bool {
        let contains =
            |own: &[Term], mark: Fingerprint| mark.may_contain(signature) && cube::contains(terms, own, cube);
        contains(&self.cube, self.signature) || self.images.iter().any(|(image, mark)| contains(image, *mark))
    }
}

/// A cube that no derivation up to `reach` meets.
pub(in crate::horn) struct Blocked {
    pub cube: LiteralCube,
    pub reach: Level,
}

/// Whether one application of a rule leads from a frame into a cube.
pub(in crate::horn) enum QueryReply {
    /// None does, even into these literals of the cube, whose negation holds up to this level.
    Blocked(LiteralCube, Level),
    /// The solver of this rule has the model.
    Open(RuleId),
}

pub(in crate::horn) struct Frames<'a> {
    pub horn: &'a Horn,
    /// By predicate. None subsumes another.
    pub lemmas: Vec<Vec<Lemma>>,
    pub solvers: Vec<RuleSolver<'a>>,
    /// By predicate, the rules with that head, those without a body first.
    definitions: Vec<Vec<RuleId>>,
    /// By predicate, its places in bodies.
    uses: Vec<Vec<(RuleId, usize)>>,
    /// By level.
    switches: Vec<Term>,
    pub symmetries: Symmetries,
    /// The number of lemmas added so far.
    pub clock: u64,
}

impl<'a> Frames<'a> {
    pub fn new(horn: &'a Horn) -> Self {
        let count = horn.predicates().count();
        let (mut definitions, mut uses) = (vec![Vec::new(); count], vec![Vec::new(); count]);
        for (index, rule) in horn.rules.iter().enumerate() {
            definitions[rule.head.predicate.index()].push(RuleId(index));
            for (place, atom) in rule.body.iter().enumerate() {
                uses[atom.predicate.index()].push((RuleId(index), place));
            }
        }
        definitions.iter_mut().for_each(|rules| rules.sort_by_key(|rule| horn.rules[rule.0].body.len()));
        let solvers = horn.rules.iter().map(|rule| RuleSolver::new(horn, rule)).collect();
        let lemmas = horn.predicates().map(|_| Vec::new()).collect();
        Frames {
            horn,
            lemmas,
            solvers,
            definitions,
            uses,
            switches: Vec::new(),
            symmetries: Symmetries::default(),
            clock: 0,
        }
    }

    /// The lemmas of one frame.
    pub fn frame(&self, predicate: PredicateId, level: Level) -> impl Iterator<Item = &Lemma> {
        self.lemmas[predicate.index()].iter().filter(move |lemma| lemma.level >= level)
    }

    /// The frame of a body atom as a formula over its arguments.
    pub fn frame_at(&mut self, rule: RuleId, place: usize, level: Level) -> Term {
        let (terms, solver) = (self.horn.terms(), &mut self.solvers[rule.0]);
        let lemmas = self.lemmas[solver.rule.body[place].predicate.index()].iter().filter(|lemma| lemma.level >= level);
        terms.and(lemmas.flat_map(Lemma::cubes).map(|cube| !terms.and(solver.body[place].apply_all(cube))))
    }

    /// For each predicate, the conjunction of its invariants.
    pub fn invariants(&self) -> Vec<Term> {
        let terms = self.horn.terms();
        let clause = |cube: &LiteralCube| !terms.and(cube.iter().copied());
        let invariant =
            |predicate| terms.and(self.frame(predicate, Level::INVARIANT).flat_map(Lemma::cubes).map(clause));
        self.horn.predicates().map(invariant).collect()
    }

    /// The highest lemma that covers the cube.
    pub fn covering(&self, predicate: PredicateId, cube: &[Term], level: Level) -> Option<&Lemma> {
        let (terms, signature) = (self.horn.terms(), Fingerprint::of(self.horn.terms(), cube));
        self.frame(predicate, level)
            .filter(|lemma| lemma.covers(terms, cube, signature))
            .max_by_key(|lemma| lemma.level)
    }

    /// Adds any formula that is known to hold up to the level.
    pub fn assume(
        &mut self,
        predicate: PredicateId,
        formula: Term,
        level: Level,
        budget: &Budget,
    ) -> Result<(), Exhausted> {
        self.add(predicate, self.horn.terms().conjuncts(!formula), level, budget)
    }

    pub fn add(
        &mut self,
        predicate: PredicateId,
        cube: LiteralCube,
        level: Level,
        budget: &Budget,
    ) -> Result<(), Exhausted> {
        let terms = self.horn.terms();
        budget.spend(2 + self.lemmas[predicate.index()].len() as u64 / 8)?;
        if self.covering(predicate, &cube, level).is_some() {
            return Ok(());
        }
        let signed = |cube: LiteralCube| {
            let signature = Fingerprint::of(terms, &cube);
            (cube, signature)
        };
        let images = self.symmetries.images(terms, &cube, budget)?.into_iter().map(signed).collect();
        let (cube, signature) = signed(cube);
        self.clock += 1;
        let lemma = Lemma { cube, signature, images, level, time: self.clock, obstacle: None };
        let switch = self.switch(level);
        for &(rule, place) in &self.uses[predicate.index()] {
            lemma.cubes().for_each(|cube| self.solvers[rule.0].exclude(place, cube, switch));
        }
        let lemmas = &mut self.lemmas[predicate.index()];
        lemmas.retain(|old| old.level > level || !lemma.covers(terms, &old.cube, old.signature));
        lemmas.push(lemma);
        Ok(())
    }

    /// Asks whether the cube meets what one rule derives from the frames below `level`. Premises of
    /// the same predicate lie outside `hypothesis`, which is sound by induction if that is in the cube.
    pub fn query(
        &mut self,
        predicate: PredicateId,
        cube: &[Term],
        hypothesis: &[Term],
        level: Level,
        budget: &Budget,
    ) -> Result<QueryReply, Exhausted> {
        let (mut core, mut reach) = (LiteralCube::new(), Level::INVARIANT);
        for position in 0..self.definitions[predicate.index()].len() {
            let rule = self.definitions[predicate.index()][position];
            let body = &self.horn.rules[rule.0].body;
            if level == Level::FACTS && !body.is_empty() {
                reach = Level::FACTS;
                break;
            }
            self.refresh(rule, budget)?;
            let mut assumptions = if body.is_empty() { Vec::new() } else { self.switches_from(level.previous()) };
            let solver = &mut self.solvers[rule.0];
            for (_, actuals) in body.iter().zip(&mut solver.body).filter(|(atom, _)| atom.predicate == predicate) {
                assumptions.push(!self.horn.terms().and(actuals.apply_all(hypothesis)));
            }
            let Some(used) = solver.refute(assumptions, cube, budget)? else { return Ok(QueryReply::Open(rule)) };
            core.extend(used);
            if let Some(lowest) = self.switches.iter().position(|switch| solver.solver.core().contains(switch)) {
                reach = reach.min(Level(lowest as u32).next());
            }
        }
        Ok(QueryReply::Blocked(cube.iter().copied().filter(|literal| core.contains(literal)).collect(), reach))
    }

    /// The assumptions that turn a frame on. The highest come first, so that cores prefer them.
    pub fn switches_from(&self, level: Level) -> Vec<Term> {
        self.switches.iter().skip(level.0 as usize).rev().copied().collect()
    }

    fn switch(&mut self, level: Level) -> Option<Term> {
        let terms = self.horn.terms();
        while level != Level::INVARIANT && self.switches.len() <= level.0 as usize {
            self.switches.push(terms.holds(terms.fresh_variable(Sort::Bool)));
        }
        self.switches.get(level.0 as usize).copied()
    }

    /// Replaces a solver that old queries and subsumed lemmas have slowed down.
    fn refresh(&mut self, rule: RuleId, budget: &Budget) -> Result<(), Exhausted> {
        let solver = &mut self.solvers[rule.0];
        if solver.queries < QUERIES_PER_SOLVER {
            return Ok(());
        }
        *solver = RuleSolver::new(self.horn, solver.rule);
        for (place, atom) in solver.rule.body.iter().enumerate() {
            for lemma in &self.lemmas[atom.predicate.index()] {
                for cube in lemma.cubes() {
                    budget.spend(cube.len() as u64)?;
                    solver.exclude(place, cube, self.switches.get(lemma.level.0 as usize).copied());
                }
            }
        }
        Ok(())
    }
}
