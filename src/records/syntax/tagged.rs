//! Writes fields that each start with their tag, as in MAB2's tape layout and in normalized PICA+.

use alloc::vec::Vec;

use super::interface::Entry;

/// Puts the tags between the converted fields, which may come in any pieces.
#[derive(Default)]
pub(super) struct TaggedFields {
    /// Those that are yet to start, the next one last.
    waiting: Vec<Entry>,
    /// How much of the latest field is yet to come.
    missing_len: usize,
}

impl TaggedFields {
    pub fn start(&mut self, entries: &[Entry]) {
        self.waiting.clear();
        self.waiting.extend(entries.iter().rev());
        self.missing_len = 0;
    }

    pub fn write(&mut self, mut piece: &[u8], after_tag: &[u8], out: &mut Vec<u8>) {
        while !piece.is_empty() {
            if self.missing_len == 0 {
                let Some(entry) = self.waiting.pop() else {
                    return out.extend_from_slice(piece);
                };
                out.extend_from_slice(entry.tag.bytes());
                out.extend_from_slice(after_tag);
                self.missing_len = entry.len;
            }
            let (data, rest) = piece.split_at(piece.len().min(self.missing_len));
            out.extend_from_slice(data);
            self.missing_len -= data.len();
            piece = rest;
        }
    }
}
