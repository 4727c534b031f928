//! What an output holds from earlier inputs, and how the next input joins that.

use alloc::vec::Vec;

use crate::records::{
    formats::{Format, NamedSyntax},
    input::is_line_end,
    ledger::Error,
    syntax::{Style, Written},
};

#[derive(Default)]
pub(crate) struct Joint {
    /// What the first input is, and its syntax if it has records.
    first: Option<(Format, Option<NamedSyntax>)>,
    /// The syntax of an output of records, and how that was started.
    pub records: Option<(NamedSyntax, Style)>,
    pub written: Written,
    pub tail: Tail,
}

/// How an output ends.
#[derive(Clone, Default)]
pub(crate) struct Tail {
    /// `None` while it is empty.
    line_ends: Option<Vec<u8>>,
    has_cr_lf: bool,
}

/// More line ends than any syntax needs between records.
const MAX_TAIL: usize = 8;

impl Joint {
    pub fn has_input(&self) -> bool {
        self.first.is_some()
    }

    /// Takes the next input, unless it cannot stand in one output with the others. `is_named` says
    /// whether all records are written in one syntax that the caller has named.
    pub fn admit(
        &mut self,
        format: Format,
        syntax: Option<NamedSyntax>,
        is_named: bool,
    ) -> Result<(), Error> {
        let (earlier, earlier_syntax) = *self.first.get_or_insert((format, syntax));
        let (is_alike, has_common_syntax) = match (earlier_syntax, syntax) {
            (None, None) => (true, false),
            (Some(one), Some(other)) => (
                is_named || one.is_read_like(&other),
                one.shares_target_with(&other),
            ),
            _ => (false, false),
        };
        if is_alike {
            return Ok(());
        }
        Err(Error::OtherSyntax {
            format,
            earlier,
            has_common_syntax,
        })
    }
}

impl Tail {
    /// Takes the next bytes of the output.
    pub fn follow(&mut self, bytes: &[u8]) {
        if bytes.is_empty() {
            return;
        }
        if let Some(line_feed) = memchr::memrchr(b'\n', bytes) {
            self.has_cr_lf = bytes[..line_feed].ends_with(b"\r");
        }
        let len = bytes
            .iter()
            .rev()
            .take_while(|&&byte| is_line_end(byte))
            .count();
        let tail = self.line_ends.get_or_insert_default();
        if len < bytes.len() {
            tail.clear();
        }
        tail.extend(&bytes[bytes.len() - len..]);
        tail.truncate(MAX_TAIL);
    }

    /// What the output lacks to end with `count` line ends, unless it is empty.
    pub fn missing_line_ends(&self, count: usize) -> Vec<u8> {
        let Some(tail) = &self.line_ends else {
            return Vec::new();
        };
        let count_of = |wanted: u8| tail.iter().filter(|&&byte| byte == wanted).count();
        let present = if tail.contains(&b'\n') {
            count_of(b'\n')
        } else {
            count_of(b'\r')
        };
        let line_end: &[u8] = if self.has_cr_lf { b"\r\n" } else { b"\n" };
        line_end.repeat(count.saturating_sub(present))
    }
}
