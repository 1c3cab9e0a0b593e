//! Families of problems for the benchmarks, each growing with one number.

use std::fmt::Write;

/// Random two-sided inequalities with a planted solution: one conjunction for the simplex.
pub fn inequalities(count: usize) -> String {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut text: String = (0..count).map(|i| format!("(declare-const x{i} Real)\n")).collect();
    for _ in 0..2 * count {
        let monomials: Vec<(usize, usize)> = (0..4).map(|_| (rng.usize(1..9), rng.usize(..count))).collect();
        let at_solution: usize = monomials.iter().map(|(coefficient, variable)| coefficient * variable).sum();
        let sum: String =
            monomials.iter().map(|(coefficient, variable)| format!(" (* {coefficient} x{variable})")).collect();
        let _ = writeln!(text, "(assert (<= {at_solution} (+{sum}) {}))", at_solution + 3);
    }
    text + "(check-sat)\n"
}

/// A lookup table of so many rows, a hundred to a line, under the conjecture that it covers its area.
pub fn table(rows: usize) -> String {
    let mut text = String::new();
    for (row, (x, y)) in (0..rows).map(|row| (row, (7 * (row / 100), 5 * (row % 100)))) {
        let _ = writeln!(text, "Table({x}, {}, {y}, {}, {}).", x + 7, y + 5, row * 7919 % 1009);
    }
    text += "x1 <= x < x2, y1 <= y < y2 || Table(x1, x2, y1, y2, z) -> Output(x, y, z).\n";
    text + &format!(
        "Output(x, y, z) -> Covered(x, y).\nprove 0 <= u < {}, 0 <= v < 500 || Covered(u, v).\n",
        7 * (rows / 100)
    )
}

/// The addition machine, which takes three steps for each unit of its start value.
pub fn addition(start: usize) -> String {
    format!("start k1 = 0, k2 = {start}\n1 td(k2, 4)\n2 inc(k1)\n3 goto 1\n4 halt\n")
}

/// Every point of an interval sits in one of so many holes, and no two in the same.
pub fn pigeons(holes: usize) -> String {
    let choice: Vec<String> = (0..holes).map(|hole| format!("In{hole}(x)")).collect();
    let apart: String = (0..holes).map(|hole| format!("x < y || In{hole}(x), In{hole}(y) -> false.\n")).collect();
    format!("0 <= x <= 1 || {}.\n{apart}", choice.join(" | "))
}
