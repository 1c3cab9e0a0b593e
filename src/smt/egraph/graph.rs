//! The nodes, their classes, and the equations that literals stand for.
//!
//! A *node* is a term. Nodes that the trail makes equal form a *class*, named by its root. A number
//! is always the root of its class. Nodes and equations may be added at any level: they are *attached*
//! to the classes as an action that backtracking undoes, after which they are attached again.

use hashbrown::HashTable;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::certificate::Proof;
use crate::logic::{Symbol, Term};
use crate::sat::Lit;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct NodeId(u32);

impl NodeId {
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct EquationId(u32);

/// The literal is true just if the sides are equal. It stands for `Terms::equal` of them.
#[derive(Clone, Copy)]
pub(crate) struct Equation {
    pub sides: [NodeId; 2],
    pub literal: Lit,
    pub(super) formula: Term,
    /// Another equation of the same proposition.
    pub(super) next: Option<EquationId>,
}

/// Two nodes that are equal by a true equation, or else as applications with equal arguments.
#[derive(Clone, Copy)]
pub(super) struct Merger {
    pub nodes: [NodeId; 2],
    pub equation: Option<EquationId>,
}

/// An edge of the proof forest, which has one tree over each class. Paths in it explain equalities.
#[derive(Clone, Copy)]
pub(super) struct ForestEdge {
    pub parent: NodeId,
    pub equation: Option<EquationId>,
    /// A congruence rests on edges with lower times only.
    pub time: u64,
}

pub(super) struct Enode {
    pub term: Term,
    pub is_number: bool,
    pub symbol: Option<Symbol>,
    pub arguments: SmallVec<[NodeId; 4]>,
    /// The members of a class form a ring.
    pub next: NodeId,
}

/// What a root knows of its class.
#[derive(Default)]
pub(super) struct ClassLists {
    pub size: u32,
    /// The applications with an argument here, one for each set of congruent ones.
    pub parents: Vec<NodeId>,
    /// The equations with a side here that had no value when they were listed.
    pub open: Vec<EquationId>,
    /// A false equation for each class that this one is known to differ from.
    pub apart: Vec<EquationId>,
}

/// Why an equation has a value, or cannot have the one it has.
#[derive(Clone, Copy)]
pub(super) enum Grounds {
    Joined,
    /// Its sides are equal to two numbers.
    Numbers,
    /// Its sides are equal to those of this false equation; if `crossed`, in the other order.
    Apart {
        by: EquationId,
        crossed: bool,
    },
}

#[derive(Clone, Copy)]
pub(super) enum Attachment {
    Application(NodeId),
    Equation(EquationId),
}

pub(super) enum Change {
    Attached(Attachment),
    /// `lengths` are those of the three lists of `kept` before.
    Merged {
        lost: NodeId,
        kept: NodeId,
        edge: [NodeId; 2],
        lengths: [u32; 3],
    },
    Parent(NodeId),
    Open(NodeId),
    Apart(NodeId),
    Signature(u64, NodeId),
    Separated([NodeId; 2]),
}

/// Where the changes of a decision level start, and how much of the trail had been read by then.
pub(super) struct Checkpoint {
    pub level: u32,
    pub changes: usize,
    pub head: usize,
}

/// Scratch space for explanations.
#[derive(Default)]
pub(super) struct Tracing {
    pub pairs: Vec<[NodeId; 2]>,
    /// By node: the last search that passed it, and the last explanation that took its edge.
    pub stamps: Vec<[u64; 2]>,
    pub stamp: u64,
    pub edges: Vec<NodeId>,
}

#[derive(Default)]
pub(crate) struct Egraph<'a> {
    pub(super) proof: Option<&'a Proof>,
    ids: FxHashMap<Term, NodeId>,
    pub(super) nodes: Vec<Enode>,
    pub(super) roots: Vec<NodeId>,
    pub(super) classes: Vec<ClassLists>,
    pub(super) forest: Vec<Option<ForestEdge>>,
    equations: Vec<Equation>,
    linked: FxHashSet<[NodeId; 2]>,
    /// By proposition, its latest equation.
    pub(super) latest: Vec<Option<EquationId>>,
    /// By proposition, for those that the e-graph has assigned.
    pub(super) grounds: Vec<Option<(EquationId, Grounds)>>,
    /// Applications under the hash of their symbol and the roots of their arguments. An entry whose
    /// roots have changed stays, unseen, until backtracking makes it right again.
    pub(super) signatures: HashTable<(u64, NodeId)>,
    /// By two roots in order, a false equation between them. Stale entries stay likewise.
    pub(super) separations: FxHashMap<[NodeId; 2], EquationId>,
    pub(super) unattached: Vec<Attachment>,
    pub(super) mergers: Vec<Merger>,
    pub(super) changes: Vec<Change>,
    pub(super) checkpoints: Vec<Checkpoint>,
    pub(super) head: usize,
    /// The number of merges so far.
    pub(super) time: u64,
    pub(super) tracing: Tracing,
    /// List entries visited and not yet charged to a budget.
    pub(super) work: u64,
}

#[inline]
pub(super) fn in_order([a, b]: [NodeId; 2]) -> [NodeId; 2] {
    [a.min(b), a.max(b)]
}

impl<'a> Egraph<'a> {
    pub fn new(proof: Option<&'a Proof>) -> Self {
        Egraph { proof, ..Egraph::default() }
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.nodes.is_empty()
    }

    /// Oldest first.
    pub fn nodes(&self) -> impl ExactSizeIterator<Item = NodeId> + use<> {
        (0..self.nodes.len() as u32).map(NodeId)
    }

    pub fn find(&self, term: Term) -> Option<NodeId> {
        self.ids.get(&term).copied()
    }

    pub fn term(&self, node: NodeId) -> Term {
        self.nodes[node.index()].term
    }

    pub fn symbol(&self, node: NodeId) -> Option<Symbol> {
        self.nodes[node.index()].symbol
    }

    pub fn arguments(&self, node: NodeId) -> &[NodeId] {
        &self.nodes[node.index()].arguments
    }

    #[inline]
    pub fn root(&self, node: NodeId) -> NodeId {
        self.roots[node.index()]
    }

    #[inline]
    pub fn is_number(&self, node: NodeId) -> bool {
        self.nodes[node.index()].is_number
    }

    pub fn equations(&self) -> &[Equation] {
        &self.equations
    }

    #[inline]
    pub(super) fn equation(&self, id: EquationId) -> Equation {
        self.equations[id.0 as usize]
    }

    pub fn add_node(&mut self, term: Term, is_number: bool) -> NodeId {
        let id = NodeId(self.nodes.len() as u32);
        self.ids.insert(term, id);
        self.nodes.push(Enode { term, is_number, symbol: None, arguments: SmallVec::new(), next: id });
        self.roots.push(id);
        self.classes.push(ClassLists { size: 1, ..ClassLists::default() });
        self.forest.push(None);
        self.tracing.stamps.push([0; 2]);
        id
    }

    /// Says what a node applies to what. This is done once.
    pub fn add_application(&mut self, node: NodeId, symbol: Symbol, arguments: SmallVec<[NodeId; 4]>) {
        self.nodes[node.index()].symbol = Some(symbol);
        self.nodes[node.index()].arguments = arguments;
        self.unattached.push(Attachment::Application(node));
    }

    /// Ties the literal of `formula`, which equates two nodes, to them. Doing so again has no effect.
    pub fn add_equation(&mut self, sides: [NodeId; 2], literal: Lit, formula: Term) {
        if !self.linked.insert(in_order(sides)) {
            return;
        }
        let proposition = literal.proposition().index();
        if self.latest.len() <= proposition {
            self.latest.resize(proposition + 1, None);
            self.grounds.resize(proposition + 1, None);
        }
        let id = EquationId(self.equations.len() as u32);
        let next = self.latest[proposition].replace(id);
        self.equations.push(Equation { sides, literal, formula, next });
        self.unattached.push(Attachment::Equation(id));
    }
}
