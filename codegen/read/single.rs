//! Reads a file that stands by itself, and that no folder is laid over.

use std::{fs, path::Path};

use super::{
    super::fault::{Faults, Place},
    folder::File,
    headings::Columns,
    sheet::{self, Row},
};

pub fn rows<T>(
    path: &Path,
    required: &[&str],
    faults: &Faults,
    parse: fn(&Row<'_>) -> Option<T>,
) -> Vec<T> {
    let bytes = fs::read(path).unwrap_or_else(|error| {
        faults.add(&Place::of_file(path.display()), error.to_string());
        Vec::new()
    });
    let file = File {
        path: path.display().to_string(),
        bytes,
    };
    sheet::read(
        &file,
        Columns {
            required,
            optional: &[],
        },
        usize::MAX,
        faults,
        parse,
    )
}
