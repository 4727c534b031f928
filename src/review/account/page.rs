//! Writes the page of an account: first the verdict and the figures, then what they rest on.

use alloc::{format, string::String, vec::Vec};
use core::cmp::Reverse;
use std::io::{Result, Write};

use super::{
    findings::{Example, Excerpt, Findings, Kind, Section},
    gathered::{File, Found, Gathered, Role},
    html::{Number, Text, capitalized, counted, date},
    options, repertoire,
};
use crate::{Charset, detect::Evidence, review::compare::Totals};

const STYLE: &str = include_str!("page.css");

/// The page can neither fetch nor run anything, whatever text it holds.
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'";

pub(super) fn write(account: &Gathered, out: &mut dyn Write) -> Result<()> {
    write_head(account, out)?;
    write_verdict(account, out)?;
    write_figures(account, out)?;
    write_files(account, out)?;
    write_charsets(account, out)?;
    let names_files = files_in(account, Role::Input).count() + account.failures.len() > 1;
    for (&section, findings) in &account.sections {
        write_section(section, findings, names_files, out)?;
    }
    if let Some(characters) = &account.characters {
        repertoire::write(characters, out)?;
    }
    writeln!(out, "</main>\n</body>\n</html>")
}

fn files_in(account: &Gathered, role: Role) -> impl Iterator<Item = &File> {
    account.files.iter().filter(move |file| file.role == role)
}

fn converted_files(account: &Gathered) -> String {
    let inputs = Vec::from_iter(files_in(account, Role::Input).map(|file| &*file.name));
    let target = account.conversion.settings().target;
    match inputs[..] {
        [] => format!("To {target}"),
        [name] => format!("{name} to {target}"),
        _ => format!("{} to {target}", counted(inputs.len() as u64, "file")),
    }
}

fn compared_files(account: &Gathered) -> String {
    let name = |role, otherwise| {
        files_in(account, role)
            .next()
            .map_or(otherwise, |file| &*file.name)
    };
    let old = name(Role::Old, "the old one");
    let new = name(Role::New, "The new file");
    format!("{new} against {old}")
}

fn write_head(account: &Gathered, out: &mut dyn Write) -> Result<()> {
    let mut flags = options::flags(&account.conversion);
    let (title, subject) = match &account.compared {
        Some(compared) => {
            flags.extend(options::flags_for_new_file(&compared.new_reading));
            ("Account of a comparison", compared_files(account))
        }
        None => ("Account of a conversion", converted_files(account)),
    };
    let flags = flags
        .iter()
        .map(|flag| format!("<code>{}</code>", Text(flag)));
    let mut options = Vec::from_iter(flags).join(" ");
    if options.is_empty() {
        options += "the defaults";
    }
    writeln!(
        out,
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta http-equiv=\"Content-Security-Policy\" content=\"{POLICY}\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>{title}</title>\n<style>\n{STYLE}</style>\n</head>\n<body>\n<main>\n\
         <h1>{title}</h1>\n<p class=\"subject\">{}</p>\n<dl class=\"run\">",
        Text(&subject)
    )?;
    if let Some(time) = account.time {
        writeln!(out, "<div><dt>Date</dt><dd>{}</dd></div>", date(time))?;
    }
    let version = env!("CARGO_PKG_VERSION");
    writeln!(
        out,
        "<div><dt>Program</dt><dd>bibcodec {version}</dd></div>"
    )?;
    writeln!(out, "<div><dt>Options</dt><dd>{options}</dd></div>\n</dl>")
}

/// The style's class for the verdict, and its sentence.
fn verdict(account: &Gathered) -> (&'static str, String) {
    let open = [
        (Section::Losses, "loss"),
        (Section::Doubts, "doubt"),
        (Section::Differences, "difference"),
        (Section::Unproved, "unproved place"),
    ];
    let open = open
        .iter()
        .filter(|(section, _)| account.count(*section) > 0);
    let open = Vec::from_iter(open.map(|&(section, noun)| counted(account.count(section), noun)));
    let lacks_totals = account.compared.is_some() && totals(account).is_none();
    if !account.failures.is_empty() || lacks_totals {
        ("bad", "The run is not complete.".into())
    } else if !open.is_empty() {
        (
            "open",
            format!("Still to be reviewed: {}.", open.join(" and ")),
        )
    } else if account.compared.is_some() {
        ("good", "The new file says what the old one does.".into())
    } else if account.count(Section::Settled) > 0 {
        ("good", "No loss or doubt is left to review.".into())
    } else {
        (
            "good",
            String::from("Nothing was lost, and nothing is in doubt."),
        )
    }
}

fn totals(account: &Gathered) -> Option<&Totals> {
    account.compared.as_ref()?.totals.as_ref()
}

fn write_verdict(account: &Gathered, out: &mut dyn Write) -> Result<()> {
    let (class, verdict) = verdict(account);
    writeln!(
        out,
        "<div class=\"verdict {class}\">\n<p><strong>{verdict}</strong></p>"
    )?;
    if account.records_rejected > 0 && account.compared.is_none() {
        let records = counted(account.records_rejected, "record");
        writeln!(out, "<p>The output lacks {records}.</p>")?;
    }
    for (name, cause) in &account.failures {
        writeln!(out, "<p><bdi>{}</bdi>: {}</p>", Text(name), Text(cause))?;
    }
    if !account.failures.is_empty() {
        writeln!(
            out,
            "<p>Records are counted only in inputs that were read to their end.</p>"
        )?;
    }
    let notes = totals(account).map(Totals::notes).unwrap_or_default();
    for note in notes {
        writeln!(out, "<p>{}.</p>", Text(&note))?;
    }
    for remark in &account.remarks {
        writeln!(out, "<p>{}</p>", Text(remark))?;
    }
    writeln!(out, "</div>")
}

fn write_figures(account: &Gathered, out: &mut dyn Write) -> Result<()> {
    writeln!(out, "<dl class=\"figures\">")?;
    if let Some(totals) = totals(account) {
        write_totals(totals, out)?;
    } else if account.records_read > 0 && account.compared.is_none() {
        write_figure("Records read", account.records_read, "", out)?;
        let label = if account.failures.is_empty() {
            "Written"
        } else {
            "Converted"
        };
        write_figure(
            label,
            account.records_read - account.records_rejected,
            "",
            out,
        )?;
        write_figure("Left out", account.records_rejected, "", out)?;
    }
    let sections: &[Section] = match account.compared {
        Some(_) => &[Section::Differences, Section::Unproved],
        None => &[
            Section::Losses,
            Section::Doubts,
            Section::Repairs,
            Section::Settled,
        ],
    };
    for &section in sections {
        let heading = section.heading();
        match account.sections.get(&section) {
            Some(Findings { extent, .. }) => {
                let link = format!("<a href=\"#{heading}\">{heading}</a>");
                write_figure(&link, extent.count, &extent.units(), out)?;
            }
            None if section == Section::Settled => {}
            None => write_figure(heading, 0, "", out)?,
        }
    }
    writeln!(out, "</dl>")
}

fn write_totals(totals: &Totals, out: &mut dyn Write) -> Result<()> {
    let equal = if totals.are_lines {
        "Lines equal"
    } else {
        "Records equal"
    };
    write_figure(equal, totals.records_equal(), "", out)?;
    write_figure("Changed", totals.records_changed(), "", out)?;
    if totals.records_unread() > 0 {
        write_figure("Unread", totals.records_unread(), "", out)?;
    }
    write_figure("Missing", totals.records_missing(), "", out)?;
    write_figure("Added", totals.records_added(), "", out)
}

fn write_figure(label: &str, count: u64, remark: &str, out: &mut dyn Write) -> Result<()> {
    let count = Number(count);
    writeln!(
        out,
        "<div><dt>{label}</dt><dd><b>{count}</b> {remark}</dd></div>"
    )
}

fn role_words(role: Role) -> &'static str {
    match role {
        Role::Input => "Input",
        Role::Old => "Old",
        Role::New => "New",
        Role::Decisions => "Decisions",
        Role::Output | Role::GzippedOutput => "Output",
    }
}

fn write_files(account: &Gathered, out: &mut dyn Write) -> Result<()> {
    if account.files.is_empty() {
        return Ok(());
    }
    writeln!(
        out,
        "<h2>Files</h2>\n<table>\n<thead><tr><th>Role</th><th>Name and SHA-256</th><th>Format</th>\
         <th class=\"number\">Bytes</th></tr></thead>\n<tbody>"
    )?;
    let mut files = Vec::from_iter(&account.files);
    files.sort_by_key(|file| file.role);
    for file in files {
        let mut contents = String::from(file.format.map_or("", |format| format.name()));
        if file.records > 0 {
            contents += &format!("<small>{}</small>", counted(file.records, "record"));
        }
        let remark = match file.role {
            Role::GzippedOutput => "<small>The size and the SHA-256 are those before gzip.</small>",
            _ => "",
        };
        writeln!(
            out,
            "<tr><td>{}</td><td><bdi>{}</bdi><code class=\"digest\">{}</code>{remark}</td>\
             <td class=\"unbroken\">{contents}</td><td class=\"number\">{}</td></tr>",
            role_words(file.role),
            Text(&file.name),
            file.sha256,
            Number(file.size)
        )?;
    }
    writeln!(out, "</tbody>\n</table>")
}

fn write_charsets(account: &Gathered, out: &mut dyn Write) -> Result<()> {
    if account.charsets.is_empty() {
        return Ok(());
    }
    writeln!(
        out,
        "<h2>Character sets found</h2>\n<table>\n<thead><tr><th>Read as</th><th>Declared</th>\
         <th>Why</th><th class=\"number\">How many</th></tr></thead>\n<tbody>"
    )?;
    let mut charsets = Vec::from_iter(&account.charsets);
    charsets.sort_by_key(|found| (found.reading.role, Reverse(found.count)));
    for &Found { reading, count } in charsets {
        let noun = if reading.is_of_whole_file {
            "file"
        } else {
            "record"
        };
        let file = match reading.role {
            Role::Old => "<small>in the old file</small>",
            Role::New => "<small>in the new file</small>",
            _ => "",
        };
        writeln!(
            out,
            "<tr><td class=\"unbroken\">{}</td><td class=\"unbroken\">{}</td><td>{}</td><td class=\"number\">{}{file}</td></tr>",
            Text(reading.charset.map_or("undecided", Charset::name)),
            Text(reading.declared.map_or("nothing", Charset::name)),
            reason(reading.evidence),
            counted(count, noun)
        )?;
    }
    writeln!(out, "</tbody>\n</table>")
}

fn reason(evidence: Evidence) -> &'static str {
    match evidence {
        Evidence::Ascii => "There is nothing but ASCII.",
        Evidence::WellFormed => "The bytes prove it.",
        Evidence::Signature => "The first bytes of the file say so.",
        Evidence::Letters => "The letters and accents fit.",
        Evidence::Declaration => "The bytes allow what is declared.",
        Evidence::Neighbours => "The records around them are in it.",
        Evidence::Given => "A person named it.",
        Evidence::Doubtful => "It is the best guess, and in doubt.",
        Evidence::Undecided => "The bytes leave it open.",
    }
}

fn write_section(
    section: Section,
    findings: &Findings,
    names_files: bool,
    out: &mut dyn Write,
) -> Result<()> {
    let heading = section.heading();
    let explanation = section.explanation();
    writeln!(
        out,
        "<h2 id=\"{heading}\">{heading}</h2>\n<p class=\"lead\">{explanation}</p>"
    )?;
    let mut kinds = Vec::from_iter(&findings.kinds);
    kinds.sort_by_key(|(_, kind)| Reverse(kind.extent.count));
    for (
        words,
        Kind {
            name,
            extent,
            examples,
        },
    ) in kinds
    {
        writeln!(
            out,
            "<section class=\"kind\">\n<h3><span>{} <code>{name}</code></span> \
             <span class=\"extent\"><b>{}</b> {}</span></h3>\n<table>",
            Text(&capitalized(words)),
            Number(extent.count),
            extent.units()
        )?;
        // A sentence that all examples share is said once.
        let first = &examples[0].sentence;
        let is_shared = |example: &Example| &example.sentence == first && !example.texts.is_empty();
        let share_sentence = examples.iter().all(is_shared);
        if share_sentence && !first.is_empty() {
            writeln!(out, "<caption>{}</caption>", Text(first))?;
        }
        for example in examples {
            write!(out, "<tr>")?;
            write_place(example, names_files, out)?;
            write!(out, "<td>")?;
            if !share_sentence {
                write!(out, "<p>{}</p>", Text(&example.sentence))?;
            }
            for (label, excerpt) in &example.texts {
                write_excerpt(label, excerpt, out)?;
            }
            writeln!(out, "</td></tr>")?;
        }
        writeln!(out, "</table>")?;
        let others = extent.count - examples.len() as u64;
        if others > 0 {
            writeln!(out, "<p class=\"more\">and {} more</p>", Number(others))?;
        }
        writeln!(out, "</section>")?;
    }
    Ok(())
}

fn write_place(example: &Example, names_file: bool, out: &mut dyn Write) -> Result<()> {
    let Example {
        file,
        unit,
        identifier,
        field,
        ..
    } = example;
    write!(
        out,
        "<td class=\"place\">{}",
        if unit.is_empty() { "The file" } else { unit }
    )?;
    if !field.is_empty() {
        write!(out, ", <bdi class=\"unbroken\">{}</bdi>", Text(field))?;
    }
    let file = if names_file { file } else { "" };
    for name in [identifier, file]
        .into_iter()
        .filter(|name| !name.is_empty())
    {
        write!(out, "<small><bdi>{}</bdi></small>", Text(name))?;
    }
    write!(out, "</td>")
}

fn write_excerpt(label: &str, excerpt: &Excerpt, out: &mut dyn Write) -> Result<()> {
    write!(
        out,
        "<p class=\"text\"><i>{label}</i> <bdi>{}",
        Text(&excerpt.start)
    )?;
    if !excerpt.changed.is_empty() {
        write!(out, "<mark>{}</mark>", Text(&excerpt.changed))?;
    }
    write!(out, "{}</bdi></p>", Text(&excerpt.end))
}
