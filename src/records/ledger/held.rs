//! An event that outlives the bytes that it was found in.

use alloc::vec::Vec;

use super::{
    event::Event,
    place::{Place, TextPosition},
};
use crate::{Charset, Problem, detect::Reading, records::view::MAX_IDENTIFIER};

/// How much text is kept on each side of the problem. An event shows less.
const CONTEXT: usize = 32;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct HeldEvent {
    /// Its offset counts from the start of the file.
    pub problem: Problem,
    pub record: Option<u64>,
    pub line: Option<u64>,
    pub charset: Option<&'static Charset>,
    pub readings: Vec<Reading>,
    /// The identifier, the tag, the code and the context in a row, and where the first three end.
    bytes: Vec<u8>,
    ends: [usize; 3],
    position: usize,
}

impl HeldEvent {
    pub fn new(problem: Problem, place: Place<'_>) -> Self {
        let TextPosition { text, position } = place.context;
        let start = position.saturating_sub(CONTEXT);
        let context = &text[start..text.len().min(position + CONTEXT)];
        let [identifier, tag, code] = [place.identifier, place.tag, place.subfield]
            .map(|name| &name[..name.len().min(MAX_IDENTIFIER)]);
        let tag_end = identifier.len() + tag.len();
        Self {
            problem,
            record: place.record,
            line: place.line,
            charset: place.charset,
            readings: place.readings.to_vec(),
            bytes: [identifier, tag, code, context].concat(),
            ends: [identifier.len(), tag_end, tag_end + code.len()],
            position: position - start,
        }
    }

    pub fn place(&self) -> Place<'_> {
        let [identifier_end, tag_end, code_end] = self.ends;
        Place {
            record: self.record,
            identifier: &self.bytes[..identifier_end],
            tag: &self.bytes[identifier_end..tag_end],
            subfield: &self.bytes[tag_end..code_end],
            line: self.line,
            charset: self.charset,
            context: TextPosition {
                text: &self.bytes[code_end..],
                position: self.position,
            },
            readings: &self.readings,
        }
    }

    pub fn event(&self) -> Event<'_> {
        Event {
            problem: &self.problem,
            place: self.place(),
        }
    }
}
