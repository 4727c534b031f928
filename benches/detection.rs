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
    detect::{Evidence, Verdict},
    records::{Conversion, Event, Format},
};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

fn main() -> Result<ExitCode> {
    let Some(folder) = env::args().skip(1).find(|arg| Path::new(arg).is_dir()) else {
        println!("detection: name a folder of record files to measure on");
        return Ok(ExitCode::SUCCESS);
    };
    let mut table = Table::default();
    for entry in fs::read_dir(folder)? {
        measure_file(&fs::read(entry?.path())?, &mut table)?;
    }
    table.print();
    if table.rows.is_empty() || table.overrules_a_true_declaration() {
        return Ok(ExitCode::FAILURE);
    }
    Ok(ExitCode::SUCCESS)
}

/// Passes over a file that has no records, or whose own charset is not known.
fn measure_file(file: &[u8], table: &mut Table) -> Result<()> {
    let survey = Conversion::new(&UTF_8).survey(file)?;
    let format = survey.format();
    let has_records = matches!(format, Format::Marc21 | Format::Unimarc | Format::Mab2);
    if !has_records || survey.charset().is_none() {
        return Ok(());
    }
    let container = Container::of(format)?;
    let unicode = convert(file, None, &UTF_8)?;
    let records = unicode.split_inclusive(|&byte| byte == 0x1D);
    for record in records.filter(|record| record.ends_with(b"\x1D")) {
        for label in &container.labels {
            if let Some(sample) = Sample::new(record.trim_ascii_start(), label, &container)? {
                measure_sample(&sample, &container, table)?;
            }
        }
    }
    Ok(())
}

/// Detects the sample under each declaration that its container has, and under none.
fn measure_sample(sample: &Sample, container: &Container, table: &mut Table) -> Result<()> {
    let letters = sample.letters_outside_ascii();
    let codes = container.labels.iter().filter_map(|label| label.code);
    for code in codes.chain([container.blank]) {
        let declaration = if Some(code) == sample.label.code {
            Declaration::True
        } else if code == container.blank {
            Declaration::Absent
        } else {
            Declaration::False
        };
        let survey = Conversion::new(&UTF_8).survey(&sample.declaring(code)[..])?;
        let group = survey.groups().first();
        let verdict = group.ok_or("a record became unreadable")?.verdict();
        let outcome = sample.judge(verdict);
        table.count(declaration, letters, outcome);
        if outcome != Outcome::Right && env::args().any(|arg| arg == "--show") {
            println!(
                "{} {letters} {} {}: {verdict:?}: {}",
                declaration.name(),
                sample.label.charset,
                code.escape_ascii(),
                sample.words_outside_ascii()
            );
        }
    }
    Ok(())
}

fn convert(file: &[u8], from: Option<&'static Charset>, to: &'static Charset) -> Result<Vec<u8>> {
    let mut out = Vec::new();
    let conversion = Conversion::new(to).source(from);
    conversion.run(file, &mut out, &mut |_: &Event<'_>| {})?;
    Ok(out)
}

/// A charset, and the code that declares it if the container has one.
#[derive(Clone, Copy)]
struct Label {
    charset: &'static Charset,
    code: Option<&'static [u8]>,
}

/// A record format, and the charsets that it is found in.
struct Container {
    format: Format,
    labels: [Label; 4],
    /// The code that declares nothing.
    blank: &'static [u8],
}

impl Container {
    fn of(format: Format) -> Result<Self> {
        let windows_1252 = Charset::for_label("windows-1252").ok_or("no windows-1252")?;
        let coded = |charset, code: &'static [u8]| Label {
            charset,
            code: Some(code),
        };
        let uncoded = |charset| Label {
            charset,
            code: None,
        };
        let labels = match format {
            Format::Mab2 => [
                coded(&UTF_8, b"u"),
                coded(&MAB2, b"d"),
                coded(&MAB_DISKETTE, b"i"),
                uncoded(windows_1252),
            ],
            Format::Unimarc => [
                coded(&UTF_8, b"50  "),
                coded(&ISO_5426, b"0103"),
                uncoded(&MARC_8),
                uncoded(windows_1252),
            ],
            _ => [
                coded(&UTF_8, b"a"),
                coded(&MARC_8, b" "),
                uncoded(&ISO_5426),
                uncoded(windows_1252),
            ],
        };
        let blank: &[u8] = match format {
            Format::Unimarc => b"    ",
            _ => b"|",
        };
        Ok(Self {
            format,
            labels,
            blank,
        })
    }

    /// Where the record declares its charset: MAB2 in 030/3, UNIMARC in 100 `$a`/26-29, and
    /// MARC 21 in leader/09.
    fn find_declaration(&self, record: &[u8]) -> Option<Range<usize>> {
        let start = match self.format {
            Format::Mab2 => record.windows(5).position(|bytes| bytes == b"\x1E030 ")? + 8,
            Format::Unimarc => record.windows(42).position(is_unimarc_100)? + 31,
            _ => 9,
        };
        Some(start..start + self.blank.len())
    }
}

/// Whether these 42 bytes are a field 100 between two terminators: blank indicators, and a `$a` of
/// 36 bytes that starts with a date and declares no additional sets.
fn is_unimarc_100(bytes: &[u8]) -> bool {
    let Some(subfield) = bytes.strip_prefix(b"\x1E  \x1Fa") else {
        return false;
    };
    let has_date = subfield[..8].iter().all(u8::is_ascii_digit);
    has_date && &subfield[30..34] == b"    " && subfield[36] == 0x1E
}

/// A record in a known charset.
struct Sample {
    label: Label,
    /// The record, with a blank declaration.
    undeclared: Vec<u8>,
    declaration: Range<usize>,
    /// What reading it in the right charset gives.
    meant: Vec<u8>,
}

impl Sample {
    /// `None` if the record is all ASCII in that charset, or has no place for a declaration.
    fn new(unicode: &[u8], label: &Label, container: &Container) -> Result<Option<Self>> {
        let mut undeclared = convert(unicode, Some(&UTF_8), label.charset)?;
        if undeclared.is_ascii() {
            return Ok(None);
        }
        let Some(declaration) = container.find_declaration(&undeclared) else {
            return Ok(None);
        };
        undeclared[declaration.clone()].copy_from_slice(container.blank);
        let meant = convert(&undeclared, Some(label.charset), &UTF_8)?;
        Ok(Some(Self {
            label: *label,
            undeclared,
            declaration,
            meant,
        }))
    }

    fn declaring(&self, code: &[u8]) -> Vec<u8> {
        let mut record = self.undeclared.clone();
        record[self.declaration.clone()].copy_from_slice(code);
        record
    }

    /// Another charset is right too if it gives the same text.
    fn judge(&self, verdict: &Verdict) -> Outcome {
        let gives_the_text = |found: &'static Charset| {
            found == self.label.charset
                || convert(&self.undeclared, Some(found), &UTF_8)
                    .is_ok_and(|text| text == self.meant)
        };
        match (verdict.evidence(), verdict.charset()) {
            (Evidence::Doubtful | Evidence::Undecided, _) | (_, None) => Outcome::Undecided,
            (_, Some(found)) if gives_the_text(found) => Outcome::Right,
            (Evidence::Declaration, _) => Outcome::Misled,
            _ => Outcome::Wrong,
        }
    }

    fn letters_outside_ascii(&self) -> usize {
        let text = String::from_utf8_lossy(&self.meant);
        text.matches(|ch: char| !ch.is_ascii() && ch.is_alphabetic())
            .count()
    }

    fn words_outside_ascii(&self) -> String {
        let text = String::from_utf8_lossy(&self.meant);
        let words: Vec<&str> = text
            .split(|ch: char| ch.is_ascii() && !ch.is_alphabetic())
            .filter(|word| !word.is_ascii())
            .collect();
        words.join(" ")
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Declaration {
    Absent,
    False,
    True,
}

impl Declaration {
    fn name(self) -> &'static str {
        match self {
            Self::Absent => "absent",
            Self::False => "false",
            Self::True => "true",
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Outcome {
    Right,
    Undecided,
    /// A false declaration is followed for want of evidence.
    Misled,
    Wrong,
}

/// The cases that share a row of the table.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Row {
    declaration: Declaration,
    /// How many letters are outside ASCII, in the table's words.
    letters: &'static str,
}

#[derive(Default)]
struct Counts {
    right: u32,
    undecided: u32,
    misled: u32,
    wrong: u32,
}

#[derive(Default)]
struct Table {
    rows: BTreeMap<Row, Counts>,
}

impl Table {
    fn count(&mut self, declaration: Declaration, letters: usize, outcome: Outcome) {
        let letters = if letters >= 3 { "3 or more" } else { "0 to 2" };
        let row = Row {
            declaration,
            letters,
        };
        let counts = self.rows.entry(row).or_default();
        match outcome {
            Outcome::Right => counts.right += 1,
            Outcome::Undecided => counts.undecided += 1,
            Outcome::Misled => counts.misled += 1,
            Outcome::Wrong => counts.wrong += 1,
        }
    }

    fn overrules_a_true_declaration(&self) -> bool {
        self.rows
            .iter()
            .any(|(row, counts)| row.declaration == Declaration::True && counts.wrong > 0)
    }

    fn print(&self) {
        println!(
            "| Declaration | Letters outside ASCII | Cases | Right | Undecided | Misled | Wrong |"
        );
        println!("|---|---|--:|--:|--:|--:|--:|");
        for (row, counts) in &self.rows {
            let cases = counts.right + counts.undecided + counts.misled + counts.wrong;
            let percent = |count: u32| 100.0 * f64::from(count) / f64::from(cases);
            println!(
                "| {} | {} | {cases} | {:.2}% | {:.2}% | {:.2}% | {:.2}% |",
                row.declaration.name(),
                row.letters,
                percent(counts.right),
                percent(counts.undecided),
                percent(counts.misled),
                percent(counts.wrong)
            );
        }
    }
}
