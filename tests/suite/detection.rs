//! Declarations against bytes.

use bibcodec::{
    Charset, ISO_5426, MARC_8, ProblemKind, UTF_8,
    detect::{Evidence, detect},
    records::{Conversion, Error},
};

use crate::support::{checks, marc, unimarc};

const TITLES: [&str; 4] = [
    "Études générales sur la société française",
    "Jahrbücher für Wörterbücher und Prüfungen",
    "Educación y política económica en España",
    "Introdução à história da população",
];

#[test]
fn clear_bytes_are_followed_whatever_is_declared() {
    let charsets = [
        &UTF_8,
        &MARC_8,
        &ISO_5426,
        Charset::for_label("windows-1252").unwrap(),
    ];
    for (title, charset) in TITLES
        .into_iter()
        .flat_map(|title| charsets.map(|charset| (title, charset)))
    {
        for declared in [None, Some(&UTF_8), Some(&MARC_8), Some(&ISO_5426)] {
            let verdict = detect(&charset.encode(title).unwrap(), declared);
            assert_eq!(
                verdict.charset(),
                Some(charset),
                "{title}, declared {declared:?}"
            );
        }
    }
}

#[test]
fn unclear_bytes_follow_the_declaration_and_without_one_are_undecided() {
    assert_eq!(detect(b"P\xE9rez", Some(&MARC_8)).charset(), Some(&MARC_8));
    let verdict = detect(b"P\xE9rez", None);
    assert_eq!(
        (verdict.charset(), verdict.evidence()),
        (None, Evidence::Undecided)
    );
    assert!(verdict.candidates().contains(&&MARC_8));
    let result = checks::run(Conversion::new(&UTF_8), &unimarc("        ", "P<E9>rez")).result;
    assert!(
        matches!(
            result,
            Err(Error::Undecided {
                record: Some(1),
                ..
            })
        ),
        "{result:?}"
    );
}

#[test]
fn a_record_with_clear_evidence_goes_its_own_way() {
    let titles = [
        "Soci<E2>et<E2>e r<E2>eunie",
        "Société réunie",
        "Soci<C2>et<C2>e r<C2>eunie",
    ];
    let accounts = checks::file(
        Conversion::new(&UTF_8),
        &titles.map(|title| marc(' ', "r", title)).concat(),
    );
    assert_eq!(accounts.out, marc('a', "r", "Société réunie").repeat(3));
    let kinds: Vec<_> = accounts
        .problems
        .iter()
        .map(|problem| problem.kind())
        .collect();
    assert_eq!(kinds, [ProblemKind::WrongDeclaration; 2]);
}

#[test]
fn another_alphabet_under_a_marc_8_leader_is_never_garbled_in_silence() {
    let record = marc(
        ' ',
        "r",
        "<C8 F1 F2 EE F0 E8 FF> <F0 F3 F1 F1 EA EE E9> <EA ED E8 E3 E8>",
    );
    let accounts = checks::file(Conversion::new(&UTF_8), &record);
    assert!(!accounts.problems[0].is_loss() && accounts.messages[0].contains("windows-1251"));
    assert_eq!(accounts.out, marc('a', "r", "История русской книги"));
    let given = Conversion::new(&UTF_8).source(Charset::for_label("windows-1251"));
    assert_eq!(
        checks::file(given, &record).out,
        marc('a', "r", "История русской книги")
    );
}

#[test]
fn a_record_that_is_unicode_already_is_not_converted_as_the_named_charset() {
    let record = marc('a', "r", "Café");
    assert_eq!(
        checks::file(Conversion::new(&UTF_8).source(&MARC_8), &record).out,
        record
    );
}
