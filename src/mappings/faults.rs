//! What is wrong in a file, and where.

use core::fmt;

use super::generator::fault;
use crate::Escaped;

/// An error or a warning. It displays as `file:line:column: cause`, with `warning: ` before the
/// cause of a warning, and is safe on a terminal.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fault {
    file: String,
    line: usize,
    column: usize,
    cause: String,
    is_warning: bool,
}

impl Fault {
    pub(super) fn all(faults: Vec<fault::Fault>) -> Vec<Self> {
        let convert = |fault: fault::Fault| Self {
            file: fault.place.file.to_string(),
            line: fault.place.line,
            column: fault.place.column,
            cause: fault.cause,
            is_warning: fault.is_warning,
        };
        faults.into_iter().map(convert).collect()
    }

    /// The path of the file.
    pub fn file(&self) -> &str {
        &self.file
    }

    /// The line, from 1.
    pub fn line(&self) -> usize {
        self.line
    }

    /// The number of the cell in its row, from 1.
    pub fn column(&self) -> usize {
        self.column
    }

    /// What is wrong, in words.
    pub fn cause(&self) -> &str {
        &self.cause
    }

    /// Whether the folder or the table can be used in spite of it.
    pub fn is_warning(&self) -> bool {
        self.is_warning
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let level = if self.is_warning { "warning: " } else { "" };
        let file = Escaped(&self.file);
        let cause = Escaped(&self.cause);
        write!(f, "{file}:{}:{}: {level}{cause}", self.line, self.column)
    }
}

/// A folder of mappings, or a vendor's table, has errors. It displays as one line for each fault.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LoadError(pub(super) Vec<Fault>);

impl LoadError {
    /// The errors and any warnings, by file, line and column.
    pub fn faults(&self) -> &[Fault] {
        &self.0
    }
}

impl fmt::Display for LoadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lines: Vec<String> = self.0.iter().map(Fault::to_string).collect();
        f.write_str(&lines.join("\n"))
    }
}

impl core::error::Error for LoadError {}
