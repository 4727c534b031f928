//! Warns of what builds, but is probably not what was meant.
//!
//! With those that `read` finds in single rows, the warnings are for:
//!
//! - a row for text on the code of a delimiter or of ESC, which is then ignored;
//! - a protype that would write a line end or a delimiter, which is ignored too;
//! - a code with one hex digit, a combining mark entered as `char` without the note `stored after its
//!   letter`, and a profile row that changes nothing;
//! - a heading that nearly matches a column, and a CSV file whose name has no meaning;
//! - a label or alias that hides another charset's;
//! - a set or an escape scheme that nothing uses, and two files that differ only in letter case;
//! - a PICA position whose code now means another character;
//! - a substitute that its target cannot write.

use std::collections::BTreeSet;

use unicode_normalization::UnicodeNormalization;

use super::super::{
    fault::Faults,
    layout::label_key,
    model::{Code, Mappings, Substitute},
};
use super::charsets::ResolvedCharset;

/// Says whether a label is one of the WHATWG standard's, such as `latin1`.
pub type IsWhatwgLabel = fn(&str) -> bool;

pub fn slips(
    mappings: &Mappings,
    resolved: &[ResolvedCharset<'_>],
    is_whatwg: IsWhatwgLabel,
    faults: &Faults,
) {
    check_hidden_labels(mappings, is_whatwg, faults);
    check_unused(mappings, faults);
    check_positions(mappings, faults);
    for charset in resolved {
        check_substitutes(mappings, charset, faults);
    }
}

fn check_hidden_labels(mappings: &Mappings, is_whatwg: IsWhatwgLabel, faults: &Faults) {
    // WHATWG's `ascii` means Windows-1252, and is hidden on purpose.
    for charset in mappings
        .charsets
        .iter()
        .filter(|charset| charset.label != "ascii")
    {
        for label in charset.labels() {
            let key: String = label_key(label).map(char::from).collect();
            if is_whatwg(label) || is_whatwg(&key) {
                let place = if label == charset.label {
                    &charset.place
                } else {
                    &charset.aliases.place
                };
                faults.warn(
                    place,
                    format!("`{label}` hides the WHATWG encoding of that label"),
                );
            }
        }
    }
}

fn check_unused(mappings: &Mappings, faults: &Faults) {
    let charsets = mappings.charsets.iter();
    let schemes: BTreeSet<&String> = charsets
        .clone()
        .flat_map(|charset| &charset.escapes.names)
        .collect();
    let mut sets: BTreeSet<&String> = charsets.flat_map(|charset| &charset.sets.names).collect();
    let mut unused_schemes = BTreeSet::new();
    for escape in &mappings.escapes {
        sets.extend(&escape.sets.names);
        if !schemes.contains(&escape.scheme) && unused_schemes.insert(&escape.scheme) {
            let cause = format!("no charset has the escapes `{}`", escape.scheme);
            faults.warn_unless_built_in(&escape.scheme_place, cause);
        }
    }
    for (name, set) in mappings
        .sets
        .iter()
        .filter(|(name, _)| !sets.contains(name))
    {
        let cause = format!(
            "no charset has the set `{name}`; name it in the column `sets` of charsets.csv"
        );
        faults.warn_unless_built_in(&set.place, cause);
    }
}

/// A position has the index values of a character, but finds that character by its code.
fn check_positions(mappings: &Mappings, faults: &Faults) {
    let Some(pica) = mappings.sets.get("pica") else {
        return;
    };
    for position in &mappings.positions {
        let is_its_row = |row: &&Code| row.code == position.code && row.is_read();
        if let (Some(meant), Some(row)) = (position.ch, pica.rows.iter().find(is_its_row))
            && row.ch() != meant
        {
            let cause = format!(
                "position {} has the index values of U+{:04X}, but its code now means U+{:04X}; see {}",
                position.number,
                u32::from(meant),
                u32::from(row.ch()),
                position.place
            );
            faults.warn(&row.text_place, cause);
        }
    }
}

fn check_substitutes(mappings: &Mappings, resolved: &ResolvedCharset<'_>, faults: &Faults) {
    let charset = resolved.charset;
    let is_own = |row: &&Substitute| row.target.names.contains(&charset.label);
    let own: Vec<&Substitute> = mappings.substitutes.iter().filter(is_own).collect();
    if own.is_empty() || charset.protypes.is_some() || charset.has_at_escapes() {
        return;
    }
    let designated = resolved.sets.iter().flat_map(|set| set.codes.iter());
    let codes = resolved.codes.iter().chain(designated);
    let written: BTreeSet<char> = codes
        .filter(|code| code.is_written())
        .map(Code::ch)
        .collect();
    let can_write =
        |ch: char| written.contains(&ch) || ch.nfd().all(|part| written.contains(&part));
    for row in &own {
        if let Some(ch) = row.text.chars().find(|&ch| !can_write(ch)) {
            let cause = format!(
                "`{}` cannot write U+{:04X} of this substitute",
                charset.label,
                u32::from(ch)
            );
            faults.warn(&row.text_place, cause);
        }
    }
}
