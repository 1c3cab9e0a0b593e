//! The ground solver with all that it has been told: assertions, witnesses and instances.
//!
//! An instance is guarded by its universal formula and by the sources of its terms, so it costs the solver
//! nothing in the cases that have no use for it. Invariant: each clause of the solver has its proof step.

use std::ops::Range;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::code::Code;
use super::compile::{Query, ground_terms, query};
use super::lineage::{Lineage, SourceId, Support};
use super::places::Places;
use crate::budget::{Budget, Exhausted};
use crate::certificate::{Inference, Instance, Proof, StepId, witness_instance};
use crate::clausify::{Schema, SchemaSplitter};
use crate::logic::{Node, Problem, Sort, Term, Terms};
use crate::smt::Solver;

pub(super) type Values = SmallVec<[Term; 4]>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct SchemaId(pub u32);

/// Where a formula comes from.
#[derive(Clone)]
pub(super) struct Ancestry {
    pub assertion: usize,
    /// The values of the instances on the way to it.
    pub values: Values,
}

/// A ground formula with quantifiers that the solver has to make true while its guard and sources hold.
pub(super) struct Demand {
    pub formula: Term,
    /// The formulas in it, down to atoms and quantifiers, inner ones first.
    pub parts: Vec<Term>,
    pub origin: Ancestry,
}

/// An instance that has quantifiers.
pub(super) struct Offspring {
    pub values: Values,
    pub support: Support,
    pub demand: Rc<Demand>,
}

/// A schema with what is known about its instances.
pub(super) struct SchemaRecord {
    pub schema: Schema,
    /// `None` without variables: the one instance is there from the start.
    pub query: Option<Query>,
    pub origin: Ancestry,
    pub generation: u32,
    pub offspring: Vec<Offspring>,
}

/// A false quantifier with its witnesses.
pub(super) struct Source {
    /// `None` for the element that an uninterpreted sort has when nothing else names one.
    pub quantifier: Option<Term>,
    pub witnesses: Vec<Term>,
    pub demands: Vec<Rc<Demand>>,
}

/// An instance in a refutation.
pub(crate) struct UsedInstance {
    pub assertion: usize,
    pub substitution: Vec<(Term, Term)>,
    pub literals: Vec<Term>,
    step: StepId,
}

/// A witness, as the value of a Skolem function at some terms.
pub(crate) struct UsedWitness {
    pub witness: Term,
    pub assertion: Option<usize>,
    pub arguments: Vec<Term>,
}

pub(super) enum Refusal {
    Exhausted(Exhausted),
    TooDeep { assertion: usize },
}

impl From<Exhausted> for Refusal {
    fn from(exhausted: Exhausted) -> Refusal {
        Refusal::Exhausted(exhausted)
    }
}

pub(super) struct Pool<'a> {
    pub terms: &'a Terms,
    pub solver: Solver<'a>,
    pub code: Code,
    pub lineage: Lineage,
    pub demands: Vec<Rc<Demand>>,
    pub clauses: Vec<SchemaRecord>,
    pub sources: Vec<Source>,
    /// The clauses of each true quantifier, and the source of each false one.
    pub universals: FxHashMap<Term, Range<u32>>,
    pub existentials: FxHashMap<Term, SourceId>,
    /// For each uninterpreted sort without a constant, the source of its spare element.
    pub spares: Vec<(Sort, SourceId)>,
    /// The constants from `add_name`.
    pub names: FxHashSet<Term>,
    /// Only with a proof.
    pub input_steps: Vec<StepId>,
    pub instance_log: Vec<UsedInstance>,
    pub witness_log: Vec<UsedWitness>,
    proof: Option<&'a Proof>,
    splitter: SchemaSplitter<'a>,
    instances: FxHashSet<(SchemaId, Values)>,
    budget: &'a Budget,
}

impl<'a> Pool<'a> {
    /// Splitting always logs its steps. The solver and the instances do only if `wants_proof`.
    pub fn new(problem: &'a Problem, log: &'a Proof, wants_proof: bool, budget: &'a Budget) -> Pool<'a> {
        let (terms, proof) = (&*problem.terms, wants_proof.then_some(log));
        let mut pool = Pool {
            terms,
            solver: Solver::new(terms, proof),
            code: Code::default(),
            lineage: Lineage::default(),
            demands: Vec::new(),
            clauses: Vec::new(),
            sources: Vec::new(),
            universals: FxHashMap::default(),
            existentials: FxHashMap::default(),
            spares: Vec::new(),
            names: FxHashSet::default(),
            input_steps: Vec::new(),
            instance_log: Vec::new(),
            witness_log: Vec::new(),
            proof,
            splitter: SchemaSplitter::new(problem, log, budget),
            instances: FxHashSet::default(),
            budget,
        };
        pool.assert_all(problem);
        pool
    }

    fn assert_all(&mut self, problem: &Problem) {
        let terms = self.terms;
        let formulas: Vec<Term> = problem.assertions.iter().map(|assertion| assertion.formula).collect();
        let parts = terms.subterms(formulas.iter().copied(), |_| true);
        // The only sums without numbers are the sides of equations.
        let is_numberless = |&term: &Term| {
            matches!(terms.sort(term), None | Some(Sort::Opaque(_))) || matches!(terms.node(term), Node::Sum(_))
        };
        if parts.iter().all(is_numberless) {
            self.solver.leave_out_values();
        }
        self.solver.prefer_false_atoms();
        self.lineage.date(terms, &formulas, 0);
        self.code.places = Places::new(problem, &parts);
        self.input_steps =
            formulas.iter().filter_map(|&input| Some(self.proof?.add([input], Inference::Input))).collect();
        for (assertion, &formula) in formulas.iter().enumerate() {
            self.solver.add_clause(&[formula], self.input_steps.get(assertion).copied());
            self.demands.extend(demands(terms, formula, &Ancestry { assertion, values: Values::new() }));
        }
        let mut nameless: Vec<Sort> = problem.opaque_sorts().collect();
        for term in parts {
            if let (Node::Apply(_, arguments), Some(sort @ Sort::Opaque(_))) = (terms.node(term), terms.sort(term))
                && arguments.is_empty()
            {
                self.solver.mention(term);
                nameless.retain(|&other| other != sort);
            }
        }
        for sort in nameless {
            let (quantifier, witness) = self.add_unknown(sort);
            self.spares.push((sort, self.lineage.add_source(quantifier)));
            self.sources.push(Source { quantifier: None, witnesses: vec![witness], demands: Vec::new() });
        }
    }

    /// A new constant of which nothing is known, as the witness of a quantifier that is never asserted.
    fn add_unknown(&mut self, sort: Sort) -> (Term, Term) {
        let terms = self.terms;
        let [x, y] = [(); 2].map(|()| terms.fresh_variable(sort));
        let quantifier = terms.forall(&[x, y], terms.equal(x, y));
        let witness = terms.witness(quantifier, x);
        self.witness_log.push(UsedWitness { witness, assertion: None, arguments: Vec::new() });
        self.solver.mention(witness);
        (quantifier, witness)
    }

    /// A new constant that is always live, and that names its class before any other term.
    pub fn add_name(&mut self, sort: Sort) -> Term {
        let (_, name) = self.add_unknown(sort);
        self.names.insert(name);
        name
    }

    pub fn clause(&self, id: SchemaId) -> &SchemaRecord {
        &self.clauses[id.0 as usize]
    }

    /// Gives a quantified literal its meaning: clauses if it is universal, and else witnesses.
    pub fn open(&mut self, literal: Term, origin: &Ancestry) -> Result<(), Refusal> {
        if literal.is_negated() {
            return self.add_witnesses(!literal, origin);
        }
        let first = self.clauses.len() as u32;
        let generation = self.lineage.generation(literal);
        for schema in self.splitter.split(literal)? {
            let mut compiled = None;
            if !schema.variables.is_empty() {
                let too_deep = Refusal::TooDeep { assertion: origin.assertion };
                compiled = Some(query(&mut self.code, self.terms, &schema).ok_or(too_deep)?);
                let ground = ground_terms(self.terms, &schema);
                self.lineage.date(self.terms, &ground, generation);
                ground.into_iter().for_each(|term| self.solver.mention(term));
            }
            let (id, is_ground) = (SchemaId(self.clauses.len() as u32), compiled.is_none());
            self.clauses.push(SchemaRecord {
                schema,
                query: compiled,
                origin: origin.clone(),
                generation,
                offspring: vec![],
            });
            if is_ground {
                self.instantiate(id, &[])?;
            }
        }
        self.universals.insert(literal, first..self.clauses.len() as u32);
        Ok(())
    }

    fn add_witnesses(&mut self, quantifier: Term, origin: &Ancestry) -> Result<(), Refusal> {
        let terms = self.terms;
        let (Node::Forall(_, open), Some(body)) = (terms.node(quantifier), witness_instance(terms, quantifier)) else {
            return Err(Refusal::TooDeep { assertion: origin.assertion });
        };
        self.budget.spend(32)?;
        self.existentials.insert(quantifier, self.lineage.add_source(quantifier));
        let witnesses: Vec<Term> = terms.free_variables(*open).iter().map(|&v| terms.witness(quantifier, v)).collect();
        self.lineage.date(terms, &[&witnesses[..], &[body]].concat(), self.lineage.generation(quantifier));
        self.code.places.note(terms, &terms.subterms([body], |term| terms.has_constant(term)));
        let clause = [quantifier, !body];
        self.solver.add_clause(&clause, self.proof.map(|proof| proof.add(clause, Inference::Definition(quantifier))));
        for &witness in &witnesses {
            self.solver.mention(witness);
            let logged =
                || UsedWitness { witness, assertion: Some(origin.assertion), arguments: origin.values.to_vec() };
            self.witness_log.extend(self.proof.map(|_| logged()));
        }
        self.sources.push(Source { quantifier: Some(quantifier), witnesses, demands: demands(terms, !body, origin) });
        Ok(())
    }

    pub fn has_instance(&self, id: SchemaId, values: &[Term]) -> bool {
        self.instances.contains(&(id, values.into()))
    }

    /// Adds the instance of a clause at a closed term for each variable; false if it was there.
    pub fn instantiate(&mut self, id: SchemaId, values: &[Term]) -> Result<bool, Exhausted> {
        if !self.instances.insert((id, values.into())) {
            return Ok(false);
        }
        let terms = self.terms;
        let SchemaRecord { schema, query, origin, generation, .. } = &self.clauses[id.0 as usize];
        self.budget.spend(4 + 2 * schema.literals.len() as u64)?;
        let substitution: Vec<_> = schema.variables.iter().copied().zip(values.iter().copied()).collect();
        let mut literals = terms.substitute_all(&schema.literals, &substitution).expect("the values are closed");
        literals.retain(|&literal| literal != Term::FALSE);
        if query.as_ref().is_none_or(|query| query.is_generative || query.is_arithmetic) {
            let newest = values.iter().map(|&value| self.lineage.generation(value)).fold(*generation, u32::max);
            self.lineage.date(terms, &literals, newest + u32::from(query.is_some()));
        }
        for (&value, kind) in values.iter().zip(query.iter().flat_map(|query| &query.kinds)) {
            kind.iter().for_each(|&kind| self.code.places.admit(value, kind));
        }
        let support = self.lineage.support(terms, values.iter().copied());
        let step = add_guarded(
            &mut self.solver,
            self.proof,
            schema,
            &substitution,
            &literals,
            owners(&self.sources, &support),
        );
        let assertion = origin.assertion;
        if literals.iter().any(|&literal| terms.has_quantifier(literal)) {
            let origin = Ancestry { assertion, values: origin.values.iter().chain(values).copied().collect() };
            let demand = Rc::new(Demand::new(terms, terms.or(literals.iter().copied()), origin));
            self.clauses[id.0 as usize].offspring.push(Offspring { values: values.into(), support, demand });
        }
        self.instance_log.extend(step.map(|step| UsedInstance { assertion, substitution, literals, step }));
        Ok(true)
    }

    /// The schema of a universal formula whose body is a clause, and that is no part of the problem.
    pub fn schema_of(&mut self, formula: Term) -> Result<Option<Schema>, Exhausted> {
        Ok(self.splitter.split(formula)?.pop())
    }

    /// Adds an instance of a schema from `schema_of`.
    pub fn add_instance_of(&mut self, schema: &Schema, values: &[Term]) -> Result<(), Exhausted> {
        self.budget.spend(4 + 2 * schema.literals.len() as u64)?;
        let substitution: Vec<_> = schema.variables.iter().copied().zip(values.iter().copied()).collect();
        let literals = self.terms.substitute_all(&schema.literals, &substitution).expect("the values are closed");
        let support = self.lineage.support(self.terms, values.iter().copied());
        add_guarded(&mut self.solver, self.proof, schema, &substitution, &literals, owners(&self.sources, &support));
        Ok(())
    }

    /// The instances with variables that a step rests on, oldest first.
    pub fn take_used(&mut self, proof: &Proof, root: StepId) -> Vec<UsedInstance> {
        let used = proof.used_by(root);
        let mut instances = std::mem::take(&mut self.instance_log);
        instances.retain(|instance| !instance.substitution.is_empty() && used.binary_search(&instance.step).is_ok());
        instances
    }
}

/// The quantifiers that are true where the terms of this support are not live.
fn owners<'a>(sources: &'a [Source], support: &'a Support) -> impl Iterator<Item = Term> + 'a {
    support.iter().filter_map(|source| sources[source.index()].quantifier)
}

fn add_guarded(
    solver: &mut Solver,
    proof: Option<&Proof>,
    schema: &Schema,
    substitution: &[(Term, Term)],
    literals: &[Term],
    owners: impl Iterator<Item = Term>,
) -> Option<StepId> {
    let clause: SmallVec<[Term; 8]> = literals.iter().copied().chain([!schema.guard]).chain(owners).collect();
    let step = proof.map(|proof| {
        let rule = Inference::Instantiate(Instance { premise: schema.step, substitution: substitution.into() });
        let instance = if substitution.is_empty() { schema.step } else { proof.add(&clause[..=literals.len()], rule) };
        proof.add(&clause[..], Inference::Propagation([instance].into()))
    });
    solver.add_clause(&clause, step);
    step
}

/// One for each conjunct that has a quantifier.
fn demands(terms: &Terms, formula: Term, origin: &Ancestry) -> Vec<Rc<Demand>> {
    let quantified = terms.conjuncts(formula).into_iter().filter(|&conjunct| terms.has_quantifier(conjunct));
    quantified.map(|conjunct| Rc::new(Demand::new(terms, conjunct, origin.clone()))).collect()
}

impl Demand {
    fn new(terms: &Terms, formula: Term, origin: Ancestry) -> Demand {
        let mut atoms = Vec::new();
        let mut parts = terms.subterms([formula], |part| {
            let is_connective = matches!(terms.node(part), Node::And(_) | Node::Xor(..) | Node::Branch(..));
            atoms.extend((!is_connective).then_some(part));
            is_connective
        });
        parts.extend(atoms);
        parts.sort_unstable();
        Demand { formula, parts, origin }
    }
}
