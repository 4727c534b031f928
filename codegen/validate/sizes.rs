//! Limits that keep the time and the memory for a user's folder small.

use super::super::{
    fault::Faults,
    model::{Mappings, Names},
};

const MAX_CHARSETS: usize = 100;
const MAX_RULES: usize = 5000;
const MAX_NAMES: usize = 32;

pub fn sizes(mappings: &Mappings, faults: &Faults) {
    let rules = format!("there may be {MAX_RULES} rows of this kind");
    let beyond_limit = [
        mappings.escapes.get(MAX_RULES).map(|row| &row.final_place),
        mappings.substitutes.get(MAX_RULES).map(|row| &row.place),
        mappings.protypes.get(MAX_RULES).map(|row| &row.place),
    ];
    for place in beyond_limit.into_iter().flatten() {
        faults.add_fatal(place, rules.as_str());
    }
    if let Some(charset) = mappings.charsets.get(MAX_CHARSETS) {
        faults.add_fatal(
            &charset.place,
            format!("there may be {MAX_CHARSETS} charsets"),
        );
    }
    let of_charsets = mappings
        .charsets
        .iter()
        .flat_map(|row| [&row.sets, &row.aliases]);
    let of_escapes = mappings.escapes.iter().map(|row| &row.sets);
    let is_too_long = |list: &&Names| list.names.len() > MAX_NAMES;
    for list in of_charsets.chain(of_escapes).filter(is_too_long) {
        faults.add_fatal(&list.place, format!("a cell may have {MAX_NAMES} names"));
    }
}
