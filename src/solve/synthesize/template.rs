//! Widens a model at one value of the parameters to regions, by making it symbolic.
//!
//! Each numeral of the model becomes an *unknown*: `1 ≤ x < 2` turns into the template `a ≤ x < b`. Where the
//! template satisfies the assertions is a formula of linear arithmetic over the parameters and the unknowns.
//! Projecting the unknowns out of a cube of it gives a region, and gives each unknown as a term over the
//! parameters. The first cube is the one around the model itself; then follow others that the template has.

use rustc_hash::FxHashMap;

use super::piece::{Piece, verified_model};
use crate::arith::Rational;
use crate::budget::{Budget, Exhausted};
use crate::certificate::{Interpretation, Parametric, universal_parts};
use crate::eliminate::{Complement, quantifier_free};
use crate::logic::{Comparison, Node, Sort, SymbolInfo, Term, Terms};
use crate::lra::project;
use crate::smt::Solver;

/// The ways in which unknowns can be ordered grow quickly with their number.
const MOST_UNKNOWN_BOUNDS: usize = 40;

/// Further pieces get this many times the steps of the first.
const FURTHER_SHARE: u64 = 2;

/// Which comparisons get an unknown for their numeral.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Freedom {
    All,
    /// Equations mostly name locations, which do not move with the parameters.
    Inequalities,
    Nothing,
}

struct Template {
    model: Interpretation,
    /// New constants, each with the numeral that it replaces.
    unknowns: Vec<(Term, Rational)>,
}

impl Template {
    fn new(parametric: &Parametric, model: &Interpretation) -> Template {
        let terms = &*parametric.problem.terms;
        let symbols =
            || parametric.problem.symbols.iter().copied().filter(|symbol| !parametric.parameters.contains(symbol));
        let count = |freedom: Freedom| -> usize {
            let atoms = symbols().flat_map(|symbol| terms.subterms([model.definition(terms, symbol)], |_| true));
            atoms.filter(|&atom| is_freed(terms, atom, freedom)).count()
        };
        let mut freedoms = [Freedom::All, Freedom::Inequalities].into_iter();
        let freedom = freedoms.find(|&freedom| count(freedom) <= MOST_UNKNOWN_BOUNDS).unwrap_or(Freedom::Nothing);
        let mut template = Template { model: model.clone(), unknowns: Vec::new() };
        template.model.definitions.clear();
        for symbol in symbols() {
            let body = template.freed(terms, model.definition(terms, symbol), terms.symbol(symbol).result, freedom);
            template.model.definitions.insert(symbol, body);
        }
        template
    }

    /// The definition with unknowns for its bounds and, if it is a number, for its values.
    fn freed(&mut self, terms: &Terms, body: Term, result: Option<Sort>, freedom: Freedom) -> Term {
        terms.rewrite(body, &mut FxHashMap::default(), |term| match (terms.node(term), result) {
            (Node::Compare { form, comparison, bound }, _) if is_freed(terms, term, freedom) => {
                let unknown = self.unknown(terms, if terms.is_integral(*form) { Sort::Int } else { Sort::Real }, bound);
                let difference = terms.combine([(*form, Rational::ONE), (unknown, -Rational::ONE)], Rational::ZERO);
                Some(terms.comparison(difference, *comparison))
            }
            (Node::Compare { .. }, _) => Some(term),
            (Node::Number(value), Some(sort @ (Sort::Int | Sort::Real))) => Some(self.unknown(terms, sort, value)),
            _ => None,
        })
    }

    fn unknown(&mut self, terms: &Terms, sort: Sort, value: &Rational) -> Term {
        let name = format!("unknown{}", self.unknowns.len());
        let symbol = terms.add_symbol(SymbolInfo { name, arguments: Vec::new(), result: Some(sort), definition: None });
        let unknown = terms.apply(symbol, []);
        self.unknowns.push((unknown, value.clone()));
        unknown
    }

    /// Formulas without quantifiers, each of whose solutions shows that the template fails an assertion.
    fn failures(&self, parametric: &Parametric, budget: &Budget) -> Result<Vec<Term>, Exhausted> {
        let terms = &*parametric.problem.terms;
        let assertions = || parametric.problem.assertions.iter().map(|assertion| assertion.formula);
        let mut images: FxHashMap<Term, Term> = FxHashMap::default();
        let image = |images: &FxHashMap<Term, Term>, term: Term| images[&term.positive()].negated_if(term.is_negated());
        for term in terms.subterms(assertions(), |_| true) {
            budget.spend(1)?;
            let result = match terms.node(term) {
                Node::Variable(index, sort) => terms.variable(*index, self.model.closed(*sort)),
                Node::Apply(symbol, arguments) if self.model.definitions.contains_key(symbol) => {
                    let arguments: Vec<Term> = arguments.iter().map(|&argument| image(&images, argument)).collect();
                    self.model.applied(terms, *symbol, &arguments)
                }
                _ => terms.rebuild(term, |child| image(&images, child)),
            };
            images.insert(term, result);
        }
        let parts = assertions().flat_map(|assertion| universal_parts(terms, image(&images, assertion)));
        parts.map(|part| quantifier_free(terms, !part, budget)).collect()
    }
}

fn is_freed(terms: &Terms, atom: Term, freedom: Freedom) -> bool {
    let Node::Compare { form, comparison, .. } = terms.node(atom) else { return false };
    let is_numeric = matches!(terms.sort(*form), Some(Sort::Int | Sort::Real));
    is_numeric && (freedom == Freedom::All || freedom == Freedom::Inequalities && *comparison != Comparison::Equal)
}

/// Adds a piece around `pin`, at which `model` is one, and then others in `open` with a model of the same shape.
/// Those only save new searches, so they get steps in proportion to all that was spent since `start`. The pieces
/// that were added before an error are good.
pub(super) fn widen_model(
    parametric: &Parametric,
    model: &Interpretation,
    pin: Term,
    open: Term,
    start: u64,
    pieces: &mut Vec<Piece>,
    budget: &Budget,
) -> Result<(), Exhausted> {
    let terms = &*parametric.problem.terms;
    let template = Template::new(parametric, model);
    let unknowns: Vec<Term> = template.unknowns.iter().map(|(unknown, _)| *unknown).collect();
    let mut fitting = Complement::new(terms, template.failures(parametric, budget)?);
    let mut candidates = Solver::new(terms, None);
    candidates.assert(open);
    let numerals = template.unknowns.iter().map(|(unknown, value)| terms.equal(*unknown, terms.number(value.clone())));
    let mut try_next = |assumptions: &[Term]| -> Result<bool, Exhausted> {
        if !candidates.check(assumptions, budget)? {
            return Ok(false);
        }
        let mut value = |term| candidates.value(term);
        if let Some(cube) = fitting.cube_around(&mut value, budget)? {
            let projection = project(terms, &cube, &unknowns, &mut value);
            let region = terms.and(projection.literals.iter().copied());
            pieces.extend(verified_model(parametric, region, &template.model, projection.witnesses(terms), budget)?);
            candidates.assert(!region);
        }
        fitting.lemmas.drain(..).for_each(|lemma| candidates.assert(lemma));
        Ok(true)
    };
    try_next(&numerals.chain([pin]).collect::<Vec<_>>())?;
    let further = || {
        while try_next(&[])? {}
        Ok(())
    };
    budget.within(FURTHER_SHARE * (budget.spent() - start), further).map(drop)
}
