//! A region of the parameters with the evidence that decides all of it.

use std::sync::{Arc, Mutex};

use rustc_hash::FxHashMap;

use crate::budget::{Budget, Exhausted};
use crate::certificate::{self, CheckError, Interpretation, Lifted, Parametric, Proof, StepId, WrittenPiece};
use crate::logic::{Symbol, Term};
use crate::solve::{CertificateError, Reason};
use crate::verify::{self, ElaborationError};

/// What has been shown so far. Another thread may read it when the search does not stop in time.
pub(crate) type Pieces = Arc<Mutex<Vec<Piece>>>;

#[derive(Clone)]
pub(crate) struct Piece {
    pub(super) region: Term,
    pub(super) support: Support,
}

#[derive(Clone)]
pub(super) enum Support {
    /// Its definitions may mention the parameters, which have none themselves.
    Model(Interpretation),
    /// It has the region as one of its inputs.
    Refutation(Arc<Proof>, StepId),
}

impl Piece {
    pub(super) fn is_sat(&self) -> bool {
        matches!(self.support, Support::Model(_))
    }

    pub(super) fn written(&self, parametric: &Parametric, budget: &Budget) -> Result<WrittenPiece, CertificateError> {
        let mut text = Vec::new();
        match &self.support {
            Support::Model(model) => {
                let lifted = parametric.lifted(self.region);
                certificate::write_model(&mut text, &lifted.problem, None, &lift_model(parametric, &lifted, model))
            }
            Support::Refutation(proof, root) => {
                let root =
                    verify::elaborate(&parametric.problem.terms, proof, *root, budget).map_err(
                        |error| match error {
                            ElaborationError::Exhausted(exhausted) => {
                                CertificateError::Interrupted(Reason::of(exhausted))
                            }
                            other => CertificateError::internal(other),
                        },
                    )?;
                certificate::write_refutation(&mut text, &parametric.problem, None, proof, root)
            }
        }
        .map_err(CertificateError::internal)?;
        let certificate = String::from_utf8(text).expect("a certificate is text");
        Ok(WrittenPiece { is_sat: self.is_sat(), region: self.region, certificate })
    }
}

/// Each parameter with the formal that stands for it in the definition of a lifted symbol.
fn parameter_formals(parametric: &Parametric, model: &Interpretation, lifted: Symbol) -> Vec<(Term, Term)> {
    let formals = model.formals(&parametric.problem.terms, lifted);
    let own = formals.len() - parametric.parameters.len();
    parametric.constants().into_iter().zip(formals[own..].iter().copied()).collect()
}

/// A model that mentions the parameters, as a model of the lifted problem.
pub(super) fn lift_model(parametric: &Parametric, lifted: &Lifted, model: &Interpretation) -> Interpretation {
    let terms = &*parametric.problem.terms;
    let definition = |(&symbol, &image): (&Symbol, &Symbol)| {
        let mut formals: FxHashMap<Term, Term> = parameter_formals(parametric, model, image).into_iter().collect();
        (image, terms.rewrite(model.definition(terms, symbol), &mut formals, |_| None))
    };
    Interpretation { definitions: lifted.symbols.iter().map(definition).collect(), ..model.clone() }
}

/// The inverse of `lift_model`.
pub(super) fn lower_model(parametric: &Parametric, lifted: &Lifted, model: &Interpretation) -> Interpretation {
    let terms = &*parametric.problem.terms;
    let definition = |(&symbol, &image): (&Symbol, &Symbol)| {
        let pairs = parameter_formals(parametric, model, image).into_iter();
        let constants: Vec<_> = pairs.map(|(constant, formal)| (formal, constant)).collect();
        (symbol, terms.substitute(model.definition(terms, image), &constants))
    };
    Interpretation { definitions: lifted.symbols.iter().map(definition).collect(), ..model.clone() }
}

/// The piece for a model whose `unknowns` are given as terms over the parameters, once the verifier has accepted it.
pub(super) fn verified_model(
    parametric: &Parametric,
    region: Term,
    model: &Interpretation,
    unknowns: Vec<(Term, Term)>,
    budget: &Budget,
) -> Result<Option<Piece>, Exhausted> {
    let terms = &*parametric.problem.terms;
    let mut images: FxHashMap<Term, Term> = unknowns.into_iter().collect();
    let mut model = model.clone();
    model.definitions.values_mut().for_each(|body| *body = terms.rewrite(*body, &mut images, |_| None));
    let lifted = parametric.lifted(region);
    let prover = |obligations: &_, proof: &_| verify::prove_obligations(terms, obligations, proof, budget);
    match certificate::check_model(&lifted.problem, &lift_model(parametric, &lifted, &model), prover) {
        Ok(()) => Ok(Some(Piece { region, support: Support::Model(model) })),
        Err(CheckError::Exhausted(exhausted)) => Err(exhausted),
        Err(_) => Ok(None),
    }
}
