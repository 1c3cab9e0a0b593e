//! Linear arithmetic as the theory of the propositional core.
//!
//! Each inequality is a rung on the ladder of its form: the literal `form ≤ limit`, whose negation is
//! the next lower bound. A literal settles the rungs beyond it, which stands in for bound axioms
//! without any clause. Invariant: the tableau holds the bounds of the heeded literals
//! among the first `head` literals of the trail.
//!
//! While all forms are differences, a graph may hold those bounds in its place. The tableau then gets
//! them only once the assignment is complete, with the graph's solution to start from.

use rustc_hash::FxHashMap;

use super::cdcl::{Antecedent, BooleanTrail};
use super::difference::DifferenceGraph;
use crate::arith::{Delta, Linear, Rational};
use crate::budget::{Budget, Exhausted};
use crate::logic::{Comparison, Term};
use crate::lra::simplex::{BoundSide, Implication, Tableau, Variable};
use crate::sat::{Lit, Proposition};

/// How many forms an implied literal is worth examining.
const FORMS_PER_IMPLICATION: usize = 8;
const DEBT_LIMIT: usize = 1000;
/// With fewer variables and forms than this the graph gains nothing.
const GRAPH_THRESHOLD: usize = 64;
/// About this many edges make a step of the budget.
const EDGES_PER_STEP: u64 = 128;

/// When the simplex is consulted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Laziness {
    /// Before every decision, which it also guides.
    #[default]
    Less,
    /// Only on complete assignments.
    Full,
}

struct Rung {
    /// Says that the form is at most `upper`; its negation, that it is at least `lower`.
    literal: Lit,
    upper: Delta,
    lower: Delta,
}

struct Ladder {
    form: Term,
    rungs: Vec<Rung>,
    /// That the rungs ascend.
    sorted: bool,
}

impl Ladder {
    /// The strongest literal whose negation contradicts an implied bound.
    fn tightest(&self, Implication { side, limit, .. }: &Implication) -> Option<Lit> {
        // The multiple of δ in an implied bound says only whether it is strict.
        let limit = Delta::new(limit.real.clone(), limit.infinitesimal.cmp(&Rational::ZERO) as i64);
        let rungs = &self.rungs;
        Some(match side {
            BoundSide::Upper => rungs.get(rungs.partition_point(|rung| rung.lower <= limit))?.literal,
            BoundSide::Lower => !rungs[..rungs.partition_point(|rung| rung.upper < limit)].last()?.literal,
        })
    }
}

#[derive(Clone, Copy)]
struct RungId {
    variable: Variable,
    rung: u32,
}

#[derive(Default)]
pub(super) struct Arithmetic {
    pub tableau: Tableau,
    pub laziness: Laziness,
    variables: FxHashMap<Term, Variable>,
    /// By variable.
    ladders: Vec<Ladder>,
    /// By proposition, for the inequalities.
    places: Vec<Option<RungId>>,
    head: usize,
    /// For each bound in the tableau, the position of its literal on the trail.
    positions: Vec<usize>,
    implications: Vec<Implication>,
    /// The forms that bound propagation has examined without gain. It pauses while there are too many.
    debt: usize,
    graph: Option<Box<DifferenceGraph>>,
    /// A form or a bound is beyond difference logic.
    outgrew_graph: bool,
}

impl Arithmetic {
    /// The variable of a leaf or a form.
    pub fn variable(&self, term: Term) -> Option<Variable> {
        self.variables.get(&term).copied()
    }

    pub fn term(&self, variable: Variable) -> Term {
        self.ladders[variable.index()].form
    }

    pub fn add_leaf(&mut self, leaf: Term, integral: bool) -> Variable {
        let variable = self.tableau.add_variable(integral);
        self.register(leaf, variable)
    }

    pub fn add_form(&mut self, form: Term, sum: &Linear<Variable>) -> Variable {
        let variable = self.tableau.add_slack(sum);
        self.register(form, variable)
    }

    fn register(&mut self, form: Term, variable: Variable) -> Variable {
        self.variables.insert(form, variable);
        self.ladders.push(Ladder { form, rungs: Vec::new(), sorted: true });
        if let Some(graph) = &mut self.graph
            && graph.add_variable(self.tableau.monomials(variable), self.tableau.is_integral(variable)).is_none()
        {
            self.drop_graph();
        }
        variable
    }

    /// Gives a new proposition the meaning `variable ⋈ bound`, for an inequality in normal form.
    pub fn add_inequality(
        &mut self,
        proposition: Proposition,
        variable: Variable,
        comparison: Comparison,
        bound: &Rational,
    ) {
        let at_most = comparison == Comparison::AtMost;
        let upper = Delta::new(bound.clone(), if at_most { 0 } else { -1 });
        let lower = match self.tableau.is_integral(variable) {
            true => Delta::new(bound + Rational::ONE, 0),
            false => Delta::new(bound.clone(), i64::from(at_most)),
        };
        if let Some(graph) = &mut self.graph
            && graph.add_literal(proposition.literal(at_most), variable, &upper, &lower).is_none()
        {
            self.drop_graph();
        }
        let ladder = &mut self.ladders[variable.index()];
        ladder.sorted &= ladder.rungs.last().is_none_or(|last| last.upper < upper);
        self.places.resize(proposition.index(), None);
        self.places.push(Some(RungId { variable, rung: ladder.rungs.len() as u32 }));
        // Most forms have one or two rungs, and a vector would begin with room for four.
        ladder.rungs.reserve_exact(usize::from(ladder.rungs.len() < 2));
        ladder.rungs.push(Rung { literal: proposition.literal(at_most), upper, lower });
    }

    /// Changes over to the graph, if there are many forms and all are differences.
    pub fn consider_graph(&mut self) {
        let is_open = self.graph.is_none() && !self.outgrew_graph && self.laziness == Laziness::Less;
        if is_open && self.ladders.len() >= GRAPH_THRESHOLD {
            self.graph = self.build_graph().map(Box::new);
            self.outgrew_graph = self.graph.is_none();
            if self.graph.is_some() {
                self.read_trail_again();
            }
        }
    }

    fn build_graph(&self) -> Option<DifferenceGraph> {
        let variables = || self.ladders.iter().map(|ladder| (self.variables[&ladder.form], ladder));
        let mut graph = DifferenceGraph::new(self.tableau.is_integral(variables().next()?.0));
        for (variable, ladder) in variables() {
            graph.add_variable(self.tableau.monomials(variable), self.tableau.is_integral(variable))?;
            for rung in &ladder.rungs {
                graph.add_literal(rung.literal, variable, &rung.upper, &rung.lower)?;
            }
        }
        Some(graph)
    }

    fn drop_graph(&mut self) {
        self.graph = None;
        self.outgrew_graph = true;
        self.read_trail_again();
    }

    fn read_trail_again(&mut self) {
        self.head = 0;
        self.positions.clear();
        self.tableau.undo(0);
    }

    /// Gives the tableau the graph's solution, and over the reals its bounds. False if two of those clash.
    fn hand_over(&mut self, graph: &DifferenceGraph) -> bool {
        self.tableau.undo(0);
        self.tableau.adopt(|unknown| graph.value(unknown));
        // Only the choice of δ needs the bounds.
        graph.is_integral()
            || graph.active().iter().all(|&literal| {
                let RungId { variable, rung } = self.place(literal.proposition()).expect("an inequality");
                let rung = &self.ladders[variable.index()].rungs[rung as usize];
                let limit = if rung.literal == literal { &rung.upper } else { &rung.lower };
                self.tableau.assert(variable, BoundSide::upper_if(rung.literal == literal), limit.clone(), literal.0)
            })
    }

    pub fn is_inequality(&self, literal: Lit) -> bool {
        self.place(literal.proposition()).is_some()
    }

    #[inline]
    fn place(&self, proposition: Proposition) -> Option<RungId> {
        *self.places.get(proposition.index())?
    }

    #[inline]
    fn sort(&mut self, variable: Variable) {
        let ladder = &mut self.ladders[variable.index()];
        if !ladder.sorted {
            ladder.sorted = true;
            ladder.rungs.sort_by(|a, b| a.upper.cmp(&b.upper));
            for (rung, Rung { literal, .. }) in (0..).zip(&ladder.rungs) {
                self.places[literal.proposition().index()] = Some(RungId { variable, rung });
            }
        }
    }

    /// Takes in the literal at `head`.
    #[inline]
    fn accept(&mut self, literal: Lit, trail: &mut BooleanTrail) -> Option<Antecedent> {
        self.sort(self.place(literal.proposition())?.variable);
        let RungId { variable, rung } = self.place(literal.proposition())?;
        let (below, rest) = self.ladders[variable.index()].rungs.split_at(rung as usize);
        let (rung, above) = rest.split_first()?;
        let side = BoundSide::upper_if(rung.literal == literal);
        let mut needed = trail.is_heeded(literal);
        if let Antecedent::Bound(tighter) = *trail.reason(literal) {
            needed &= !trail.is_heeded(!tighter);
        } else {
            let conflict = match side {
                BoundSide::Upper => imply_weaker(literal, above.iter().map(|rung| rung.literal), trail),
                BoundSide::Lower => imply_weaker(literal, below.iter().rev().map(|rung| !rung.literal), trail),
            };
            if conflict.is_some() {
                return conflict;
            }
        }
        if needed && let Some(graph) = &mut self.graph {
            if graph.implies(literal) {
                return None;
            }
            if let Err(cycle) = graph.insert(literal) {
                return Some(trail.lemma(cycle.into_iter().map(|edge| (!edge, Rational::ONE))));
            }
            self.positions.push(self.head);
            graph.propagate(trail);
        } else if needed {
            let limit = if side == BoundSide::Upper { &rung.upper } else { &rung.lower };
            if !self.tableau.assert(variable, side, limit.clone(), literal.0) {
                return Some(self.conflict(trail));
            }
            self.positions.resize(self.tableau.mark(), self.head);
        }
        None
    }

    /// Assigns the tightest rungs that the new bounds imply through the forms.
    fn propagate_bounds(&mut self, trail: &mut BooleanTrail) -> Option<Antecedent> {
        if self.debt > DEBT_LIMIT {
            self.debt -= 1;
            self.tableau.pass_over_bounds();
            return None;
        }
        let Arithmetic { tableau, ladders, places, implications, .. } = self;
        let wanted = |tableau: &Tableau, variable: Variable, side| {
            let rungs = &ladders[variable.index()].rungs;
            let taken = tableau.bound(variable, side).and_then(|bound| places[Lit(bound.tag).proposition().index()]);
            let next = match side {
                BoundSide::Upper => rungs[..taken.map_or(rungs.len(), |place| place.rung as usize)].last(),
                BoundSide::Lower => rungs.get(taken.map_or(0, |place| place.rung as usize + 1)),
            };
            next.is_some_and(|rung| !trail.is_assigned(rung.literal))
        };
        implications.clear();
        self.debt += tableau.imply(wanted, implications);
        for position in 0..self.implications.len() {
            self.sort(self.implications[position].variable);
            let implication = &self.implications[position];
            let Some(literal) = self.ladders[implication.variable.index()].tightest(implication) else { continue };
            if trail.is_true(literal) || !trail.is_heeded(literal) {
                continue;
            }
            self.debt = self.debt.saturating_sub(FORMS_PER_IMPLICATION);
            let premises = self.tableau.premises(implication).map(|premise| (!Lit(premise.tag), premise.factor));
            let reason = trail.lemma(premises.chain([(literal, Rational::ONE)]));
            if trail.is_true(!literal) {
                return Some(reason);
            }
            trail.assign(literal, reason);
        }
        None
    }

    fn conflict(&self, trail: &mut BooleanTrail) -> Antecedent {
        trail.lemma(self.tableau.conflict().iter().map(|premise| (!Lit(premise.tag), premise.factor.clone())))
    }
}

/// Assigns ever weaker bounds up to the first that is true, which has seen to the rest.
#[inline]
fn imply_weaker(literal: Lit, weaker: impl Iterator<Item = Lit>, trail: &mut BooleanTrail) -> Option<Antecedent> {
    for implied in weaker {
        if trail.is_true(implied) {
            break;
        } else if trail.is_true(!implied) {
            return Some(trail.lemma([(!literal, Rational::ONE), (implied, Rational::ONE)]));
        }
        trail.assign(implied, Antecedent::Bound(!literal));
    }
    None
}

impl Arithmetic {
    /// As `Theory::propagate`.
    pub fn propagate(
        &mut self,
        trail: &mut BooleanTrail,
        complete: bool,
        budget: &Budget,
    ) -> Result<Option<Antecedent>, Exhausted> {
        let low_water = trail.take_low_water();
        if low_water < self.head {
            self.head = low_water;
            self.positions.truncate(self.positions.partition_point(|&position| position < low_water));
            match &mut self.graph {
                Some(graph) => graph.truncate(self.positions.len()),
                None => self.tableau.undo(self.positions.len()),
            }
        }
        if trail.level() == 0 && self.graph.as_mut().is_some_and(|graph| graph.consider_distances()) {
            self.read_trail_again();
        }
        let length = trail.literals().len();
        while let Some(&literal) = trail.literals().get(self.head) {
            if let Some(conflict) = self.accept(literal, trail) {
                return Ok(Some(conflict));
            }
            self.head += 1;
            if self.graph.as_ref().is_some_and(|graph| graph.is_strained) {
                self.drop_graph();
            }
        }
        if let Some(graph) = &mut self.graph {
            budget.spend(graph.work / EDGES_PER_STEP)?;
            graph.work %= EDGES_PER_STEP;
            if !complete {
                return Ok(None);
            }
            let graph = self.graph.take().expect("it is there");
            let is_consistent = self.hand_over(&graph);
            self.graph = Some(graph);
            return Ok((!(is_consistent && self.tableau.repair(budget)?)).then(|| self.conflict(trail)));
        }
        // Clauses are cheaper than pivots, so they see the implied literals first.
        if trail.literals().len() > length || (self.laziness == Laziness::Full && !complete) {
            return Ok(None);
        }
        if self.laziness == Laziness::Less {
            let conflict = self.propagate_bounds(trail);
            if conflict.is_some() || trail.literals().len() > length {
                return Ok(conflict);
            }
        }
        Ok((!self.tableau.repair(budget)?).then(|| self.conflict(trail)))
    }

    pub fn phase(&self, proposition: Proposition) -> Option<Lit> {
        let RungId { variable, rung } = self.place(proposition).filter(|_| self.laziness == Laziness::Less)?;
        let rung = &self.ladders[variable.index()].rungs[rung as usize];
        let is_violated = match &self.graph {
            // Where every implied bound is propagated, both signs are open, and the last one does better.
            Some(graph) if graph.has_distances() => return None,
            Some(graph) => !graph.satisfies(rung.literal),
            None => *self.tableau.value(variable) > rung.upper,
        };
        Some(rung.literal.negated_if(is_violated))
    }
}
