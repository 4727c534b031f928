//! Lays overlays on their sets, and finds the faults that show only between rows.

use std::{collections::BTreeMap, collections::btree_map::Entry};

use super::{
    fault::{Faults, Place},
    layout::{SetBits, label_key},
    model::*,
};

/// Labels of the charsets that have no mapping file.
const BUILT_IN: [&str; 4] = ["utf8", "utf16", "utf16le", "utf16be"];

const MAX_SETS: usize = SetBits::BITS as usize;

/// A charset with the rows that are in force.
pub struct Resolved<'a> {
    pub charset: &'a Charset,
    /// What the bytes mean before any escape, by code.
    pub codes: Vec<Code>,
    /// What escapes can designate: the default G0, the default G1, then the others.
    pub sets: Vec<(&'a Escape, Vec<Code>)>,
}

/// Remembers where each key first stood.
struct Seen<'a, K>(BTreeMap<K, &'a Place>, &'a Faults);

impl<'a, K: Ord> Seen<'a, K> {
    fn new(faults: &'a Faults) -> Self {
        Self(BTreeMap::new(), faults)
    }

    fn once(&mut self, key: K, place: &'a Place, cause: impl FnOnce() -> String) {
        match self.0.entry(key) {
            Entry::Occupied(first) => self
                .1
                .add(place, format!("{}; see {}", cause(), first.get())),
            Entry::Vacant(entry) => drop(entry.insert(place)),
        }
    }
}

pub fn charsets<'a>(mappings: &'a Mappings, faults: &Faults) -> Vec<Resolved<'a>> {
    for codes in mappings.sets.values() {
        let mut seen = Seen::new(faults);
        for code in codes.iter().filter(|code| code.is_read()) {
            seen.once(code.code, &code.code_place, || {
                format!("code 0x{:02X} is given twice", code.code)
            });
        }
    }
    let mut labels = Seen::new(faults);
    for charset in &mappings.charsets {
        let aliases = charset
            .aliases
            .names
            .iter()
            .map(|alias| (alias, &charset.aliases.place));
        for (label, place) in [(&charset.label, &charset.place)]
            .into_iter()
            .chain(aliases)
        {
            let key: Vec<u8> = label_key(label).collect();
            if BUILT_IN.iter().any(|name| name.as_bytes() == key) {
                faults.add(
                    place,
                    format!("label `{label}` clashes with a built-in one"),
                );
            }
            labels.once(key, place, || {
                format!("label `{label}` clashes with an earlier one")
            });
        }
    }
    mappings
        .charsets
        .iter()
        .map(|charset| resolve(mappings, charset, faults))
        .collect()
}

fn resolve<'a>(mappings: &'a Mappings, charset: &'a Charset, faults: &Faults) -> Resolved<'a> {
    let codes = overlay(mappings, &charset.sets, faults);
    for code in codes.iter().filter(|code| code.code > 0xFF) {
        faults.add(
            &code.code_place,
            "a three-byte code can only be reached by an escape",
        );
    }
    let known = charset
        .sets
        .names
        .iter()
        .all(|name| mappings.sets.contains_key(name));
    let replaces = codes
        .iter()
        .any(|code| code.ch() == charset.replacement && code.is_written());
    if known && !replaces && charset.protypes.is_none() {
        let cause = format!(
            "no set has `{}`, the replacement character; most charsets start with `ascii`",
            charset.replacement
        );
        faults.add(&charset.sets.place, cause);
    }
    if charset.seven_bit && (!charset.shifts || charset.escapes.names.is_empty()) {
        faults.add(&charset.place, "a 7-bit charset needs escapes and shifts");
    }
    Resolved {
        charset,
        codes,
        sets: designations(mappings, charset, faults),
    }
}

fn designations<'a>(
    mappings: &'a Mappings,
    charset: &Charset,
    faults: &Faults,
) -> Vec<(&'a Escape, Vec<Code>)> {
    let Names { names, place } = &charset.escapes;
    if names.is_empty() {
        return Vec::new();
    }
    let mut escapes: Vec<&Escape> = mappings
        .escapes
        .iter()
        .filter(|escape| names.contains(&escape.scheme))
        .collect();
    // The defaults are the sets that the charset itself is made of.
    let is_default = |escape: &Escape| {
        escape
            .sets
            .names
            .first()
            .is_some_and(|name| charset.sets.names.contains(name))
    };
    escapes.sort_by_key(|escape| {
        (
            !is_default(escape),
            is_default(escape) && escape.into != Slot::G0,
        )
    });
    match escapes[..] {
        [] => faults.add(place, format!("unknown escapes `{}`", names.join(" "))),
        [g0, g1, ..]
            if g0.into == Slot::G0
                && g1.into == Slot::G1
                && is_default(g1)
                && escapes.len() <= MAX_SETS => {}
        _ => faults.add(
            place,
            format!("escapes must name the charset's own G0 and G1, and at most {MAX_SETS} sets"),
        ),
    }
    let mut finals = Seen::new(faults);
    for (index, escape) in escapes.iter().enumerate() {
        for bytes in [&escape.final_bytes, &escape.also_read]
            .into_iter()
            .filter(|bytes| !bytes.is_empty())
        {
            finals.once(bytes, &escape.final_place, || {
                "this final is given twice".into()
            });
        }
        if index > 1
            && (matches!(escape.into, Slot::G2 | Slot::G3) != charset.shifts
                || escape.into == Slot::G1)
        {
            faults.add(
                &escape.final_place,
                "further sets go into G2 or G3 in a charset with shifts, and into G0 or `short` without",
            );
        }
    }
    let graphic = |escape: &'a Escape| {
        let mut codes = overlay(mappings, &escape.sets, faults);
        codes.retain(|code| code.code > 0xFF || (0x21..=0x7E).contains(&(code.code & 0x7F)));
        if let (Some(first), Some(last)) = (codes.first(), codes.last())
            && ((first.code > 0xFF) != (last.code > 0xFF)
                || first.code < 0x80 && (0x80..=0xFF).contains(&last.code))
        {
            faults.add(
                &escape.sets.place,
                "the codes of a designated set must be of one width and in one half",
            );
        }
        if charset.shifts && codes.iter().any(|code| code.code > 0xFF) {
            faults.add(
                &escape.sets.place,
                "three-byte codes cannot be used with shifts",
            );
        }
        (escape, codes)
    };
    escapes.into_iter().map(graphic).collect()
}

/// A row that is read replaces all rows of its code in earlier sets; other rows are added.
fn overlay(mappings: &Mappings, sets: &Names, faults: &Faults) -> Vec<Code> {
    let mut by_code: BTreeMap<u32, Vec<Code>> = BTreeMap::new();
    for name in &sets.names {
        let Some(rows) = mappings.sets.get(name) else {
            faults.add(
                &sets.place,
                format!("unknown set `{name}`: there is no sets/{name}.csv"),
            );
            continue;
        };
        for row in rows.iter().filter(|row| row.is_read()) {
            let code = match by_code.get(&row.code).and_then(|rows| rows.first()) {
                _ if !row.text.is_empty() => row.clone(),
                Some(base) => Code {
                    direction: row.direction,
                    note: row.note.clone(),
                    ..base.clone()
                },
                None => {
                    faults.add(
                        &row.text_place,
                        "no code point, and no earlier set gives this code one",
                    );
                    continue;
                }
            };
            by_code.insert(row.code, vec![code]);
        }
        for row in rows.iter().filter(|row| !row.is_read()) {
            match by_code.get_mut(&row.code) {
                Some(rows) if !row.text.is_empty() && (rows[0].kind == Kind::Char) == (row.kind == Kind::Char) => {
                    rows.push(row.clone())
                }
                _ => faults.add(
                    &row.code_place,
                    "an alternative needs a code point, and a row of its kind by which the code is read",
                ),
            }
        }
    }
    let codes: Vec<Code> = by_code.into_values().flatten().collect();
    let mut claimed = Seen::new(faults);
    for code in codes.iter().filter(|code| code.is_written()) {
        let cause = || {
            format!(
                "two codes claim U+{:04X} for writing; give one the direction `decode`",
                code.ch() as u32
            )
        };
        claimed.once(
            (code.ch(), code.kind == Kind::Trema),
            &code.text_place,
            cause,
        );
    }
    codes
}

pub fn rules(mappings: &Mappings, faults: &Faults) {
    let mut seen = Seen::new(faults);
    for substitute in &mappings.substitutes {
        for Names { names, place } in [&substitute.target, &substitute.sources] {
            for name in names.iter().filter(|name| {
                !mappings
                    .charsets
                    .iter()
                    .any(|charset| charset.label == **name)
            }) {
                faults.add(place, format!("unknown charset `{name}`"));
            }
        }
        let targets = substitute
            .target
            .names
            .iter()
            .map(Some)
            .chain(substitute.target.names.is_empty().then_some(None));
        for target in targets {
            seen.once((target, substitute.ch), &substitute.place, || {
                "this character has a substitute already".into()
            });
        }
    }
    let (mut protypes, mut written) = (Seen::new(faults), Seen::new(faults));
    for protype in &mappings.protypes {
        protypes.once(&protype.protype, &protype.place, || {
            format!("protype `{}` is given twice", protype.protype)
        });
        if protype.direction != Direction::Decode {
            written.once(&protype.text, &protype.place, || {
                "two protypes claim one character for writing".into()
            });
        }
    }
    let (mut numbers, mut codes) = (Seen::new(faults), Seen::new(faults));
    for position in &mappings.positions {
        numbers.once(position.number, &position.place, || {
            format!("position {} is given twice", position.number)
        });
        codes.once(position.code, &position.place, || {
            format!("code 0x{:02X} is given twice", position.code)
        });
        if position.code > 0xFF
            || !mappings
                .sets
                .get("pica")
                .is_some_and(|set| set.iter().any(|code| code.code == position.code))
        {
            faults.add(
                &position.place,
                format!("sets/pica.csv has no code 0x{:02X}", position.code),
            );
        }
    }
    let mut seen = Seen::new(faults);
    for rarity in &mappings.rarities {
        seen.once(rarity.ch, &rarity.place, || {
            "this character is given twice".into()
        });
    }
}
