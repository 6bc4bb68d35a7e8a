//! Remembers the answers to a question that is asked again and again.

use std::hash::Hash;
use std::sync::{Mutex, MutexGuard};

use foldhash::HashMap;

pub struct Memo<K, V>(Mutex<HashMap<K, V>>);

impl<K, V> Default for Memo<K, V> {
    fn default() -> Self {
        Memo(Mutex::default())
    }
}

impl<K: Eq + Hash + Clone, V: Clone> Memo<K, V> {
    /// `answer` runs without the lock, so it may ask again.
    pub fn get(&self, question: &K, answer: impl FnOnce() -> V) -> V {
        if let Some(known) = self.answers().get(question) {
            return known.clone();
        }
        let found = answer();
        self.answers().insert(question.clone(), found.clone());
        found
    }

    /// The same, but the table starts afresh once it has `limit` answers.
    pub fn get_within(&self, limit: usize, question: &K, answer: impl FnOnce() -> V) -> V {
        self.get(question, || {
            let found = answer();
            if self.answers().len() >= limit {
                self.clear();
            }
            found
        })
    }

    /// Frees the memory.
    pub fn clear(&self) {
        std::mem::take(&mut *self.answers());
    }

    fn answers(&self) -> MutexGuard<'_, HashMap<K, V>> {
        self.0.lock().expect("nothing fails under this lock")
    }
}
