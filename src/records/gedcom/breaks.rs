//! Where a converted value may be broken for a `CONC` line.

use alloc::vec::Vec;

use crate::{
    Charset, Options,
    engine::hooks::{Cluster, Follows, Reader},
};

/// How many bytes a break is moved back at most, to get it away from spaces.
const MAX_RETREAT: usize = 40;

/// The places in a value at which both parts read alone as they read together, and the first does
/// not end in a space. None is between a mark and its letter, or where an escape is in force.
pub(super) struct Breaks<'a> {
    value: &'a [u8],
    /// In ascending order, from 0. The value's end is not among them.
    positions: Vec<usize>,
}

impl<'a> Breaks<'a> {
    pub fn find(charset: &Charset, value: &'a [u8]) -> Self {
        let reader = Reader::new(charset.codec, &Options::new());
        let mut state = reader.start();
        let mut cluster = Cluster::default();
        let mut positions = Vec::new();
        let mut position = 0;
        while position < value.len() {
            let (before, after) = value.split_at(position);
            // GEDCOM writes `@` as `@@`.
            let splits_at_sign = before.ends_with(b"@") && after.starts_with(b"@");
            if state == reader.start() && !before.ends_with(b" ") && !splits_at_sign {
                positions.push(position);
            }
            match reader.read(state, after, Follows::Nothing, &mut cluster) {
                Some(next) if cluster.len > 0 => state = next,
                _ => break,
            }
            position += cluster.len;
        }
        Self { value, positions }
    }

    /// The last break from `start` to `end`, both included. One inside a word is preferred, since
    /// some programs also drop a space at the start of a `CONC` line.
    pub fn last_between(&self, start: usize, end: usize) -> Option<usize> {
        let count = self.positions.partition_point(|&position| position <= end);
        let backwards = self.positions[..count].iter().rev().copied();
        let mut backwards = backwards
            .take_while(|&position| position >= start)
            .peekable();
        let last = *backwards.peek()?;
        let mut near = backwards.take_while(|position| last - position <= MAX_RETREAT);
        let in_word = near.find(|&position| self.value[position] != b' ');
        in_word.or(Some(last))
    }

    pub fn first_after(&self, start: usize) -> Option<usize> {
        let count = self
            .positions
            .partition_point(|&position| position <= start);
        self.positions.get(count).copied()
    }
}
