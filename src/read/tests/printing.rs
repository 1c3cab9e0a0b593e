//! What is printed reads back with the same meaning, and reads well.

use std::collections::BTreeMap;

use fastrand::Rng;

use super::*;
use crate::arith::Relation;
use crate::certificate::Interpretation;
use crate::logic::{Argument, Assertion, Clause, Literal, Symbol};
use crate::print;

fn defining(definitions: BTreeMap<Symbol, Term>) -> Interpretation {
    Interpretation { definitions, ..Interpretation::default() }
}

const TARGETS: [Format; 3] = [Scl, SmtLib, Tptp];
const SIGNATURE: &str = "sort E = {e0, e1, e2}. const a, x : Real. const i, n : Int. const c, d : E. const p, q : Bool.
    pred P(Real, Int, E, Bool). fun f(Int) : Real. fun g(E) : E.";

/// Builds terms directly, so it also calculates with Booleans and elements as only a model would.
struct FormulaMaker<'a> {
    problem: &'a Problem,
    random: Rng,
    bound: Vec<Term>,
    uses_symbols: bool,
}

impl FormulaMaker<'_> {
    fn term(&mut self, sort: Sort, depth: u32) -> Term {
        let terms = &*self.problem.terms;
        let sorts = [Sort::Real, Sort::Int, self.problem.sorts[0], Sort::Bool];
        match (sort, self.random.u8(if depth == 0 { 0..3 } else { 0..8 })) {
            (Sort::Bool, _) => terms.truth(self.formula(depth.saturating_sub(1))),
            (_, 0) => terms.number(self.random.choice(domain(sort)).unwrap()),
            (_, 1 | 2) => self.leaf(Some(sort), depth).unwrap_or(terms.number(Rational::ONE)),
            (Sort::Real | Sort::Int, 3..=5) => {
                let part = |_| {
                    let inner = sorts[self.random.usize(usize::from(sort == Sort::Int)..4)];
                    (self.term(inner, depth - 1), self.random.choice(domain(sort)).unwrap())
                };
                terms.sum(terms.combine([0, 1].map(part), self.random.i64(-2..3).into()))
            }
            (Sort::Int, 6) => match self.random.u8(..3) {
                0 => terms.floor(self.term(Sort::Real, depth - 1)),
                1 => terms.div(self.term(sort, depth - 1), &Rational::from(-2)),
                _ => terms.modulo(self.term(sort, depth - 1), &Rational::from(3)),
            },
            _ => terms.ite(self.formula(depth - 1), self.term(sort, depth - 1), self.term(sort, depth - 1)),
        }
    }

    fn leaf(&mut self, sort: Option<Sort>, depth: u32) -> Option<Term> {
        let terms = &*self.problem.terms;
        let variables = self.bound.iter().filter(|&&variable| terms.sort(variable) == sort.or(Some(Sort::Bool)));
        if let Some(&variable) =
            self.random.choice(variables.collect::<Vec<_>>()).filter(|_| !self.uses_symbols || self.random.bool())
        {
            return Some(if sort.is_none() { terms.holds(variable) } else { variable });
        }
        let fits = |info: &crate::logic::SymbolInfo| {
            self.uses_symbols && info.result == sort && (depth > 0 || info.arguments.is_empty())
        };
        let symbols: Vec<_> = self.problem.symbols.iter().filter(|&&symbol| fits(terms.symbol(symbol))).collect();
        let symbol = *self.random.choice(symbols)?;
        Some(terms.apply(symbol, terms.symbol(symbol).arguments.iter().map(|&sort| self.term(sort, depth - 1))))
    }

    fn formula(&mut self, depth: u32) -> Term {
        let terms = &*self.problem.terms;
        let sort = [Sort::Real, Sort::Int, self.problem.sorts[0], Sort::Bool][self.random.usize(..4)];
        let relation = [Relation::Le, Relation::Lt, Relation::Eq, Relation::Whole][self.random.usize(..4)];
        let formula = match self.random.u8(if depth == 0 { 0..1 } else { 0..12 }) {
            0 | 1 => self.leaf(None, depth).unwrap_or(Term::TRUE),
            2..=4 => terms.compare(self.term(sort, depth - 1), relation, self.term(sort, depth - 1)),
            5 => {
                let (middle, low) = (self.term(sort, depth - 1), self.random.i64(-2..2));
                let [low, high] = [low, low + self.random.i64(0..4)].map(|end| terms.number(end.into()));
                terms.and([terms.compare(low, relation, middle), terms.compare(middle, Relation::Le, high)])
            }
            6 | 7 => terms.and([0, 1, 2].map(|_| self.formula(depth - 1))),
            8 => terms.xor(self.formula(depth - 1), self.formula(depth - 1)),
            9 if self.uses_symbols => {
                let variable = terms.variable(self.bound.len() as u32, sort);
                self.bound.push(variable);
                let body = self.formula(depth - 1);
                self.bound.pop();
                terms.forall(&[variable], body)
            }
            _ => terms.ite(self.formula(depth - 1), self.formula(depth - 1), self.formula(depth - 1)),
        };
        formula.negated_if(self.random.bool())
    }
}

fn asserting(signature: &Problem, formula: Term) -> Problem {
    let variable_names = ["x", "not", "X", "x"].map(String::from).to_vec();
    Problem {
        assertions: vec![Assertion { formula, variable_names, line: 1, column: 1, text: String::new() }],
        ..signature.clone()
    }
}

fn assert_round_trips(problem: &Problem, seeds: u64) {
    for format in TARGETS {
        let text = print::problem(problem, format).unwrap();
        assert!(agree(problem, &parse(&text, format), seeds), "{text}");
    }
}

#[test]
fn random_problems_read_back() {
    let signature = parse(SIGNATURE, Scl);
    for seed in 0..200 {
        let mut generator =
            FormulaMaker { problem: &signature, random: Rng::with_seed(seed), bound: Vec::new(), uses_symbols: true };
        assert_round_trips(&asserting(&signature, generator.formula(4)), 8);
    }
}

/// A printed definition, added to its problem, must give the symbol the value of its body.
#[test]
fn random_models_read_back() {
    let problem = parse("sort E = {e0, e1, e2}. pred P(Real, Int, E, Bool).", Scl);
    let (terms, symbol) = (problem.terms.clone(), problem.symbols[0]);
    let formals = terms.formals(&terms.symbol(symbol).arguments);
    for seed in 0..60 {
        let body = FormulaMaker {
            problem: &problem,
            random: Rng::with_seed(seed),
            bound: formals.clone(),
            uses_symbols: false,
        }
        .formula(4);
        let text = print::model(&problem, &defining([(symbol, body)].into()), SmtLib);
        let constants = "(declare-datatype E (e0 e1 e2)) (declare-const a Real) (declare-const i Int) (declare-const c E) (declare-const p Bool)";
        let read_back = parse(&format!("{constants} {} (assert (P a i c p))", &text[1..text.len() - 2]), SmtLib);
        for seed in 0..8 {
            let value = |&constant| terms.number(evaluate(&read_back.terms, read_back.terms.apply(constant, []), seed));
            let point: Vec<_> = formals.iter().copied().zip(read_back.symbols.iter().map(value)).collect();
            assert_eq!(terms.substitute(body, &point) == Term::TRUE, holds(&read_back, seed), "{text}");
        }

        for format in [Scl, Tptp] {
            parse(&print::model(&problem, &defining([(symbol, body)].into()), format), format);
        }
    }
}

#[test]
fn shared_and_deep_formulas_stay_small_and_readable() {
    let signature = parse(SIGNATURE, Scl);
    let terms = &*signature.terms;
    let atom = |n: i64| {
        terms.compare(
            terms.apply(signature.symbols[n as usize % 4], []),
            Relation::Lt,
            terms.number((n % 5 - 2).into()),
        )
    };
    let shared =
        (0..60).fold(atom(0), |formula, n| terms.xor(terms.and([formula, atom(n)]), terms.or([formula, atom(n + 7)])));
    let deep = (0..3000).fold(atom(0), |formula, n| terms.xor(formula, atom(n)));
    for formula in [shared, deep] {
        assert_round_trips(&asserting(&signature, formula), 4);
    }
    assert!(print::problem(&asserting(&signature, shared), Scl).unwrap().len() < 10_000);
}

#[test]
fn any_name_survives_or_is_replaced() {
    let text = r#"sort "a sort" = {"and", "|"}. const "not", "ite", "", "1", "é\n\"\\'", abs', "select", "@x", "$x" : "a sort".
        sort "$i". const "sort" : "$i". pred "let"("a sort", "$i"). var "forall" : "$i". "let"("|", "forall") | "" = "1"."#;
    let problem = parse(text, Scl);
    for format in TARGETS {
        let printed = print::problem(&problem, format).unwrap();
        assert_eq!(parse(&printed, format).symbols.len(), problem.symbols.len() + if format == Tptp { 2 } else { 0 });
    }
    let names =
        |problem: &Problem| problem.symbols.iter().map(|&s| problem.terms.symbol(s).name.clone()).collect::<Vec<_>>();
    assert_eq!(names(&parse(&print::problem(&problem, Scl).unwrap(), Scl)), names(&problem));
}

#[test]
fn clauses_are_printed_as_they_would_be_written() {
    let text = "sort Mode = {heat, idle}.\npred P(Real, Mode).\npred Q(Int).\nvar n : Int.\nvar m : Mode.\n\
        0 <= x < 1, y = x + 1 || P(x, m) -> P(y, heat) | P(1/2*y - 1, idle).\n\
        (n + 1) mod 3 = 0 || Q(n) -> Q(n div 2).\nm != idle, is_int(x) || P(x, m) -> false.\n\
        prove 2 <= n <= 5 || Q(n).\n";
    assert_eq!(print::problem(&parse(text, Scl), Scl).unwrap(), text);
}

fn model_of(definitions: &str, format: Format) -> String {
    let problem = parse(definitions, Scl);
    let terms = problem.terms.clone();
    let body = |assertion: &Assertion| {
        let Node::Forall(_, equivalence) = terms.node(assertion.formula) else { panic!("no definition") };
        let Node::Xor(a, b) = terms.node(*equivalence) else { panic!("no definition") };
        (if terms.has_predicate(*a) { b } else { a }).negated_if(!equivalence.is_negated())
    };
    let definitions = problem.symbols.iter().copied().zip(problem.assertions.iter().map(body)).collect();

    print::model(&problem, &defining(definitions), format)
}

#[test]
fn regions_are_sorted_and_chained() {
    let definitions = "P(x) iff 1 <= x or 0 > x. Q(x) iff x < 1 and 2x >= 1.";
    assert_eq!(model_of(definitions, Scl), "P(x) iff x < 0 or x >= 1.\nQ(x) iff 1/2 <= x < 1.\n");
    let expected = "(\n  (define-fun P ((x Real) (n Int)) Bool (and (< x (+ (to_real n) 90.0)) (= (mod n 2) 0)))\n)\n";
    assert_eq!(model_of("var n : Int. P(x, n) iff is_int(n/2) and x - 90 < n.", SmtLib), expected);
}

#[test]
fn a_model_lists_its_universes_and_every_symbol() {
    let problem = parse("(declare-sort S 0) (declare-const |a b| S) (declare-fun f (S) Real)", SmtLib);
    let Sort::Opaque(id) = problem.sorts[0] else { panic!("not opaque") };
    let definitions = [(problem.symbols[0], problem.terms.number(Rational::ONE))].into();
    let expected = "(\n  (declare-fun @S_0 () S)\n  (declare-fun @S_1 () S)\n  (define-fun |a b| () S @S_1)\n  \
        (define-fun f ((s S)) Real 0.0)\n)\n";
    let model = Interpretation { universes: [(id, 2)].into(), definitions };
    assert_eq!(print::model(&problem, &model, SmtLib), expected);
    for format in [Scl, Tptp] {
        parse(&print::model(&problem, &model, format), format);
    }
}

#[test]
fn a_clause_in_the_notation_of_the_paper() {
    let problem = parse("pred P(Real). 0 <= x < 1.", Scl);
    let Node::Forall(_, constraint) = problem.terms.node(problem.assertions[0].formula) else { panic!("no clause") };
    let literal = |positive, argument| Literal { positive, predicate: problem.symbols[0], arguments: vec![argument] };
    let literals = vec![literal(false, Argument::Variable(0)), literal(true, Argument::Value(Rational::ratio(1, 2)))];
    let clause = Clause { sorts: vec![Sort::Real], constraint: vec![*constraint], literals };
    assert_eq!(print::clause(&problem.terms, &clause, &[]), "0 ≤ x < 1 ‖ ¬P(x) ∨ P(1/2)");
}
