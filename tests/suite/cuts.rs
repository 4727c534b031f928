//! A file that mixes charsets gives the same result however its bytes arrive.
//!
//! Detection looks ahead, and learns from what it has seen. Neither may depend on where a pipe,
//! gzip or a browser cuts the input. The files are several times as long as the look-ahead.

use std::io::{self, Read, Write};

use bibcodec::{
    Charset, MARC_8, UTF_8,
    records::{Conversion, Event, Format, Summary},
};
use fastrand::Rng;
use flate2::{Compression, write::GzEncoder};

use crate::support::iso2709;

const FILE_LEN: usize = 3_000_000;

/// A file starts in its usual charset, so that one without a declaration is not refused.
const OPENING_LEN: usize = 30_000;

/// Their words are drawn at random, so that some titles tell their charset and others hardly do.
const PHRASES: [&str; 6] = [
    "Société générale des éditeurs réunis",
    "Führer durch die Bücher für Münchner Schüler",
    "Educación y población en la España de mañana",
    "Études sur la littérature française à Genève",
    "Coleção de canções da região de São Paulo",
    "Mémoires de l'académie, précédés d'une préface",
];

/// Titles that make sense in several charsets, so that their reading depends on what surrounds them.
const SHORT_TITLES: [&str; 8] = [
    "Pérez",
    "Les années",
    "£5",
    "Bogotá",
    "Mónica",
    "Léon",
    "à la mode",
    "Ávila",
];

/// It keeps most of a file ASCII, as in a real catalogue, and so keeps the test quick.
const FILLER: &str = "Includes bibliographical references and an index of names and places. ";

/// A title in the bytes of some charset.
struct Title {
    charset: &'static Charset,
    bytes: Vec<u8>,
}

/// Makes the titles of one file.
struct Titles {
    rng: Rng,
    usual: &'static Charset,
    /// It is rare at first, and less so in the second half of the file.
    other: &'static Charset,
}

impl Titles {
    /// The title for the position `offset` in the file.
    fn at(&mut self, offset: usize) -> Title {
        let other_percent = if offset < FILE_LEN / 2 { 2 } else { 10 };
        let charset = match self.rng.u8(..100) {
            _ if offset < OPENING_LEN => self.usual,
            80.. => &UTF_8,
            percent if percent < other_percent => self.other,
            _ => self.usual,
        };
        let text = self.text();
        let bytes = charset.encode(&text).unwrap().into_owned();
        Title { charset, bytes }
    }

    fn text(&mut self) -> String {
        if self.rng.u8(..3) == 0 {
            return self.rng.choice(SHORT_TITLES).unwrap().into();
        }
        let mut words = Vec::new();
        for _ in 0..self.rng.usize(1..=8) {
            let phrase: Vec<&str> = self.rng.choice(PHRASES).unwrap().split(' ').collect();
            words.push(self.rng.choice(phrase).unwrap());
        }
        words.join(" ")
    }
}

fn charset(label: &str) -> &'static Charset {
    Charset::for_label(label).unwrap()
}

/// A file of `head`, then one `unit` for each title and its number, then `tail`.
fn mixed_file(
    [usual, other]: [&'static Charset; 2],
    [head, tail]: [&str; 2],
    unit: fn(usize, &Title) -> Vec<u8>,
) -> Vec<u8> {
    let rng = Rng::with_seed(1);
    let mut titles = Titles { rng, usual, other };
    let mut file = Vec::from(head);
    let mut number = 0;
    while file.len() < FILE_LEN {
        number += 1;
        file.extend(unit(number, &titles.at(file.len())));
    }
    file.extend(tail.bytes());
    file
}

/// The title between two texts of ASCII.
fn between(before: &str, title: &Title, after: &str) -> Vec<u8> {
    [before.as_bytes(), &title.bytes, after.as_bytes()].concat()
}

/// Hands out its bytes in pieces of odd lengths, from one byte to more than a buffer holds.
struct Pieces<'a> {
    bytes: &'a [u8],
    rng: Rng,
}

impl Read for Pieces<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let longest = 1 << self.rng.u8(..18);
        let len = self.rng.usize(1..=longest).min(buffer.len());
        self.bytes.read(&mut buffer[..len])
    }
}

/// All that a run gives.
struct Outcome {
    output: Vec<u8>,
    report: Vec<String>,
    summary: Summary,
}

fn convert(input: impl Read) -> Outcome {
    let mut output = Vec::new();
    let mut report = Vec::new();
    let mut observer = |event: &Event<'_>| report.push(event.to_json("in"));
    let result = Conversion::new(&UTF_8).run(input, &mut output, &mut observer);
    Outcome {
        output,
        report,
        summary: result.unwrap(),
    }
}

fn gzipped(file: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(file).unwrap();
    encoder.finish().unwrap()
}

#[track_caller]
fn assert_cuts_do_not_count(file: &[u8], format: Format) {
    let whole = convert(file);
    assert_eq!(whole.summary.format(), format);
    assert!(!whole.report.is_empty(), "no mixture was noticed");

    let in_pieces = |bytes, seed| {
        let rng = Rng::with_seed(seed);
        convert(Pieces { bytes, rng })
    };
    let compressed = gzipped(file);
    let ways = [
        ("in pieces", in_pieces(file, 1)),
        ("in other pieces", in_pieces(file, 2)),
        ("gzipped", convert(&compressed[..])),
        ("gzipped, in pieces", in_pieces(&compressed, 3)),
    ];
    for (way, cut) in ways {
        for (expected, event) in whole.report.iter().zip(&cut.report) {
            assert_eq!(event, expected, "{way}");
        }
        assert_eq!(cut.report.len(), whole.report.len(), "{way}");
        let mut pairs = whole.output.iter().zip(&cut.output);
        let first_difference = pairs.position(|(expected, byte)| expected != byte);
        assert_eq!(first_difference, None, "{way}");
        assert_eq!(cut.output.len(), whole.output.len(), "{way}");
        assert_eq!(cut.summary, whole.summary, "{way}");
    }
}

#[test]
fn iso_2709_is_read_alike_however_it_is_cut() {
    let charsets = [&MARC_8, charset("windows-1252")];
    let file = mixed_file(charsets, ["", ""], |number, title| {
        let coding = if title.charset == &UTF_8 { 'a' } else { ' ' };
        let fields = [
            ("001", number.to_string().into()),
            ("245", between("00\x1Fa", title, "")),
            ("500", format!("  \x1Fa{}", FILLER.repeat(9)).into()),
        ];
        iso2709::build(&format!("00000nam {coding}2200000 a 4500"), &fields)
    });
    assert_cuts_do_not_count(&file, Format::Marc21);
}

#[test]
fn marcxml_is_read_alike_however_it_is_cut() {
    let charsets = [&UTF_8, charset("windows-1252")];
    let head = "<collection xmlns=\"http://www.loc.gov/MARC21/slim\">\n";
    let file = mixed_file(charsets, [head, "</collection>\n"], |number, title| {
        let before = format!(
            "<record><leader>00000nam a2200000 a 4500</leader>\
             <controlfield tag=\"001\">{number}</controlfield>\
             <datafield tag=\"245\" ind1=\"0\" ind2=\"0\"><subfield code=\"a\">"
        );
        let filler = FILLER.repeat(7);
        let after =
            format!("</subfield><subfield code=\"c\">{filler}</subfield></datafield></record>\n");
        between(&before, title, &after)
    });
    assert_cuts_do_not_count(&file, Format::MarcXml);
}

#[test]
fn text_is_read_alike_however_it_is_cut() {
    let charsets = [&MARC_8, charset("windows-1252")];
    let file = mixed_file(charsets, ["", ""], |_, title| {
        between(
            "",
            title,
            &format!("\n{FILLER}").repeat(9).replace(". ", ".\n"),
        )
    });
    assert_cuts_do_not_count(&file, Format::Text);
}

#[test]
fn gedcom_is_read_alike_however_it_is_cut() {
    let charsets = [charset("gedcom-ansel"), charset("windows-1252")];
    let head = "0 HEAD\r\n1 GEDC\r\n2 VERS 5.5\r\n1 CHAR ANSEL\r\n";
    let file = mixed_file(charsets, [head, "0 TRLR\r\n"], |number, title| {
        let notes = format!("1 NOTE {FILLER}\r\n").repeat(8);
        let before = format!("0 @S{number}@ SOUR\r\n1 TITL ");
        between(&before, title, &format!("\r\n{notes}"))
    });
    assert_cuts_do_not_count(&file, Format::Gedcom);
}

#[test]
fn xml_is_read_alike_however_it_is_cut() {
    let charsets = [charset("windows-1252"), charset("cp850")];
    let head = "<?xml version=\"1.0\" encoding=\"windows-1252\"?>\n<books>\n";
    let file = mixed_file(charsets, [head, "</books>\n"], |number, title| {
        let after = format!("</title><note>{}</note></book>\n", FILLER.repeat(9));
        between(&format!("<book id=\"b{number}\"><title>"), title, &after)
    });
    assert_cuts_do_not_count(&file, Format::Xml);
}
