//! The graphic sets that a charset's escape sequences can designate (ISO 2022).

use std::{collections::BTreeMap, rc::Rc};

use super::super::{
    fault::Faults,
    layout::SetBits,
    model::{Charset, Code, Escape, Mappings, Slot},
};
use super::{overlay::overlay, unique::Unique};

const MAX_SETS: usize = SetBits::BITS as usize;

/// A row of `escapes.csv`, with the codes that it designates.
pub struct GraphicSet<'a> {
    pub escape: &'a Escape,
    pub codes: Rc<[Code]>,
}

/// The graphic codes of each list of sets that was designated so far. Charsets share them.
pub type Designated<'a> = BTreeMap<&'a [String], Rc<[Code]>>;

/// The default G0, the default G1, then the others. Empty for a charset without escapes.
pub fn graphic_sets<'a>(
    mappings: &'a Mappings,
    charset: &Charset,
    default_codes: &[Code],
    designated: &mut Designated<'a>,
    faults: &Faults,
) -> Vec<GraphicSet<'a>> {
    if charset.escapes.names.is_empty() {
        return Vec::new();
    }
    let escapes = escapes_of(mappings, charset);
    check_defaults(charset, &escapes, faults);
    check_finals(&escapes, faults);
    for escape in escapes.iter().skip(2) {
        check_further_slot(charset, escape, faults);
    }
    let mut sets = Vec::new();
    for (index, escape) in escapes.into_iter().enumerate() {
        let shared = designated.entry(&escape.sets.names).or_insert_with(|| {
            let codes = overlay(mappings, &escape.sets, faults);
            codes.into_iter().filter(is_graphic).collect()
        });
        let codes = if charset.is_extension && index < 2 {
            // Its own rows hold in its default sets, also after an escape has returned to those.
            let is_in_half = |code: &&Code| code.code >> 7 == index as u32;
            let half = default_codes.iter().filter(is_in_half).cloned();
            half.filter(is_graphic).collect()
        } else {
            Rc::clone(shared)
        };
        let set = GraphicSet { escape, codes };
        check_codes(charset, &set, faults);
        sets.push(set);
    }
    sets
}

/// The rows of the schemes that the charset names, with its default sets first.
fn escapes_of<'a>(mappings: &'a Mappings, charset: &Charset) -> Vec<&'a Escape> {
    let schemes = &charset.escapes.names;
    let mut escapes: Vec<&Escape> = mappings
        .escapes
        .iter()
        .filter(|escape| schemes.contains(&escape.scheme))
        .collect();
    escapes.sort_by_key(|escape| match escape.into {
        _ if !is_default(charset, escape) => 2,
        Slot::G0 => 0,
        _ => 1,
    });
    escapes
}

/// The defaults are the sets that the charset itself is made of.
fn is_default(charset: &Charset, escape: &Escape) -> bool {
    let first_set = escape.sets.names.first();
    first_set.is_some_and(|name| charset.sets.names.contains(name))
}

fn check_defaults(charset: &Charset, escapes: &[&Escape], faults: &Faults) {
    let place = &charset.escapes.place;
    let starts_with_defaults = match escapes {
        [g0, g1, ..] => g0.into == Slot::G0 && g1.into == Slot::G1 && is_default(charset, g1),
        _ => false,
    };
    if escapes.is_empty() {
        let schemes = charset.escapes.names.join(" ");
        faults.add(place, format!("unknown escapes `{schemes}`"));
    } else if !starts_with_defaults || escapes.len() > MAX_SETS {
        let cause =
            format!("escapes must name the charset's own G0 and G1, and at most {MAX_SETS} sets");
        faults.add(place, cause);
    }
}

fn check_finals(escapes: &[&Escape], faults: &Faults) {
    let mut finals = Unique::new(faults);
    for escape in escapes {
        for final_bytes in escape.finals() {
            finals.insert(final_bytes, &escape.final_place, || {
                "this final is given twice".into()
            });
        }
    }
}

/// Checks where a set goes that is not one of the two defaults.
fn check_further_slot(charset: &Charset, escape: &Escape, faults: &Faults) {
    let is_allowed = match escape.into {
        Slot::G2 | Slot::G3 => charset.shifts,
        Slot::G0 | Slot::Short => !charset.shifts,
        Slot::G1 => false,
    };
    if !is_allowed {
        faults.add(
            &escape.final_place,
            "further sets go into G2 or G3 in a charset with shifts, and into G0 or `short` without",
        );
    }
}

/// Designating a set changes neither the controls nor the space.
fn is_graphic(code: &Code) -> bool {
    code.is_wide() || (0x21..=0x7E).contains(&(code.code & 0x7F))
}

fn check_codes(charset: &Charset, set: &GraphicSet<'_>, faults: &Faults) {
    // The codes are sorted, so the two ends speak for all.
    let (Some(lowest), Some(highest)) = (set.codes.first(), set.codes.last()) else {
        return;
    };
    let place = &set.escape.sets.place;
    let mixes_widths = lowest.is_wide() != highest.is_wide();
    let mixes_halves = lowest.code < 0x80 && (0x80..=0xFF).contains(&highest.code);
    if mixes_widths || mixes_halves {
        let cause = "the codes of a designated set must be of one width and in one half";
        faults.add(place, cause);
    }
    if charset.shifts && highest.is_wide() {
        faults.add(place, "three-byte codes cannot be used with shifts");
    }
}
