//! Lays sets over each other: in `ascii iso-5426 mab2`, each set adds to or changes those before.

use std::collections::BTreeMap;

use super::super::{
    fault::Faults,
    model::{Code, Kind, Mappings, Names, Set},
};
use super::unique::Unique;

/// For each code: the row by which it is read, then the alternatives that are only written as it.
type RowsByCode = BTreeMap<u32, Vec<Code>>;

/// The rows that are in force once all `sets` are laid over each other, sorted by code.
pub fn overlay(mappings: &Mappings, sets: &Names, faults: &Faults) -> Vec<Code> {
    let mut by_code = RowsByCode::new();
    for name in &sets.names {
        let Some(Set { rows, .. }) = mappings.sets.get(name) else {
            let cause = format!("unknown set `{name}`: there is no sets/{name}.csv");
            faults.add(&sets.place, cause);
            continue;
        };
        for row in rows.iter().filter(|row| row.is_read()) {
            replace_code(&mut by_code, row, faults);
        }
        for row in rows.iter().filter(|row| !row.is_read()) {
            add_alternative(&mut by_code, row, faults);
        }
    }
    let codes: Vec<Code> = by_code.into_values().flatten().collect();
    check_one_code_per_character(&codes, faults);
    codes
}

/// A row that is read replaces all rows of its code in earlier sets. If it has no code point, it
/// keeps the earlier row but for the direction and the note.
fn replace_code(by_code: &mut RowsByCode, row: &Code, faults: &Faults) {
    let in_force = if !row.text.is_empty() {
        row.clone()
    } else if let Some(earlier) = by_code.get(&row.code) {
        earlier[0].redirected_by(row)
    } else {
        let cause = "no code point, and no earlier set gives this code one";
        faults.add(&row.text_place, cause);
        return;
    };
    if let Some([earlier]) = by_code.get(&row.code).map(Vec::as_slice)
        && is_repeat(earlier, &in_force)
    {
        let cause = format!("this row changes nothing; see {}", earlier.code_place);
        faults.warn_unless_built_in(&row.code_place, cause);
    }
    by_code.insert(row.code, vec![in_force]);
}

fn is_repeat(earlier: &Code, row: &Code) -> bool {
    let meaning = |code: &Code| (code.text.clone(), code.kind, code.direction, code.basis);
    // A vendor's table is imported whole, so most repeat ASCII, and say where they have it.
    let is_cited_ascii =
        row.code < 0x80 && row.code == u32::from(row.ch()) && !row.words.place_in_source.is_empty();
    meaning(earlier) == meaning(row) && earlier.code_place != row.code_place && !is_cited_ascii
}

/// A row that is only written joins the row by which its code is read. Either both are marks, or
/// neither is.
fn add_alternative(by_code: &mut RowsByCode, row: &Code, faults: &Faults) {
    match by_code.get_mut(&row.code) {
        Some(rows) if !row.text.is_empty() && rows[0].is_mark() == row.is_mark() => {
            rows.push(row.clone());
        }
        _ => faults.add(
            &row.code_place,
            "an alternative needs a code point, and a row of its kind by which the code is read",
        ),
    }
}

fn check_one_code_per_character(codes: &[Code], faults: &Faults) {
    let mut characters = Unique::new(faults);
    for code in codes.iter().filter(|code| code.is_written()) {
        // The trema and the umlaut are both U+0308, and each may have a code.
        let key = (code.ch(), code.kind == Kind::Trema);
        characters.insert(key, &code.text_place, || {
            format!(
                "two codes claim U+{:04X} for writing; give one the direction `decode`",
                u32::from(code.ch())
            )
        });
    }
}
