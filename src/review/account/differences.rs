//! Turns the differences of a comparison into findings, each kind under its cause where that is known.

use alloc::{collections::BTreeMap, format, string::String, vec::Vec};

use super::findings::{Example, Excerpt, Findings, Section, Unit, garbling_words, kind_words};
use crate::review::compare::{Cause, Difference, DifferenceKind, Side};

const SIDES: [Side; 2] = [Side::Old, Side::New];

pub(super) fn add(sections: &mut BTreeMap<Section, Findings>, difference: &Difference) {
    let kind = difference.kind();
    let section = match kind {
        DifferenceKind::UnreadInOld | DifferenceKind::UnreadInNew => Section::Unproved,
        _ => Section::Differences,
    };
    let (words, name) = match (difference.problem(), difference.cause()) {
        (Some(problem), _) => {
            let words = kind_words(problem.kind());
            let words = format!("{words}, in the {} file", difference.side());
            (words, problem.kind().name())
        }
        (None, Some(cause)) => (cause_words(cause), cause.name()),
        (None, None) => (difference.words(), kind.name()),
    };
    let unit = match SIDES.map(|side| difference.record(side)) {
        [None, None] => Unit::File,
        [old, new] if difference.is_line => Unit::Line(old.unwrap_or(0), new.unwrap_or(0)),
        [old, new] => Unit::Record(old.unwrap_or(0), new.unwrap_or(0)),
    };
    let findings = sections.entry(section).or_default();
    findings.add(&words, name, unit, || example(difference));
}

fn cause_words(cause: Cause) -> String {
    match cause.garbling() {
        Some(garbling) => format!("{}: {}", cause.name(), garbling_words(garbling)),
        None => format!("{cause}"),
    }
}

fn example(difference: &Difference) -> Example {
    let has_both = SIDES.iter().all(|&side| difference.text(side).is_some());
    let excerpt = |side: Side| {
        let text = difference.text(side)?;
        let excerpt = if has_both {
            Excerpt::new(text, difference.changed(side))
        } else {
            Excerpt::plain(text)
        };
        Some((side.name(), excerpt))
    };
    let mut texts = Vec::from_iter(SIDES.into_iter().filter_map(excerpt));
    if let Some(title) = difference.title().filter(|_| texts.is_empty()) {
        texts.push(("title", Excerpt::plain(title)));
    }
    let noun = if difference.is_line { "Line" } else { "Record" };
    Example {
        file: String::new(),
        unit: match SIDES.map(|side| difference.record(side)) {
            [Some(old), Some(new)] if old != new => format!("{noun} {old}, now {new}"),
            [Some(number), _] | [_, Some(number)] => format!("{noun} {number}"),
            [None, None] => String::new(),
        },
        identifier: difference.identifier().unwrap_or_default().into(),
        field: difference.field(),
        // The heading has said what a cause's sentence would.
        sentence: match difference.cause() {
            Some(_) => String::new(),
            None => difference.sentence(),
        },
        texts,
    }
}
