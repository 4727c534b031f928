//! Text as editors save it gives the clean file's result.

use encoding_rs::WINDOWS_1252;
use unicode_normalization::UnicodeNormalization;

use super::{gzip, run};
use crate::support::bytes;

const TEXT: &str = "Größe für Bücher\nSociété générale, Œuvre\n";

/// The text in each encoding and normal form.
fn encodings(text: &str) -> Vec<Vec<u8>> {
    let marked = format!("\u{FEFF}{text}");
    let wide = |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect();
    vec![
        text.into(),
        text.nfd().collect::<String>().into(),
        marked.clone().into(),
        wide(&marked, u16::to_le_bytes),
        wide(&marked, u16::to_be_bytes),
        wide(text, u16::to_le_bytes),
        gzip(&wide(&marked, u16::to_le_bytes)),
        WINDOWS_1252.encode(text).0.into(),
    ]
}

/// Calls `check` with each saved form of the text, and what turns an output into the one for it.
fn each_form(text: &str, check: impl Fn(Vec<u8>, &dyn Fn(&str) -> String)) {
    for (line_end, is_ended) in [("\n", true), ("\r\n", true), ("\r", true), ("\n", false)] {
        let shape =
            |text: &str| if is_ended { text } else { text.trim_end() }.replace('\n', line_end);
        encodings(&shape(text))
            .into_iter()
            .for_each(|saved| check(saved, &shape));
    }
}

#[test]
fn convert_keeps_the_text_and_its_line_ends() {
    let expected = "Gr<C9>o<FB>e f<C9>ur B<C9>ucher\nSoci<C2>et<C2>e g<C2>en<C2>erale, <EA>uvre\n";
    each_form(TEXT, |saved, shape| {
        drop(
            run("-t mab2", saved)
                .exits(0)
                .prints(bytes(&shape(expected))),
        )
    });
}

#[test]
fn fold_gives_the_same_keys() {
    let expected = "groesse fuer buecher\nsociete generale, oeuvre\n";
    each_form(TEXT, |saved, _| {
        drop(run("fold", saved).exits(0).prints(expected))
    });
}

#[test]
fn check_finds_the_same_places_and_mends_them() {
    each_form(TEXT, |saved, shape| {
        let ran = run("check --rules zdb", &saved).exits(1);
        assert!(
            ran.text().starts_with("<stdin>:2:19: ") && ran.text().lines().count() == 1,
            "{ran:?}"
        );
        run("check --rules zdb --fix", &saved)
            .exits(0)
            .prints(shape(&TEXT.replace('Œ', "Oe")));
    });
}

#[test]
fn gedcom_is_read_whatever_its_header_claims() {
    let file = |declared: &str| {
        format!(
            "0 HEAD\n1 CHAR {declared}\n0 @I1@ INDI\n1 NAME René /Müller/\n1 NOTE Größe für Bücher\n0 TRLR\n"
        )
    };
    for declared in ["UTF-8", "ANSEL", "UNICODE", "ANSI"] {
        each_form(&file(declared), |saved, shape| {
            drop(run("convert", saved).exits(0).prints(shape(&file("UTF-8"))))
        });
    }
}

#[test]
fn an_ambiguous_file_is_refused_with_its_candidates() {
    for args in ["convert", "fold", "check --rules zdb"] {
        run(args, b"P\xE9rez")
            .exits(2)
            .prints("")
            .says("windows-1252")
            .says("name one with -f");
    }
}
