//! The store of hash-consed terms and formulas.
//!
//! The store only grows and is shared between threads, so a `&Node` stays valid while new terms are
//! built. A child is always older than its parent. Nodes come from the constructors in `build`,
//! which keep them in normal form, so equal handles mean equal terms and the converse holds up to
//! that normal form.

use std::hash::BuildHasher;
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Mutex, PoisonError};

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::handle::Term;
use super::signature::{ARRAY_SORT, ArraySort};
use super::{Sort, SortId, SortInfo, Symbol, SymbolInfo};
use crate::arith::{Linear, Rational};

/// Strict comparisons are the negations of these.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Comparison {
    AtMost,
    AtLeast,
    Equal,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Node {
    True,
    /// At least two distinct formulas, sorted. A disjunction is a negated `And`.
    And(Box<[Term]>),
    /// Neither side is negated.
    Xor(Term, Term),
    /// If-then-else over formulas. The condition is not negated.
    Branch(Term, Term, Term),
    /// `form ⋈ bound`. The form is a leaf, or a `Sum` without a constant whose coefficients are whole
    /// and coprime, the first one positive. An integral form has a whole bound and no `AtLeast`.
    Compare {
        form: Term,
        comparison: Comparison,
        bound: Rational,
    },
    /// A variable or witness of sort Bool is 1.
    Holds(Term),
    /// An existential formula is a negated `Forall`.
    Forall(Box<[Term]>, Term),
    /// A formula if the symbol is a predicate, and otherwise a term.
    Apply(Symbol, Box<[Term]>),
    Number(Rational),
    Variable(u32, Sort),
    /// A linear term over leaves: terms other than numbers and sums.
    Sum(Box<Linear<Term>>),
    /// If-then-else over terms. The condition is not negated.
    Ite(Term, Term, Term),
    /// It also expresses `div`, `mod`, `to_int` and `is_int`.
    Floor(Term),
    /// A formula as an argument of sort Bool.
    Truth(Term),
    /// The Skolem constant for one variable of a closed `Forall`: together they falsify its body if
    /// anything does. Traversals treat it as a leaf.
    Witness {
        quantifier: Term,
        variable: Term,
    },
}

const VARIABLE: u8 = 1;
const PREDICATE: u8 = 2;
const CONSTANT: u8 = 4;
const FUNCTION: u8 = 8;
const QUANTIFIER: u8 = 16;
const ARRAY: u8 = 32;

struct Entry {
    node: Node,
    sort: Option<Sort>,
    contents: u8,
}

/// A stored hash as a `HashTable` wants it, which reads both the lowest and the highest bits.
#[inline]
pub(crate) fn spread(hash: u32) -> u64 {
    u64::from(hash) * 0x1_0000_0001
}

/// Variables below this index are numbered by their assertion, clause or definition.
const FIRST_FRESH_VARIABLE: u32 = 1 << 28;

pub(crate) struct Terms {
    entries: boxcar::Vec<Entry>,
    /// Each term with its hash, so that growing the table does not visit the nodes.
    table: Mutex<HashTable<(Term, u32)>>,
    symbols: boxcar::Vec<SymbolInfo>,
    sorts: boxcar::Vec<SortInfo>,
    pub(super) array_sorts: boxcar::Vec<ArraySort>,
    next_fresh: AtomicU32,
    /// Whether the input calls Real `$rat`. Only printing depends on it.
    pub is_over_rationals: bool,
}

impl Default for Terms {
    fn default() -> Terms {
        let terms = Terms {
            entries: boxcar::Vec::new(),
            table: Mutex::default(),
            symbols: boxcar::Vec::new(),
            sorts: boxcar::Vec::new(),
            array_sorts: boxcar::Vec::new(),
            next_fresh: AtomicU32::new(FIRST_FRESH_VARIABLE),
            is_over_rationals: false,
        };
        terms.intern(Node::True);
        terms
    }
}

impl Terms {
    /// The node of a term, whether or not the term is negated.
    #[inline]
    pub fn node(&self, term: Term) -> &Node {
        &self.entries[term.index()].node
    }

    /// `None` for a formula. A compound or a number is Int if it is sure to be whole.
    #[inline]
    pub fn sort(&self, term: Term) -> Option<Sort> {
        self.entries[term.index()].sort
    }

    pub fn is_formula(&self, term: Term) -> bool {
        self.sort(term).is_none()
    }

    pub fn is_integral(&self, term: Term) -> bool {
        self.sort(term).is_some_and(Sort::is_integral)
    }

    #[inline]
    fn contains(&self, term: Term, contents: u8) -> bool {
        self.entries[term.index()].contents & contents != 0
    }

    /// Free or bound.
    pub fn has_variable(&self, term: Term) -> bool {
        self.contains(term, VARIABLE)
    }

    pub fn has_predicate(&self, term: Term) -> bool {
        self.contains(term, PREDICATE)
    }

    /// A function symbol without arguments, or a witness.
    pub fn has_constant(&self, term: Term) -> bool {
        self.contains(term, CONSTANT)
    }

    /// A function symbol with arguments.
    pub fn has_function(&self, term: Term) -> bool {
        self.contains(term, FUNCTION)
    }

    pub fn has_quantifier(&self, term: Term) -> bool {
        self.contains(term, QUANTIFIER)
    }

    /// A term of an array sort.
    pub fn has_array(&self, term: Term) -> bool {
        self.contains(term, ARRAY)
    }

    pub fn as_number(&self, term: Term) -> Option<&Rational> {
        match self.node(term) {
            Node::Number(value) => Some(value),
            _ => None,
        }
    }

    /// The index of a variable.
    pub fn as_variable(&self, term: Term) -> Option<u32> {
        match self.node(term) {
            Node::Variable(index, _) => Some(*index),
            _ => None,
        }
    }

    pub fn add_symbol(&self, info: SymbolInfo) -> Symbol {
        Symbol(self.symbols.push(info) as u32)
    }

    pub fn symbol(&self, symbol: Symbol) -> &SymbolInfo {
        &self.symbols[symbol.index()]
    }

    /// For a reader that knows a symbol's name or argument sorts only at the end of its file.
    pub fn symbol_mut(&mut self, symbol: Symbol) -> &mut SymbolInfo {
        self.symbols.get_mut(symbol.index()).expect("a symbol of this store")
    }

    /// An enumeration, or an uninterpreted sort if there are no elements.
    pub fn add_sort(&self, info: SortInfo) -> Sort {
        let size = info.elements.len() as u32;
        let id = SortId(self.sorts.push(info) as u32);
        if size == 0 { Sort::Opaque(id) } else { Sort::Finite { id, size } }
    }

    pub fn sort_info(&self, id: SortId) -> &SortInfo {
        &self.sorts[(id.0 & !ARRAY_SORT) as usize]
    }

    pub fn variable(&self, index: u32, sort: Sort) -> Term {
        if index >= FIRST_FRESH_VARIABLE {
            self.next_fresh.fetch_max(index.saturating_add(1), Ordering::Relaxed);
        }
        self.intern(Node::Variable(index, sort))
    }

    /// A variable that occurs nowhere yet.
    pub fn fresh_variable(&self, sort: Sort) -> Term {
        self.intern(Node::Variable(self.next_fresh.fetch_add(1, Ordering::Relaxed), sort))
    }

    /// The variables `0, 1, …` of these sorts, over which definitions and clauses are written.
    pub fn formals(&self, sorts: &[Sort]) -> Vec<Term> {
        (0..).zip(sorts).map(|(index, sort)| self.variable(index, *sort)).collect()
    }

    pub(super) fn intern(&self, node: Node) -> Term {
        let hash = FxBuildHasher.hash_one(&node) as u32;
        let mut table = self.table.lock().unwrap_or_else(PoisonError::into_inner);
        let same = |entry: &(Term, u32)| entry.1 == hash && *self.node(entry.0) == node;
        if let Some(found) = table.find(spread(hash), same) {
            return found.0;
        }
        let sort = self.sort_of(&node);
        let own = if sort.is_some_and(Sort::is_array) { ARRAY } else { 0 };
        let entry = Entry { sort, contents: own | self.contents_of(&node), node };
        let index = u32::try_from(self.entries.push(entry) << 1).expect("fewer than 2^31 terms");
        table.insert_unique(spread(hash), (Term(index), hash), |entry| spread(entry.1));
        Term(index)
    }

    fn sort_of(&self, node: &Node) -> Option<Sort> {
        let numeric = |whole: bool| Some(if whole { Sort::Int } else { Sort::Real });
        match node {
            Node::Apply(symbol, _) => self.symbol(*symbol).result,
            Node::Number(value) => numeric(value.is_integer()),
            Node::Variable(_, sort) => Some(*sort),
            Node::Sum(sum) => numeric(
                sum.constant.is_integer()
                    && sum.monomials().iter().all(|(leaf, c)| c.is_integer() && self.is_integral(*leaf)),
            ),
            Node::Ite(_, then, otherwise) => match (self.sort(*then), self.sort(*otherwise)) {
                (a, b) if a == b => a,
                _ => numeric(self.is_integral(*then) && self.is_integral(*otherwise)),
            },
            Node::Floor(_) => Some(Sort::Int),
            Node::Truth(_) => Some(Sort::Bool),
            Node::Witness { variable, .. } => self.sort(*variable),
            _ => None,
        }
    }

    fn contents_of(&self, node: &Node) -> u8 {
        let mut contents = match node {
            Node::Variable(..) => VARIABLE,
            Node::Forall(..) => QUANTIFIER,
            Node::Witness { .. } => CONSTANT,
            Node::Apply(symbol, _) if self.symbol(*symbol).result.is_none() => PREDICATE,
            Node::Apply(_, arguments) if arguments.is_empty() => CONSTANT,
            Node::Apply(..) => FUNCTION,
            _ => 0,
        };
        node.for_each_child(|child| contents |= self.entries[child.index()].contents);
        contents
    }
}

impl Node {
    /// The variables that a quantifier binds count as its children.
    #[inline]
    pub fn for_each_child(&self, mut visit: impl FnMut(Term)) {
        match self {
            Node::True | Node::Number(_) | Node::Variable(..) | Node::Witness { .. } => {}
            Node::And(children) | Node::Apply(_, children) => children.iter().copied().for_each(visit),
            Node::Xor(a, b) => [*a, *b].into_iter().for_each(visit),
            Node::Branch(a, b, c) | Node::Ite(a, b, c) => [*a, *b, *c].into_iter().for_each(visit),
            Node::Compare { form: child, .. } | Node::Holds(child) | Node::Floor(child) | Node::Truth(child) => {
                visit(*child);
            }
            Node::Forall(variables, body) => variables.iter().copied().chain([*body]).for_each(visit),
            Node::Sum(sum) => sum.variables().for_each(visit),
        }
    }
}
