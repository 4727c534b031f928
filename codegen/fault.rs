//! Faults in the mapping files, and where they stand.

use std::{cell::RefCell, collections::BTreeSet, fmt, rc::Rc};

/// A cell of a CSV file. Lines and columns count from 1; a column is a field, not a character.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Place {
    pub file: Rc<str>,
    pub line: usize,
    pub column: usize,
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.file, self.line, self.column)
    }
}

/// Displays as `file:line:column: cause`.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Fault {
    place: Place,
    cause: String,
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: ", self.place)?;
        // A cause quotes cells, which may hold controls that a terminal would obey.
        for ch in self.cause.chars() {
            if ch.is_control() {
                write!(f, "<U+{:04X}>", u32::from(ch))?;
            } else {
                write!(f, "{ch}")?;
            }
        }
        Ok(())
    }
}

/// Collects faults. One that several charsets run into is kept once.
#[derive(Default)]
pub struct Faults(RefCell<BTreeSet<Fault>>);

impl Faults {
    pub fn add(&self, place: &Place, cause: impl Into<String>) {
        self.0.borrow_mut().insert(Fault {
            place: place.clone(),
            cause: cause.into(),
        });
    }

    /// The faults, if there are any, sorted by file, line and column.
    pub fn into_result(self) -> Result<(), Vec<Fault>> {
        let faults = self.0.into_inner();
        if faults.is_empty() {
            Ok(())
        } else {
            Err(faults.into_iter().collect())
        }
    }
}
