//! Random clause sets over two variables in [0, 2], with a brute-force oracle.
//!
//! Values are counted in thirds. Over Int the grid is the whole domain. Over Real it has two points in
//! each unit interval, and atoms are identified by class, which decides BS(SLR) and BS(BD).

use std::collections::HashMap;

use sclt::Verdict;

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Whole,
    SimpleLinear,
    BoundedDifference,
}

const RELATIONS: [&str; 6] = ["<", "<=", "=", "!=", ">=", ">"];
const PREDICATES: [(&str, usize); 3] = [("P", 1), ("Q", 1), ("R", 2)];
const NAMES: [&str; 3] = ["x", "y", "a"];

/// `left - right ⋈ constant`; variable 2 is the parameter.
#[derive(Clone)]
struct Atom {
    left: usize,
    right: Option<usize>,
    relation: usize,
    constant: i64,
}

#[derive(Clone)]
struct Clause {
    atoms: Vec<Atom>,
    literals: Vec<(bool, usize, [usize; 2])>,
}

#[derive(Clone)]
pub struct Set {
    kind: Kind,
    has_parameter: bool,
    is_horn: bool,
    clauses: Vec<Clause>,
}

impl Set {
    /// Only a set over Int may have the parameter.
    pub fn random(rng: &mut fastrand::Rng, kind: Kind, is_horn: bool, has_parameter: bool) -> Set {
        let mut set = Set { kind, has_parameter, is_horn, clauses: Vec::new() };
        set.clauses = (0..rng.usize(5..11)).map(|_| set.clause(rng)).collect();
        set
    }

    fn clause(&self, rng: &mut fastrand::Rng) -> Clause {
        let atom = |rng: &mut fastrand::Rng| {
            let left = rng.usize(..2);
            let right = rng.bool().then(|| if self.has_parameter && rng.bool() { 2 } else { 1 - left });
            let constant = match right {
                None => rng.i64(0..=2),
                Some(_) if self.kind == Kind::SimpleLinear => 0,
                Some(_) => rng.i64(-1..=1),
            };
            Atom { left, right, relation: rng.usize(..6), constant }
        };
        let atoms = (0..rng.usize(1..3)).map(|_| atom(rng)).collect();
        let literal = |(position, rng): (usize, &mut fastrand::Rng)| {
            let positive = if self.is_horn { position == 0 && rng.u8(..4) > 0 } else { rng.bool() };
            (positive, rng.usize(..3), [rng.usize(..2), rng.usize(..2)])
        };
        Clause { atoms, literals: (0..rng.usize(1..4)).map(|position| literal((position, rng))).collect() }
    }

    /// The same set with one clause dropped or replaced.
    pub fn changed(&self, rng: &mut fastrand::Rng) -> Set {
        let (mut set, position) = (self.clone(), rng.usize(..self.clauses.len()));
        set.clauses.splice(position..=position, rng.bool().then(|| self.clause(rng)));
        set
    }

    pub fn text(&self) -> String {
        let mut text = String::from(if self.kind == Kind::Whole { "var x, y : Int.\n" } else { "" });
        if self.has_parameter {
            text += "const a : Int.\nassume 0 <= a <= 2.\n";
        }
        for clause in &self.clauses {
            text += "0 <= x <= 2, 0 <= y <= 2";
            for Atom { left, right, relation, constant } in &clause.atoms {
                let right = right.map_or(String::new(), |right| format!(" - {}", NAMES[right]));
                text += &format!(", {}{right} {} {constant}", NAMES[*left], RELATIONS[*relation]);
            }
            let literal = |&(positive, predicate, arguments): &(bool, usize, [usize; 2])| {
                let (name, arity) = PREDICATES[predicate];
                format!(
                    "{}{name}({})",
                    if positive { "" } else { "~" },
                    arguments.map(|v| NAMES[v])[..arity].join(", ")
                )
            };
            text += &format!(" || {}.\n", clause.literals.iter().map(literal).collect::<Vec<_>>().join(" | "));
        }
        text
    }

    pub fn oracle(&self) -> Verdict {
        let parameters = if self.has_parameter { &[0, 3, 6][..] } else { &[0] };
        if parameters.iter().any(|&a| is_satisfiable(self.ground(a))) { Verdict::Sat } else { Verdict::Unsat }
    }

    fn ground(&self, parameter: i64) -> Vec<Vec<i32>> {
        let grid: Vec<i64> = (0..=6).filter(|value| self.kind != Kind::Whole || value % 3 == 0).collect();
        let (mut numbers, mut instances) = (HashMap::new(), Vec::new());
        for (clause, values) in self.clauses.iter().flat_map(|c| {
            grid.iter().flat_map(|&x| grid.iter().map(move |&y| (c, [x, y, parameter]))).collect::<Vec<_>>()
        }) {
            let holds = |atom: &Atom| {
                let gap = values[atom.left] - atom.right.map_or(0, |right| values[right]) - 3 * atom.constant;
                [gap < 0, gap <= 0, gap == 0, gap != 0, gap >= 0, gap > 0][atom.relation]
            };
            let literal = |&(positive, predicate, arguments): &(bool, usize, [usize; 2])| {
                let (u, v) = (values[arguments[0]], values[arguments[PREDICATES[predicate].1 - 1]]);
                let class = (predicate, u / 3, v / 3, u % 3 == 0, v % 3 == 0, (u % 3).cmp(&(v % 3)));
                let fresh = numbers.len() as i32 + 1;
                *numbers.entry(class).or_insert(fresh) * if positive { 1 } else { -1 }
            };
            if clause.atoms.iter().all(holds) {
                instances.push(clause.literals.iter().map(literal).collect());
            }
        }
        instances
    }
}

fn is_satisfiable(clauses: Vec<Vec<i32>>) -> bool {
    let Some(shortest) = clauses.iter().min_by_key(|clause| clause.len()) else { return true };
    let under = |literal: i32| {
        let open = clauses.iter().filter(|clause| !clause.contains(&literal));
        open.map(|clause| clause.iter().copied().filter(|&other| other != -literal).collect()).collect()
    };
    shortest.first().is_some_and(|&literal| is_satisfiable(under(literal)) || is_satisfiable(under(-literal)))
}
