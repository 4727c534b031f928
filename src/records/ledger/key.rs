//! What ties a decision to the thing that it is about, from one export to the next.
//!
//! People keep their work lists, so **no key may ever change**. One is a letter for its
//! [`Scope`] and 16 digits of base 32, such as `sm3k7q2xw4hb6tze5`:
//!
//! - The first four are the start of the SHA-256 of the record's identifier. They let a run pass over
//!   the records that no decision is about, without digesting their subfields.
//! - The other twelve are the start of the SHA-256 of the scope's letter, the identifier and the
//!   further parts, each after its length as eight bytes, little-endian.

use alloc::string::String;
use core::{fmt, str::FromStr};

use sha2::{Digest, Sha256};

const DIGITS: &[u8; 32] = b"abcdefghijklmnopqrstuvwxyz234567";
const DIGIT_BITS: u32 = 5;
const DIGIT_COUNT: u32 = 16;
const CONTENT_BITS: u32 = 60;
pub(crate) const IDENTIFIER_BITS: u32 = DIGIT_BITS * DIGIT_COUNT - CONTENT_BITS;

choices! {
    /// What a [`Key`] stands for, which says what can be decided about it.
    Scope {
        /// A subfield or a line. It can be accepted, kept, read in a charset or corrected.
        Text = "text",
        /// A record or a file whose charset is in doubt. It can be accepted, or read in a charset.
        Doubt = "doubt",
        /// A record that is left out. That can only be accepted.
        Rejected = "rejected",
        /// Any other loss, such as an indicator or a file that is cut off. It can only be accepted.
        Other = "other",
    }
}

impl Scope {
    const ALL: [Self; 4] = [Self::Text, Self::Doubt, Self::Rejected, Self::Other];

    fn letter(self) -> u8 {
        match self {
            Self::Text => b's',
            Self::Doubt => b'r',
            Self::Rejected => b'x',
            Self::Other => b'f',
        }
    }
}

/// Names a [`Row`](super::Row) by its content, so that it is the same in a later export. It displays
/// and parses as 17 letters and digits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Key {
    content: u64,
    identifier: u32,
    scope: Scope,
}

impl Key {
    pub(crate) fn new(scope: Scope, identifier: &[u8], parts: &[&[u8]]) -> Self {
        let mut digest = Sha256::new();
        digest.update([scope.letter()]);
        for part in [identifier].iter().chain(parts) {
            digest.update((part.len() as u64).to_le_bytes());
            digest.update(part);
        }
        Self {
            content: first_bits(&digest.finalize(), CONTENT_BITS),
            identifier: Self::part_for(identifier),
            scope,
        }
    }

    /// For a subfield, or for a line, which has no identifier, tag or code.
    pub(crate) fn of_text(identifier: &[u8], tag: &[u8], code: &[u8], bytes: &[u8]) -> Self {
        Self::new(Scope::Text, identifier, &[tag, code, bytes])
    }

    /// For all of a record. Only the words count that have a byte outside ASCII or an escape, so
    /// a new date or item leaves it as it is.
    pub(crate) fn of_words<'a>(
        scope: Scope,
        identifier: &[u8],
        texts: impl IntoIterator<Item = &'a [u8]>,
    ) -> Self {
        const ESC: u8 = 0x1B;
        let ends_word = |&byte: &u8| byte <= b' ' && byte != ESC;
        let is_telling = |word: &&[u8]| !word.is_ascii() || word.contains(&ESC);
        let words = texts.into_iter().flat_map(|text| text.split(ends_word));
        let telling: alloc::vec::Vec<&[u8]> = words.filter(is_telling).collect();
        Self::new(scope, identifier, &telling)
    }

    /// The part that all keys of a record with this identifier have in common.
    pub(crate) fn part_for(identifier: &[u8]) -> u32 {
        first_bits(&Sha256::digest(identifier), IDENTIFIER_BITS) as u32
    }

    pub(crate) fn identifier_part(self) -> u32 {
        self.identifier
    }

    /// What it stands for.
    pub fn scope(self) -> Scope {
        self.scope
    }
}

fn first_bits(digest: &[u8], count: u32) -> u64 {
    let start = digest.first_chunk().copied().unwrap_or_default();
    u64::from_be_bytes(start) >> (u64::BITS - count)
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let bits = u128::from(self.identifier) << CONTENT_BITS | u128::from(self.content);
        let digit = |index: u32| DIGITS[(bits >> (index * DIGIT_BITS)) as usize % DIGITS.len()];
        let digits = (0..DIGIT_COUNT).rev().map(digit);
        let all = [self.scope.letter()].into_iter().chain(digits);
        f.pad(&all.map(char::from).collect::<String>())
    }
}

/// The error of parsing a [`Key`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct InvalidKey;

impl fmt::Display for InvalidKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("is not the key of a work list")
    }
}

impl core::error::Error for InvalidKey {}

/// Capitals count as small letters, since a spreadsheet may capitalize a cell.
impl FromStr for Key {
    type Err = InvalidKey;

    fn from_str(text: &str) -> Result<Self, InvalidKey> {
        let mut bytes = text.bytes().map(|byte| byte.to_ascii_lowercase());
        let letter = bytes.next();
        let mut scopes = Scope::ALL.into_iter();
        let scope = scopes.find(|scope| Some(scope.letter()) == letter);
        let scope = scope.filter(|_| bytes.len() == DIGIT_COUNT as usize);
        let scope = scope.ok_or(InvalidKey)?;
        let mut bits = 0_u128;
        for byte in bytes {
            let value = DIGITS.iter().position(|&digit| digit == byte);
            bits = bits << DIGIT_BITS | value.ok_or(InvalidKey)? as u128;
        }
        Ok(Self {
            content: bits as u64 & ((1 << CONTENT_BITS) - 1),
            identifier: (bits >> CONTENT_BITS) as u32,
            scope,
        })
    }
}
