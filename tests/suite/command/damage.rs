//! Each kind of damage, between two sound records.

use super::{Folder, gzip, run};
use crate::support::{bytes, iso2709, mab2, marc};

fn old(id: &str) -> Vec<u8> {
    marc(' ', id, "Caf<E2>e")
}

fn new(id: &str) -> Vec<u8> {
    marc('a', id, "Café")
}

fn patched(mut record: Vec<u8>, at: usize, patch: &[u8]) -> Vec<u8> {
    record[at..at + patch.len()].copy_from_slice(patch);
    record
}

#[track_caller]
fn is_repaired(damaged: &[u8], expected: &[u8], note: &str) {
    let ran = run("convert", [&old("r1"), damaged, &old("r3")].concat()).exits(0);
    ran.prints([&new("r1"), expected, &new("r3")].concat())
        .says("note: ")
        .says(note);
}

#[track_caller]
fn is_rejected(before: &[u8], damaged: &[u8], after: &[u8], why: &str) {
    let folder = Folder::with(&[("in", &[before, damaged, after].concat())]);
    let sound = run("convert", [before, after].concat()).exits(0).out;
    folder
        .run("convert in --rejects rejects")
        .exits(1)
        .prints(sound)
        .says("record 2")
        .says(why)
        .says("1 rejected");
    assert_eq!(folder.read("rejects"), damaged);
}

#[test]
fn a_wrong_record_length_is_repaired() {
    for length in [b"00010", b"00500", b"99999", b"00000", b"0x1?3"] {
        is_repaired(
            &patched(old("r2"), 0, length),
            &new("r2"),
            "the leader's length",
        );
    }
}

#[test]
fn a_wrong_field_length_or_base_address_is_repaired() {
    is_repaired(&patched(old("r2"), 27, b"0009"), &new("r2"), "directory");
    is_repaired(&patched(old("r2"), 12, b"00099"), &new("r2"), "directory");
}

#[test]
fn lengths_in_characters_are_repaired() {
    let counted = marc('a', "r2", "Caf?");
    let damaged = [&counted[..counted.len() - 3], "é\x1E\x1D".as_bytes()].concat();
    is_repaired(&damaged, &new("r2"), "repaired");
}

#[test]
fn a_directory_out_of_order_keeps_each_tag_with_its_field() {
    let mut record = old("r2");
    record[24..48].rotate_left(12);
    let fields = [
        ("008", bytes("240101s2024")),
        ("001", bytes("r2")),
        ("245", bytes("00<1F>aCafé")),
    ];
    is_repaired(
        &record,
        &iso2709::build("00000nam a2200000 a 4500", &fields),
        "out of order",
    );
}

#[test]
fn a_missing_terminator_is_added() {
    let record = old("r2");
    is_repaired(
        &record[..record.len() - 1],
        &new("r2"),
        "terminator is missing",
    );
    run("convert", &record[..record.len() - 1])
        .exits(0)
        .prints(new("r2"))
        .says("terminator is missing");
}

#[test]
fn a_cut_off_record_is_rejected_wherever_it_is_cut() {
    for len in [3, 24, 40, old("r2").len() - 4] {
        is_rejected(&old("r1"), &old("r2")[..len], b"", "cut off");
    }
    is_rejected(&old("r1"), &old("r2")[..70], &old("r3"), "cut off");
    let record = mab2('d', "m", "M<C9>uller");
    is_rejected(&record, &record[..50], &record, "cut off");
}

#[test]
fn line_ends_between_records_stay_and_padding_goes() {
    let file =
        |record: fn(&str) -> Vec<u8>, gap: &[u8]| [&record("r1"), gap, &record("r2"), gap].concat();
    run("convert", file(old, b"\r\n"))
        .exits(0)
        .says_nothing()
        .prints(file(new, b"\r\n"));
    run("convert", file(old, b"\0\0  "))
        .exits(0)
        .says("padding")
        .prints(file(new, b""));
    run(
        "convert",
        [b"\xEF\xBB\xBF", &file(new, b"")[..], b"\x1A"].concat(),
    )
    .exits(0)
    .prints(file(new, b""));
}

#[test]
fn indicators_and_subfield_codes_outside_ascii_are_converted_one_for_one() {
    let record = |leader: &str, field: &str| {
        iso2709::build(leader, &[("008", bytes("24")), ("245", bytes(field))])
    };
    run(
        "-f marc-8",
        record("00000nam  2200000 a 4500", "<A5>0<1F B2>u<E2>e"),
    )
    .exits(0)
    .prints(record("00000nam a2200000 a 4500", "Æ0<1F>øué"))
    .says("2 notes: non-ascii-structure");
}

#[test]
fn an_odd_leader_is_kept() {
    run("convert", patched(old("r1"), 20, b"45e0"))
        .exits(0)
        .prints(patched(new("r1"), 20, b"45e0"));
}

#[test]
fn a_field_that_outgrows_its_length_is_rejected_unless_allowed() {
    let record = marc(' ', "r2", &"<A1>a".repeat(4000));
    is_rejected(&old("r1"), &record, &old("r3"), "--oversize allow");
    run("-f marc-8 --oversize allow", &record)
        .exits(0)
        .prints(marc('a', "r2", &"Ła".repeat(4000)))
        .says("9999");
}

#[test]
fn a_record_that_outgrows_its_length_is_rejected_unless_allowed() {
    let small = mab2('d', "m1", "a");
    let large = mab2('d', "m2", &"Stra<FB>e".repeat(16_000));
    is_rejected(&small, &large, &small, "99999");
    run("--oversize allow", &large)
        .exits(0)
        .prints(mab2('u', "m2", &"Straße".repeat(16_000)));
}

#[test]
fn escapes_left_in_utf_8_are_noted_and_kept() {
    let record = marc('a', "r1", "é m<1B>p2<1B>s");
    run("convert", &record)
        .exits(0)
        .prints(&record)
        .says("2 notes: stray-escape");
}

#[test]
fn a_truncated_gzip_stream_is_a_loss_and_the_records_before_it_are_written() {
    let file = |record: fn(&str) -> Vec<u8>| {
        (0..3000)
            .flat_map(|id| record(&id.to_string()))
            .collect::<Vec<u8>>()
    };
    let zipped = gzip(&file(old));
    run("convert", &zipped).exits(0).prints(file(new));
    for len in [zipped.len() / 2, zipped.len() - 3] {
        let ran = run("convert", &zipped[..len]).exits(1).says("gzip");
        assert!(iso2709::records(&ran.out).len() > 1000 && file(new).starts_with(&ran.out));
    }
}
