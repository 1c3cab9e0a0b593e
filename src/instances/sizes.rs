//! The search for a small model: each uninterpreted sort is assumed to have at most so many elements.
//!
//! "At most k" is the formula that two of any k + 1 elements are equal. Its instances follow from it like any
//! others, so a refutation that does not use the assumptions is one of the problem.

use super::pool::{Pool, Values};
use super::structure::Structure;
use crate::budget::Exhausted;
use crate::clausify::Schema;
use crate::logic::{Sort, Term};

/// The surplus elements of one sort that one round merges.
const MAX_MERGED: usize = 8;

struct SizeBound {
    sort: Sort,
    size: usize,
    schema: Schema,
}

#[derive(Default)]
pub(super) struct Sizes(Vec<SizeBound>);

impl SizeBound {
    fn new(pool: &mut Pool, sort: Sort, size: usize) -> Result<SizeBound, Exhausted> {
        let terms = pool.terms;
        let variables: Vec<Term> = (0..=size).map(|_| terms.fresh_variable(sort)).collect();
        let pairs = variables.iter().enumerate().flat_map(|(at, &x)| variables[..at].iter().map(move |&y| (x, y)));
        let formula = terms.forall(&variables, terms.or(pairs.map(|(x, y)| terms.equal(x, y))));
        Ok(SizeBound { sort, size, schema: pool.schema_of(formula)?.expect("the body is one clause") })
    }
}

impl Sizes {
    /// One element for each sort.
    pub fn least(pool: &mut Pool, sorts: &[Sort]) -> Result<Sizes, Exhausted> {
        let opaque = sorts.iter().filter(|sort| matches!(sort, Sort::Opaque(_)));
        opaque.map(|&sort| SizeBound::new(pool, sort, 1)).collect::<Result<_, _>>().map(Sizes)
    }

    pub fn assumptions(&self) -> Vec<Term> {
        self.0.iter().map(|bound| bound.schema.guard).collect()
    }

    /// After a failed check: raises the least bound that is to blame. False if none is.
    pub fn relax(&mut self, pool: &mut Pool) -> Result<bool, Exhausted> {
        let blamed = self.0.iter_mut().filter(|bound| pool.solver.core().contains(&bound.schema.guard));
        let Some(bound) = blamed.min_by_key(|bound| bound.size) else { return Ok(false) };
        *bound = SizeBound::new(pool, bound.sort, bound.size + 1)?;
        Ok(true)
    }

    /// Adds the instances that a structure with too many elements falsifies. False if there are none.
    pub fn enforce(&self, pool: &mut Pool, structure: &Structure) -> Result<bool, Exhausted> {
        let mut is_too_large = false;
        for SizeBound { sort, size, schema } in &self.0 {
            let Some((oldest, surplus)) = structure.domain(*sort).split_at_checked(*size) else { continue };
            for extra in surplus.iter().take(MAX_MERGED) {
                let values: Values = oldest.iter().chain([extra]).map(|point| point.term).collect();
                pool.add_instance_of(schema, &values)?;
                is_too_large = true;
            }
        }
        Ok(is_too_large)
    }
}
