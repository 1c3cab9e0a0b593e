//! The record of the run that the current thread is auditing.

use std::cell::RefCell;

use super::regularity::{Breach, Regularity};
use super::transitions::{Frame, check_transition, check_well_formed, frame};
use crate::scl::monitor::Rule;
use crate::scl::state::{ConstantKind, State, Storage};

#[derive(Default)]
pub(super) struct AuditRecord {
    pub rules: Vec<Rule>,
    pub breaches: Vec<Breach>,
    /// By `is_pinned`, since the symbolic run takes turns with a run over pinned constants.
    frames: [Option<Frame>; 2],
    regularity: Regularity,
}

thread_local! {
    static RECORD: RefCell<Option<AuditRecord>> = const { RefCell::new(None) };
}

/// Audits all rules that `run` applies.
pub(super) fn recorded<T>(run: impl FnOnce() -> T) -> (T, AuditRecord) {
    RECORD.set(Some(AuditRecord::default()));
    let result = run();
    (result, RECORD.take().unwrap())
}

/// Without a rule, the run has jumped to a snapshot.
pub(in crate::scl) fn observe<S: Storage>(state: &State<S>, rule: Option<Rule>) {
    RECORD.with_borrow_mut(|record| {
        let Some(record) = record else { return };
        let is_pinned = state.kind == ConstantKind::Pinned;
        let after = frame(state);
        let before = record.frames[usize::from(is_pinned)].replace(after.clone()).unwrap_or_default();
        if let Some(rule) = rule {
            check_transition(state, rule, &before, &after);
            record.rules.push(rule);
        }
        check_well_formed(state, &after);
        if !is_pinned {
            record.breaches.extend(record.regularity.judge(state, rule));
        }
    });
}
