//! Measures detection on real records: `cargo bench --bench detection -- FOLDER`.
//!
//! Each record with text outside ASCII is written in each charset that its container is found
//! in, and given each declaration: the true one, the false ones, and none. It fails if a true
//! declaration is overruled. With `--show`, it prints the cases that were not answered right.

use std::{
    collections::BTreeMap, env, error::Error, fs, ops::Range, path::Path, process::ExitCode,
};

use bibcodec::{
    Charset, ISO_5426, MAB_DISKETTE, MAB2, MARC_8, UTF_8,
    detect::Evidence,
    records::{Conversion, Event, Format},
};

/// A charset, and its declaration if the container has one for it.
type Label = (&'static Charset, Option<&'static [u8]>);

/// Right, undecided and wrong, by declaration and by whether there are three letters outside ASCII.
type Counts = BTreeMap<(&'static str, bool), [u32; 3]>;

fn main() -> Result<ExitCode, Box<dyn Error>> {
    let Some(folder) = env::args().skip(1).find(|arg| Path::new(arg).is_dir()) else {
        println!("detection: name a folder of record files to measure on");
        return Ok(ExitCode::SUCCESS);
    };
    let mut counts = Counts::new();
    for entry in fs::read_dir(folder)? {
        let bytes = fs::read(entry?.path())?;
        let survey = Conversion::new(&UTF_8).survey(&bytes[..])?;
        if matches!(
            survey.format(),
            Format::Marc21 | Format::Unimarc | Format::Mab2
        ) && survey.charset().is_some()
        {
            let unicode = convert(&bytes, None, &UTF_8);
            for record in unicode
                .split_inclusive(|&byte| byte == 0x1D)
                .filter(|record| record.ends_with(b"\x1D"))
            {
                measure(record.trim_ascii_start(), survey.format(), &mut counts)?;
            }
        }
    }
    println!(
        "| Declaration | Letters outside ASCII | Cases | Right | Undecided | Wrong |\n|---|---|--:|--:|--:|--:|"
    );
    for ((declaration, many), outcomes) in &counts {
        let all: u32 = outcomes.iter().sum();
        let [right, undecided, wrong] =
            outcomes.map(|count| 100.0 * f64::from(count) / f64::from(all));
        let letters = if *many { "3 or more" } else { "0 to 2" };
        println!(
            "| {declaration} | {letters} | {all} | {right:.2}% | {undecided:.2}% | {wrong:.2}% |"
        );
    }
    let overruled = counts
        .iter()
        .any(|((declaration, _), outcomes)| *declaration == "true" && outcomes[2] > 0);
    Ok(if overruled || counts.is_empty() {
        ExitCode::FAILURE
    } else {
        ExitCode::SUCCESS
    })
}

fn convert(bytes: &[u8], from: Option<&'static Charset>, to: &'static Charset) -> Vec<u8> {
    let mut out = Vec::new();
    Conversion::new(to)
        .source(from)
        .run(bytes, &mut out, &mut |_: &Event<'_>| {})
        .map_or(Vec::new(), |_| out)
}

fn measure(unicode: &[u8], format: Format, counts: &mut Counts) -> Result<(), Box<dyn Error>> {
    let windows = (
        Charset::for_label("windows-1252").ok_or("no windows-1252")?,
        None,
    );
    let (labels, blank): ([Label; 4], &[u8]) = match format {
        Format::Mab2 => (
            [
                (&UTF_8, Some(b"u")),
                (&MAB2, Some(b"d")),
                (&MAB_DISKETTE, Some(b"i")),
                windows,
            ],
            b"|",
        ),
        Format::Unimarc => (
            [
                (&UTF_8, Some(b"50  ")),
                (&ISO_5426, Some(b"0103")),
                (&MARC_8, None),
                windows,
            ],
            b"    ",
        ),
        _ => (
            [
                (&UTF_8, Some(b"a")),
                (&MARC_8, Some(b" ")),
                (&ISO_5426, None),
                windows,
            ],
            b"|",
        ),
    };
    for (charset, truth) in labels {
        let mut record = convert(unicode, Some(&UTF_8), charset);
        let Some(at) = declaration(&record, format).filter(|_| !record.is_ascii()) else {
            continue;
        };
        record[at.clone()].copy_from_slice(blank);
        let read_as = |record: &[u8], charset| convert(record, Some(charset), &UTF_8);
        let (undeclared, meant) = (record.clone(), read_as(&record, charset));
        let letters = String::from_utf8_lossy(&meant)
            .chars()
            .filter(|ch| !ch.is_ascii() && ch.is_alphabetic())
            .count();
        for value in labels.iter().filter_map(|label| label.1).chain([blank]) {
            record[at.clone()].copy_from_slice(value);
            let survey = Conversion::new(&UTF_8).survey(&record[..])?;
            let verdict = survey
                .groups()
                .first()
                .ok_or("a record became unreadable")?
                .verdict();
            let outcome = match (verdict.evidence(), verdict.charset()) {
                (Evidence::Doubtful | Evidence::Undecided, _) | (_, None) => 1,
                (_, Some(found)) if found == charset || read_as(&undeclared, found) == meant => 0,
                (Evidence::Declaration, _) => 1,
                _ => 2,
            };
            let kind = if Some(value) == truth {
                "true"
            } else if value == blank {
                "absent"
            } else {
                "false"
            };
            counts.entry((kind, letters >= 3)).or_default()[outcome] += 1;
            if outcome > 0 && env::args().any(|arg| arg == "--show") {
                let text = String::from_utf8_lossy(&meant);
                let words: Vec<&str> = text
                    .split(|ch: char| ch.is_ascii() && !ch.is_alphabetic())
                    .filter(|word| !word.is_ascii())
                    .collect();
                println!(
                    "{kind} {letters} {charset} {}: {verdict:?}: {}",
                    value.escape_ascii(),
                    words.join(" ")
                );
            }
        }
    }
    Ok(())
}

fn declaration(record: &[u8], format: Format) -> Option<Range<usize>> {
    let start = match format {
        Format::Mab2 => record.windows(5).position(|bytes| bytes == b"\x1E030 ")? + 8,
        Format::Unimarc => {
            let is_general_data = |bytes: &[u8]| {
                bytes.starts_with(b"\x1E  \x1Fa")
                    && &bytes[35..39] == b"    "
                    && bytes[5..13].iter().all(u8::is_ascii_digit)
            };
            return record
                .windows(42)
                .position(|bytes| is_general_data(bytes) && bytes[41] == 0x1E)
                .map(|at| at + 31..at + 35);
        }
        _ => 9,
    };
    Some(start..start + 1)
}
