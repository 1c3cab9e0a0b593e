//! The search for a small model: each uninterpreted sort is assumed to have at most so many elements.
//!
//! "At most k" is the formula that two of any k + 1 elements are equal, or that each element equals one of k
//! new constants, its *names*. Its instances follow from it like any others, so a refutation that does not use
//! the assumptions is one of the problem.
//!
//! Without names, instances are at the problem's own terms. They also serve to refute it, but which terms stand
//! for the elements can change without end. With names they are few, and hardly ever refute.

use super::pool::{Pool, Values};
use super::structure::Structure;
use crate::budget::Exhausted;
use crate::clausify::Schema;
use crate::logic::{Problem, Sort, Term};

/// The surplus elements of one sort that one round merges, if there are no names.
const MAX_MERGED: usize = 8;

struct SizeBound {
    sort: Sort,
    size: usize,
    /// One for each element.
    names: Option<Vec<Term>>,
    schema: Schema,
}

#[derive(Default)]
pub(super) struct Sizes(Vec<SizeBound>);

impl SizeBound {
    /// The names are those of the last bound.
    fn new(pool: &mut Pool, sort: Sort, size: usize, mut names: Option<Vec<Term>>) -> Result<SizeBound, Exhausted> {
        let terms = pool.terms;
        let formula = if let Some(names) = &mut names {
            names.resize_with(size, || pool.add_name(sort));
            let x = terms.fresh_variable(sort);
            terms.forall(&[x], terms.or(names.iter().map(|&name| terms.equal(x, name))))
        } else {
            let variables: Vec<Term> = (0..=size).map(|_| terms.fresh_variable(sort)).collect();
            let pairs = variables.iter().enumerate().flat_map(|(at, &x)| variables[..at].iter().map(move |&y| (x, y)));
            terms.forall(&variables, terms.or(pairs.map(|(x, y)| terms.equal(x, y))))
        };
        Ok(SizeBound { sort, size, names, schema: pool.schema_of(formula)?.expect("the body is one clause") })
    }

    /// The values at which a structure falsifies the formula.
    fn violations(&self, structure: &Structure) -> Vec<Values> {
        let elements = structure.domain(self.sort).iter().map(|point| point.term);
        if let Some(names) = &self.names {
            return elements.filter(|term| !names.contains(term)).map(|term| Values::from_slice(&[term])).collect();
        }
        let oldest = elements.clone().take(self.size);
        elements.skip(self.size).take(MAX_MERGED).map(|extra| oldest.clone().chain([extra]).collect()).collect()
    }
}

impl Sizes {
    /// One element for each sort.
    pub fn least(pool: &mut Pool, problem: &Problem, has_names: bool) -> Result<Sizes, Exhausted> {
        let bounds = problem.opaque_sorts().map(|sort| SizeBound::new(pool, sort, 1, has_names.then(Vec::new)));
        bounds.collect::<Result<_, _>>().map(Sizes)
    }

    pub fn assumptions(&self) -> Vec<Term> {
        self.0.iter().map(|bound| bound.schema.guard).collect()
    }

    /// After a failed check: raises the least bound that is to blame. False if none is.
    pub fn relax(&mut self, pool: &mut Pool) -> Result<bool, Exhausted> {
        let blamed = self.0.iter_mut().filter(|bound| pool.solver.core().contains(&bound.schema.guard));
        let Some(bound) = blamed.min_by_key(|bound| bound.size) else { return Ok(false) };
        *bound = SizeBound::new(pool, bound.sort, bound.size + 1, bound.names.take())?;
        Ok(true)
    }

    /// Adds the instances that a structure with too many elements falsifies. False if there are none.
    pub fn enforce(&self, pool: &mut Pool, structure: &Structure) -> Result<bool, Exhausted> {
        let mut is_too_large = false;
        for bound in &self.0 {
            for values in bound.violations(structure) {
                pool.add_instance_of(&bound.schema, &values)?;
                is_too_large = true;
            }
        }
        Ok(is_too_large)
    }
}
