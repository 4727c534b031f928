//! Takes bytes apart into their codes, and says what each means.

use alloc::string::String;
use core::fmt;

use super::{
    carry::Carry,
    cluster::{
        Reader, State,
        shifts::Shifts,
        token::{Char, Token},
    },
};
use crate::{Charset, Code, Options, scan::Follows, tables::Set};

/// Takes a stream apart code by code, as it is stored: nothing is reordered or composed.
///
/// ```
/// use bibcodec::{Explainer, MARC_8, Meaning};
///
/// let mut names = Vec::new();
/// Explainer::new(&MARC_8).explain(b"\x1B(Nm", true, |_offset, _bytes, meaning| match meaning {
///     Meaning::Code(code) => names.push(code.name()),
///     Meaning::Escape { set, .. } => names.extend(set),
///     _ => {}
/// });
/// assert_eq!(names, ["Basic Cyrillic", "CYRILLIC CAPITAL LETTER EM"]);
/// ```
#[derive(Clone)]
pub struct Explainer {
    charset: &'static Charset,
    reader: Reader,
    state: State,
    carry: Carry,
}

/// What some bytes mean.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Meaning {
    /// A row of the charset's table.
    Code(Code),
    /// Text that has no row: a reference, or a character of Unicode or of a WHATWG encoding.
    Text(String),
    /// An escape sequence or a shift.
    #[non_exhaustive]
    Escape {
        /// The graphic set that it designates or invokes, if that changes anything.
        set: Option<&'static str>,
    },
    /// Nothing in this charset.
    Invalid,
}

impl Explainer {
    /// An explainer at the start of a stream.
    pub fn new(charset: &'static Charset) -> Self {
        let reader = Reader::new(charset.codec, &Options::new());
        Self {
            charset,
            reader,
            state: reader.start(),
            carry: Carry::default(),
        }
    }

    /// Hands `each` the offset, bytes and meaning of every code. The final call must say `last`.
    pub fn explain(&mut self, input: &[u8], last: bool, mut each: impl FnMut(u64, &[u8], Meaning)) {
        let follows = Follows::piece(last);
        let result = self.carry.feed(input, follows, |input, offset, follows| {
            let mut at = 0;
            loop {
                let before = self.state.shifts;
                let next = self.reader.token(&mut self.state, &input[at..], follows);
                // At the end of the input there is no token, or an empty one.
                let Some((token, len @ 1..)) = next else {
                    return Ok(at);
                };
                let bytes = &input[at..at + len];
                let meaning = meaning_of(self.charset, token, bytes, before, self.state.shifts);
                each(offset + at as u64, bytes, meaning);
                at += len;
            }
        });
        if last || result.is_err() {
            *self = Self::new(self.charset);
        }
    }
}

/// The meaning of the token that was read from `bytes`, given the graphic sets that were selected
/// before and after it.
fn meaning_of(
    charset: &Charset,
    token: Token,
    bytes: &[u8],
    before: Shifts,
    after: Shifts,
) -> Meaning {
    let sets = charset.codec.tables().map_or(&[][..], |tables| tables.sets);
    match token {
        Token::Invalid(_) => Meaning::Invalid,
        Token::Shift | Token::Removed => {
            let set = newly_selected_set(before, after).and_then(|index| sets.get(index));
            Meaning::Escape {
                set: set.map(|set| set.name),
            }
        }
        Token::Flattened => charset.code(bytes).map_or(Meaning::Invalid, Meaning::Code),
        Token::Char(Char { item, second, .. }) => {
            let code = code_in_selected_set(sets, before, bytes).or_else(|| charset.code(bytes));
            match code {
                Some(code) => Meaning::Code(code),
                None => Meaning::Text([item.ch].into_iter().chain(second).collect()),
            }
        }
    }
}

/// The index of the set that an escape has designated or invoked, if it changed anything.
fn newly_selected_set(before: Shifts, after: Shifts) -> Option<usize> {
    const BYTE_OF_EACH_HALF: [u8; 2] = [0x21, 0xA1];
    for slot in 0..4 {
        if before.designated(slot) != after.designated(slot) {
            return Some(after.designated(slot).into());
        }
    }
    for byte in BYTE_OF_EACH_HALF {
        if before.set_of(byte) != after.set_of(byte) {
            return Some(after.set_of(byte));
        }
    }
    None
}

/// The row for `bytes`, if they are one code of a set that an escape has selected. The rows of
/// the two default sets are in the charset's own table instead.
fn code_in_selected_set(sets: &'static [Set], shifts: Shifts, bytes: &[u8]) -> Option<Code> {
    let index = shifts.set_of(bytes[0]);
    let set = sets.get(index)?;
    let is_default = index == Shifts::DEFAULT.set_of(bytes[0]);
    let code_len = if set.wide { 3 } else { 1 };
    if is_default || bytes.len() != code_len {
        return None;
    }
    set.code(bytes)
}

impl fmt::Debug for Explainer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Explainer")
            .field("charset", self.charset)
            .finish_non_exhaustive()
    }
}
