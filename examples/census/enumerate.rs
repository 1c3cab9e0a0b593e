//! Enumerates register machines in tree normal form.
//!
//! A machine is built while it runs. A jump is *open* until the run first takes it, and then the tree
//! branches: the jump halts, goes to an instruction that exists, or goes to a new one. Instructions and
//! registers are numbered in the order of their first use, so each behaviour is met once.
//!
//! Invariant: every machine within the size, whatever its numbering, either runs like one of the halting
//! leaves, or runs like a holdout until that takes an open jump, or never halts.

use std::fmt;

pub const MAX_INSTRUCTIONS: usize = 8;
/// A machine that takes no open jump for so many steps is left to the reasoner.
const PATIENCE: u32 = 5_000;

/// `jumps[0]` follows an increment or a decrement, and `jumps[1]` a test that finds zero. `None` is open.
#[derive(Clone, Copy, Default)]
pub struct Instruction {
    pub register: usize,
    pub increments: bool,
    pub jumps: [Option<usize>; 2],
}

/// It displays in the busy beaver notation, with `*` for each open jump.
#[derive(Clone, Default)]
pub struct Machine(pub Vec<Instruction>);

impl fmt::Display for Machine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (position, instruction) in self.0.iter().enumerate() {
            let [next, if_zero] =
                instruction.jumps.map(|jump| jump.map_or('*', |target| (b'A' + target as u8) as char));
            f.write_str(if position == 0 { "" } else { "_" })?;
            match instruction.increments {
                true => write!(f, "{}+{next}", instruction.register)?,
                false => write!(f, "{}-{next}{if_zero}", instruction.register)?,
            }
        }
        Ok(())
    }
}

pub enum Leaf {
    /// It takes an open jump with its last step.
    Halts { steps: u32 },
    /// It repeats a stretch of its run for ever, or no open jump can be reached any more.
    PlainlyEndless,
    /// Neither was seen.
    Holdout,
}

#[derive(Clone, Copy, Default)]
struct State {
    at: usize,
    registers: [u32; MAX_INSTRUCTIONS],
    steps: u32,
}

/// Visits the leaves for the machines of at most `size` instructions, in a fixed order.
pub fn enumerate(size: usize, visit: &mut impl FnMut(&Machine, Leaf)) {
    add_instruction(&mut Machine::default(), State::default(), size, visit);
}

/// Tries each new instruction at the end of the machine, which is where the state is.
fn add_instruction(machine: &mut Machine, state: State, size: usize, visit: &mut impl FnMut(&Machine, Leaf)) {
    let first_unused = machine.0.iter().map(|instruction| instruction.register + 1).max().unwrap_or(0);
    for register in 0..=first_unused {
        for increments in [true, false] {
            machine.0.push(Instruction { register, increments, jumps: [None; 2] });
            explore(machine, state, size, visit);
            machine.0.pop();
        }
    }
}

fn explore(machine: &mut Machine, mut state: State, size: usize, visit: &mut impl FnMut(&Machine, Leaf)) {
    let jump = match run(machine, &mut state) {
        Ok(jump) => jump,
        Err(leaf) => return visit(machine, leaf),
    };
    visit(machine, Leaf::Halts { steps: state.steps });
    let (from, count) = (state.at, machine.0.len());
    for at in 0..count {
        machine.0[from].jumps[jump] = Some(at);
        explore(machine, State { at, ..state }, size, visit);
    }
    if count < size {
        machine.0[from].jumps[jump] = Some(count);
        add_instruction(machine, State { at: count, ..state }, size, visit);
    }
    machine.0[from].jumps[jump] = None;
}

/// Runs up to an open jump, and returns which of the two of `state.at` it is.
fn run(machine: &Machine, state: &mut State) -> Result<usize, Leaf> {
    if !may_reach_open_jump(machine, state.at) {
        return Err(Leaf::PlainlyEndless);
    }
    // The state is compared with an earlier one, which is renewed at each power of two.
    let mut earlier = *state;
    let mut was_zero = [false; MAX_INSTRUCTIONS];
    for taken in 1..=PATIENCE {
        let Instruction { register, increments, jumps } = machine.0[state.at];
        let is_zero = !increments && state.registers[register] == 0;
        was_zero[register] |= is_zero;
        if increments {
            state.registers[register] += 1;
        } else if !is_zero {
            state.registers[register] -= 1;
        }
        state.steps += 1;
        let jump = usize::from(is_zero);
        let Some(target) = jumps[jump] else { return Ok(jump) };
        state.at = target;
        if repeats(&earlier, state, &was_zero) {
            return Err(Leaf::PlainlyEndless);
        }
        if taken.is_power_of_two() {
            earlier = *state;
            was_zero = [false; MAX_INSTRUCTIONS];
        }
    }
    Err(if may_reach_open_jump(machine, state.at) { Leaf::Holdout } else { Leaf::PlainlyEndless })
}

/// Whether the stretch between two states happens again and again. It does if no register has shrunk and
/// those that a test found zero are unchanged, since then every test goes the same way once more.
fn repeats(earlier: &State, now: &State, was_zero: &[bool; MAX_INSTRUCTIONS]) -> bool {
    let mut registers = earlier.registers.iter().zip(&now.registers).zip(was_zero);
    earlier.at == now.at && registers.all(|((old, new), &was_zero)| if was_zero { new == old } else { new >= old })
}

/// Whether some path of jumps leads to an open one. A register that nothing increments is always zero.
fn may_reach_open_jump(machine: &Machine, start: usize) -> bool {
    let mut is_seen = [false; MAX_INSTRUCTIONS];
    let mut pending = vec![start];
    while let Some(at) = pending.pop() {
        if std::mem::replace(&mut is_seen[at], true) {
            continue;
        }
        let Instruction { register, increments, jumps } = machine.0[at];
        let may_be_positive = machine.0.iter().any(|other| other.increments && other.register == register);
        for jump in &jumps[usize::from(!may_be_positive)..if increments { 1 } else { 2 }] {
            let Some(target) = jump else { return true };
            pending.push(*target);
        }
    }
    false
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    /// Twice the longest halting run of four instructions.
    const BRUTE_FORCE_STEPS: u32 = 20;

    /// The steps of a machine that halts soon, and whether it is in tree normal form.
    fn simulate(program: &[Instruction]) -> Option<(u32, bool)> {
        let mut registers = [0; 4];
        let mut is_taken = [[false; 2]; 4];
        let mut at = 0;
        let mut visited = 1;
        let mut is_in_order = true;
        let mut steps = 0;
        while steps < BRUTE_FORCE_STEPS {
            steps += 1;
            let instruction = &program[at];
            let value = &mut registers[instruction.register];
            let jump = (!instruction.increments && *value == 0) as usize;
            *value += if instruction.increments { 1 } else { jump as i32 - 1 };
            is_taken[at][jump] = true;
            let Some(target) = instruction.jumps[jump] else {
                let is_tight = |at: usize| (0..2).all(|jump| is_taken[at][jump] || program[at].jumps[jump].is_none());
                return Some((steps, is_in_order && visited == program.len() && (0..visited).all(is_tight)));
            };
            is_in_order &= target <= visited;
            visited += (target == visited) as usize;
            at = target;
        }
        None
    }

    /// Every machine of this size, up to the names of its registers.
    fn for_every_machine(program: &mut Vec<Instruction>, size: usize, visit: &mut impl FnMut(&[Instruction])) {
        if program.len() == size {
            return visit(program);
        }
        let target = |index: usize| (index < size).then_some(index);
        let first_unused = program.iter().map(|instruction| instruction.register + 1).max().unwrap_or(0);
        for register in 0..=first_unused {
            for next in 0..=size {
                // The last choice is the increment, which has no second jump.
                for if_zero in 0..=size + 1 {
                    let jumps = [target(next), target(if_zero)];
                    program.push(Instruction { register, increments: if_zero > size, jumps });
                    for_every_machine(program, size, visit);
                    program.pop();
                }
            }
        }
    }

    #[test]
    fn the_halting_leaves_are_those_of_brute_force() {
        let mut expected = BTreeSet::new();
        for (size, known) in [(1, 1), (2, 3), (3, 5), (4, 10)] {
            let mut longest = 0;
            for_every_machine(&mut Vec::new(), size, &mut |program| {
                let Some((steps, is_normal)) = simulate(program) else { return };
                longest = longest.max(steps);
                if is_normal {
                    expected.insert((Machine(program.to_vec()).to_string(), steps));
                }
            });
            let mut found = Vec::new();
            enumerate(size, &mut |machine, leaf| match leaf {
                Leaf::Halts { steps } => found.push((machine.to_string(), steps)),
                _ => assert_eq!(simulate(&machine.0), None, "{machine}"),
            });
            found.sort();
            assert!(found.iter().eq(&expected), "{size} instructions");
            assert_eq!(found.iter().map(|leaf| leaf.1).max(), Some(longest));
            assert_eq!(longest, known);
        }
    }
}
