//! Labels for the cells of fixed features, or else a core: demands that no such labels meet.

use rustc_hash::{FxHashMap, FxHashSet};

use super::feature::Feature;
use super::sample::{PointId, Sample};
use super::tree::{DecisionTree, Labelling};
use crate::budget::{Budget, Exhausted};
use crate::logic::{Sort, Term, Terms};
use crate::smt::Solver;

/// A larger core is not made minimal.
const MINIMISED_CORE: usize = 48;

/// A cell with the label that is wanted for it.
type CellLiteral = (usize, bool);

/// Some demands, read as clauses over cells.
pub(super) struct CellClauses<'a> {
    terms: &'a Terms,
    /// By predicate.
    features: Vec<Vec<Feature>>,
    /// Each with its predicate and the answers of that predicate's features.
    cells: Vec<(usize, Vec<u32>)>,
    cell_ids: FxHashMap<(usize, Vec<u32>), usize>,
    cell_of: FxHashMap<PointId, usize>,
    /// Distinct, each with the first demand that gave it.
    clauses: Vec<(Vec<CellLiteral>, usize)>,
    known: FxHashSet<Vec<CellLiteral>>,
    solver: Solver<'a>,
}

impl<'a> CellClauses<'a> {
    pub fn new(sample: &Sample<'a>, features: Vec<Vec<Feature>>) -> CellClauses<'a> {
        let terms = &*sample.system.terms;
        CellClauses {
            terms,
            features,
            cells: Vec::new(),
            cell_ids: FxHashMap::default(),
            cell_of: FxHashMap::default(),
            clauses: Vec::new(),
            known: FxHashSet::default(),
            solver: Solver::new(terms, None),
        }
    }

    /// Propositions are numbered alike in every quotient, so that the store of terms does not grow.
    fn proposition(&self, number: usize) -> Term {
        self.terms.holds(self.terms.variable(number as u32, Sort::Bool))
    }

    fn formulas(&self, clause: &[CellLiteral]) -> Vec<Term> {
        clause.iter().map(|&(cell, label)| self.proposition(cell).negated_if(!label)).collect()
    }

    fn cell(&mut self, sample: &Sample, id: PointId) -> usize {
        *self.cell_of.entry(id).or_insert_with(|| {
            let point = sample.point(id);
            let answers = self.features[point.predicate].iter().map(|feature| feature.answer(&point.values));
            *self.cell_ids.entry((point.predicate, answers.collect())).or_insert_with_key(|cell| {
                self.cells.push(cell.clone());
                self.cells.len() - 1
            })
        })
    }

    pub fn add(&mut self, sample: &Sample, demands: &[usize], budget: &Budget) -> Result<(), Exhausted> {
        let questions = self.features.iter().map(Vec::len).max().unwrap_or(0);
        for &demand in demands {
            budget.spend(1 + questions as u64 / 16)?;
            let literals = sample.demands[demand].iter();
            let mut clause: Vec<CellLiteral> = literals.map(|&(id, label)| (self.cell(sample, id), label)).collect();
            clause.sort_unstable();
            clause.dedup();
            let is_valid = clause.windows(2).any(|pair| pair[0].0 == pair[1].0);
            if !is_valid && self.known.insert(clause.clone()) {
                self.solver.add_clause(&self.formulas(&clause), None);
                self.clauses.push((clause, demand));
            }
        }
        Ok(())
    }

    pub fn has_labels(&mut self, budget: &Budget) -> Result<bool, Exhausted> {
        self.solver.check(&[], budget)
    }

    /// After `has_labels` gave true. Only the labels that some clause needs count, and the trees are free
    /// to give the other cells whatever keeps them small.
    pub fn labelling(&self, budget: &Budget) -> Result<Labelling, Exhausted> {
        budget.spend((self.cells.len() + self.clauses.len() / 4) as u64)?;
        let labels: Vec<bool> = (0..self.cells.len()).map(|cell| self.solver.holds(self.proposition(cell))).collect();
        let mut is_needed = vec![false; labels.len()];
        for may_choose in [false, true] {
            for (clause, _) in &self.clauses {
                let met = || clause.iter().filter(|&&(cell, label)| labels[cell] == label).map(|literal| literal.0);
                if (may_choose || met().count() == 1) && !met().any(|cell| is_needed[cell]) {
                    met().take(1).for_each(|cell| is_needed[cell] = true);
                }
            }
        }
        let mut by_predicate = vec![Vec::new(); self.features.len()];
        for (cell, (predicate, answers)) in self.cells.iter().enumerate().filter(|entry| is_needed[entry.0]) {
            by_predicate[*predicate].push((&answers[..], labels[cell]));
        }
        let tree = |(own, cells): (&Vec<Feature>, _)| DecisionTree::separating(&Vec::from_iter(own), cells, budget);
        self.features.iter().zip(by_predicate).map(tree).collect::<Result<_, _>>().map(Labelling)
    }

    /// After `has_labels` gave false: few demands that no labels meet.
    pub fn core(&self, budget: &Budget) -> Result<Vec<usize>, Exhausted> {
        let mut solver = Solver::new(self.terms, None);
        let mut switches = FxHashMap::default();
        // Short clauses first, since they make small cores.
        let mut order: Vec<&(Vec<CellLiteral>, usize)> = self.clauses.iter().collect();
        order.sort_by_key(|(clause, _)| clause.len());
        let mut core = Vec::new();
        for (clause, demand) in order {
            budget.spend(1)?;
            let switch = self.proposition(self.cells.len() + core.len());
            solver.add_clause(&[self.formulas(clause), vec![!switch]].concat(), None);
            switches.insert(switch, *demand);
            core.push(switch);
        }
        solver.check(&core, budget)?;
        core = solver.core().to_vec();
        let mut kept = 0;
        while kept < core.len() && core.len() <= MINIMISED_CORE {
            let others = [&core[..kept], &core[kept + 1..]].concat();
            if solver.check(&others, budget)? {
                kept += 1;
            } else {
                core = solver.core().to_vec();
            }
        }
        Ok(core.iter().map(|switch| switches[switch]).collect())
    }

    /// The points of these demands, wherever several share a cell. Some group must be split.
    pub fn groups(&self, sample: &Sample, core: &[usize]) -> Vec<Vec<PointId>> {
        let points = core.iter().flat_map(|&demand| &sample.demands[demand]).map(|literal| literal.0);
        let mut placed: Vec<(usize, PointId)> = points.map(|id| (self.cell_of[&id], id)).collect();
        placed.sort_unstable();
        placed.dedup();
        let groups = placed.chunk_by(|a, b| a.0 == b.0).filter(|group| group.len() > 1);
        groups.map(|group| group.iter().map(|entry| entry.1).collect()).collect()
    }
}
