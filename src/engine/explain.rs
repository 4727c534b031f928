//! Bytes taken apart into their codes.

use alloc::string::String;
use core::fmt;

use crate::{
    Charset, Code, Options,
    engine::carry::Carry,
    engine::cluster::{
        Reader, State,
        token::{Char, Token},
    },
};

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
        let Self {
            charset,
            reader,
            state,
            carry,
        } = self;
        let fed = carry.feed(input, last, |input, offset, last| {
            let mut at = 0;
            loop {
                let before = *state;
                let Some((token, len)) = reader
                    .token(state, &input[at..], last)
                    .filter(|read| read.1 > 0)
                else {
                    return Ok(at);
                };
                let bytes = &input[at..at + len];
                each(
                    offset + at as u64,
                    bytes,
                    meaning(charset, token, bytes, before, *state),
                );
                at += len;
            }
        });
        if last || fed.is_err() {
            *self = Self::new(self.charset);
        }
    }
}

fn meaning(charset: &Charset, token: Token, bytes: &[u8], before: State, after: State) -> Meaning {
    let sets = charset.codec.tables().map_or(&[][..], |tables| tables.sets);
    match token {
        Token::Invalid(_) => Meaning::Invalid,
        Token::Shift | Token::Removed => {
            let designated = (0..4).map(|slot| {
                [before, after].map(|state| usize::from(state.shifts.designated(slot)))
            });
            let invoked =
                [0x21, 0xA1].map(|byte| [before, after].map(|state| state.shifts.set_of(byte)));
            let changed = designated
                .chain(invoked)
                .find(|[before, after]| before != after);
            Meaning::Escape {
                set: changed
                    .and_then(|[_, set]| sets.get(set))
                    .map(|set| set.name),
            }
        }
        Token::Flattened => charset.code(bytes).map_or(Meaning::Invalid, Meaning::Code),
        Token::Char(Char { item, second, .. }) => {
            let index = before.shifts.set_of(bytes[0]);
            let in_set = sets.get(index).filter(|set| {
                index != usize::from(bytes[0] >> 7) && bytes.len() == if set.wide { 3 } else { 1 }
            });
            let code = in_set
                .and_then(|set| set.code(bytes))
                .or_else(|| charset.code(bytes));
            code.map_or_else(
                || Meaning::Text([item.ch].into_iter().chain(second).collect()),
                Meaning::Code,
            )
        }
    }
}

impl fmt::Debug for Explainer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Explainer")
            .field("charset", self.charset)
            .finish_non_exhaustive()
    }
}
