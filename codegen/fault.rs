//! Faults in the mapping files, and where they stand.

use std::{
    cell::{Cell, RefCell},
    collections::BTreeSet,
    fmt,
    rc::Rc,
};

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

impl Place {
    /// For what concerns a file as a whole.
    pub fn of_file(path: impl fmt::Display) -> Self {
        Self {
            file: path.to_string().into(),
            line: 1,
            column: 1,
        }
    }
}

/// An error or a warning. It displays as `file:line:column: cause`.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Fault {
    pub place: Place,
    pub cause: String,
    pub is_warning: bool,
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: ", self.place)?;
        if self.is_warning {
            write!(f, "warning: ")?;
        }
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
pub struct Faults {
    all: RefCell<BTreeSet<Fault>>,
    has_errors: Cell<bool>,
    has_fatal: Cell<bool>,
    /// The project's own files, if a user's are laid over them.
    built_in: RefCell<BTreeSet<String>>,
}

impl Faults {
    /// No more are kept, since nobody reads them.
    const MAX: usize = 1000;

    pub fn add(&self, place: &Place, cause: impl Into<String>) {
        let is_first_error = !self.has_errors.replace(true);
        if is_first_error || self.all.borrow().len() < Self::MAX {
            self.insert(place, cause.into(), false);
        }
    }

    /// Adds an error after which rows cannot be checked against each other.
    pub fn add_fatal(&self, place: &Place, cause: impl Into<String>) {
        self.has_fatal.set(true);
        self.add(place, cause);
    }

    pub fn warn(&self, place: &Place, cause: impl Into<String>) {
        if self.all.borrow().len() < Self::MAX {
            self.insert(place, cause.into(), true);
        }
    }

    /// For what is no slip in the project's own files once a user's have replaced some rows.
    pub fn warn_unless_built_in(&self, place: &Place, cause: String) {
        if !self.built_in.borrow().contains(&*place.file) {
            self.warn(place, cause);
        }
    }

    fn insert(&self, place: &Place, cause: String, is_warning: bool) {
        let place = place.clone();
        self.all.borrow_mut().insert(Fault {
            place,
            cause,
            is_warning,
        });
    }

    pub fn set_built_in<'a>(&self, paths: impl Iterator<Item = &'a str>) {
        self.built_in.replace(paths.map(str::to_owned).collect());
    }

    pub fn has_errors(&self) -> bool {
        self.has_errors.get()
    }

    pub fn has_fatal(&self) -> bool {
        self.has_fatal.get()
    }

    /// The warnings, or all faults if any is an error. They are sorted by file, line and column.
    pub fn into_result(self) -> Result<Vec<Fault>, Vec<Fault>> {
        let has_errors = self.has_errors();
        let faults = self.all.into_inner().into_iter().collect();
        if has_errors { Err(faults) } else { Ok(faults) }
    }
}
