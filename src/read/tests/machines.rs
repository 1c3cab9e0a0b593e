//! Both encodings of random counter machines against a simulator.

use fastrand::Rng;

use super::*;
use crate::logic::Assertion;

#[derive(Clone, Copy)]
enum Instruction {
    Inc(usize),
    Td(usize, usize),
    Goto(usize),
    Halt,
}

const PRIMES: [i64; 5] = [5, 7, 11, 13, 17];

/// The line, as a position, and the counters.
type State = (usize, [u32; 2]);

fn step(program: &[Instruction], (line, mut counters): State) -> Option<State> {
    match program[line] {
        Instruction::Inc(counter) => counters[counter] += 1,
        Instruction::Td(counter, _) if counters[counter] > 0 => counters[counter] -= 1,
        Instruction::Td(_, target) | Instruction::Goto(target) => return Some((target, counters)),
        Instruction::Halt => return None,
    }
    Some((line + 1, counters))
}

fn arguments((line, [k1, k2]): State, encoding: Encoding) -> Vec<Rational> {
    match encoding {
        Encoding::Ternary => vec![(10 * line as i64).into(), i64::from(k1).into(), i64::from(k2).into()],
        Encoding::Monadic => vec![(2i64.pow(k1) * 3i64.pow(k2) * PRIMES[line]).into()],
    }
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
        let instruction = |line| match random.u8(if line == 4 { 4..6 } else { 0..6 }) {
            0 | 1 => Instruction::Inc(random.usize(..2)),
            2 | 3 => Instruction::Td(random.usize(..2), random.usize(..5)),
            4 => Instruction::Goto(random.usize(..5)),
            _ => Instruction::Halt,
        };
        let program: Vec<Instruction> = (0..5).map(instruction).collect();
        let start = [random.u32(..4), random.u32(..4)];
        let mut text = format!("start k2 = {}, k1 = {}\n", start[1], start[0]);
        text.extend(program.iter().enumerate().map(|(line, instruction)| match instruction {
            Instruction::Inc(counter) => format!("{line}0 inc(k{})\n", counter + 1),
            Instruction::Td(counter, target) => format!("{line}0 td(k{}, {target}0)\n", counter + 1),
            Instruction::Goto(target) => format!("{line}0 goto {target}0\n"),
            Instruction::Halt => format!("{line}0 halt\n"),
        }));
        for encoding in [Encoding::Ternary, Encoding::Monadic] {
            let document =
                read(&Source::from_text("test", &text), CounterMachine, encoding, &Budget::unlimited()).unwrap();
            let Problem { terms, assertions, .. } = &document.problem;
            let conclusions = |atom: Option<&[Rational]>| -> Vec<_> {
                assertions.iter().filter_map(|clause| conclusion(terms, clause, atom)).collect()
            };
            let mut state = (0, start);
            assert_eq!(conclusions(None), [arguments(state, encoding)], "{text}");
            for steps in 0..12 {
                let (atom, next) = (arguments(state, encoding), step(&program, state));
                // The clause of a line that jumps to itself is a tautology.
                if next == Some(state) {
                    break;
                }
                assert_eq!(
                    conclusions(Some(&atom)),
                    [next.map_or(Vec::new(), |next| arguments(next, encoding))],
                    "{text}"
                );
                let Some(next) = next else {
                    let words = document.machine.as_ref().unwrap().describe_unsat(steps + 2, &atom);
                    assert!(words.starts_with(&format!("halts after {steps} step")), "{words}");
                    assert!(words.ends_with(&format!("k1 = {}, k2 = {}", state.1[0], state.1[1])), "{words}");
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
    let words = machine.describe_unsat(2, &[1.into(), 6.into(), 0.into(), 3.into()]);
    assert_eq!(words, "the claim fails: halts after 0 steps with k1 = 6, k2 = 0 when n = 3");
    assert_eq!(machine.describe_sat(), "the claim holds at every halt");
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
