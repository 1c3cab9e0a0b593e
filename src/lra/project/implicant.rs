//! The literals that make formulas true under one valuation.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::arith::Rational;
use crate::logic::{Node, Term, Terms};

/// Literals that are true under the valuation and together imply the formulas, which must be true
/// under it. A literal is a comparison, `Holds`, a predicate atom or a quantified formula, and has no
/// `Ite` or `Truth` outside quantifiers. `value` evaluates any term, a formula to 0 or 1.
pub(crate) fn implicant(terms: &Terms, formulas: &[Term], value: &mut dyn FnMut(Term) -> Rational) -> Vec<Term> {
    let pending = formulas.iter().rev().copied().collect();
    let mut walk = Walk { terms, value, pending, justified: FxHashSet::default(), resolved: FxHashMap::default() };
    let mut literals = Vec::new();
    // Disjunctions wait, so that they can lean on what is needed anyway.
    let mut disjunctions = Vec::new();
    while let Some(formula) = walk.pending.pop().or_else(|| disjunctions.pop().map(|next| walk.true_disjunct(next))) {
        if !walk.justified.insert(formula) {
            continue;
        }
        match terms.node(formula) {
            Node::True => {}
            Node::And(children) if formula.is_negated() => disjunctions.push(&children[..]),
            Node::And(children) => walk.pending.extend(children.iter().rev()),
            Node::Xor(a, b) => {
                let first = walk.require(*a);
                walk.pending.push(b.negated_if(first != formula.is_negated()));
            }
            Node::Branch(condition, then, otherwise) => {
                let taken = if walk.require(*condition) { then } else { otherwise };
                walk.pending.push(taken.negated_if(formula.is_negated()));
            }
            Node::Forall(..) => literals.push(formula),
            _ => match walk.resolve(formula.positive()) {
                same if same == formula.positive() => literals.push(formula),
                resolved => walk.pending.push(resolved.negated_if(formula.is_negated())),
            },
        }
    }
    literals
}

struct Walk<'a> {
    terms: &'a Terms,
    value: &'a mut dyn FnMut(Term) -> Rational,
    /// True formulas that the literals have yet to imply.
    pending: Vec<Term>,
    justified: FxHashSet<Term>,
    resolved: FxHashMap<Term, Term>,
}

impl Walk<'_> {
    fn holds(&mut self, formula: Term) -> bool {
        (self.value)(formula.positive()).is_one() != formula.is_negated()
    }

    /// The truth value of the formula, which the literals are then to imply.
    fn require(&mut self, formula: Term) -> bool {
        let holds = self.holds(formula);
        self.pending.push(formula.negated_if(!holds));
        holds
    }

    /// A true disjunct of the negated conjunction of `children`, without a quantifier if possible.
    fn true_disjunct(&mut self, children: &[Term]) -> Term {
        let disjuncts = || children.iter().map(|&child| !child);
        if let Some(known) = disjuncts().find(|disjunct| self.justified.contains(disjunct)) {
            return known;
        }
        let terms = self.terms;
        let plain = disjuncts().filter(|&disjunct| !terms.has_quantifier(disjunct));
        let mut candidates = plain.chain(disjuncts().filter(|&disjunct| terms.has_quantifier(disjunct)));
        candidates.find(|&disjunct| self.holds(disjunct)).unwrap_or(!children[0])
    }

    /// The atom with each `Ite` replaced by the branch taken, and each `Truth` by its value.
    fn resolve(&mut self, atom: Term) -> Term {
        let terms = self.terms;
        if is_flat(terms, atom) {
            return atom;
        }
        let mut pending = vec![(atom, false)];
        while let Some((term, expanded)) = pending.pop() {
            let image = match *terms.node(term) {
                _ if self.resolved.contains_key(&term) => continue,
                Node::Truth(formula) => terms.number(i64::from(self.require(formula)).into()),
                Node::Ite(condition, then, otherwise) => {
                    let taken = if self.require(condition) { then } else { otherwise };
                    let Some(image) = self.resolved.get(&taken) else {
                        pending.extend([(term, true), (taken, false)]);
                        continue;
                    };
                    *image
                }
                _ if is_flat(terms, term) => term,
                _ if expanded => terms.rebuild(term, |child| self.resolved[&child]),
                ref node => {
                    pending.push((term, true));
                    node.for_each_child(|child| pending.push((child, false)));
                    continue;
                }
            };
            self.resolved.insert(term, image);
        }
        self.resolved[&atom]
    }
}

/// Whether a leaf has no parts.
pub(super) fn is_simple(terms: &Terms, leaf: Term) -> bool {
    match terms.node(leaf) {
        Node::Variable(..) | Node::Witness { .. } | Node::Number(_) => true,
        Node::Apply(_, arguments) => arguments.is_empty(),
        _ => false,
    }
}

/// Whether the term is made of simple leaves directly, as nearly all atoms are.
fn is_flat(terms: &Terms, term: Term) -> bool {
    let inner = match terms.node(term) {
        Node::Compare { form: inner, .. } | Node::Holds(inner) => *inner,
        _ => term,
    };
    match terms.node(inner) {
        Node::Sum(sum) => sum.variables().all(|leaf| is_simple(terms, leaf)),
        _ => is_simple(terms, inner),
    }
}
