//! What normalization can do to a character, in one look-up.

use super::{generated::STABILITY, layout::stability};
use crate::options::Normalize;

/// What normalization can do to a character.
#[derive(Clone, Copy)]
pub(crate) struct Stability(u32);

impl Stability {
    #[inline]
    pub fn of(ch: impl Into<u32>) -> Self {
        let code_point = ch.into();
        let entry = STABILITY.get(stability::key(code_point));
        Self((entry >> stability::shift(code_point)) & 0b11)
    }

    /// Whether it belongs to the character before it, as a mark or a Hangul vowel does.
    #[inline]
    pub fn attaches(self) -> bool {
        self.0 == stability::ATTACHES
    }

    /// Whether it is a base that this form leaves as it is.
    #[inline]
    pub fn stays_in(self, form: Normalize) -> bool {
        // The values rise from the most stable character to the least.
        let least_stable = match form {
            Normalize::Nfd => stability::STABLE,
            Normalize::Nfc => stability::COMPOSED,
            Normalize::None => stability::REPLACED,
        };
        self.0 <= least_stable
    }
}

#[cfg(test)]
mod tests {
    use unicode_normalization::{UnicodeNormalization, char::canonical_combining_class};

    use super::*;

    #[test]
    fn stability_agrees_with_the_normalization_crate_on_all_of_unicode() {
        for ch in '\0'..=char::MAX {
            let stability = Stability::of(ch);
            assert!(
                stability.attaches() || canonical_combining_class(ch) == 0,
                "{ch:?}"
            );
            assert!(
                !stability.stays_in(Normalize::Nfc) || [ch].into_iter().nfc().eq([ch]),
                "{ch:?}"
            );
            assert!(
                !stability.stays_in(Normalize::Nfd) || [ch].into_iter().nfd().eq([ch]),
                "{ch:?}"
            );
        }
    }
}
