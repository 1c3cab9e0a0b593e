//! A list that only grows, through which methods on different threads tell each other what they found.
//!
//! Each reader keeps a cursor of its own, so it gets every item once and in the order of publication.

use std::sync::{Mutex, PoisonError};

pub(crate) struct Feed<T>(Mutex<Vec<T>>);

impl<T> Default for Feed<T> {
    fn default() -> Self {
        Feed(Mutex::default())
    }
}

impl<T: Clone> Feed<T> {
    /// A reader gets all of the items or none.
    pub fn publish(&self, items: impl IntoIterator<Item = T>) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).extend(items);
    }

    /// What was published since the cursor, which starts at 0 and is moved to the end.
    pub fn since(&self, cursor: &mut usize) -> Vec<T> {
        let published = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        published[std::mem::replace(cursor, published.len())..].to_vec()
    }
}
