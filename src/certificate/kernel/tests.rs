//! For each kind of step, cases that must pass beside cases that must fail.

use super::*;
use crate::logic::{SortInfo, SymbolInfo};

struct Fixture {
    terms: Terms,
    proof: Proof,
    inputs: Vec<Term>,
}

impl Fixture {
    fn new() -> Fixture {
        Fixture { terms: Terms::default(), proof: Proof::default(), inputs: Vec::new() }
    }

    fn number(&self, value: i64) -> Term {
        self.terms.number(value.into())
    }

    fn apply(&self, result: Option<Sort>, argument: Term) -> (crate::logic::Symbol, Term) {
        let info = SymbolInfo { name: "f".into(), arguments: vec![Sort::Real], result, definition: None };
        let symbol = self.terms.add_symbol(info);
        (symbol, self.terms.apply(symbol, [argument]))
    }

    fn given(&mut self, formula: Term) -> StepId {
        self.inputs.push(formula);
        self.proof.add([formula], Rule::Input)
    }

    fn flaw(&self, clause: &[Term], rule: Rule) -> Option<Flaw> {
        let root = self.proof.add(clause, rule);
        check_derivation(&self.terms, &self.inputs, &self.proof, root).err().map(|rejection| rejection.flaw)
    }
}

#[test]
fn input_and_promises() {
    let mut f = Fixture::new();
    let (_, p) = f.apply(None, f.number(1));
    let given = f.given(p);
    assert_eq!(f.flaw(&[p], Rule::Input), None);
    assert_eq!(f.flaw(&[!p], Rule::Input), Some(Flaw::NotAnInput));
    assert_eq!(f.flaw(&[], Rule::Input), Some(Flaw::NotAnInput));
    assert_eq!(f.flaw(&[p], Rule::Entailed([given.into()].into())), Some(Flaw::Unexpanded));
    let rejection = check_refutation(&f.terms, &f.inputs, &f.proof, given).unwrap_err();
    assert_eq!(rejection.flaw, Flaw::WrongConclusion);
}

#[test]
fn definition() {
    let f = Fixture::new();
    let t = &f.terms;
    let (x, y) = (t.variable(0, Sort::Real), t.variable(1, Sort::Real));
    let (a, b) = (t.compare(x, Relation::Le, y), t.compare(x, Relation::Lt, f.number(0)));
    let (and, xor, ite, floor) = (t.and([a, b]), t.xor(a, b), t.ite(a, x, y), t.floor(x));
    let (open, closed) = (t.forall(&[x], a), t.forall(&[x], b));
    let at_witness = |q: Term, body: Term| t.substitute(body, &[(x, t.witness(q, x))]);
    let mode = t.variable(2, t.add_sort(SortInfo { name: "M".into(), elements: vec!["a".into(), "b".into()] }));
    let cases = [
        (and, vec![!and, a], vec![and, a]),
        (and, vec![and, !a, !b], vec![and, !a]),
        (xor, vec![!xor, a, b], vec![xor, a, b]),
        (ite, vec![!a, t.equal(ite, x)], vec![a, t.equal(ite, x)]),
        (floor, vec![t.compare(floor, Relation::Le, x)], vec![t.compare(floor, Relation::Lt, x)]),
        (open, vec![!open, a], vec![open, !at_witness(open, a)]),
        (closed, vec![closed, !at_witness(closed, b)], vec![closed, !b]),
        (mode, vec![t.compare(mode, Relation::Le, f.number(1))], vec![t.compare(mode, Relation::Le, f.number(0))]),
    ];
    for (term, good, bad) in cases {
        assert_eq!(f.flaw(&good, Rule::Definition(term)), None);
        assert_eq!(f.flaw(&bad, Rule::Definition(term)), Some(Flaw::NotADefinition));
    }
}

#[test]
fn congruence() {
    let f = Fixture::new();
    let t = &f.terms;
    let (x, y) = (t.variable(0, Sort::Real), t.variable(1, Sort::Real));
    let (symbol, fx) = f.apply(Some(Sort::Real), x);
    let (fy, gy) = (t.apply(symbol, [y]), f.apply(Some(Sort::Real), y).1);
    assert_eq!(f.flaw(&[!t.equal(x, y), t.equal(fx, fy)], Rule::Congruence(fx, fy)), None);
    assert_eq!(f.flaw(&[t.equal(fx, fy)], Rule::Congruence(fx, fy)), Some(Flaw::NotACongruence));
    assert_eq!(f.flaw(&[!t.equal(x, y), t.equal(fx, gy)], Rule::Congruence(fx, gy)), Some(Flaw::NotACongruence));
}

#[test]
fn farkas() {
    let f = Fixture::new();
    let t = &f.terms;
    let (x, y, zero) = (t.variable(0, Sort::Real), t.variable(1, Sort::Real), f.number(0));
    let chain = |first| [!t.compare(x, first, y), !t.compare(y, Relation::Le, zero), !t.compare(zero, Relation::Le, x)];
    let factors = |list: [i64; 3]| Rule::Farkas(list.map(Rational::from).into());
    assert_eq!(f.flaw(&chain(Relation::Lt), factors([2, 2, 2])), None);
    assert_eq!(f.flaw(&chain(Relation::Le), factors([1, 1, 1])), Some(Flaw::NoContradiction));
    assert_eq!(f.flaw(&chain(Relation::Lt), factors([1, 2, 1])), Some(Flaw::NoContradiction));
    assert_eq!(f.flaw(&chain(Relation::Lt), factors([-1, -1, -1])), Some(Flaw::NotInequalities));
    assert_eq!(f.flaw(&chain(Relation::Ne), factors([1, 1, 1])), Some(Flaw::NotInequalities));
}

#[test]
fn instantiate_and_generalize() {
    let f = Fixture::new();
    let t = &f.terms;
    let (n, y) = (t.variable(0, Sort::Int), t.variable(1, Sort::Int));
    let (symbol, p) = f.apply(None, n);
    let below = t.forall(&[y], t.compare(y, Relation::Le, n));
    let premise = f.proof.add([p, !p, below], Rule::Propagation([].into()));
    let at = |image: Term| Rule::Instantiate(Instance { premise, substitution: [(n, image)].into() });
    let (three, p3) = (f.number(3), t.apply(symbol, [f.number(3)]));
    assert_eq!(f.flaw(&[p3, !p3, t.substitute(below, &[(n, three)])], at(three)), None);
    assert_eq!(f.flaw(&[], at(t.number(Rational::ratio(1, 2)))), Some(Flaw::IllSorted));
    assert_eq!(f.flaw(&[], at(y)), Some(Flaw::Capture));

    let all = t.forall(&[n], p);
    let excluded_middle = f.proof.add([p, !p], Rule::Propagation([].into()));
    let dropped = f.proof.add([!all, p], Rule::Definition(all));
    assert_eq!(f.flaw(&[all, !all], Rule::Generalize(dropped)), None);
    assert_eq!(f.flaw(&[all], Rule::Generalize(dropped)), Some(Flaw::NotAGeneralization));
    assert_eq!(f.flaw(&[all, !p], Rule::Generalize(excluded_middle)), Some(Flaw::NotAGeneralization));
}

#[test]
fn induction() {
    let mut f = Fixture::new();
    let (n, real) = (f.terms.variable(0, Sort::Int), f.terms.variable(0, Sort::Real));
    let (symbol, p) = f.apply(None, n);
    let plus = |f: &Fixture, term, offset: i64| f.terms.sum(f.terms.combine([(term, Rational::ONE)], offset.into()));
    let below = |f: &Fixture, term, bound| f.terms.compare(term, Relation::Lt, f.number(bound));
    let at = |f: &Fixture, term| f.terms.apply(symbol, [term]);
    let assumed = |f: &mut Fixture, clause: &[Term]| {
        let formula = f.terms.or(clause.iter().copied());
        let given = f.given(formula);
        let split = f.proof.add([&[!formula], clause].concat(), Rule::Definition(formula));
        if clause.len() == 1 { given } else { f.proof.add(clause, Rule::Propagation([given, split].into())) }
    };
    let (negative, start, next) = (below(&f, n, 0), at(&f, f.number(0)), at(&f, plus(&f, n, 1)));
    let other = f.apply(None, n).1;
    let over_reals =
        [vec![start], vec![!at(&f, real), at(&f, plus(&f, real, 1))], vec![below(&f, real, 0), at(&f, real)]];
    let good = [vec![start], vec![negative, !p, next], vec![negative, p]];
    let spoiled = [
        (0, vec![at(&f, f.number(1))]),
        (0, vec![start, other]),
        (1, vec![negative, !p, at(&f, plus(&f, n, 2))]),
        (1, vec![negative, !p, at(&f, plus(&f, n, -1))]),
        (1, vec![below(&f, n, 1), !p, next]),
        (1, vec![negative, !p, next, other]),
        (1, vec![negative, p, !next]),
        (2, vec![p]),
        (2, vec![below(&f, n, -1), p]),
        (2, vec![negative, other]),
    ];
    let cases = spoiled.map(|(place, clause)| {
        let mut clauses = good.clone();
        clauses[place] = clause;
        (clauses, n, p)
    });
    let (not_whole, not_a_variable) = ((over_reals, real, at(&f, real)), (good.clone(), plus(&f, n, 1), p));
    let mut flaw = |([base, step, clause], variable, formula): ([Vec<Term>; 3], Term, Term)| {
        let (base, step) = (assumed(&mut f, &base), assumed(&mut f, &step));
        f.flaw(&clause, Rule::Induction { base, step, variable, formula })
    };
    assert_eq!(flaw((good, n, p)), None);
    for case in cases.into_iter().chain([not_whole, not_a_variable]) {
        assert_eq!(flaw(case), Some(Flaw::NotAnInduction));
    }
}

#[test]
fn propagation() {
    let mut f = Fixture::new();
    let (x, n) = (f.terms.variable(0, Sort::Real), f.terms.variable(1, Sort::Int));
    let (p, q) = (f.apply(None, x).1, f.apply(None, x).1);
    let either = f.terms.or([p, q]);
    let given = f.given(either);
    let split = f.proof.add([!either, p, q], Rule::Definition(either));
    let hints = |list: &[StepId]| Rule::Propagation(list.into());
    assert_eq!(f.flaw(&[p, q], hints(&[given, split])), None);
    assert_eq!(f.flaw(&[p], hints(&[given, split])), Some(Flaw::NoConflict));
    assert_eq!(f.flaw(&[p], hints(&[split, given])), Some(Flaw::NotUnit(1)));

    let is = |term, relation, value| f.terms.compare(term, relation, f.number(value));
    let valid = [
        vec![!is(x, Relation::Le, 1), is(x, Relation::Lt, 2)],
        vec![!is(x, Relation::Lt, 1), is(x, Relation::Ne, 1)],
        vec![is(n, Relation::Le, 0), !is(n, Relation::Le, 1), is(n, Relation::Eq, 1)],
    ];
    let invalid = [
        vec![!is(x, Relation::Le, 1), is(x, Relation::Lt, 1)],
        vec![is(x, Relation::Eq, 1), is(x, Relation::Le, 1)],
        vec![is(x, Relation::Le, 0), !is(x, Relation::Le, 1), is(x, Relation::Eq, 1)],
    ];
    for (good, bad) in valid.iter().zip(&invalid) {
        assert_eq!(f.flaw(good, hints(&[])), None);
        assert_eq!(f.flaw(bad, hints(&[])), Some(Flaw::NoConflict));
    }
}
