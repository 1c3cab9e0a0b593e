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
        self.proof.add([formula], Inference::Input)
    }

    fn flaw(&self, clause: &[Term], rule: Inference) -> Option<Flaw> {
        let root = self.proof.add(clause, rule);
        check_derivation(&self.terms, &self.inputs, &self.proof, root).err().map(|rejection| rejection.flaw)
    }
}

#[test]
fn input_and_promises() {
    let mut f = Fixture::new();
    let (_, p) = f.apply(None, f.number(1));
    let given = f.given(p);
    assert_eq!(f.flaw(&[p], Inference::Input), None);
    assert_eq!(f.flaw(&[!p], Inference::Input), Some(Flaw::NotAnInput));
    assert_eq!(f.flaw(&[], Inference::Input), Some(Flaw::NotAnInput));
    assert_eq!(f.flaw(&[p], Inference::Entailed([given.into()].into())), Some(Flaw::Unexpanded));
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
        assert_eq!(f.flaw(&good, Inference::Definition(term)), None);
        assert_eq!(f.flaw(&bad, Inference::Definition(term)), Some(Flaw::NotADefinition));
    }
}

#[test]
fn congruence() {
    let f = Fixture::new();
    let t = &f.terms;
    let (x, y) = (t.variable(0, Sort::Real), t.variable(1, Sort::Real));
    let (symbol, fx) = f.apply(Some(Sort::Real), x);
    let (fy, gy) = (t.apply(symbol, [y]), f.apply(Some(Sort::Real), y).1);
    assert_eq!(f.flaw(&[!t.equal(x, y), t.equal(fx, fy)], Inference::Congruence(fx, fy)), None);
    assert_eq!(f.flaw(&[t.equal(fx, fy)], Inference::Congruence(fx, fy)), Some(Flaw::NotACongruence));
    assert_eq!(f.flaw(&[!t.equal(x, y), t.equal(fx, gy)], Inference::Congruence(fx, gy)), Some(Flaw::NotACongruence));
}

#[test]
fn equality() {
    let f = Fixture::new();
    let t = &f.terms;
    let [x, y, z] = [0, 1, 2].map(|index| t.variable(index, Sort::Real));
    let (symbol, fx) = f.apply(Some(Sort::Real), x);
    let (fz, gz) = (t.apply(symbol, [z]), f.apply(Some(Sort::Real), z).1);
    let (predicate, px) = f.apply(None, x);
    let py = t.apply(predicate, [y]);
    let (zero, one) = (f.number(0), f.number(1));
    let (xy, yz) = (t.equal(x, y), t.equal(y, z));
    let valid = [
        (vec![!xy, !yz, t.equal(fx, fz)], vec![(x, y), (y, z), (fx, fz)]),
        (vec![!t.equal(x, zero), !t.equal(x, one)], vec![(x, zero), (x, one), (zero, one)]),
        (vec![!xy, !px, py], vec![(x, y), (t.truth(px), one), (t.truth(px), t.truth(py)), (t.truth(py), one)]),
    ];
    let invalid = [
        (vec![!xy, t.equal(fx, fz)], vec![(x, y), (y, z), (fx, fz)]),
        (vec![!xy, !yz, t.equal(fx, fz)], vec![(x, y), (fx, fz)]),
        (vec![!xy, !yz, t.equal(fx, gz)], vec![(x, y), (y, z), (fx, gz)]),
        (vec![!xy, !yz], vec![(x, y), (y, z), (x, z)]),
        (vec![xy], vec![(x, y)]),
        (vec![], vec![(zero, one)]),
        (vec![], vec![]),
        (vec![!xy, !px, !py], vec![(x, y), (t.truth(px), one), (t.truth(px), t.truth(!py)), (t.truth(!py), one)]),
    ];
    for (clause, pairs) in valid {
        assert_eq!(f.flaw(&clause, Inference::Equality(pairs.into())), None);
    }
    for (clause, pairs) in invalid {
        assert_eq!(f.flaw(&clause, Inference::Equality(pairs.into())), Some(Flaw::NotAnEquality));
    }
}

#[test]
fn symmetry() {
    let mut f = Fixture::new();
    let sort = f.terms.add_sort(SortInfo { name: "U".into(), elements: Vec::new() });
    let constant = |f: &Fixture, definition| {
        let info = SymbolInfo { name: "c".into(), arguments: Vec::new(), result: Some(sort), definition };
        f.terms.apply(f.terms.add_symbol(info), [])
    };
    let [a, b, c] = [(); 3].map(|()| constant(&f, None));
    let (ac, bc) = (f.terms.equal(a, c), f.terms.equal(b, c));
    let premise = f.given(!ac);
    assert_eq!(f.flaw(&[!bc], Inference::Symmetry(premise, a, b)), Some(Flaw::NotASymmetry));
    f.given(!bc);
    assert_eq!(f.flaw(&[!bc], Inference::Symmetry(premise, a, b)), None);
    assert_eq!(f.flaw(&[bc], Inference::Symmetry(premise, a, b)), Some(Flaw::NotASymmetry));
    // A name for `a` is not exchanged with it.
    let name = constant(&f, Some(a));
    let named = f.proof.add([f.terms.equal(name, a)], Inference::Definition(name));
    assert_eq!(f.flaw(&[f.terms.equal(name, b)], Inference::Symmetry(named, a, b)), Some(Flaw::NotASymmetry));
    let unused = constant(&f, None);
    assert_eq!(f.flaw(&[f.terms.equal(unused, a)], Inference::Symmetry(named, name, unused)), Some(Flaw::NotASymmetry));
}

#[test]
fn array_axioms() {
    use crate::logic::ArrayOperation::{Constant, Default, Difference, Select, Store};
    let f = Fixture::new();
    let t = &f.terms;
    let array = |index| t.as_array(t.array_sort(index, Sort::Int).unwrap()).unwrap();
    let (ints, flags) = (array(Sort::Int), array(Sort::Bool));
    let [a, b] = [0, 1].map(|index| t.variable(index, ints.sort));
    let [i, j, v] = [2, 3, 4].map(|index| t.variable(index, Sort::Int));
    let select = |subject, index| t.operate(ints, Select, &[subject, index]);
    let default = |sort, subject| t.operate(sort, Default, &[subject]);
    let (stored, constant) = (t.operate(ints, Store, &[a, i, v]), t.operate(ints, Constant, &[v]));
    let (read, apart) = (select(stored, j), t.operate(ints, Difference, &[a, b]));
    let differ_at = |index| vec![t.equal(a, b), !t.equal(select(a, index), select(b, index))];
    let is = |term, value| vec![t.equal(term, value)];
    let cases = [
        (read, vec![!t.equal(i, j), t.equal(read, v)], is(read, v)),
        (read, vec![t.equal(i, j), t.equal(read, select(a, j))], vec![t.equal(i, j), t.equal(read, select(b, j))]),
        (select(constant, j), is(select(constant, j), v), is(select(constant, j), j)),
        (apart, differ_at(apart), differ_at(i)),
        (default(ints, stored), is(default(ints, stored), default(ints, a)), is(default(ints, stored), v)),
        (default(ints, constant), is(default(ints, constant), v), is(default(ints, constant), i)),
    ];
    for (term, good, bad) in cases {
        assert_eq!(f.flaw(&good, Inference::Definition(term)), None);
        assert_eq!(f.flaw(&bad, Inference::Definition(term)), Some(Flaw::NotADefinition));
    }
    // Two stores cover all indices of sort Bool, so such an array has no default.
    let finite = default(flags, t.operate(flags, Constant, &[v]));
    assert_eq!(f.flaw(&is(finite, v), Inference::Definition(finite)), Some(Flaw::NotADefinition));
    // An Int element is never one half, so the axiom would be the empty clause.
    let ill_sorted = select(t.operate(ints, Constant, &[t.number(Rational::ratio(1, 2))]), j);
    assert_eq!(f.flaw(&[], Inference::Definition(ill_sorted)), Some(Flaw::NotADefinition));
}

#[test]
fn farkas() {
    let f = Fixture::new();
    let t = &f.terms;
    let (x, y, zero) = (t.variable(0, Sort::Real), t.variable(1, Sort::Real), f.number(0));
    let chain = |first| [!t.compare(x, first, y), !t.compare(y, Relation::Le, zero), !t.compare(zero, Relation::Le, x)];
    let factors = |list: [i64; 3]| Inference::Farkas(list.map(Rational::from).into());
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
    let premise = f.proof.add([p, !p, below], Inference::Propagation([].into()));
    let at = |image: Term| Inference::Instantiate(Instance { premise, substitution: [(n, image)].into() });
    let (three, p3) = (f.number(3), t.apply(symbol, [f.number(3)]));
    assert_eq!(f.flaw(&[p3, !p3, t.substitute(below, &[(n, three)])], at(three)), None);
    assert_eq!(f.flaw(&[], at(t.number(Rational::ratio(1, 2)))), Some(Flaw::IllSorted));
    assert_eq!(f.flaw(&[], at(y)), Some(Flaw::Capture));

    let all = t.forall(&[n], p);
    let excluded_middle = f.proof.add([p, !p], Inference::Propagation([].into()));
    let dropped = f.proof.add([!all, p], Inference::Definition(all));
    assert_eq!(f.flaw(&[all, !all], Inference::Generalize(dropped)), None);
    assert_eq!(f.flaw(&[all], Inference::Generalize(dropped)), Some(Flaw::NotAGeneralization));
    assert_eq!(f.flaw(&[all, !p], Inference::Generalize(excluded_middle)), Some(Flaw::NotAGeneralization));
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
        let split = f.proof.add([&[!formula], clause].concat(), Inference::Definition(formula));
        if clause.len() == 1 { given } else { f.proof.add(clause, Inference::Propagation([given, split].into())) }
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
        f.flaw(&clause, Inference::Induction { base, step, variable, formula })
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
    let split = f.proof.add([!either, p, q], Inference::Definition(either));
    let hints = |list: &[StepId]| Inference::Propagation(list.into());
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
