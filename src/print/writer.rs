//! Writes phrases out, and names those that would otherwise be repeated too often or nest too deep.
//!
//! The body of a quantifier has its own `let`s and uses none from outside, where a variable may have
//! had another meaning.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use super::phrase::{PhraseId, Phrases, Shape};
use super::{Notation, layout};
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

pub(super) enum Piece {
    Text(Cow<'static, str>),
    /// In parentheses unless it binds at least this tightly.
    Phrase(PhraseId, u8),
    /// A phrase itself, even though it has a name.
    Definition(PhraseId),
    /// A whole formula, with its own `let`s.
    Region(PhraseId, u8),
    EndOfRegion,
}

impl From<&'static str> for Piece {
    fn from(text: &'static str) -> Piece {
        Piece::Text(text.into())
    }
}

impl From<String> for Piece {
    fn from(text: String) -> Piece {
        Piece::Text(text.into())
    }
}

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
    /// The phrase behind conjunctions, disjunctions and sums of one.
    pub fn resolved(&self, mut id: PhraseId) -> PhraseId {
        while let (Shape::Operator(Operator::And | Operator::Or | Operator::Add), &[only]) =
            (&self.get(id).shape, &self.get(id).children[..])
        {
            id = only;
        }
        id
    }

    /// The text stops growing at the largest size that can be read.
    pub fn write(&mut self, root: PhraseId, precedence: u8, style: Style) -> String {
        self.complete();
        let (notation, root) = (self.notation(), self.resolved(root));
        let mut text = String::new();
        let mut regions: Vec<FxHashMap<PhraseId, String>> = Vec::new();
        let mut separator = None;
        let mut pending = vec![Piece::Region(root, precedence)];
        while let Some(piece) = pending.pop().filter(|_| text.len() as u64 <= limits::FILE_BYTES) {
            let start = pending.len();
            match piece {
                Piece::Text(piece) => text.push_str(&piece),
                Piece::EndOfRegion => drop(regions.pop()),
                Piece::Region(id, precedence) => {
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
                    pending.push(Piece::EndOfRegion);
                    regions.push(levels.into_iter().flatten().collect());
                }
                Piece::Phrase(id, precedence) => match (self.resolved(id), regions.last()) {
                    (id, Some(named)) if named.contains_key(&id) => text.push_str(&named[&id]),
                    (id, _) => layout::phrase(self, id, precedence, separator.filter(|_| id == root), &mut pending),
                },
                Piece::Definition(id) => layout::phrase(self, id, layout::ARGUMENT, None, &mut pending),
            }
            pending[start..].reverse();
        }
        text
    }

    /// The parts to name, in levels that each use only earlier ones, and the size of the formula without names.
    fn parts_to_name(&self, root: PhraseId) -> (Vec<Vec<PhraseId>>, u64) {
        let mut measures: FxHashMap<PhraseId, Measure> = FxHashMap::default();
        let (mut order, mut pending) = (Vec::new(), vec![(root, false)]);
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
                matches!(self.get(id).shape, Shape::Quantifier { .. }) || (names_repeats && size > SMALL_PART);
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
        let children = if matches!(phrase.shape, Shape::Quantifier { .. }) { &[] } else { &phrase.children[..] };
        children.iter().map(|&child| self.resolved(child))
    }
}

fn outermost_separator(
    notation: Notation,
    shape: &Shape,
    style: Style,
    size: u64,
    is_bare: bool,
) -> Option<&'static str> {
    match (style, shape) {
        (Style::Lines, Shape::Operator(Operator::Or)) if size > LONG_LINE => Some(match notation {
            Notation::SmtLib => "\n        ",
            Notation::Tptp => "\n    | ",
            Notation::Scl | Notation::Paper => "\n    or ",
        }),
        (Style::List(separator @ ", "), Shape::Operator(Operator::And)) if is_bare => Some(separator),
        (Style::List(separator @ " | "), Shape::Operator(Operator::Or)) if is_bare => Some(separator),
        _ => None,
    }
}
