//! The one verifier: is a clause valid once its predicates have definitions?
//!
//! A definition is taken as a union of pieces, and an index finds those that a literal can meet.

use rustc_hash::FxHashMap;

use super::cover::{Cover, CoverPiece, Coverage, Union};
use crate::arith::{Atom, Linear, Relation};
use crate::budget::{Budget, Exhausted};
use crate::certificate::{Inference, Instance, Proof, StepId};
use crate::logic::{Argument, Node, Symbol, Term, Terms};
use crate::lra::{Cube, Leaves, RegionIndex};

/// A predicate's definition in pieces.
struct Extent {
    /// The predicate at its formals.
    atom: Term,
    formals: Vec<Term>,
    body: Term,
    pieces: Vec<CoverPiece>,
    index: RegionIndex,
}

pub(crate) struct Verifier<'a> {
    terms: &'a Terms,
    /// With a proof, each predicate must carry the definition that it is given here.
    proof: Option<&'a Proof>,
    extents: FxHashMap<Symbol, Extent>,
    /// By predicate and piece: that the piece implies the predicate.
    inclusions: FxHashMap<(Symbol, u32), StepId>,
}

/// A predicate literal, with its arguments as terms and as variables of the boxes.
struct Occurrence<'a> {
    literal: Term,
    predicate: Symbol,
    actuals: &'a [Term],
    arguments: Vec<Argument>,
}

impl<'a> Verifier<'a> {
    pub fn new(terms: &'a Terms, proof: Option<&'a Proof>) -> Self {
        Verifier { terms, proof, extents: FxHashMap::default(), inclusions: FxHashMap::default() }
    }

    pub fn knows(&self, predicate: Symbol) -> bool {
        self.extents.contains_key(&predicate)
    }

    pub fn define(&mut self, predicate: Symbol, formals: Vec<Term>, body: Term) {
        let terms = self.terms;
        let formulas = match terms.node(body) {
            Node::And(children) if body.is_negated() => children.iter().map(|&child| !child).collect(),
            _ => vec![body],
        };
        let identity: Vec<Argument> = (0..formals.len() as u32).map(Argument::Variable).collect();
        let mut leaves = Leaves::new(formals.iter().copied());
        let mut piece = |formula: Term| {
            let hull = leaves.hull(terms, &terms.conjuncts(formula)).map(|cube| cube.image(&identity));
            CoverPiece { formula, hull }
        };
        let pieces: Vec<CoverPiece> = formulas.into_iter().map(&mut piece).collect();
        let mut index = RegionIndex::default();
        (0..).zip(&pieces).for_each(|(id, piece)| piece.hull.iter().for_each(|hull| index.insert(id, hull)));
        let atom = terms.apply(predicate, formals.iter().copied());
        self.extents.insert(predicate, Extent { atom, formals, body, pieces, index });
    }

    /// Each literal applies a known predicate or has none. A gap starts with the values of `variables`.
    pub fn verify(&mut self, clause: &[Term], variables: &[Term], budget: &Budget) -> Result<Coverage, Exhausted> {
        let terms = self.terms;
        budget.spend(clause.len() as u64)?;
        let mut leaves = Leaves::new(variables.iter().copied());
        let mut constraint = Vec::new();
        let mut occurrences = Vec::new();
        let mut equations = Vec::new();
        for &literal in clause {
            let Node::Apply(predicate, actuals) = terms.node(literal) else {
                constraint.push(!literal);
                continue;
            };
            let arguments =
                actuals.iter().map(|&actual| argument(terms, actual, &mut leaves, &mut equations)).collect();
            occurrences.push(Occurrence { literal, predicate: *predicate, actuals, arguments });
        }
        let mut base = leaves.hull(terms, &constraint);
        base.take_if(|base| !equations.into_iter().all(|equation| base.add(equation)));
        let Some(base) = base else {
            return Ok(Coverage::Covered(self.proof.map(|proof| proof.add(clause, Inference::Entailed([].into())))));
        };
        let mut unions = Vec::new();
        let mut excluded = Vec::new();
        let mut owners = Vec::new();
        for occurrence in &occurrences {
            if occurrence.literal.is_negated() {
                unions.push(self.union(occurrence, &base, budget)?);
                continue;
            }
            for (piece, hull) in self.hulls(occurrence, &base, budget)? {
                if occurrence.arguments.iter().all(|argument| matches!(argument, Argument::Value(_)))
                    && let (clause, step) = self.inclusion(occurrence, piece)
                    && clause == [Term::FALSE]
                {
                    return Ok(Coverage::Covered(step));
                }
                excluded.push(hull);
                owners.push((occurrence, piece));
            }
        }
        let cover = Cover {
            terms,
            proof: self.proof,
            budget,
            leaves: leaves.terms(),
            constraint: &constraint,
            goal: clause,
            unions: &unions,
            excluded: &excluded,
        };
        cover.decide(|piece| Ok(self.inclusion(owners[piece].0, owners[piece].1)))
    }

    /// The pieces that may meet the base at an occurrence, each with a box around that meeting.
    fn hulls(&mut self, occurrence: &Occurrence, base: &Cube, budget: &Budget) -> Result<Vec<(u32, Cube)>, Exhausted> {
        let extent = self.extents.get_mut(&occurrence.predicate).expect("the predicate is known");
        let candidates = extent.index.meeting(base, &occurrence.arguments);
        budget.spend(candidates.len() as u64)?;
        let placed = |piece: u32| {
            let (region, mut hull) = (extent.pieces[piece as usize].hull.as_ref()?, base.clone());
            (hull.meet(region, &occurrence.arguments) && hull.narrow()).then_some((piece, hull))
        };
        Ok(candidates.into_iter().filter_map(placed).collect())
    }

    /// The definition at a negative occurrence. A proof has to account for the pieces that miss too.
    fn union(&mut self, occurrence: &Occurrence, base: &Cube, budget: &Budget) -> Result<Union, Exhausted> {
        let mut hulls = self.hulls(occurrence, base, budget)?;
        let (terms, extent) = (self.terms, &self.extents[&occurrence.predicate]);
        let mut pieces: Vec<CoverPiece> = Vec::new();
        hulls.reverse();
        for (id, piece) in (0..).zip(&extent.pieces) {
            let hull = hulls.pop_if(|hull| hull.0 == id).map(|hull| hull.1);
            if hull.is_some() || self.proof.is_some() {
                pieces.push(CoverPiece { formula: piece.formula, hull });
            }
        }
        budget.spend(pieces.len() as u64)?;
        let substitution = extent.substitution(occurrence);
        let formulas: Vec<Term> = pieces.iter().map(|piece| piece.formula).collect();
        let placed = terms.substitute_all(&formulas, &substitution).expect("definitions have no quantifier");
        let step = self.proof.map(|proof| {
            let mut hints = vec![proof.add([!extent.atom, extent.body], Inference::Definition(extent.atom))];
            if formulas.len() > 1 {
                hints.push(proof.add([&[!extent.body], &formulas[..]].concat(), Inference::Definition(extent.body)));
            }
            let premise = proof.add([&[!extent.atom], &formulas[..]].concat(), Inference::Propagation(hints.into()));
            proof.add(
                [&[occurrence.literal], &placed[..]].concat(),
                Inference::Instantiate(Instance { premise, substitution }),
            )
        });
        pieces.iter_mut().zip(placed).for_each(|(piece, formula)| piece.formula = formula);
        Ok(Union { pieces, step })
    }

    /// That a piece is false at a positive occurrence, or else the literal is true.
    fn inclusion(&mut self, occurrence: &Occurrence, piece: u32) -> (Vec<Term>, Option<StepId>) {
        let extent = &self.extents[&occurrence.predicate];
        let (formula, substitution) = (extent.pieces[piece as usize].formula, extent.substitution(occurrence));
        let placed = self.terms.substitute(formula, &substitution);
        let step = self.proof.map(|proof| {
            let premise = *self.inclusions.entry((occurrence.predicate, piece)).or_insert_with(|| {
                let folded = proof.add([extent.atom, !extent.body], Inference::Definition(extent.atom));
                if formula == extent.body {
                    return folded;
                }
                let included = proof.add([extent.body, !formula], Inference::Definition(extent.body));
                proof.add([extent.atom, !formula], Inference::Propagation([included, folded].into()))
            });
            proof.add([occurrence.literal, !placed], Inference::Instantiate(Instance { premise, substitution }))
        });
        (vec![!placed], step)
    }
}

impl Extent {
    fn substitution(&self, occurrence: &Occurrence) -> Box<[(Term, Term)]> {
        self.formals.iter().copied().zip(occurrence.actuals.iter().copied()).collect()
    }
}

/// A sum becomes one more variable, tied to its parts by an equation.
fn argument(terms: &Terms, actual: Term, leaves: &mut Leaves, equations: &mut Vec<Atom<u32>>) -> Argument {
    match terms.node(actual) {
        Node::Number(value) => Argument::Value(value.clone()),
        Node::Sum(sum) => {
            let (parts, whole) = (sum.renamed(|leaf| leaves.number(leaf)), leaves.number(actual));
            equations.push(Atom::new(parts.minus(&Linear::variable(whole)), Relation::Eq));
            Argument::Variable(whole)
        }
        _ => Argument::Variable(leaves.number(actual)),
    }
}
