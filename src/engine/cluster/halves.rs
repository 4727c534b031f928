//! Marks over two letters: one half on each, or one joined mark between them.

use alloc::vec::Vec;

use super::{Base, Cluster, Item};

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

/// What the letter before has decided about one right half of this letter.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
enum Right {
    #[default]
    Stays,
    /// It became part of a joined mark.
    Goes,
    /// It is there, as the outermost mark.
    Comes,
}

/// The decisions for the ligature and for the tilde.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Pending([Right; 2]);

/// Whether any of these marks depends on the next letter.
#[inline]
pub(crate) fn looks_ahead(items: &[Item]) -> bool {
    items.iter().any(|item| {
        DOUBLES
            .iter()
            .any(|double| item.ch == double.left || item.ch == double.joined)
    })
}

fn position(items: &[Item], ch: char) -> Option<usize> {
    items.iter().position(|item| item.ch == ch)
}

impl Double {
    pub fn ends_on(&self, next: &Cluster) -> bool {
        next.base == Base::Letter && position(&next.items, self.right).is_some()
    }
}

impl Pending {
    #[inline]
    pub fn is_empty(self) -> bool {
        self == Self::default()
    }

    /// Carries out what the letter before decided.
    pub fn settle(&mut self, items: &mut Vec<Item>) {
        for (right, double) in core::mem::take(self).0.into_iter().zip(&DOUBLES) {
            if let Some(index) = position(items, double.right).filter(|_| right != Right::Stays) {
                items.remove(index);
            }
            if right == Right::Comes {
                items.push(Item::new(double.right));
            }
        }
    }

    /// Joins each left half whose right half is on the next letter. Two right halves there stay
    /// as they are, since writing takes a joined mark and a right half after it for one.
    pub fn join(&mut self, items: &mut [Item], next: &Cluster) {
        for (right, double) in self.0.iter_mut().zip(&DOUBLES) {
            let is_paired = |_: &usize| {
                double.ends_on(next)
                    && next
                        .items
                        .iter()
                        .filter(|item| item.ch == double.right)
                        .count()
                        == 1
            };
            if let Some(index) = position(items, double.left).filter(is_paired) {
                (items[index], *right) = (Item::new(double.joined), Right::Goes);
            }
        }
    }

    /// Splits each joined mark into halves, if there is a next letter.
    pub fn split(&mut self, items: &mut [Item], next: &Cluster) {
        for (right, double) in self.0.iter_mut().zip(&DOUBLES) {
            if let Some(index) =
                position(items, double.joined).filter(|_| next.base == Base::Letter)
            {
                (items[index], *right) = (Item::new(double.left), Right::Comes);
            }
        }
    }
}

/// The left half of a joined mark.
pub(crate) fn left_of(joined: char) -> Option<char> {
    DOUBLES
        .iter()
        .find(|double| double.joined == joined)
        .map(|double| double.left)
}
