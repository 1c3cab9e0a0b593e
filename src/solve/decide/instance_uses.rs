//! The instances of a refutation in the user's names. A witness is written as its variable, applied to the
//! values on which it depends: `j(north, south)`.

use rustc_hash::{FxHashMap, FxHashSet};

use super::types::Use;
use crate::budget::{Budget, Exhausted};
use crate::instances::{UsedInstance, UsedWitness};
use crate::logic::{Node, Problem, Sort, Symbol, SymbolInfo, Term};
use crate::print;
use crate::read::Format;

struct Skolems<'a> {
    problem: &'a Problem,
    taken: FxHashSet<String>,
    /// By assertion, variable and the sorts of the arguments.
    symbols: FxHashMap<(Option<usize>, Term, Vec<Sort>), Symbol>,
    images: FxHashMap<Term, Term>,
}

/// Appends a use for each instance. Each witness comes after those that it depends on.
pub(super) fn uses(
    problem: &Problem,
    instances: &[UsedInstance],
    witnesses: &[UsedWitness],
    uses: &mut Vec<Use>,
    budget: &Budget,
) -> Result<(), Exhausted> {
    let terms = &*problem.terms;
    let taken = problem.symbols.iter().map(|&symbol| terms.symbol(symbol).name.clone()).collect();
    let mut skolems = Skolems { problem, taken, symbols: FxHashMap::default(), images: FxHashMap::default() };
    for witness in shown(problem, instances, witnesses) {
        budget.spend(4)?;
        skolems.add(witness);
    }
    for UsedInstance { assertion, substitution, literals, .. } in instances {
        budget.spend(8 * literals.len() as u64)?;
        let names = &problem.assertions[*assertion].variable_names;
        let mut values = Vec::new();
        for &(variable, value) in substitution {
            let Node::Variable(index, sort) = *terms.node(variable) else { continue };
            values.extend(names.get(index as usize).map(|name| (name.clone(), skolems.value(value, sort))));
        }
        let side =
            |negated: bool| literals.iter().copied().filter(move |literal| is_premise(problem, *literal) == negated);
        let body: Vec<String> = side(true).map(|literal| skolems.formula(!literal, names)).collect();
        let head: Vec<String> = side(false).map(|literal| skolems.formula(literal, names)).collect();
        let head = if head.is_empty() { "false".to_owned() } else { head.join(" | ") };
        let instance = if body.is_empty() { head } else { format!("{} -> {head}", body.join(", ")) };
        uses.push(Use { values, instance: Some(instance), ..Use::whole(*assertion) });
    }
    Ok(())
}

/// A negated atom reads best before the arrow, and an existential formula after it.
fn is_premise(problem: &Problem, literal: Term) -> bool {
    literal.is_negated() && !matches!(problem.terms.node(literal), Node::Forall(..))
}

/// The witnesses in the instances, and in the arguments of those.
fn shown<'a>(problem: &Problem, instances: &[UsedInstance], witnesses: &'a [UsedWitness]) -> Vec<&'a UsedWitness> {
    let terms = &*problem.terms;
    let parts = |roots: Vec<Term>| terms.subterms(roots, |term| terms.has_constant(term));
    let values = instances.iter().flat_map(|instance| instance.substitution.iter().map(|pair| pair.1));
    let roots = instances.iter().flat_map(|instance| instance.literals.iter().copied()).chain(values);
    let mut needed: FxHashSet<Term> = parts(roots.collect()).into_iter().collect();
    let mut shown = Vec::new();
    for witness in witnesses.iter().rev() {
        if needed.contains(&witness.witness) {
            needed.extend(parts(witness.arguments.clone()));
            shown.push(witness);
        }
    }
    shown.reverse();
    shown
}

impl Skolems<'_> {
    fn add(&mut self, UsedWitness { witness, assertion, arguments }: &UsedWitness) {
        let (problem, terms) = (self.problem, &*self.problem.terms);
        let Node::Witness { variable, .. } = *terms.node(*witness) else { return };
        let arguments: Vec<Term> = arguments.iter().map(|&argument| self.named(argument)).collect();
        let sorts: Vec<Sort> = arguments.iter().filter_map(|&argument| terms.sort(argument)).collect();
        let symbol = *self.symbols.entry((*assertion, variable, sorts.clone())).or_insert_with(|| {
            let names = assertion.map_or(&[][..], |assertion| &problem.assertions[assertion].variable_names);
            let wish =
                terms.as_variable(variable).and_then(|index| names.get(index as usize)).map_or("some", |name| name);
            let mut choices = [wish.to_owned()].into_iter().chain((2..).map(|suffix| format!("{wish}_{suffix}")));
            let name = choices.find(|name| self.taken.insert(name.clone())).unwrap_or_default();
            terms.add_symbol(SymbolInfo { name, arguments: sorts, result: terms.sort(variable), definition: None })
        });
        self.images.insert(*witness, terms.apply(symbol, arguments));
    }

    fn named(&mut self, term: Term) -> Term {
        self.problem.terms.rewrite(term, &mut self.images, |_| None)
    }

    fn formula(&mut self, formula: Term, names: &[String]) -> String {
        let named = self.named(formula);
        let text = print::formula(&self.problem.terms, named, Format::Scl, names);
        let is_compound = matches!(self.problem.terms.node(named), Node::And(_) | Node::Xor(..) | Node::Branch(..));
        if is_compound { format!("({text})") } else { text }
    }

    fn value(&mut self, term: Term, sort: Sort) -> String {
        match self.problem.terms.as_number(term) {
            Some(number) => print::value(&self.problem.terms, number, sort, Format::Scl),
            None => self.formula(term, &[]),
        }
    }
}
