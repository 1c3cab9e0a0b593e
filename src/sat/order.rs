//! Which proposition to decide next: a heap by activity, with saved phases.
//!
//! The heap may hold assigned propositions; whoever pops them passes over them.

use super::literal::{Lit, Proposition};

const ABSENT: u32 = u32::MAX;
const DECAY: f64 = 0.95;
const RESCALE_ABOVE: f64 = 1e100;
/// First activities stay below this, so that one bump outweighs them.
const TIE_BREAK: f64 = 1e-6;

pub(crate) struct Order {
    /// A max-heap. Each entry carries its activity, so that sifting reads one array.
    heap: Vec<(f64, Proposition)>,
    positions: Vec<u32>,
    activities: Vec<f64>,
    increment: f64,
    /// The last value of each proposition.
    phases: Vec<bool>,
}

impl Default for Order {
    fn default() -> Order {
        Order { heap: Vec::new(), positions: Vec::new(), activities: Vec::new(), increment: 1.0, phases: Vec::new() }
    }
}

impl Order {
    /// Among propositions that no conflict has touched the oldest come first, unless they are shuffled.
    pub fn add_proposition(&mut self, shuffle: Option<&mut fastrand::Rng>) {
        let by_age = 1.0 / (2 + self.positions.len()) as f64;
        let priority = shuffle.map_or(by_age, fastrand::Rng::f64);
        self.positions.push(ABSENT);
        self.activities.push(priority * TIE_BREAK);
        self.phases.push(false);
    }

    #[inline]
    pub fn save_phase(&mut self, literal: Lit) {
        self.phases[literal.proposition().index()] = !literal.is_negated();
    }

    pub fn phase(&self, proposition: Proposition) -> Lit {
        proposition.literal(self.phases[proposition.index()])
    }

    #[inline]
    pub fn insert(&mut self, proposition: Proposition) {
        if self.positions[proposition.index()] == ABSENT {
            self.heap.push((self.activities[proposition.index()], proposition));
            self.sift_up(self.heap.len() - 1);
        }
    }

    pub fn pop(&mut self) -> Option<Proposition> {
        let last = self.heap.pop()?;
        let top = self.heap.first().map_or(last.1, |top| top.1);
        if !self.heap.is_empty() {
            self.sift_down(last);
        }
        self.positions[top.index()] = ABSENT;
        Some(top)
    }

    #[inline]
    pub fn bump(&mut self, proposition: Proposition) {
        self.activities[proposition.index()] += self.increment;
        let position = self.positions[proposition.index()] as usize;
        if let Some(entry) = self.heap.get_mut(position) {
            entry.0 = self.activities[proposition.index()];
            self.sift_up(position);
        }
    }

    /// Forgets all bumps, and orders the propositions at random.
    pub fn shuffle(&mut self, random: &mut fastrand::Rng) {
        self.increment = 1.0;
        self.activities.fill_with(|| random.f64() * TIE_BREAK);
        for (_, proposition) in std::mem::take(&mut self.heap) {
            self.positions[proposition.index()] = ABSENT;
            self.insert(proposition);
        }
    }

    /// Makes later bumps count for more than earlier ones.
    pub fn decay(&mut self) {
        self.increment /= DECAY;
        if self.increment > RESCALE_ABOVE {
            let copies = self.heap.iter_mut().map(|entry| &mut entry.0);
            self.activities.iter_mut().chain(copies).for_each(|activity| *activity /= RESCALE_ABOVE);
            self.increment /= RESCALE_ABOVE;
        }
    }

    #[inline]
    fn place(&mut self, position: usize, entry: (f64, Proposition)) {
        self.heap[position] = entry;
        self.positions[entry.1.index()] = position as u32;
    }

    #[inline]
    fn sift_up(&mut self, mut position: usize) {
        let entry = self.heap[position];
        while position > 0 && self.heap[(position - 1) / 2].0 < entry.0 {
            self.place(position, self.heap[(position - 1) / 2]);
            position = (position - 1) / 2;
        }
        self.place(position, entry);
    }

    /// Puts the entry in place of the top.
    fn sift_down(&mut self, entry: (f64, Proposition)) {
        let mut position = 0;
        while let Some(left) = self.heap.get(2 * position + 1) {
            let right_wins = self.heap.get(2 * position + 2).is_some_and(|right| right.0 > left.0);
            let child = 2 * position + 1 + usize::from(right_wins);
            if self.heap[child].0 <= entry.0 {
                break;
            }
            self.place(position, self.heap[child]);
            position = child;
        }
        self.place(position, entry);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_shuffle_keeps_the_propositions_and_forgets_their_activities() {
        let mut order = Order::default();
        (0..50).for_each(|_| order.add_proposition(None));
        let present: Vec<Proposition> = (0..50).step_by(2).map(Proposition::new).collect();
        for &proposition in &present {
            order.insert(proposition);
            (0..100).for_each(|_| order.decay());
            order.bump(proposition);
        }
        order.shuffle(&mut fastrand::Rng::with_seed(1));
        order.bump(present[3]);
        let mut popped: Vec<Proposition> = std::iter::from_fn(|| order.pop()).collect();
        assert!(popped[0] == present[3] && !popped[1..].is_sorted_by(|a, b| a.index() > b.index()));
        popped.sort_unstable_by_key(|proposition| proposition.index());
        assert!(popped == present);
    }
}
