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

pub use crate::tables::Position;
use crate::{Direction, ZDB, tables::POSITIONS};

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
        ZDB.code(&[self.code])
            .is_some_and(|code| code.direction() == Direction::Both)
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
