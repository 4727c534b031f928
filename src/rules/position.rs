//! What PICA and the ZDB say of each position in PICA's table of special characters.

use crate::{Direction, ZDB, charset::installed, tables::Position};

choices! {
    /// Whose index values apply.
    Rules {
        /// Those of the central PICA system.
        Pica = "pica",
        /// Those of the ZDB, where `å` gives `a` and a trema gives `e`.
        Zdb = "zdb",
    }
}

impl Position {
    /// The position of a byte of [`PICA`](crate::PICA).
    pub fn of(code: u8) -> Option<Self> {
        let positions = installed::positions();
        let index = positions
            .binary_search_by_key(&code, |position| position.code)
            .ok()?;
        Some(positions[index])
    }

    /// Its number in the ZDB's table, from 1 to 89.
    pub fn number(self) -> u8 {
        self.number
    }

    /// Whether the ZDB allows it.
    pub fn is_allowed(self) -> bool {
        ZDB.in_force()
            .code(&[self.code])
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
