//! The fast path's steps through UTF-8, or through a code page that another crate reads.
//!
//! A step is one character that needs nothing done to it. Under NFC that is true of `ü`, but not
//! of U+0308, which may have to be composed with the letter before it.

use crate::{
    Normalize,
    charset::{CodePage, UpperHalf},
    engine::cluster::utf::{short_utf8, utf8},
    scan::{Packed, Step, Stepper},
    tables::{Stability, Unit, layout::as_non_sort_marker},
};

#[derive(Clone, Copy)]
pub(super) struct CharStepper {
    /// `None` for UTF-8.
    pub page: Option<&'static dyn CodePage>,
    /// Set for a code page that has one byte for each character.
    pub upper_half: Option<&'static UpperHalf>,
    pub normalize: Normalize,
    /// Whether the non-sort markers U+0098 and U+009C pass like any other character.
    pub keeps_non_sort: bool,
    /// The character of which a pair stands for those markers.
    pub non_sort_sign: Option<char>,
}

impl Stepper for CharStepper {
    type State = ();

    const SPANS_STOPS: bool = true;

    const MAY_TRANSLATE: bool = false;

    #[inline(always)]
    fn is_in_default_state(&self, (): ()) -> bool {
        true
    }

    #[inline(always)]
    fn look_up(&self, word: u32) -> Unit {
        if let Some(upper_half) = self.upper_half {
            return self.look_up_byte(upper_half, word as u8);
        }
        match short_utf8(word) {
            Some((code, len)) if self.page.is_none() && self.passes_unchanged(code) => {
                Unit::unchanged(word, len)
            }
            _ => Unit::NONE,
        }
    }

    #[inline(always)]
    fn step(&self, (): &mut (), input: &[u8]) -> Option<Step> {
        let (ch, used) = self.read_char(input)?;
        // ASCII comes here only where it is not plain, as ESC is not. The general path takes it.
        if ch.is_ascii() || !self.passes_unchanged(ch.into()) {
            return None;
        }
        Some(Step::new(used, Packed::utf8(ch)))
    }
}

impl CharStepper {
    #[inline(always)]
    fn look_up_byte(&self, upper_half: &UpperHalf, byte: u8) -> Unit {
        match upper_half.get(usize::from(byte ^ 0x80)) {
            Some(&Some(ch)) if self.passes_unchanged(ch.into()) => {
                let utf8 = Packed::utf8(ch);
                Unit::for_byte(utf8.bits as u32, utf8.len as u32)
            }
            _ => Unit::NONE,
        }
    }

    /// The character that `input` starts with, and its length. `None` if the code is invalid, is
    /// cut short, or stands for two characters.
    #[inline(always)]
    fn read_char(&self, input: &[u8]) -> Option<(char, usize)> {
        let Some(page) = self.page else {
            let (ch, len) = utf8(input, false)?;
            return Some((ch?, len));
        };
        match page.read(input, false)? {
            ([Some(ch), None], len) => Some((ch, len)),
            _ => None,
        }
    }

    #[inline(always)]
    fn passes_unchanged(&self, code: u32) -> bool {
        Stability::of(code).stays_in(self.normalize)
            && char::from_u32(code).is_some_and(|ch| !self.needs_general_path(ch))
    }

    /// U+FFFD gets a note, and non-sort markers and signs may be converted or dropped.
    #[inline(always)]
    fn needs_general_path(&self, ch: char) -> bool {
        ch == char::REPLACEMENT_CHARACTER
            || Some(ch) == self.non_sort_sign
            || (!self.keeps_non_sort && as_non_sort_marker(ch).is_some())
    }
}
