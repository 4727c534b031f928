//! Detection in many languages and charsets, and in some that it lacks.

use bibcodec::{
    BIS, Charset, MARC_8, ProblemKind, UTF_8,
    detect::{Evidence, detect},
    records::{Conversion, Error},
};

use crate::support::{bytes, checks, marc};

const SENTENCES: [(&str, &str); 16] = [
    (
        "Wörterbuch für Übersetzer größerer Bücher",
        "windows-1252 cp850 macintosh pica iso-6937",
    ),
    (
        "Příručka českých knihoven a jejich dějiny, šestá část",
        "windows-1250 iso-8859-2 cp852",
    ),
    (
        "Książki i czasopisma w łódzkich szkołach średnich",
        "windows-1250 iso-8859-2 marc-8",
    ),
    (
        "Lietuvių kalbos žodynas ir jo šaltinių sąrašas",
        "windows-1257 iso-5426",
    ),
    (
        "Türk kütüphanelerinin kuruluşu ve çalışmaları",
        "windows-1254 marc-8",
    ),
    (
        "Краткая история городских библиотек",
        "windows-1251 ibm866 koi8-r iso-8859-5 marc-8",
    ),
    (
        "Історія української книги та її читачів",
        "windows-1251 koi8-u",
    ),
    (
        "Άλλη ιστορία της ελληνικής βιβλιοθήκης",
        "windows-1253 iso-8859-7",
    ),
    ("תולדות הספרייה העירונית בירושלים", "windows-1255 marc-8"),
    ("تاريخ المكتبات العامة في المدينة", "windows-1256 marc-8"),
    ("ประวัติห้องสมุดของโรงเรียน", "windows-874"),
    ("中国公共图书馆的历史与发展", "gbk"),
    ("臺灣公共圖書館的歷史與發展", "big5"),
    ("日本の図書館とその歴史について", "shift_jis euc-jp"),
    ("도서관의 역사와 지역 사회", "euc-kr"),
    ("Lịch sử các thư viện ở miền Bắc", "marc-8"),
];

/// Armenian in ARMSCII-8, and Vietnamese in VISCII.
const UNKNOWN: [&str; 2] = [
    "<B6 F1 B3 B9 B3 F1 B3 DD DD BB F1 C7> <E5 B3 EF D9 E1 F5 C3 DB E1 F5 DD C1> <D0 B3 DB B3 EB EF B3 DD E1 F5 D9>",
    "L<B8>ch s<D8> c<E1>c th<DF> vi<AE>n <B7> mi<AB>n B<A1>c v<E0> nh<E6>ng ng<DF B6>i <F0 F7>c s<E1>ch",
];

#[test]
fn a_sentence_tells_its_charset() {
    for (sentence, labels) in SENTENCES {
        for label in labels.split(' ') {
            let stored = Charset::for_label(label).unwrap().encode(sentence).unwrap();
            for declared in [None, Some(&MARC_8), Some(&UTF_8)] {
                if stored.is_ascii() && declared == Some(&UTF_8) {
                    continue;
                }
                let found = detect(&stored, declared).trusted_charset();
                let read = found.map(|charset| charset.decode_lossy(&stored).0);
                assert_eq!(read.as_deref(), Some(sentence), "{label}, {declared:?}");
            }
        }
    }
}

#[test]
fn ebcdic_is_told_from_ascii() {
    let stored = BIS.encode("Die Bücher der Stadt für alle Leser").unwrap();
    assert_eq!(detect(&stored, None).charset(), Some(&BIS));
}

#[test]
fn of_charsets_that_give_the_same_text_the_most_usual_is_named() {
    let verdict = detect(b"B\xFCcher \xFCber St\xE4dte", None);
    assert_eq!(verdict.charset().unwrap().name(), "windows-1252");
}

#[test]
fn catalogue_text_that_is_no_prose_bears_its_declaration_out() {
    for title in [
        "Kitāb al-ḥayawān wa-al-ʻulūm",
        "Bibliografii͡a russkoĭ pechati",
        "Śrīmadbhagavadgītā saṃskṛtaṭīkā",
        "Tōkyō no toshokan to kyōiku",
        "©1998, ℗2001, £4.50",
        "Sonata in B♭, 90° and n° 5",
        "Dvořák à Paris und in München",
    ] {
        let stored = MARC_8.encode(title).unwrap();
        let verdict = detect(&stored, Some(&MARC_8));
        assert_eq!(verdict.trusted_charset(), Some(&MARC_8), "{title}");
    }
}

#[test]
fn a_charset_that_is_no_candidate_is_refused_or_a_loss() {
    for title in UNKNOWN {
        let result = checks::run(Conversion::new(&UTF_8), &bytes(title)).result;
        let Err(Error::Undecided { readings, .. }) = result else {
            panic!("{title}: {result:?}");
        };
        assert!(!readings.is_empty());

        let accounts = checks::file(Conversion::new(&UTF_8), &marc(' ', "r", title));
        assert_eq!(accounts.problems[0].kind(), ProblemKind::Implausible);
        assert!(accounts.problems[0].is_loss() && accounts.messages[0].contains("-f "));
    }
}

#[test]
fn close_readings_show_the_same_words() {
    let verdict = detect(b"P\xE9rez", None);
    assert_eq!(verdict.evidence(), Evidence::Undecided);
    let shown: Vec<_> = verdict.readings().iter().map(ToString::to_string).collect();
    assert_eq!(
        shown[..2],
        [r#"-f marc-8 "Přez""#, r#"-f windows-1252 "Pérez""#]
    );
}
