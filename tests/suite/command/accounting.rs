//! Messages, totals, the report and the rejects.

use serde_json::{Value, json};

use super::{Folder, run};
use crate::support::{bytes, marc};

fn report(folder: &Folder) -> Vec<Value> {
    let text = String::from_utf8(folder.read("report")).unwrap();
    text.lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect()
}

/// Two records. The second has a byte that MARC-8 lacks, and this is its offset.
fn with_bad_byte() -> Sample {
    let file = [
        marc(' ', "r1", "Caf<E2>e"),
        marc(' ', "r2", "Soci<E2>et<E2>e <AF> g<E2>en<E2>erale"),
    ]
    .concat();
    let offset = file.iter().position(|&byte| byte == 0xAF).unwrap();
    Sample { file, offset }
}

struct Sample {
    file: Vec<u8>,
    /// Where its one bad byte is.
    offset: usize,
}

#[test]
fn a_message_says_where_what_and_which_flag_would_help() {
    let Sample { file, offset } = with_bad_byte();
    let ran = Folder::with(&[("in.mrc", &file)])
        .run("convert in.mrc")
        .exits(1);
    ran.says(&format!(
        "loss: in.mrc: record 2 (r2), 245 $a, offset {offset}: AF "
    ))
    .says("Société \u{FFFD} générale")
    .says("hint: -f")
    .says("2 read, 2 written, 0 rejected");
}

/// Stored reports must keep their meaning, so a field of this line may never change or go.
#[test]
fn a_line_of_the_report_has_the_fields_of_version_1() {
    let Sample { file, offset } = with_bad_byte();
    let folder = Folder::with(&[("in.mrc", &file)]);
    folder.run("convert in.mrc --report report").exits(1);
    let expected = json!({
        "version": 1, "file": "in.mrc", "record": 2, "identifier": "r2", "tag": "245", "subfield": "a", "line": null,
        "offset": offset, "length": 1, "kind": "invalid-bytes", "loss": true, "action": "replaced",
        "charset": "marc-8", "bytes": "AF", "character": null, "replacement": "\u{FFFD}",
        "context": "Société \u{FFFD} générale", "message": "AF is not a character of the source charset; wrote U+FFFD",
    });
    assert_eq!(report(&folder), [expected]);
}

#[test]
fn twenty_problems_are_printed_and_the_report_has_them_all() {
    let folder = Folder::with(&[("in", &b"a\xB3\n".repeat(500))]);
    let ran = folder
        .run("convert -f mab2 in --report report")
        .exits(1)
        .says("total: 500 losses: invalid-bytes");
    assert_eq!(ran.said.matches("loss: ").count(), 20);
    let places: Vec<_> = report(&folder)
        .iter()
        .map(|line| (line["line"].as_u64(), line["offset"].as_u64()))
        .collect();
    assert_eq!(
        places,
        (0..500)
            .map(|index| (Some(index + 1), Some(3 * index + 1)))
            .collect::<Vec<_>>()
    );
}

#[test]
fn notes_cannot_crowd_out_the_first_loss() {
    run("-f mab2", [&b"\xC2\n".repeat(30)[..], b"\xB3"].concat())
        .exits(1)
        .says("loss: <stdin>: line 31");
}

#[test]
fn losses_come_first_and_a_note_that_repeats_is_counted() {
    let mislabelled = marc(' ', "u", "Café crème").repeat(5000);
    let file = [mislabelled, marc('a', "bad", "Łódź ☃ Kraków ☃")].concat();
    let folder = Folder::with(&[("in", &file)]);
    let ran = folder
        .run("convert -t mab2 in in -o out --report report")
        .exits(1)
        .says("; read as utf-8 (and 9999 more like it)\n")
        .says("total: 4 losses: unmappable, in 2 records\n")
        .says("total: 10000 notes: wrong-declaration, in 10000 records\n");
    let levels: Vec<&str> = ran.said.lines().map(|line| &line[..4]).collect();
    assert_eq!(
        levels[..6],
        ["loss", "loss", "loss", "loss", "hint", "note"]
    );
    assert_eq!(ran.said.matches("read as utf-8").count(), 1);

    let report = report(&folder);
    let of_kind = |line: &&Value| line["kind"] != "undeclared";
    let records = report
        .iter()
        .filter(of_kind)
        .map(|line| line["record"].as_u64().unwrap());
    let of_one_input = (1..=5001).chain([5001]);
    assert!(records.eq(of_one_input.clone().chain(of_one_input)));
}

#[test]
fn the_first_loss_of_each_kind_is_printed() {
    let text = [&b"a\xAF\n".repeat(30)[..], b"\x1B(Z"].concat();
    run("-f marc-8", text)
        .exits(1)
        .says("loss: <stdin>: line 31");
}

#[test]
fn notes_are_printed_also_if_the_run_stops() {
    run("-f mab2 --strict", b"\xC2\n\xB3")
        .exits(1)
        .says("note: <stdin>: line 1");
}

#[test]
fn every_changed_character_is_in_the_report_at_its_offset() {
    let text = "a’b – ☃ ﬁ\nç😀";
    let folder = Folder::with(&[("in", text.as_bytes())]);
    folder
        .run("convert -t ansel in --report report")
        .exits(1)
        .prints(bytes("a'b - ? fi\n<F0>c?"));
    let at = |line: &Value| {
        &text[line["offset"].as_u64().unwrap() as usize..]
            [..line["length"].as_u64().unwrap() as usize]
    };
    assert_eq!(report(&folder).iter().map(at).collect::<String>(), "’–☃ﬁ😀");
}

#[test]
fn quiet_hides_notes_but_not_losses_and_not_from_the_report() {
    let folder = Folder::with(&[("in", b"\xC2\n\xB3")]);
    let ran = folder
        .run("convert -q -f mab2 in --report report")
        .exits(1)
        .says("B3");
    assert!(!ran.said.contains("note"));
    assert_eq!(report(&folder).len(), 2);
}

#[test]
fn strict_stops_at_the_first_loss_and_writes_no_file() {
    let folder = Folder::with(&[("in", &with_bad_byte().file)]);
    folder
        .run("convert --strict in -o out")
        .exits(1)
        .says("record 2")
        .says("stopped");
    assert_eq!(folder.names(), ["in"]);
}

#[test]
fn control_bytes_from_the_data_never_reach_the_terminal() {
    let folder = Folder::with(&[(
        "a\x1B[1m",
        &marc('a', "<1B>[2J<C2 9B>", "<1B>]0;x<07><C2 9B E2 80 AE FF>"),
    )]);
    let ran = folder
        .run("convert -f utf-8 'a\x1B[1m' --report report")
        .says("<U+001B>[2J");
    for text in [ran.said, String::from_utf8(folder.read("report")).unwrap()] {
        assert!(text.contains("[2J"), "{text:?}");
        assert!(
            !text.contains(|ch: char| ch != '\n' && ch.is_control() || ch == '\u{202E}'),
            "{text:?}"
        );
    }
}

#[test]
fn text_that_was_converted_twice_is_noted_and_left_alone() {
    for text in ["CafÃ© noir\n", "Caf©♭ noir\n"] {
        run("convert", text)
            .exits(0)
            .prints(text)
            .says("converted twice");
        run("convert", marc('a', "r1", text))
            .exits(0)
            .says("converted twice");
    }
    run("convert", "SÃO PAULO © 2024\n").exits(0).says_nothing();
}

#[test]
fn utf_8_that_is_named_a_legacy_charset_is_read_as_asked_and_noted() {
    run("-f marc-8", "Café\n")
        .exits(0)
        .prints("Caf©♭\n")
        .says("well-formed UTF-8");
    run("-f marc-8", marc(' ', "r1", "Café"))
        .prints(marc('a', "r1", "Caf©♭"))
        .says("well-formed UTF-8");
}
