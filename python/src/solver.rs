//! An incremental solver. It borrows its builder, so both live on the stack of a thread of their own,
//! which ends when Python drops the solver.

use std::sync::mpsc::{self, Receiver, Sender};

use pyo3::prelude::*;
use sclt::{Builder, Incremental, Options, Outcome};

use crate::errors::{InternalError, of_value};
use crate::outcome::NativeOutcome;
use crate::program::{Interpreter, Program};
use crate::settings::CallSettings;
use crate::worker::{self, STACK_BYTES};

/// The changes since the last question, in the order in which they are made.
struct Question {
    lasting: Vec<Program>,
    pops: usize,
    pushed: Vec<Program>,
    options: Options,
    reply: Sender<PyResult<Outcome>>,
}

#[pyclass(frozen, module = "sclt._native")]
pub struct NativeSolver(Sender<Question>);

#[pymethods]
impl NativeSolver {
    #[new]
    fn new() -> PyResult<NativeSolver> {
        let (questions, inbox) = mpsc::channel();
        std::thread::Builder::new().stack_size(STACK_BYTES).spawn(move || serve(inbox))?;
        Ok(NativeSolver(questions))
    }

    fn solve(
        &self,
        py: Python,
        lasting: Vec<Program>,
        pops: usize,
        pushed: Vec<Program>,
        settings: CallSettings,
    ) -> PyResult<NativeOutcome> {
        let questions = self.0.clone();
        worker::run(py, move |caller| {
            let (reply, answer) = mpsc::channel();
            // If the thread has died, the question is dropped with its way to reply.
            drop(questions.send(Question { lasting, pops, pushed, options: settings.into_options(caller)?, reply }));
            let outcome = answer.recv().map_err(|_| InternalError::new_err("a fault in sclt: the solver died"))??;
            Ok(NativeOutcome { outcome: outcome.into() })
        })
    }
}

fn serve(inbox: Receiver<Question>) {
    let builder = Builder::new();
    let mut interpreter = Interpreter::new(&builder);
    let mut solver = Incremental::new(&builder);
    for Question { lasting, pops, pushed, options, reply } in inbox {
        let mut answer = || {
            for program in &lasting {
                builder.assert(interpreter.formula(program)?);
            }
            for _ in 0..pops {
                solver.pop();
            }
            for program in &pushed {
                solver.push(interpreter.formula(program)?);
            }
            solver.solve(&options).map_err(of_value)
        };
        drop(reply.send(answer()));
    }
}
