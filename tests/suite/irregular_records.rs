//! Leaders and directories of unusual lengths, and files with no sound record.

use bibcodec::{
    ProblemKind, UTF_8,
    records::{Conversion, Format, Oversize},
};

use crate::support::{bytes, checks, iso2709};

const LEADER: &str = "00000nam a2200000 a 4500";
const DIRECTORY: &str = "001000300000245001000003";

fn record(leader: &str, directory: &str) -> Vec<u8> {
    bytes(&format!("{leader}{directory}<1E>r1<1E>00<1F>aCafé<1E 1D>"))
}

fn sound() -> Vec<u8> {
    record("00063nam a2200049 a 4500", DIRECTORY)
}

#[track_caller]
fn is_repaired(damaged: &[u8], note: &str) {
    let accounts = checks::file(Conversion::new(&UTF_8), &damaged.repeat(2));
    let out = accounts.out.escape_ascii().to_string();
    assert_eq!(out, sound().repeat(2).escape_ascii().to_string());
    assert!(
        accounts.messages[0].contains(note),
        "{:?}",
        accounts.messages
    );
}

#[test]
fn a_leader_that_lost_or_gained_bytes_gets_its_codes_back_in_place() {
    for leader in [
        "00063nam a2200049 a 450",
        "00063nama2200049 a 4500",
        "0063nam a2200049 a 4500",
        "00063nam a220049 a 4500",
        "00063nam a2200049 a4500",
        "00063nam a2200049 a 45",
        "00063nam a2200049 a 45000",
        "00063nam  a2200049 a 4500",
        "000063nam a22000049 a 4500",
    ] {
        let note = format!("the leader has {} bytes", leader.len());
        is_repaired(&record(leader, DIRECTORY), &note);
    }
}

#[test]
fn entries_of_any_width_are_read_whatever_the_leader_says() {
    for (map, directory, note) in [
        ("4500", "00100030000002450010000003", "addresses of 6"),
        ("4600", "00100030000002450010000003", "addresses of 6"),
        ("5500", "00100003000002450001000003", "lengths of 5"),
        ("3400", "00100300002450100003", "lengths of 3"),
        ("4520", "001000300000ab245001000003cd", "2 bytes after"),
        ("4500", "0010003000002450010000030", "stray byte"),
    ] {
        is_repaired(&record(&format!("{}{map}", &LEADER[..20]), directory), note);
    }
}

#[test]
fn a_byte_lost_inside_the_directory_gives_no_field_a_wrong_tag() {
    // The first three bytes are a tag. Losing one of them looks just like a short leader.
    for lost in 3..DIRECTORY.len() {
        let directory = format!("{}{}", &DIRECTORY[..lost], &DIRECTORY[lost + 1..]);
        let damaged = record(LEADER, &directory);
        let accounts = checks::file(Conversion::new(&UTF_8), &damaged);
        let is_right = accounts.out == sound() || accounts.rejects == damaged;
        assert!(is_right, "{directory}: {}", accounts.out.escape_ascii());
    }
}

#[test]
fn a_length_may_overflow_its_digits() {
    let long = "a".repeat(10_000);
    let directory = "5001000100000001000310001";
    let damaged = bytes(&format!("{LEADER}{directory}<1E>{long}<1E>r1<1E 1D>"));
    let conversion = Conversion::new(&UTF_8).oversize(Oversize::Allow);
    let expected = iso2709::build(LEADER, &[("500", bytes(&long)), ("001", bytes("r1"))]);
    assert!(checks::run(conversion, &damaged).accounts.out == expected);
}

#[test]
fn a_terminator_inside_a_field_becomes_a_space() {
    let with_title = |title: &str| iso2709::build(LEADER, &[("245", bytes(title))]);
    let accounts = checks::file(Conversion::new(&UTF_8), &with_title("00<1F>ax<1E>y"));
    assert_eq!(accounts.out, with_title("00<1F>ax y"));
    assert_eq!(accounts.problems[0].kind(), ProblemKind::Repaired);
}

#[test]
fn a_first_record_of_12_000_fields_is_a_record() {
    let large = iso2709::build(LEADER, &vec![("500", bytes("  <1F>aCafé")); 12_000]);
    // Its base address has six digits, so its leader is repaired before it is rejected.
    let file = [large.clone(), sound()].concat();
    let conversion = Conversion::new(&UTF_8);
    let accounts = checks::file(conversion, &file);
    assert_eq!(accounts.out, sound());
    assert!(accounts.rejects == large);
    let allowed = checks::run(conversion.oversize(Oversize::Allow), &file);
    let capped = [b"99999nam a2299999", &file[18..]].concat();
    assert!(allowed.accounts.out == capped);
}

#[test]
fn filler_after_ctrl_z_is_no_loss_but_a_record_there_is_read() {
    for tail in ["<1A 19 19 19>", "<1A FF FF>old", "<00 03 04>"] {
        is_repaired(&[sound(), bytes("<1A 19>")].concat(), "padding");
        let accounts = checks::file(Conversion::new(&UTF_8), &[sound(), bytes(tail)].concat());
        assert_eq!(accounts.out, sound());
        assert_eq!(accounts.rejects, b"");
    }
}

#[test]
fn something_like_a_leader_and_terminators_make_a_record_file() {
    let format = |file: &[u8]| {
        let run = checks::run(Conversion::new(&UTF_8), file);
        run.result.unwrap().format()
    };
    for leader in ["00063nam a2200050 a 4500", "?????nam a2200049 a 4500"] {
        assert_eq!(format(&record(leader, "001??")), Format::Marc21);
    }
    let pica = bytes("021A <1F>aHeft 2200049 a 4500<1E>003@ <1F>0123<1E 1D>");
    assert_eq!(format(&pica), Format::PicaBinary);
    for text in [
        "12345 books were sold in 1945, and more later<1E>",
        "00063nam a2200050 a 450 is a leader that lacks a byte",
    ] {
        assert_eq!(format(&bytes(text)), Format::Text);
    }
}
