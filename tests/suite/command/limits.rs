//! The stated limits. The caps are the kernel's: on memory, and on processor time so generous that
//! only a run that is not linear could meet it.

use super::{Folder, Ran};
use crate::support::{mab2, marc};

const MIB: usize = 1 << 20;

struct Capped {
    ran: Ran,
    folder: Folder,
}

/// Runs the command with 32 MiB of memory. Its output is the file `out` in the folder.
fn capped(args: &str, input: &[u8]) -> Capped {
    let folder = Folder::with(&[("in", input)]);
    let memory_kib = 32 * 1024;
    let script = format!("ulimit -d {memory_kib} && ulimit -t 120 && bibcodec {args} in > out");
    let ran = folder.shell(&script);
    Capped { ran, folder }
}

#[test]
fn a_file_without_line_ends_needs_no_more_memory_than_any() {
    let count = 40 * MIB / 31;
    let input = b"Soci\xC2et\xC2e g\xC2en\xC2erale de banque ".repeat(count);
    let converts_to = |args: &str, phrase: &[u8]| {
        let Capped { ran, folder } = capped(args, &input);
        ran.exits(0);
        assert!(folder.read("out") == phrase.repeat(count), "{args}");
    };
    converts_to("convert", "Société générale de banque ".as_bytes());
    converts_to(
        "convert -f mab2 -t marc-8 --non-sort drop",
        b"Soci\xE2et\xE2e g\xE2en\xE2erale de banque ",
    );
    let Capped { ran, folder } = capped("detect", &input);
    ran.exits(0);
    assert!(folder.read("out").starts_with(b"in: text, "));

    let plain = b"word ".repeat(8 * MIB);
    for args in ["convert", "fold", "check --rules zdb --fix"] {
        let Capped { ran, folder } = capped(args, &plain);
        ran.exits(0);
        assert!(folder.read("out").starts_with(&plain));
    }
}

#[test]
fn millions_of_faults_are_counted_in_flat_memory() {
    capped("-f mab2", &b"\xB3".repeat(3_000_000))
        .ran
        .exits(1)
        .says("3000000 losses");
    capped(
        "-f mab2 --oversize allow",
        &mab2('d', "m", &"<B3>".repeat(1_000_000)),
    )
    .ran
    .exits(1)
    .says("1000000 losses");
}

#[test]
fn a_work_list_longer_than_memory_is_whole() {
    // Each row has the file's name, so a long one makes a long list of a short file.
    let path = "./".repeat(1_900);
    let count = 10_000;
    let folder = Folder::with(&[("in", "Ã©tÃ©\n".repeat(count).as_bytes())]);
    let script = format!("ulimit -d 32768 && bibcodec -q --repair --worklist list {path}in");
    folder.shell(&script).exits(0);
    let list = folder.read("list");
    assert!(list.len() > 32 * MIB);
    assert_eq!(list.split(|&byte| byte == b'\r').count(), count + 2);
}

#[test]
fn a_record_may_be_16_mib() {
    let record = |coding: char, word: &str| mab2(coding, "m", &word.repeat(16 * MIB / 9 - 10));
    let Capped { ran, folder } = capped("--oversize allow", &record('d', "Stra<FB>e 1 "));
    ran.exits(0);
    assert!(folder.read("out") == record('u', "Straße 1 "));
}

#[test]
fn a_longer_record_goes_to_the_rejects_and_the_run_goes_on() {
    let long = marc('a', "r2", &"a".repeat(40 * MIB));
    let sound = marc('a', "r", "a");
    let Capped { ran, folder } = capped(
        "--oversize allow --rejects rejects",
        &[&sound[..], &long, &sound].concat(),
    );
    ran.exits(1).says("16 MiB");
    assert!(folder.read("rejects") == long && folder.read("out") == sound.repeat(2));
}

#[test]
fn a_longer_line_of_gedcom_is_refused() {
    let file = format!("0 HEAD\n1 CHAR UTF-8\n1 NOTE {}", "a".repeat(40 * MIB));
    capped("convert", file.as_bytes())
        .ran
        .exits(2)
        .says("line 3")
        .says("16 MiB");
}

#[test]
fn a_letter_may_carry_255_marks_and_no_more() {
    let stored = |marks: usize| [&b"\xC2".repeat(marks)[..], b"q"].concat();
    let text = |marks: usize| format!("q{}", "\u{301}".repeat(marks)).into_bytes();
    assert_eq!(
        capped("-f mab2", &stored(255)).folder.read("out"),
        text(255)
    );
    assert_eq!(
        capped("-t mab2", &text(255)).folder.read("out"),
        stored(255)
    );
    for marks in [256, 20 * MIB] {
        capped("-f mab2", &stored(marks))
            .ran
            .exits(2)
            .says("255 marks");
        capped("-t mab2", &text(marks))
            .ran
            .exits(2)
            .says("255 marks");
    }
    let Capped { ran, folder } = capped(
        "-f mab2",
        &[
            mab2('d', "m1", &("<C2>".repeat(256) + "q")),
            mab2('d', "m2", "a"),
        ]
        .concat(),
    );
    ran.exits(1).says("255 marks");
    assert_eq!(folder.read("out"), mab2('u', "m2", "a"));
}

#[test]
fn a_mark_before_a_million_escapes_is_refused_quickly() {
    let input = [b"\xE2", &b"\x1B(B".repeat(MIB)[..], b"e"].concat();
    capped("-f marc-8", &input).ran.exits(2).says("255 marks");
}

#[test]
fn references_that_never_end_are_not_slow() {
    let input = b"&#x00000".repeat(MIB / 2);
    let Capped { ran, folder } = capped("-f marc-8", &input);
    ran.exits(0).says_nothing();
    assert!(folder.read("out") == input);
}

#[test]
fn non_sort_spans_that_never_end_are_not_slow() {
    let Capped { ran, folder } = capped("-f mab2 --non-sort drop", &b"\x88a".repeat(MIB / 8));
    ran.exits(0).says_nothing();
    assert!(folder.read("out") == b"a".repeat(MIB / 8));
}

#[test]
fn digits_that_look_like_the_lengths_of_records_are_not_slow() {
    for (input, totals) in [
        (b"99999".repeat(MIB), "1 read, 0 written, 1 rejected"),
        (
            b"99999nam\x1D".repeat(32_768),
            "32768 read, 0 written, 32768 rejected",
        ),
    ] {
        let Capped { ran, folder } = capped("--format marc21 --rejects rejects", &input);
        ran.exits(1).says(totals);
        assert!(folder.read("rejects") == input);
    }
}
