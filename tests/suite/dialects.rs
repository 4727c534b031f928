//! What each dialect declares, and that a declaration which is written is true.

use bibcodec::{
    Charset, MARC_8, ProblemKind, UTF_8,
    records::{Conversion, Error, Format},
};
use fastrand::Rng;

use crate::support::{
    bytes,
    checks::{self, Accounts},
    iso2709, mab2, marc,
    samples::{Repertoire, target_charsets},
    unimarc,
};

fn to_utf_8(file: &[u8]) -> Accounts {
    checks::file(Conversion::new(&UTF_8), file)
}

fn charset(label: &str) -> &'static Charset {
    Charset::for_label(label).unwrap()
}

fn shown(bytes: &[u8]) -> String {
    bytes.escape_ascii().to_string()
}

#[track_caller]
fn converts_quietly(file: &[u8], expected: &[u8]) {
    let accounts = to_utf_8(file);
    assert_eq!(shown(&accounts.out), shown(expected));
    assert_eq!(accounts.messages, [""; 0]);
}

fn intermarc(title: &str) -> Vec<u8> {
    let fields = [
        ("001", bytes("i1")),
        ("008", bytes("240101s2024")),
        ("245", bytes(&format!("1 \x1Fa{title}"))),
    ];
    iso2709::build("00000n0 m12200000   45a ", &fields)
}

fn danmarc2(title: &str) -> Vec<u8> {
    let fields = [
        ("001", bytes("00\x1Fad1")),
        ("245", bytes(&format!("00\x1Fa{title}"))),
    ];
    iso2709::build("00000n    2200000   4500", &fields)
}

fn marc_with(coding: char, fields: &[(&str, &str)]) -> Vec<u8> {
    let fields: Vec<_> = fields
        .iter()
        .map(|&(tag, data)| (tag, bytes(data)))
        .collect();
    iso2709::build(&format!("00000nam {coding}2200000 a 4500"), &fields)
}

#[test]
fn intermarc_keeps_its_leader() {
    let accounts = to_utf_8(&intermarc("Soci<C2>et<C2>e g<C2>en<C2>erale"));
    assert_eq!(accounts.out, intermarc("Société générale"));
}

#[test]
fn danmarc2_is_presumed_to_be_in_danmarc_with_letters_for_codes() {
    let accounts = to_utf_8(&danmarc2("B<F8>ger p<E5> dansk\x1F<E6>@0141"));
    assert_eq!(accounts.out, danmarc2("Bøger på dansk\x1FæŁ"));
    assert_eq!(accounts.problems.len(), 1);
    assert_eq!(accounts.problems[0].kind(), ProblemKind::Undeclared);
    assert!(accounts.messages[0].starts_with("record 1 (d1)"));
}

#[test]
fn rusmarc_codes_are_read_and_written() {
    let utf_8 = unimarc("50      ", "Книга");
    for (label, codes, title) in [
        ("ibm866", "0179    ", "<8A AD A8 A3 A0>"),
        ("windows-1251", "0189    ", "<CA ED E8 E3 E0>"),
        ("koi8-r", "0199    ", "<EB CE C9 C7 C1>"),
    ] {
        let legacy = unimarc(codes, title);
        converts_quietly(&legacy, &utf_8);
        let back = checks::file(Conversion::new(charset(label)), &utf_8);
        assert_eq!(shown(&back.out), shown(&legacy));
    }
}

#[test]
fn a_declared_set_that_we_lack_is_named() {
    let accounts = to_utf_8(&unimarc("010308  ", "Title"));
    assert!(accounts.messages[0].contains("08 (ISO 8957, Hebrew)"));
    assert!(!accounts.problems[0].is_loss());
}

#[test]
fn din_66003_keeps_the_fill_character_where_mab2_has_it() {
    converts_quietly(
        &mab2('a', "m|1", "K|ln, B}cher"),
        &mab2('u', "m|1", "Köln, Bücher"),
    );
}

#[test]
fn field_066_may_name_the_default_sets() {
    let fields = [
        ("008", "24"),
        ("066", "  \x1Fb)N"),
        ("245", "00\x1Fa<EB CE C9 C7 C1>"),
    ];
    converts_quietly(
        &marc_with(' ', &fields),
        &marc_with('a', &[("008", "24"), ("245", "00\x1FaКнига")]),
    );
}

#[test]
fn ascii_with_escapes_is_marc_8_whatever_the_leader_says() {
    let accounts = to_utf_8(&marc('a', "r1", "H\x1Bb2\x1BsO"));
    assert_eq!(accounts.out, marc('a', "r1", "H₂O"));
    assert_eq!(accounts.problems[0].kind(), ProblemKind::WrongDeclaration);
}

#[test]
fn a_fixed_field_keeps_its_positions_and_a_link_gets_no_reference() {
    let record = marc_with(
        'a',
        &[("008", "24☃01"), ("245", "00\x1F6880-01\u{200F}\x1FaA")],
    );
    let accounts = checks::file(Conversion::new(&MARC_8), &record);
    let fields = iso2709::fields(&accounts.out);
    assert_eq!(fields[0].len(), 5);
    assert_eq!(shown(fields[1]), shown(b"00\x1F6880-01\x1FaA"));
    assert_eq!(
        accounts
            .problems
            .iter()
            .filter(|problem| problem.is_loss())
            .count(),
        2
    );
}

#[test]
fn a_data_field_without_subfields_is_text() {
    converts_quietly(
        &marc_with(
            ' ',
            &[("008", "24"), ("245", "Caf<E2>e f<E8>ur M<E8>uller")],
        ),
        &marc_with('a', &[("008", "24"), ("245", "Café für Müller")]),
    );
}

/// A record in UTF-8 with this title, in each dialect and layout.
fn in_every_container(title: &str) -> [(Format, Vec<u8>); 6] {
    let diskette = format!("### 00001nM2.01200024      h\n001 d1\n030 a|1uc\n331 {title}\n\n");
    [
        (Format::Marc21, marc('a', "r1", title)),
        (Format::Unimarc, unimarc("50      ", title)),
        (Format::Mab2, mab2('u', "m1", title)),
        (Format::Mab2, diskette.into()),
        (Format::Intermarc, intermarc(title)),
        (Format::Danmarc2, danmarc2(title)),
    ]
}

/// Words in the letters of a charset, such as a title has.
fn title_in(repertoire: &Repertoire, rng: &mut Rng) -> String {
    let text = repertoire.text(rng);
    let is_plain = |ch: &char| !ch.is_control() && *ch != '<';
    text.chars().filter(is_plain).collect()
}

#[test]
fn output_reads_back_with_no_flags_or_is_noted_as_undeclared() {
    let mut rng = Rng::with_seed(5);
    let mut read_back_count = 0;
    let mut overruled_count = 0;
    for target in target_charsets() {
        let repertoire = Repertoire::of(if target.codes().next().is_some() {
            target
        } else {
            &MARC_8
        });
        for _ in 0..12 {
            for (format, file) in in_every_container(&title_in(&repertoire, &mut rng)) {
                let written = checks::run(Conversion::new(target).source(&UTF_8), &file);
                let is_noted = |kind| {
                    written
                        .accounts
                        .problems
                        .iter()
                        .any(|problem| problem.kind() == kind)
                };
                let is_refused = matches!(written.result, Err(Error::Unsupported { .. }));
                if is_refused || is_noted(ProblemKind::Undeclared) {
                    continue;
                }
                assert_eq!(written.result.unwrap().records_written(), 1);
                let out = &written.accounts.out;
                let told = checks::file(Conversion::new(&UTF_8).source(target), out);
                assert!(!told.out.is_empty());
                let untold = to_utf_8(out);
                // Letters drawn by lot are no words, and a few look more like another charset's.
                let survey = Conversion::new(&UTF_8).survey(&out[..]).unwrap();
                if untold.out != told.out && survey.groups()[0].verdict().readings().len() > 1 {
                    overruled_count += 1;
                    continue;
                }
                let case = format!("{format} in {target}: {}", shown(out));
                assert_eq!(shown(&untold.out), shown(&told.out), "{case}");
                read_back_count += 1;
            }
        }
    }
    assert!(
        overruled_count * 50 < read_back_count,
        "{overruled_count} of {read_back_count}"
    );
    assert!(
        read_back_count > 200,
        "only {read_back_count} were read back"
    );
}

/// Field 100 `$a` of a UNIMARC record of this type, after a conversion to UTF-8.
fn general_data_after(kind: char, general: &str) -> String {
    let fields = [
        ("100", bytes(&format!("  \x1Fa{general}"))),
        ("200", bytes("1 \x1FaTitle")),
    ];
    let record = iso2709::build(&format!("00000n{kind}m  2200000   450 "), &fields);
    let out = String::from_utf8(to_utf_8(&record).out).unwrap();
    let (_, rest) = out.split_once("\x1Fa").unwrap();
    rest.split('\x1E').next().unwrap().into()
}

#[test]
fn unimarc_codes_are_written_where_each_type_of_record_has_them() {
    for (kind, before, after) in [
        ('x', "19950101frey0103    ba0", "19950101frey50      ba0"),
        ('x', "19950101frey0103    ba", "19950101frey50      ba"),
        ('y', "19950101fre         ba0", "19950101fre 50      ba0"),
        ('x', "19950101afrey0103    ba0", "19950101afrey50      ba0"),
        ('x', "19950101afre         ba0", "19950101afre 50      ba0"),
        (
            'a',
            "20240101d2024    m  y0frey0103ba",
            "20240101d2024    m  y0frey50  ba",
        ),
    ] {
        assert_eq!(general_data_after(kind, before), after);
    }
}

#[test]
fn unimarc_codes_overwrite_no_field_of_another_shape() {
    for (kind, general) in [
        ('z', "        Montgomery, Lucy Maud"),
        ('z', "Austen, Jane 1775"),
        ('a', "20240101d2024   m  y0frey0103    ba"),
        ('a', "20240101d2024  m  y0frey0103    ba"),
        ('a', "20240101d2024     m  y0frey0103    ba"),
    ] {
        assert_eq!(general_data_after(kind, general), general);
    }
}

#[test]
fn a_name_that_starts_with_blanks_does_not_make_marc_21_unimarc() {
    let fields = [
        ("008", "240101"),
        ("100", "1 \x1Fa        Montgomery, Lucy Maud"),
    ];
    converts_quietly(&marc_with(' ', &fields), &marc_with('a', &fields));
}

#[test]
fn mab2_declares_only_in_a_field_030_of_its_shape() {
    for (before, after) in [
        ("a|1dc||||||17", "a|1uc||||||17"),
        ("|||||", "|||u|"),
        ("see above", "see above"),
        ("|1dc||||||17", "|1dc||||||17"),
        ("aa|1dc||||||17", "aa|1dc||||||17"),
    ] {
        let record =
            |coded| format!("### 00000nM2.01200024      h\n001 1\n030 {coded}\n331 Titel\n");
        assert_eq!(
            to_utf_8(record(before).as_bytes()).out,
            record(after).as_bytes()
        );
    }
}
