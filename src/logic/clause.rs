//! Constrained clauses `Λ ‖ C` in abstracted form.

use super::{Evaluator, Sort, Symbol, Term, Terms};
use crate::arith::{Rational, Relation};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Argument {
    Variable(u32),
    Value(Rational),
}

impl Argument {
    pub fn as_variable(&self) -> Option<u32> {
        if let Argument::Variable(index) = self { Some(*index) } else { None }
    }

    pub fn value<'a>(&'a self, values: &'a [Rational]) -> &'a Rational {
        match self {
            Argument::Variable(index) => &values[*index as usize],
            Argument::Value(value) => value,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Literal {
    pub positive: bool,
    pub predicate: Symbol,
    pub arguments: Vec<Argument>,
}

impl Literal {
    /// The arguments under values for the variables.
    pub fn tuple(&self, values: &[Rational]) -> Vec<Rational> {
        self.arguments.iter().map(|argument| argument.value(values).clone()).collect()
    }

    pub fn renamed(&self, image: impl Fn(u32) -> Argument) -> Literal {
        let rename = |argument: &Argument| argument.as_variable().map_or_else(|| argument.clone(), &image);
        Literal { arguments: self.arguments.iter().map(rename).collect(), ..*self }
    }
}

/// For all values of the variables, the constraint implies one of the literals.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Clause {
    /// Variable `i` is `Terms::variable(i, sorts[i])`. No sort is opaque. An Int variable may fill a
    /// Real argument; otherwise a variable has the sort of the arguments that it fills.
    pub sorts: Vec<Sort>,
    /// Λ: a conjunction of quantifier-free formulas over the variables and the parameters, without
    /// predicates or functions.
    pub constraint: Vec<Term>,
    /// C.
    pub literals: Vec<Literal>,
}

impl Clause {
    pub fn is_horn(&self) -> bool {
        self.literals.iter().filter(|literal| literal.positive).count() <= 1
    }

    /// Whether it only constrains the parameters.
    pub fn is_about_parameters(&self) -> bool {
        self.sorts.is_empty() && self.literals.is_empty()
    }

    /// The first positive literal.
    pub fn head(&self) -> Option<&Literal> {
        self.literals.iter().find(|literal| literal.positive)
    }

    /// The negative literals.
    pub fn body(&self) -> impl Iterator<Item = &Literal> {
        self.literals.iter().filter(|literal| !literal.positive)
    }

    pub fn argument_term(&self, terms: &Terms, argument: &Argument) -> Term {
        match argument {
            Argument::Variable(index) => terms.variable(*index, self.sorts[*index as usize]),
            Argument::Value(value) => terms.number(value.clone()),
        }
    }

    /// Terms over the variables of the clause, with an image in the place of each variable.
    pub fn terms_at(&self, terms: &Terms, roots: &[Term], images: &[Term]) -> Vec<Term> {
        let substitution: Vec<_> = terms.formals(&self.sorts).into_iter().zip(images.iter().copied()).collect();
        terms.substitute_all(roots, &substitution).expect("a clause has no quantifier")
    }

    /// An argument that stands for the term at a place of this sort, with a new variable if need be.
    pub fn abstracted(&mut self, terms: &Terms, term: Term, sort: Sort) -> Argument {
        if let Some(value) = terms.as_number(term) {
            return Argument::Value(value.clone());
        }
        if let Some(variable) = terms.as_variable(term).filter(|_| terms.sort(term) == Some(sort)) {
            return Argument::Variable(variable);
        }
        let variable = self.sorts.len() as u32;
        self.sorts.push(sort);
        self.constraint.push(terms.equal(terms.variable(variable, sort), term));
        Argument::Variable(variable)
    }

    /// The value of each variable when the arguments of a literal are these terms; `None` unless the
    /// equations of Λ determine them all, each within its sort.
    pub fn variables_from(&self, terms: &Terms, literal: &Literal, actuals: &[Term]) -> Option<Vec<Term>> {
        let variables = terms.formals(&self.sorts);
        let mut images: Vec<Option<Term>> = vec![None; variables.len()];
        for (argument, &actual) in literal.arguments.iter().zip(actuals) {
            if let Argument::Variable(variable) = argument {
                images[*variable as usize].get_or_insert(actual);
            }
        }
        let atoms = self.constraint.iter().filter_map(|&conjunct| terms.as_atom(conjunct));
        let equations: Vec<_> = atoms.filter(|atom| atom.relation == Relation::Eq).map(|atom| atom.lhs).collect();
        loop {
            let known: Vec<(Term, Term)> = variables.iter().zip(&images).filter_map(|(&v, &i)| Some((v, i?))).collect();
            let is_open = |variable: &Term| known.iter().all(|pair| pair.0 != *variable);
            let is_settled = |term: Term| !terms.free_variables(term).iter().any(is_open);
            let solution = |(position, &variable): (usize, &Term)| {
                let mut values = equations.iter().filter_map(|lhs| Some(terms.sum(lhs.solved_for(variable)?)));
                Some((position, terms.substitute(values.find(|&value| is_settled(value))?, &known)))
            };
            match variables.iter().enumerate().filter(|pair| is_open(pair.1)).find_map(solution) {
                Some((position, image)) => images[position] = Some(image),
                None => break,
            }
        }
        images.into_iter().zip(&self.sorts).map(|(image, &sort)| image.filter(|&term| terms.fits(term, sort))).collect()
    }

    /// Whether Λ holds under values for the variables and the parameters.
    pub fn admits(&self, terms: &Terms, values: &[Rational], parameter: impl Fn(Term) -> Rational) -> bool {
        let mut evaluator = Evaluator::new(terms, |leaf, _| match terms.as_variable(leaf) {
            Some(index) => values[index as usize].clone(),
            None => parameter(leaf),
        });
        self.constraint.iter().all(|&conjunct| evaluator.holds(conjunct))
    }
}
