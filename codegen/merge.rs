//! Lays a user's folder over the project's own, and has charsets take over what they extend.

use super::{
    fault::Faults,
    layout::label_key,
    model::{Charset, Code, Escape, Mappings, Position, Set, Substitute},
};

/// The most charsets that one may extend, directly or through others.
const MAX_LINEAGE: usize = 8;

/// Each row of `own` takes the place of the row in `base` that is about the same thing.
pub fn lay_over(base: &mut Mappings, own: Mappings, faults: &Faults) {
    for (name, set) in own.sets {
        match base.sets.get_mut(&name) {
            Some(earlier) => lay_set_over(earlier, set),
            None => drop(base.sets.insert(name, set)),
        }
    }
    lay_charsets_over(&mut base.charsets, own.charsets, faults);
    replace_rows(&mut base.escapes, own.escapes, is_same_escape);
    replace_rows(&mut base.protypes, own.protypes, |old, new| {
        old.protype == new.protype
    });
    lay_substitutes_over(&mut base.substitutes, own.substitutes);
    lay_positions_over(&mut base.positions, own.positions);
}

/// Two rows of `own` about the same thing both stay, so that validation finds them.
fn replace_rows<T>(base: &mut Vec<T>, own: Vec<T>, is_same: impl Fn(&T, &T) -> bool) {
    let mut is_replaced = vec![false; base.len()];
    for row in own {
        let is_match = |&index: &usize| !is_replaced[index] && is_same(&base[index], &row);
        match (0..is_replaced.len()).find(is_match) {
            Some(index) => {
                base[index] = row;
                is_replaced[index] = true;
            }
            None => base.push(row),
        }
    }
}

fn is_same_escape(old: &Escape, new: &Escape) -> bool {
    let is_same_set = old.sets.names.first() == new.sets.names.first();
    old.scheme == new.scheme && (old.final_bytes == new.final_bytes || is_same_set)
}

/// As with a profile, a row that is read replaces all rows of its code.
fn lay_set_over(base: &mut Set, own: Set) {
    let mut by_code = std::collections::BTreeMap::<u32, Vec<Code>>::new();
    for row in base.rows.drain(..) {
        by_code.entry(row.code).or_default().push(row);
    }
    let mut rows = Vec::new();
    for row in own.rows {
        let earlier = by_code.entry(row.code).or_default();
        if !row.is_read() {
            earlier.retain(|other| other.is_read() || other.text != row.text);
            rows.push(row);
            continue;
        }
        let read = core::mem::take(earlier).into_iter().find(Code::is_read);
        rows.push(match read {
            Some(read) if row.text.is_empty() && !read.text.is_empty() => read.redirected_by(&row),
            _ => row,
        });
    }
    base.rows = by_code.into_values().flatten().chain(rows).collect();
}

fn lay_charsets_over(base: &mut Vec<Charset>, mut own: Vec<Charset>, faults: &Faults) {
    for charset in &mut own {
        // One that extends its own label starts from the row that it replaces.
        let is_replaced = |old: &&Charset| old.label == charset.label;
        if charset.extends.names == [charset.label.clone()]
            && let Some(replaced) = base.iter().find(is_replaced)
        {
            inherit(charset, replaced);
            charset.aliases.names.extend(replaced.aliases.names.clone());
            charset.extends.names.clear();
        }
        give_way(base, charset, faults);
    }
    replace_rows(base, own, |old, new| old.label == new.label);
}

/// A name of the user's wins over one of the project's, which a later release may have added.
fn give_way(base: &mut [Charset], own: &Charset, faults: &Faults) {
    let is_taken = |name: &str| {
        own.labels()
            .any(|label| label_key(label).eq(label_key(name)))
    };
    for other in base.iter_mut().filter(|other| other.label != own.label) {
        if other.labels().any(is_taken) {
            let cause = format!("a name of this charset hides one of `{}`", other.label);
            faults.warn(&own.place, cause);
        }
        other.aliases.names.retain(|alias| !is_taken(alias));
        other.is_label_hidden |= is_taken(&other.label);
    }
}

fn lay_substitutes_over(base: &mut Vec<Substitute>, own: Vec<Substitute>) {
    base.retain_mut(|old| {
        let mut rivals = own.iter().filter(|new| new.ch == old.ch);
        if old.serves_every_target() {
            return !rivals.any(Substitute::serves_every_target);
        }
        let is_taken =
            |target: &String| rivals.clone().any(|new| new.target.names.contains(target));
        let targets = old.target.names.iter().filter(|target| !is_taken(target));
        old.target.names = targets.cloned().collect();
        !old.target.names.is_empty()
    });
    base.extend(own);
}

fn lay_positions_over(base: &mut Vec<Position>, mut own: Vec<Position>) {
    // A row that was copied from a release without the column `unicode` means the same character.
    for new in own.iter_mut().filter(|new| new.ch.is_none()) {
        let is_copy = |old: &&Position| {
            (old.number, old.code, &old.index) == (new.number, new.code, &new.index)
        };
        new.ch = base.iter().find(is_copy).and_then(|old| old.ch);
    }
    replace_rows(base, own, |old, new| old.number == new.number);
}

/// Has each charset take over what it does not say itself from the one that it extends.
pub fn resolve_extensions(charsets: &mut [Charset], faults: &Faults) {
    let written = charsets.to_vec();
    for charset in charsets {
        while let Some(label) = charset.extends.names.pop() {
            let is_parent = |other: &&Charset| {
                other
                    .labels()
                    .any(|name| label_key(name).eq(label_key(&label)))
            };
            let cause = match written.iter().find(is_parent) {
                None => format!(
                    "unknown charset `{label}`; only one with a mapping file can be extended"
                ),
                Some(_) if !charset.extends.names.is_empty() => {
                    "a charset extends only one other".into()
                }
                Some(_) if charset.lineage.len() == MAX_LINEAGE => {
                    "the charsets extend each other in a circle".into()
                }
                Some(parent) => {
                    inherit(charset, parent);
                    charset.lineage.push(parent.label.clone());
                    charset.extends.names.clone_from(&parent.extends.names);
                    continue;
                }
            };
            faults.add_fatal(&charset.extends.place, cause);
            break;
        }
    }
}

fn inherit(child: &mut Charset, parent: &Charset) {
    macro_rules! take_over {
        ($($column:literal => $field:ident),+) => {$(
            if !child.given_columns.contains($column) {
                child.$field = parent.$field.clone();
            }
        )+};
    }
    take_over!(
        "escapes" => escapes, "shifts" => shifts, "bits" => seven_bit, "references" => references,
        "protypes" => protypes, "mark_order" => mark_order, "double_marks" => double_marks,
        "trema" => trema, "replacement" => replacement, "non_sort_sign" => non_sort_sign,
        "description" => description, "source" => source, "at_escapes" => at_escapes,
        "spacing_accents" => spacing_accents, "brace_codes" => brace_codes
    );
    child.given_columns.extend(&parent.given_columns);
    child.sets.names.splice(0..0, parent.sets.names.clone());
    child.is_extension = true;
}
