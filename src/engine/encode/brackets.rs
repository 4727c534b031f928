//! Tells angle brackets from the signs for "less" and "greater", which alone have protypes.
//!
//! A `<` and a `>` are brackets if they pair up within a line or subfield, and have no space on
//! their inner sides: `Müller <Firma>`, but not `a < b > c`.

use alloc::vec::Vec;

use crate::{
    engine::cluster::{REACH, shifts::is_delimiter, syntax::Search},
    scan::Follows,
};

#[derive(Clone, Default)]
pub(super) struct Brackets {
    /// Where in the stream the partners of the open brackets stand, the nearest last.
    closing: Vec<u64>,
}

impl Brackets {
    pub fn clear(&mut self) {
        self.closing.clear();
    }

    /// Whether `input`, which is at `offset` in the stream, starts with a bracket. `None` asks for
    /// more input. It may be asked twice about one offset.
    pub fn is_bracket(&mut self, input: &[u8], offset: u64, follows: Follows) -> Option<bool> {
        while self.closing.pop_if(|closing| *closing < offset).is_some() {}
        if !opens(input) {
            let is_undecided = input == b"<" && follows == Follows::More;
            return (!is_undecided).then_some(self.closing.last() == Some(&offset));
        }
        match find_partner(input, follows) {
            Search::Found(distance) => {
                self.closing.push(offset + distance as u64);
                Some(true)
            }
            Search::Absent => Some(false),
            Search::NeedsInput => None,
        }
    }
}

fn opens(input: &[u8]) -> bool {
    matches!(input, [b'<', next, ..] if *next > b' ')
}

/// How far from the `<` at the start its partner stands.
fn find_partner(input: &[u8], follows: Follows) -> Search<usize> {
    let mut depth = 0;
    for (position, &byte) in input.iter().enumerate() {
        if position > REACH || is_delimiter(byte.into()) {
            return Search::Absent;
        }
        if opens(&input[position..]) {
            depth += 1;
        } else if byte == b'>' && input[position - 1] > b' ' {
            depth -= 1;
        }
        if depth == 0 {
            return Search::Found(position);
        }
    }
    if follows == Follows::Nothing {
        Search::Absent
    } else {
        Search::NeedsInput
    }
}
