//! Which learned clauses to delete. The *glue* of a clause is the number of decision levels in it.

/// Clauses with no more glue than this are kept for good.
const LASTING_GLUE: u16 = 2;

pub(crate) fn is_lasting(glue: u16) -> bool {
    glue <= LASTING_GLUE
}

/// Takes out the half of the candidates with the highest cost. Of equal ones, the earlier go first.
pub(crate) fn worse_half<C, K: Ord>(candidates: &mut Vec<C>, cost: impl Fn(&C) -> K) -> Vec<C> {
    candidates.sort_by_key(|candidate| std::cmp::Reverse(cost(candidate)));
    candidates.drain(..candidates.len() / 2).collect()
}
