//! The arrays that last as long as the program, each of them once.
//!
//! Tables are never freed, since a `&'static Charset` may point to them. So an array is looked up by
//! its content before it is kept. The pool starts with the arrays that are compiled in, and what a
//! folder does not change is found among those.

use core::hash::Hash;
use std::collections::HashSet;

use crate::{
    charset::{COMPILED_IN, Codec},
    tables::{Paged, Rows, Tables},
};

/// The kept values of one type.
pub(super) struct Kept<T: ?Sized + 'static>(HashSet<&'static T>);

impl<T: ?Sized> Default for Kept<T> {
    fn default() -> Self {
        Self(HashSet::new())
    }
}

impl<T: ?Sized + Eq + Hash> Kept<T>
where
    for<'a> Box<T>: From<&'a T>,
{
    /// The kept value that equals this one. If there is none, a copy is kept.
    pub fn share(&mut self, value: &T) -> &'static T {
        if let Some(kept) = self.0.get(value) {
            return kept;
        }
        let kept: &'static T = Box::leak(Box::from(value));
        self.0.insert(kept);
        kept
    }
}

#[derive(Default)]
pub(super) struct Pool {
    pub bytes: Kept<[u8]>,
    pub indices: Kept<[u16]>,
    pub entries: Kept<[u32]>,
    pub chars: Kept<[char]>,
    pub texts: Kept<str>,
}

impl Pool {
    pub fn with_compiled_in() -> Self {
        let mut pool = Self::default();
        for charset in COMPILED_IN {
            if let Codec::Bytes(tables) | Codec::Numbered(tables) = charset.codec {
                pool.add_tables(tables);
            }
        }
        pool
    }

    fn add_tables(&mut self, tables: &'static Tables) {
        let pairs = tables.pairs;
        self.entries
            .0
            .extend([&tables.cells[..], pairs.rows, pairs.units]);
        self.bytes.0.extend([&pairs.columns[..], tables.finals]);
        self.chars.0.insert(tables.unstable);
        self.add_paged(tables.reverse);
        self.add_paged(tables.direct);
        self.add_rows(&tables.rows);
        for set in tables.sets {
            self.entries.0.insert(set.units);
            self.add_paged(set.cells);
            self.add_paged(set.reverse);
            self.add_rows(&set.rows);
        }
    }

    fn add_paged(&mut self, paged: Paged) {
        self.indices.0.insert(paged.index);
        self.entries.0.insert(paged.values);
    }

    fn add_rows(&mut self, rows: &Rows) {
        self.entries.0.insert(rows.entries);
        self.texts.0.insert(rows.words);
        self.entries.0.insert(rows.origins.packed);
    }
}
