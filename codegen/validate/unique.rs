//! Finds what is given twice.

use std::collections::BTreeMap;

use super::super::fault::{Faults, Place};

/// Keys that may each stand only once, with the place where each first stood.
pub struct Unique<'a, K> {
    first_places: BTreeMap<K, &'a Place>,
    faults: &'a Faults,
}

impl<'a, K: Ord> Unique<'a, K> {
    pub fn new(faults: &'a Faults) -> Self {
        Self {
            first_places: BTreeMap::new(),
            faults,
        }
    }

    /// If the key is known already, records a fault with this `cause` that names both places.
    pub fn insert(&mut self, key: K, place: &'a Place, cause: impl FnOnce() -> String) {
        if let Some(first) = self.first_places.get(&key) {
            self.faults.add(place, format!("{}; see {first}", cause()));
        } else {
            self.first_places.insert(key, place);
        }
    }
}
