//! All kinds of file share one way from bytes to text, and its short cuts change nothing.

use bibcodec::{
    Charset, MAB2, MARC_8, ProblemKind, UTF_8,
    records::{Conversion, Format},
};

use crate::support::{bytes, checks, iso2709, mab2, marc};

/// Pieces of text in the source's bytes: sound ones, faulty ones and ones that look like syntax.
const IN_MARC_8: &[&str] = &[
    "Caf<E2>e ",
    "B<E8>ucher ",
    "<A1><E2>od<E2>z ",
    "<E2>Ecole ",
    "plain words ",
    "R&D {a} ",
    "&#x20AC; ",
    "<1B>(Nmir<1B>(B ",
    "<FF>",
    "\x1Fb",
    "\x1F6",
    "\x1F<E2>",
];
const IN_UTF_8: &[&str] = &[
    "Café ",
    "Bücher ",
    "École ",
    "e\u{301} ",
    "\u{301}",
    "мир ",
    "€ ",
    "text ",
    "\x1Fb",
    "\x1F6",
];
const IN_MAB2: &[&str] = &[
    "Caf<C2>e ",
    "B<C9>ucher ",
    "<88>Der<89> ",
    "ZDB<B6>1 ",
    "M2.0 ",
    "plain words ",
    "\x1Fb",
    "\x1F<C2>",
    "\x1E335 ",
    "\x1E33<C2>",
];

/// A wrong length in its leader sends a record field by field.
fn assert_both_ways_agree(
    record_with: impl Fn(&str) -> Vec<u8>,
    pieces: &[&str],
    to: &'static Charset,
) {
    let mut random = fastrand::Rng::with_seed(7);
    let mut sound = Vec::new();
    let mut stale = Vec::new();
    for _ in 0..1500 {
        let count = random.usize(..6);
        let title: String = (0..count)
            .map(|_| pieces[random.usize(..pieces.len())])
            .collect();
        let record = record_with(&title);
        sound.extend(&record);
        stale.extend([b"00001", &record[5..]].concat());
    }
    let short_way = checks::file(Conversion::new(to), &sound);
    let mut long_way = checks::file(Conversion::new(to), &stale);
    assert_eq!(
        short_way.out.iter().filter(|&&byte| byte == 0x1D).count(),
        1500
    );
    assert!(short_way.out == long_way.out, "the bytes differ");
    long_way
        .problems
        .retain(|problem| problem.kind() != ProblemKind::Repaired);
    assert_eq!(short_way.problems, long_way.problems);
}

#[test]
fn a_sound_record_comes_out_as_it_does_field_by_field() {
    let with_later_field = |coding: char| {
        move |title: &str| {
            let fields = [
                ("001", bytes("r1")),
                ("245", bytes(&format!("00\x1Fa{title}"))),
                ("500", bytes("  \x1FaA note.")),
                ("700", bytes(&format!("1 \x1Fa{title}"))),
            ];
            iso2709::build(&format!("00000nam {coding}2200000 a 4500"), &fields)
        }
    };
    assert_both_ways_agree(with_later_field(' '), IN_MARC_8, &UTF_8);
    assert_both_ways_agree(with_later_field('a'), IN_UTF_8, &MARC_8);
    assert_both_ways_agree(|title| mab2('d', "m1", title), IN_MAB2, &UTF_8);
    assert_both_ways_agree(|title| mab2('u', "m1", title), IN_UTF_8, &MAB2);
}

#[test]
fn utf8_after_megabytes_of_latin_1_is_found_in_text_gedcom_and_xml() {
    let containers = [
        ("", "", "\n", ""),
        (
            "0 HEAD\n1 CHAR ANSI\n0 @I1@ INDI\n",
            "1 NOTE ",
            "\n",
            "0 TRLR\n",
        ),
        (
            "<?xml version='1.0' encoding='ISO-8859-1'?><a>",
            "<b>",
            "</b>",
            "</a>",
        ),
    ];
    for (start, before, after, end) in containers {
        let unit = |text: &[u8]| [before.as_bytes(), text, after.as_bytes()].concat();
        let latin_1 = unit(&[b"K\xF6ln und M\xFCnchen, ", &[b'x'; 180][..]].concat());
        let utf8 = unit("Zoé Müller".as_bytes());
        let file = [
            start.as_bytes(),
            &latin_1.repeat(15_000),
            &utf8,
            &latin_1,
            end.as_bytes(),
        ]
        .concat();
        let accounts = checks::file(Conversion::new(&UTF_8), &file);
        let text = String::from_utf8(accounts.out).unwrap();
        assert!(text.contains("Zoé Müller"), "{start}");
        assert_eq!(text.matches("Köln und München").count(), 15_001);
        let kinds = Vec::from_iter(accounts.problems.iter().map(|problem| problem.kind()));
        assert_eq!(kinds, [ProblemKind::MixedCharsets], "{start}");
    }
}

#[test]
fn iso2709_names_the_syntax_and_leaves_the_dialect_open() {
    let conversion = Conversion::new(&UTF_8).format(Format::Iso2709);
    let accounts = checks::file(conversion, &marc(' ', "r1", "Caf<E2>e"));
    assert_eq!(accounts.out, marc('a', "r1", "Café"));
    let unimarc = crate::support::unimarc("0103    ", "Caf<C2>e");
    assert_eq!(
        conversion.survey(&unimarc[..]).unwrap().format(),
        Format::Unimarc
    );
}
