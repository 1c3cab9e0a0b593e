//! Undoes the normal form: turns terms into well-sorted phrases, as a person would write them.
//!
//! A term does not know the sort of its numerals, so each is phrased for the sort that its place
//! wants. No term other than an array value is created here, since
//! printing must not change the course of a run.

use rustc_hash::FxHashMap;

use super::names::{Names, sort_id};
use super::notation::Notation;
use crate::arith::Rational;
use crate::logic::{Node, Sort, Term, Terms};
use crate::read::operator::Operator;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct PhraseId(u32);

impl PhraseId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

pub(super) enum PhraseShape {
    Truth(bool),
    Number(Rational),
    /// As it is spelt, applied to the children if there are any.
    Name(String),
    Operator(Operator),
    /// `a < b <= c`.
    Chain(Operator, Operator),
    /// The variables with their sorts, as they are spelt.
    Quantifier {
        is_universal: bool,
        variables: Vec<(String, String)>,
    },
}

pub(super) struct Phrase {
    pub shape: PhraseShape,
    pub sort: Sort,
    pub children: Vec<PhraseId>,
}

impl Phrase {
    pub fn leaf(shape: PhraseShape, sort: Sort) -> Phrase {
        Phrase { shape, sort, children: Vec::new() }
    }

    pub fn truth(truth: bool) -> Phrase {
        Phrase::leaf(PhraseShape::Truth(truth), Sort::Bool)
    }

    pub fn operation(operator: Operator, sort: Sort, children: impl Into<Vec<PhraseId>>) -> Phrase {
        Phrase { shape: PhraseShape::Operator(operator), sort, children: children.into() }
    }
}

/// The phrases of one statement. They form a graph with the same sharing as the terms.
pub(super) struct Phrases<'a, 'n> {
    pub terms: &'a Terms,
    pub names: &'n mut Names<'a>,
    phrases: Vec<Phrase>,
    /// The user's names of the variables, by index.
    wishes: &'n [String],
    known: FxHashMap<(Term, Sort), PhraseId>,
    /// Phrases that have their place but not yet their content.
    unphrased: Vec<(PhraseId, Term, Sort)>,
    /// How many parents each conjunction has.
    parents: FxHashMap<Term, u32>,
    /// The declared sort of each `ite` that has a branch of such a sort, at any depth.
    ite_sorts: FxHashMap<Term, Sort>,
}

impl<'a, 'n> Phrases<'a, 'n> {
    /// For these terms and their subterms.
    pub fn new(names: &'n mut Names<'a>, wishes: &'n [String], roots: impl IntoIterator<Item = Term>) -> Self {
        let terms = names.terms;
        let mut phrases = Phrases {
            terms,
            names,
            phrases: Vec::new(),
            wishes,
            known: FxHashMap::default(),
            unphrased: Vec::new(),
            parents: FxHashMap::default(),
            ite_sorts: FxHashMap::default(),
        };
        for term in terms.subterms(roots, |_| true) {
            terms.node(term).for_each_child(|child| {
                if matches!(terms.node(child), Node::And(_)) {
                    *phrases.parents.entry(child.positive()).or_default() += 1;
                }
            });
            if let Node::Ite(_, then, otherwise) = terms.node(term) {
                let sort = phrases.declared_sort(*then).or(phrases.declared_sort(*otherwise));
                phrases.ite_sorts.extend(sort.map(|sort| (term, sort)));
            }
        }
        phrases
    }

    pub fn notation(&self) -> Notation {
        self.names.notation
    }

    /// The enumeration or uninterpreted sort that the term belongs to.
    pub fn declared_sort(&self, term: Term) -> Option<Sort> {
        self.terms.sort(term).filter(|&sort| sort_id(sort).is_some()).or_else(|| self.ite_sorts.get(&term).copied())
    }

    pub fn is_shared(&self, conjunction: Term) -> bool {
        self.parents.get(&conjunction.positive()).is_some_and(|&parents| parents > 1)
    }

    pub fn get(&self, id: PhraseId) -> &Phrase {
        &self.phrases[id.index()]
    }

    /// The phrase behind conjunctions, disjunctions and sums of one.
    pub fn resolved(&self, mut id: PhraseId) -> PhraseId {
        while let (PhraseShape::Operator(Operator::And | Operator::Or | Operator::Add), &[only]) =
            (&self.get(id).shape, &self.get(id).children[..])
        {
            id = only;
        }
        id
    }

    pub fn add(&mut self, phrase: Phrase) -> PhraseId {
        self.phrases.push(phrase);
        PhraseId(self.phrases.len() as u32 - 1)
    }

    pub fn operation(&mut self, operator: Operator, sort: Sort, children: impl Into<Vec<PhraseId>>) -> PhraseId {
        self.add(Phrase::operation(operator, sort, children))
    }

    pub fn variable(&mut self, variable: Term, is_implicit: bool) -> String {
        let wish = self.terms.as_variable(variable).and_then(|index| self.wishes.get(index as usize));
        self.names.variable(variable, wish.map(String::as_str), is_implicit)
    }

    /// The phrase of a term in a place of this sort; Bool for a formula. `complete` fills it in.
    pub fn term(&mut self, term: Term, sort: Sort) -> PhraseId {
        let term = match self.terms.node(term) {
            Node::Truth(formula) if sort == Sort::Bool => *formula,
            _ => term,
        };
        if let Some(&id) = self.known.get(&(term, sort)) {
            return id;
        }
        let id = self.add(Phrase::truth(true));
        self.known.insert((term, sort), id);
        self.unphrased.push((id, term, sort));
        id
    }

    pub fn formula(&mut self, formula: Term) -> PhraseId {
        self.term(formula, Sort::Bool)
    }

    pub fn complete(&mut self) {
        while let Some((id, term, sort)) = self.unphrased.pop() {
            self.phrases[id.index()] = self.phrase(term, sort);
        }
    }

    fn phrase(&mut self, term: Term, sort: Sort) -> Phrase {
        let terms = self.terms;
        let is_negated = term.is_negated();
        let own_sort = terms.sort(term).unwrap_or(Sort::Bool);
        match terms.node(term) {
            Node::True => Phrase::truth(!is_negated),
            Node::And(_) => self.junction(term),
            Node::Compare { .. } => self.comparison(term),
            Node::Xor(a, b) => {
                Phrase::operation(Operator::Iff, sort, [self.formula(*a), self.formula(b.negated_if(!is_negated))])
            }
            Node::Branch(condition, then, otherwise) | Node::Ite(condition, then, otherwise) => {
                let condition = self.formula(*condition);
                let [then, otherwise] = [then, otherwise].map(|branch| self.term(branch.negated_if(is_negated), sort));
                Phrase::operation(Operator::Ite, sort, [condition, then, otherwise])
            }
            Node::Forall(variables, body) => {
                let body = if is_negated { self.formula(!*body) } else { self.implication(*body) };
                self.quantified(!is_negated, variables, body)
            }
            _ if is_negated => Phrase::operation(Operator::Not, sort, [self.formula(!term)]),
            Node::Holds(inner) => self.phrase(*inner, sort),
            Node::Number(value) if sort.is_array() => self.leaf(terms.value_term(value, sort), sort),
            Node::Number(value) => self.value(value, sort),
            Node::Sum(sum) if matches!(sort, Sort::Int | Sort::Real) => self.sum(sum, sort),
            _ if own_sort != sort && sort_id(own_sort).is_none_or(|id| Some(id) != sort_id(sort)) => {
                self.converted(term, own_sort, sort)
            }
            _ => self.leaf(term, sort),
        }
    }

    fn leaf(&mut self, term: Term, sort: Sort) -> Phrase {
        match self.terms.node(term) {
            Node::Floor(inner) => self.floor(*inner),
            Node::Apply(symbol, arguments) => {
                let sorts = &self.terms.symbol(*symbol).arguments;
                let children =
                    arguments.iter().zip(sorts).map(|(&argument, &sort)| self.term(argument, sort)).collect();
                Phrase { shape: PhraseShape::Name(self.names.symbol(*symbol)), sort, children }
            }
            Node::Variable(..) => Phrase::leaf(PhraseShape::Name(self.variable(term, false)), sort),
            _ => Phrase::leaf(
                PhraseShape::Name(self.names.variable(term, Some(&format!("sk{}", term.index())), false)),
                sort,
            ),
        }
    }

    pub fn quantified(&mut self, is_universal: bool, variables: &[Term], body: PhraseId) -> Phrase {
        let spelt = |&variable: &Term| {
            (self.variable(variable, false), self.names.sort(self.terms.sort(variable).unwrap_or(Sort::Real)))
        };
        let shape = PhraseShape::Quantifier { is_universal, variables: variables.iter().map(spelt).collect() };
        Phrase { shape, sort: Sort::Bool, children: vec![body] }
    }

    pub fn value(&self, value: &Rational, sort: Sort) -> Phrase {
        let position = value.to_i64().and_then(|position| u32::try_from(position).ok());
        match (sort_id(sort), position) {
            _ if sort == Sort::Bool => Phrase::truth(value.is_one()),
            (Some(id), Some(position)) => Phrase::leaf(PhraseShape::Name(self.names.element(id, position)), sort),
            _ => Phrase::leaf(PhraseShape::Number(value.clone()), sort),
        }
    }

    pub fn number(&mut self, value: &Rational, sort: Sort) -> PhraseId {
        if sort.is_array() {
            return self.term(self.terms.value_term(value, sort), sort);
        }
        self.add(self.value(value, sort))
    }

    /// Models may calculate with the values of Booleans and finite sorts; the formats need a table for that.
    fn converted(&mut self, term: Term, from: Sort, to: Sort) -> Phrase {
        let is_numeric = |sort| matches!(sort, Sort::Int | Sort::Real);
        let Some(size) = from.size().or(to.size()) else {
            if from == Sort::Int && to == Sort::Real && matches!(self.notation(), Notation::SmtLib | Notation::Tptp) {
                return Phrase::operation(Operator::ToReal, to, [self.term(term, from)]);
            }
            return if is_numeric(from)
                && let Node::Sum(sum) = self.terms.node(term)
            {
                self.sum(sum, from)
            } else {
                self.leaf(term, from)
            };
        };
        let subject = self.term(term, from);
        let mut table = self.value(&i64::from(size - 1).into(), to);
        for value in (0..i64::from(size) - 1).rev().map(Rational::from) {
            let test = match from {
                Sort::Bool => self.operation(Operator::Not, Sort::Bool, [subject]),
                _ => {
                    let key = self.number(&value, from);
                    self.operation(Operator::Equal, Sort::Bool, [subject, key])
                }
            };
            table = Phrase::operation(Operator::Ite, to, [test, self.number(&value, to), self.add(table)]);
        }
        table
    }
}
