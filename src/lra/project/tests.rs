use fastrand::Rng;

use super::*;
use crate::logic::{Evaluator, Sort, SortInfo, SymbolInfo};

fn pick<T: Copy>(rng: &mut Rng, items: &[T]) -> T {
    items[rng.usize(..items.len())]
}

fn random_term(rng: &mut Rng, terms: &Terms, leaves: &[Term], depth: u32) -> Term {
    let mut parts = Vec::new();
    for _ in 0..rng.usize(1..4) {
        let leaf = match rng.u32(..if depth == 0 { 1 } else { 12 }) {
            1 => terms.div(random_term(rng, terms, leaves, depth - 1), &rng.i64(1..4).into()),
            2 => {
                let [then, otherwise] = [(); 2].map(|()| random_term(rng, terms, leaves, depth - 1));
                terms.ite(random_formula(rng, terms, leaves, depth - 1), then, otherwise)
            }
            _ => pick(rng, leaves),
        };
        parts.push((leaf, pick(rng, &[1, 1, -1, -1, 2, -2, 3, -5]).into()));
    }
    terms.sum(terms.combine(parts, rng.i64(-3..4).into()))
}

fn random_formula(rng: &mut Rng, terms: &Terms, leaves: &[Term], depth: u32) -> Term {
    let kind = rng.u32(..if depth == 0 { 1 } else { 8 });
    let mut part = || random_formula(rng, terms, leaves, depth - 1);
    let formula = match kind {
        1 => terms.and([part(), part()]),
        2 => terms.xor(part(), part()),
        3 => terms.ite(part(), part(), part()),
        _ => {
            let relation = pick(rng, &[Relation::Le, Relation::Le, Relation::Lt, Relation::Eq]);
            terms.atom(terms.linear(random_term(rng, terms, leaves, depth)), relation)
        }
    };
    formula.negated_if(rng.bool())
}

fn random_point(rng: &mut Rng, terms: &Terms, leaves: &[Term]) -> Vec<Rational> {
    let value = |&leaf: &Term| match terms.sort(leaf).unwrap() {
        Sort::Real => Rational::ratio(rng.i64(-4..5), rng.i64(1..3)),
        sort => sort.size().map_or(rng.i64(-3..4), |size| rng.i64(0..size.into())).into(),
    };
    leaves.iter().map(value).collect()
}

/// The one predicate says that its argument is positive.
fn at<'a>(terms: &'a Terms, point: &'a [Rational]) -> impl FnMut(Term) -> Rational + 'a {
    let mut evaluator = Evaluator::new(terms, |leaf, arguments: &[Rational]| match terms.as_variable(leaf) {
        Some(index) => point[index as usize].clone(),
        None => i64::from(arguments[0].is_positive()).into(),
    });
    move |term| evaluator.value(term)
}

fn all_hold(terms: &Terms, formulas: &[Term], point: &[Rational]) -> bool {
    formulas.iter().copied().map(at(terms, point)).all(|value| value.is_one())
}

#[test]
fn a_projection_holds_in_its_model_and_implies_the_formulas_at_its_witnesses() {
    let mut rng = Rng::with_seed(1);
    for round in 0..2500 {
        let terms = &Terms::default();
        let finite = terms.add_sort(SortInfo { name: "S".into(), elements: vec![String::new(); 3] });
        let palette =
            [&[Sort::Real][..], &[Sort::Int], &[Sort::Real, Sort::Int], &[Sort::Real, Sort::Int, Sort::Bool, finite]];
        let leaves = terms.formals(&[(); 5].map(|()| pick(&mut rng, palette[round % 4])));
        let variables = &leaves[..rng.usize(1..5)];
        let model = random_point(&mut rng, terms, &leaves);
        let mut formulas: Vec<Term> =
            (0..rng.u32(1..7)).map(|i| random_formula(&mut rng, terms, &leaves, i % 3)).collect();
        let mut equated = terms.linear(random_term(&mut rng, terms, &leaves, 1));
        equated.constant -= at(terms, &model)(terms.sum(equated.clone()));
        formulas.extend(rng.bool().then(|| terms.atom(equated, Relation::Eq)));
        if round % 7 == 0 {
            let info = SymbolInfo { name: "P".into(), arguments: vec![Sort::Real], result: None, definition: None };
            formulas.push(terms.apply(terms.add_symbol(info), [random_term(&mut rng, terms, &leaves, 1)]));
        }
        formulas.iter_mut().for_each(|formula| *formula = formula.negated_if(!all_hold(terms, &[*formula], &model)));

        let literals = implicant(terms, &formulas, &mut at(terms, &model));
        assert!(all_hold(terms, &literals, &model), "round {round}");
        let projection = project(terms, &literals, variables, &mut at(terms, &model));
        assert!(all_hold(terms, &projection.literals, &model), "round {round}");
        let witnesses = projection.witnesses(terms);
        assert!(witnesses.iter().all(|&(variable, image)| terms.fits(image, terms.sort(variable).unwrap())));
        let results = projection.literals.iter().copied().chain(witnesses.iter().map(|pair| pair.1));
        assert!(terms.subterms(results, |_| true).iter().all(|term| !variables.contains(term)), "round {round}");

        for mut point in (0..12).map(|_| random_point(&mut rng, terms, &leaves)).chain([model]) {
            if all_hold(terms, &projection.literals, &point) {
                let values: Vec<_> = witnesses.iter().map(|pair| pair.1).map(at(terms, &point)).collect();
                point[..values.len()].clone_from_slice(&values);
                assert!(all_hold(terms, &literals, &point) && all_hold(terms, &formulas, &point), "round {round}");
            }
        }
    }
}

#[test]
fn infinitely_many_models_share_few_projections() {
    let terms = &Terms::default();
    let [x, y, z] = terms.formals(&[Sort::Int; 3])[..] else { unreachable!() };
    let times = |factor: i64, term| terms.sum(terms.linear(term).scaled(&factor.into()));
    let literals = [terms.compare(y, Relation::Le, times(3, x)), terms.compare(times(2, x), Relation::Le, z)];
    let mut results = FxHashSet::default();
    for value in -200..200_i64 {
        let model = [value, 3 * value - value.rem_euclid(5), 2 * value + value.rem_euclid(3)].map(Rational::from);
        results.insert(project(terms, &literals, &[x], &mut at(terms, &model)).literals);
    }
    assert!(results.len() <= 4, "{results:?}");
}
