//! A refutation in the user's terms.

use super::types::{Path, Refuted, Use};
use crate::logic::{GroundInstance, Literal};
use crate::scl::{Refutation, Shared};

pub(super) fn refuted(shared: &Shared, refutation: Refutation) -> Refuted {
    let mut seen = rustc_hash::FxHashSet::default();
    let instances = refutation.uses.iter().filter(|&instance| shared.explain && seen.insert(instance));
    let mut uses: Vec<Use> = instances.filter_map(|instance| described(shared, instance)).collect();
    uses.splice(0..0, unfolded_definitions(shared, &refutation.uses));
    Refuted {
        uses,
        proof: shared.proof.clone().zip(refutation.step),
        path: refutation.path.map(|(length, goal)| Path { length, goal }),
    }
}

/// An instance in the user's names; `None` for an axiom that no assertion states.
fn described(shared: &Shared, instance: &GroundInstance) -> Option<Use> {
    let (system, source) = (&shared.set.system, &shared.set.sources[instance.clause]);
    let clause = &system.clauses[instance.clause];
    let named = source.names.iter().zip(instance.values.iter().zip(&clause.sorts));
    let values =
        named.filter_map(|(name, (value, &sort))| Some((name.clone()?, shared.show_value(value, sort)))).collect();
    let atom = |literal: &Literal| {
        let arguments = literal.arguments.iter().zip(&system.predicates[&literal.predicate]);
        shared.show_atom(
            literal.predicate,
            arguments.map(|(argument, &sort)| shared.show_value(argument.value(&instance.values), sort)),
        )
    };
    let side = |positive: bool| clause.literals.iter().filter(|l| l.positive == positive).map(atom).collect::<Vec<_>>();
    let text = || match (side(false).join(", "), side(true).join(" | ")) {
        (body, head) if body.is_empty() => head,
        (body, head) if head.is_empty() => format!("{body} -> false"),
        (body, head) => format!("{body} -> {head}"),
    };
    let is_shown = instance.values.len() >= clause.sorts.len() && !clause.literals.is_empty();
    Some(Use { assertion: source.assertion?, values, instance: is_shown.then(text) })
}

/// The assertions that were unfolded into the clauses of these instances.
fn unfolded_definitions(shared: &Shared, instances: &[GroundInstance]) -> Vec<Use> {
    let unfolded = instances.iter().flat_map(|instance| &shared.set.sources[instance.clause].unfolded);
    let assertions: std::collections::BTreeSet<usize> = unfolded.copied().collect();
    assertions.into_iter().map(|assertion| Use { assertion, values: Vec::new(), instance: None }).collect()
}
