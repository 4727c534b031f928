//! Bytes that are put aside, and read again by their offset. The latest are in memory, and the rest
//! in the caller's scratch space.

use alloc::{boxed::Box, vec, vec::Vec};
use core::{mem, ops::Range};
use std::io::{self, Read, Seek, SeekFrom, Write};

/// How many bytes are gathered before they go to the scratch space.
const MAX_TAIL: usize = 2 << 20;

pub(super) trait Scratch: Read + Write + Seek {}

impl<T: Read + Write + Seek> Scratch for T {}

pub(super) struct Spool<'a> {
    scratch: Box<dyn Scratch + 'a>,
    /// How many bytes the scratch space has. `tail` follows them.
    stored_len: u64,
    tail: Vec<u8>,
}

impl<'a> Spool<'a> {
    pub fn new(scratch: impl Scratch + 'a) -> Self {
        Self {
            scratch: Box::new(scratch),
            stored_len: 0,
            tail: Vec::new(),
        }
    }

    /// Has `write` append some bytes, and says where they stand.
    pub fn append(&mut self, write: impl FnOnce(&mut Vec<u8>)) -> io::Result<Range<u64>> {
        if self.tail.len() >= MAX_TAIL {
            self.scratch.seek(SeekFrom::Start(self.stored_len))?;
            self.scratch.write_all(&self.tail)?;
            self.stored_len += self.tail.len() as u64;
            self.tail.clear();
        }
        let start = self.stored_len + self.tail.len() as u64;
        write(&mut self.tail);
        Ok(start..self.stored_len + self.tail.len() as u64)
    }

    /// The bytes of one [`append`](Self::append).
    pub fn read(&mut self, range: Range<u64>) -> io::Result<Vec<u8>> {
        let len = (range.end - range.start) as usize;
        if let Some(start) = range.start.checked_sub(self.stored_len) {
            return Ok(self.tail[start as usize..][..len].to_vec());
        }
        let mut bytes = vec![0; len];
        self.scratch.seek(SeekFrom::Start(range.start))?;
        self.scratch.read_exact(&mut bytes)?;
        Ok(bytes)
    }
}

/// The hash of an identifier, and what belongs to it. Entries sort by their hash first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Entry {
    pub hash: u64,
    pub value: u64,
    pub len: u64,
}

impl Entry {
    fn write(self, bytes: &mut Vec<u8>) {
        for word in [self.hash, self.value, self.len] {
            bytes.extend(word.to_le_bytes());
        }
    }

    fn read_all(bytes: &[u8]) -> impl Iterator<Item = Self> {
        let (entries, _) = bytes.as_chunks().0.as_chunks();
        entries.iter().map(|words| {
            let [hash, value, len] = words.map(u64::from_le_bytes);
            Self { hash, value, len }
        })
    }
}

/// Any number of entries, which come back in parts that fit in memory. Those with the same hash are in
/// the same part.
pub(super) struct Buckets(Vec<Bucket>);

#[derive(Clone, Default)]
struct Bucket {
    latest: Vec<Entry>,
    spooled: Vec<Range<u64>>,
}

impl Buckets {
    const COUNT: usize = 256;
    const MAX_LATEST: usize = 256;

    pub fn new() -> Self {
        Self(vec![Bucket::default(); Self::COUNT])
    }

    pub fn push(&mut self, entry: Entry, spool: &mut Spool<'_>) -> io::Result<()> {
        let bucket = &mut self.0[entry.hash as usize % Self::COUNT];
        bucket.latest.push(entry);
        if bucket.latest.len() == Self::MAX_LATEST {
            let entries = mem::take(&mut bucket.latest).into_iter();
            let range = spool.append(|bytes| entries.for_each(|entry| entry.write(bytes)))?;
            bucket.spooled.push(range);
        }
        Ok(())
    }

    /// Takes the next part, sorted. Nothing may be pushed after that.
    pub fn pop(&mut self, spool: &mut Spool<'_>) -> io::Result<Option<Vec<Entry>>> {
        let Some(bucket) = self.0.pop() else {
            return Ok(None);
        };
        let mut entries = bucket.latest;
        for range in bucket.spooled {
            entries.extend(Entry::read_all(&spool.read(range)?));
        }
        entries.sort_unstable();
        Ok(Some(entries))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn all_entries_come_back_though_they_exceed_the_memory() {
        let mut scratch = io::Cursor::new(Vec::new());
        let mut spool = Spool::new(&mut scratch);
        let mut buckets = Buckets::new();
        let entry = |value| Entry {
            hash: value % 1000,
            value,
            len: 7,
        };
        for value in 0..200_000 {
            buckets.push(entry(value), &mut spool).unwrap();
        }
        let mut found = Vec::new();
        while let Some(part) = buckets.pop(&mut spool).unwrap() {
            found.extend(part);
        }
        found.sort_by_key(|entry| entry.value);
        assert!(found.into_iter().eq((0..200_000).map(entry)));
        drop(spool);
        assert!(scratch.get_ref().len() >= MAX_TAIL);
    }
}
