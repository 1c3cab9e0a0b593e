//! Runs long work on a thread of its own, while the calling thread waits without the GIL.
//!
//! The caller wakes up to look for Ctrl-C and to run Python callbacks. So the work never touches the
//! interpreter, and can be left behind if it is slow to notice that it was cancelled.

use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::time::Duration;

use pyo3::prelude::*;
use sclt::Cancel;

use crate::errors::{InternalError, guarded};

const SIGNAL_INTERVAL: Duration = Duration::from_millis(50);
/// That of a main thread, on which the crate is tested.
pub const STACK_BYTES: usize = 8 << 20;

type Callback = Box<dyn FnOnce(Python) -> PyResult<()> + Send>;

enum Message {
    Call(Callback),
    Finished,
}

/// The work's way to the thread that waits for it.
#[derive(Clone)]
pub struct Caller {
    /// Turns on when the caller stops waiting.
    pub cancel: Cancel,
    messages: Sender<Message>,
}

impl Caller {
    /// Has the callback run soon. An exception in it ends the wait, and is raised in place of a result.
    pub fn call(&self, callback: impl FnOnce(Python) -> PyResult<()> + Send + 'static) {
        // If nobody waits any longer, the work has been cancelled.
        let _ = self.messages.send(Message::Call(Box::new(callback)));
    }
}

pub fn run<T: Send + 'static>(py: Python, work: impl FnOnce(&Caller) -> PyResult<T> + Send + 'static) -> PyResult<T> {
    let (messages, mut inbox) = mpsc::channel();
    let cancel = Cancel::new();
    let caller = Caller { cancel: cancel.clone(), messages };
    let thread = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(move || {
        let result = guarded(|| work(&caller));
        let _ = caller.messages.send(Message::Finished);
        result
    })?;
    loop {
        let waiting = &mut inbox;
        let served = match py.detach(move || waiting.recv_timeout(SIGNAL_INTERVAL)) {
            Ok(Message::Call(callback)) => callback(py),
            Err(RecvTimeoutError::Timeout) => Ok(()),
            Ok(Message::Finished) | Err(RecvTimeoutError::Disconnected) => break,
        };
        served.and_then(|()| py.check_signals()).inspect_err(|_| cancel.cancel())?;
    }
    py.detach(|| thread.join()).unwrap_or_else(|_| Err(InternalError::new_err("a fault in sclt: its thread died")))
}
