//! From assertions to constrained clauses `Λ ‖ C`.
//!
//! Every clause comes with the proof step that derives it, so a refutation of the clauses is one of
//! the problem. In the other direction, `ClauseSet::interpretation` turns a model of the clauses
//! into a model of the assertions as written.

mod abstraction;
mod decompose;
mod definition;
mod draft;
mod error;
mod functions;
mod interpretation;
mod miniscope;
mod schemas;
mod set;
mod shape;
mod split;
#[cfg(test)]
mod tests;
mod universe;

pub(crate) use error::ClausifyError;
pub(crate) use schemas::{Schema, SchemaSplitter};
pub(crate) use set::{ClauseSet, Provenance};

use crate::budget::Budget;
use crate::certificate::{Inference, Proof};
use crate::logic::Problem;
use draft::Draft;
use split::Splitter;

pub(crate) fn clausify(problem: &Problem, proof: &Proof, budget: &Budget) -> Result<ClauseSet, ClausifyError> {
    let terms = &*problem.terms;
    if let Some(assertion) = problem.assertions.iter().find(|assertion| terms.has_array(assertion.formula)) {
        return Err(ClausifyError::Outside {
            line: assertion.line,
            column: assertion.column,
            construct: "an array in a problem for SCL(T)".into(),
        });
    }
    let mut splitter = Splitter::new(problem, proof, budget);
    let mut drafts = Vec::with_capacity(problem.assertions.len());
    for (position, assertion) in problem.assertions.iter().enumerate() {
        let step = proof.add([assertion.formula], Inference::Input);
        splitter.split(Draft::new(vec![assertion.formula], step, Some(position)), &mut drafts)?;
    }
    let applications = functions::applications(terms, &drafts);
    for draft in functions::ackermann(terms, proof, &applications, budget)? {
        splitter.split(draft, &mut drafts)?;
    }
    let universes = universe::choose(problem, proof, &mut drafts, budget)?;
    decompose::decompose(terms, proof, &mut drafts, budget)?;
    let mut set = ClauseSet::new(problem, universes, applications);
    abstraction::fill(&mut set, &splitter, drafts)?;
    Ok(set)
}
