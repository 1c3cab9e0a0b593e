//! The arrows that stand for a binary relation on one sort.
//!
//! A total order on n elements has n(n + 1)/2 pairs, and n − 1 arrows say the same. Nothing is lost:
//! the relation is what the arrows give once the omissions that `Arrows` names are put back.

use serde::Serialize;

#[derive(Debug, Default, PartialEq, Serialize)]
pub(super) struct Arrows {
    /// From, to.
    pub pairs: Vec<(usize, usize)>,
    /// The relation is transitive, and pairs that follow from a path are left out.
    pub omits_paths: bool,
    /// The relation is reflexive, and its loops are left out.
    pub omits_loops: bool,
}

impl Arrows {
    pub fn all(pairs: impl IntoIterator<Item = (usize, usize)>) -> Arrows {
        Arrows { pairs: pairs.into_iter().collect(), ..Arrows::default() }
    }

    /// For a relation on `0..size`.
    pub fn thinned(size: usize, holds: impl Fn(usize, usize) -> bool) -> Arrows {
        let mut pairs: Vec<_> = (0..size).flat_map(|from| (0..size).map(move |to| (from, to))).collect();
        pairs.retain(|&(from, to)| holds(from, to));
        let omits_loops = size > 1 && (0..size).all(|element| holds(element, element));
        pairs.retain(|(from, to)| !omits_loops || from != to);
        let full_count = pairs.len();
        if pairs.iter().all(|&(from, to)| (0..size).all(|next| !holds(to, next) || holds(from, next))) {
            pairs.retain(|&(from, to)| is_needed(size, &holds, from, to));
        }
        Arrows { omits_paths: pairs.len() < full_count, omits_loops, pairs }
    }
}

/// Of a transitive relation. Elements that are related both ways form a class, which becomes a chain.
/// The first elements of two classes get an arrow if no third class lies between them.
fn is_needed(size: usize, holds: impl Fn(usize, usize) -> bool, from: usize, to: usize) -> bool {
    let is_same_class = |a, b| holds(a, b) && holds(b, a);
    if is_same_class(from, to) {
        return (from.min(to) + 1..from.max(to)).all(|other| !is_same_class(from, other));
    }
    let is_first = |element| (0..element).all(|other| !is_same_class(element, other));
    let is_below = |a, b| holds(a, b) && !holds(b, a);
    is_first(from) && is_first(to) && !(0..size).any(|other| is_below(from, other) && is_below(other, to))
}

#[cfg(test)]
mod tests {
    use super::*;

    const SIZE: usize = 4;

    #[test]
    fn a_total_order_becomes_a_path() {
        let path = vec![(0, 1), (1, 2), (2, 3)];
        let expected = Arrows { pairs: path, omits_paths: true, omits_loops: true };
        assert_eq!(Arrows::thinned(SIZE, |a, b| a <= b), expected);
        assert_eq!(Arrows::thinned(SIZE, |a, b| a < b), Arrows { omits_loops: false, ..expected });
    }

    #[test]
    fn an_equivalence_becomes_a_chain_for_each_class() {
        let arrows = Arrows::thinned(5, |a, b| a % 2 == b % 2);
        assert_eq!(arrows.pairs, [(0, 2), (1, 3), (2, 0), (2, 4), (3, 1), (4, 2)]);
    }

    #[test]
    fn every_relation_can_be_read_off_its_arrows() {
        let bit = |from, to| 1u32 << (SIZE * from + to);
        for relation in 0..1 << (SIZE * SIZE) {
            let arrows = Arrows::thinned(SIZE, |from, to| relation & bit(from, to) != 0);
            let mut read = arrows.pairs.iter().fold(0, |read, &(from, to)| read | bit(from, to));
            for middle in 0..SIZE {
                if arrows.omits_loops {
                    read |= bit(middle, middle);
                }
                for (from, to) in (0..SIZE * SIZE).map(|pair| (pair / SIZE, pair % SIZE)) {
                    if arrows.omits_paths && read & bit(from, middle) != 0 && read & bit(middle, to) != 0 {
                        read |= bit(from, to);
                    }
                }
            }
            assert_eq!(read, relation, "{arrows:?}");
        }
    }
}
