//! Chooses the next value of the parameters among those that are open.
//!
//! Random whole numbers come first. The solver's own solutions lie on borders, where a model is hardest to find
//! and says least about its neighbours.

use fastrand::Rng;

use crate::arith::Rational;
use crate::budget::{Budget, Exhausted};
use crate::logic::{Term, Terms};
use crate::smt::Solver;

/// How many points are drawn before the solver may change some of their values.
const DRAWS: usize = 6;
/// Near values start below this, and the range grows by one with each pick.
const FIRST_RANGE: i64 = 8;
/// Far values have so many binary digits: too many for a derivation to take each lap of a loop.
const FAR_DIGITS: std::ops::Range<u32> = 16..32;

pub(super) enum Preference {
    Near,
    /// Far out, and at times on a line through two refuted points: an unsat region may be that thin.
    Far,
    /// This point if it is open, and else a near one.
    At(Vec<Rational>),
}

pub(super) struct Picker<'a> {
    terms: &'a Terms,
    constants: Vec<Term>,
    open: Solver<'a>,
    /// They hold of the values that may be picked, which are not all open ones.
    restrictions: Vec<Term>,
    refuted: Vec<Vec<Rational>>,
    random: Rng,
    range: i64,
}

impl<'a> Picker<'a> {
    pub fn new(terms: &'a Terms, constants: Vec<Term>, domain: Term, seed: u64) -> Self {
        let mut open = Solver::new(terms, None);
        open.assert(domain);
        Picker {
            terms,
            constants,
            open,
            restrictions: Vec::new(),
            refuted: Vec::new(),
            random: Rng::with_seed(seed),
            range: FIRST_RANGE,
        }
    }

    pub fn close(&mut self, region: Term) {
        self.open.assert(!region);
    }

    /// Its values stay open, but are not picked again.
    pub fn avoid(&mut self, region: Term) {
        self.restrictions.push(!region);
    }

    pub fn note_refuted(&mut self, point: &[Rational]) {
        self.refuted.push(point.to_vec());
    }

    pub fn is_open_within(&mut self, region: Term, budget: &Budget) -> Result<bool, Exhausted> {
        self.open.check(&[region], budget)
    }

    pub fn pick(&mut self, preference: Preference, budget: &Budget) -> Result<Option<Vec<Rational>>, Exhausted> {
        if !self.admits(&[], budget)? {
            return Ok(None);
        }
        self.range += 1;
        let mut points: Vec<Vec<Rational>> = Vec::new();
        for _ in 0..DRAWS {
            points.push((0..self.constants.len()).map(|_| self.draw(&preference).into()).collect());
        }
        match preference {
            Preference::At(point) => points.insert(0, point),
            Preference::Far if self.refuted.len() >= 2 && self.random.bool() => points.insert(0, self.extrapolated()),
            _ => {}
        }
        let mut wishes = Vec::new();
        for point in points {
            let equation =
                |(&constant, value): (&Term, &Rational)| self.terms.equal(constant, self.terms.number(value.clone()));
            wishes = self.constants.iter().zip(&point).map(equation).collect();
            if self.admits(&wishes, budget)? {
                return Ok(Some(point));
            }
        }
        self.random.shuffle(&mut wishes);
        while !self.admits(&wishes, budget)? {
            let blamed = wishes.iter().position(|wish| self.open.core().contains(wish));
            wishes.remove(blamed.unwrap_or(0));
        }
        Ok(Some(self.constants.iter().map(|&constant| self.open.value(constant)).collect()))
    }

    /// Mostly positive, and each with a scale of its own, so that the ratios of a point's values vary.
    fn draw(&mut self, preference: &Preference) -> i64 {
        let range = match preference {
            Preference::Far => 1 << self.random.u32(FAR_DIGITS),
            _ => self.range >> self.random.u32(..self.range.ilog2()),
        };
        self.random.i64(-range / 4..=range)
    }

    /// A far point on the ray from some refuted point through the latest.
    fn extrapolated(&mut self) -> Vec<Rational> {
        let latest = self.refuted.len() - 1;
        let earlier = &self.refuted[self.random.usize(..latest)];
        let stretch = Rational::from(1i64 << FAR_DIGITS.start);
        earlier.iter().zip(&self.refuted[latest]).map(|(from, to)| from + (to - from) * &stretch).collect()
    }

    fn admits(&mut self, wishes: &[Term], budget: &Budget) -> Result<bool, Exhausted> {
        self.open.check(&[&self.restrictions, wishes].concat(), budget)
    }
}
