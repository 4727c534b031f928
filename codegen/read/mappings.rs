//! Reads all files of a folder.

use super::super::{fault::Faults, limits::MAX_CODES, model::Mappings};
use super::{
    charsets,
    folder::{CHARSETS, ESCAPES, File, Folder, POSITIONS, PROTYPES, SUBSTITUTES},
    rules, sets,
};

/// A row that cannot be parsed is left out, with a fault. A missing file has no rows.
pub fn mappings(folder: &Folder, faults: &Faults) -> Mappings {
    let mut room = MAX_CODES;
    let read_set = |(name, file): (&str, &File)| {
        let set = sets::set(file, room, faults);
        room -= set.rows.len();
        (name.to_owned(), set)
    };
    Mappings {
        charsets: rows(folder, CHARSETS, charsets::charsets, faults),
        escapes: rows(folder, ESCAPES, charsets::escapes, faults),
        sets: folder.sets().map(read_set).collect(),
        substitutes: rows(folder, SUBSTITUTES, rules::substitutes, faults),
        protypes: rows(folder, PROTYPES, rules::protypes, faults),
        positions: rows(folder, POSITIONS, rules::positions, faults),
    }
}

fn rows<T>(
    folder: &Folder,
    name: &str,
    read: fn(&File, &Faults) -> Vec<T>,
    faults: &Faults,
) -> Vec<T> {
    let file = folder.files.get(name);
    file.map(|file| read(file, faults)).unwrap_or_default()
}
