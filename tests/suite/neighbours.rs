//! Records and lines are judged with those around them, and may still differ from them.

use bibcodec::{ProblemKind, UTF_8, records::Conversion};

use crate::support::{bytes, checks, iso2709, marc};

/// Converts records that declare MARC-8, and returns the kinds of their problems.
fn reads(titles: &[(&str, &str)]) -> Vec<ProblemKind> {
    let file: Vec<u8> = titles
        .iter()
        .flat_map(|(stored, _)| marc(' ', "r", stored))
        .collect();
    let accounts = checks::file(Conversion::new(&UTF_8), &file);
    let records = iso2709::records(&accounts.out);
    assert_eq!(records.len(), titles.len());
    for (record, (_, text)) in records.into_iter().zip(titles) {
        assert_eq!(
            String::from_utf8_lossy(record),
            String::from_utf8_lossy(&marc('a', "r", text))
        );
    }
    accounts
        .problems
        .iter()
        .map(|problem| problem.kind())
        .collect()
}

fn text(stored: &str) -> (String, Vec<String>) {
    let accounts = checks::file(Conversion::new(&UTF_8), &bytes(stored));
    (String::from_utf8(accounts.out).unwrap(), accounts.messages)
}

const SPANISH: (&str, &str) = (
    "Educaci<F3>n y pol<ED>tica econ<F3>mica",
    "Educación y política económica",
);
const GERMAN: (&str, &str) = ("B<E8>ucher f<E8>ur Sch<E8>uler", "Bücher für Schüler");

#[test]
fn an_unclear_record_is_read_like_those_before_or_after_it() {
    let perez = ("P<E9>rez", "Pérez");
    reads(&[SPANISH, SPANISH, perez, SPANISH]);
    reads(&[perez, SPANISH, SPANISH]);
    assert_eq!(reads(&[GERMAN, ("P<E9>rez", "Přez"), GERMAN]), []);
}

#[test]
fn a_change_of_charset_is_found_late_in_a_long_file() {
    let czech = (
        "D<EC>jiny st<F8>edn<ED>ch <9A>kol v <C8>ech<E1>ch",
        "Dějiny středních škol v Čechách",
    );
    let titles = [[GERMAN; 300], [SPANISH; 300], [czech; 300], [GERMAN; 300]].concat();
    assert_eq!(reads(&titles), [ProblemKind::WrongDeclaration; 600]);
}

#[test]
fn charsets_that_have_read_alike_so_far_are_told_apart_by_one_late_letter() {
    let alike = ("D<EC>jiny st<F8>edn<ED>ch zem<ED>", "Dějiny středních zemí");
    let iso_8859_2 = (
        "D<EC>jiny st<F8>edn<ED>ch zem<ED> a st<F8>edn<ED>ch <B9>kol",
        "Dějiny středních zemí a středních škol",
    );
    reads(&[&[alike; 50][..], &[iso_8859_2]].concat());
}

#[test]
fn one_subfield_may_be_utf_8_and_the_note_names_it() {
    let mixed = ("B<E8>ucher\x1Fc©2019", "Bücher\x1Fc©2019");
    assert_eq!(reads(&[mixed]), [ProblemKind::MixedCharsets]);
    let accounts = checks::file(Conversion::new(&UTF_8), &marc(' ', "r", mixed.0));
    assert!(accounts.messages[0].contains("245 $c"));

    let record = marc('a', "r", "Bücher für Schüler\x1FbK<F6>ln und M<FC>nchen");
    let expected = marc('a', "r", "Bücher für Schüler\x1FbKöln und München");
    assert_eq!(checks::file(Conversion::new(&UTF_8), &record).out, expected);
}

#[test]
fn a_subfield_in_two_charsets_is_a_loss() {
    let record = marc(' ', "r", &format!("{0} {0} in Köln\x1Fb{0}", GERMAN.0));
    let accounts = checks::file(Conversion::new(&UTF_8), &record);
    assert!(accounts.problems.iter().any(|problem| problem.is_loss()));
}

#[test]
fn ideographs_that_are_utf_8_by_chance_stay_ideographs() {
    let title = (
        "<D6 D0 B9 FA CD BC CA E9 B9 DD B5 C4 C0 FA CA B7>",
        "中国图书馆的历史",
    );
    // `D0 A1 CB B5` is also "С˵" in UTF-8.
    reads(&[title, title, ("<D0 A1 CB B5>", "小说"), title]);
}

#[test]
fn one_line_may_be_utf_8_among_legacy_lines_or_the_reverse() {
    let (out, messages) = text("K<F6>ln\nM<FC>nchen\nZürich\nD<FC>sseldorf\n");
    assert_eq!(out, "Köln\nMünchen\nZürich\nDüsseldorf\n");
    assert!(messages.len() == 1 && messages[0].starts_with("line 3,"));

    let (out, messages) = text("Köln\r\nM<FC>nchen f<FC>r alle\r\nZürich");
    assert_eq!(out, "Köln\r\nMünchen für alle\r\nZürich");
    assert!(messages.len() == 1 && messages[0].starts_with("line 2,"));
}

#[test]
fn a_line_is_found_far_beyond_the_sample() {
    let (out, messages) = text(&("B<FC>cher f<FC>r alle\n".repeat(100_000) + "Zürich\n"));
    assert!(out.ends_with("Bücher für alle\nZürich\n"));
    assert!(messages.len() == 1 && messages[0].starts_with("line 100001,"));
}

#[test]
fn utf_8_that_is_cut_off_stays_utf_8() {
    assert_eq!(text("Zürich\nim Caf<C3>").0, "Zürich\nim Caf\u{FFFD}");
    assert_eq!(text("Zürich, im Caf<C3>").0, "Zürich, im Caf\u{FFFD}");
}

#[test]
fn gedcom_names_a_family_and_may_have_a_line_of_utf_8() {
    let file =
        |char: &str, lines: &str| format!("0 HEAD\n1 CHAR {char}\n0 @I1@ INDI\n{lines}0 TRLR\n");
    let (out, messages) = text(&file(
        "ANSI",
        "1 NOTE <D0 EE E4 E8 EB F1 FF> <E2> <E3 EE F0 EE E4 E5>\n",
    ));
    assert_eq!(out, file("UTF-8", "1 NOTE Родился в городе\n"));
    assert_eq!(messages, [""; 0]);

    let stored = "1 NAME J<E8>org\n1 NOTE aus K<C3>\n2 CONC <B6>ln\n1 OCCU B<E8>acker\n";
    let (out, messages) = text(&file("ANSEL", stored));
    assert_eq!(
        out,
        file(
            "UTF-8",
            "1 NAME Jörg\n1 NOTE aus K\n2 CONC öln\n1 OCCU Bäcker\n"
        )
    );
    assert!(messages.len() == 1 && messages[0].contains("line 5,"));
}
