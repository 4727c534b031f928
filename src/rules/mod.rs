//! The rules of PICA and the Zeitschriftendatenbank (ZDB): index keys, and what may be entered.
//!
//! ```
//! use bibcodec::rules::{self, Rules};
//!
//! assert_eq!(rules::fold("Größe Århus", Rules::Pica), "groesse aarhus");
//!
//! let (fixed, findings) = rules::check("Œuvre");
//! assert_eq!((fixed.as_str(), findings[0].column()), ("Oeuvre", 1));
//! ```

mod check;
mod fold;

pub use check::{Checker, Finding, FindingKind, check};
pub use fold::{Rules, fold};

use crate::{Direction, ZDB, tables::POSITIONS};

/// One of the 89 positions in PICA's character window.
///
/// ```
/// let position = bibcodec::rules::Position::of(0xA5).unwrap();
/// assert_eq!((position.number(), position.keyboard(), position.is_allowed()), (7, "Ae", false));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Position {
    pub(crate) number: u8,
    pub(crate) code: u8,
    pub(crate) keyboard: &'static str,
    pub(crate) index: &'static str,
    pub(crate) zdb_index: &'static str,
}

impl Position {
    /// The position of a byte of [`PICA`](crate::PICA).
    pub fn of(code: u8) -> Option<Self> {
        POSITIONS.get(&code).copied()
    }

    /// Its number in the ZDB's table, from 1 to 89.
    pub fn number(self) -> u8 {
        self.number
    }

    /// Whether the ZDB allows it.
    pub fn is_allowed(self) -> bool {
        ZDB.code(&[self.code]).is_some_and(|code| code.direction() == Direction::Both)
    }

    /// What the table says of the keyboard: `yes`, `no`, the letters to type instead, or nothing.
    pub fn keyboard(self) -> &'static str {
        self.keyboard
    }

    /// What it gives in an index key.
    pub fn index_value(self, rules: Rules) -> &'static str {
        match rules {
            Rules::Pica => self.index,
            Rules::Zdb => self.zdb_index,
        }
    }
}
