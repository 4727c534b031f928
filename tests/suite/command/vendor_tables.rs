//! `mappings import`.

use super::{Folder, Ran, gzip, run};

fn import(table: impl AsRef<[u8]>) -> Ran {
    run("mappings import -", table)
}

/// The first four cells of each row.
fn rows(ran: &Ran) -> Vec<String> {
    let start = |line: &str| line.split(',').take(4).collect::<Vec<_>>().join(" ");
    ran.text().lines().skip(1).map(start).collect()
}

/// A folder `m` whose charset `v` is ASCII and this set, and the file `in`.
fn over_ascii(set: &[u8], input: &[u8]) -> Folder {
    Folder::with(&[
        ("m/charsets.csv", b"label,sets\nv,ascii v\n"),
        ("m/sets/v.csv", set),
        ("in", input),
    ])
}

#[test]
fn each_form_gives_the_same_rows() {
    let charmap = "<code_set_name> V\n<comment_char> !\n<escape_char> ?\n! Ours\nCHARMAP\n<U00C4>..<U00C5> ?x80\nEND CHARMAP\nWIDTH\n<U00C4>...<U00C5> 1\nEND WIDTH\n";
    let tables: [&[u8]; 8] = [
        b"# Ours\r\n0x80\t0x00C4\t#A\r\n0x81\t0x00c5\r\n0x82\t      \t#UNDEFINED\r\n\x1A",
        b"0x81;U+00C5;\xC5\n\"0x80\",\"<LR>+0x00C4\"\n",
        charmap.as_bytes(),
        &gzip(charmap.as_bytes()),
        b"<U000000C4> \\d128\n<U00C5> \\201\n",
        b"<A:> /x80 <U00C4> A\n<AA> /x81 <U00C5>\n",
        b"<subchar> \\x3F\n<icu:alias> \"v\"\nCHARMAP\n<U00C4> \\x80|0\n<U00C5> \\x81 |0 # A\nEND CHARMAP\n",
        b"<U00C4> \\x80 |1\n<U00C4> \\x80 |3\n<U00C5> \\x81 |0\n<U00C5> \\x81 |0\n",
    ];
    for table in tables {
        let ran = import(table).exits(0).says_nothing();
        assert_eq!(
            rows(&ran),
            ["0x80 U+00C4 char both", "0x81 U+00C5 char both"]
        );
    }
}

#[test]
fn codes_that_go_one_way_are_marked_and_load() {
    let table = "<U0110> \\xD0 |1\n<U00D0> \\x80 |3\n<U00D0> \\xD0 |0\n<U00D0> \\x81\n%IRREVERSIBLE%<U00C4> /x82\n<U0041> \\x41 |0\n";
    let ran = import(table).exits(0);
    let expected = [
        "0x41 U+0041 char both",
        "0x80 U+00D0 char decode",
        "0x81 U+00D0 char decode",
        "0x82 U+00C4 char decode",
        "0xD0 U+00D0 char both",
        "0xD0 U+0110 char encode",
    ];
    assert_eq!(rows(&ran), expected);
    let folder = over_ascii(&ran.out, "\u{110}\u{D0}".as_bytes());
    folder.run("mappings check m").exits(0);
    folder
        .run("convert --mappings m -t v in")
        .prints(b"\xD0\xD0");
}

#[test]
fn marks_stand_before_their_letter_unless_it_is_said_otherwise() {
    let table = "0xEC 0x0301\n";
    let unsaid = import(table).exits(0).says("--marks after");
    let before = run("mappings import --marks before -", table).says_nothing();
    let after = run("mappings import --marks after -", table).says_nothing();
    for (ran, text) in [(unsaid, "aé"), (before, "aé"), (after, "áe")] {
        over_ascii(&ran.out, b"a\xECe")
            .run("convert --mappings m -f v in")
            .exits(0)
            .says_nothing()
            .prints(text);
    }
}

#[test]
fn each_line_that_cannot_be_used_is_named() {
    let lines = [
        ("Our table", "no mapping"),
        ("0x8140 0x3000", "several bytes"),
        ("<U00C0> /xc1/x41", "several bytes"),
        ("0x81 0x0041+0x0301", "several characters"),
        ("0x81 0x0041 0x0301", "several characters"),
        ("<U0041><U0301> /x81", "several characters"),
        ("<A-acute> /x81", "only a name"),
        ("0x81 0xD800", "no code point"),
        ("0x81 0x20", "no code point"),
        ("0x8", "no byte"),
        ("<U00C5> /d256", "no byte"),
        ("<U00C5>", "no mapping"),
        ("<U0100>..<U01FF> /x81", "beyond the last byte"),
        ("0x80 0x00C5", "contradicts line 1"),
        ("0x1E 0x1EF4", "delimiter"),
        ("<U00C5> \\x81 |1", "no line reads"),
        ("<U0301> \\x80 |1", "is a mark"),
        ("<U00C5> \\x1A |2", "only the replacement"),
        ("<U00C5> \\x81 |7", "precision"),
        ("CHARMAP", "cut off"),
    ];
    for (line, cause) in lines {
        let ran = import(format!("0x80 0x00C4\n{line}\n"));
        let ran = ran.exits(1).says(":2:1: warning: ").says(cause);
        assert_eq!(ran.said.lines().count(), 1, "{}", ran.said);
        assert_eq!(rows(&ran), ["0x80 U+00C4 char both"]);
    }
}

#[test]
fn what_is_no_table_prints_nothing() {
    let many_bytes = format!("0x41 0x0041\n{}", "0x8140 0x3000\n".repeat(2000));
    let gzipped = gzip(b"0x80 0x00C4\n");
    let files: [(&[u8], &str); 4] = [
        (b"", "no single byte is mapped"),
        (many_bytes.as_bytes(), "no table of single bytes"),
        (&gzipped[..gzipped.len() - 4], "cut off"),
        (&gzip(&vec![b'\n'; 9 << 20]), "8 MiB"),
    ];
    for (file, cause) in files {
        import(file).exits(2).says(cause).prints("");
    }
    run("mappings import nowhere", "")
        .exits(2)
        .says("nowhere: ");
}

#[test]
fn a_name_is_never_a_formula_a_cell_or_a_control() {
    let ran = import("0x80 0x00C4 # =SUM(1);@two,\"three\"\x1B[2J\n").exits(0);
    let row = "0x80,U+00C4,char,both,stated,\"SUM(1), two, three [2J\",,line 1";
    assert_eq!(ran.text().lines().nth(1), Some(row));
}
