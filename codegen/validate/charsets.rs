//! Checks the sets and the labels, and resolves each charset's names of sets into rows.

use super::super::{
    fault::Faults,
    layout::label_key,
    model::{Charset, Code, Mappings},
};
use super::{
    escapes::{Designated, GraphicSet, graphic_sets},
    overlay::overlay,
    unique::Unique,
};

/// Labels of the charsets that have no mapping file, as [`label_key`] gives them.
const BUILT_IN: [&[u8]; 4] = [b"utf8", b"utf16", b"utf16le", b"utf16be"];

/// A charset with the rows that are in force.
pub struct ResolvedCharset<'a> {
    pub charset: &'a Charset,
    /// What the bytes mean before any escape, sorted by code.
    pub codes: Vec<Code>,
    /// What escapes can designate: the default G0, the default G1, then the others.
    pub sets: Vec<GraphicSet<'a>>,
}

/// Resolves every charset. The result is fit to be compiled only if no fault was recorded.
pub fn charsets<'a>(mappings: &'a Mappings, faults: &Faults) -> Vec<ResolvedCharset<'a>> {
    for set in mappings.sets.values() {
        check_codes_are_read_once(&set.rows, faults);
    }
    check_labels(&mappings.charsets, faults);
    let mut designated = Designated::new();
    mappings
        .charsets
        .iter()
        .map(|charset| resolve(mappings, charset, &mut designated, faults))
        .collect()
}

fn check_codes_are_read_once(set: &[Code], faults: &Faults) {
    let mut codes = Unique::new(faults);
    for row in set.iter().filter(|row| row.is_read()) {
        codes.insert(row.code, &row.code_place, || {
            format!("code 0x{:02X} is given twice", row.code)
        });
    }
}

fn check_labels(charsets: &[Charset], faults: &Faults) {
    let mut keys = Unique::new(faults);
    let mut check = |label: &str, place| {
        let key: Vec<u8> = label_key(label).collect();
        if BUILT_IN.contains(&key.as_slice()) {
            let cause = format!("label `{label}` clashes with a built-in one");
            faults.add(place, cause);
        }
        keys.insert(key, place, || {
            format!("label `{label}` clashes with an earlier one")
        });
    };
    for charset in charsets {
        if !charset.is_label_hidden {
            check(&charset.label, &charset.place);
        }
        for alias in &charset.aliases.names {
            check(alias, &charset.aliases.place);
        }
    }
}

fn resolve<'a>(
    mappings: &'a Mappings,
    charset: &'a Charset,
    designated: &mut Designated<'a>,
    faults: &Faults,
) -> ResolvedCharset<'a> {
    let codes = overlay(mappings, &charset.sets, faults);
    for code in codes.iter().filter(|code| code.is_wide()) {
        let cause = "a three-byte code can only be reached by an escape";
        faults.add(&code.code_place, cause);
    }
    check_replacement(mappings, charset, &codes, faults);
    check_at_escapes(charset, faults);
    check_brace_codes(charset, faults);
    if charset.seven_bit && (!charset.shifts || charset.escapes.names.is_empty()) {
        faults.add(&charset.place, "a 7-bit charset needs escapes and shifts");
    }
    ResolvedCharset {
        charset,
        sets: graphic_sets(mappings, charset, &codes, designated, faults),
        codes,
    }
}

/// Brace codes are a second spelling of references, and have only four digits.
fn check_brace_codes(charset: &Charset, faults: &Faults) {
    if charset.brace_codes && !charset.references {
        faults.add(&charset.place, "`brace_codes` needs `references`");
    }
}

/// With `@` escapes, a charset needs one for `@` itself, and can have no second kind of escape.
fn check_at_escapes(charset: &Charset, faults: &Faults) {
    if !charset.has_at_escapes() && charset.spacing_accents.is_empty() {
        return;
    }
    if !charset.at_escapes.iter().any(|escape| escape.ch == '@') {
        let cause = "`at_escapes` needs an escape for `@` itself, such as 0x40=U+0040";
        faults.add(&charset.place, cause);
    }
    if !charset.escapes.names.is_empty() || charset.references || charset.protypes.is_some() {
        let cause = "`at_escapes` cannot be combined with escapes, references or protypes";
        faults.add(&charset.place, cause);
    }
}

/// A charset must have a code for the character that it writes in place of those that it lacks.
fn check_replacement(mappings: &Mappings, charset: &Charset, codes: &[Code], faults: &Faults) {
    // An unknown set has a fault of its own, and text with protypes can hold any character.
    let is_known = |name| mappings.sets.contains_key(name);
    if !charset.sets.names.iter().all(is_known) || charset.protypes.is_some() {
        return;
    }
    let writes_replacement = |code: &Code| code.ch() == charset.replacement && code.is_written();
    if !codes.iter().any(writes_replacement) {
        let cause = format!(
            "no set has `{}`, the replacement character; most charsets start with `ascii`",
            charset.replacement
        );
        faults.add(&charset.sets.place, cause);
    }
}
