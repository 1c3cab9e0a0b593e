//! Congruence closure with explanations, over the equations that the bounds in force spell out.
//!
//! Terms are purified by treating each application as a leaf of arithmetic and each argument as a
//! node here. When the closure joins two applications that arithmetic has given different values,
//! the congruences that explain it become lemmas; the chains of equations between them are left to
//! arithmetic. Invariant: the links form one tree over each class, and each link holds by itself or
//! by the links that are older.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::encode::Encoder;
use crate::arith::{Linear, Rational};
use crate::logic::{Node, Sort, Symbol, Term};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct NodeId(u32);

#[derive(Clone, Copy)]
struct Application {
    term: Term,
    node: NodeId,
}

/// Why two nodes are equal: as two applications with equal arguments, by position, or else by arithmetic.
type Cause = Option<(usize, usize)>;

struct Member {
    class: NodeId,
    /// Towards the root of the class's tree.
    link: Option<(NodeId, Cause)>,
    /// For the representative, the nodes of its class.
    members: SmallVec<[NodeId; 2]>,
    /// For the representative, the positions of the applications with an argument in its class.
    parents: SmallVec<[usize; 2]>,
    /// An explanation has passed the link.
    explained: bool,
}

#[derive(Default)]
pub(super) struct Closure {
    ids: FxHashMap<Linear<Term>, NodeId>,
    nodes: Vec<Member>,
    applications: Vec<(Application, Symbol, SmallVec<[NodeId; 4]>)>,
    /// An application for each symbol and classes of arguments.
    signatures: FxHashMap<(Symbol, SmallVec<[NodeId; 4]>), usize>,
    pending: Vec<(NodeId, NodeId, Cause)>,
}

impl Closure {
    /// Closes the equations of the encoder's present solution, in which applications and their
    /// arguments have these values.
    pub fn new(encoder: &Encoder, value: impl Fn(Term) -> Rational) -> Closure {
        let terms = encoder.terms;
        let mut closure = Closure::default();
        for (position, &term) in encoder.applications.iter().enumerate() {
            let Node::Apply(symbol, arguments) = terms.node(term) else { unreachable!("an application") };
            let pure = |&argument: &Term| match terms.sort(argument) {
                Some(Sort::Bool) => Linear::constant(value(argument)),
                _ => encoder.without_solved(&terms.linear(argument)),
            };
            let arguments: SmallVec<[NodeId; 4]> =
                arguments.iter().map(|argument| closure.node(pure(argument))).collect();
            arguments.iter().for_each(|&argument| closure.member(argument).parents.push(position));
            let node = closure.node(Linear::variable(term));
            closure.applications.push((Application { term, node }, *symbol, arguments));
            closure.sign(position);
        }
        for (variable, constant) in encoder.arithmetic.tableau.equations() {
            let mut equation = terms.linear(encoder.arithmetic.term(variable));
            equation.constant = -constant;
            for leaf in equation.variables().filter(|_| equation.monomials().len() <= 2) {
                let sides = [Linear::variable(leaf), equation.solved_for(leaf).expect("it occurs")];
                let [a, b] = sides.map(|side| closure.node(side));
                closure.pending.push((a, b, None));
            }
        }
        while let Some((a, b, cause)) = closure.pending.pop() {
            closure.merge(a, b, cause);
        }
        closure
    }

    fn node(&mut self, term: Linear<Term>) -> NodeId {
        *self.ids.entry(term).or_insert_with(|| {
            let id = NodeId(self.nodes.len() as u32);
            let members = [id][..].into();
            self.nodes.push(Member { class: id, link: None, members, parents: SmallVec::new(), explained: false });
            id
        })
    }

    fn member(&mut self, id: NodeId) -> &mut Member {
        &mut self.nodes[id.0 as usize]
    }

    fn class(&self, id: NodeId) -> NodeId {
        self.nodes[id.0 as usize].class
    }

    /// Files an application under the classes of its arguments, where it may meet a congruent one.
    fn sign(&mut self, position: usize) {
        let (application, symbol, arguments) = &self.applications[position];
        let classes = arguments.iter().map(|&argument| self.class(argument)).collect();
        let twin = *self.signatures.entry((*symbol, classes)).or_insert(position);
        if twin != position {
            self.pending.push((application.node, self.applications[twin].0.node, Some((twin, position))));
        }
    }

    fn merge(&mut self, mut a: NodeId, mut b: NodeId, cause: Cause) {
        let size = |id: NodeId| self.nodes[self.class(id).0 as usize].members.len();
        if self.class(a) == self.class(b) {
            return;
        } else if size(a) > size(b) {
            (a, b) = (b, a);
        }
        // Turn the smaller tree so that `a` is its root, and hang it on `b`.
        let (mut current, mut link) = (a, (b, cause));
        while let Some((next, cause)) = self.member(current).link.replace(link) {
            (current, link) = (next, (current, cause));
        }
        let (lost, kept) = (self.class(a), self.class(b));
        let (members, parents) =
            (std::mem::take(&mut self.member(lost).members), std::mem::take(&mut self.member(lost).parents));
        members.iter().for_each(|&member| self.member(member).class = kept);
        parents.iter().for_each(|&parent| self.sign(parent));
        self.member(kept).members.extend(members);
        self.member(kept).parents.extend(parents);
    }

    /// The congruences that explain why applications with different values are equal.
    pub fn violations(mut self, value: impl Fn(Term) -> Rational) -> Vec<(Term, Term)> {
        let links = self.nodes.iter().zip(0..).filter_map(|(member, id)| Some((NodeId(id), member.link?)));
        let differ = |(a, b): (usize, usize)| value(self.applications[a].0.term) != value(self.applications[b].0.term);
        let mut open: Vec<_> =
            links.filter(|(_, link)| link.1.is_some_and(differ)).map(|(id, link)| (id, link.0)).collect();
        let mut congruences = Vec::new();
        while let Some((a, b)) = open.pop() {
            for id in self.path(a, b) {
                let member = self.member(id);
                if let (false, Some((_, Some((a, b))))) = (std::mem::replace(&mut member.explained, true), member.link)
                {
                    let ((a, _, left), (b, _, right)) = (&self.applications[a], &self.applications[b]);
                    congruences.push((a.term, b.term));
                    open.extend(left.iter().copied().zip(right.iter().copied()));
                }
            }
        }
        congruences
    }

    /// The nodes whose links lead from two equal nodes to where they meet.
    fn path(&self, a: NodeId, b: NodeId) -> Vec<NodeId> {
        let ascend = |start| std::iter::successors(Some(start), |id: &NodeId| Some(self.nodes[id.0 as usize].link?.0));
        let (mut left, mut right): (Vec<_>, Vec<_>) = (ascend(a).collect(), ascend(b).collect());
        while left.pop_if(|last| right.last() == Some(last)).is_some() {
            right.pop();
        }
        left.append(&mut right);
        left
    }
}
