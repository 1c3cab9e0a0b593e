//! A conjunction over numbered variables: a box, classes of equal variables, and the other atoms.
//!
//! Invariant: the least variable of a class is its root and holds its interval. After `normalize`
//! the atoms mention only roots that are not fixed, and none is decided by the box. An operation that
//! returns `false` has found the cube empty, and leaves it unusable.

use super::{Bound, Interval, Side};
use crate::arith::{Atom, Linear, Rational, Relation};
use crate::logic::{Argument, Sort};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Dimension {
    pub interval: Interval,
    pub root: u32,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Cube {
    pub(super) dimensions: Vec<Dimension>,
    pub(super) atoms: Vec<Atom<u32>>,
}

/// What became of an atom during normalisation.
enum Fate {
    Kept,
    Dropped,
    Absorbed,
    False,
}

impl Cube {
    pub fn of_intervals(intervals: impl IntoIterator<Item = Interval>) -> Cube {
        let dimensions = (0..).zip(intervals).map(|(root, interval)| Dimension { interval, root }).collect();
        Cube { dimensions, atoms: Vec::new() }
    }

    pub fn of_sorts(sorts: &[Sort]) -> Cube {
        Cube::of_intervals(sorts.iter().map(|&sort| Interval::of_sort(sort)))
    }

    pub fn of_point(values: &[Rational]) -> Cube {
        Cube::of_intervals(values.iter().cloned().map(Interval::point))
    }

    pub fn variables(&self) -> std::ops::Range<u32> {
        0..self.dimensions.len() as u32
    }

    #[inline]
    pub fn root(&self, variable: u32) -> u32 {
        self.dimensions[variable as usize].root
    }

    #[inline]
    pub fn interval(&self, variable: u32) -> &Interval {
        &self.dimensions[self.root(variable) as usize].interval
    }

    #[inline]
    pub fn fixed(&self, variable: u32) -> Option<&Rational> {
        self.interval(variable).as_point()
    }

    pub fn is_point(&self) -> bool {
        self.variables().all(|variable| self.fixed(variable).is_some())
    }

    /// The atoms beside the box and the classes.
    pub fn atoms(&self) -> &[Atom<u32>] {
        &self.atoms
    }

    /// Every condition as an atom, the wholeness of variables aside.
    pub fn all_atoms(&self) -> impl Iterator<Item = Atom<u32>> + '_ {
        let per_variable = self.variables().flat_map(|variable| {
            let (root, interval) = (self.root(variable), self.interval(variable));
            let is_tied = root != variable && interval.as_point().is_none();
            let tie = is_tied.then(|| Atom::new(Linear::difference(root, variable), Relation::Eq));
            tie.into_iter().chain(interval.atoms(variable).filter(move |_| !is_tied))
        });
        per_variable.chain(self.atoms.iter().cloned())
    }

    pub fn holds(&self, point: &[Rational]) -> bool {
        let inside = |(dimension, value): (&Dimension, &Rational)| {
            dimension.interval.holds(value) && point[dimension.root as usize] == *value
        };
        self.dimensions.iter().zip(point).all(inside)
            && self.atoms.iter().all(|atom| atom.holds(|variable| point[variable as usize].clone()))
    }

    /// The caller normalises afterwards, as after `unify` and `push`.
    #[must_use]
    pub fn constrain(&mut self, variable: u32, interval: &Interval) -> bool {
        let root = self.root(variable) as usize;
        self.dimensions[root].interval.meet(interval)
    }

    #[must_use]
    pub fn unify(&mut self, a: u32, b: u32) -> bool {
        let (low, high) = (self.root(a).min(self.root(b)), self.root(a).max(self.root(b)));
        if low == high {
            return true;
        }
        let interval = std::mem::take(&mut self.dimensions[high as usize].interval);
        self.dimensions[high as usize..].iter_mut().filter(|d| d.root == high).for_each(|d| d.root = low);
        self.constrain(low, &interval)
    }

    pub fn push(&mut self, atom: Atom<u32>) {
        self.atoms.push(atom);
    }

    #[must_use]
    pub fn add(&mut self, atom: Atom<u32>) -> bool {
        self.push(atom);
        self.normalize()
    }

    /// Intersects with a region whose variables stand for these arguments.
    #[must_use]
    pub fn meet(&mut self, region: &Cube, arguments: &[Argument]) -> bool {
        for (dimension, argument) in region.dimensions.iter().zip(arguments) {
            let consistent = match (argument, &arguments[dimension.root as usize]) {
                (Argument::Value(value), Argument::Value(other)) => value == other && dimension.interval.holds(value),
                (Argument::Variable(a), Argument::Variable(b)) => {
                    self.unify(*a, *b) && self.constrain(*a, &dimension.interval)
                }
                (Argument::Variable(variable), Argument::Value(value))
                | (Argument::Value(value), Argument::Variable(variable)) => {
                    self.constrain(*variable, &Interval::point(value.clone()))
                }
            };
            if !consistent {
                return false;
            }
        }
        for atom in &region.atoms {
            let lhs = placed(&atom.lhs, |variable| match &arguments[variable as usize] {
                Argument::Variable(variable) => Ok(*variable),
                Argument::Value(value) => Err(value),
            });
            self.push(Atom::new(lhs, atom.relation));
        }
        self.normalize()
    }

    /// Intersects with a point whose components stand for these arguments.
    #[must_use]
    pub fn fix(&mut self, arguments: &[Argument], point: &[Rational]) -> bool {
        let mut pairs = arguments.iter().zip(point);
        let consistent = pairs.all(|(argument, value)| match argument {
            Argument::Value(own) => own == value,
            Argument::Variable(variable) => self.constrain(*variable, &Interval::point(value.clone())),
        });
        consistent && self.normalize()
    }

    /// Whether the box of a region rules out `meet`; it spares a copy of the cube.
    #[inline]
    pub fn misses(&self, region: &Cube, arguments: &[Argument]) -> bool {
        (0..).zip(arguments).any(|(position, argument)| match (argument, region.interval(position)) {
            (Argument::Value(value), theirs) => !theirs.holds(value),
            (Argument::Variable(v), theirs) => {
                theirs.lies_below(self.interval(*v)) || self.interval(*v).lies_below(theirs)
            }
        })
    }

    /// Moves into the box and the classes whatever they can express.
    #[must_use]
    pub fn normalize(&mut self) -> bool {
        let mut atoms = std::mem::take(&mut self.atoms);
        let (mut changed, mut consistent) = (true, true);
        while changed && consistent {
            changed = false;
            atoms.retain_mut(|atom| {
                let fate = if consistent { self.absorb(atom) } else { Fate::Dropped };
                changed |= matches!(fate, Fate::Absorbed);
                consistent &= !matches!(fate, Fate::False);
                matches!(fate, Fate::Kept)
            });
        }
        self.atoms = atoms;
        consistent
    }

    fn absorb(&mut self, atom: &mut Atom<u32>) -> Fate {
        if atom.lhs.variables().any(|variable| self.root(variable) != variable || self.fixed(variable).is_some()) {
            atom.lhs = placed(&atom.lhs, |variable| self.fixed(variable).map_or(Ok(self.root(variable)), Err));
        }
        let absorbed = |consistent: bool| if consistent { Fate::Absorbed } else { Fate::False };
        if let [(variable, coefficient)] = atom.lhs.monomials()
            && let Some(interval) = self.unary(*variable, coefficient, atom)
        {
            return absorbed(self.constrain(*variable, &interval));
        }
        if let ([(a, left), (b, right)], Relation::Eq) = (atom.lhs.monomials(), atom.relation)
            && *left == -right
            && atom.lhs.constant.is_zero()
        {
            return absorbed(self.unify(*a, *b));
        }
        match self.tighten(atom).or_else(|| self.decides(atom)) {
            Some(true) => Fate::Dropped,
            Some(false) => Fate::False,
            None => Fate::Kept,
        }
    }

    /// An interval that says the same within the variable's own, if there is one.
    fn unary(&self, variable: u32, coefficient: &Rational, atom: &Atom<u32>) -> Option<Interval> {
        let constant = &atom.lhs.constant;
        match atom.relation {
            Relation::Whole => (coefficient.abs().is_one() && constant.is_integer() && !self.interval(variable).whole)
                .then(|| Interval { whole: true, ..Interval::default() }),
            Relation::Ne => {
                let (hole, own) = (Some(Bound::at(-constant / coefficient)), self.interval(variable));
                let beside = |side: Side| hole.clone().map(|bound| Bound { side, ..bound });
                if own.lower == hole {
                    return Some(Interval { lower: beside(Side::Above), ..Interval::default() });
                }
                (own.upper == hole).then(|| Interval { upper: beside(Side::Below), ..Interval::default() })
            }
            relation => Interval::solving(coefficient, constant, relation),
        }
    }

    /// Whether the term is whole at every point.
    pub(super) fn is_whole(&self, term: &Linear<u32>) -> bool {
        term.constant.is_integer() && term.monomials().iter().all(|(v, c)| c.is_integer() && self.interval(*v).whole)
    }

    /// Rounds an atom over whole variables, which may decide it.
    fn tighten(&self, atom: &mut Atom<u32>) -> Option<bool> {
        if atom.lhs.is_constant() {
            return Some(atom.relation.holds(&atom.lhs.constant));
        }
        if !atom.lhs.variables().all(|variable| self.interval(variable).whole) {
            return None;
        }
        if atom.relation == Relation::Whole {
            let fraction = |value: &Rational| value - value.floor();
            let monomials = atom.lhs.monomials().iter().map(|(variable, c)| (*variable, fraction(c)));
            atom.lhs = Linear::new(monomials, fraction(&atom.lhs.constant));
            let solvable = (&atom.lhs.constant / atom.lhs.content().gcd(&Rational::ONE)).is_integer();
            return (atom.lhs.is_constant() || !solvable).then_some(solvable);
        }
        let content = atom.lhs.content();
        if !content.is_one() {
            atom.lhs = atom.lhs.clone().scaled(&content.recip());
        }
        let constant = &mut atom.lhs.constant;
        match atom.relation {
            Relation::Le => *constant = constant.ceil(),
            Relation::Lt => (*constant, atom.relation) = (constant.floor() + Rational::ONE, Relation::Le),
            relation if !constant.is_integer() => return Some(relation == Relation::Ne),
            _ => {}
        }
        None
    }

    /// The truth of an atom, if the box settles it.
    pub fn decides(&self, atom: &Atom<u32>) -> Option<bool> {
        let (least, most) = (self.extreme(&atom.lhs, Side::Above), self.extreme(&atom.lhs, Side::Below));
        let range = Interval { lower: least, upper: most, whole: false };
        if let Some(value) = range.as_point() {
            return Some(atom.relation.holds(value));
        }
        let relation = if atom.relation == Relation::Ne { Relation::Eq } else { atom.relation };
        let wanted = Interval::solving(&Rational::ONE, &Rational::ZERO, relation)?;
        if range.lies_below(&wanted) || wanted.lies_below(&range) {
            return Some(atom.relation == Relation::Ne);
        }
        wanted.contains(&range).then_some(true)
    }

    /// The lower bound of a term over the box if `open` is `Above`, and otherwise the upper one.
    pub fn extreme(&self, term: &Linear<u32>, open: Side) -> Option<Bound> {
        let mut total = Bound::at(term.constant.clone());
        for (variable, coefficient) in term.monomials() {
            let interval = self.interval(*variable);
            let bound =
                if coefficient.is_positive() == (open == Side::Above) { &interval.lower } else { &interval.upper };
            let bound = bound.as_ref()?;
            total.value += coefficient * &bound.value;
            if bound.side != Side::At {
                total.side = open;
            }
        }
        Some(total)
    }

    /// The values of the arguments, if the cube is a box that fixes them all.
    pub fn point_of(&self, arguments: &[Argument]) -> Option<Box<[Rational]>> {
        if !self.atoms.is_empty() {
            return None;
        }
        let mut point = Vec::with_capacity(arguments.len());
        for argument in arguments {
            point.push(match argument {
                Argument::Value(value) => value.clone(),
                Argument::Variable(variable) => self.fixed(*variable)?.clone(),
            });
        }
        Some(point.into())
    }

    /// The region of the arguments. It is the projection if the atoms mention nothing else.
    pub fn image(&self, arguments: &[Argument]) -> Cube {
        let mut places = smallvec::SmallVec::<[Option<u32>; 16]>::from_elem(None, self.dimensions.len());
        let mut dimension = |(position, argument): (u32, &Argument)| match argument {
            Argument::Value(value) => Dimension { interval: Interval::point(value.clone()), root: position },
            Argument::Variable(variable) => match self.fixed(*variable) {
                Some(value) => Dimension { interval: Interval::point(value.clone()), root: position },
                None => {
                    let root = *places[self.root(*variable) as usize].get_or_insert(position);
                    let interval =
                        if root == position { self.interval(*variable).clone() } else { Interval::default() };
                    Dimension { interval, root }
                }
            },
        };
        let dimensions = arguments.iter().enumerate().map(|(position, a)| dimension((position as u32, a))).collect();
        let visible = self.atoms.iter().filter(|atom| atom.lhs.variables().all(|v| places[v as usize].is_some()));
        let atoms = visible.map(|atom| atom.renamed(|v| places[v as usize].unwrap_or(v))).collect();
        Cube { dimensions, atoms }
    }
}

/// The term with each variable replaced by another or by a value.
fn placed<'a>(term: &Linear<u32>, place: impl Fn(u32) -> Result<u32, &'a Rational>) -> Linear<u32> {
    let mut constant = term.constant.clone();
    let monomials = term.monomials().iter().filter_map(|(variable, coefficient)| match place(*variable) {
        Ok(variable) => Some((variable, coefficient.clone())),
        Err(value) => {
            constant += coefficient * value;
            None
        }
    });
    let mut result = Linear::new(monomials, Rational::ZERO);
    result.constant = constant;
    result
}
