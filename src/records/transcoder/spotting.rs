//! Looks out for garbled text when no repair was asked for.

use alloc::string::String;

use crate::{
    Charset, Problem, UTF_8,
    engine::hooks::is_delimiter,
    repair::{History, Mender, Screen, after_spaces},
};

/// Chooses the parts of a file that are looked at: all of its start, and then one in so many.
/// Looking at everything would take as long as the conversion.
#[derive(Default)]
pub(crate) struct Sampler {
    seen_len: usize,
    passed_count: usize,
}

impl Sampler {
    const START_LEN: usize = 64 * 1024;
    const INTERVAL: usize = 512;

    /// Whether the next part, of this length, is looked at.
    #[inline]
    pub fn takes(&mut self, len: usize) -> bool {
        if self.seen_len < Self::START_LEN {
            self.seen_len += len;
            return true;
        }
        self.passed_count = (self.passed_count + 1) % Self::INTERVAL;
        self.passed_count == 0
    }
}

#[derive(Default)]
pub(super) struct Spotter {
    sampler: Sampler,
    screen: Option<Screen>,
    evidence: History,
    has_found: bool,
}

impl Spotter {
    /// The note on the first line that a repair would change, given a piece and its decoded text.
    pub fn look(&mut self, source: &'static Charset, piece: &[u8], text: &[u8]) -> Option<Problem> {
        if self.has_found || !self.sampler.takes(piece.len()) {
            return None;
        }
        let screen = self.screen.get_or_insert_with(|| Screen::new(&UTF_8));
        let text = String::from_utf8_lossy(text);
        let mut line_start = 0;
        for line in text.split_inclusive(is_delimiter) {
            if screen.suspects(line.as_bytes(), &self.evidence)
                && let Some(change) = Mender::new(self.evidence).mend(line).changes.first()
            {
                self.has_found = true;
                let position =
                    line_start + after_spaces(line.as_bytes(), b" ", change.spaces_before);
                let offset = input_offset(source, piece, &text.as_bytes()[..position]);
                return Some(Problem {
                    offset,
                    text_offset: position as u64,
                    ..change.offered()
                });
            }
            if !line.is_ascii() {
                self.evidence.see_sound();
            }
            line_start += line.len();
        }
        None
    }
}

/// Where in `piece` the word starts that has `text_before` it.
fn input_offset(source: &'static Charset, piece: &[u8], text_before: &[u8]) -> u64 {
    if !source.is_ascii_based() {
        return 0;
    }
    let is_gap = |byte: &&u8| **byte == b' ' || is_delimiter(char::from(**byte));
    let gap_count = text_before.iter().filter(is_gap).count();
    let gaps = piece.iter().enumerate().filter(|(_, byte)| is_gap(byte));
    gaps.take(gap_count)
        .last()
        .map_or(0, |(index, _)| index as u64 + 1)
}
