//! Finds a charset by its label, and lists them all.

use super::{definition::Charset, installed, unicode};
#[cfg(feature = "files")]
use super::{subsets, whatwg};
use crate::tables::layout::label_key;

/// How many bytes of a label's key are looked up. They fit on the stack.
const MAX_KEY_LEN: usize = 64;

impl Charset {
    /// The charset with this name or alias. Letter case, spaces, `-` and `_` do not count.
    ///
    /// With the `files` feature, WHATWG labels such as `windows-1251` are found too. Some name a
    /// part of an encoding, as `iso-8859-1` does of `windows-1252`. Their charset equals the whole
    /// and has its name, but writing a code beyond that part gets a
    /// [`Superset`](crate::ProblemKind::Superset) note.
    ///
    /// ```
    /// use bibcodec::{Charset, MARC_8};
    ///
    /// assert_eq!(Charset::for_label("MARC8"), Some(&MARC_8));
    /// assert_eq!(Charset::for_label("marc-9"), None);
    /// ```
    pub fn for_label(label: &str) -> Option<&'static Self> {
        let mut buffer = [0; MAX_KEY_LEN];
        let key = key_in(&mut buffer, label)?;
        let found = installed::for_key(key);
        let found = found.or_else(|| find(unicode::ALL, label));
        #[cfg(feature = "files")]
        let found = found.or_else(|| subsets::for_key(key));
        #[cfg(feature = "files")]
        let found = found.or_else(|| find(Self::all(), whatwg::name_for(label)));
        found
    }

    /// Every charset: those with mapping files, then Unicode, then WHATWG's.
    pub fn all() -> impl Iterator<Item = &'static Self> + Clone {
        let all = installed::charsets().iter().chain(&unicode::ALL).copied();
        #[cfg(feature = "files")]
        let all = all.chain(whatwg::all());
        all
    }
}

/// Writes the label's key into `buffer`: `marc8` for `MARC-8`. What does not fit is cut off.
fn key_in<'a>(buffer: &'a mut [u8], label: &str) -> Option<&'a str> {
    let mut len = 0;
    for byte in label_key(label).take(buffer.len()) {
        buffer[len] = byte;
        len += 1;
    }
    str::from_utf8(&buffer[..len]).ok()
}

fn find(
    charsets: impl IntoIterator<Item = &'static Charset>,
    label: &str,
) -> Option<&'static Charset> {
    let mut charsets = charsets.into_iter();
    charsets.find(|charset| charset.has_label(label))
}
