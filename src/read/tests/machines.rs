//! Both encodings of random counter machines against a simulator.

use fastrand::Rng;

use super::*;
use crate::logic::Assertion;

#[derive(Clone, Copy)]
enum SimulatedLine {
    Inc(usize),
    Td(usize, usize),
    Goto(usize),
    Halt,
}

const PRIMES: [i64; 9] = [2, 3, 5, 7, 11, 13, 17, 19, 23];

/// The line, as a position, and the counters.
type Configuration = (usize, Vec<u32>);

fn step(program: &[SimulatedLine], (line, mut counters): Configuration) -> Option<Configuration> {
    match program[line] {
        SimulatedLine::Inc(counter) => counters[counter] += 1,
        SimulatedLine::Td(counter, _) if counters[counter] > 0 => counters[counter] -= 1,
        SimulatedLine::Td(_, target) | SimulatedLine::Goto(target) => return Some((target, counters)),
        SimulatedLine::Halt => return None,
    }
    Some((line + 1, counters))
}

fn arguments((line, counters): &Configuration, encoding: Encoding) -> Vec<Rational> {
    let values = counters.iter().map(|&value| i64::from(value));
    let powers = PRIMES.iter().zip(counters).map(|(prime, &value)| prime.pow(value));
    match encoding {
        Encoding::Ternary => [10 * *line as i64].into_iter().chain(values).map(Rational::from).collect(),
        Encoding::Monadic => vec![(powers.product::<i64>() * PRIMES[counters.len() + line]).into()],
    }
}

fn listed(counters: &[u32]) -> Vec<String> {
    (1..).zip(counters).map(|(number, value)| format!("k{number} = {value}")).collect()
}

/// What a clause concludes when the atom is the only one that holds: its head's arguments, or none for `false`.
/// Each variable of the encodings is fixed by an equation, so substituting finds the one instance there can be.
fn conclusion(terms: &Terms, clause: &Assertion, atom: Option<&[Rational]>) -> Option<Vec<Rational>> {
    let mut formula = if let Node::Forall(_, body) = terms.node(clause.formula) { *body } else { clause.formula };
    let premise =
        terms.disjuncts(formula).into_iter().find(|&literal| literal.is_negated() && terms.has_predicate(literal));
    if premise.is_some() != atom.is_some() {
        return None;
    } else if let (Some(Node::Apply(_, formals)), Some(atom)) = (premise.map(|premise| terms.node(premise)), atom) {
        let differences =
            formals.iter().zip(atom).map(|(&formal, value)| !terms.equal(formal, terms.number(value.clone())));
        formula = terms.or(terms
            .disjuncts(formula)
            .into_iter()
            .filter(|&literal| Some(literal) != premise)
            .chain(differences));
    }
    let solved = |literal: Term| match terms.node(literal) {
        Node::Compare { form, comparison: crate::logic::Comparison::Equal, bound } if literal.is_negated() => {
            terms.as_variable(*form).map(|_| (*form, terms.number(bound.clone())))
        }
        _ => None,
    };
    while let Some(solution) = terms.disjuncts(formula).into_iter().find_map(solved) {
        formula = terms.substitute(formula, &[solution]);
    }
    match terms.node(formula) {
        Node::Apply(_, values) => Some(values.iter().map(|&value| terms.as_number(value).unwrap().clone()).collect()),
        Node::True => (formula == Term::FALSE).then(Vec::new),
        other => panic!("not solved: {other:?}"),
    }
}

#[test]
fn each_state_has_the_successor_that_the_simulator_finds() {
    let mut random = Rng::with_seed(5);
    for _ in 0..60 {
        let counters = random.usize(2..=4);
        let instruction = |line| match random.u8(if line == 4 { 4..6 } else { 0..6 }) {
            0 | 1 => SimulatedLine::Inc(random.usize(..counters)),
            2 | 3 => SimulatedLine::Td(random.usize(..counters), random.usize(..5)),
            4 => SimulatedLine::Goto(random.usize(..5)),
            _ => SimulatedLine::Halt,
        };
        let program: Vec<SimulatedLine> = (0..5).map(instruction).collect();
        let start: Vec<u32> = (0..counters).map(|_| random.u32(..4)).collect();
        let mut text = format!("start {}\n", listed(&start).into_iter().rev().collect::<Vec<_>>().join(", "));
        text.extend(program.iter().enumerate().map(|(line, instruction)| match instruction {
            SimulatedLine::Inc(counter) => format!("{line}0 inc(k{})\n", counter + 1),
            SimulatedLine::Td(counter, target) => format!("{line}0 td(k{}, {target}0)\n", counter + 1),
            SimulatedLine::Goto(target) => format!("{line}0 goto {target}0\n"),
            SimulatedLine::Halt => format!("{line}0 halt\n"),
        }));
        for encoding in [Encoding::Ternary, Encoding::Monadic] {
            let document =
                read(&Source::from_text("test", &text), CounterMachine, encoding, &Budget::unlimited()).unwrap();
            let Problem { terms, assertions, .. } = &document.problem;
            let conclusions = |atom: Option<&[Rational]>| -> Vec<_> {
                assertions.iter().filter_map(|clause| conclusion(terms, clause, atom)).collect()
            };
            let mut state = (0, start.clone());
            assert_eq!(conclusions(None), [arguments(&state, encoding)], "{text}");
            for steps in 0..12 {
                let (atom, next) = (arguments(&state, encoding), step(&program, state.clone()));
                // The clause of a line that jumps to itself is a tautology.
                if next.as_ref() == Some(&state) {
                    break;
                }
                assert_eq!(
                    conclusions(Some(&atom)),
                    [next.as_ref().map_or(Vec::new(), |next| arguments(next, encoding))],
                    "{text}"
                );
                let Some(next) = next else {
                    let words = document.machine.as_ref().unwrap().describe_unsat(&(steps as i64 + 2).into(), &atom);
                    assert!(words.starts_with(&format!("halts after {steps} step")), "{words}");
                    assert!(words.ends_with(&listed(&state.1).join(", ")), "{words}");
                    break;
                };
                state = next;
            }
        }
    }
}

#[test]
fn a_claim_is_worded_with_its_start_values() {
    let machine = try_read("start k1 = 2n\n1 halt\nensure k1 = n", CounterMachine).unwrap().machine.unwrap();
    let words = machine.describe_unsat(&2.into(), &[1.into(), 6.into(), 0.into(), 3.into()]);
    assert_eq!(words, "the claim fails: halts after 0 steps with k1 = 6, k2 = 0 when n = 3");
    assert_eq!(machine.describe_sat(), "the claim holds at every halt");
}

#[test]
fn a_name_beyond_the_last_counter_is_a_start_variable() {
    let machine = try_read("start k1 = k3\n1 halt", CounterMachine).unwrap().machine.unwrap();
    assert_eq!(machine.describe_sat(), "never halts, for any k3");
}

#[test]
fn counters_have_several_spellings_and_a_limit() {
    let machine = try_read("start k_12 = 1\n1 inc(k₁₂)\n2 halt\nensure k12 = 2", CounterMachine).unwrap();
    assert_eq!(machine.problem.terms.symbol(machine.problem.symbols[0]).arguments.len(), 13);
    for text in ["1 inc(k10001) 2 halt", "start k99999999999999999999999 = 1 1 halt", "10000+*"] {
        assert!(try_read(text, CounterMachine).err().unwrap().message().contains("10,000 counters"), "{text}");
    }
    assert!(try_read(&["0+A"; 27].join("_"), CounterMachine).err().unwrap().message().contains("A to Z"));
}

#[test]
fn the_monadic_encoding_says_what_it_cannot_take() {
    for (text, words) in
        [("start k1 = n 1 halt", "numerals"), ("1 halt ensure true", "ensure"), ("start k1 = 999999 1 halt", "digits")]
    {
        let error = read(&Source::from_text("test", text), CounterMachine, Encoding::Monadic, &Budget::unlimited());
        assert!(error.err().unwrap().message().contains(words));
    }
}
