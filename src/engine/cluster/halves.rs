//! Marks over two letters, such as the ligature in the transliteration `t͡s`.
//!
//! Unicode can spell them in two ways:
//!
//! - in halves, one on each letter: `t` U+FE20 `s` U+FE21;
//! - joined, with one mark between the letters: `t` U+0361 `s`.
//!
//! Changing the spelling changes two clusters. The first is changed at once, and [`Pending`]
//! remembers what is left to do to the second.

use alloc::vec::Vec;

use super::model::{Base, Cluster, Item};

/// The code points of one mark over two letters.
pub(crate) struct Double {
    pub left: char,
    pub right: char,
    pub joined: char,
}

pub(crate) const LIGATURE: Double = Double {
    left: '\u{FE20}',
    right: '\u{FE21}',
    joined: '\u{361}',
};
pub(crate) const TILDE: Double = Double {
    left: '\u{FE22}',
    right: '\u{FE23}',
    joined: '\u{360}',
};
const DOUBLES: [Double; 2] = [LIGATURE, TILDE];

impl Double {
    /// Whether `next` is a letter that carries the right half.
    pub fn ends_on(&self, next: &Cluster) -> bool {
        next.base == Base::Letter && position(&next.items, self.right).is_some()
    }

    fn ends_once_on(&self, next: &Cluster) -> bool {
        let right_halves = next.items.iter().filter(|item| item.ch == self.right);
        next.base == Base::Letter && right_halves.count() == 1
    }
}

/// What must happen to a right half on the second letter.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
enum RightHalf {
    #[default]
    Keep,
    /// It has become part of a joined mark on the first letter.
    Remove,
    /// A joined mark was split, so it must be there, as the outermost mark.
    Add,
}

/// What is left to do to the next letter, for each of [`DOUBLES`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Pending([RightHalf; 2]);

impl Pending {
    /// Whether the next letter stays as it is.
    #[inline]
    pub fn is_empty(self) -> bool {
        self == Self::default()
    }

    /// Joins each left half in `items` whose right half is on the `next` letter.
    ///
    /// If that letter has the right half twice, nothing is joined. One of the two would remain,
    /// and the encoder takes a joined mark with a right half after it for a single mark.
    pub fn join(&mut self, items: &mut [Item], next: &Cluster) {
        for (right_half, double) in self.0.iter_mut().zip(&DOUBLES) {
            if let Some(index) = position(items, double.left)
                && double.ends_once_on(next)
            {
                items[index] = Item::new(double.joined);
                *right_half = RightHalf::Remove;
            }
        }
    }

    /// Splits each joined mark in `items` into halves, if `next` is a letter.
    pub fn split(&mut self, items: &mut [Item], next: &Cluster) {
        if next.base != Base::Letter {
            return;
        }
        for (right_half, double) in self.0.iter_mut().zip(&DOUBLES) {
            if let Some(index) = position(items, double.joined) {
                items[index] = Item::new(double.left);
                *right_half = RightHalf::Add;
            }
        }
    }

    /// Finishes a join or a split on the `items` of the second letter. Nothing is pending then.
    pub fn settle(&mut self, items: &mut Vec<Item>) {
        let Self(right_halves) = core::mem::take(self);
        for (right_half, double) in right_halves.into_iter().zip(&DOUBLES) {
            // A half that is to be added may be there already, and must not come twice.
            if right_half != RightHalf::Keep
                && let Some(index) = position(items, double.right)
            {
                items.remove(index);
            }
            if right_half == RightHalf::Add {
                items.push(Item::new(double.right));
            }
        }
    }
}

/// Whether a mark over two letters begins among these items, so that the next letter matters.
#[inline]
pub(crate) fn looks_ahead(items: &[Item]) -> bool {
    items.iter().any(|item| begins_double(item.ch))
}

#[inline]
pub(crate) fn begins_double(ch: char) -> bool {
    DOUBLES
        .iter()
        .any(|double| ch == double.left || ch == double.joined)
}

/// The left half of a joined mark, or `None` for any other character.
pub(crate) fn left_of(joined: char) -> Option<char> {
    let double = DOUBLES.iter().find(|double| double.joined == joined)?;
    Some(double.left)
}

fn position(items: &[Item], ch: char) -> Option<usize> {
    items.iter().position(|item| item.ch == ch)
}
