//! Goes through JSON in any charset, and says where its parts stand.

use alloc::format;
use core::ops::Range;

use crate::records::{syntax::markup::MAX_DEPTH, view::Reason};

pub(super) enum JsonError {
    /// The bytes end too early.
    Incomplete,
    Malformed(Reason),
}

impl From<Reason> for JsonError {
    fn from(reason: Reason) -> Self {
        Self::Malformed(reason)
    }
}

/// Goes through JSON, and finds where its strings stand.
pub(super) struct Cursor<'a> {
    pub bytes: &'a [u8],
    pub position: usize,
}

impl Cursor<'_> {
    /// Moves to the next byte that is no white space, and returns it.
    #[inline]
    pub fn peek(&mut self) -> Result<u8, JsonError> {
        loop {
            match *self.bytes.get(self.position).ok_or(JsonError::Incomplete)? {
                b' ' | b'\t' | b'\n' | b'\r' => self.position += 1,
                byte => return Ok(byte),
            }
        }
    }

    #[inline]
    pub fn take_if(&mut self, byte: u8) -> Result<bool, JsonError> {
        let is_next = self.peek()? == byte;
        self.position += usize::from(is_next);
        Ok(is_next)
    }

    #[inline]
    pub fn take(&mut self, byte: u8) -> Result<(), JsonError> {
        if self.take_if(byte)? {
            Ok(())
        } else {
            Err(self.expected(&format!("`{}`", char::from(byte))))
        }
    }

    #[cold]
    fn expected(&self, what: &str) -> JsonError {
        let position = self.position;
        JsonError::Malformed(
            format!("the JSON lacks {what} at byte {position} of the record").into(),
        )
    }

    /// Where the next string stands, without its quotes.
    #[inline]
    pub fn string(&mut self) -> Result<Range<usize>, JsonError> {
        self.take(b'"')?;
        let start = self.position;
        loop {
            let rest = self.bytes.get(self.position..).unwrap_or_default();
            self.position +=
                memchr::memchr3(b'"', b'\\', b'\n', rest).ok_or(JsonError::Incomplete)?;
            match self.bytes[self.position] {
                b'\\' => self.position += 2,
                b'\n' => return Err(self.expected("the end of a string")),
                _ => break,
            }
        }
        self.position += 1;
        Ok(start..self.position - 1)
    }

    /// Reads an array. `item` reads each of its values.
    #[inline]
    pub fn array(
        &mut self,
        item: impl FnMut(&mut Self) -> Result<(), JsonError>,
    ) -> Result<(), JsonError> {
        self.list([b'[', b']'], item)
    }

    /// Reads an object. `member` gets each key, and reads its value.
    #[inline]
    pub fn object(
        &mut self,
        mut member: impl FnMut(&mut Self, Range<usize>) -> Result<(), JsonError>,
    ) -> Result<(), JsonError> {
        self.list([b'{', b'}'], |cursor| {
            let key = cursor.string()?;
            cursor.take(b':')?;
            member(cursor, key)
        })
    }

    #[inline]
    fn list(
        &mut self,
        [open, close]: [u8; 2],
        mut item: impl FnMut(&mut Self) -> Result<(), JsonError>,
    ) -> Result<(), JsonError> {
        self.take(open)?;
        if self.take_if(close)? {
            return Ok(());
        }
        loop {
            item(self)?;
            if !self.take_if(b',')? {
                return self.take(close);
            }
        }
    }

    /// Passes over any value, which stands `depth` levels deep.
    pub fn skip(&mut self, depth: usize) -> Result<(), JsonError> {
        if depth > MAX_DEPTH {
            return Err(JsonError::Malformed(
                format!("the JSON is nested deeper than the limit of {MAX_DEPTH} levels").into(),
            ));
        }
        match self.peek()? {
            b'"' => self.string().map(drop),
            b'[' => self.array(|cursor| cursor.skip(depth + 1)),
            b'{' => self.object(|cursor, _| cursor.skip(depth + 1)),
            _ => self.skip_word(),
        }
    }

    fn skip_word(&mut self) -> Result<(), JsonError> {
        let rest = &self.bytes[self.position..];
        let ends_word = |byte: &u8| !byte.is_ascii_alphanumeric() && !b"+-.".contains(byte);
        let word = &rest[..rest
            .iter()
            .position(ends_word)
            .ok_or(JsonError::Incomplete)?];
        let is_number = matches!(word, [b'-' | b'0'..=b'9', ..])
            && str::from_utf8(word).is_ok_and(|word| word.parse::<f64>().is_ok());
        if !is_number && !matches!(word, b"true" | b"false" | b"null") {
            return Err(self.expected("a value"));
        }
        self.position += word.len();
        Ok(())
    }
}

/// The number of an escape such as `\u00e9`.
pub(super) fn code_unit(bytes: &[u8]) -> Option<u16> {
    let digits = bytes.strip_prefix(b"\\u")?.get(..4)?;
    let digits = str::from_utf8(digits)
        .ok()
        .filter(|digits| !digits.starts_with('+'))?;
    u16::from_str_radix(digits, 16).ok()
}

/// The byte of an escape such as `\n`.
pub(super) fn short_escape(bytes: &[u8]) -> Option<u8> {
    let index = b"\"\\/bfnrt"
        .iter()
        .position(|name| Some(name) == bytes.get(1))?;
    Some(b"\"\\/\x08\x0C\n\r\t"[index])
}

/// Whether the inside of a string has no control character, and only escapes that JSON has.
pub(super) fn is_sound_string(mut rest: &[u8]) -> bool {
    while let Some(at) = rest.iter().position(|&byte| byte == b'\\' || byte < b' ') {
        let escape = &rest[at..];
        if escape[0] != b'\\' || code_unit(escape).is_none() && short_escape(escape).is_none() {
            return false;
        }
        rest = &escape[2..];
    }
    true
}
