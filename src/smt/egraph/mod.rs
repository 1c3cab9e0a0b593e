//! The e-graph: congruence closure that follows the trail, as a theory of the propositional core.

mod close;
mod explain;
mod graph;

pub(super) use graph::Egraph;
pub(crate) use graph::NodeId;
