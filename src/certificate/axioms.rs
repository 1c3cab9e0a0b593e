//! The clauses that hold by the meaning of a term alone. The checker trusts them.

use crate::arith::{Rational, Relation};
use crate::logic::{ArrayOperation, Comparison, Node, Sort, Term, Terms};

/// The clauses that tie a term, taken without its negation, to its parts.
pub(crate) fn defining_clauses(terms: &Terms, term: Term) -> Vec<Vec<Term>> {
    let t = term.positive();
    let mut clauses = match *terms.node(t) {
        Node::True => vec![vec![t]],
        Node::And(ref children) => {
            let all = [t].into_iter().chain(children.iter().map(|&child| !child)).collect();
            children.iter().map(|&child| vec![!t, child]).chain([all]).collect()
        }
        Node::Xor(a, b) => vec![vec![!t, a, b], vec![!t, !a, !b], vec![t, !a, b], vec![t, a, !b]],
        Node::Branch(c, a, b) => vec![vec![!t, !c, a], vec![!t, c, b], vec![t, !c, !a], vec![t, c, !b]],
        Node::Compare { form, comparison: Comparison::Equal, ref bound } => {
            let at_most = terms.bound(form, Comparison::AtMost, bound.clone());
            let at_least = terms.bound(form, Comparison::AtLeast, bound.clone());
            vec![vec![!t, at_most], vec![!t, at_least], vec![t, !at_most, !at_least]]
        }
        Node::Forall(_, body) => {
            let refuted = witness_instance(terms, t).map(|instance| vec![t, !instance]);
            [vec![!t, body]].into_iter().chain(refuted).collect()
        }
        Node::Apply(..) => match unfolded(terms, t) {
            Some(body) if terms.is_formula(t) => vec![vec![!t, body], vec![t, !body]],
            Some(body) => vec![vec![terms.equal(t, body)]],
            None => {
                let formula = |side: ArrayLiteral| terms.equal(side.left, side.right).negated_if(!side.is_equal);
                array_axioms(terms, t).into_iter().map(|clause| clause.into_iter().map(formula).collect()).collect()
            }
        },
        Node::Ite(c, a, b) => vec![vec![!c, terms.equal(t, a)], vec![c, terms.equal(t, b)]],
        Node::Floor(argument) => {
            let excess = terms.combine([(argument, Rational::ONE), (t, -Rational::ONE)], -Rational::ONE);
            vec![vec![terms.compare(t, Relation::Le, argument)], vec![terms.atom(excess, Relation::Lt)]]
        }
        _ => Vec::new(),
    };
    if let Some(Sort::Finite { size, .. }) = terms.sort(t) {
        clauses.push(vec![terms.bound(t, Comparison::AtLeast, Rational::ZERO)]);
        clauses.push(vec![terms.bound(t, Comparison::AtMost, (i64::from(size) - 1).into())]);
    }
    clauses
}

/// The body of a closed `Forall` at its witnesses; `None` for any other term.
pub(crate) fn witness_instance(terms: &Terms, quantifier: Term) -> Option<Term> {
    let Node::Forall(variables, body) = terms.node(quantifier) else { return None };
    if !terms.free_variables(quantifier).is_empty() {
        return None;
    }
    let witnesses: Vec<_> = variables.iter().map(|&v| (v, terms.witness(quantifier, v))).collect();
    Some(terms.substitute_all(&[*body], &witnesses)?[0])
}

/// The definition of an applied symbol, at arguments that fit it.
fn unfolded(terms: &Terms, application: Term) -> Option<Term> {
    let Node::Apply(symbol, arguments) = terms.node(application) else { return None };
    let info = terms.symbol(*symbol);
    let body = info.definition?;
    if !arguments.iter().zip(&info.arguments).all(|(&argument, &sort)| terms.fits(argument, sort)) {
        return None;
    }
    let actuals: Vec<_> = terms.formals(&info.arguments).into_iter().zip(arguments.iter().copied()).collect();
    Some(terms.substitute_all(&[body], &actuals)?[0])
}

/// Equal arguments give equal values, or for a predicate take `a` to `b`. `None` unless both apply
/// one symbol.
pub(crate) fn congruence_clause(terms: &Terms, a: Term, b: Term) -> Option<Vec<Term>> {
    let (a, b) = (a.positive(), b.positive());
    let (Node::Apply(f, left), Node::Apply(g, right)) = (terms.node(a), terms.node(b)) else { return None };
    if f != g {
        return None;
    }
    let differences = left.iter().zip(right).map(|(&x, &y)| !terms.equal(x, y));
    let conclusion = if terms.is_formula(a) { vec![!a, b] } else { vec![terms.equal(a, b)] };
    Some(differences.filter(|&literal| literal != Term::FALSE).chain(conclusion).collect())
}

/// An equation between two terms, or its negation.
pub(crate) struct ArrayLiteral {
    pub left: Term,
    pub right: Term,
    pub is_equal: bool,
}

/// The axioms of arrays that speak of an application of `select`, `difference` or `default`.
pub(crate) fn array_axioms(terms: &Terms, application: Term) -> Vec<Vec<ArrayLiteral>> {
    use ArrayOperation::{Constant, Default, Difference, Select, Store};
    // An element outside its sort would make an equation false that the axioms call true.
    let parts = |term: Term| {
        let Node::Apply(symbol, arguments) = terms.node(term) else { return None };
        let (operation, array) = terms.array_operation(*symbol)?;
        let fits = arguments.iter().zip(&terms.symbol(*symbol).arguments).all(|(&term, &sort)| terms.fits(term, sort));
        fits.then_some((operation, array, &arguments[..]))
    };
    let Some((operation, array, arguments)) = parts(application) else { return Vec::new() };
    let own = terms.operate(array, operation, arguments);
    let select = |subject, index| terms.operate(array, Select, &[subject, index]);
    let equal = |left, right| ArrayLiteral { left, right, is_equal: true };
    let unequal = |left, right| ArrayLiteral { left, right, is_equal: false };
    let is_infinite = matches!(array.index, Sort::Int | Sort::Real);
    match (operation, arguments, parts(arguments[0])) {
        (Select, &[_, j], Some((Store, _, &[a, i, v]))) => {
            vec![vec![unequal(i, j), equal(own, v)], vec![equal(i, j), equal(own, select(a, j))]]
        }
        (Select, _, Some((Constant, _, &[v]))) => vec![vec![equal(own, v)]],
        (Difference, &[a, b], _) => vec![vec![equal(a, b), unequal(select(a, own), select(b, own))]],
        (Default, _, Some((Store, _, &[a, ..]))) if is_infinite => {
            vec![vec![equal(own, terms.operate(array, Default, &[a]))]]
        }
        (Default, _, Some((Constant, _, &[v]))) if is_infinite => vec![vec![equal(own, v)]],
        _ => Vec::new(),
    }
}
