//! What a cluster consists of, and how large it may get.

use alloc::vec::Vec;

use crate::{
    Action, Problem,
    tables::{canonical_combining_class, layout::JOINER},
};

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

/// The most marks on one letter.
pub(crate) const MAX_MARKS: usize = 255;

/// How many bytes a reader looks ahead for a further mark, the next letter, or the end of a
/// non-sort span. It bounds what a stream must keep between two pieces of input.
pub(crate) const REACH: usize = 4096;

/// The most bytes in a cluster that has marks, counting the escapes between them.
const MAX_BYTES: usize = 3 * REACH;

/// The no-break space, which carries a mark that has no base.
pub(crate) const NO_BASE: char = '\u{A0}';

/// What the marks of a cluster sit on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Base {
    /// Marks alone, as at the start of Unicode text; or no text at all, as for an escape.
    #[default]
    Absent,
    /// Any graphic character, a digit or a space as well.
    Letter,
    /// A control character, which takes no marks.
    Control,
    /// Leading marks had no letter after them, and sit on [`NO_BASE`].
    Supplied,
}

/// A base with its marks. ANSEL's `E2 65`, an acute and then `e`, has the items `e` and U+0301.
#[derive(Clone, Debug, Default)]
pub(crate) struct Cluster {
    /// The base unless it is absent, the marks stored before it, then those stored after it.
    pub items: Vec<Item>,
    pub base: Base,
    /// How many marks were stored before the base.
    pub leading: usize,
    /// How many bytes of input it took.
    pub len: usize,
    /// What was wrong in those bytes, with offsets from the cluster's start.
    pub problems: Vec<Problem>,
}

impl Cluster {
    /// Empties the cluster for the next read. Its first item becomes a placeholder for the base,
    /// so that marks can be appended before the base is known.
    #[inline]
    pub(super) fn reset(&mut self) {
        self.items.clear();
        self.problems.clear();
        self.items.push(Item::base(NO_BASE));
        self.base = Base::Absent;
        self.leading = 0;
        self.len = 0;
    }

    /// Puts the base in the place of the placeholder.
    #[inline]
    pub(super) fn set_base(&mut self, item: Item, base: Base) {
        self.items[0] = item;
        self.base = base;
    }

    /// Whether it has too many marks, or so many bytes between them that a stream would have to
    /// keep input without bound.
    #[inline]
    pub fn is_overlong(&self) -> bool {
        self.has_too_many_marks() || (self.items.len() > 1 && self.len > MAX_BYTES)
    }

    /// A trema is spelled U+034F U+0308 and counts as one mark, so each mark may bring a joiner.
    #[inline]
    fn has_too_many_marks(&self) -> bool {
        if self.items.len() <= 1 + MAX_MARKS {
            return false;
        }
        let after_base = &self.items[1..];
        let marks = after_base.iter().filter(|item| item.ch != JOINER);
        after_base.len() > 2 * MAX_MARKS || marks.count() > MAX_MARKS
    }

    /// Hands the problems to `report`, or returns the first one that stops the conversion.
    ///
    /// The cluster starts at `offset` in the input, and at `text_offset` in the Unicode text.
    /// With `strict`, every loss stops.
    #[inline]
    pub fn report(
        &mut self,
        offset: u64,
        text_offset: u64,
        strict: bool,
        report: &mut dyn FnMut(Problem),
    ) -> Result<(), Problem> {
        for mut problem in self.problems.drain(..) {
            problem.offset += offset;
            problem.text_offset = text_offset;
            if problem.action == Action::Stopped || (strict && problem.is_loss()) {
                return Err(problem.stopped());
            }
            report(problem);
        }
        Ok(())
    }
}
