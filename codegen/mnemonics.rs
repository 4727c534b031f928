//! Compiles `mappings/names/mnemonics.csv`: the names that mnemonic text has for MARC-8's codes.
//!
//! A row has a `name` that is written in braces, and the `codes` that it stands for. Where those are
//! only a stand-in, as `ss` is for `szlig`, the optional `unicode` has the character that it means.

use std::path::Path;

use proc_macro2::Literal;
use quote::quote;

use super::{
    fault::{Fault, Faults, Place},
    model::Direction,
    read::{
        sheet::Row,
        single::rows,
        values::{code, code_point, optional, word},
    },
    validate::Unique,
};

struct Mnemonic {
    name: String,
    codes: Vec<u8>,
    character: Option<char>,
    is_written: bool,
    place: Place,
}

/// The Rust that `src/tables/mnemonics.rs` includes, or every fault in the file.
pub fn generate(path: &Path) -> Result<String, Vec<Fault>> {
    let faults = Faults::default();
    let mut all = rows(path, &["name", "codes", "direction"], &faults, mnemonic);
    let mut names = Unique::new(&faults);
    let mut written_codes = Unique::new(&faults);
    let mut written = [""; 256];
    all.sort_by(|one, other| one.name.cmp(&other.name));
    for row in &all {
        names.insert(&row.name, &row.place, || "this name is given twice".into());
        if let (true, &[code]) = (row.is_written, &row.codes[..]) {
            written_codes.insert(code, &row.place, || {
                "two names are written for this code".into()
            });
            written[usize::from(code)] = &row.name;
        }
    }
    let entries = all.iter().map(|row| {
        let name = Literal::byte_string(row.name.as_bytes());
        let codes = Literal::byte_string(&row.codes);
        quote!((#name, #codes))
    });
    let characters = all.iter().filter_map(|row| {
        let name = Literal::byte_string(row.name.as_bytes());
        row.character.map(|character| quote!((#name, #character)))
    });
    let source = quote! {
        static CHARACTERS: &[(&[u8], char)] = &[#(#characters),*];
        static BY_NAME: &[(&[u8], &[u8])] = &[#(#entries),*];
        static WRITTEN: [&str; 256] = [#(#written),*];
    };
    faults.into_result()?;
    Ok(source.to_string())
}

fn mnemonic(row: &Row<'_>) -> Option<Mnemonic> {
    let codes = row.parse("codes", |cell| cell.split_whitespace().map(byte).collect());
    let direction: Option<Direction> = row.parse("direction", word);
    let character = row.parse("unicode", optional(code_point));
    Some(Mnemonic {
        name: row.text("name").into(),
        codes: codes?,
        character: character?,
        is_written: direction? == Direction::Both,
        place: row.place("name"),
    })
}

fn byte(cell: &str) -> Result<u8, String> {
    u8::try_from(code(cell)?).map_err(|_| format!("`{cell}` is more than one byte"))
}
