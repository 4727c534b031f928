//! `bibcodec compare`. The cases in `tests/cases/compare.toml` have more.

use std::fs;

use sha2::{Digest, Sha256};

use super::{Folder, Ran, gzip};
use crate::support::{bytes, iso2709};

const MARC_8: &str = "00000nam  2200000 a 4500";
const UTF_8: &str = "00000nam a2200000 a 4500";

/// `$` is the delimiter, and `<E2>` a byte.
fn record(leader: &str, fields: &[(&str, &str)]) -> Vec<u8> {
    let field = |&(tag, data): &(_, &str)| (tag, bytes(&data.replace('$', "\x1F")));
    iso2709::build(leader, &Vec::from_iter(fields.iter().map(field)))
}

/// Records in UTF-8, each with an identifier unless that is empty, and a title.
fn titles(records: &[(&str, &str)]) -> Vec<u8> {
    let one = |&(id, title): &(&str, &str)| {
        let fields = [("001", id), ("245", &format!("00$a{title}"))];
        record(UTF_8, &fields[usize::from(id.is_empty())..])
    };
    records.iter().flat_map(one).collect()
}

fn folder(old: impl AsRef<[u8]>, new: impl AsRef<[u8]>) -> Folder {
    Folder::with(&[("old", old.as_ref()), ("new", new.as_ref())])
}

fn compare(old: impl AsRef<[u8]>, new: impl AsRef<[u8]>) -> Ran {
    folder(old, new).run("compare old new")
}

impl Ran {
    #[track_caller]
    fn finds(self, words: &str) -> Self {
        assert!(self.text().contains(words), "no {words:?} in: {self:?}");
        self
    }
}

#[test]
fn each_difference_is_printed_with_its_place_and_counted() {
    let old = [
        ("001", "r1"),
        ("245", "10$aCaf<E2>e$bnoir$cMoi"),
        ("650", " 0$aHistory"),
        ("650", " 0$aB<E8>ucher"),
    ];
    let new = [
        ("001", "r1"),
        ("245", "00$aCafe$cMoi$hText"),
        ("650", " 0$aBÃ¼cher"),
        ("999", "  $ax\x07\u{202E}"),
    ];
    let old = [record(MARC_8, &old), titles(&[("r2", "Gone")])].concat();
    let new = [
        titles(&[("r3", "Come")]),
        record("00000cam a2200000 a 4500", &new),
    ]
    .concat();
    compare(old, new).exits(1).says_nothing().prints(
        r#"record 1, now 2 (r1), LDR: leader changed
  old: "00122nam a2200073 a 4500"
  new: "00121cam a2200073 a 4500"
record 1, now 2 (r1), 245: indicators changed
  old: "10"
  new: "00"
record 1, now 2 (r1), 245 $a: accents dropped
  old: "Café"
  new: "Cafe"
record 1, now 2 (r1), 245 $b: missing subfield
  old: "noir"
record 1, now 2 (r1), 245 $h: added subfield
  new: "Text"
record 1, now 2 (r1), 650: missing field
  old: " 0 $a History"
record 1, now 2 (r1), 650 $a: garbled (utf-8-as-latin-1)
  old: "Bücher"
  new: "BÃ¼cher"
record 1, now 2 (r1), 999: added field
  new: "   $a x<U+0007><U+202E>"
record 2 (r2): missing record: "Gone"
record 1 (r3): added record: "Come"
missing record: 1
added record: 1
missing field: 1, in 1 record
added field: 1, in 1 record
missing subfield: 1, in 1 record
added subfield: 1, in 1 record
accents dropped: 1, in 1 record
garbled (utf-8-as-latin-1): 1, in 1 record
indicators changed: 1, in 1 record
leader changed: 1, in 1 record
records: 2 old, 2 new; 0 equal, 1 changed, 1 missing, 1 added
"#,
    );
}

#[test]
fn the_order_of_fields_and_subfields_counts() {
    let old = [("245", "00$aA$bB"), ("650", " 0$aX"), ("650", " 0$aY")];
    for (new, order) in [
        ([old[1], old[0], old[2]], "650 245 650"),
        ([old[0], old[2], old[1]], "650 $aY 650 $aX"),
        ([("245", "00$bB$aA"), old[1], old[2]], "b a"),
    ] {
        let ran = compare(record(UTF_8, &old), record(UTF_8, &new)).exits(1);
        ran.finds(&format!("new: \"{order}\"\norder changed: 1,"));
    }
}

#[test]
fn a_repeated_identifier_is_noted_and_hides_nothing() {
    let [first, second, other] = [("r1", "A"), ("r1", "B"), ("r2", "C")];
    let old = titles(&[first, second, other]);
    compare(&old, &old)
        .exits(0)
        .says("1 old record has a repeated identifier, from record 2");
    compare(&old, titles(&[other, first, second])).exits(0);
    compare(&old, titles(&[first, other]))
        .exits(1)
        .finds("missing record: \"B\"");
    compare(&old, titles(&[first, first, other]))
        .exits(1)
        .finds("1 changed");
    compare(titles(&[first]), titles(&[first, first]))
        .exits(1)
        .finds("1 added");
}

#[test]
fn records_without_an_identifier_are_paired_by_their_text_or_else_by_position() {
    let old = titles(&[("", "A"), ("", "B")]);
    compare(&old, &old)
        .exits(0)
        .says("2 old records have no identifier");
    compare(&old, titles(&[("", "B"), ("", "A")])).exits(0);
    compare(&old, titles(&[("", "C"), ("", "D")]))
        .exits(1)
        .finds("old: \"B\"\n  new: \"D\"")
        .finds("2 changed");
    let old = titles(&[("", "Gone"), ("r1", "A"), ("", "Café"), ("", "B")]);
    compare(old, titles(&[("", "B"), ("", "Cafe"), ("r1", "A")]))
        .exits(1)
        .finds("record 1: missing record: \"Gone\"")
        .finds("record 3, now 2, 245 $a: accents dropped")
        .finds("2 equal, 1 changed, 1 missing, 0 added");
}

#[test]
fn a_missing_line_shifts_no_other() {
    compare("one\ncafé\ntwo\nthree\n", "cafe\ntwo\nthree\nfour\n")
        .exits(1)
        .prints(
            r#"line 1: missing line
  old: "one"
line 2, now 1: accents dropped
  old: "café"
  new: "cafe"
line 4: added line
  new: "four"
missing line: 1
added line: 1
accents dropped: 1, in 1 line
lines: 4 old, 4 new; 2 equal, 1 changed, 1 missing, 1 added
"#,
        );
    compare("one\ntwo\n", "two\none\n")
        .exits(1)
        .finds("1 equal, 0 changed, 1 missing, 1 added");
}

#[test]
fn lines_stay_paired_when_more_differ_than_can_wait() {
    let lines = |word: &str, numbers: std::ops::Range<u32>| {
        String::from_iter(numbers.map(|number| format!("{word} {number}\n")))
    };
    let old = lines("café", 0..5000);
    compare(&old, lines("thé", 10_000..15_000))
        .finds("line 5000: text changed")
        .finds("0 equal, 5000 changed, 0 missing, 0 added");
    compare(&old, lines("café", 1500..5000)).finds("3500 equal, 0 changed, 1500 missing, 0 added");
    compare(&old, "").finds("5000 missing");
}

#[test]
fn text_that_the_new_file_has_left_unconverted_is_found() {
    let title = "00$aSoci<E2>et<E2>e g<E2>en<E2>erale, M<E8>unchen und Z<E8>urich";
    let converted = "00$aSociété générale, München und Zürich";
    let one = |leader, title| record(leader, &[("001", "r1"), ("245", title), ("246", title)]);
    let old = one(MARC_8, title);
    compare(&old, one(UTF_8, title))
        .exits(1)
        .finds("record 1 (r1): not converted");
    let half = record(UTF_8, &[("001", "r1"), ("245", converted), ("246", title)]);
    compare(&old, half).exits(1).finds("246 $a: not converted");
    compare(&old, one(MARC_8, converted))
        .exits(0)
        .says("wrong declarations of the charset in the new file: 1");
    compare(one(UTF_8, title), one(UTF_8, converted))
        .exits(0)
        .says_nothing();
}

#[test]
fn what_cannot_be_read_is_never_taken_as_equal() {
    let sound = titles(&[("r1", "One"), ("r2", "Two and some more words")]);
    let cut = &sound[..sound.len() - 10];
    compare(cut, cut)
        .exits(1)
        .finds("reading the old file")
        .finds("reading the new file");
    compare(&sound, cut)
        .exits(1)
        .finds("reading the new file")
        .finds("1 equal");

    let packed = gzip(&sound);
    compare(&sound, &packed).exits(0);
    compare(&sound, &packed[..packed.len() - 4])
        .exits(1)
        .finds("reading the new file");

    let lossy = record(MARC_8, &[("001", "r1"), ("245", "00$aCaf<E2>e <FF>")]);
    let ran = compare(lossy, titles(&[("r1", "Café \u{FFFD}")])).exits(1);
    ran.finds("245 $a: loss in reading the old file");

    compare(&sound, "").exits(1).finds("2 missing");
    compare(&sound, b"PK\x03\x04\x14\0\0\0")
        .exits(2)
        .says("new: cannot be read as text");
    folder("", "")
        .run("compare old none")
        .exits(2)
        .says("none: cannot read");
    folder("", "").run("compare - -").exits(2);
}

#[test]
fn a_loss_counts_after_more_notes_than_a_reader_keeps() {
    let one = record(UTF_8, &[("001", "r1")]);
    let padded = [&one[..], b"\0\0"].concat().repeat(10_001);
    let packed = gzip(&padded);
    let ran = compare(&padded, &packed[..packed.len() - 4]).exits(1);
    ran.finds("loss in reading the new file: 1");
}

#[test]
fn a_loss_after_the_last_text_of_xml_counts() {
    let xml = bytes("<?xml version=\"1.0\"?>\n<a>Café\n<!-- <FF> -->\n</a>");
    let ran = folder(&xml, &xml).run("compare -f utf-8 -t utf-8 old new");
    ran.exits(1).finds("FF is not a character");
}

#[test]
fn alephs_copy_of_the_leader_counts_only_if_it_says_something_else() {
    let xml = |leader: &str, copy: &str| {
        format!(
            r#"<record xmlns="http://www.loc.gov/MARC21/slim"><leader>{leader}</leader>
            <controlfield tag="LDR">{copy}</controlfield><controlfield tag="001">r1</controlfield></record>"#
        )
    };
    let leader = "------M2.01200024------h";
    for syntax in ["mrk", "aleph", "iso2709"] {
        let folder = folder(xml(leader, leader), "");
        folder
            .run(&format!("convert old -o new --to-format {syntax}"))
            .exits(0);
        folder.run("compare old new").exits(0);
    }
    let ran = compare(xml(leader, "------M2.01200024------u"), xml(leader, leader));
    ran.exits(1).finds("LDR: missing field");
}

/// A file in a legacy charset, with `Müller` in it, and the syntaxes that it can be written in.
fn containers() -> Vec<(Vec<u8>, &'static [&'static str])> {
    let marc: &[&str] = &["marcxml", "mrk", "marc-json", "aleph"];
    let marc_21 = [
        ("001", "r1"),
        ("066", "  $c(N"),
        ("245", "00$aCaf<E2>e$cM<E8>uller$d<1B>(NmIR<1B>(B"),
    ];
    let unimarc = [
        ("001", "r1"),
        ("100", "  $a19990101d1999    m  y0frey0103    ba"),
        ("200", "1 $aM<C8>uller"),
    ];
    let mab2 = "00066nM2.01200024      h001 z1<1E>030 a|1dz<1E>331 <88>Die<89> M<C9>uller<1E 1D>";
    let aleph = "000000001 FMT   L MH\n000000001 LDR   L 00000nM2.01200024------h\n\
                 000000001 001-1 L $$az1\n000000001 030   L a|1uz\n000000001 331-1 L $$aMüller\n";
    let gedcom = "0 HEAD\n1 CHAR ANSEL\n2 VERS 1985\n0 @I1@ INDI\n1 NAME M<E8>uller\n1 NOTE Caf<E2>\n2 CONC e\n0 TRLR\n";
    let xml = "<?xml version=\"1.0\" encoding=\"ISO-8859-1\"?>\n<a><b>M<FC>ller</b></a>\n";
    vec![
        (record(MARC_8, &marc_21), marc),
        (record("00000nam0 2200000   450 ", &unimarc), marc),
        (bytes(mab2), &["mabxml"]),
        (bytes(aleph), &["mabxml", "mab2-tape", "marcxml", "iso2709"]),
        (
            bytes("003@ <83>0123\n021A <83>aM<FC>ller\n"),
            &["pica-xml", "pica-normalized"],
        ),
        (bytes(gedcom), &[]),
        (bytes(xml), &[]),
        (
            bytes("Die Stra<DF>e f<FC>r B<FC>cher und K<F6>nige\nM<FC>ller\n"),
            &[],
        ),
    ]
}

fn replaced(file: &[u8], from: &str, to: &str) -> Vec<u8> {
    let start = memchr::memmem::rfind(file, from.as_bytes()).unwrap();
    [&file[..start], to.as_bytes(), &file[start + from.len()..]].concat()
}

#[test]
fn in_every_container_only_a_change_of_text_is_found() {
    for (old, syntaxes) in containers() {
        let folder = folder(old, "");
        let flags = syntaxes
            .iter()
            .map(|syntax| format!("--to-format {syntax}"));
        for flags in flags.chain(["--normalize nfd".into()]) {
            folder.run(&format!("convert old -o new {flags}")).exits(0);
            folder.run("compare old new").exits(0).says_nothing();
            folder.run("compare new old").exits(0);
            fs::write(
                folder.path("new"),
                replaced(&folder.read("new"), "ller", "lxer"),
            )
            .unwrap();
            folder
                .run("compare old new")
                .exits(1)
                .finds("\ntext changed: 1,");
        }
    }
}

/// Puts `text` as the correction into the only row of the work list.
fn fill_in(folder: &Folder, text: &str) {
    let list = String::from_utf8(folder.read("list.csv")).unwrap();
    assert_eq!(list.lines().count(), 2, "{list}");
    let filled = format!("{}{text}\r\n", list.trim_end());
    fs::write(folder.path("list.csv"), filled).unwrap();
}

/// Corrects the only difference, and has the new file converted with that.
fn correct(folder: &Folder, text: &str) {
    folder.run("compare old new --worklist list.csv").exits(1);
    fill_in(folder, text);
    folder
        .run("convert new -o mended --decisions list.csv")
        .exits(0);
    fs::remove_file(folder.path("list.csv")).unwrap();
}

#[test]
fn a_correction_in_the_work_list_mends_the_new_file_in_any_charset() {
    for (old, syntaxes) in containers() {
        let folder = folder(replaced(&old, "ller", "lxer"), &old);
        let has_markers = memchr::memmem::find(&old, b"\x88Die").is_some();
        let text = if has_markers {
            "\u{98}Die\u{9C} Mülxer"
        } else {
            "Mülxer"
        };
        correct(&folder, text);
        folder.run("compare old mended").exits(0);
        for syntax in syntaxes {
            fs::write(folder.path("new"), &old).unwrap();
            folder
                .run(&format!(
                    "convert new -o new --normalize nfd --to-format {syntax}"
                ))
                .exits(0);
            correct(&folder, text);
            folder.run("compare old mended").exits(0);
        }
    }
}

#[test]
fn a_correction_fills_a_subfield_that_was_emptied() {
    for rest in ["", "$cMoi"] {
        for syntax in ["iso2709", "marcxml", "mrk", "marc-json", "aleph"] {
            let folder = folder(
                titles(&[("r1", &format!("Café{rest}"))]),
                titles(&[("r1", rest)]),
            );
            folder
                .run(&format!("convert new -o new --to-format {syntax}"))
                .exits(0);
            folder.run("compare old new").finds("245 $a: emptied");
            correct(&folder, "Café");
            folder.run("compare old mended").exits(0);
        }
    }
}

#[test]
fn a_bare_delimiter_is_an_emptied_subfield() {
    let file = |data| record(UTF_8, &[("001", "r1"), ("245", data)]);
    let ran = compare(file("00$aCafé$cMoi"), file("00$$cMoi")).exits(1);
    ran.finds("245 $a: emptied")
        .finds("\"\nemptied: 1, in 1 record\nrecords");
    compare(file("00$a$cMoi"), file("00$$cMoi")).exits(1);
}

#[test]
fn the_flags_for_reading_apply_to_the_old_file() {
    let folder = folder(
        titles(&[("r1", "Das rÃ¶mische Recht")]),
        titles(&[("r1", "Das römische Recht")]),
    );
    folder
        .run("compare old new")
        .exits(1)
        .finds("repaired (utf-8-as-latin-1)");
    folder.run("compare --repair old new").exits(0);
    folder.run("compare --repair new old").exits(1);

    let old = record(MARC_8, &[("001", "r1"), ("245", "00$a<CC E8 F0>")]);
    let folder = self::folder(old, titles(&[("r1", "Мир")]));
    folder.run("compare -f windows-1251 old new").exits(0);
    folder.run("compare -t windows-1251 new old").exits(0);
}

fn account(folder: &Folder, flags: &str, status: i32) -> String {
    let command = format!("compare old new --account page.html {flags}");
    folder.run(&command).exits(status);
    String::from_utf8(folder.read("page.html")).unwrap()
}

#[test]
fn the_account_has_both_files_and_each_kind_of_difference() {
    let old = titles(&[("r1", "<b>Café"), ("r2", "Gone"), ("r3", "Bücher")]);
    let new = titles(&[("r1", "<b>Cafe"), ("r3", "BÃ¼cher")]);
    let page = account(&folder(&old, &new), "-t utf-8", 1);
    for words in [
        "new against old",
        "<code>--to utf-8</code>",
        "Still to be reviewed: 3 differences.",
        "<dt>Changed</dt><dd><b>2</b>",
        "<dt>Missing</dt><dd><b>1</b>",
        "Accents dropped",
        "&lt;b&gt;Caf<mark>é</mark>",
        "Garbled: UTF-8 that had been read as Latin-1",
        "Record 3, now 2",
        "<bdi>Gone</bdi>",
    ] {
        assert!(page.contains(words), "no {words:?} in: {page}");
    }
    for file in [old, new] {
        assert!(page.contains(&format!("{:x}", Sha256::digest(file))));
    }
}

#[test]
fn the_account_vouches_only_for_what_was_read() {
    let sound = titles(&[("r1", "One"), ("r2", "Two and some more words")]);
    let vouches = "The new file says what the old one does.";
    assert!(account(&folder(&sound, gzip(&sound)), "", 0).contains(vouches));
    let cut = &sound[..sound.len() - 10];
    let page = account(&folder(cut, cut), "", 1);
    assert!(page.contains("unproved places") && !page.contains(vouches));
}

#[test]
fn decisions_make_a_reviewed_conversion_equal() {
    let old = record(MARC_8, &[("001", "r1"), ("245", "00$aCaf<E2>e <FF>")]);
    let folder = folder(old, "");
    folder
        .run("convert old -o new --worklist list.csv")
        .exits(1);
    fill_in(&folder, "Café noir");
    folder
        .run("convert old -o new --decisions list.csv")
        .exits(0);
    folder.run("compare old new").exits(1);
    folder
        .run("compare old new --decisions list.csv")
        .exits(0)
        .says_nothing();
    folder
        .run("compare new new --decisions list.csv")
        .exits(0)
        .says("match");
}

#[test]
fn a_side_file_overwrites_no_input_and_stays_after_a_failure() {
    let folder = Folder::with(&[("old", &titles(&[("r1", "A")])), ("list.csv", b"earlier")]);
    folder
        .run("compare old old --worklist old")
        .exits(2)
        .says("would overwrite the input");
    folder
        .run("compare old old --account old")
        .exits(2)
        .says("would overwrite the input");
    folder.run("compare old none --worklist list.csv").exits(2);
    folder.run("compare old none --account list.csv").exits(2);
    assert_eq!(folder.read("list.csv"), b"earlier");
}

#[cfg(unix)]
#[test]
fn pipes_in_another_order_wait_in_a_temporary_file() {
    let long = "word ".repeat(200);
    let one =
        |number: usize, mark: &str| titles(&[(&format!("r{number}"), &format!("{long}e{mark}"))]);
    let old = Vec::from_iter((0..3000).flat_map(|number| one(number, "\u{301}")));
    let new = Vec::from_iter((0..3000).rev().flat_map(|number| one(number, "")));
    let folder = folder(old, gzip(&new));
    let ran = folder.shell("cat old | bibcodec compare -q - new").exits(1);
    ran.finds("accents dropped: 3000, in 3000 records");
    let ran = folder
        .shell("TMPDIR=none bibcodec compare old new")
        .exits(2);
    ran.says("cannot use a temporary file");
    // A reader that has seen enough does not turn the status into 0.
    folder
        .shell("(bibcodec compare old new; echo $? >&2) | head -1")
        .says("1");
}
