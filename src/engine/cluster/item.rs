//! One character of a cluster, with what normalization needs to know about it.

use crate::tables::canonical_combining_class;

/// No character below this one has a combining class.
const FIRST_MARK: char = '\u{300}';

/// One character of a cluster.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Item {
    pub ch: char,
    /// Unicode's canonical combining class: 0 for a base, 230 for a mark above, and so on.
    pub class: u8,
    /// Whether this is a diaeresis that is known not to be an umlaut.
    pub trema: bool,
    /// Whether this is a left half whose code serves the ligature and the double tilde alike.
    /// The right half on the next letter then decides which it is.
    pub shared_half: bool,
}

impl Item {
    /// Any character. Its combining class is looked up.
    #[inline]
    pub fn new(ch: char) -> Self {
        let class = if ch < FIRST_MARK {
            0
        } else {
            canonical_combining_class(ch)
        };
        Self {
            class,
            ..Self::base(ch)
        }
    }

    /// A character that is known to have combining class 0.
    #[inline]
    pub fn base(ch: char) -> Self {
        Self {
            ch,
            class: 0,
            trema: false,
            shared_half: false,
        }
    }
}
