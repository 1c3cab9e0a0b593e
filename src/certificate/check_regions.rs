//! Checks a certificate for regions: each piece on its whole region, and then that the pieces cover the claim.

use super::check::{Accepted, CheckError, Unproved, check, check_valid};
use super::kernel::Obligation;
use super::proof::{Proof, StepId};
use super::read::Malformed;
use super::regions::{RegionClaim, WrittenPiece, read_regions};
use crate::logic::Problem;

/// The prover is as for `check`, and is not trusted.
pub(crate) fn check_regions(
    problem: &Problem,
    text: &str,
    prover: impl Fn(&[Obligation], &Proof) -> Result<Vec<StepId>, Unproved>,
) -> Result<RegionClaim, CheckError> {
    let (claim, pieces) = read_regions(problem, text)?;
    let parametric = &claim.parametric;
    for &(line, WrittenPiece { is_sat, region, ref certificate }) in &pieces {
        let (problem, expected) = match is_sat {
            true => (parametric.lifted(region).problem, Accepted::Model),
            false => (parametric.assuming(region), Accepted::Refutation),
        };
        match check(&problem, certificate, &prover) {
            Ok(accepted) if accepted == expected => {}
            Ok(_) => Err(Malformed { line, message: "`sat` needs a model, and `unsat` a refutation".into() })?,
            Err(CheckError::Malformed(inner)) => Err(Malformed { line: line + inner.line - 1, ..inner })?,
            Err(CheckError::Exhausted(exhausted)) => Err(exhausted)?,
            Err(cause) => Err(CheckError::InPiece { line, cause: Box::new(cause) })?,
        }
    }
    let terms = &*problem.terms;
    let shown = |is_sat: bool| {
        terms.or(pieces.iter().filter(|(_, piece)| piece.is_sat == is_sat).map(|(_, piece)| piece.region))
    };
    let mut coverings = vec![
        (terms.implies(claim.sat, shown(true)), "the models do not cover the sat region"),
        (terms.implies(claim.unsat, shown(false)), "the refutations do not cover the unsat region"),
    ];
    if claim.is_complete {
        coverings
            .push((terms.or([claim.sat, claim.unsat]), "the regions are called complete, but leave out some values"));
    }
    for (covering, flaw) in coverings {
        if !check_valid(terms, &[!parametric.domain, covering], &prover)? {
            return Err(CheckError::Uncovered(flaw));
        }
    }
    Ok(claim)
}
