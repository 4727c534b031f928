//! The mappings that are in force, and how a charset is found among them by its label.
//!
//! They are those that were compiled in, unless others were installed.

#[cfg(feature = "files")]
use super::whatwg;
use super::{
    definition::{Charset, UNICODE},
    generated,
};
use crate::tables::{
    COMMON_SUBSTITUTES, POSITIONS, PROTYPES, Position, Protypes, layout::label_key,
};

/// All that a folder of mappings compiles to, once it is laid over the project's own.
pub(crate) struct Installed {
    pub charsets: &'static [&'static Charset],
    /// The charsets by the keys of their labels and aliases.
    pub labels: &'static [(&'static str, &'static Charset)],
    pub common_substitutes: &'static [(char, &'static str)],
    pub protypes: &'static Protypes,
    pub positions: &'static [Position],
}

#[cfg(feature = "mappings")]
mod slot {
    use std::sync::{
        PoisonError, RwLock,
        atomic::{AtomicBool, Ordering},
    };

    use super::Installed;

    static INSTALLED: RwLock<Option<&'static Installed>> = RwLock::new(None);

    /// Spares most programs the lock.
    static IS_ANY_INSTALLED: AtomicBool = AtomicBool::new(false);

    pub(crate) fn install(mappings: &'static Installed) {
        *INSTALLED.write().unwrap_or_else(PoisonError::into_inner) = Some(mappings);
        IS_ANY_INSTALLED.store(true, Ordering::Release);
    }

    #[inline]
    pub(super) fn installed() -> Option<&'static Installed> {
        if !IS_ANY_INSTALLED.load(Ordering::Acquire) {
            return None;
        }
        *INSTALLED.read().unwrap_or_else(PoisonError::into_inner)
    }
}

#[cfg(feature = "mappings")]
pub(crate) use slot::install;

#[inline]
fn installed() -> Option<&'static Installed> {
    #[cfg(feature = "mappings")]
    return slot::installed();
    #[cfg(not(feature = "mappings"))]
    None
}

/// The charsets that have mapping files.
fn charsets() -> &'static [&'static Charset] {
    installed().map_or(generated::ALL, |installed| installed.charsets)
}

/// The charset with a mapping file whose label or alias has this key.
fn for_key(key: &str) -> Option<&'static Charset> {
    let Some(installed) = installed() else {
        return generated::LABELS.get(key).copied();
    };
    let (_, charset) = installed.labels.iter().find(|(known, _)| *known == key)?;
    Some(charset)
}

/// The text that any charset may write for a character that it lacks.
pub(crate) fn common_substitute(ch: char) -> Option<&'static str> {
    let rows = installed().map_or(COMMON_SUBSTITUTES, |installed| installed.common_substitutes);
    let index = rows.binary_search_by_key(&ch, |&(ch, _)| ch).ok()?;
    Some(rows[index].1)
}

pub(crate) fn protypes() -> &'static Protypes {
    installed().map_or(&PROTYPES, |installed| installed.protypes)
}

pub(crate) fn positions() -> &'static [Position] {
    installed().map_or(POSITIONS, |installed| installed.positions)
}

impl Charset {
    /// The installed charset of its name, or else itself.
    #[inline]
    pub(crate) fn in_force(&'static self) -> &'static Self {
        let Some(installed) = installed() else {
            return self;
        };
        let mut charsets = installed.charsets.iter();
        charsets
            .find(|other| other.name == self.name)
            .unwrap_or(&self)
    }

    /// The charset that it extends, directly or through others, or else itself. A record declares
    /// the one as it would the other.
    #[cfg(feature = "files")]
    #[inline]
    pub(crate) fn declared_as(&'static self) -> &'static Self {
        let Some(root) = self.lineage.last() else {
            return self;
        };
        charsets()
            .iter()
            .find(|other| other.name == *root)
            .unwrap_or(&self)
    }
}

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
        let found = for_key(key);
        let found = found.or_else(|| find(UNICODE, label));
        #[cfg(feature = "files")]
        let found = found.or_else(|| whatwg::part_for_key(key));
        #[cfg(feature = "files")]
        let found = found.or_else(|| find(Self::all(), whatwg::name_for(label)));
        found
    }

    /// Every charset: those with mapping files, then Unicode, then WHATWG's.
    pub fn all() -> impl Iterator<Item = &'static Self> + Clone {
        let all = charsets().iter().chain(&UNICODE).copied();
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
