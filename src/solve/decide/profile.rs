//! What the schedule knows of a clause set.

use std::fmt;
use std::sync::Arc;

use crate::logic::{Clause, ClauseSystem, Node, Symbol};
use crate::scl::{Classes, Fragment};

/// A constraint with more connectives than this has too many cases to list one by one.
const FEW_CONNECTIVES: usize = 16;
/// A fact with so few variables is a table: its cases grow only as a small power of its length.
const FEW_TABLE_VARIABLES: usize = 3;

pub(super) struct Profile {
    pub fragment: Fragment,
    pub classes: Arc<Classes>,
    pub is_horn: bool,
    pub has_predicates: bool,
    pub is_mostly_horn: bool,
    pub has_parameters: bool,
    /// Whether the input has Real or Int constants.
    pub has_free_constants: bool,
    /// The rest is known of Horn sets only. These are the predicates that depend on no recursion.
    pub acyclic: Arc<[Symbol]>,
    pub is_recursive: bool,
    pub has_few_cases: bool,
}

impl Profile {
    pub fn of(system: &ClauseSystem) -> Profile {
        let terms = &*system.terms;
        let classes = Arc::new(Classes::of(system));
        let is_horn = system.is_horn();
        let connectives = |clause: &Clause| {
            let formulas = terms.subterms(clause.constraint.iter().copied(), |term| terms.is_formula(term));
            formulas.iter().filter(|&&term| !matches!(terms.node(term), Node::Compare { .. } | Node::Holds(_))).count()
        };
        let acyclic: Arc<[Symbol]> = if is_horn { system.acyclic_predicates().into() } else { Arc::default() };
        let is_table = |clause: &Clause| clause.body().next().is_none() && clause.sorts.len() <= FEW_TABLE_VARIABLES;
        Profile {
            fragment: classes.fragment,
            classes,
            is_horn,
            has_predicates: !system.predicates.is_empty(),
            is_mostly_horn: 2 * system.clauses.iter().filter(|clause| clause.is_horn()).count() >= system.clauses.len(),
            has_parameters: !system.parameters.is_empty(),
            has_free_constants: system
                .parameters
                .iter()
                .any(|&p| terms.sort(p).is_some_and(|sort| sort.size().is_none())),
            is_recursive: is_horn && acyclic.len() < system.predicates.len(),
            has_few_cases: is_horn
                && system.clauses.iter().all(|clause| is_table(clause) || connectives(clause) <= FEW_CONNECTIVES),
            acyclic,
        }
    }

    pub fn is_decidable(&self) -> bool {
        self.fragment <= Fragment::BoundedDifference
    }
}

impl fmt::Display for Profile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", if self.is_horn { "Horn " } else { "" }, self.fragment)
    }
}
