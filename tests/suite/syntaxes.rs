//! Properties of MARCXML, mnemonic text, MARC-in-JSON and Aleph sequential.

use bibcodec::{
    Charset, MARC_8, UTF_8,
    records::{Conversion, Format, RecordSyntax},
};
use fastrand::Rng;

use crate::support::{checks, iso2709};

const SYNTAXES: [(RecordSyntax, Format); 4] = [
    (RecordSyntax::MarcXml, Format::MarcXml),
    (RecordSyntax::Mnemonic, Format::Mnemonic),
    (RecordSyntax::MarcJson, Format::MarcJson),
    (RecordSyntax::Aleph, Format::Aleph),
];

/// What means something in one syntax or another.
const AWKWARD: [&str; 36] = [
    "$",
    "$$",
    "$a",
    "{",
    "}",
    "{dollar}",
    "{acute}",
    "{x}",
    "{1F}",
    "\\",
    "^",
    "-",
    "\n",
    "\r",
    "\t",
    " ",
    "\n=999  ",
    "<",
    ">",
    "&",
    "&amp;",
    "&#xE9;",
    "]]>",
    "<![CDATA[",
    "</record>",
    "<!--",
    "\"",
    "'",
    "\\u00e9",
    ",",
    "\u{14}",
    "é",
    "Жук",
    "\u{2028}",
    "word",
    "\u{98}",
];

fn text(rng: &mut Rng) -> String {
    (0..rng.usize(..4))
        .map(|_| AWKWARD[rng.usize(..AWKWARD.len())])
        .collect()
}

fn record(rng: &mut Rng) -> Vec<u8> {
    let mut position = || char::from(*rng.choice(b"ab 1\\$\"<{^").unwrap());
    let head = format!("{}{}\x1F{}", position(), position(), position());
    let fields = [
        ("001", text(rng)),
        ("245", format!("{head}{}\x1Fb{}", text(rng), text(rng))),
        ("500", format!("  \x1Fa{}", text(rng))),
    ];
    iso2709::build(
        "00000nam a2200000 a 4500",
        &fields.map(|(tag, data)| (tag, data.into_bytes())),
    )
}

fn written(file: &[u8], syntax: RecordSyntax, target: &'static Charset) -> checks::Accounts {
    let run = checks::run(
        Conversion::new(target).source(target).to_format(syntax),
        file,
    );
    run.result.unwrap();
    run.accounts
}

#[test]
fn a_record_comes_back_through_each_syntax_or_a_loss_says_why_not() {
    let mut rng = Rng::with_seed(1);
    let mut whole_count = 0;
    for _ in 0..1500 {
        let record = record(&mut rng);
        for (syntax, _) in SYNTAXES {
            let there = written(&record, syntax, &UTF_8);
            let back = written(&there.out, RecordSyntax::Iso2709, &UTF_8);
            let case = format!("{syntax}: {}", there.out.escape_ascii());
            let has_loss = there.problems.iter().any(|problem| problem.is_loss());
            assert!(
                !back.problems.iter().any(|problem| problem.is_loss()),
                "{case}"
            );
            // Aleph's records start with a field `FMT`.
            let added_count = usize::from(syntax == RecordSyntax::Aleph);
            let fields = &iso2709::fields(&back.out)[added_count..];
            assert_eq!(fields != iso2709::fields(&record), has_loss, "{case}");
            assert_eq!(fields.len(), 3, "{case}");
            assert_eq!(back.out[5..12], record[5..12], "{case}");
            whole_count += usize::from(!has_loss);
        }
    }
    assert!(whole_count > 4000);
}

#[test]
fn mnemonic_text_has_the_bytes_of_marc_8() {
    let mut rng = Rng::with_seed(2);
    for _ in 0..500 {
        let marc_8 = written(&record(&mut rng), RecordSyntax::Iso2709, &MARC_8).out;
        let text = written(&marc_8, RecordSyntax::Mnemonic, &MARC_8).out;
        assert!(text.is_ascii() && text.starts_with(b"=LDR"));
        assert_eq!(
            written(&text, RecordSyntax::Iso2709, &MARC_8).out,
            marc_8,
            "{}",
            text.escape_ascii()
        );
    }
}

#[test]
fn serde_json_reads_each_line_of_our_json() {
    let mut rng = Rng::with_seed(3);
    for _ in 0..300 {
        let record = record(&mut rng);
        let line = written(&record, RecordSyntax::MarcJson, &UTF_8).out;
        let value: serde_json::Value = serde_json::from_slice(&line).unwrap();
        let identifier = value["fields"][0]["001"].as_str().unwrap();
        assert_eq!(identifier.as_bytes(), iso2709::fields(&record)[0]);
        assert_eq!(line.iter().filter(|&&byte| byte == b'\n').count(), 1);
    }
}

#[test]
fn a_damaged_file_is_converted_to_a_sound_one() {
    let mut rng = Rng::with_seed(4);
    let mut compared = 0;
    for _ in 0..2500 {
        let records = [record(&mut rng), record(&mut rng), record(&mut rng)].concat();
        for (syntax, format) in SYNTAXES {
            let mut file = written(&records, syntax, &UTF_8).out;
            for _ in 0..rng.usize(1..4) {
                let start = rng.usize(..=file.len());
                let end = file
                    .len()
                    .min(start + [0, 0, 1, 3, 40, 4000][rng.usize(..6)]);
                let inserted = if rng.bool() {
                    text(&mut rng).into_bytes()
                } else {
                    vec![rng.u8(..); rng.usize(..2)]
                };
                file.splice(start..end, inserted);
            }
            compared += checks::in_place_is_sound(format, &file).count();
        }
    }
    assert!(compared > 9500, "only {compared} of 10000 were compared");
}
