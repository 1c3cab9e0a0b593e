//! The elimination of one variable after another.
//!
//! Each step replaces the rows that have the variable by rows that are true under the valuation and
//! imply the old ones at the variable's `WitnessRule`.

use super::rows::Rows;
use super::witness::{AwayFromBounds, WitnessRule};
use crate::arith::{Atom, Linear, Rational, Relation};
use crate::logic::{Sort, Term};

/// A coefficient above this has too many remainders to go through them one by one.
const LARGE_COEFFICIENT: i64 = 16;

pub(super) fn all(rows: &mut Rows) {
    let terms = rows.terms;
    let of_sort = |rows: &Rows, wanted: fn(Sort) -> bool| {
        let mut variables = rows.variables();
        variables.retain(|&variable| terms.sort(variable).is_some_and(wanted));
        variables.sort_by_key(|&variable| rows.frequency(variable));
        variables
    };
    for variable in of_sort(rows, |sort| !matches!(sort, Sort::Real | Sort::Int)) {
        finite(rows, variable);
    }
    gauss(rows);
    for variable in of_sort(rows, |sort| sort == Sort::Real) {
        let atoms = rows.take(variable);
        by_bounds(rows, variable, atoms);
    }
    // The variables with small coefficients fill the gaps between the multiples of large ones, so they go first.
    let mut integers = of_sort(rows, |sort| sort == Sort::Int);
    integers.sort_by_cached_key(|&variable| rows.largest_coefficient(variable).max(LARGE_COEFFICIENT.into()));
    for variable in integers {
        integer(rows, variable);
    }
}

/// A finite variable becomes a leaf of its sort that it is equated with, or else its value.
fn finite(rows: &mut Rows, variable: Term) {
    let terms = rows.terms;
    let atoms = rows.take(variable);
    let is_peer = |image: &Linear<Term>| match image.monomials() {
        [(leaf, _)] => terms.sort(*leaf) == terms.sort(variable) && *image == Linear::variable(*leaf),
        _ => false,
    };
    let equations = atoms.iter().filter(|atom| atom.relation == Relation::Eq);
    let peer = equations.filter_map(|atom| atom.lhs.solved_for(variable)).find(is_peer);
    atoms.into_iter().for_each(|atom| rows.add(atom));
    match peer {
        Some(peer) => rows.substitute(variable, peer),
        None => drop(rows.pin(variable)),
    }
}

/// Solves the equations that need no side condition, short ones first and for their rarest variable.
fn gauss(rows: &mut Rows) {
    let terms = rows.terms;
    let length = |position| Some(rows.get(position).filter(|row| row.relation == Relation::Eq)?.lhs.monomials().len());
    let mut equations: Vec<_> = (0..rows.end()).filter_map(|position| Some((length(position)?, position))).collect();
    equations.sort_unstable();
    for (_, position) in equations {
        let Some(Atom { lhs, .. }) = rows.get(position) else { continue };
        let unit = lhs.variables().all(|leaf| terms.is_integral(leaf)).then(|| lhs.content());
        let solvable = |(leaf, c): &&(Term, Rational)| !terms.is_integral(*leaf) || Some(c.abs()) == unit;
        let candidates = lhs.monomials().iter().filter(solvable);
        let Some((_, variable)) = candidates.filter_map(|(leaf, _)| Some((rows.frequency(*leaf)?, *leaf))).min() else {
            continue;
        };
        if let Some(image) = rows.remove(position).and_then(|row| row.lhs.solved_for(variable)) {
            rows.substitute(variable, image);
        }
    }
}

/// No Real variable is left.
fn integer(rows: &mut Rows, variable: Term) {
    let mut atoms: Vec<_> = rows.take(variable).into_iter().map(|atom| made_integral(rows, atom)).collect();
    let size = |atom: &&Atom<Term>| atom.lhs.coefficient(variable).map(Rational::abs);
    let equation = atoms.iter().filter(|atom| atom.relation == Relation::Eq).min_by_key(size);
    if let Some(image) = equation.and_then(|atom| atom.lhs.solved_for(variable)) {
        return substitute_whole(rows, variable, atoms, image);
    }
    let divisibilities = atoms.iter().filter(|atom| atom.relation == Relation::Whole);
    let coefficients = divisibilities.filter_map(|atom| atom.lhs.coefficient(variable));
    let period = coefficients.fold(Rational::ONE, |period, c| period.lcm(&c.denominator()));
    if !period.is_one() {
        // With x = period·x' + remainder, no divisibility depends on x', which takes x's name.
        let value = rows.value(variable);
        let quotient = (&value / &period).floor();
        let image = Linear::new([(variable, period.clone())], value - &quotient * period);
        atoms.iter_mut().for_each(|atom| atom.lhs.substitute(variable, &image));
        rows.set_value(variable, quotient);
        rows.record(variable, WitnessRule::Exact(image));
    }
    for mut atom in atoms.extract_if(.., |atom| atom.relation == Relation::Whole) {
        atom.lhs.remove(variable);
        rows.add(atom);
    }
    by_bounds(rows, variable, atoms);
}

fn substitute_whole(rows: &mut Rows, variable: Term, atoms: Vec<Atom<Term>>, image: Linear<Term>) {
    atoms.into_iter().for_each(|atom| rows.add(atom));
    if image.monomials().iter().any(|(_, c)| !c.is_integer()) {
        rows.add(Atom::new(image.clone(), Relation::Whole));
    }
    rows.substitute(variable, image);
}

/// An equivalent row over whole leaves. Its Real part, which has no variable, is rounded.
fn made_integral(rows: &mut Rows, mut atom: Atom<Term>) -> Atom<Term> {
    let terms = rows.terms;
    if atom.lhs.variables().all(|leaf| terms.is_integral(leaf)) {
        return atom;
    }
    if atom.relation == Relation::Ne {
        atom = side_taken(rows, atom.lhs);
    }
    let monomials = atom.lhs.monomials().iter().filter(|(leaf, _)| rows.is_variable(*leaf));
    let whole = Linear::new(monomials.cloned(), Rational::ZERO);
    let scale = whole.content().recip();
    let rest = atom.lhs.minus(&whole).scaled(&scale);
    let whole = whole.scaled(&scale);
    // w + r ≤ 0 is w ≤ ⌊−r⌋, and w + r < 0 is w + ⌊r⌋ < 0.
    let sign = if atom.relation == Relation::Le { -Rational::ONE } else { Rational::ONE };
    let argument = rest.scaled(&sign);
    let rounded = terms.floor(terms.sum(argument.clone()));
    let value = rows.evaluate(&argument).floor();
    rows.set_value(rounded, value);
    if atom.relation == Relation::Eq {
        rows.add(Atom::new(argument.minus(&Linear::variable(rounded)), Relation::Eq));
    }
    Atom::new(whole.plus_scaled(&sign, &Linear::variable(rounded)), atom.relation)
}

/// The strict inequality by which `lhs ≠ 0` holds.
fn side_taken(rows: &mut Rows, lhs: Linear<Term>) -> Atom<Term> {
    Atom::new(if rows.evaluate(&lhs).is_negative() { lhs } else { lhs.negated() }, Relation::Lt)
}

/// An inequality over whole leaves, with whole, coprime coefficients and not strict.
fn tightened(atom: Atom<Term>) -> Atom<Term> {
    let scale = atom.lhs.content().recip();
    let mut lhs = atom.lhs.scaled(&scale);
    lhs.constant =
        if atom.relation == Relation::Lt { lhs.constant.floor() + Rational::ONE } else { lhs.constant.ceil() };
    Atom::new(lhs, Relation::Le)
}

struct SolvedBound {
    /// What the variable is compared with.
    term: Linear<Term>,
    strict: bool,
    /// The size of the variable's coefficient in the row.
    weight: Rational,
}

/// Eliminates a variable from its inequalities and disequalities.
fn by_bounds(rows: &mut Rows, variable: Term, atoms: Vec<Atom<Term>>) {
    let is_upper = |atom: &Atom<Term>| atom.lhs.coefficient(variable).is_some_and(Rational::is_positive);
    let inequalities = || atoms.iter().filter(|atom| atom.relation != Relation::Ne);
    let (has_upper, has_lower) = (inequalities().any(is_upper), inequalities().any(|atom| !is_upper(atom)));
    let integral = rows.terms.is_integral(variable);
    if !(has_upper && has_lower) {
        let bounds = atoms.iter().filter_map(|atom| atom.lhs.solved_for(variable)).collect();
        let direction = if has_upper { AwayFromBounds::Down } else { AwayFromBounds::Up };
        return rows.retire(variable, WitnessRule::Beyond(direction, bounds));
    }
    let (mut lower, mut upper) = (Vec::new(), Vec::new());
    for atom in atoms {
        let atom = if atom.relation == Relation::Ne { side_taken(rows, atom.lhs) } else { atom };
        let atom = if integral { tightened(atom) } else { atom };
        let (Some(term), Some(c)) = (atom.lhs.solved_for(variable), atom.lhs.coefficient(variable)) else { continue };
        let bound = SolvedBound { term, strict: atom.relation == Relation::Lt, weight: c.abs() };
        if c.is_positive() { upper.push(bound) } else { lower.push(bound) }
    }
    // The fewer the bounds that compete, the fewer the cases; with a single one the result is exact.
    let cost = |side: &[SolvedBound]| (side.len(), integral && side.iter().any(|bound| !bound.weight.is_one()));
    if cost(&lower) <= cost(&upper) {
        resolve(rows, variable, AwayFromBounds::Up, lower, upper);
    } else {
        resolve(rows, variable, AwayFromBounds::Down, upper, lower);
    }
}

/// Takes the tightest of the `near` bounds, and compares every other bound with it.
fn resolve(
    rows: &mut Rows,
    variable: Term,
    direction: AwayFromBounds,
    mut near: Vec<SolvedBound>,
    far: Vec<SolvedBound>,
) {
    let sign = direction.sign();
    let keys = near.iter().map(|bound| (rows.evaluate(&bound.term) * &sign, bound.strict, -&bound.weight));
    let tightest = keys.zip(0..).max().map_or(0, |(_, position)| position);
    let best = near.swap_remove(tightest);
    // `a` comes before `b` in the direction.
    let precedes = |a: &Linear<Term>, b: &Linear<Term>, strict: bool| {
        Atom::new(a.minus(b).scaled(&sign), if strict { Relation::Lt } else { Relation::Le })
    };
    let mut resolvents: Vec<_> =
        far.iter().map(|bound| precedes(&best.term, &bound.term, best.strict || bound.strict)).collect();
    let choice = if rows.terms.is_integral(variable) {
        // Pugh's dark shadow: a gap this wide has a whole number in it.
        for (row, bound) in resolvents.iter_mut().zip(&far) {
            row.lhs.constant += (Rational::ONE - best.weight.recip()) * (Rational::ONE - bound.weight.recip());
        }
        if resolvents.iter().any(|row| rows.evaluate(&row.lhs).is_positive()) {
            let value = rows.evaluate(&best.term);
            let whole = if direction == AwayFromBounds::Up { value.ceil() } else { value.floor() };
            let mut image = best.term;
            if best.weight > LARGE_COEFFICIENT.into() && !image.variables().any(|leaf| rows.is_variable(leaf)) {
                // The rounded bound covers all remainders at once.
                let rounded = rows.terms.floor(rows.terms.sum(image.scaled(&-&sign)));
                rows.set_value(rounded, whole * -&sign);
                image = rows.terms.linear(rounded).scaled(&-&sign);
            } else {
                // Cooper: the distance from the bound to the next whole number is one of `weight` fractions.
                image.constant += whole - value;
            }
            let mut atoms: Vec<_> = near.iter().map(|bound| precedes(&bound.term, &image, false)).collect();
            atoms.extend(far.iter().map(|bound| precedes(&image, &bound.term, false)));
            return substitute_whole(rows, variable, atoms, image);
        }
        WitnessRule::Rounded(direction, best.term.clone())
    } else if best.strict {
        WitnessRule::Between(direction, best.term.clone(), far.into_iter().map(|bound| bound.term).collect())
    } else {
        WitnessRule::Exact(best.term.clone())
    };
    resolvents.extend(near.iter().map(|bound| precedes(&bound.term, &best.term, bound.strict && !best.strict)));
    resolvents.into_iter().for_each(|row| rows.add(row));
    rows.retire(variable, choice);
}
