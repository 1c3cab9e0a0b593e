//! Models outside the decidable fragments: planted ones, and sets that people would write.

use sclt::Verdict;

use crate::{options, solve};

const STEPS: u64 = 30_000_000;

/// A Boolean combination of comparisons and congruences over two Int arguments.
struct Hidden {
    atoms: [(i64, i64, i64, Option<i64>); 2],
    table: [bool; 4],
}

impl Hidden {
    fn random(rng: &mut fastrand::Rng) -> Hidden {
        let mut atom = |modulus| (1, rng.i64(-1..=1), rng.i64(-2..=2), modulus);
        let atoms = [atom(None), atom(Some(2))];
        let table = [[false, false, true, true], [false, true, false, true], [false, false, false, true]];
        Hidden { atoms, table: table[rng.usize(..table.len())] }
    }

    fn holds(&self, x: i64, y: i64) -> bool {
        let [first, second] = self.atoms.map(|(a, b, c, modulus)| match modulus {
            Some(modulus) => (a * x + b * y + c).rem_euclid(modulus) == 0,
            None => a * x + b * y + c >= 0,
        });
        self.table[2 * usize::from(first) + usize::from(second)]
    }
}

/// Random clauses that two hidden predicates satisfy. All numbers are so small that a clause which holds on
/// the grid holds everywhere.
fn planted(rng: &mut fastrand::Rng) -> String {
    const GRID: i64 = 24;
    let hidden = [Hidden::random(rng), Hidden::random(rng)];
    let mut text = "var x, y : Int.\n".to_owned();
    // Facts of both signs rule out the constant models.
    for _ in 0..10 {
        let (predicate, x, y) = (rng.usize(..2), rng.i64(-4..=4), rng.i64(-4..=4));
        text += &format!("{}P{predicate}({x}, {y}).\n", if hidden[predicate].holds(x, y) { "" } else { "~" });
    }
    let mut count = 0;
    while count < 10 {
        let mut literal = || (rng.bool(), rng.usize(..2), rng.i64(-2..=2), rng.i64(-2..=2));
        let literals = [literal(), literal(), literal()];
        let holds = |x, y| literals.iter().any(|&(sign, p, dx, dy)| hidden[p].holds(x + dx, y + dy) == sign);
        if (-GRID..GRID).all(|x| (-GRID..GRID).all(|y| holds(x, y))) {
            let shown =
                literals.map(|(sign, p, dx, dy)| format!("{}P{p}(x + {dx}, y + {dy})", if sign { "" } else { "~" }));
            text += &format!("{}.\n", shown.join(" | "));
            count += 1;
        }
    }
    text
}

#[test]
fn a_planted_model_is_found_again() {
    for seed in 0..4 {
        let text = planted(&mut fastrand::Rng::with_seed(seed));
        assert_eq!(solve(&text, &options("features", STEPS)).verdict(), Verdict::Sat, "{text}");
    }
}

#[test]
fn sets_of_many_kinds_get_models() {
    let sets = [
        include_str!("../models/battery.scl"),
        include_str!("../models/coins.scl"),
        include_str!("../models/dominoes.scl"),
        include_str!("../models/lights.scl"),
        include_str!("../models/maintenance.scl"),
        include_str!("../models/pursuit.scl"),
        include_str!("../models/queen.scl"),
        include_str!("../models/rota.scl"),
        include_str!("../models/sensors.scl"),
        include_str!("../models/slots.scl"),
        include_str!("../../examples/tank.scl"),
        include_str!("../../examples/channels.scl"),
    ];
    for text in sets {
        assert_eq!(solve(text, &options("features", STEPS)).verdict(), Verdict::Sat, "{text}");
    }
}

#[test]
fn the_simplest_model_is_printed() {
    let model = |text: &str| solve(text, &options("auto", STEPS)).model().unwrap().to_string();
    assert!(model(include_str!("../../examples/stones.scl")).ends_with("Win(n) iff n <= -1 or n mod 3 != 0.\n"));
    let halves = "P(x, y), P(u, v) -> P((x + u)/2, (y + v)/2).  P((x + u)/2, (y + v)/2) -> P(x, y) | P(u, v).
        P(0, 1).  P(4, 5).  ~P(0, -1).  ~P(4, 3).";
    let text = model(halves);
    assert!(!text.contains(" or ") && !text.contains(" and "), "{text}");
}

#[test]
fn an_unrelated_clause_changes_no_answer() {
    let loop_set = "P(0, 0).  P(x, y) -> P(x + 1, y + 2).  y != 2x || P(x, y) -> false.";
    let others = [
        ("A | B.", Verdict::Sat),
        ("P(x, y) -> A(x) | B(y).", Verdict::Sat),
        ("var n : Int.  C(n) | C(n + 1).  C(n), C(n + 1) -> false.", Verdict::Sat),
        ("C(x) | C(x + 1).  C(x), C(x + 1) -> false.  C(x) | C(x + 2).  C(x), C(x + 2) -> false.", Verdict::Unsat),
    ];
    for (other, expected) in others {
        assert_eq!(solve(&format!("{other}\n{loop_set}"), &options("auto", STEPS)).verdict(), expected, "{other}");
    }
}

#[test]
fn flipped_and_unfolded_sets_have_certificates() {
    let narrow = include_str!("../../examples/tank.scl").replace("x > 9", "x > 7");
    assert_eq!(solve(&narrow, &options("auto", STEPS)).verdict(), Verdict::Unsat);
    let defined =
        "Near(x) -> P(x) | P(x + 1).  P(x) -> Near(x).  P(x + 1) -> Near(x).  Near(x).  P(x), P(x + 1) -> false.";
    assert_eq!(solve(defined, &options("auto", STEPS)).verdict(), Verdict::Sat);
    assert_eq!(solve(&format!("{defined}  P(0).  P(101)."), &options("auto", STEPS)).verdict(), Verdict::Unsat);
}

#[test]
fn the_symbolic_run_keeps_the_constants_of_the_input() {
    let text = "var k, u, v : Int.  const e, s, t, w : Int.
        Keeps(k, k).  Keeps(k, u), Keeps(k, v) -> Keeps(k, u - v).
        Keeps(e, s).  Keeps(e, t).  Keeps(e, w).  ~Keeps(e, s - t - w).";
    for strategy in ["symbolic", "auto"] {
        assert_eq!(solve(text, &options(strategy, STEPS)).verdict(), Verdict::Unsat, "{strategy}");
    }
}
