//! Random problems over equalities, arrays and differences. Every answer has its certificate checked,
//! and is compared with an enumeration of the small models.

use std::rc::Rc;

use fastrand::Rng;
use sclt::{Engine, Format, Options, Problem, Verdict};

fn certified(script: &str, engine: Engine) -> (Verdict, String) {
    let options = Options::default().steps(20_000_000).engine(engine);
    let problem = Problem::parse(script, Format::SmtLib).unwrap_or_else(|error| panic!("{error}\n{script}"));
    let outcome = problem.solve(&options);
    let certificate = outcome.certificate(&options).unwrap_or_else(|error| panic!("{error}\n{script}"));
    // The checker gets a store of its own, as it would from a file.
    let checked = Problem::parse(script, Format::SmtLib).unwrap().check(&certificate, &options);
    assert_eq!(checked.unwrap_or_else(|error| panic!("{error}\n{script}\n{certificate}")), outcome.verdict());
    (outcome.verdict(), certificate)
}

fn is_satisfiable(script: &str) -> bool {
    certified(script, Engine::Auto).0 == Verdict::Sat
}

/// A term as text, and as a function of a world: the values of the declared symbols. Elements are 0
/// and 1, and an array or a function is the bit mask of its elements.
#[derive(Clone)]
struct Sample(String, Meaning);

type Meaning = Rc<dyn Fn(&[u32]) -> u32>;

fn declared(name: &str, position: usize) -> Sample {
    Sample(name.into(), Rc::new(move |world| world[position]))
}

fn applied<const N: usize>(
    head: &str,
    parts: [Sample; N],
    meaning: impl Fn([u32; N], &[u32]) -> u32 + 'static,
) -> Sample {
    let text = format!("({head} {})", parts.each_ref().map(|part| part.0.as_str()).join(" "));
    Sample(text, Rc::new(move |world| meaning(parts.each_ref().map(|part| part.1(world)), world)))
}

fn pick(rng: &mut Rng, pool: &[Sample]) -> Sample {
    pool[rng.usize(..pool.len())].clone()
}

fn equation(rng: &mut Rng, pool: &[Sample]) -> Sample {
    applied("=", [pick(rng, pool), pick(rng, pool)], |[a, b], _| u32::from(a == b))
}

fn clause(rng: &mut Rng, atoms: &[Sample]) -> Sample {
    let is_unit = rng.bool();
    let mut literal = || match (pick(rng, atoms), rng.bool()) {
        (atom, true) => atom,
        (atom, false) => applied("not", [atom], |[a], _| 1 - a),
    };
    if is_unit { literal() } else { applied("or", [literal(), literal()], |[a, b], _| a | b) }
}

fn script(declarations: &str, clauses: &[Sample]) -> String {
    clauses.iter().fold(declarations.to_owned(), |text, clause| format!("{text}\n(assert {})", clause.0))
}

/// `sizes` has the number of values of each declared symbol.
fn has_small_model(sizes: &[u32], clauses: &[Sample]) -> bool {
    let mut world = vec![0; sizes.len()];
    while !clauses.iter().all(|clause| clause.1(&world) == 1) {
        let Some(position) = (0..sizes.len()).find(|&position| world[position] + 1 < sizes[position]) else {
            return false;
        };
        world[..position].fill(0);
        world[position] += 1;
    }
    true
}

#[test]
fn arrays_agree_with_enumeration() {
    let mut satisfiable = 0;
    for seed in 0..360 {
        let rng = &mut Rng::with_seed(seed);
        // The enumeration is exact where both sorts have two values.
        let sorts = [("Bool", "Bool"), ("Two", "Two"), ("Int", "Int"), ("U", "U"), ("Real", "Bool"), ("Bool", "Int")];
        let (index, element) = sorts[seed as usize % sorts.len()];
        let is_exact = index == element && matches!(index, "Bool" | "Two");
        // An infinite sort has one more index here, which no term names.
        let cells = if matches!(index, "Int" | "Real") { 3 } else { 2 };
        let array = format!("(Array {index} {element})");
        let declarations = format!(
            "(declare-datatype Two ((one) (two))) (declare-sort U 0) (declare-const a {array}) (declare-const b {array})
             (declare-const i {index}) (declare-const j {index}) (declare-const v {element}) (declare-const w {element})"
        );
        let mut arrays = vec![declared("a", 0), declared("b", 1)];
        let mut indices = vec![declared("i", 2), declared("j", 3)];
        let mut elements = vec![declared("v", 4), declared("w", 5)];
        let mut atoms = vec![equation(rng, &indices)];
        for _ in 0..14 {
            let [a, b, i, v] = [&arrays, &arrays, &indices, &elements].map(|pool| pick(rng, pool));
            match rng.u8(..12) {
                0..3 => arrays.push(applied("store", [a, i, v], |[a, i, v], _| a & !(1 << i) | v << i)),
                3 => arrays.push(applied(&format!("(as const {array})"), [v], move |[v], _| v * ((1 << cells) - 1))),
                4 => arrays.push(applied("ite", [pick(rng, &atoms), a, b], |[c, a, b], _| if c == 1 { a } else { b })),
                5 | 6 => elements.push(applied("select", [a, i], |[a, i], _| a >> i & 1)),
                7 if index == element => indices.push(v),
                7..10 => atoms.push(equation(rng, &arrays)),
                _ => atoms.push(equation(rng, &elements)),
            }
        }
        atoms.extend([&arrays, &arrays, &elements].map(|pool| equation(rng, &pool[pool.len() / 3..])));
        let clauses: Vec<Sample> = (0..4).map(|_| clause(rng, &atoms)).collect();
        let text = script(&declarations, &clauses);
        let found = is_satisfiable(&text);
        let expected = has_small_model(&[1 << cells, 1 << cells, 2, 2, 2, 2], &clauses);
        assert!(found == expected || (found && !is_exact), "{text}");
        satisfiable += usize::from(found);
    }
    assert!((90..300).contains(&satisfiable), "{satisfiable}");
}

#[test]
fn functions_agree_with_enumeration() {
    let mut satisfiable = 0;
    for seed in 0..240 {
        let rng = &mut Rng::with_seed(seed);
        let sort = ["U", "Two", "Int"][seed as usize % 3];
        let declarations = format!(
            "(declare-datatype Two ((one) (two))) (declare-sort U 0) (declare-fun f ({sort} {sort}) {sort})
             (declare-fun P ({sort} Bool) Bool) (declare-const a {sort}) (declare-const b {sort}) (declare-const c {sort})"
        );
        let mut terms = vec![declared("a", 2), declared("b", 3), declared("c", 4)];
        let mut atoms = vec![equation(rng, &terms)];
        for _ in 0..16 {
            let [x, y, p] = [&terms, &terms, &atoms].map(|pool| pick(rng, pool));
            match rng.u8(..8) {
                0 | 1 => terms.push(applied("f", [x, y], |[x, y], world| world[0] >> (2 * x + y) & 1)),
                2 => terms.push(applied("ite", [p, x, y], |[p, x, y], _| if p == 1 { x } else { y })),
                3 => atoms.push(applied("P", [x, p], |[x, p], world| world[1] >> (2 * x + p) & 1)),
                _ => atoms.push(equation(rng, &terms)),
            }
        }
        let clauses: Vec<Sample> = (0..5).map(|_| clause(rng, &atoms)).collect();
        let text = script(&declarations, &clauses);
        let found = is_satisfiable(&text);
        let expected = has_small_model(&[16, 16, 2, 2, 2], &clauses);
        assert!(found == expected || (found && sort != "Two"), "{text}");
        satisfiable += usize::from(found);
    }
    assert!((50..200).contains(&satisfiable), "{satisfiable}");
}

#[test]
fn arrays_combine_with_functions_and_arithmetic() {
    let declarations = "(declare-sort U 0) (declare-const u U) (declare-const i Int) (declare-const j Int)
        (define-sort Row (X) (Array Int X)) (declare-const a (Row Int)) (declare-const b (Row Int))
        (declare-const m (Row (Row Int))) (declare-const r (Array Real Real)) (declare-fun f ((Row Int)) Int)
        (declare-fun g (Int) (Row Int)) (declare-fun P ((Row Int)) Bool)";
    for (formula, satisfiable) in [
        ("(distinct (f a) (f b))", true),
        ("(and (P a) (not (P (store a i (select a i)))))", false),
        ("(and (distinct (f a) (f b)) (= a (store b i 1)) (< 0 (select b i) 2))", false),
        ("(and (<= i j i) (distinct (select (g i) 3) (select (g j) 3)))", false),
        ("(distinct (select (select (store m i (store (select m i) j 5)) i) j) 5)", false),
        ("(and (distinct m (store m i a)) (= a (select m j)))", true),
        ("(= ((as const (Row Int)) 0) (store ((as const (Row Int)) 1) i 0))", false),
        ("(= ((as const (Array U Int)) 0) (store ((as const (Array U Int)) 1) u 0))", true),
        ("(= ((as const (Array U Int)) 0) ((as const (Array U Int)) 1))", false),
        ("(and (= (select r i) (select a j)) (= (select r j) 0.5) (= i j))", false),
        ("(and (= i (+ j 1)) (distinct (select (store a i 7) j) (select a j)))", false),
        ("(and (= i (select a 0)) (forall ((k Int)) (=> (> k i) (> k 5))))", true),
    ] {
        assert_eq!(is_satisfiable(&format!("{declarations} (assert {formula})")), satisfiable, "{formula}");
    }
}

#[test]
fn a_chain_of_diamonds_is_not_walked_path_by_path() {
    let mut text = String::from("(declare-sort U 0) (declare-const x0 U)");
    for (i, next) in (0..60).zip(1..) {
        text += &format!("(declare-const y{i} U) (declare-const z{i} U) (declare-const x{next} U)");
        text += &format!("(assert (or (= x{i} y{i} x{next}) (= x{i} z{i} x{next})))");
    }
    assert!(is_satisfiable(&text));
    assert!(!is_satisfiable(&format!("{text} (assert (distinct x0 x60))")));
}

#[test]
fn interchangeable_holes_are_tried_once() {
    let pigeons = |count: usize, extra: &str| {
        let names = |prefix: &str, count| (0..count).map(|i| format!("{prefix}{i}")).collect::<Vec<_>>();
        let (holes, pigeons) = (names("h", 11), names("p", count));
        let mut text = String::from("(declare-sort U 0)");
        holes.iter().chain(&pigeons).for_each(|name| text += &format!("(declare-const {name} U)"));
        for pigeon in &pigeons {
            let cases: String = holes.iter().map(|hole| format!("(= {pigeon} {hole})")).collect();
            text += &format!("(assert (or {cases}))");
        }
        format!("{text} (assert (distinct {})) (assert (distinct {})) {extra}", holes.join(" "), pigeons.join(" "))
    };
    let (verdict, certificate) = certified(&pigeons(12, ""), Engine::Auto);
    assert!(verdict == Verdict::Unsat && certificate.contains(" symmetry "));
    assert!(!is_satisfiable(&pigeons(12, "(assert (distinct p0 h0))")));
    assert!(is_satisfiable(&pigeons(11, "(assert (distinct p0 h0))")));
}

/// The fully lazy engine never uses the graph.
#[test]
fn the_graph_agrees_with_the_simplex_on_differences() {
    let mut satisfiable = 0;
    for seed in 0..40 {
        let rng = &mut Rng::with_seed(seed);
        let sort = ["Int", "Real"][seed as usize % 2];
        let mut text: String = (0..16).map(|i| format!("(declare-const x{i} {sort})")).collect();
        for _ in 0..44 {
            let mut atom = || {
                let relation = ["<", "<=", "<=", "="][rng.usize(..4)];
                format!("({relation} (+ x{} {}) (+ x{} 3))", rng.u8(..16), rng.u8(..8), rng.u8(..16))
            };
            text += &format!("(assert (or {} {}))", atom(), atom());
        }
        let verdict = certified(&text, Engine::Cdcl).0;
        assert_eq!(certified(&text, Engine::CdclFullLazy).0, verdict);
        satisfiable += usize::from(verdict == Verdict::Sat);
    }
    assert!((4..37).contains(&satisfiable), "{satisfiable}");
}

#[test]
fn a_wrong_model_of_arrays_is_rejected() {
    let script = "(declare-const a (Array Int Int)) (assert (= (select a 2) 4)) (assert (distinct a (store a 3 7)))";
    let check = |entries: &str| {
        let text = format!(
            "sclt-certificate 2\nmodel\nu1 array Int Int\nf1 const u1\nf2 store u1\nf3 declared \"a\"\n{entries}\nend\n"
        );
        Problem::parse(script, Format::SmtLib)
            .unwrap()
            .check(&text, &Options::default())
            .map_err(|error| error.to_string())
    };
    assert_eq!(check("t1 apply f1 4\ndefine f3 t1"), Ok(Verdict::Sat));
    for (entries, message) in [
        ("t1 apply f1 7\nt2 apply f2 t1 2 4\ndefine f3 t2", "falsifies"),
        ("define f3 0", "falsifies"),
        ("define f3 5", "does not define"),
        ("t1 apply f1 4\nt2 apply f2 t1 9 1/2\ndefine f3 t2", "does not define"),
        ("t1 apply f2 77 2 4\ndefine f3 t1", "does not define"),
    ] {
        assert!(check(entries).unwrap_err().contains(message), "{entries}");
    }
}

/// Stored certificates must open in every later release, so these files never change.
#[test]
fn stored_certificates_stay_valid() {
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/certificates-2");
    for (name, verdict) in
        [("array-model", Verdict::Sat), ("array-axioms", Verdict::Unsat), ("symmetry", Verdict::Unsat)]
    {
        let problem = Problem::read(folder.join(format!("{name}.smt2"))).unwrap();
        let certificate = std::fs::read_to_string(folder.join(format!("{name}.smt2.certificate"))).unwrap();
        assert_eq!(problem.check(&certificate, &Options::default()).unwrap(), verdict);
    }
}

#[test]
fn integer_quantifiers_do_not_go_through_large_remainders() {
    let digits = "(and (<= 0 h 23) (<= 0 m 59) (<= 0 s 59) (= t (+ (* 3600 h) (* 60 m) s)))";
    let uncovered = |last| {
        format!(
            "(declare-const t Int) (assert (<= 0 t {last})) (assert (not (exists ((h Int) (m Int) (s Int)) {digits})))"
        )
    };
    assert!(!is_satisfiable(&uncovered(86399)));
    assert!(is_satisfiable(&uncovered(86400)));
    let near = |width| format!("(exists ((k Int)) (<= (* 1000003 k) t (+ (* 1000003 k) {width})))");
    let window = |width| format!("(declare-const t Int) (assert (<= 0 t 400000)) (assert (not {}))", near(width));
    assert!(!is_satisfiable(&window(400000)));
    assert!(is_satisfiable(&window(399999)));
}

#[test]
fn arrays_stay_out_of_clause_sets() {
    let script = "(declare-const a (Array Int Int)) (declare-fun g ((Array Int Int)) Int) (declare-const n Int)
        (declare-fun P (Int) Bool) (assert (forall ((x Int)) (P x)))";
    assert!(is_satisfiable(script));
    let problem = Problem::parse(&format!("{script} (assert (= (select a n) 2))"), Format::SmtLib).unwrap();
    assert!(problem.solve(&Options::default()).reason().unwrap().to_string().contains("array"));
}

/// It takes enough conflicts for the graph to keep all distances.
#[test]
fn eight_tasks_need_eight_units() {
    for (sort, limit, satisfiable) in [
        ("Int", "<= (- t{} start) 6", false),
        ("Real", "< (- t{} start) 7", false),
        ("Real", "<= (- t{} start) 7", true),
    ] {
        let mut text = format!("(declare-const start {sort})");
        for i in 0..8 {
            text += &format!(
                "(declare-const t{i} {sort}) (assert (<= start t{i})) (assert ({}))",
                limit.replace("{}", &i.to_string())
            );
            // The tasks come in ordered pairs, which keeps the search short.
            if i % 2 > 0 {
                text += &format!("(assert (< t{} t{i}))", i - 1);
            }
            (0..i).for_each(|j| text += &format!("(assert (or (<= (+ t{i} 1) t{j}) (<= (+ t{j} 1) t{i})))"));
        }
        (0..12).for_each(|i| text += &format!("(declare-const idle{i} {sort}) (assert (<= idle{i} t{}))", i % 8));
        assert_eq!(is_satisfiable(&text), satisfiable, "{sort} {limit}");
    }
}
