//! Files that mix charsets: the list that `-f` takes, the hint that names it, and `detect`.

use serde_json::{Value, json};

use super::{Folder, run};
use crate::support::marc;

const IN_MARC_8: &str = "Soci<E2>et<E2>e g<E2>en<E2>erale des <E2>editeurs r<E2>eunis";
const IN_WINDOWS: &str = "F<FC>hrer durch die B<FC>cher f<FC>r M<FC>nchner Sch<FC>ler";

/// Three records in MARC-8, two in Windows-1252, one in UTF-8 and one in ASCII.
fn mixed() -> Vec<u8> {
    let records = [
        marc(' ', "w1", IN_WINDOWS),
        marc(' ', "m1", IN_MARC_8),
        marc('a', "u1", "Łódź"),
        marc(' ', "m2", IN_MARC_8),
        marc(' ', "a1", "Plain"),
        marc(' ', "w2", IN_WINDOWS),
        marc(' ', "m3", IN_MARC_8),
    ];
    records.concat()
}

/// Records `d1`, `d2` and so on, whose bytes make sense in no charset.
fn doubtful(count: usize) -> Vec<u8> {
    let title = "x<FF 81 AF 9D FF>y<FF 90 8F FF>z q<81 FF AF 81>w";
    let records = (1..=count).map(|number| marc(' ', &format!("d{number}"), title));
    records.flatten().collect()
}

#[test]
fn each_record_is_read_in_its_own_charset_of_the_list() {
    for list in [
        "marc-8,windows-1252",
        "'MARC8, latin1, marc-8,'",
        "marc-8,cp1252//IGNORE,TRANSLIT",
    ] {
        let ran = run(&format!("convert -q -f {list}"), mixed()).exits(0);
        assert_eq!(ran.text().matches("Société générale").count(), 3);
        assert_eq!(ran.text().matches("Bücher für").count(), 2);
        assert!(ran.text().contains("Łódź"));
    }
}

#[test]
fn a_list_that_repeats_one_charset_is_that_charset() {
    run("-f marc-8,usmarc", b"P\xE9rez").exits(0).prints("Přez");
}

#[test]
fn a_wrong_list_is_refused_with_its_reason() {
    let refusals = [
        (
            "convert -f marc-8,windos-1252",
            "did you mean 'windows-1252'",
        ),
        ("convert -f marc-8,utf-16", "utf-16le cannot be told from"),
        ("fold -f bis,pica", "bis cannot be told from"),
        ("convert -f auto,marc-8", "auto cannot stand in a list"),
        ("convert -f ,", "no charset is named"),
        ("convert -f marc-8,mab2//SOON", "unknown suffix"),
        ("convert -t marc-8,mab2", "takes one charset"),
        ("explain -f marc-8,mab2", "takes one charset"),
    ];
    for (args, reason) in refusals {
        run(args, "").exits(2).says(reason).prints("");
    }
}

#[test]
fn the_hint_names_the_list_and_no_single_charset() {
    let ran = run("convert", mixed()).says("hint: -f marc-8,windows-1252 ");
    assert_eq!(ran.said.matches("hint: -f").count(), 1, "{}", ran.said);
    let ran = run("convert -f marc-8,windows-1252", mixed());
    assert!(!ran.said.contains("hint: -f"), "{}", ran.said);
}

#[test]
fn detect_leads_with_the_charsets_and_their_counts() {
    let brief = "\
<stdin>: marc21, marc-8 + windows-1252 + utf-8, 7 records
  3 records: marc-8
  2 records: windows-1252; 2 declared as another charset
  1 record: utf-8
  1 record: nothing but ASCII
";
    run("detect", mixed()).exits(0).prints(brief);
    let verbose = run("detect --verbose", mixed()).exits(0);
    let details = verbose.text().strip_prefix(brief).unwrap();
    assert!(details.contains("(the first is record 3): utf-8; well-formed"));
}

#[test]
fn detect_names_the_first_doubtful_records_and_counts_the_rest() {
    let file = [marc(' ', "m1", IN_MARC_8), doubtful(23)].concat();
    let folder = Folder::with(&[("in", &file)]);
    let ran = folder.run("detect in").exits(2);
    let text = ran.text();
    assert!(text.contains("23 records: in doubt: d1, d2, "), "{text}");
    assert!(text.contains(", d20, and 3 more\n"), "{text}");

    let found: Value = serde_json::from_slice(&folder.run("detect --json in").out).unwrap();
    assert_eq!(found["doubtful"], 23);
    let named = found["first_doubtful"].as_array().unwrap();
    assert_eq!(named.len(), 20);
    assert_eq!(named[0], json!({ "record": 2, "identifier": "d1" }));
}
