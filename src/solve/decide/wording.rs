//! Values, atoms and clauses in the names of the input, without the symbols that sclt has introduced.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::arith::Relation;
use crate::clausify::ClauseSet;
use crate::horn::Call;
use crate::logic::{Argument, Clause, Literal, Node, Problem, Sort, SymbolInfo, Term, Terms};
use crate::print;
use crate::read::Format;

/// An introduced predicate is written as the formula that it names, unless that has more subterms.
const MAX_UNFOLDED: usize = 64;

pub(super) struct InputNames<'a> {
    problem: &'a Problem,
    set: &'a ClauseSet,
    /// For each witness, a constant with the name of its variable.
    witnesses: FxHashMap<Term, Term>,
}

impl<'a> InputNames<'a> {
    pub fn new(problem: &'a Problem, set: &'a ClauseSet) -> Self {
        let terms = &*problem.terms;
        let mut witnesses = FxHashMap::default();
        let mut taken: FxHashSet<String> =
            problem.symbols.iter().map(|&symbol| terms.symbol(symbol).name.clone()).collect();
        for (clause, source) in set.system.clauses.iter().zip(&set.sources) {
            let names = source.assertion.map_or(&[][..], |assertion| &problem.assertions[assertion].variable_names);
            for term in terms.subterms(constants(set, clause), |term| terms.has_constant(term)) {
                if let Node::Witness { variable, .. } = *terms.node(term)
                    && let Some(wish) = terms.as_variable(variable).and_then(|index| names.get(index as usize))
                    && !witnesses.contains_key(&term)
                {
                    let mut choices = [wish.clone()].into_iter().chain((2..).map(|suffix| format!("{wish}_{suffix}")));
                    let name = choices.find(|name| taken.insert(name.clone())).unwrap_or_default();
                    let info = SymbolInfo { name, arguments: Vec::new(), result: terms.sort(term), definition: None };
                    witnesses.insert(term, terms.apply(terms.add_symbol(info), []));
                }
            }
        }
        InputNames { problem, set, witnesses }
    }

    fn terms(&self) -> &'a Terms {
        &self.problem.terms
    }

    /// A formula or a term. `names` are those of its variables.
    pub fn formula(&self, term: Term, names: &[String]) -> String {
        let terms = self.terms();
        let as_written = |term: Term| match terms.node(term) {
            Node::Apply(symbol, arguments) if arguments.is_empty() => terms.symbol(*symbol).definition,
            _ => None,
        };
        let term = terms.rewrite(term, &mut FxHashMap::default(), as_written);
        let term = terms.rewrite(term, &mut FxHashMap::default(), |term| self.witnesses.get(&term).copied());
        print::formula(terms, term, Format::Scl, names)
    }

    /// A number of a finite sort stands for its element.
    fn element(&self, term: Term, sort: Sort) -> Term {
        self.terms().as_number(term).map_or(term, |value| self.set.proof_value(value, sort))
    }

    pub fn value(&self, term: Term, sort: Sort, names: &[String]) -> String {
        let (terms, term) = (self.terms(), self.element(term, sort));
        match terms.node(*self.witnesses.get(&term).unwrap_or(&term)) {
            Node::Number(value) => print::value(terms, value, sort, Format::Scl),
            Node::Apply(symbol, arguments) if arguments.is_empty() && terms.symbol(*symbol).definition.is_none() => {
                terms.symbol(*symbol).name.clone()
            }
            _ => self.formula(term, names),
        }
    }

    pub fn atom(&self, Call { symbol, arguments }: &Call, names: &[String]) -> String {
        let (terms, info) = (self.terms(), self.terms().symbol(*symbol));
        let places = || arguments.iter().copied().zip(self.set.system.predicates[symbol].iter().copied());
        let shown: Vec<String> = places().map(|(term, sort)| self.value(term, sort, names)).collect();
        let applied =
            |name: &str| if shown.is_empty() { name.to_owned() } else { format!("{name}({})", shown.join(", ")) };
        let Some(definition) = info.definition else { return applied(&info.name) };
        let formals = terms.formals(&info.arguments);
        match (terms.node(definition), &formals[..]) {
            (_, &[x, y]) if definition == terms.equal(x, y) => format!("{} = {}", shown[0], shown[1]),
            (Node::Apply(other, own), _)
                if definition.is_negated() && **own == *formals && terms.symbol(*other).definition.is_none() =>
            {
                format!("not {}", applied(&terms.symbol(*other).name))
            }
            _ => {
                let actuals: Vec<_> =
                    formals.into_iter().zip(places().map(|(term, sort)| self.element(term, sort))).collect();
                let is_short = terms.size(definition) <= MAX_UNFOLDED;
                match is_short.then(|| terms.substitute_all(&[definition], &actuals)).flatten() {
                    Some(unfolded) => format!("({})", self.formula(unfolded[0], names)),
                    None => applied(&info.name),
                }
            }
        }
    }

    /// A clause with a term for each variable, as in `P(1) -> Q(2)`.
    pub fn instance(&self, clause: &Clause, values: &[Term], names: &[String]) -> String {
        let term = |argument: &Argument| match argument.as_variable() {
            Some(variable) => values[variable as usize],
            None => clause.argument_term(self.terms(), argument),
        };
        let atom = |literal: &Literal| {
            self.atom(
                &Call { symbol: literal.predicate, arguments: literal.arguments.iter().map(term).collect() },
                names,
            )
        };
        let side =
            |positive: bool| clause.literals.iter().filter(|l| l.positive == positive).map(atom).collect::<Vec<_>>();
        match (side(false).join(", "), side(true).join(" | ")) {
            (body, head) if body.is_empty() => head,
            (body, head) if head.is_empty() => format!("{body} -> false"),
            (body, head) => format!("{body} -> {head}"),
        }
    }

    /// A clause over its own variables, as in `P(n) -> P(n + 1)`; `None` if that needs one without a name.
    pub fn schema(&self, position: usize) -> Option<String> {
        let (terms, clause) = (self.terms(), &self.set.system.clauses[position]);
        let names = &self.set.sources[position].names;
        let is_named = |variable: Term| {
            terms.as_variable(variable).is_some_and(|i| matches!(names.get(i as usize), Some(Some(_))))
        };
        let equations =
            || clause.constraint.iter().filter_map(|&c| terms.as_atom(c)).filter(|atom| atom.relation == Relation::Eq);
        let written = |variable: Term| {
            let mut solutions = equations().filter_map(|atom| Some(terms.sum(atom.lhs.solved_for(variable)?)));
            Some(variable)
                .filter(|&own| is_named(own))
                .or_else(|| solutions.find(|&term| terms.free_variables(term).into_iter().all(is_named)))
        };
        let values: Vec<Term> = terms.formals(&clause.sorts).into_iter().map(written).collect::<Option<_>>()?;
        Some(self.instance(clause, &values, &names.iter().cloned().map(Option::unwrap_or_default).collect::<Vec<_>>()))
    }
}

/// The constraint of a clause, and the elements of uninterpreted sorts in its literals.
fn constants<'a>(set: &'a ClauseSet, clause: &'a Clause) -> impl Iterator<Item = Term> + 'a {
    let places = clause
        .literals
        .iter()
        .flat_map(|literal| literal.arguments.iter().zip(&set.system.predicates[&literal.predicate]));
    let elements = places.filter_map(|(argument, &sort)| match argument {
        Argument::Value(value) if sort.size().is_some() => Some(set.proof_value(value, sort)),
        _ => None,
    });
    clause.constraint.iter().copied().chain(elements)
}
