//! Random counter machines against a simulator.

use std::collections::BTreeSet;

use crate::support::Folder;

const LINES: usize = 5;
const SIMULATED_STEPS: usize = 60;

/// Lines and counters count from 0 here.
#[derive(Clone, Copy)]
enum Instruction {
    Increment(usize),
    TestAndDecrement(usize, usize),
    Goto(usize),
    Halt,
}

fn random_program(random: &mut fastrand::Rng) -> Vec<Instruction> {
    let instruction = |_| match random.usize(..5) {
        0 | 1 => Instruction::Increment(random.usize(..2)),
        2 | 3 => Instruction::TestAndDecrement(random.usize(..2), random.usize(..=LINES)),
        _ => Instruction::Goto(random.usize(..LINES)),
    };
    (0..LINES).map(instruction).chain([Instruction::Halt]).collect()
}

fn text(program: &[Instruction], [k1, k2]: [u32; 2]) -> String {
    let lines = (1..).zip(program).map(|(line, instruction)| match instruction {
        Instruction::Increment(counter) => format!("{line} inc(k{})\n", counter + 1),
        Instruction::TestAndDecrement(counter, target) => format!("{line} td(k{}, {})\n", counter + 1, target + 1),
        Instruction::Goto(target) => format!("{line} goto {}\n", target + 1),
        Instruction::Halt => format!("{line} halt\n"),
    });
    format!("start k1 = {k1}, k2 = {k2}\n{}", lines.collect::<String>())
}

/// What sclt must print; `None` if the machine neither halts nor repeats a state soon.
fn simulate(program: &[Instruction], mut counters: [u32; 2]) -> Option<String> {
    let (mut line, mut seen) = (0, BTreeSet::new());
    for steps in 0..SIMULATED_STEPS {
        if !seen.insert((line, counters)) {
            return Some("sat\nnever halts\n".into());
        }
        line += 1;
        match program[line - 1] {
            Instruction::Increment(counter) => counters[counter] += 1,
            Instruction::TestAndDecrement(counter, _) if counters[counter] > 0 => counters[counter] -= 1,
            Instruction::TestAndDecrement(_, target) | Instruction::Goto(target) => line = target,
            Instruction::Halt => {
                let (plural, [k1, k2]) = (if steps == 1 { "" } else { "s" }, counters);
                return Some(format!("unsat\nhalts after {steps} step{plural} with k1 = {k1}, k2 = {k2}\n"));
            }
        }
    }
    None
}

#[test]
fn random_machines_end_as_simulated() {
    let (mut random, folder) = (fastrand::Rng::with_seed(1), Folder::with(&[]));
    let cases = std::iter::repeat_with(|| {
        let (program, start) = (random_program(&mut random), [random.u32(..4), random.u32(..4)]);
        simulate(&program, start).map(|expected| (text(&program, start), expected))
    });
    for ((machine, expected), encoding) in cases.flatten().take(40).zip(["ternary", "monadic"].iter().cycle()) {
        folder.write("machine.cm", &machine);
        assert_eq!(folder.certified("machine.cm", &format!("--encoding {encoding}")), expected, "{machine}");
    }
}

#[test]
fn busy_beavers_count_their_last_instruction() {
    let folder = Folder::with(&[]);
    for (machine, expected) in [
        ("0+*", "unsat\nhalts after 1 step with k1 = 1, k2 = 0\n"),
        ("2+B_2-B*\n", "unsat\nhalts after 3 steps with k1 = 0, k2 = 0, k3 = 0\n"),
        ("% five instructions\n0-DB_0+C_1-ED_1+A_1-B*", "unsat\nhalts after 24 steps with k1 = 2, k2 = 0\n"),
        ("0+B_0-A*", "sat\nnever halts\n"),
        ("0+A", "sat\nnever halts\n"),
    ] {
        // Without an extension, the content tells the format.
        folder.write("machine", machine);
        assert_eq!(folder.certified("machine", ""), expected, "{machine}");
    }
}
