//! Text as editors save it gives the clean file's result.

use encoding_rs::WINDOWS_1252;
use unicode_normalization::UnicodeNormalization;

use super::{gzip, run};
use crate::support::bytes;

const TEXT: &str = "Größe für Bücher\nSociété générale, Œuvre\n";

/// The text in each encoding that an editor or a spreadsheet may save it in.
fn encodings(text: &str) -> Vec<Vec<u8>> {
    let with_bom = format!("\u{FEFF}{text}");
    vec![
        text.into(),
        text.nfd().collect::<String>().into(),
        with_bom.clone().into(),
        utf_16(&with_bom, u16::to_le_bytes),
        utf_16(&with_bom, u16::to_be_bytes),
        utf_16(text, u16::to_le_bytes),
        gzip(&utf_16(&with_bom, u16::to_le_bytes)),
        WINDOWS_1252.encode(text).0.into(),
    ]
}

fn utf_16(text: &str, byte_order: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(byte_order).collect()
}

/// How the lines of a saved file end.
#[derive(Clone, Copy)]
enum LineEnds {
    Lf,
    CrLf,
    Cr,
    LfButNotLast,
}

impl LineEnds {
    const ALL: [Self; 4] = [Self::Lf, Self::CrLf, Self::Cr, Self::LfButNotLast];

    fn apply(self, text: &str) -> String {
        match self {
            Self::Lf => text.to_owned(),
            Self::CrLf => text.replace('\n', "\r\n"),
            Self::Cr => text.replace('\n', "\r"),
            Self::LfButNotLast => text.trim_end().to_owned(),
        }
    }
}

/// Calls `check` with each saved form of the text, and what turns an output into the one for it.
fn each_form(text: &str, check: impl Fn(Vec<u8>, LineEnds)) {
    for line_ends in LineEnds::ALL {
        for saved in encodings(&line_ends.apply(text)) {
            check(saved, line_ends);
        }
    }
}

#[test]
fn convert_keeps_the_text_and_its_line_ends() {
    let expected = "Gr<C9>o<FB>e f<C9>ur B<C9>ucher\nSoci<C2>et<C2>e g<C2>en<C2>erale, <EA>uvre\n";
    each_form(TEXT, |saved, line_ends| {
        drop(
            run("-t mab2", saved)
                .exits(0)
                .prints(bytes(&line_ends.apply(expected))),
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
    each_form(TEXT, |saved, line_ends| {
        let ran = run("check --rules zdb", &saved).exits(1);
        assert!(
            ran.text().starts_with("<stdin>:2:19: ") && ran.text().lines().count() == 1,
            "{ran:?}"
        );
        run("check --rules zdb --fix", &saved)
            .exits(0)
            .prints(line_ends.apply(&TEXT.replace('Œ', "Oe")));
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
        each_form(&file(declared), |saved, line_ends| {
            drop(
                run("convert", saved)
                    .exits(0)
                    .prints(line_ends.apply(&file("UTF-8"))),
            )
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
