//! What has to be valid for an interpretation to be a model of the assertions as written.

use rustc_hash::FxHashMap;

use crate::arith::Rational;
use crate::certificate::Interpretation;
use crate::logic::{ArrayOperation, Node, Problem, Symbol, SymbolInfo, Term, Terms};

/// A clause that must be valid. Its only symbols are predicates that carry their definition.
pub(crate) struct Obligation {
    pub assertion: usize,
    pub clause: Vec<Term>,
}

/// The obligations, or the first symbol whose definition is missing or is no function of its arguments.
pub(crate) fn obligations(problem: &Problem, model: &Interpretation) -> Result<Vec<Obligation>, Symbol> {
    let terms = &*problem.terms;
    let mut defined = FxHashMap::default();
    for &symbol in &problem.symbols {
        let body = model.definitions.get(&symbol).copied().filter(|&body| is_proper(terms, model, symbol, body));
        let info = SymbolInfo {
            arguments: model.argument_sorts(terms, symbol),
            definition: Some(body.ok_or(symbol)?),
            ..terms.symbol(symbol).clone()
        };
        if info.result.is_none() && !info.arguments.is_empty() {
            defined.insert(symbol, terms.add_symbol(info));
        }
    }
    let mut images: FxHashMap<Term, Term> = FxHashMap::default();
    let image = |images: &FxHashMap<Term, Term>, term: Term| images[&term.positive()].negated_if(term.is_negated());
    for term in terms.subterms(problem.assertions.iter().map(|assertion| assertion.formula), |_| true) {
        let result = match terms.node(term) {
            Node::Variable(index, sort) => terms.variable(*index, model.closed(*sort)),
            Node::Apply(symbol, arguments) => {
                let arguments: Vec<Term> = arguments.iter().map(|&argument| image(&images, argument)).collect();
                match defined.get(symbol) {
                    _ if terms.symbol(*symbol).has_array() => evaluated(terms, model, *symbol, arguments),
                    Some(&predicate) => terms.apply(predicate, arguments),
                    None => model.applied(terms, *symbol, &arguments),
                }
            }
            _ => terms.rebuild(term, |child| image(&images, child)),
        };
        images.insert(term, result);
    }
    let mut found = Vec::new();
    for (assertion, written) in problem.assertions.iter().enumerate() {
        // Free variables are universal, so outer quantifiers and conjunctions simply fall away.
        let mut pending = terms.conjuncts(image(&images, written.formula));
        while let Some(formula) = pending.pop() {
            match terms.node(formula) {
                Node::Forall(_, body) if !formula.is_negated() => pending.extend(terms.conjuncts(*body)),
                _ => found.push(Obligation { assertion, clause: terms.disjuncts(formula) }),
            }
        }
    }
    Ok(found)
}

/// The value of an application to values, where an array is its handle. At any other arguments it
/// stays as it is, and the obligation has to hold whatever it means.
fn evaluated(terms: &Terms, model: &Interpretation, symbol: Symbol, arguments: Vec<Term>) -> Term {
    let point: Option<Vec<Rational>> = arguments.iter().map(|&argument| terms.as_number(argument).cloned()).collect();
    match point.map(|point| model.value(terms, symbol, &point)) {
        None => terms.apply(symbol, arguments),
        Some(value) if terms.symbol(symbol).result.is_none() => Term::from_bool(value.is_one()),
        Some(value) => terms.number(value),
    }
}

fn is_proper(terms: &Terms, model: &Interpretation, symbol: Symbol, body: Term) -> bool {
    let formals = model.formals(terms, symbol);
    let is_formal = |v: &Term| terms.as_variable(*v).and_then(|index| formals.get(index as usize)) == Some(v);
    let well_sorted = match terms.symbol(symbol).result {
        None => terms.is_formula(body),
        Some(sort) if sort.is_array() && terms.as_number(body).is_some_and(Rational::is_zero) => true,
        Some(sort) => terms.fits(body, model.closed(sort)),
    };
    let spells_array = |term: Term| {
        let Node::Apply(inner, arguments) = terms.node(term) else { return true };
        let fits = |(&argument, sort)| terms.fits(argument, sort);
        matches!(terms.array_operation(*inner), Some((ArrayOperation::Store | ArrayOperation::Constant, _)))
            && arguments.iter().zip(model.argument_sorts(terms, *inner)).all(fits)
    };
    let functions = terms.subterms([body], |term| terms.has_function(term));
    let has_function = !functions.into_iter().all(|term| terms.symbol(symbol).has_array() && spells_array(term));
    let has_symbol = terms.has_predicate(body) || terms.has_constant(body) || has_function;
    well_sorted && !has_symbol && !terms.has_quantifier(body) && terms.free_variables(body).iter().all(is_formal)
}
