//! Records the first rule applications of each method, for the step-through of its trail.

use std::sync::{Mutex, PoisonError};

use serde::Serialize;

use super::page::shortened;
use crate::scl::Event;

/// These keep the page small enough for a browser.
const STEPS_PER_METHOD: usize = 5000;
const METHODS: usize = 12;
const TEXT_LENGTH: usize = 400;

#[derive(Default)]
pub(crate) struct Trails(Mutex<Vec<RecordedTrail>>);

#[derive(Serialize)]
pub(super) struct RecordedTrail {
    method: String,
    steps: Vec<RecordedStep>,
    omitted: usize,
}

#[derive(Serialize)]
struct RecordedStep {
    rule: String,
    text: String,
    length: usize,
    pushed: Option<String>,
}

impl Trails {
    pub fn record(&self, Event { method, word, text, trail_length, pushed }: Event) {
        let mut trails = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let position = trails.iter().position(|trail| trail.method == method).unwrap_or(trails.len());
        if position == trails.len() && position < METHODS {
            trails.push(RecordedTrail { method, steps: Vec::new(), omitted: 0 });
        }
        match trails.get_mut(position) {
            Some(trail) if trail.steps.len() < STEPS_PER_METHOD => trail.steps.push(RecordedStep {
                rule: word,
                text: shortened(text, TEXT_LENGTH),
                length: trail_length,
                pushed: pushed.map(|literal| shortened(literal, TEXT_LENGTH)),
            }),
            Some(trail) => trail.omitted += 1,
            None => {}
        }
    }

    pub(super) fn take(&self) -> Vec<RecordedTrail> {
        std::mem::take(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner))
    }
}
