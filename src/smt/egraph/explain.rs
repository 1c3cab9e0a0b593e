//! Why two nodes are equal: the equations on the path between them in the proof forest, and for each
//! congruence on it those between its arguments.
//!
//! A later merge never changes the path between two nodes, so a reason can be given long after the
//! propagation, and is still made of earlier literals.

use super::graph::{Egraph, EquationId, Grounds, Merger, NodeId};
use crate::certificate::{Inference, Proof, StepId};
use crate::logic::Term;
use crate::sat::Proposition;
use crate::smt::cdcl::{Explainer, Explanation};

/// The two stamps of a node.
const PASSED: usize = 0;
const TAKEN: usize = 1;

impl Explainer for Egraph<'_> {
    fn explain(&mut self, proposition: Proposition, explanation: &mut Explanation) {
        let (id, grounds) = self.grounds[proposition.index()].expect("the e-graph has assigned it");
        self.explain_equation(id, grounds, explanation);
    }
}

impl Egraph<'_> {
    /// The clause that gives an equation the value that it has on these grounds.
    pub(super) fn explain_equation(&mut self, id: EquationId, grounds: Grounds, explanation: &mut Explanation) {
        let sides = self.equation(id).sides;
        match grounds {
            Grounds::Joined => {
                self.tracing.pairs.push(sides);
                self.trace(None, sides, Some(id), explanation);
            }
            _ => self.explain_clash(Merger { nodes: sides, equation: Some(id) }, grounds, explanation),
        }
    }

    /// The clause by which two nodes, of classes that differ, are not equal for the merger's reason.
    pub(super) fn explain_clash(&mut self, merger: Merger, grounds: Grounds, explanation: &mut Explanation) {
        let (ends, denied) = match grounds {
            Grounds::Apart { by, crossed } => {
                let [a, b] = self.equation(by).sides;
                (if crossed { [b, a] } else { [a, b] }, Some(by))
            }
            _ => (merger.nodes.map(|node| self.root(node)), None),
        };
        self.tracing.pairs.extend([[merger.nodes[0], ends[0]], [merger.nodes[1], ends[1]]]);
        self.trace(Some(merger), ends, denied, explanation);
    }

    /// Explains the queued pairs and the merger, which together make the `ends` equal. Those are two
    /// numbers, or the sides of the `conclusion`.
    fn trace(
        &mut self,
        merger: Option<Merger>,
        ends: [NodeId; 2],
        conclusion: Option<EquationId>,
        explanation: &mut Explanation,
    ) {
        self.tracing.stamp += 1;
        let explanation_stamp = self.tracing.stamp;
        self.tracing.edges.clear();
        if let Some(merger) = merger {
            self.take(merger, explanation);
        }
        while let Some(pair) = self.tracing.pairs.pop() {
            let meeting = self.meeting_point(pair);
            for mut node in pair {
                while let Some(edge) = self.forest[node.index()].filter(|_| node != meeting) {
                    let taken = &mut self.tracing.stamps[node.index()][TAKEN];
                    if std::mem::replace(taken, explanation_stamp) != explanation_stamp {
                        self.tracing.edges.push(node);
                        self.take(Merger { nodes: [node, edge.parent], equation: edge.equation }, explanation);
                    }
                    node = edge.parent;
                }
            }
        }
        self.work += 4 * self.tracing.edges.len() as u64;
        explanation.literals.extend(conclusion.map(|id| self.equation(id).literal));
        explanation.step = self.proof.map(|proof| self.step(proof, merger, ends, conclusion));
    }

    fn take(&mut self, Merger { nodes: [a, b], equation }: Merger, explanation: &mut Explanation) {
        if let Some(id) = equation {
            return explanation.literals.push(!self.equation(id).literal);
        }
        let arguments = self.nodes[a.index()].arguments.iter().zip(&self.nodes[b.index()].arguments);
        self.tracing.pairs.extend(arguments.filter(|(x, y)| x != y).map(|(&x, &y)| [x, y]));
    }

    /// The nearest common ancestor. Both climb in turn, so a short path costs little in a deep tree.
    fn meeting_point(&mut self, pair: [NodeId; 2]) -> NodeId {
        self.tracing.stamp += 1;
        let stamp = self.tracing.stamp;
        let mut climbers = pair.map(Some);
        loop {
            assert!(climbers != [None; 2], "the nodes are in one class");
            for climber in &mut climbers {
                let Some(node) = *climber else { continue };
                if std::mem::replace(&mut self.tracing.stamps[node.index()][PASSED], stamp) == stamp {
                    return node;
                }
                *climber = self.forest[node.index()].map(|edge| edge.parent);
            }
        }
    }

    /// The step for the edges that were just traced.
    fn step(&self, proof: &Proof, merger: Option<Merger>, ends: [NodeId; 2], conclusion: Option<EquationId>) -> StepId {
        let mut edges: Vec<_> =
            self.tracing.edges.iter().filter_map(|&node| Some((node, self.forest[node.index()]?))).collect();
        edges.sort_unstable_by_key(|(_, edge)| edge.time);
        let edges = edges.iter().map(|&(node, edge)| Merger { nodes: [node, edge.parent], equation: edge.equation });
        let mergers = edges.chain(merger);
        let premises = mergers.clone().filter_map(|merger| Some(!self.equation(merger.equation?).formula));
        let clause: Box<[Term]> = premises.chain(conclusion.map(|id| self.equation(id).formula)).collect();
        let pairs = mergers.map(|merger| merger.nodes).chain([ends]).map(|[a, b]| (self.term(a), self.term(b)));
        proof.add(clause, Inference::Equality(pairs.collect()))
    }
}
