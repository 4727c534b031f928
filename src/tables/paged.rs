//! A sparse array, for keys such as code points.

use super::layout::PAGE_BITS;

const PAGE_LEN: usize = 1 << PAGE_BITS;

/// A sparse array in pages. A key that it lacks gives 0.
#[derive(Clone, Copy)]
pub(crate) struct Paged {
    /// For each run of [`PAGE_LEN`] keys, the number of its page in `values`.
    pub index: &'static [u16],
    /// The pages, end to end. Page 0 is all zeros.
    pub values: &'static [u32],
}

impl Paged {
    #[inline]
    pub const fn get(&self, key: u32) -> u32 {
        let run = key as usize / PAGE_LEN;
        let page = if run < self.index.len() {
            self.index[run]
        } else {
            0
        };
        let position = page as usize * PAGE_LEN + key as usize % PAGE_LEN;
        if position < self.values.len() {
            self.values[position]
        } else {
            0
        }
    }
}
