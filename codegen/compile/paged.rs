//! Stores a sparse array in pages.

use std::{
    collections::{BTreeMap, HashMap},
    iter,
};

use super::super::layout;

/// A sparse array. Equal pages are stored once.
pub struct Paged<const PAGE_LEN: usize = { layout::PAGE_LEN }> {
    /// For each run of `PAGE_LEN` keys, the number of its page in `values`.
    pub index: Vec<u16>,
    /// The pages, end to end. Page 0 is all zeros, and serves every run that has no entry.
    pub values: Vec<u32>,
}

impl<const PAGE_LEN: usize> Paged<PAGE_LEN> {
    pub fn new(entries: &BTreeMap<u32, u32>) -> Self {
        let mut index = Vec::new();
        let mut values = vec![0; PAGE_LEN];
        let mut page_numbers = HashMap::new();
        for (run, page) in pages_by_run::<PAGE_LEN>(entries) {
            let page_number = *page_numbers.entry(page).or_insert_with(|| {
                let next_number = values.len() / PAGE_LEN;
                values.extend(page);
                next_number as u16
            });
            index.resize(run, 0);
            index.push(page_number);
        }
        values.shrink_to_fit();
        Self { index, values }
    }
}

/// Each run that has an entry, in order, with its page.
fn pages_by_run<const PAGE_LEN: usize>(
    entries: &BTreeMap<u32, u32>,
) -> impl Iterator<Item = (usize, [u32; PAGE_LEN])> {
    let mut entries = entries
        .iter()
        .map(|(&key, &value)| (key as usize, value))
        .peekable();
    iter::from_fn(move || {
        let run = entries.peek()?.0 / PAGE_LEN;
        let mut page = [0; PAGE_LEN];
        while let Some((key, value)) = entries.next_if(|(key, _)| key / PAGE_LEN == run) {
            page[key % PAGE_LEN] = value;
        }
        Some((run, page))
    })
}
