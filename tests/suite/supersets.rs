//! The note for a code that a label's own charset lacks, and its WHATWG encoding has.

use bibcodec::{Charset, Options, ProblemKind, UTF_8, convert};

/// A label, a label of the larger encoding, text that both have, and text that only the larger has.
const PARTS: [[&str; 4]; 10] = [
    ["ISO_8859-1", "windows-1252", "é", "€"],
    ["latin1", "cp1252", "ÿ", "œ"],
    ["iso-8859-9", "windows-1254", "ğ", "’"],
    ["iso-8859-11", "windows-874", "ก\u{A0}", "…"],
    ["tis-620", "windows-874", "ก", "\u{A0}"],
    ["koi8-u", "koi8-ru", "ї", "ў"],
    ["gb2312", "gbk", "国", "國"],
    ["euc-kr", "windows-949", "한", "똠"],
    ["shift_jis", "windows-31j", "日", "①"],
    ["big5", "big5-hkscs", "國", "€"],
];

fn charset(label: &str) -> &'static Charset {
    Charset::for_label(label).unwrap()
}

/// What is noted when `text` is written. A loss fails the test.
fn notes(label: &str, text: &str) -> Vec<ProblemKind> {
    let options = Options::new().strict();
    let (_, problems) = convert(&UTF_8, charset(label), text.as_bytes(), options).unwrap();
    problems.iter().map(|problem| problem.kind()).collect()
}

#[test]
fn only_a_code_beyond_the_label_is_noted() {
    for [part, whole, shared, beyond] in PARTS {
        assert_eq!(notes(part, shared), [], "{part}");
        assert_eq!(notes(part, beyond), [ProblemKind::Superset], "{part}");
        assert_eq!(notes(whole, beyond), [], "{whole}");
    }
}

#[test]
fn both_labels_give_the_same_charset_and_bytes() {
    for [part, whole, _, beyond] in PARTS {
        assert_eq!(charset(part), charset(whole));
        assert_eq!(charset(part).encode(beyond), charset(whole).encode(beyond));
    }
}

#[test]
fn the_note_names_both_charsets() {
    let (bytes, problems) = charset("latin1").encode_lossy("5 €");
    assert_eq!(*bytes, *b"5 \x80");
    assert_eq!(
        problems[0].to_string(),
        "offset 2: U+20AC is not in iso-8859-1; wrote its code in windows-1252"
    );
}
