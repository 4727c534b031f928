//! What text and GEDCOM share: they go by lines, and are judged by a sample of the file.

use super::input::{Input, ReadError};
use crate::detect::{self, NEUTRAL};

/// How much text is looked at to tell its charset.
pub(super) const SAMPLE_LEN: usize = 1 << 20;

/// Text from the start of the window to well past the first byte that can tell charsets apart.
pub(super) struct Sample<'a> {
    pub bytes: &'a [u8],
    /// Where that byte stands in the file.
    pub offset: u64,
}

impl<'a> Sample<'a> {
    /// `None` if the next [`SAMPLE_LEN`] bytes mean the same in every charset.
    pub fn take(input: &'a mut Input<'_>) -> Result<Option<Self>, ReadError> {
        let window = input.fill(SAMPLE_LEN)?;
        let neutral_len = NEUTRAL.prefix_len(window);
        if neutral_len == window.len() {
            return Ok(None);
        }
        input.fill(neutral_len + SAMPLE_LEN)?;
        Ok(Some(Self::of_window(input)))
    }

    /// What is in the window already.
    pub fn of_window(input: &'a Input<'_>) -> Self {
        let bytes = if input.has_ended() {
            input.window()
        } else {
            detect::whole_characters(input.window())
        };
        Self {
            bytes,
            offset: input.offset() + NEUTRAL.prefix_len(bytes) as u64,
        }
    }
}

/// Counts line ends: LF, CR, or both in a row.
#[derive(Default)]
pub(super) struct LineCounter {
    line_ends: u64,
    /// Whether the text so far ends in CR, so that an LF next is no new line end.
    ends_in_return: bool,
}

impl LineCounter {
    /// The number of the current line, from 1.
    pub fn line(&self) -> u64 {
        self.line_ends + 1
    }

    pub fn count(&mut self, text: &[u8]) {
        let Some(&last) = text.last() else { return };
        let feeds = memchr::memchr_iter(b'\n', text).count();
        let lone_returns = memchr::memchr_iter(b'\r', text)
            .filter(|position| text.get(position + 1) != Some(&b'\n'))
            .count();
        let counted_already = usize::from(self.ends_in_return && text[0] == b'\n');
        self.line_ends += (feeds + lone_returns - counted_already) as u64;
        self.ends_in_return = last == b'\r';
    }
}
