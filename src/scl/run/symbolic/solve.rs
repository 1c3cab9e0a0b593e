//! Finds constants for the variables that a match leaves open, from one case of the constraint.
//!
//! Equations are solved first, so a variable that they determine becomes a number or a sum, and one that
//! they force to equal an old constant is that constant. An equation between old constants is solved for
//! one of their unknowns, which is then to be replaced. Only what is left needs new unknowns.

use crate::arith::{Atom, Linear, Rational, Relation};
use crate::logic::Sort;
use crate::lra::Interval;
use crate::scl::state::{ConstId, Persistent, State};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Indeterminate {
    Known(ConstId),
    /// A variable of the case.
    Open(u32),
}

/// A case in solved form.
pub(super) struct Solved {
    /// By variable of the clause.
    pub images: Vec<Linear<Indeterminate>>,
    /// Old unknowns, each with the term that takes its place.
    pub replacements: Vec<(ConstId, Linear<Indeterminate>)>,
    /// What else has to hold.
    pub atoms: Vec<Atom<Indeterminate>>,
}

/// Whether the atoms whose variables are all numbers hold. It spares most failing cases the rest.
pub(super) fn is_plausible(state: &State<Persistent>, case: &[Atom<u32>], grounding: &[Option<ConstId>]) -> bool {
    let number = |variable: u32| state.constants.value((*grounding.get(variable as usize)?)?);
    case.iter().all(|atom| {
        let mut value = atom.lhs.constant.clone();
        let mut add = |(variable, factor): &(u32, Rational)| number(*variable).map(|n| value.add_product(factor, n));
        atom.lhs.monomials().iter().try_for_each(&mut add).is_none() || atom.relation.holds(&value)
    })
}

impl Solved {
    /// `None` if the case is plainly false. With `equations`, which must be made true, old unknowns may be
    /// replaced. Without, an equation between old constants is a constraint like any other.
    pub fn new(
        state: &State<Persistent>,
        case: &[Atom<u32>],
        grounding: &[Option<ConstId>],
        equations: Option<&[(ConstId, ConstId)]>,
    ) -> Option<Solved> {
        let term = |constant: ConstId| state.constants.term(constant).renamed(Indeterminate::Known);
        let image = |(variable, constant): (u32, &Option<ConstId>)| {
            constant.map_or(Linear::variable(Indeterminate::Open(variable)), term)
        };
        let mut images: Vec<Linear<Indeterminate>> = (0..).zip(&state.with_parameters(grounding)).map(image).collect();
        let atoms = case.iter().map(|atom| at_images(atom, &images)).collect();
        images.truncate(grounding.len());
        let mut solved = Solved { images, replacements: Vec::new(), atoms };
        let is_replaceable = |slot: Indeterminate| match slot {
            Indeterminate::Open(_) => true,
            Indeterminate::Known(unknown) => equations.is_some() && state.constants.is_flexible(unknown),
        };
        for &(a, b) in equations.unwrap_or_default() {
            let mut gap = term(a).minus(&term(b));
            for (unknown, image) in &solved.replacements {
                gap.substitute(Indeterminate::Known(*unknown), image);
            }
            match pivot(&gap, is_replaceable) {
                Some(slot) => solved.substitute(slot, gap.solved_for(slot)?),
                None if gap.is_constant() && gap.constant.is_zero() => {}
                None => return None,
            }
        }
        loop {
            let mut decided = solved.atoms.extract_if(.., |atom| atom.lhs.is_constant());
            if !decided.all(|atom| atom.relation.holds(&atom.lhs.constant)) {
                return None;
            }
            drop(decided);
            let equations = solved.atoms.iter().filter(|atom| atom.relation == Relation::Eq);
            let best =
                equations.filter_map(|atom| Some((pivot(&atom.lhs, is_replaceable)?, atom))).max_by_key(|pair| pair.0);
            let (slot, value) = match best {
                Some((slot, atom)) => (slot, atom.lhs.solved_for(slot)?),
                None => match solved.forced_value()? {
                    Some((slot, value)) => (slot, Linear::constant(value)),
                    None => return Some(solved),
                },
            };
            solved.substitute(slot, value);
        }
    }

    fn substitute(&mut self, slot: Indeterminate, value: Linear<Indeterminate>) {
        let sides = self.atoms.iter_mut().map(|atom| &mut atom.lhs);
        let replacing = self.replacements.iter_mut().map(|entry| &mut entry.1);
        self.images.iter_mut().chain(sides).chain(replacing).for_each(|term| term.substitute(slot, &value));
        if let Indeterminate::Known(unknown) = slot {
            self.replacements.push((unknown, value));
        }
    }

    /// An open variable whose own bounds leave it one value; `None` outside if they leave it none.
    fn forced_value(&self) -> Option<Option<(Indeterminate, Rational)>> {
        let unary = || {
            let open = |atom: &&Atom<Indeterminate>| matches!(atom.lhs.monomials(), [(Indeterminate::Open(_), _)]);
            self.atoms.iter().filter(open).map(|atom| (atom, &atom.lhs.monomials()[0]))
        };
        for (_, (slot, _)) in unary() {
            let own = || unary().filter(|(_, (other, _))| other == slot);
            let is_whole =
                own().any(|(atom, _)| atom.relation == Relation::Whole && atom.lhs == Linear::variable(*slot));
            let mut interval = Interval::of_sort(if is_whole { Sort::Int } else { Sort::Real });
            let mut bounds =
                own().filter_map(|(atom, (_, factor))| Interval::solving(factor, &atom.lhs.constant, atom.relation));
            if !bounds.all(|bound| interval.meet(&bound)) {
                return None;
            }
            if let Some(value) = interval.as_point() {
                return Some(Some((*slot, value.clone())));
            }
        }
        Some(None)
    }
}

/// An auxiliary variable has no image, and stays open.
fn at_images(atom: &Atom<u32>, images: &[Linear<Indeterminate>]) -> Atom<Indeterminate> {
    let mut sum = Linear::constant(atom.lhs.constant.clone());
    for (variable, factor) in atom.lhs.monomials() {
        sum = match images.get(*variable as usize) {
            Some(image) => sum.plus_scaled(factor, image),
            None => sum.plus_scaled(factor, &Linear::variable(Indeterminate::Open(*variable))),
        };
    }
    Atom::new(sum, atom.relation)
}

/// The variable to solve for: an open one before an old one, and one that needs no division before others.
fn pivot(term: &Linear<Indeterminate>, is_replaceable: impl Fn(Indeterminate) -> bool) -> Option<Indeterminate> {
    let rank =
        |(slot, factor): &&(Indeterminate, Rational)| (matches!(slot, Indeterminate::Open(_)), factor.abs().is_one());
    term.monomials().iter().filter(|monomial| is_replaceable(monomial.0)).max_by_key(rank).map(|monomial| monomial.0)
}
