//! A token: the meaning of one code of any charset.

use super::item::Item;
use crate::{
    ProblemKind,
    tables::{Cell, Stability},
};

/// What one code means.
#[derive(Clone, Copy)]
pub(crate) enum Token {
    Char(Char),
    /// An escape sequence or a shift, which selects a graphic set and has no text.
    Shift,
    /// Non-sort markers or text that the options take out.
    Removed,
    /// A protype that raises or lowers the next character, for which Unicode has no such form.
    Flattened,
    Invalid(ProblemKind),
}

/// The text of one code.
#[derive(Clone, Copy)]
pub(crate) struct Char {
    pub item: Item,
    pub role: Role,
    /// A second code point, for the few codes that have one.
    pub second: Option<char>,
    /// What to report about the code although it could be read, such as an inferred mapping.
    pub note: Option<ProblemKind>,
}

/// The part that a character plays in a cluster.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    /// A character that can carry marks.
    Base,
    Control,
    /// A mark that is stored before its letter.
    Leading,
    /// A character that belongs to the one before it, as a mark does in Unicode.
    Trailing,
}

impl Token {
    /// The token for an entry of a charset's table.
    #[inline]
    pub(super) fn from_cell(cell: Cell) -> Self {
        if cell.is_assigned() {
            Self::Char(Char::from_cell(cell))
        } else {
            Self::Invalid(ProblemKind::InvalidBytes)
        }
    }
}

impl Char {
    /// A character in the role that it has in Unicode, so never a leading mark.
    #[inline]
    pub fn new(ch: char) -> Self {
        if ch.is_control() {
            Self::in_role(Item::base(ch), Role::Control)
        } else if !ch.is_ascii() && Stability::of(ch).attaches() {
            Self::in_role(Item::new(ch), Role::Trailing)
        } else {
            Self::in_role(Item::base(ch), Role::Base)
        }
    }

    #[inline]
    pub(super) fn in_role(item: Item, role: Role) -> Self {
        Self {
            item,
            role,
            second: None,
            note: None,
        }
    }

    #[inline]
    fn from_cell(cell: Cell) -> Self {
        let character = if cell.is_mark() {
            let item = Item {
                trema: cell.is_trema(),
                shared_half: cell.is_shared_half(),
                ..Item::new(cell.ch())
            };
            Self::in_role(item, Role::Leading)
        } else {
            Self::new(cell.ch())
        };
        Self {
            note: cell.is_inferred().then_some(ProblemKind::Inferred),
            ..character
        }
    }
}
