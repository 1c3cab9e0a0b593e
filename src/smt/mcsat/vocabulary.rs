//! The variables of the search, and the linear forms that tie atoms to numeric variables.
//!
//! A number is a `Proposition` too, which is true once it is decided, so that one trail and one order
//! serve both kinds.
//!
//! Invariant: a form in use is listed with each of its variables, and knows how many of them have no
//! value. Forms and atoms that no clause needs any more go out of use until they are asked for again.

use rustc_hash::FxHashMap;

use crate::arith::{Linear, Rational};
use crate::logic::{Comparison, Node, Term, Terms};
use crate::sat::{Lit, Proposition};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct FormId(u32);

pub(super) struct LinearForm {
    pub linear: Linear<Proposition>,
    pub integral: bool,
    /// Those in use.
    pub atoms: Vec<Proposition>,
}

#[derive(Clone, Copy)]
pub(super) enum Variety<'a> {
    Boolean,
    Atom { form: FormId, comparison: Comparison, bound: &'a Rational, in_use: bool },
    Number { integral: bool },
}

pub(super) struct Variables<'a> {
    pub terms: &'a Terms,
    variables: FxHashMap<Term, Proposition>,
    meanings: Vec<Term>,
    kinds: Vec<Variety<'a>>,
    form_ids: FxHashMap<Term, FormId>,
    forms: Vec<LinearForm>,
    /// For each form in use, the number of its variables without a value.
    open: Vec<u32>,
    /// For each numeric variable, the forms in use that have it.
    occurrences: Vec<Vec<FormId>>,
}

impl<'a> Variables<'a> {
    pub fn new(terms: &'a Terms) -> Variables<'a> {
        Variables {
            terms,
            variables: FxHashMap::default(),
            meanings: Vec::new(),
            kinds: Vec::new(),
            form_ids: FxHashMap::default(),
            forms: Vec::new(),
            open: Vec::new(),
            occurrences: Vec::new(),
        }
    }

    pub fn len(&self) -> usize {
        self.kinds.len()
    }

    pub fn kind(&self, variable: Proposition) -> Variety<'a> {
        self.kinds[variable.index()]
    }

    pub fn meaning(&self, variable: Proposition) -> Term {
        self.meanings[variable.index()]
    }

    pub fn formula(&self, literal: Lit) -> Term {
        self.meaning(literal.proposition()).negated_if(literal.is_negated())
    }

    pub fn find(&self, term: Term) -> Option<Proposition> {
        self.variables.get(&term).copied()
    }

    pub fn form(&self, id: FormId) -> &LinearForm {
        &self.forms[id.0 as usize]
    }

    pub fn open(&self, id: FormId) -> u32 {
        self.open[id.0 as usize]
    }

    /// The literal of an atom that is true where its form has this value.
    pub fn literal_at(&self, atom: Proposition, value: &Rational) -> Lit {
        atom.literal(match self.kind(atom) {
            Variety::Atom { comparison: Comparison::AtMost, bound, .. } => value <= bound,
            Variety::Atom { comparison: Comparison::AtLeast, bound, .. } => value >= bound,
            Variety::Atom { comparison: Comparison::Equal, bound, .. } => value == bound,
            Variety::Boolean | Variety::Number { .. } => unreachable!("only atoms have forms"),
        })
    }

    /// The literal for a formula. An atom is put in use; `has_value` tells which numbers are decided.
    pub fn literal(&mut self, formula: Term, has_value: impl Fn(Proposition) -> bool) -> Lit {
        let variable = self.variable(formula.positive());
        if let Variety::Atom { form: id, in_use: in_use @ false, .. } = &mut self.kinds[variable.index()] {
            *in_use = true;
            let form = &mut self.forms[id.0 as usize];
            if form.atoms.is_empty() {
                form.linear.variables().for_each(|number| self.occurrences[number.index()].push(*id));
                self.open[id.0 as usize] = form.linear.variables().filter(|&number| !has_value(number)).count() as u32;
            }
            form.atoms.push(variable);
        }
        variable.literal(!formula.is_negated())
    }

    fn variable(&mut self, term: Term) -> Proposition {
        if let Some(variable) = self.find(term) {
            return variable;
        }
        let kind = match self.terms.node(term) {
            Node::Compare { form, comparison, bound } => {
                Variety::Atom { form: self.form_id(*form), comparison: *comparison, bound, in_use: false }
            }
            _ if self.terms.is_formula(term) => Variety::Boolean,
            _ => Variety::Number { integral: self.terms.is_integral(term) },
        };
        let variable = Proposition::new(self.len());
        self.variables.insert(term, variable);
        self.meanings.push(term);
        self.kinds.push(kind);
        self.occurrences.push(Vec::new());
        variable
    }

    fn form_id(&mut self, form: Term) -> FormId {
        if let Some(&id) = self.form_ids.get(&form) {
            return id;
        }
        let linear = self.terms.linear(form).renamed(|leaf| self.variable(leaf));
        let id = FormId(self.forms.len() as u32);
        self.form_ids.insert(form, id);
        self.forms.push(LinearForm { linear, integral: self.terms.is_integral(form), atoms: Vec::new() });
        self.open.push(0);
        id
    }

    /// Notes that a number got its value, and lists the forms that have at most one variable left.
    /// Returns how many forms it occurs in.
    pub fn close(&mut self, number: Proposition, ripe: &mut Vec<FormId>) -> usize {
        for &form in &self.occurrences[number.index()] {
            let open = &mut self.open[form.0 as usize];
            *open -= 1;
            if *open <= 1 {
                ripe.push(form);
            }
        }
        self.occurrences[number.index()].len()
    }

    pub fn reopen(&mut self, number: Proposition) {
        self.occurrences[number.index()].iter().for_each(|form| self.open[form.0 as usize] += 1);
    }

    /// Takes the other atoms out of use.
    pub fn retain_atoms(&mut self, keep: impl Fn(Proposition) -> bool) {
        for form in &mut self.forms {
            for atom in form.atoms.extract_if(.., |atom| !keep(*atom)) {
                if let Variety::Atom { in_use, .. } = &mut self.kinds[atom.index()] {
                    *in_use = false;
                }
            }
        }
        for forms in &mut self.occurrences {
            forms.retain(|form| !self.forms[form.0 as usize].atoms.is_empty());
        }
    }
}
