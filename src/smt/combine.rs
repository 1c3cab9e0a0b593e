//! Combining the theories by the equalities that a solution suggests.
//!
//! The e-graph and arithmetic each accept the trail. This is a model if they also agree: a class has
//! one value, a false equation has sides of different values, the arrays exist, and each function has
//! one value at each point. Where that fails, an equation or an axiom is added that excludes the
//! solution. There are finitely many of those.

use rustc_hash::FxHashSet;

use super::arrays::{Repairs, StoreGraph};
use super::egraph::NodeId;
use super::encode::Encoder;
use super::model::Valuation;
use crate::budget::{Budget, Exhausted};
use crate::logic::{ArrayOperation, Sort, Term};

/// About this many nodes and equations make a step of the budget.
const NODES_PER_STEP: usize = 8;

#[derive(Default)]
pub(super) struct Combination {
    /// The applications whose array axiom has been added.
    instantiated: FxHashSet<Term>,
}

impl Combination {
    /// The model, if the solution is one. Otherwise search will leave it.
    pub fn settle(&mut self, encoder: &mut Encoder, budget: &Budget) -> Result<Option<Valuation>, Exhausted> {
        if encoder.egraph.is_empty() {
            return Ok(Some(Valuation::default()));
        }
        budget.spend(((encoder.egraph.nodes().len() + encoder.egraph.equations().len()) / NODES_PER_STEP) as u64)?;
        let (mut model, disagreements) = Valuation::read(encoder);
        if !disagreements.is_empty() {
            disagreements
                .into_iter()
                .for_each(|pair| encoder.share_equation(pair.map(|node| encoder.egraph.term(node))));
            return Ok(None);
        }
        let mut repairs = Repairs::default();
        if !encoder.array_terms.is_empty() || encoder.egraph.nodes().any(|node| is_array(encoder, node)) {
            let mut stores = StoreGraph::new(encoder);
            repairs = stores.check(encoder, &model, budget)?;
            repairs.axioms.retain(|axiom| !self.instantiated.contains(axiom));
            if repairs.is_empty() {
                stores.assign(encoder, &mut model, budget)?;
            }
        }
        if repairs.is_empty() {
            repairs.splits = unsettled_arguments(encoder, &model.tabulate(encoder));
        }
        let mut is_model = true;
        for position in 0..encoder.egraph.equations().len() {
            let equation = encoder.egraph.equations()[position];
            let trail = encoder.sat.trail();
            let [a, b] = equation.sides.map(|side| model.of(encoder, side));
            if !(trail.is_true(!equation.literal) && trail.is_heeded(!equation.literal) && a.is_some() && a == b) {
                continue;
            }
            is_model = false;
            let sides = equation.sides.map(|side| encoder.egraph.term(side));
            match encoder.terms.sort(sides[0]).and_then(|sort| encoder.terms.as_array(sort)) {
                Some(array) => {
                    repairs.axioms.push(encoder.terms.apply(array.symbol(ArrayOperation::Difference), sides))
                }
                None => encoder.bridge(equation.literal.proposition()),
            }
        }
        is_model &= repairs.is_empty();
        for axiom in repairs.axioms.into_iter().filter(|&axiom| self.instantiated.insert(axiom)) {
            encoder.add_array_axiom(axiom);
        }
        for pair in repairs.splits {
            encoder.split_on_equation(pair.map(|node| encoder.egraph.term(node)));
        }
        Ok(is_model.then_some(model))
    }
}

fn is_array(encoder: &Encoder, node: NodeId) -> bool {
    encoder.terms.sort(encoder.egraph.term(node)).is_some_and(Sort::is_array)
}

/// The arguments of clashing applications that are equal in value, but not in the e-graph.
fn unsettled_arguments(encoder: &Encoder, clashes: &[[NodeId; 2]]) -> Vec<[NodeId; 2]> {
    let egraph = &encoder.egraph;
    let pairs = clashes.iter().flat_map(|&[a, b]| egraph.arguments(a).iter().zip(egraph.arguments(b)));
    pairs.filter(|&(&x, &y)| egraph.root(x) != egraph.root(y)).map(|(&x, &y)| [x, y]).collect()
}
