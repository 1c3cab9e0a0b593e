//! The constructors of terms, which bring them to normal form.
//!
//! Every rewrite here is an equivalence, and the checker trusts it. Which terms count as equal must
//! not depend on the order in which they were created, because a certificate is read into another
//! store. A change to the normal form changes what stored certificates mean.

use smallvec::SmallVec;

use super::{Comparison, Node, Sort, Symbol, Term, Terms};
use crate::arith::{Atom, Linear, Rational, Relation};

impl Terms {
    /// Nested conjunctions stay nested: flattening would lose sharing.
    pub fn and(&self, formulas: impl IntoIterator<Item = Term>) -> Term {
        let mut children: SmallVec<[Term; 8]> = formulas.into_iter().filter(|&f| f != Term::TRUE).collect();
        children.sort_unstable();
        children.dedup();
        match children[..] {
            [] => Term::TRUE,
            [only] => only,
            [Term::FALSE, ..] => Term::FALSE,
            _ if children.windows(2).any(|pair| pair[0] == !pair[1]) => Term::FALSE,
            _ => self.intern(Node::And(children[..].into())),
        }
    }

    pub fn or(&self, formulas: impl IntoIterator<Item = Term>) -> Term {
        !self.and(formulas.into_iter().map(|formula| !formula))
    }

    pub fn implies(&self, premise: Term, conclusion: Term) -> Term {
        self.or([!premise, conclusion])
    }

    pub fn xor(&self, a: Term, b: Term) -> Term {
        let (low, high) = (a.positive().min(b.positive()), a.positive().max(b.positive()));
        let plain = match low {
            _ if low == high => Term::FALSE,
            Term::TRUE => !high,
            _ => self.intern(Node::Xor(low, high)),
        };
        plain.negated_if(a.is_negated() != b.is_negated())
    }

    pub fn iff(&self, a: Term, b: Term) -> Term {
        !self.xor(a, b)
    }

    /// If-then-else over two formulas or two terms.
    pub fn ite(&self, condition: Term, then: Term, otherwise: Term) -> Term {
        if condition.is_negated() {
            return self.ite(!condition, otherwise, then);
        }
        match (then, otherwise) {
            _ if condition == Term::TRUE || then == otherwise => then,
            (Term::TRUE, _) => self.or([condition, otherwise]),
            (Term::FALSE, _) => self.and([!condition, otherwise]),
            (_, Term::TRUE) => self.or([!condition, then]),
            (_, Term::FALSE) => self.and([condition, then]),
            _ if self.is_formula(then) => self.intern(Node::Branch(condition, then, otherwise)),
            _ => self.intern(Node::Ite(condition, then, otherwise)),
        }
    }

    pub fn forall(&self, variables: &[Term], body: Term) -> Term {
        if variables.is_empty() || !self.has_variable(body) {
            return body;
        }
        self.intern(Node::Forall(variables.into(), body))
    }

    #[cfg(test)]
    pub fn exists(&self, variables: &[Term], body: Term) -> Term {
        !self.forall(variables, !body)
    }

    /// The quantifier must be a closed `Forall` that binds the variable.
    pub fn witness(&self, quantifier: Term, variable: Term) -> Term {
        self.intern(Node::Witness { quantifier: quantifier.positive(), variable })
    }

    /// The arguments are terms; pass a formula through `truth` first.
    pub fn apply(&self, symbol: Symbol, arguments: impl IntoIterator<Item = Term>) -> Term {
        self.intern(Node::Apply(symbol, arguments.into_iter().collect()))
    }

    /// A formula as a term of sort Bool.
    pub fn truth(&self, formula: Term) -> Term {
        match self.node(formula) {
            Node::True => self.number(i64::from(formula == Term::TRUE).into()),
            Node::Holds(term) if !formula.is_negated() && self.sort(*term) == Some(Sort::Bool) => *term,
            _ => self.intern(Node::Truth(formula)),
        }
    }

    /// The formula that a term of sort Bool is 1.
    pub fn holds(&self, term: Term) -> Term {
        match self.node(term) {
            Node::Number(value) => Term::from_bool(value.is_one()),
            Node::Truth(formula) => *formula,
            _ => self.intern(Node::Holds(term)),
        }
    }

    pub fn number(&self, value: Rational) -> Term {
        self.intern(Node::Number(value))
    }

    /// A term as a linear combination of leaves.
    pub fn linear(&self, term: Term) -> Linear<Term> {
        match self.node(term) {
            Node::Number(value) => Linear::constant(value.clone()),
            Node::Sum(sum) => (**sum).clone(),
            _ => Linear::variable(term),
        }
    }

    /// The linear combination of any terms, sums and numbers included, over leaves.
    pub fn combine(&self, parts: impl IntoIterator<Item = (Term, Rational)>, mut constant: Rational) -> Linear<Term> {
        let mut monomials = SmallVec::<[(Term, Rational); 4]>::new();
        for (term, factor) in parts {
            match self.node(term) {
                Node::Number(value) => constant += value * factor,
                Node::Sum(sum) => {
                    constant += &sum.constant * &factor;
                    monomials.extend(sum.monomials().iter().map(|(leaf, c)| (*leaf, c * &factor)));
                }
                _ => monomials.push((term, factor)),
            }
        }
        Linear::new(monomials, constant)
    }

    /// The variables of `sum` must be leaves.
    pub fn sum(&self, sum: Linear<Term>) -> Term {
        match sum.monomials() {
            [] => self.number(sum.constant),
            [(leaf, coefficient)] if coefficient.is_one() && sum.constant.is_zero() => *leaf,
            _ => self.intern(Node::Sum(Box::new(sum))),
        }
    }

    pub fn floor(&self, term: Term) -> Term {
        match self.node(term) {
            Node::Number(value) => self.number(value.floor()),
            _ if self.is_integral(term) => term,
            _ => self.intern(Node::Floor(term)),
        }
    }

    /// Euclidean division, as in SMT-LIB. The divisor is not zero.
    pub fn div(&self, term: Term, divisor: &Rational) -> Term {
        let quotient = self.floor(self.sum(self.linear(term).scaled(&divisor.abs().recip())));
        if divisor.is_negative() { self.sum(self.linear(quotient).negated()) } else { quotient }
    }

    /// The Euclidean remainder, as in SMT-LIB. The divisor is not zero.
    pub fn modulo(&self, term: Term, divisor: &Rational) -> Term {
        let parts = [(term, Rational::ONE), (self.div(term, divisor), -divisor)];
        self.sum(self.combine(parts, Rational::ZERO))
    }

    /// `a ⋈ b` for two terms.
    pub fn compare(&self, a: Term, relation: Relation, b: Term) -> Term {
        let difference = self.combine([(a, Rational::ONE), (b, -Rational::ONE)], Rational::ZERO);
        self.atom(difference, relation)
    }

    /// Equality of two terms, or equivalence of two formulas.
    pub fn equal(&self, a: Term, b: Term) -> Term {
        if self.is_formula(a) { self.iff(a, b) } else { self.compare(a, Relation::Eq, b) }
    }

    /// `lhs ⋈ 0`, over leaves. Bounds on integral terms are tightened.
    pub fn atom(&self, mut lhs: Linear<Term>, relation: Relation) -> Term {
        let Some((_, first)) = lhs.monomials().first() else {
            return Term::from_bool(relation.holds(&lhs.constant));
        };
        if relation == Relation::Whole {
            let term = self.sum(lhs);
            return self.equal(term, self.floor(term));
        }
        if let Some(formula) = self.boolean_atom(&lhs, relation) {
            return formula;
        }
        let flipped = first.is_negative();
        let scale = if flipped { -lhs.content() } else { lhs.content() };
        lhs = lhs.scaled(&scale.recip());
        let bound = -std::mem::take(&mut lhs.constant);
        let form = self.sum(lhs);
        match (relation, flipped) {
            (Relation::Le, false) => self.bound(form, Comparison::AtMost, bound),
            (Relation::Le, true) => self.bound(form, Comparison::AtLeast, bound),
            (Relation::Lt, false) => !self.bound(form, Comparison::AtLeast, bound),
            (Relation::Lt, true) => !self.bound(form, Comparison::AtMost, bound),
            _ => self.bound(form, Comparison::Equal, bound).negated_if(relation == Relation::Ne),
        }
    }

    /// `form ⋈ bound`, where the form is normal as `Node::Compare` describes.
    pub fn bound(&self, form: Term, comparison: Comparison, bound: Rational) -> Term {
        let node = |comparison, bound| self.intern(Node::Compare { form, comparison, bound });
        match comparison {
            _ if !self.is_integral(form) => node(comparison, bound),
            Comparison::AtMost => node(comparison, bound.floor()),
            Comparison::AtLeast => !node(Comparison::AtMost, bound.ceil() - Rational::ONE),
            Comparison::Equal if bound.is_integer() => node(comparison, bound),
            Comparison::Equal => Term::FALSE,
        }
    }

    /// `form ≤ value` and `form ≥ value`, which together make an equation.
    pub fn both_bounds(&self, form: Term, value: &Rational) -> [Term; 2] {
        [Comparison::AtMost, Comparison::AtLeast].map(|side| self.bound(form, side, value.clone()))
    }

    /// A comparison of one or two Booleans becomes their truth table, and stays out of arithmetic.
    fn boolean_atom(&self, lhs: &Linear<Term>, relation: Relation) -> Option<Term> {
        if lhs.monomials().len() > 2 || lhs.variables().any(|leaf| self.sort(leaf) != Some(Sort::Bool)) {
            return None;
        }
        let a = lhs.variables().next()?;
        let b = lhs.variables().last()?;
        let row =
            |x: bool, y: bool| relation.holds(&lhs.evaluate(|leaf| i64::from(if leaf == a { x } else { y }).into()));
        let (x, y) = (self.holds(a), self.holds(b));
        let rows = [(false, false), (false, true), (true, false), (true, true)];
        let cell = |(p, q): (bool, bool)| self.and([x.negated_if(!p), y.negated_if(!q)]);
        let (yes, no): (Vec<_>, Vec<_>) = rows.into_iter().partition(|&(p, q)| row(p, q));
        Some(match (&yes[..], &no[..]) {
            ([], _) | (_, []) => Term::from_bool(no.is_empty()),
            ([only], _) => cell(*only),
            (_, [only]) => !cell(*only),
            ([first, second, ..], _) if first.0 == second.0 => x.negated_if(!first.0),
            ([first, second, ..], _) if first.1 == second.1 => y.negated_if(!first.1),
            ([first, ..], _) => self.xor(x, y).negated_if(first.0 == first.1),
        })
    }

    /// The meaning of a possibly negated `Compare`. The left-hand side has whole, coprime
    /// coefficients, and an integral inequality is never strict.
    pub fn as_atom(&self, literal: Term) -> Option<Atom<Term>> {
        let Node::Compare { form, comparison, bound } = self.node(literal) else { return None };
        let mut lhs = self.linear(*form);
        lhs.constant = -bound;
        Some(match (comparison, literal.is_negated()) {
            (Comparison::AtMost, false) => Atom::new(lhs, Relation::Le),
            (Comparison::AtMost, true) if self.is_integral(*form) => {
                lhs.constant -= Rational::ONE;
                Atom::new(lhs.negated(), Relation::Le)
            }
            (Comparison::AtMost, true) => Atom::new(lhs.negated(), Relation::Lt),
            (Comparison::AtLeast, false) => Atom::new(lhs.negated(), Relation::Le),
            (Comparison::AtLeast, true) => Atom::new(lhs, Relation::Lt),
            (Comparison::Equal, false) => Atom::new(lhs, Relation::Eq),
            (Comparison::Equal, true) => Atom::new(lhs, Relation::Ne),
        })
    }

    /// The same kind of node over other children, in normal form. The term's negation is ignored.
    pub fn rebuild(&self, term: Term, mut new: impl FnMut(Term) -> Term) -> Term {
        match self.node(term) {
            Node::True | Node::Number(_) | Node::Variable(..) | Node::Witness { .. } => term.positive(),
            Node::And(children) => self.and(children.iter().copied().map(new)),
            Node::Xor(a, b) => self.xor(new(*a), new(*b)),
            Node::Branch(c, a, b) | Node::Ite(c, a, b) => self.ite(new(*c), new(*a), new(*b)),
            Node::Compare { form, comparison, bound } => {
                let mut lhs = self.linear(new(*form));
                lhs.constant -= bound;
                self.comparison(lhs, *comparison)
            }
            Node::Holds(child) => self.holds(new(*child)),
            Node::Forall(variables, body) => {
                let variables: Vec<Term> = variables.iter().map(|&variable| new(variable)).collect();
                self.forall(&variables, new(*body))
            }
            Node::Apply(symbol, arguments) => self.apply(*symbol, arguments.iter().copied().map(new)),
            Node::Sum(sum) => {
                let parts = sum.monomials().iter().map(|(leaf, c)| (new(*leaf), c.clone()));
                self.sum(self.combine(parts, sum.constant.clone()))
            }
            Node::Floor(child) => self.floor(new(*child)),
            Node::Truth(child) => self.truth(new(*child)),
        }
    }

    /// `lhs ⋈ 0`, over leaves.
    pub fn comparison(&self, lhs: Linear<Term>, comparison: Comparison) -> Term {
        match comparison {
            Comparison::AtMost => self.atom(lhs, Relation::Le),
            Comparison::AtLeast => !self.atom(lhs, Relation::Lt),
            Comparison::Equal => self.atom(lhs, Relation::Eq),
        }
    }
}
