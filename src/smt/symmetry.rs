//! Symmetry breaking for problems over a few interchangeable constants.
//!
//! Suppose that a term must equal one of the constants c₁ … cₙ, and that exchanging any two of them
//! leaves the assertions as they are. Then it is enough to try c₁. The next such term need only try
//! c₁ and c₂, and so on. A refutation under these *restrictions* becomes one without them: the last
//! restriction is refuted, so are its mirror images, and together those cover the term's cases.

use std::collections::BTreeMap;

use super::diamonds::opaque_sides;
use crate::budget::{Budget, Exhausted};
use crate::certificate::{Inference, Proof, StepId, exchanged, flattened};
use crate::logic::{Node, Term, Terms};

/// So many exchanges may fail before the search for symmetric constants ends. Each costs a walk over the problem.
const FAILED_EXCHANGES: usize = 12;

/// A term that must equal one of some constants.
struct Guarded {
    term: Term,
    values: Vec<Term>,
    /// The position of the assertion that says so.
    assertion: usize,
    /// The terms that occur in it.
    parts: Vec<Term>,
}

pub(crate) struct SymmetryBreaker {
    /// That the term has none of the `others` as its value.
    pub formula: Term,
    assertion: usize,
    /// The constant that stands for all of the `others`.
    chosen: Term,
    others: Vec<Term>,
}

fn guarded(terms: &Terms, clause: Term, assertion: usize) -> Option<Guarded> {
    let equations: Vec<[Term; 2]> =
        terms.disjuncts(clause).into_iter().map(|case| opaque_sides(terms, case)).collect::<Option<_>>()?;
    let [first, _, ..] = equations[..] else { return None };
    let term = first.into_iter().find(|side| equations.iter().all(|sides| sides.contains(side)))?;
    let mut values: Vec<Term> = equations.iter().map(|&[a, b]| if a == term { b } else { a }).collect();
    values.sort_unstable();
    let is_constant = |&value: &Term| matches!(terms.node(value), Node::Apply(_, arguments) if arguments.is_empty());
    values.iter().all(is_constant).then(|| Guarded { term, values, assertion, parts: terms.subterms([term], |_| true) })
}

/// The restrictions for the largest set of symmetric constants among the values that most terms share.
/// The `consequences` of the inputs may say which values a term has, and need not be symmetric. They count as
/// further assertions in `lift`.
pub(crate) fn restrictions(
    terms: &Terms,
    inputs: &[Term],
    consequences: &[Term],
    budget: &Budget,
) -> Result<Vec<SymmetryBreaker>, Exhausted> {
    let mut by_values: BTreeMap<Vec<Term>, Vec<Guarded>> = BTreeMap::new();
    for (position, &input) in inputs.iter().chain(consequences).enumerate() {
        for found in terms.conjuncts(input).into_iter().filter_map(|clause| guarded(terms, clause, position)) {
            by_values.entry(found.values.clone()).or_default().push(found);
        }
    }
    let Some((values, mut candidates)) = by_values.into_iter().max_by_key(|(values, found)| values.len() * found.len())
    else {
        return Ok(Vec::new());
    };
    let whole = flattened(terms, inputs.iter().copied());
    let subterms = terms.subterms([whole], |_| true);
    let mut free = symmetric_constants(terms, whole, values, subterms.len() as u64, budget)?;
    let mut uses: BTreeMap<Term, usize> = candidates.iter().map(|candidate| (candidate.term, 0)).collect();
    for term in subterms {
        terms.node(term).for_each_child(|child| _ = uses.entry(child).and_modify(|count| *count += 1));
    }

    let mut restrictions = Vec::new();
    // A term gives away the constants that occur in it, and one that is used much prunes much.
    let cost = |candidate: &Guarded, free: &[Term]| {
        let spent = free.iter().filter(|constant| candidate.parts.binary_search(constant).is_ok()).count();
        (spent, std::cmp::Reverse(uses[&candidate.term]))
    };
    while let Some(best) = (0..candidates.len()).min_by_key(|&position| cost(&candidates[position], &free)) {
        let Guarded { term, values, assertion, parts } = candidates.remove(best);
        free.retain(|constant| parts.binary_search(constant).is_err());
        if free.len() < 2 {
            break;
        }
        let chosen = free.remove(0);
        let cases = values.iter().filter(|value| !free.contains(value)).map(|&value| terms.equal(term, value));
        restrictions.push(SymmetryBreaker { formula: terms.or(cases), assertion, chosen, others: free.clone() });
    }
    Ok(restrictions)
}

/// The largest class of constants that can be exchanged. Those that can with a third can with each other.
fn symmetric_constants(
    terms: &Terms,
    whole: Term,
    mut constants: Vec<Term>,
    size: u64,
    budget: &Budget,
) -> Result<Vec<Term>, Exhausted> {
    let mut largest = Vec::new();
    let mut failures = 0;
    while constants.len() > largest.len().max(1) {
        let mut class = vec![constants.remove(0)];
        for other in std::mem::take(&mut constants) {
            budget.spend(size / 4)?;
            if exchanged(terms, whole, class[0], other) == Some(whole) {
                class.push(other);
            } else if failures < FAILED_EXCHANGES {
                failures += 1;
                constants.push(other);
            } else {
                constants.clear();
                break;
            }
        }
        largest = std::cmp::max_by_key(largest, class, Vec::len);
    }
    Ok(largest)
}

/// The step of the empty clause, from a step that denies the restrictions together.
pub(crate) fn lift(
    terms: &Terms,
    proof: &Proof,
    inputs: &[StepId],
    restrictions: &[SymmetryBreaker],
    denial: StepId,
) -> StepId {
    let mut step = denial;
    for (position, SymmetryBreaker { assertion, chosen, others, .. }) in restrictions.iter().enumerate().rev() {
        let mirrored = |&other: &Term| {
            let image = |&literal: &Term| exchanged(terms, literal, *chosen, other).expect("a restriction is plain");
            proof.add(
                proof.clause(step).iter().map(image).collect::<Vec<_>>(),
                Inference::Symmetry(step, *chosen, other),
            )
        };
        let premises: Vec<StepId> = others.iter().map(mirrored).chain([step, inputs[*assertion]]).collect();
        let earlier: Vec<Term> = restrictions[..position].iter().map(|restriction| !restriction.formula).collect();
        step = proof.entailed(earlier, premises);
    }
    // A symmetry is one of all assertions together, so a core needs them all.
    proof.add([], Inference::Propagation([step].into_iter().chain(inputs.iter().copied()).collect()))
}
