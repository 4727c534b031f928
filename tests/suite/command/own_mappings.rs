//! `--mappings`, `mappings check` and `mappings diff`.

use super::{Folder, run};
use crate::support::{bytes, mab2, marc};

const HEADER: &str = "code,unicode,kind,direction,basis,name,note\n";
const HOUSE: &str = "label,extends,sets\nhouse,marc-8,house\n";

/// A folder `m` with these files, and the file `in`.
fn folder(files: &[(&str, &str)], input: &[u8]) -> Folder {
    let named: Vec<(String, &str)> = files
        .iter()
        .map(|(name, text)| (format!("m/{name}"), *text))
        .collect();
    let mut all: Vec<(&str, &[u8])> = named
        .iter()
        .map(|(name, text)| (&**name, text.as_bytes()))
        .collect();
    all.push(("in", input));
    Folder::with(&all)
}

fn house(rows: &str, input: &[u8]) -> Folder {
    folder(
        &[
            ("charsets.csv", HOUSE),
            ("sets/house.csv", &format!("{HEADER}{rows}")),
        ],
        input,
    )
}

#[test]
fn loaded_tables_equal_those_that_are_compiled_in() {
    run("mappings check mappings", "").exits(0).says_nothing();
    run("mappings diff mappings", "").exits(0).prints("");
    let text = "Dvořák, Müller, Мир, 中国, t͡s, @ €";
    for charset in [
        "marc-8",
        "iso-5426-7bit",
        "bis",
        "zdb",
        "danmarc",
        "pica-protypes",
    ] {
        let compiled = run(&format!("convert -t {charset}"), text);
        assert!(!compiled.out.is_empty(), "{compiled:?}");
        run(
            &format!("convert --mappings examples/house -t {charset}"),
            text,
        )
        .prints(&compiled.out);
    }
}

#[test]
fn files_in_the_first_format_still_work() {
    run("mappings check tests/mappings-v1", "")
        .exits(0)
        .says_nothing();
    run("mappings diff tests/mappings-v1", "").exits(0);
    run("--mappings tests/mappings-v1 -f mab2", b"M\xC9uller")
        .exits(0)
        .prints("Müller");
}

#[test]
fn an_extension_keeps_its_rows_after_an_escape_and_is_declared_as_its_parent() {
    let row = "0xAF,U+2122,char,both,stated,Trade mark,\n";
    house(row, b"\x1B(NmIR\xAF\x1B(B")
        .run("convert --mappings m -f house in")
        .exits(0)
        .prints("Мир™");
    let written = house(row, &marc('a', "r", "Мир™")).run("convert --mappings m -t house in");
    let record = written.exits(0).says("readers must be told").out;
    assert_eq!(record[9], b' ');
    assert!(record.windows(4).any(|bytes| bytes == b"\x1Fc(N"));
}

#[test]
fn an_extension_keeps_the_substitutes() {
    let files = [("charsets.csv", "label,extends\nours,zdb\n")];
    folder(&files, "Œuvre".as_bytes())
        .run("convert --mappings m -t ours in")
        .exits(1)
        .prints("Oeuvre");
}

#[test]
fn a_set_of_our_name_applies_to_records_that_declare_it() {
    let set = format!("{HEADER}0xAF,U+2122,char,both,stated,,\n");
    let folder = folder(&[("sets/ANSEL.csv", &set)], &marc(' ', "r", "Caf<E2>e<AF>"));
    folder
        .run("convert --mappings m in")
        .exits(0)
        .prints(marc('a', "r", "Café™"));
    let diff = folder.run("mappings diff m").exits(1);
    assert!(
        diff.text()
            .contains("marc-8\n  AF reads as U+2122 TRADE MARK SIGN; was nothing\n")
    );
    assert!(
        folder
            .run("explain --mappings m -f ansel --hex AF")
            .text()
            .contains("ANSEL.csv:2")
    );
}

#[test]
fn rules_are_laid_over_ours_row_by_row() {
    let rules = "target,source,unicode,substitute,fix\nzdb,,U+0152,U+004F U+0045,yes\n";
    let folder = folder(&[("rules/substitutes.csv", rules)], "Œ Æ\n".as_bytes());
    folder
        .run("check --mappings m --rules zdb --fix in")
        .prints("OE Ae\n");
}

#[test]
fn characters_that_nfc_changes_work_both_ways() {
    let rows = "0xAF,U+2126,char,both,stated,,\n0xBB,U+0958,char,both,stated,,\n";
    let files = [
        ("charsets.csv", "label,sets\nx,ascii x\n"),
        ("sets/x.csv", &format!("{HEADER}{rows}")),
    ];
    let text = "\u{3A9}\u{915}\u{93C}";
    folder(&files, text.as_bytes())
        .run("convert --mappings m -t x in")
        .exits(0)
        .prints(b"\xAF\xBB");
    folder(&files, b"\xAF\xBB")
        .run("convert --mappings m -f x in")
        .exits(0)
        .prints(text);
}

#[test]
fn text_is_never_written_as_a_delimiter() {
    let folder = house("0x1F,U+2021,char,both,stated,,\n", "‡".as_bytes());
    folder
        .run("convert --mappings m -t house in")
        .says("house.csv:2:1: warning")
        .prints("&#x2021;");
}

#[test]
fn each_slip_is_one_warning_with_its_place() {
    let set = |rows: &str| format!("{HEADER}{rows}\n");
    let sound = set("0xAF,U+2122,char,both,stated,,");
    let slips = [
        (
            "sets/house.csv",
            set("0x8,U+2122,char,both,stated,,"),
            "house.csv:2:1: warning: `0x8`",
        ),
        (
            "sets/house.csv",
            set("0xAF,U+0362,char,both,stated,,"),
            "house.csv:2:3: warning: U+0362",
        ),
        (
            "sets/house.csv",
            set("0xA1,,,both,,,"),
            "house.csv:2:1: warning: this row changes nothing",
        ),
        (
            "sets/house.csv",
            sound.replace("note", "nte"),
            "house.csv:1:7: warning: column `nte`",
        ),
        (
            "sets/other.csv",
            sound.clone(),
            "other.csv:1:1: warning: no charset",
        ),
        (
            "sets/pica.csv",
            set("0xA1,U+16A0,char,both,stated,,"),
            "pica.csv:2:2: warning: position 3",
        ),
        (
            "house.csv",
            sound.clone(),
            "house.csv:1:1: warning: no mapping file",
        ),
        (
            "charsets.csv",
            "label,extends,sets,aliases\nhouse,marc-8,house,latin2".into(),
            "csv:2:4: warning: `latin2`",
        ),
        (
            "escapes.csv",
            "escapes,sets,final,into\nmine,ascii,0x42,G0".into(),
            "csv:2:1: warning: no charset",
        ),
        (
            "rules/substitutes.csv",
            "target,source,unicode,substitute,fix\nansel,,U+16A0,U+16A1,".into(),
            "csv:2:4: warning: `ansel` cannot",
        ),
        #[cfg(target_os = "linux")]
        (
            "sets/House.csv",
            sound.clone(),
            "differs only in letter case",
        ),
    ];
    for (name, text, warning) in slips {
        let folder = folder(
            &[
                ("charsets.csv", HOUSE),
                ("sets/house.csv", &sound),
                (name, &text),
            ],
            b"",
        );
        let ran = folder.run("mappings check m").exits(1).says(warning);
        assert_eq!(ran.said.lines().count(), 1, "{}", ran.said);
    }
}

#[test]
fn each_error_is_one_line_with_its_place() {
    let errors = [
        (
            "sets/pica.csv",
            "code,unicod,kind,direction,basis\n0xA1,U+0141,char,both,stated".into(),
            "is `unicod` meant",
        ),
        (
            "charsets.csv",
            "label,sets\ntable-0,ascii".into(),
            "csv:2:1: label `table-0` clashes",
        ),
        (
            "charsets.csv",
            "label,extends\nx,y".into(),
            "csv:2:2: unknown charset `y`",
        ),
        ("charsets.csv", "label,extends\nx,x".into(), "in a circle"),
        ("sets/big.csv", " ".repeat(9 << 20), "8 MiB"),
    ];
    for (name, text, error) in errors {
        let ran = folder(&[(name, &text)], b"")
            .run("mappings check m")
            .exits(2)
            .says(error);
        assert_eq!(ran.said.lines().count(), 1, "{}", ran.said);
    }
    run("list --mappings nowhere", "")
        .exits(2)
        .says("nowhere:1:1");
}

#[test]
fn a_title_of_several_cells_is_passed_over() {
    let set = format!(
        "Our signs,second draft,2026,by the cataloguers\n{HEADER}0xAF,U+2122,char,both,stated,,\n"
    );
    folder(&[("charsets.csv", HOUSE), ("sets/house.csv", &set)], b"")
        .run("mappings check m")
        .exits(0);
}

const GEDCOM: &str = "0 HEAD\n1 CHAR ANSEL\n0 @I1@ INDI\n1 NOTE TEXT\n0 TRLR\n";
const DISKETTE: &str = "### 00000nM2.01200024      h\n001 1\n030 a|1ic\n331 TEXT\n";

/// A file of two records with this text in each, and the characters of its structure. The first
/// record of a file may take another way than the rest.
fn containers(text: &str) -> [(Vec<u8>, &'static str); 4] {
    const DELIMITERS: &str = "\x1D\x1E\x1F";
    let lines = |file: &str| bytes(&file.replace("TEXT", text)).repeat(2);
    [
        (marc(' ', "1", text).repeat(2), DELIMITERS),
        (mab2('d', "1", text).repeat(2), DELIMITERS),
        (lines(DISKETTE), "\n\r\x1F"),
        (lines(GEDCOM), "\n\r"),
    ]
}

#[test]
fn no_code_in_a_text_is_read_as_the_structure_of_its_container() {
    for ch in ['\n', '\r', '\x1D', '\x1E', '\x1F'] {
        let number = u32::from(ch);
        let row = format!("{HEADER}0xAF,U+{number:04X},char,decode,stated,,\n");
        let protype = format!(
            "protype,unicode,direction,basis,zdb\n_z99,U+{number:04X},decode,stated,allowed\n"
        );
        let files = [
            ("charsets.csv", HOUSE),
            ("sets/house.csv", &row),
            ("rules/pica-protypes.csv", &protype),
        ];
        let mut codes = vec![
            ("house", "<AF>".to_owned()),
            ("pica-protypes", "_z99".into()),
        ];
        if ch == '\n' {
            codes.push(("marc-8", "&#x0A;".into()));
            codes.push(("sierra", "{u000A}".into()));
            codes.push(("danmarc", "@000A".into()));
        }
        for (source, code) in codes {
            for (file, structure) in containers(&format!("one{code}two")) {
                let ran =
                    folder(&files, &file).run(&format!("convert --mappings m -f {source} in"));
                let is_structure = structure.contains(ch);
                if !is_structure && !ch.is_ascii_whitespace() {
                    continue;
                }
                let read_as = if is_structure { '\u{FFFD}' } else { ch };
                let count = ran.text().matches(&format!("one{read_as}two")).count();
                assert_eq!(count, 2, "{code} in {source}: {ran:?}");
                ran.exits(is_structure.into());
            }
        }
    }
}

#[test]
fn a_line_that_is_mended_gets_no_line_end_from_a_code() {
    let file = bytes(&GEDCOM.replace("TEXT", "caf&#xC3;&#xA9; one&#x0A;two"));
    let ran = run("convert -f marc-8 --repair", file).exits(1);
    assert!(ran.text().contains("café one\u{FFFD}two"), "{ran:?}");
}

#[test]
fn a_code_for_a_line_end_is_one_in_plain_text() {
    house("0xAF,U+000A,char,decode,stated,,\n", b"a\xAFb&#x0A;")
        .run("convert --mappings m -f house in")
        .exits(0)
        .prints("a\nb\n");
}

#[test]
fn a_target_writes_no_text_as_structure() {
    for (file, _) in containers("one<C2 85>two") {
        let args = "convert --mappings m -f utf-8 -t house in";
        let ran = house("0x1E,U+0085,char,encode,stated,,\n", &file)
            .run(args)
            .says("the row is ignored");
        assert!(ran.text().contains("one&#x0085;two"), "{ran:?}");
        // With these, the charset lacks a part of the structure.
        for rows in [
            "0x1F,U+0085,char,both,stated,,\n",
            "0x0D,,,decode,,,\n0xAF,U+000D,char,both,stated,,\n",
        ] {
            house(rows, &file)
                .run(args)
                .exits(2)
                .says("cannot be written in house")
                .prints("");
        }
    }
    let charsets = "label,extends,replacement\nhouse,marc-8,U+001E\n";
    folder(&[("charsets.csv", charsets)], b"")
        .run("mappings check m")
        .exits(2)
        .says("may not be replaced");
}

/// The files of `count` charsets, each of which is MARC-8 with one row of its own.
#[cfg(target_os = "linux")]
fn one_row_charsets(count: u32) -> Vec<(String, String)> {
    let mut charsets = String::from("label,extends,sets\n");
    let mut files = Vec::new();
    for number in 0..count {
        charsets += &format!("c{number},marc-8,s{number}\n");
        let row = format!(
            "{HEADER}0xAF,U+{:04X},char,both,stated,,\n",
            0x16A0 + number
        );
        files.push((format!("sets/s{number}.csv"), row));
    }
    files.push(("charsets.csv".into(), charsets));
    files
}

#[cfg(target_os = "linux")]
#[test]
fn a_usual_folder_stays_within_16_mib() {
    let files = one_row_charsets(79);
    let files: Vec<(&str, &str)> = files
        .iter()
        .map(|(name, text)| (&**name, &**text))
        .collect();
    let folder = folder(&files, b"\xAF\x1B$1!0!");
    let capped = |args: &str| folder.shell(&format!("ulimit -d 16384 && bibcodec {args}"));
    capped("convert --mappings m -f c2 in")
        .exits(0)
        .prints("\u{16A2}一");
    assert_eq!(
        capped("mappings diff m").exits(1).text().lines().count(),
        3 * 79
    );
}

#[test]
fn a_folder_past_a_limit_is_refused() {
    let wide_row = |index: u32| {
        let code = 0x21_2121 + ((index / 8836) << 16) + ((index / 94 % 94) << 8) + index % 94;
        format!("0x{code:X},U+{:X},char,both,stated,,\n", 0x2_0000 + index)
    };
    let wide_set = |count| HEADER.to_owned() + &(0..count).map(wide_row).collect::<String>();
    let half = wide_set(20_001);
    let many = (0..80).map(|number| format!("c{number},ascii\n"));
    let many = format!("label,sets\n{}", many.collect::<String>());
    // Each sign needs tables of its own for every set, EACC included.
    let signs = (0..40).map(|number| format!("c{number},marc-8,U+{:X}\n", 0x4E00 + number));
    let signs = format!("label,extends,non_sort_sign\n{}", signs.collect::<String>());
    let commas = format!("{HEADER}{}", ",".repeat(70_000));
    let folders: [(&[(&str, &str)], &str); 4] = [
        (
            &[("sets/a.csv", &half), ("sets/b.csv", &half)],
            "b.csv:20001:1: too many rows",
        ),
        (
            &[("charsets.csv", &many)],
            "charsets.csv:81:1: too many rows",
        ),
        (
            &[("charsets.csv", &signs)],
            "the tables would need over 12 MiB",
        ),
        (&[("sets/a.csv", &commas)], "a.csv:2:1: a line may have"),
    ];
    for (files, cause) in folders {
        let ran = folder(files, b"")
            .run("mappings check m")
            .exits(2)
            .says(cause);
        assert_eq!(ran.said.lines().count(), 1, "{}", ran.said);
    }
}

#[test]
fn a_shared_set_still_follows_the_columns_of_each_charset() {
    let charsets = "label,extends,non_sort_sign\nsigned,marc-8,U+4E00\n";
    let folder = folder(&[("charsets.csv", charsets)], b"\x1B$1!0!!0\"!0!!0\"\x1B(B");
    let convert = |source| folder.run(&format!("--mappings m --non-sort drop -f {source} in"));
    convert("marc-8").prints("一丁一丁");
    convert("signed").prints("丁");
}

#[test]
fn a_row_over_eacc_changes_that_code_alone() {
    let set = format!("{HEADER}0x213021,U+16A0,char,both,stated,,\n");
    let folder = folder(&[("sets/eacc.csv", &set)], b"\x1B$1!0!!0\"");
    folder.run("--mappings m -f sierra in").prints("\u{16A0}丁");
    let diff = folder.run("mappings diff m").exits(1);
    assert_eq!(
        diff.text().matches("reads as U+16A0").count(),
        2,
        "{diff:?}"
    );
    assert_eq!(diff.text().lines().count(), 8, "{diff:?}");
}
