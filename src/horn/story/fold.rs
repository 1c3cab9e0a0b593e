//! Joins the laps of a loop that a derivation takes one by one, or in several goes.

use rustc_hash::FxHashMap;

use super::passage::{Count, Passage, Repeat};
use crate::arith::Rational;
use crate::budget::{Budget, Exhausted};
use crate::horn::system::Call;
use crate::logic::{Term, Terms};

/// Fewer laps read better one by one.
const LEAST_LAPS: usize = 8;
/// The longest cycle that is looked for.
const MAX_PERIOD: usize = 128;

/// A passage with the atoms that it starts from, and the one that it derives.
pub(super) struct ChainLink {
    pub passage: Passage,
    pub body: Vec<Call>,
    pub head: Option<Call>,
}

/// Numbers for passages that are the same but for their values and counts.
#[derive(Default)]
struct Outlines(FxHashMap<Outline, usize>);

#[derive(PartialEq, Eq, Hash)]
enum Outline {
    Clause(usize),
    Laps(Vec<usize>),
    /// It equals no other.
    Unique(usize),
}

impl Outlines {
    fn number(&mut self, outline: Outline) -> usize {
        let fresh = self.0.len();
        *self.0.entry(outline).or_insert(fresh)
    }

    /// The number of a passage, and for a loop those of its body.
    fn of(&mut self, passage: &Passage) -> (usize, Vec<usize>) {
        match passage {
            Passage::Statement(clause) | Passage::Instance(clause, _) => {
                (self.number(Outline::Clause(*clause)), Vec::new())
            }
            Passage::Repeat(Repeat { count: Count::Steps(_), .. }) => {
                (self.number(Outline::Unique(self.0.len())), Vec::new())
            }
            Passage::Repeat(Repeat { body, .. }) => {
                let body: Vec<usize> = body.iter().map(|passage| self.of(passage).0).collect();
                (self.number(Outline::Laps(body.clone())), body)
            }
        }
    }
}

/// Folds inner loops first, and then those around them.
pub(super) fn folded(terms: &Terms, mut links: Vec<ChainLink>, budget: &Budget) -> Result<Vec<Passage>, Exhausted> {
    loop {
        let before = links.len();
        links = fold_once(terms, links, budget)?;
        if links.len() == before {
            return Ok(links.into_iter().map(|link| link.passage).collect());
        }
    }
}

fn fold_once(terms: &Terms, links: Vec<ChainLink>, budget: &Budget) -> Result<Vec<ChainLink>, Exhausted> {
    let mut outlines = Outlines::default();
    let (numbers, bodies): (Vec<usize>, Vec<Vec<usize>>) = links.iter().map(|link| outlines.of(&link.passage)).unzip();
    // By position: where the chain ends in which each link starts from the head of the one before.
    let mut ends = vec![links.len(); links.len()];
    for at in (1..links.len()).rev() {
        let goes_on =
            links[at].head.is_some() && links[at - 1].head.as_ref().is_some_and(|head| links[at].body.contains(head));
        ends[at - 1] = if goes_on { ends[at] } else { at };
    }
    let mut rest = links.into_iter();
    let mut result = Vec::new();
    let mut at = 0;
    while at < numbers.len() {
        budget.spend(2)?;
        let (chain, bodies) = (&numbers[at..ends[at]], &bodies[at..ends[at]]);
        let cycles = (1..=MAX_PERIOD.min(chain.len() - 1)).map(|period| &chain[..period]);
        let own = Some(&bodies[0][..]).filter(|body| !body.is_empty());
        let run = own.into_iter().chain(cycles).find_map(|cycle| LapRun::of(chain, bodies, cycle));
        let taken: Vec<ChainLink> = rest.by_ref().take(run.as_ref().map_or(1, |run| run.length)).collect();
        at += taken.len();
        match run {
            Some(run) => result.extend(run.joined(terms, taken)),
            None => result.extend(taken),
        }
    }
    Ok(result)
}

/// The laps of one cycle at the start of a chain.
struct LapRun {
    period: usize,
    length: usize,
    /// How many are taken one by one, and the positions of the repeats.
    single_laps: usize,
    repeats: Vec<usize>,
}

impl LapRun {
    /// `None` unless it is worth folding.
    fn of(chain: &[usize], bodies: &[Vec<usize>], cycle: &[usize]) -> Option<LapRun> {
        let mut run = LapRun { period: cycle.len(), length: 0, single_laps: 0, repeats: Vec::new() };
        while run.length < chain.len() {
            if bodies[run.length] == cycle {
                run.repeats.push(run.length);
                run.length += 1;
            } else if chain[run.length..].starts_with(cycle) {
                run.single_laps += 1;
                run.length += cycle.len();
            } else {
                break;
            }
        }
        (run.single_laps >= LEAST_LAPS || (!run.repeats.is_empty() && run.length > 1)).then_some(run)
    }

    fn joined(&self, terms: &Terms, mut links: Vec<ChainLink>) -> Vec<ChainLink> {
        let to = links[self.length - 1].head.clone();
        let from = to.as_ref().and_then(|to| links[0].body.iter().find(|atom| atom.symbol == to.symbol)).cloned();
        let Some((from, to)) = from.zip(to) else { return links };
        let laps_of = |&position: &usize| match links[position].passage {
            Passage::Repeat(Repeat { count: Count::Laps(laps), .. }) => Some((laps, Rational::ONE)),
            _ => None,
        };
        let laps: Term =
            terms.sum(terms.combine(self.repeats.iter().filter_map(laps_of), (self.single_laps as i64).into()));
        // The body is that of the first lap.
        let body = match (self.repeats.first(), &mut links[0].passage) {
            (Some(0), Passage::Repeat(first)) => std::mem::take(&mut first.body),
            _ => links.into_iter().take(self.period).map(|link| without_values(link.passage)).collect(),
        };
        let passage = Passage::Repeat(Repeat { count: Count::Laps(laps), from: from.clone(), to: to.clone(), body });
        vec![ChainLink { passage, body: vec![from], head: Some(to) }]
    }
}

fn without_values(passage: Passage) -> Passage {
    if let Passage::Instance(clause, _) = passage { Passage::Statement(clause) } else { passage }
}
