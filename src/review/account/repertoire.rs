//! Writes the part of the page that lists an output's characters.

use alloc::{
    collections::BTreeMap,
    format,
    string::{String, ToString},
    vec::Vec,
};
use std::io::{Result, Write};

use unicode_normalization::char::is_combining_mark;

use super::{
    characters::Characters,
    groups::{Group, is_invisible},
    html::{Number, Text, counted},
};
use crate::tables::layout::is_non_sort_marker;

fn name(ch: char) -> String {
    let without_name = match ch {
        _ if is_non_sort_marker(ch) => "NON-SORT MARKER",
        _ if ch.is_control() => "CONTROL CHARACTER",
        '\u{E000}'..='\u{F8FF}' | '\u{F0000}'.. => "PRIVATE USE",
        _ => "UNASSIGNED",
    };
    unicode_names2::name(ch).map_or(without_name.into(), |name| name.to_string())
}

/// The character as it can stand alone.
fn glyph(ch: char) -> String {
    match ch {
        _ if is_invisible(ch) => String::new(),
        _ if is_combining_mark(ch) => format!("◌{ch}"),
        _ => ch.into(),
    }
}

pub(super) fn write(characters: &Characters, out: &mut dyn Write) -> Result<()> {
    let mut groups: BTreeMap<Group, Vec<char>> = BTreeMap::new();
    let mut total = 0;
    for (ch, count) in characters.iter() {
        groups.entry(Group::of(ch)).or_default().push(ch);
        total += count;
    }
    writeln!(out, "<h2>Characters outside ASCII</h2>")?;
    if total == 0 {
        return writeln!(out, "<p class=\"lead\">The output has none.</p>");
    }
    writeln!(
        out,
        "<p class=\"lead\">The output has {}, of {}. A sign in the middle of a word, or a script that \
         the catalogue should not have, points to garbled text.</p>",
        Number(total),
        counted(characters.iter().count() as u64, "kind")
    )?;
    for (group, members) in &groups {
        let total = members.iter().map(|&ch| characters.count(ch)).sum();
        let is_dense = matches!(group, Group::Dense(_));
        writeln!(
            out,
            "<h3><span>{}</span> <span class=\"extent\"><b>{}</b>, of {}</span></h3>\n<ul class=\"{}\">",
            group.heading(),
            Number(total),
            counted(members.len() as u64, "kind"),
            if is_dense { "dense" } else { "characters" }
        )?;
        for &ch in members {
            let glyph = format!("<bdi class=\"glyph\">{}</bdi>", glyph(ch));
            let code_point = format!("<code>U+{:04X}</code>", u32::from(ch));
            let count = format!("<b>{}</b>", Number(characters.count(ch)));
            let name = name(ch);
            if is_dense {
                writeln!(
                    out,
                    "<li title=\"{name}\">{glyph} {code_point} {count}</li>"
                )?;
                continue;
            }
            write!(
                out,
                "<li>{glyph} {code_point} <span><span class=\"name\">{name}</span>"
            )?;
            if let Some(word) = characters
                .example(ch)
                .filter(|word| word.len() > ch.len_utf8())
            {
                write!(out, " <bdi class=\"word\">{}</bdi>", Text(word))?;
            }
            writeln!(out, "</span> {count}</li>")?;
        }
        writeln!(out, "</ul>")?;
    }
    Ok(())
}
