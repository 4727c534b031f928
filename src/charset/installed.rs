//! The mappings that are in force: those that were compiled in, unless others were installed.

use super::{definition::Charset, generated};
use crate::tables::{COMMON_SUBSTITUTES, POSITIONS, PROTYPES, Position, Protypes};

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
pub(super) fn installed() -> Option<&'static Installed> {
    #[cfg(feature = "mappings")]
    return slot::installed();
    #[cfg(not(feature = "mappings"))]
    None
}

/// The charsets that have mapping files.
pub(super) fn charsets() -> &'static [&'static Charset] {
    installed().map_or(generated::ALL, |installed| installed.charsets)
}

/// The charset with a mapping file whose label or alias has this key.
pub(super) fn for_key(key: &str) -> Option<&'static Charset> {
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
