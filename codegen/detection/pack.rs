//! Lays the costs of all languages out in one array of bytes, as `layout` describes.

use std::collections::BTreeMap;

use super::{
    costs::Costs,
    layout::{BUCKETS, ENTRY_LEN, Key, WORD_LEN},
};

pub fn letters(languages: &[Costs]) -> Vec<u8> {
    let mut buckets = vec![Vec::new(); BUCKETS];
    for (letters, entries) in entries_by_sequence(languages) {
        let key = Key::of(letters);
        let head = key.head(entries.len());
        buckets[key.bucket()].extend(head.to_le_bytes());
        buckets[key.bucket()].extend(entries.as_flattened());
    }
    let mut start = (BUCKETS + 1) * WORD_LEN;
    let mut bytes = Vec::from((start as u32).to_le_bytes());
    for bucket in &buckets {
        start += bucket.len();
        bytes.extend((start as u32).to_le_bytes());
    }
    bytes.extend(buckets.concat());
    bytes
}

fn entries_by_sequence(languages: &[Costs]) -> BTreeMap<&[char], Vec<[u8; ENTRY_LEN]>> {
    let mut entries: BTreeMap<&[char], Vec<_>> = BTreeMap::new();
    for (language, costs) in languages.iter().enumerate() {
        for (letters, cost) in costs {
            let entry = [language as u8, cost.own, cost.back_off];
            entries.entry(letters).or_default().push(entry);
        }
    }
    entries
}
