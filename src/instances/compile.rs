//! Compiles a schema: its literals, the plans that find its instances, and the ground terms that it needs.

use std::cell::OnceCell;

use super::code::{Code, Compiled, JoinPlan, Op, OpId, Signed, Slot, Slots};
use super::plan;
use super::structure::Kind;
use crate::arith::Rational;
use crate::clausify::Schema;
use crate::logic::{Comparison, Node, Sort, Symbol, Term, Terms};

/// Evaluation recurses over the nesting of a formula and over its variables, and at most so deep.
const MAX_DEPTH: usize = 600;

pub(super) struct Query {
    /// Those of the schema's variables, in their order.
    pub slots: Slots,
    /// By variable.
    pub kinds: Vec<Option<Kind>>,
    pub literals: Vec<Signed>,
    pub complete: JoinPlan,
    /// `None` if the schema has a quantifier.
    pub defined: Option<JoinPlan>,
    pub patterns: Vec<JoinPlan>,
    /// The predicates whose new atoms can make an instance false.
    pub conditions: Vec<Condition>,
    /// Its one positive literal with a predicate, if it has just one.
    pub conclusion: Option<OpId>,
    /// For `¬P ∨ Q` where Q has all variables: the plan that starts from atoms of Q.
    pub backward: Option<JoinPlan>,
    /// Whether an instance can have terms that are new.
    pub is_generative: bool,
    /// Whether it has an Int or Real variable or argument, so that a finite structure does not settle it.
    pub is_arithmetic: bool,
}

/// An occurrence of a predicate.
pub(super) struct Condition {
    pub predicate: Symbol,
    /// The atom, if its negation is a literal of the schema.
    premise: Option<OpId>,
    plan: OnceCell<JoinPlan>,
}

impl Condition {
    /// For a premise, the plan that starts from its atoms.
    pub fn plan(&self, code: &Code, terms: &Terms, slots: &[Slot], literals: &[Term]) -> Option<&JoinPlan> {
        self.premise.map(|premise| self.plan.get_or_init(|| plan::defined(code, terms, slots, literals, Some(premise))))
    }
}

fn is_numeric(terms: &Terms, term: Term) -> bool {
    matches!(terms.sort(term), Some(Sort::Int | Sort::Real))
}

/// `None` if the schema is too deep.
pub(super) fn query(code: &mut Code, terms: &Terms, schema: &Schema) -> Option<Query> {
    let literals = &schema.literals[..];
    for term in terms.subterms(literals.iter().copied(), |term| !code.ids.contains_key(&term)) {
        add(code, terms, term)?;
    }
    if schema.variables.len() > MAX_DEPTH {
        return None;
    }
    let slots: Slots = schema.variables.iter().filter_map(|&variable| code.slot(variable)).collect();
    let parts = terms.subterms(literals.iter().copied(), |_| true);
    let has_quantifier = literals.iter().any(|&literal| terms.has_quantifier(literal));
    let arguments = |&term: &Term| if let Node::Apply(_, arguments) = terms.node(term) { &arguments[..] } else { &[] };
    let has_number_argument = |term: &Term| match terms.node(*term) {
        Node::Apply(symbol, _) => terms.symbol(*symbol).arguments.iter().any(|s| matches!(s, Sort::Int | Sort::Real)),
        Node::Variable(..) => is_numeric(terms, *term),
        _ => false,
    };
    let is_compound = |&term: &Term| terms.has_variable(term) && terms.as_variable(term).is_none();
    let is_function = |term: &Term| is_compound(term) && !terms.is_formula(*term) && !arguments(term).is_empty();
    let is_atom = |literal: &&Term| matches!(terms.node(**literal), Node::Apply(..));
    let (premises, conclusions): (Vec<Term>, Vec<Term>) = literals.iter().filter(is_atom).partition(|l| l.is_negated());
    let conclusion = conclusions.first().filter(|_| conclusions.len() == 1).map(|&atom| code.id(atom));
    let is_reversible = |&op: &OpId| literals.len() == 2 && premises.len() == 1 && code.free(op).len() == slots.len();
    let backward = |op| plan::defined(code, terms, &slots, &conclusions, Some(op));
    let kinds = code.places.variables(terms, literals);
    Some(Query {
        kinds: schema.variables.iter().map(|variable| kinds.get(variable).copied()).collect(),
        literals: literals.iter().map(|&literal| code.signed(literal)).collect(),
        complete: plan::complete(code, terms, &slots, literals),
        defined: (!has_quantifier).then(|| plan::defined(code, terms, &slots, literals, None)),
        patterns: plan::patterns(code, terms, &slots, literals),
        conditions: conditions(code, terms, literals),
        conclusion,
        backward: conclusion.filter(is_reversible).map(backward),
        is_generative: has_quantifier || parts.iter().any(|t| is_function(t) || arguments(t).iter().any(is_compound)),
        is_arithmetic: parts.iter().any(has_number_argument),
        slots,
    })
}

fn conditions(code: &Code, terms: &Terms, literals: &[Term]) -> Vec<Condition> {
    let condition = |atom: Term, premise| match terms.node(atom) {
        Node::Apply(predicate, _) if terms.is_formula(atom) => {
            Some(Condition { predicate: *predicate, premise, plan: OnceCell::new() })
        }
        _ => None,
    };
    let (mut found, mut others) = (Vec::new(), Vec::new());
    for &literal in literals {
        let Node::Apply(_, arguments) = terms.node(literal) else {
            others.push(literal);
            continue;
        };
        others.extend_from_slice(arguments);
        found.extend(condition(literal, Some(code.id(literal))).filter(|_| literal.is_negated()));
    }
    let inner = terms.subterms(others, |term| terms.has_predicate(term));
    found.extend(inner.into_iter().filter_map(|term| condition(term, None)));
    found
}

fn add(code: &mut Code, terms: &Terms, term: Term) -> Option<()> {
    let (mut free, mut depth) = (Slots::new(), 1);
    terms.node(term).for_each_child(|child| {
        let child = &code.compiled[code.id(child).0 as usize];
        free.extend_from_slice(&child.free);
        depth = depth.max(child.depth + 1);
    });
    let ids = |arguments: &[Term]| arguments.iter().map(|&argument| code.id(argument)).collect();
    let op = match terms.node(term) {
        Node::True => Op::True,
        Node::And(children) => Op::And(children.iter().map(|&child| code.signed(child)).collect()),
        Node::Xor(a, b) => Op::Xor(code.signed(*a), code.signed(*b)),
        Node::Branch(c, a, b) => Op::Branch(code.signed(*c), code.signed(*a), code.signed(*b)),
        Node::Compare { form, comparison, bound } => match terms.linear(*form).monomials() {
            [(a, _), (b, _)] if matches!(terms.sort(*a), Some(Sort::Opaque(_))) => Op::Same(code.id(*a), code.id(*b)),
            _ => Op::Compare(code.id(*form), *comparison, bound.clone()),
        },
        Node::Holds(inner) => Op::Holds(code.id(*inner)),
        Node::Forall(variables, body) => {
            let slots: Slots = variables.iter().filter_map(|&variable| code.slot(variable)).collect();
            free.retain(|slot| !slots.contains(slot));
            depth += slots.len();
            let plan = |part| plan::complete(code, terms, &slots, &terms.disjuncts(part));
            let plans = (depth <= MAX_DEPTH).then(|| terms.conjuncts(*body).into_iter().map(plan).collect())?;
            Op::Forall(slots, plans)
        }
        Node::Apply(symbol, arguments) => match terms.sort(term) {
            None => Op::Predicate(*symbol, ids(arguments)),
            Some(_) if arguments.is_empty() => Op::Leaf(term),
            Some(sort) => Op::Function(*symbol, ids(arguments), sort),
        },
        Node::Witness { .. } => Op::Leaf(term),
        Node::Number(value) => Op::Number(value.clone()),
        Node::Variable(_, sort) => {
            free.push(Slot(code.sorts.len() as u32));
            code.sorts.push(*sort);
            Op::Variable(free[0])
        }
        Node::Sum(sum) => Op::Sum(sum.renamed(|leaf| code.id(leaf))),
        Node::Ite(c, a, b) => Op::Ite(code.signed(*c), code.id(*a), code.id(*b)),
        Node::Floor(inner) => Op::Floor(code.id(*inner)),
        Node::Truth(inner) => Op::Truth(code.signed(*inner)),
    };
    free.sort_unstable();
    free.dedup();
    (depth <= MAX_DEPTH).then(|| {
        code.ids.insert(term, OpId(code.compiled.len() as u32));
        code.compiled.push(Compiled { op, term, free, depth });
    })
}

/// The ground terms of a schema, and the terms on either side of each bound on one of its variables.
pub(super) fn ground_terms(terms: &Terms, schema: &Schema) -> Vec<Term> {
    let mut found = Vec::new();
    for term in terms.subterms(schema.literals.iter().copied(), |_| true) {
        match terms.node(term) {
            Node::Witness { .. } => found.push(term),
            Node::Apply(_, arguments) => found.extend(arguments.iter().chain([&term])),
            Node::Compare { comparison, .. } => found.extend(border(terms, term, *comparison).into_iter().flatten()),
            _ => {}
        }
    }
    found.retain(|&term| {
        !terms.has_variable(term) && !terms.is_formula(term) && !matches!(terms.node(term), Node::Truth(_))
    });
    found
}

fn border(terms: &Terms, literal: Term, comparison: Comparison) -> Option<Vec<Term>> {
    let lhs = terms.as_atom(literal)?.lhs;
    let variable = lhs.variables().find(|&leaf| terms.as_variable(leaf).is_some() && is_numeric(terms, leaf))?;
    let point = terms.sum(lhs.solved_for(variable)?);
    if !terms.is_integral(variable) {
        return Some(vec![point]);
    }
    let point = terms.floor(point);
    let is_upper = lhs.monomials().iter().any(|(leaf, factor)| *leaf == variable && factor.is_positive());
    let beyond = terms.sum(terms.combine([(point, Rational::ONE)], if is_upper { 1 } else { -1 }.into()));
    Some(if comparison == Comparison::Equal { vec![point] } else { vec![point, beyond] })
}
