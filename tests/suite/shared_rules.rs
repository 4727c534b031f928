//! The rules that the library holds for the command and for the Python package.

use std::{fs, io::Write};

use bibcodec::{
    ANSEL, Charset, Escaped, MAB2, MARC_8, UTF_8,
    chart::{self, Match, Row},
    records::{Conversion, Event, FileId, OutputFile, is_same_file},
};

#[test]
fn a_json_string_reads_back_and_holds_nothing_that_a_terminal_obeys() {
    let text: String = ('\0'..='\u{2100}').chain(['\u{1F4D6}']).collect();
    let json = Escaped(&text).json().to_string();
    assert_eq!(serde_json::from_str::<String>(&json).unwrap(), text);
    assert!(!json.contains(Escaped::escapes));
}

#[test]
fn an_event_has_every_field_of_the_report_in_order() {
    let mut lines = Vec::new();
    let mut observer = |event: &Event<'_>| lines.push(event.to_json("a\"b"));
    let conversion = Conversion::new(&UTF_8).source(&MAB2);
    conversion
        .run(&b"a\xB3"[..], Vec::new(), &mut observer)
        .unwrap();
    let expected = concat!(
        r#"{"version":1,"file":"a\"b","record":null,"identifier":null,"tag":null,"#,
        r#""subfield":null,"line":1,"offset":1,"length":1,"kind":"invalid-bytes","loss":true,"#,
        r#""action":"replaced","charset":"mab2","bytes":"B3","character":null,"#,
    );
    assert!(lines[0].starts_with(expected), "{lines:?}");
    let parsed: serde_json::Value = serde_json::from_str(&lines[0]).unwrap();
    assert_eq!(parsed["context"], "a\u{FFFD}");
}

#[test]
fn an_undecided_file_names_candidates_but_no_charset() {
    let summary = Conversion::new(&UTF_8).survey(&b"P\xE9rez"[..]).unwrap();
    let parsed: serde_json::Value = serde_json::from_str(&summary.to_detection_json("-")).unwrap();
    let group = &parsed["groups"][0];
    assert!(parsed["charset"].is_null() && group["charset"].is_null());
    assert!(
        group["candidates"]
            .as_array()
            .unwrap()
            .contains(&"windows-1252".into())
    );
}

#[test]
fn a_file_is_the_same_under_any_name() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    fs::write(path("one"), "text").unwrap();
    fs::write(path("copy"), "text").unwrap();
    fs::hard_link(path("one"), path("link")).unwrap();

    assert!(is_same_file(path("one"), path("link")));
    assert!(is_same_file(path("missing/new"), path("missing/./new")));
    assert!(!is_same_file(path("one"), path("copy")));
    assert!(!is_same_file(folder.path(), folder.path()));
}

#[test]
fn an_output_may_replace_its_input_only_without_a_loss() {
    let folder = tempfile::tempdir().unwrap();
    let input = folder.path().join("input");
    fs::write(&input, "old").unwrap();

    let elsewhere = OutputFile::create(folder.path().join("output")).unwrap();
    assert!(elsewhere.prepare_commit(FileId::of(&input), 1).unwrap());

    let mut in_place = OutputFile::create(&input).unwrap();
    in_place.write_all(b"new").unwrap();
    assert!(!in_place.prepare_commit(FileId::of(&input), 1).unwrap());
    assert!(in_place.prepare_commit(FileId::of(&input), 0).unwrap());
    assert_eq!(fs::read(&input).unwrap(), b"old");
}

fn windows_1252() -> &'static Charset {
    Charset::for_label("windows-1252").unwrap()
}

fn windows_1252_row(code: &str) -> Row {
    let rows = chart::rows(windows_1252()).unwrap();
    rows.into_iter().find(|row| row.code() == code).unwrap()
}

#[test]
fn a_single_byte_charset_has_a_chart_and_unicode_has_none() {
    assert_eq!(windows_1252_row("0x80").text(), "€");
    assert_eq!(chart::rows(&UTF_8), None);
}

#[test]
fn a_counterpart_lists_its_codes_in_stored_order() {
    let e_acute = chart::counterpart(&windows_1252_row("0xE9"), &ANSEL);
    let codes: Vec<String> = e_acute.rows().iter().map(Row::code).collect();
    assert_eq!(e_acute.result(), Match::Same);
    assert_eq!(codes, ["0xE2", "0x65"]);
}

#[test]
fn a_character_that_the_other_charset_lacks_is_unmatched() {
    let en_dash = windows_1252_row("0x96");
    assert_eq!(
        chart::counterpart(&en_dash, &ANSEL).result(),
        Match::Substituted
    );
    assert_eq!(
        chart::counterpart(&en_dash, &MARC_8).result(),
        Match::Reference
    );

    let unmatched = chart::unmatched(windows_1252(), &ANSEL);
    assert!(unmatched.contains(&en_dash));
    assert!(!unmatched.contains(&windows_1252_row("0xE9")));
}
