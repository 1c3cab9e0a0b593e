//! Finite models: their tables in the text, and their picture in the report.

use serde_json::{Value, json};

use crate::outputs::page_data;
use crate::support::Folder;

const RING: &str = include_str!("../../examples/ring.scl");

fn report(file: &str, problem: &str) -> Value {
    let folder = Folder::with(&[(file, problem)]);
    folder.certified(file, "--report r.html");
    page_data(&folder.read("r.html"))
}

fn symbol<'a>(data: &'a Value, name: &str) -> &'a Value {
    let symbols = data["structure"]["symbols"].as_array().unwrap();
    symbols.iter().find(|symbol| symbol["name"] == name).unwrap()
}

/// The value of a symbol at the elements that these constants name.
fn value<'a>(data: &'a Value, name: &str, constants: &[&str]) -> &'a Value {
    let place = constants.iter().map(|constant| symbol(data, constant)).fold(0, |place, constant| {
        let sort = &data["structure"]["sorts"][constant["result"].as_u64().unwrap() as usize];
        place * sort["elements"].as_array().unwrap().len() + constant["cells"][0].as_u64().unwrap() as usize
    });
    &symbol(data, name)["cells"][place]
}

/// Declares that many distinct constants `e0`, `e1`, … of a sort S.
fn elements(count: usize) -> String {
    let names = (0..count).map(|index| format!("e{index}")).collect::<Vec<_>>().join(", ");
    format!("sort S. const {names} : S. assume distinct({names}).\n")
}

#[test]
fn functions_and_relations_become_arrows() {
    let data = report("ring.scl", RING);
    let element = |name| value(&data, name, &[]);
    for (from, to) in [("a", "b"), ("b", "c"), ("c", "a")] {
        let arrows = symbol(&data, "next")["arrows"]["pairs"].as_array().unwrap();
        assert!(arrows.contains(&json!([element(from), element(to)])), "{arrows:?}");
    }
    assert_eq!(symbol(&data, "Pending")["arrows"]["pairs"], json!([[element("top"), element("a")]]));
    let order = &symbol(&data, "Below")["arrows"];
    assert_eq!((order["pairs"].as_array().unwrap().len(), &order["omits_paths"]), (2, &json!(true)));
    assert_eq!(symbol(&data, "Leader")["marks"], json!([element("a")]));
    assert_eq!(data["regions"]["predicates"], json!([]));
}

#[test]
fn the_library_draws_the_structure_too() {
    let outcome = sclt::Problem::parse(RING, sclt::Format::Scl).unwrap().solve(&sclt::Options::default());
    let model = outcome.model().unwrap();
    let data = page_data(&model.to_html());
    let next = value(&data, "next", &["a"]).as_u64().unwrap() as usize;
    assert_eq!(data["structure"]["sorts"][0]["elements"][next], model.value("b", &[]).unwrap().to_string());
}

#[test]
fn a_table_has_any_arity_and_any_result() {
    let data = report(
        "p.scl",
        "sort S. sort Mode = {on, off}. const a, b : S. const m : Mode.
         fun cost(S, Mode, S) : Real. pred Flag(S, Bool). pred Late(S, Real).
         assume a != b, m = off, cost(a, m, b) = -1/2, cost(b, m, a) = 7. Flag(b, true). Late(a, 3).",
    );
    assert_eq!(value(&data, "cost", &["a", "m", "b"]), "-1/2");
    assert_eq!(value(&data, "cost", &["b", "m", "a"]), "7");
    assert_eq!(symbol(&data, "Flag")["cells"].as_array().unwrap().len(), 4);
    assert_eq!(symbol(&data, "Flag")["arrows"], Value::Null);
    assert_eq!(data["regions"]["predicates"][0]["name"], "Late(x, y)");
}

#[test]
fn elements_are_called_as_in_the_printed_model() {
    for (file, problem, name) in [
        ("p.scl", "sort S. const s_0 : S. P(s_0).", "s_0_1"),
        ("p.smt2", "(declare-sort S 0)(declare-const a S)(assert (= a a))", "@S_0"),
        ("p.p", "fof(one, axiom, p(a)).", "i_0"),
    ] {
        let data = report(file, problem);
        assert_eq!(data["structure"]["sorts"][0]["elements"], json!([name]));
        assert_eq!(data["regions"]["values"][0][1], name);
        assert!(Folder::with(&[(file, problem)]).certified(file, "--model").contains(name));
    }
}

#[test]
fn an_enumeration_beside_numbers_makes_no_structure() {
    let data = report("p.scl", "sort Mode = {on, off}. const m : Mode. x < 18 || Does(x, m).");
    assert_eq!(data["structure"], Value::Null);
    assert_eq!(data["regions"]["predicates"][0]["arguments"][1]["elements"], json!(["on", "off"]));
}

#[test]
fn what_is_too_large_is_named() {
    let data = report("p.scl", &(elements(30) + "Edge(e0, e1). Path(e0, e1, e2)."));
    assert_eq!(data["structure"]["sorts"][0]["presence"], "too_large");
    assert_eq!(value(&data, "Edge", &["e0", "e1"]), true);
    assert_eq!(symbol(&data, "Edge")["arrows"], Value::Null);
    assert_eq!(data["structure"]["too_large"], json!(["Path"]));
    assert_eq!(data["regions"]["predicates"][0]["name"], "Path(x, y, z)");
}

#[test]
fn the_names_of_a_structure_cannot_become_markup() {
    let name = "</script><img src=x>";
    let problem = format!("(declare-sort |{name}| 0)(declare-const |<img>| |{name}|)(assert (= |<img>| |<img>|))");
    let folder = Folder::with(&[("p.smt2", &problem)]);
    folder.certified("p.smt2", "--report r.html");
    let page = folder.read("r.html");
    assert!(!page.contains("<img"));
    assert_eq!(page_data(&page)["structure"]["sorts"][0]["name"], name);
}

#[test]
fn a_finite_function_is_printed_as_a_table() {
    let problem = "sort S = {a, b}. fun f(S, S) : Real. assume f(a, a) = 1, f(a, b) = -1/2, f(b, a) = 0, f(b, b) = 1.";
    let folder = Folder::with(&[("p.scl", problem)]);
    let printed = folder.certified("p.scl", "--model");
    assert!(printed.ends_with("\nf(a, a) = 1.\nf(a, b) = -1/2.\nf(b, a) = 0.\nf(b, b) = 1.\n"), "{printed}");

    folder.write("p.p", "fof(swap, axiom, a != b & f(a) = b & f(b) = a).");
    let printed = folder.certified("p.p", "--model");
    assert!(printed.contains("tff(f_definition, axiom, (f(i_0) = i_1\n    & f(i_1) = i_0)).\n"), "{printed}");

    folder.write("p.smt2", folder.run("convert p.scl --to smtlib").ok());
    assert!(folder.certified("p.smt2", "--model").contains("(define-fun f ((s S) (t S)) Real"));
}

#[test]
fn a_printed_table_reads_back() {
    let folder = Folder::with(&[("ring.scl", RING)]);
    folder.write("ring.p", folder.run("convert ring.scl --to tptp").ok());
    for (problem, model) in [("ring.scl", "model.scl"), ("ring.p", "model.p")] {
        let answer: Value = serde_json::from_str(&folder.certified(problem, "--model --json")).unwrap();
        folder.write(model, answer["model"].as_str().unwrap());
        assert!(folder.run(&format!("convert {model} --to smtlib")).ok().contains("(next node_0)"));
    }
}

#[test]
fn a_table_of_over_a_thousand_rows_stays_a_formula() {
    let problem = elements(11) + "fun f(S, S, S) : Int. assume f(e0, e1, e2) = 5.";
    let printed = Folder::with(&[("p.scl", &problem)]).certified("p.scl", "--model");
    assert!(printed.ends_with(", 5, 0).\n"), "{printed}");
}
