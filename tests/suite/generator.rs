//! The table generator, on copies of `mappings/`.

#[allow(dead_code, reason = "some parts serve only the build")]
#[path = "../../codegen/mod.rs"]
mod codegen;

use std::{fs, path::Path, process::Command};

use encoding_rs::WINDOWS_1252;
use tempfile::TempDir;

const HEADER: &str = "code,unicode,kind,direction,basis,name,note\n";
const RUNES: &str = "0xA1,U+16A0,char,both,stated,Fehu für Vieh,\n0xC1,U+0301,mark,both,stated,Acute,\"one, two\"\n";

fn copy(from: &Path, to: &Path) {
    if from.is_dir() {
        fs::create_dir_all(to).unwrap();
        fs::read_dir(from)
            .unwrap()
            .map(Result::unwrap)
            .for_each(|entry| copy(&entry.path(), &to.join(entry.file_name())));
    } else {
        fs::copy(from, to).unwrap();
    }
}

/// A folder with the project's mappings, the set `runes`, and this row at the end of `charsets.csv`.
fn mappings(charset: &str, set: impl AsRef<[u8]>) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    let dir = folder.path().join("mappings");
    copy(Path::new("mappings"), &dir);
    // Earlier releases had this file.
    fs::write(dir.join("rules/rarity.csv"), "unicode,bits\nU+00E9,2\n").unwrap();
    fs::write(
        dir.join("charsets.csv"),
        fs::read_to_string("mappings/charsets.csv").unwrap() + charset,
    )
    .unwrap();
    fs::write(dir.join("sets/runes.csv"), set).unwrap();
    folder
}

fn generate(charset: &str, set: impl AsRef<[u8]>) -> Result<codegen::Source, Vec<String>> {
    let folder = mappings(charset, set);
    let dir = folder.path().join("mappings");
    // EACC is nearly all the work, and none of the subject.
    fs::write(dir.join("sets/eacc.csv"), HEADER).unwrap();
    let short = |fault: &codegen::Fault| {
        fault
            .to_string()
            .replace(dir.to_str().unwrap(), "")
            .replace('\\', "/")
    };
    codegen::generate(&dir).map_err(|faults| faults.iter().map(short).collect())
}

#[test]
fn all_faults_are_listed_at_once_with_file_line_column_and_cause() {
    let rows = [
        (
            "0xZ\x1B,U+16A0,char,both,stated,,",
            1,
            "bad hex `0xZ<U+001B>`",
        ),
        ("0xA2,230,char,both,stated,,", 2, "bad hex `230`"),
        ("0xA3,U+D800,char,both,stated,,", 2, "bad hex `U+D800`"),
        (
            "0xA1,U+16A2,char,both,stated,,",
            1,
            "code 0xA1 is given twice; see /sets/runes.csv:2:1",
        ),
        (
            "0xA4,U+0041,char,both,stated,,",
            2,
            "two codes claim U+0041 for writing",
        ),
        (
            "0xA5,U+16A5,mark,both,stated,,",
            3,
            "U+16A5 is not a combining mark",
        ),
        (
            "0xA6,U+16A6,char,sideways,stated,,",
            4,
            "unknown value `sideways`",
        ),
        (
            "0xA7,U+16A7,char,both,inferred,,",
            7,
            "an inferred row needs a note",
        ),
        (
            "0xA8,U+16A8,char,both,stated,a, b,c",
            8,
            "more cells than the header has",
        ),
    ];
    let set = format!("{HEADER}{RUNES}{}", rows.map(|row| row.0).join("\n"));
    let faults = generate("runes,MARC_8,ascii runes ogham", set).unwrap_err();
    let last = include_str!("../../mappings/charsets.csv").lines().count() + 1;
    let mut expected = vec![
        format!("/charsets.csv:{last}:2: label `MARC_8` clashes"),
        format!("/charsets.csv:{last}:3: unknown set `ogham`"),
    ];
    expected.extend(
        (4..)
            .zip(rows)
            .map(|(line, (_, column, cause))| format!("/sets/runes.csv:{line}:{column}: {cause}")),
    );
    assert_eq!(faults.len(), expected.len(), "{faults:#?}");
    faults
        .iter()
        .zip(expected)
        .for_each(|(fault, start)| assert!(fault.starts_with(&start), "{fault}\n{start}"));
}

#[test]
fn at_escapes_that_cannot_work_are_refused() {
    for (references, escapes, accents, cause) in [
        ("", "0x41=U+0040", "", "bad escape `0x41=U+0040`"),
        ("", "0x40=U+0040", "U+005E", "bad accent `U+005E`"),
        ("", "0x2A=U+002A", "", "an escape for `@` itself"),
        ("yes", "0x40=U+0040", "", "cannot be combined"),
    ] {
        let row = format!("runes,,ascii runes,,,,{references},,,,,,,,,{escapes},{accents}");
        let faults = generate(&row, format!("{HEADER}{RUNES}")).unwrap_err();
        assert!(faults[0].contains(cause), "{faults:?}");
    }
}

#[test]
fn a_file_that_cannot_be_split_into_rows_is_refused() {
    let open_quote =
        format!("{HEADER}0xA0,U+16A1,char,both,stated,\"open,\n0xA1,U+16A0,char,both,stated,,\n");
    let mixed = [HEADER.as_bytes(), RUNES.as_bytes(), b"\xE9"].concat();
    for (set, cause) in [
        (RUNES.as_bytes(), "no header"),
        (b"", "no header"),
        (open_quote.as_bytes(), "quote left open"),
        (&mixed, "line 4 is not"),
    ] {
        let faults = generate("runes,,ascii runes", set).unwrap_err();
        assert!(
            faults[0].starts_with("/sets/runes.csv:") && faults[0].contains(cause),
            "{faults:?}"
        );
    }
}

/// Users keep such files, so each of these forms must build in every later release too.
#[test]
fn a_file_saved_by_a_spreadsheet_builds_to_the_same_tables() {
    let clean = format!("{HEADER}{RUNES}");
    let delimited = |delimiter: &str| {
        clean
            .replace(',', delimiter)
            .replace(&format!("one{delimiter}"), "one,")
    };
    let wide = |unit: fn(u16) -> [u8; 2]| {
        format!("\u{FEFF}{}", delimited("\t"))
            .encode_utf16()
            .flat_map(unit)
            .collect()
    };
    let reordered = "Note,NAME,Basis,Direction,Kind,Unicode,Code,\n\
        ,Fehu für Vieh, Stated ,BOTH,Char,u+16a0,0XA1,\n\"one, two\",Acute,stated,,mark,U+301,0xc1";
    let forms: [Vec<u8>; 11] = [
        clean.replace('ü', "u\u{308}").into(),
        format!("\u{FEFF}{clean}").into(),
        delimited(";").replace('\n', "\r\n").into(),
        format!("sep=;\n{}", delimited(";")).into(),
        clean.replace('\n', "\r").into(),
        clean.trim_end().into(),
        clean.replace('\n', "\n,,,,,,\n\n").into(),
        wide(u16::to_le_bytes),
        wide(u16::to_be_bytes),
        WINDOWS_1252.encode(&clean).0.into(),
        reordered.into(),
    ];
    let expected = generate("runes,,ascii runes", &clean).unwrap();
    assert!(expected.tables.contains("Fehu für Vieh"));
    for form in forms {
        assert!(
            generate("runes,,ascii runes", &form).unwrap() == expected,
            "{}",
            form.escape_ascii()
        );
    }
}

/// The crate's manifest, for a copy that lacks the other members of its workspace.
fn manifest_without_members() -> String {
    let manifest = fs::read_to_string("Cargo.toml").unwrap();
    let lines = manifest.split_inclusive('\n');
    lines
        .filter(|line| !line.starts_with("members = "))
        .collect()
}

/// Builds the library with one more set and one more row, and runs a program against it.
#[test]
fn a_new_charset_takes_one_file_and_one_row() {
    let folder = mappings("runes,futhark,ascii runes", format!("{HEADER}{RUNES}"));
    for part in [
        "Cargo.lock",
        "README.md",
        "build.rs",
        "benches",
        "codegen",
        "examples",
        "src",
        "tests",
    ] {
        copy(Path::new(part), &folder.path().join(part));
    }
    fs::write(folder.path().join("Cargo.toml"), manifest_without_members()).unwrap();
    let program = r#"fn main() {
        let runes = bibcodec::Charset::for_label("Futhark").unwrap();
        print!("{} {:02X?}", runes.decode(b"\xA1\xC1e").unwrap(), bibcodec::RUNES.encode("ᚠó").unwrap());
    }"#;
    fs::write(folder.path().join("src/bin/runes.rs"), program).unwrap();
    let ran = Command::new(env!("CARGO"))
        .args([
            "run",
            "--offline",
            "--no-default-features",
            "--bin",
            "runes",
            "--target-dir",
        ])
        .arg(Path::new(env!("CARGO_TARGET_TMPDIR")).join("runes"))
        .current_dir(&folder)
        .output()
        .unwrap();
    assert_eq!(
        String::from_utf8_lossy(&ran.stdout),
        "ᚠé [A1, C1, 6F]",
        "{}",
        String::from_utf8_lossy(&ran.stderr)
    );
}

fn detection(language: &str) -> Result<codegen::detection::Detection, Vec<codegen::Fault>> {
    let folder = tempfile::tempdir().unwrap();
    let dir = folder.path();
    fs::create_dir(dir.join("languages")).unwrap();
    fs::write(dir.join("languages/xx.csv"), language).unwrap();
    fs::write(
        dir.join("signs.csv"),
        "unicode,bits,joins\nU+00A3,6,neither",
    )
    .unwrap();
    fs::write(dir.join("marks.csv"), "unicode,letters\nU+0301,ae").unwrap();
    fs::write(dir.join("candidates.csv"), "charset,text,mab2\nrunes,4,").unwrap();
    codegen::detection::generate(dir)
}

#[test]
fn a_letter_costs_the_logarithm_of_its_share() {
    let detection = detection("letters,count\n_,3\na,1").ok().unwrap();
    // Language 0; a quarter is two bits, which is 16 eighths; nothing is counted after it.
    assert!(
        detection
            .letters
            .windows(4)
            .any(|entry| entry[0] != 0 && entry[1..] == [0, 16, 0])
    );
    assert_eq!(detection.source.matches("runes").count(), 1);
}

#[test]
fn counts_that_cannot_be_used_are_faults_with_their_place() {
    let faults = detection("letters,count\na,1\nab,1\nc,0\na,2")
        .err()
        .unwrap();
    let faults: Vec<_> = faults.iter().map(ToString::to_string).collect();
    assert!(faults[0].ends_with("xx.csv:3:1: `b` needs a row too"));
    assert!(faults[1].ends_with("xx.csv:4:2: `0` is not a number above 0"));
    assert!(faults[2].ends_with("xx.csv:5:1: these letters are given twice"));
}
