//! Lists what differs between two records.
//!
//! Both were read as they would be written in UTF-8, so their declarations already agree and field 066
//! is gone. What is left to pass over here comes from the syntax: lengths, Aleph's own fields and
//! indicators, and the `CHAR` of GEDCOM.

use alloc::{format, string::String, vec, vec::Vec};

use super::{
    align::{Item, align},
    difference::{Difference, DifferenceKind, is_line},
    texts::{self, Cause},
};
use crate::records::{
    Format,
    ledger::{Field, Record, Subfield},
};

/// Whether [`differences`] would find none. It is quick for records that were spelled alike.
pub(super) fn are_equal(old: &Record, new: &Record) -> bool {
    if old.is_rejected() || new.is_rejected() || !are_leaders_equal(old, new) {
        return false;
    }
    if old.has_fields_of(new) {
        return true;
    }
    let mut new_fields = compared_fields(new);
    let has_equal = |(_, old_field): (usize, Field<'_>)| {
        new_fields
            .next()
            .is_some_and(|(_, new_field)| are_fields_equal(old.dialect(), old_field, new_field))
    };
    compared_fields(old).all(has_equal) && new_fields.next().is_none()
}

fn are_fields_equal(dialect: Format, old: Field<'_>, new: Field<'_>) -> bool {
    old.tag() == new.tag()
        && are_indicators_equal(dialect, old.indicators(), new.indicators())
        && have_same_subfields(old, new)
}

fn have_same_subfields(old: Field<'_>, new: Field<'_>) -> bool {
    if old.data() == new.data() && !old.may_have_long_codes() && !new.may_have_long_codes() {
        return true;
    }
    let mut new_subfields = new.subfields();
    let has_equal = |old: Subfield<'_>| {
        let new = new_subfields.next();
        new.is_some_and(|new| old.code() == new.code() && texts::are_equal(old.text(), new.text()))
    };
    old.subfields().all(has_equal) && new_subfields.next().is_none()
}

/// MAB2 has one indicator. In MARC's syntaxes it has none or two, with `-` for a blank, and `1` as the
/// second for a field of the record's own.
fn are_indicators_equal(dialect: Format, old: &str, new: &str) -> bool {
    fn as_in_mab2(indicators: &str) -> &str {
        match indicators.as_bytes() {
            [] | [b'-', b' ' | b'-' | b'1'] => " ",
            [_, b' ' | b'-' | b'1'] => &indicators[..1],
            _ => indicators,
        }
    }
    let is_other_build = dialect == Format::Mab2 && (old.len() == 1) != (new.len() == 1);
    old == new || is_other_build && as_in_mab2(old) == as_in_mab2(new)
}

fn are_leaders_equal(old: &Record, new: &Record) -> bool {
    let codes =
        |record: &Record| leader_codes(record.leader().unwrap_or_default(), record.dialect());
    codes(old) == codes(new)
}

/// All but the lengths and counts, which describe a syntax and not the record. MAB2 leaves the
/// positions after those unused, up to the last, and Aleph spells its blanks as `-`.
fn leader_codes(leader: &str, dialect: Format) -> [u8; 8] {
    let is_mab2 = dialect == Format::Mab2;
    let last_codes = if is_mab2 { 23..24 } else { 17..20 };
    let mut codes = [b' '; 8];
    for (code, position) in codes.iter_mut().zip((5..10).chain(last_codes)) {
        match leader.as_bytes().get(position) {
            Some(b'-') if is_mab2 => {}
            Some(&byte) => *code = byte,
            None => {}
        }
    }
    codes
}

/// Aleph's XML repeats the leader of MAB2 in a field, for which other syntaxes have no place.
fn repeats_leader(record: &Record, field: Field<'_>) -> bool {
    let codes = |leader: &str| (leader.len(), leader_codes(leader, Format::Mab2));
    record.leader().map(codes) == Some(codes(field.data()))
}

/// Those that are held against the other record, each with its index among all fields.
pub(super) fn compared_fields(record: &Record) -> impl Iterator<Item = (usize, Field<'_>)> {
    let dialect = record.dialect();
    let is_header =
        dialect == Format::Gedcom && record.fields().take(1).any(|line| line.tag() == "HEAD");
    let mut is_under_char = false;
    record
        .fields()
        .enumerate()
        .filter(move |(_, field)| match (dialect, field.tag()) {
            (Format::Gedcom, tag) => {
                if field.indicators() == "1" {
                    is_under_char = is_header && tag.eq_ignore_ascii_case("CHAR");
                    return !is_under_char;
                }
                !(is_under_char && tag == "VERS")
            }
            (Format::Mab2, "LDR") => !repeats_leader(record, *field),
            (_, tag) => tag != "FMT",
        })
}

pub(super) fn should_have_identifier(record: &Record) -> bool {
    match record.dialect() {
        Format::Text | Format::Xml => false,
        Format::Gedcom => !record
            .fields()
            .take(1)
            .any(|line| matches!(line.tag(), "HEAD" | "TRLR")),
        _ => !record.is_rejected(),
    }
}

/// What a line of text or XML holds, which has no title to name it by.
pub(super) fn text_of_line(record: &Record) -> Option<String> {
    is_line(record).then(|| Vec::from_iter(record.fields().map(|field| field.data())).join(" "))
}

/// In the order of the old record, and then what the new one adds.
pub(super) fn differences(old: &Record, new: &Record) -> Vec<Difference> {
    let mut pair = Pair {
        old,
        new,
        found: Vec::new(),
    };
    if !are_leaders_equal(old, new) {
        let leaders = [old, new].map(|record| record.leader().map(String::from));
        pair.add(DifferenceKind::Leader, "LDR", "", leaders);
    }
    pair.compare_fields();
    pair.found
}

struct Pair<'a> {
    old: &'a Record,
    new: &'a Record,
    found: Vec<Difference>,
}

impl Pair<'_> {
    fn add(
        &mut self,
        kind: DifferenceKind,
        tag: &str,
        code: &str,
        texts: [Option<String>; 2],
    ) -> &mut Difference {
        // A record may have very many differences, and finding its title takes a look at each field.
        let of_record = match self.found.first() {
            Some(first) => first.in_same_record(kind),
            None => Difference::new(kind, [Some(self.old), Some(self.new)]),
        };
        let index = self.found.len();
        self.found.push(Difference {
            tag: tag.into(),
            code: code.into(),
            texts,
            ..of_record
        });
        &mut self.found[index]
    }

    fn compare_fields(&mut self) {
        let old = Vec::from_iter(compared_fields(self.old));
        let new = Vec::from_iter(compared_fields(self.new));
        let [old_items, new_items] = [&old, &new].map(|fields| {
            Vec::from_iter(fields.iter().map(|(_, field)| Item {
                name: field.tag(),
                indicators: field.indicators(),
                text: field.data(),
            }))
        });
        let partners = align(&old_items, &new_items);
        let count_before = self.found.len();
        for (&(_, field), partner) in old.iter().zip(&partners) {
            match partner.map(|index| new[index]) {
                Some((index, new_field)) => self.compare_field(field, new_field, index),
                None => {
                    let texts = [Some(spelled(field)), None];
                    self.add(DifferenceKind::MissingField, field.tag(), "", texts);
                }
            }
        }
        for (_, field) in added(&partners, new.len()).map(|index| new[index]) {
            self.add(
                DifferenceKind::AddedField,
                field.tag(),
                "",
                [None, Some(spelled(field))],
            );
        }
        self.check_order("", [&old_items, &new_items], &partners, count_before);
    }

    /// `new_index` is that of the new field in its record.
    fn compare_field(&mut self, old: Field<'_>, new: Field<'_>, new_index: usize) {
        let tag = old.tag();
        if !are_indicators_equal(self.old.dialect(), old.indicators(), new.indicators()) {
            let indicators = [old, new].map(|field| Some(field.indicators().into()));
            self.add(DifferenceKind::Indicators, tag, "", indicators);
        }
        if have_same_subfields(old, new) {
            return;
        }
        let [old_items, mut new_items] = [old, new].map(subfield_items);
        let mut keys = Vec::from_iter(self.new.text_keys(new_index).into_iter().map(Some));
        // YAZ leaves a bare delimiter of a subfield that it cannot convert. No correction restores a code.
        for (index, old_item) in old_items.iter().enumerate().take(new_items.len()) {
            let new_item = &mut new_items[index];
            if new_item.name.is_empty() && new_item.text.is_empty() && !old_item.text.is_empty() {
                new_item.name = old_item.name;
                keys.get_mut(index).map(Option::take);
            }
        }
        let key_of = |index: usize| keys.get(index).copied().flatten();

        let partners = align(&old_items, &new_items);
        let count_before = self.found.len();
        let charset = self.old.charset();
        for (old, &partner) in old_items.iter().zip(&partners) {
            let Some(index) = partner else {
                self.add(
                    DifferenceKind::MissingSubfield,
                    tag,
                    old.name,
                    [Some(old.text.into()), None],
                );
                continue;
            };
            let new = &new_items[index];
            if !texts::are_equal(old.text, new.text) {
                let texts = [old, new].map(|item| Some(item.text.into()));
                let difference = self.add(DifferenceKind::Text, tag, old.name, texts);
                difference.cause = Cause::of(old.text, new.text, charset);
                difference.text_key = key_of(index);
            }
        }
        for index in added(&partners, new_items.len()) {
            let new = &new_items[index];
            let texts = [None, Some(new.text.into())];
            self.add(DifferenceKind::AddedSubfield, tag, new.name, texts)
                .text_key = key_of(index);
        }
        self.check_order(tag, [&old_items, &new_items], &partners, count_before);
    }

    /// Among items of one name whose texts have changed, the partners are a guess. So their order counts
    /// only if nothing else was found since there were `count_before` differences.
    fn check_order(
        &mut self,
        tag: &str,
        items: [&[Item<'_>]; 2],
        partners: &[Option<usize>],
        count_before: usize,
    ) {
        let in_old_order: Vec<usize> = partners.iter().flatten().copied().collect();
        if in_old_order.is_sorted() {
            return;
        }
        let mut in_new_order = in_old_order.clone();
        in_new_order.sort_unstable();
        let name = |&index: &usize| items[1][index].name;
        let has_same_names = in_old_order
            .iter()
            .map(name)
            .eq(in_new_order.iter().map(name));
        if has_same_names && self.found.len() > count_before {
            return;
        }
        // The names alone would not show what has moved among those of one name.
        let spell = |item: &Item<'_>| match has_same_names {
            true => format!("{} {}", item.name, item.text.replace('\u{1F}', "$")),
            false => item.name.into(),
        };
        let moved = |order: &[usize]| {
            let places = order.iter().zip(in_old_order.iter().zip(&in_new_order));
            let shown = places.filter(|(_, (old, new))| !has_same_names || old != new);
            Some(Vec::from_iter(shown.map(|(&index, _)| spell(&items[1][index]))).join(" "))
        };
        self.add(
            DifferenceKind::Order,
            tag,
            "",
            [moved(&in_old_order), moved(&in_new_order)],
        );
    }
}

/// A field without any text counts as one whose text is empty.
fn subfield_items(field: Field<'_>) -> Vec<Item<'_>> {
    let item = |name, text| Item {
        name,
        indicators: "",
        text,
    };
    match field.data() {
        "" => vec![item("", "")],
        _ => field
            .subfields()
            .map(|subfield| item(subfield.code(), subfield.text()))
            .collect(),
    }
}

/// The indices of the new items that are no partner.
fn added(partners: &[Option<usize>], new_len: usize) -> impl Iterator<Item = usize> + use<> {
    let mut is_partner = vec![false; new_len];
    partners
        .iter()
        .flatten()
        .for_each(|&index| is_partner[index] = true);
    (0..new_len).filter(move |&index| !is_partner[index])
}

/// Such as `10 $a Title $c Author`.
fn spelled(field: Field<'_>) -> String {
    let mut parts =
        Vec::from_iter(Some(field.indicators().into()).filter(|part: &String| !part.is_empty()));
    parts.extend(field.subfields().map(|subfield| match subfield.code() {
        "" => subfield.text().into(),
        code => format!("${code} {}", subfield.text()),
    }));
    parts.join(" ")
}
