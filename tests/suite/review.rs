//! Reading records, the rows of a work list, and decisions, through the library.

use std::io::{self, Cursor};

use bibcodec::{
    Charset, MARC_8, Options, ProblemKind, UTF_8,
    records::{Conversion, Event, Observer, RecordSyntax, Summary},
    review::{Decision, Decisions, Record, Row, Scope},
};

use crate::support::{bytes, marc};

#[derive(Default)]
struct Reviewed {
    decisions: Decisions,
    rows: Vec<Row>,
    kinds: Vec<ProblemKind>,
    out: Vec<u8>,
    summary: Option<Summary>,
}

impl Observer for Reviewed {
    fn event(&mut self, event: &Event<'_>) -> io::Result<()> {
        self.kinds.push(event.problem().kind());
        Ok(())
    }

    fn wants_rows(&self) -> bool {
        true
    }

    fn row(&mut self, row: Row) -> io::Result<()> {
        self.rows.push(row);
        Ok(())
    }

    fn decisions(&self) -> Option<Decisions> {
        Some(self.decisions.clone())
    }
}

impl Reviewed {
    fn text(&self) -> String {
        String::from_utf8_lossy(&self.out).into()
    }

    fn is_settled(&self) -> bool {
        let has_note = self.kinds.contains(&ProblemKind::Settled);
        has_note
            && self.rows.is_empty()
            && self.summary.as_ref().is_some_and(|all| all.losses() == 0)
    }
}

fn review(conversion: Conversion, file: &[u8], decisions: Decisions) -> Reviewed {
    let mut reviewed = Reviewed {
        decisions,
        ..Reviewed::default()
    };
    let mut out = Vec::new();
    reviewed.summary = conversion.run(file, &mut out, &mut reviewed).ok();
    Reviewed { out, ..reviewed }
}

fn only_row(conversion: Conversion, file: &[u8]) -> Row {
    let mut rows = review(conversion, file, Decisions::new()).rows;
    assert_eq!(rows.len(), 1, "{rows:?} in {}", file.escape_ascii());
    rows.remove(0)
}

fn decided(conversion: Conversion, file: &[u8], word: &str) -> Reviewed {
    let mut decisions = Decisions::new();
    let decision: Decision = word.parse().unwrap();
    decisions
        .decide(only_row(conversion, file).key(), decision)
        .unwrap();
    review(conversion, file, decisions)
}

fn corrected(conversion: Conversion, file: &[u8], text: &str) -> Reviewed {
    let mut decisions = Decisions::new();
    decisions
        .correct(only_row(conversion, file).key(), text)
        .unwrap();
    review(conversion, file, decisions)
}

fn to_utf8() -> Conversion {
    Conversion::new(&UTF_8)
}

/// A file of each container, with this text in it.
fn containers(text: &str) -> [Vec<u8>; 7] {
    [
        marc('a', "r1", text),
        format!("=LDR  00000nam a2200000 a 4500\n=001  r1\n=245  00$a{text}\n").into(),
        format!("003@ \x1F01\x1E021A \x1Fa{text}\x1E\n").into(),
        format!("### 00001nM2.01200024      h\r\n001 1\r\n030 a|1uc\r\n331 {text}\r\n").into(),
        format!("first\r\n{text}\r\nlast").into(),
        format!("0 HEAD\n1 CHAR UTF-8\n0 @I1@ INDI\n1 NAME {text}\n0 TRLR\n").into(),
        format!("<?xml version=\"1.0\"?><list>\n<name>{text}</name>\n</list>").into(),
    ]
}

/// The expected keys were worked out with Python's hashlib, from the rule in `ledger/key.rs`.
#[test]
fn keys_never_change() {
    let key_of = |conversion, file: &[u8]| only_row(conversion, file).key().to_string();
    let from_marc8 = to_utf8().source(&MARC_8);
    let record = bytes("=LDR  00000nam  2200000 a 4500\n=001  r1\n=245  00$ano<FF>r\n");
    assert_eq!(key_of(from_marc8, &record), "sqlz6zgyz4tddu2oq");
    assert_eq!(key_of(from_marc8, b"one\nno\xFFr\n"), "s4oymdmsf3ktytifh");
    assert_eq!(key_of(to_utf8(), &in_doubt()), "rdcwdhkxb2cwnqffe");
    assert_eq!(
        key_of(to_utf8(), "003@ \x1F07\x1E021A \x1Faso süß".as_bytes()),
        "xpebgmbhbozxhc5nc"
    );
    let empty_code = b"=LDR  00000nam a2200000 a 4500\n=001  r1\n=245  00before$aT\n";
    assert_eq!(
        key_of(to_utf8().to_format(RecordSyntax::MarcXml), empty_code),
        "fqlz6eddhjpx3qvzd"
    );
}

/// Sound MARC-8, and then a record of Latin-1 that makes some sense as MARC-8 too.
fn in_doubt() -> Vec<u8> {
    let record = |id: &str, title: &str| {
        bytes(&format!(
            "=LDR  00000nam  2200000 a 4500\n=001  {id}\n=245  00$a{title}\n\n"
        ))
    };
    let sound = record(
        "s",
        "Soci<E2>et<E2>e g<E2>en<E2>erale, M<E8>unchen und Z<E8>urich",
    );
    [sound.repeat(30), record("d", "Les ann<E9>es folles"), sound].concat()
}

#[test]
fn a_repair_is_accepted_kept_or_corrected_in_every_container() {
    let mending = to_utf8().repair(true);
    for file in containers("Die BÃ¼cher der KÃ¶nige") {
        let row = only_row(mending, &file);
        assert_eq!(
            (row.before(), row.after()),
            ("Die BÃ¼cher der KÃ¶nige", "Die Bücher der Könige")
        );
        assert!(
            !row.is_loss() && row.problem().contains("UTF-8 as Latin-1"),
            "{row:?}"
        );
        for (run, expected) in [
            (decided(mending, &file, "accept"), row.after()),
            (decided(mending, &file, "Keep"), row.before()),
            (corrected(mending, &file, "Die Bäcker"), "Die Bäcker"),
        ] {
            assert!(
                run.is_settled() && run.text().contains(expected),
                "{}",
                run.text()
            );
            assert_eq!(run.decisions.unmatched_count(), 0);
        }
    }
}

#[test]
fn asking_for_rows_changes_no_byte() {
    let long = "BÃ¼cher und Мир ".repeat(500);
    let latin = Charset::for_label("windows-1252").unwrap();
    for file in containers(&long)
        .into_iter()
        .chain([long.repeat(20).into()])
    {
        for conversion in [to_utf8().repair(true), Conversion::new(latin)] {
            let mut out = Vec::new();
            let summary = conversion
                .run(&file[..], &mut out, &mut |_: &Event| {})
                .unwrap();
            let reviewed = review(conversion, &file, Decisions::new());
            assert!(reviewed.out == out, "{}", file[..60].escape_ascii());
            assert_eq!(reviewed.summary.unwrap().losses(), summary.losses());
        }
    }
}

#[test]
fn a_correction_is_text_under_the_targets_rules() {
    let mending = to_utf8().repair(true);
    let [.., gedcom, xml] = containers("BÃ¼cher");
    assert!(
        corrected(mending, &xml, "a<b&c")
            .text()
            .contains("<name>a&lt;b&amp;c</name>")
    );
    let run = corrected(mending, &gedcom, "a\n0 TRLR");
    assert!(run.text().contains("1 NAME a 0 TRLR\n") && run.rows[0].is_loss());

    let to_marc8 = Conversion::new(&MARC_8).repair(true);
    let run = corrected(to_marc8, &marc('a', "r1", "BÃ¼cher"), "Köln");
    assert_eq!(run.out, marc(' ', "r1", "K<E8>oln"));
}

#[test]
fn a_doubt_has_its_readings_and_takes_a_charset() {
    let file = in_doubt();
    let row = only_row(to_utf8(), &file);
    assert_eq!(
        (row.key().scope(), row.identifier(), row.field()),
        (Scope::Doubt, "d", "245 $a")
    );
    assert!(
        row.readings()
            .iter()
            .any(|reading| reading.words().contains("années"))
    );
    let run = decided(to_utf8(), &file, "windows-1252");
    assert!(run.is_settled() && run.text().contains("Les années folles"));
    assert_eq!(run.text().matches("Société").count(), 31);
}

#[test]
fn an_accepted_loss_does_not_stop_a_strict_run() {
    let conversion = to_utf8().source(&MARC_8).options(Options::new().strict());
    let file = marc(' ', "r1", "no<FF>r");
    let stopped = review(conversion, &file, Decisions::new());
    assert!(stopped.summary.is_none() && stopped.out.is_empty());
    assert!(decided(conversion, &file, "accept").is_settled());
}

#[test]
fn a_record_that_is_left_out_stays_so_when_that_is_accepted() {
    let whole = marc('a', "r1", "Café de la gare et du port");
    let file = [&marc('a', "r0", "x"), &whole[..whole.len() - 10]].concat();
    let row = only_row(to_utf8(), &file);
    assert!(row.title().starts_with("Café de la") && row.problem().ends_with("left out."));
    let run = decided(to_utf8(), &file, "accept");
    assert!(run.is_settled());
    assert_eq!(run.summary.unwrap().records_rejected(), 1);
}

fn read(conversion: Conversion, file: &[u8]) -> Vec<Record> {
    conversion
        .records(file)
        .unwrap()
        .map(Result::unwrap)
        .collect()
}

#[test]
fn every_container_is_read_as_records() {
    for file in containers("Bu\u{308}cher") {
        let records = read(to_utf8(), &file);
        let has_text = |record: &&Record| {
            let mut subfields = record.fields().flat_map(|field| field.subfields());
            subfields.any(|subfield| subfield.text() == "Bücher")
        };
        let record = records.iter().find(has_text);
        let record = record.unwrap_or_else(|| panic!("{records:?}"));
        assert!(record.is_changed());
        assert_eq!(record.title(), record.identifier().map(|_| "Bücher"));
    }
}

#[test]
fn a_code_of_several_characters_is_read_whole() {
    let xml = r#"<record><leader>00000nam a2200000 a 4500</leader><datafield tag="950" ind1="1" ind2=" "><subfield code="a">e&#x301;</subfield><subfield code="created">today</subfield></datafield></record>"#;
    let records = read(to_utf8(), xml.as_bytes());
    let field = records[0].fields().next().unwrap();
    let subfields = field
        .subfields()
        .map(|subfield| (subfield.code(), subfield.text()));
    assert_eq!(
        Vec::from_iter(subfields),
        [("a", "é"), ("created", "today")]
    );
    assert_eq!(field.indicators(), "1 ");
}

#[test]
fn reading_starts_at_any_bookmark_in_any_syntax() {
    let iso: Vec<u8> = (0..5)
        .flat_map(|number| marc('a', &format!("r{number}"), "Été"))
        .collect();
    let syntaxes = RecordSyntax::NAMES
        .iter()
        .map(|name| name.parse::<RecordSyntax>().unwrap());
    let written =
        syntaxes.map(|syntax| review(to_utf8().to_format(syntax), &iso, Decisions::new()).out);
    let files: Vec<_> = written
        .filter(|file| !file.is_empty())
        .chain(containers("é"))
        .collect();
    assert_eq!(files.len(), 14);
    for file in files {
        let all = read(to_utf8(), &file);
        for (index, record) in all.iter().enumerate() {
            let rest = to_utf8().records_from(Cursor::new(&file), record.bookmark());
            let rest: Vec<_> = rest.unwrap().map(Result::unwrap).collect();
            let outline = |record: &Record| {
                (
                    record.number(),
                    record.offset(),
                    record.title().map(String::from),
                )
            };
            assert!(
                rest.iter()
                    .map(outline)
                    .eq(all[index..].iter().map(outline)),
                "{}",
                file.escape_ascii()
            );
        }
    }
}

#[test]
fn a_garbled_line_is_mended_wherever_the_text_is_cut_into_pieces() {
    for sound_count in 3260..3290 {
        let file = "all sound\n".repeat(sound_count) + "Die BÃ¼cher der KÃ¶nige\n";
        let mut out = Vec::new();
        let mending = to_utf8().repair(true);
        mending
            .run(file.as_bytes(), &mut out, &mut |_: &Event| {})
            .unwrap();
        assert!(out.ends_with("Könige\n".as_bytes()), "{sound_count}");
    }
}
