//! Writes phrases out, and names those that would otherwise be repeated too often or nest too deep.
//!
//! The body of a quantifier has its own `let`s and uses none from outside, where a variable may have
//! had another meaning.

use rustc_hash::FxHashMap;

use super::layout::{self, LayoutPiece};
use super::notation::Notation;
use super::phrase::{PhraseId, PhraseShape, Phrases};
use crate::read::limits;
use crate::read::operator::Operator;

/// A formula may grow by this factor, or to `SMALL_FORMULA` nodes, before repeated parts get names.
const TOLERATED_GROWTH: u64 = 4;
const SMALL_FORMULA: u64 = 400;
/// A repeated part of at most this many nodes is written out anyway.
const SMALL_PART: u64 = 4;
/// The depth at which a part gets a name, for the formats with a low limit on nesting.
const DEEP: u32 = 200;
/// The size from which a disjunction has a line for each disjunct.
const LONG_LINE: u64 = 40;

/// How the outermost conjunction or disjunction is written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Style {
    Inline,
    /// A long disjunction takes several lines.
    Lines,
    /// Its members are separated by this text.
    List(&'static str),
}

#[derive(Clone, Copy, Default)]
struct Measure {
    uses: u32,
    size: u64,
    depth: u32,
    /// How many `let`s must come before it.
    level: usize,
}

impl Phrases<'_, '_> {
    /// The text stops growing at the largest size that can be read.
    pub fn write(&mut self, root: PhraseId, precedence: u8, style: Style) -> String {
        self.complete();
        let notation = self.notation();
        let root = self.resolved(root);
        let mut text = String::new();
        let mut regions: Vec<FxHashMap<PhraseId, String>> = Vec::new();
        let mut separator = None;
        let mut pending = vec![LayoutPiece::Region(root, precedence)];
        while let Some(piece) = pending.pop().filter(|_| text.len() as u64 <= limits::FILE_BYTES) {
            let start = pending.len();
            match piece {
                LayoutPiece::Text(piece) => text.push_str(&piece),
                LayoutPiece::EndOfRegion => drop(regions.pop()),
                LayoutPiece::Region(id, precedence) => {
                    let (levels, size) = self.parts_to_name(self.resolved(id));
                    let wish = if notation == Notation::SmtLib { "a!" } else { "t" };
                    let mut named = |id| (id, self.names.local(wish));
                    let levels: Vec<Vec<_>> =
                        levels.into_iter().map(|level| level.into_iter().map(&mut named).collect()).collect();
                    if regions.is_empty() {
                        separator =
                            outermost_separator(notation, &self.get(root).shape, style, size, levels.is_empty());
                    }
                    layout::with_definitions(self, &levels, id, precedence, &mut pending);
                    pending.push(LayoutPiece::EndOfRegion);
                    regions.push(levels.into_iter().flatten().collect());
                }
                LayoutPiece::Phrase(id, precedence) => match (self.resolved(id), regions.last()) {
                    (id, Some(named)) if named.contains_key(&id) => text.push_str(&named[&id]),
                    (id, _) => layout::phrase(self, id, precedence, separator.filter(|_| id == root), &mut pending),
                },
                LayoutPiece::Definition(id) => layout::phrase(self, id, layout::ARGUMENT, None, &mut pending),
            }
            pending[start..].reverse();
        }
        text
    }

    /// The parts to name, in levels that each use only earlier ones, and the size of the formula without names.
    fn parts_to_name(&self, root: PhraseId) -> (Vec<Vec<PhraseId>>, u64) {
        let mut measures: FxHashMap<PhraseId, Measure> = FxHashMap::default();
        let mut order = Vec::new();
        let mut pending = vec![(root, false)];
        while let Some((id, is_expanded)) = pending.pop() {
            if is_expanded {
                let size = self.parts(id).fold(1u64, |size, part| size.saturating_add(measures[&part].size));
                measures.entry(id).or_default().size = size;
                order.push(id);
            } else {
                let measure = measures.entry(id).or_default();
                measure.uses += 1;
                if measure.uses == 1 {
                    pending.push((id, true));
                    pending.extend(self.parts(id).rev().map(|part| (part, false)));
                }
            }
        }
        let full_size = measures[&root].size;
        let edges: u64 = measures.values().map(|measure| u64::from(measure.uses)).sum();
        let names_repeats = full_size > SMALL_FORMULA.max(TOLERATED_GROWTH * edges);
        let mut levels: Vec<Vec<PhraseId>> = Vec::new();
        for id in order.into_iter().filter(|&id| id != root) {
            let Measure { uses, size, .. } = measures[&id];
            let (depth, level) = self
                .parts(id)
                .map(|part| measures[&part])
                .fold((1, 0), |(depth, level), part| (depth.max(part.depth + 1), level.max(part.level)));
            // The size of a quantifier's body is not known here.
            let is_large =
                matches!(self.get(id).shape, PhraseShape::Quantifier { .. }) || (names_repeats && size > SMALL_PART);
            let is_named = (uses > 1 && is_large) || (depth > DEEP && self.notation() != Notation::SmtLib);
            if is_named {
                levels.resize_with(levels.len().max(level + 1), Vec::new);
                levels[level].push(id);
            }
            let (depth, level) = if is_named { (0, level + 1) } else { (depth, level) };
            measures.insert(id, Measure { uses, size, depth, level });
        }
        (levels, full_size)
    }

    /// The children that lie in the same region.
    fn parts(&self, id: PhraseId) -> impl DoubleEndedIterator<Item = PhraseId> {
        let phrase = self.get(id);
        let children = if matches!(phrase.shape, PhraseShape::Quantifier { .. }) { &[] } else { &phrase.children[..] };
        children.iter().map(|&child| self.resolved(child))
    }
}

fn outermost_separator(
    notation: Notation,
    shape: &PhraseShape,
    style: Style,
    size: u64,
    is_bare: bool,
) -> Option<&'static str> {
    match (style, shape) {
        (Style::Lines, PhraseShape::Operator(Operator::Or)) if size > LONG_LINE => Some(match notation {
            Notation::SmtLib => "\n        ",
            Notation::Tptp => "\n    | ",
            Notation::Scl | Notation::Paper => "\n    or ",
        }),
        (Style::List(separator @ ", "), PhraseShape::Operator(Operator::And)) if is_bare => Some(separator),
        (Style::List(separator @ " | "), PhraseShape::Operator(Operator::Or)) if is_bare => Some(separator),
        _ => None,
    }
}
