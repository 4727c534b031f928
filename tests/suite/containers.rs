//! Record files through the library.

use bibcodec::{
    Action, Charset, GEDCOM_ANSEL, ISO_5426, MAB2, MARC_8, NonSort, Normalize, Options, UTF_8,
    records::{Conversion, Format},
};
use fastrand::Rng;

use crate::support::{
    bytes, checks, iso2709, mab2, marc,
    samples::{Repertoire, damaged, target_charsets},
    unimarc,
};

#[track_caller]
fn gives(to: &'static Charset, file: impl AsRef<[u8]>, expected: impl AsRef<[u8]>) {
    let accounts = checks::file(
        Conversion::new(to).options(Options::new().strict()),
        file.as_ref(),
    );
    let out = accounts.out.escape_ascii().to_string();
    let expected = expected.as_ref().escape_ascii().to_string();
    assert_eq!(out, expected, "{:?}", accounts.messages);
}

#[track_caller]
fn both_ways(charset: &'static Charset, legacy: impl AsRef<[u8]>, unicode: impl AsRef<[u8]>) {
    gives(&UTF_8, &legacy, &unicode);
    gives(charset, unicode, legacy);
}

#[test]
fn field_066_is_built_for_marc_8_and_removed_for_unicode() {
    let title = |text: &str| ("245", bytes(&format!("00<1F>6880-01/(N<1F>a{text}")));
    let legacy = [
        ("008", bytes("24")),
        ("066", bytes("  <1F>c(N<1F>c$1")),
        title("<1B>(NA<1B>$1!0!<1B>(B"),
    ];
    both_ways(
        &MARC_8,
        iso2709::build("00000nam  2200000 a 4500", &legacy),
        iso2709::build(
            "00000nam a2200000 a 4500",
            &[("008", bytes("24")), title("а一")],
        ),
    );
}

#[test]
fn unimarc_names_its_sets_in_field_100() {
    both_ways(
        &ISO_5426,
        unimarc("0103    ", "Caf<C2>e"),
        unimarc("50      ", "Café"),
    );
    gives(
        &UTF_8,
        unimarc("0102    ", "<ED C9 D2>"),
        unimarc("50      ", "Мир"),
    );
    let written = checks::file(Conversion::new(&ISO_5426), &unimarc("50      ", "Мир")).out;
    assert!(iso2709::fields(&written)[1].ends_with(b"010302  ba"));
    gives(&UTF_8, written, unimarc("50      ", "Мир"));
}

#[test]
fn a_unimarc_authority_record_declares_at_position_13() {
    let record = |sets: &str, name: &str| {
        let fields = [
            ("100", bytes(&format!("  <1F>a20240101afrey{sets}ba0"))),
            ("200", bytes(name)),
        ];
        iso2709::build("00000nx  a2200000   45  ", &fields)
    };
    both_ways(
        &ISO_5426,
        record("0103    ", " 1<1F>aRen<C2>e"),
        record("50      ", " 1<1F>aRené"),
    );
}

#[test]
fn mab2_keeps_its_length_and_field_030_true_in_both_layouts() {
    both_ways(
        &MAB2,
        mab2('d', "Stra<FB>e", "f<C9>ur"),
        mab2('u', "Straße", "für"),
    );
    both_ways(&MAB2, mab2('d', "m", "Stra<FB>e"), mab2('u', "m", "Straße"));
    let diskette = |coding: char, title: &str| {
        bytes(&format!(
            "### 00000nM2.01200024      h\r\n030 a|1{coding}c\r\n331 {title}\r\n\r\n"
        ))
    };
    gives(
        &UTF_8,
        diskette('i', "B<81>cher f<81>r"),
        diskette('u', "Bücher für"),
    );
}

#[test]
fn a_mark_never_takes_a_tag_an_indicator_or_a_code_for_its_base() {
    gives(
        &UTF_8,
        mab2('d', "m", "f<C9>ur<C2 1F>ae<C9 1E>335ae"),
        mab2('u', "m", "für\u{A0}\u{301}<1F>ae\u{A0}\u{308}<1E>335ae"),
    );
    gives(
        &UTF_8,
        mab2('u', "m", "é<1F>a\u{301}<1E>335a\u{301}"),
        mab2('u', "m", "é<1F>a\u{301}<1E>335a\u{301}"),
    );
}

#[test]
fn a_character_split_by_conc_moves_whole_onto_that_line() {
    let file = |declared: &str, note: &str| {
        bytes(&format!(
            "0 HEAD\n1 CHAR {declared}\n0 @N1@ NOTE {note}\n0 TRLR\n"
        ))
    };
    let whole = file("UTF-8", "Ren\n1 CONC ée");
    gives(&UTF_8, file("ANSEL", "Ren<E2>\n1 CONC ee"), &whole);
    gives(&UTF_8, file("UTF-8", "Ren<C3>\n1 CONC <A9>e"), &whole);
    gives(
        &GEDCOM_ANSEL,
        file("UTF-8", "Rene\n1 CONC \u{301}e"),
        file("ANSEL", "Ren\n1 CONC <E2>ee"),
    );
}

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("<{byte:02X}>")).collect()
}

/// A format, with the legacy charset that its made-up records declare.
struct Container {
    format: Format,
    charset: &'static Charset,
    record_with_title: fn(&str) -> Vec<u8>,
}

static CONTAINERS: [Container; 3] = [
    Container {
        format: Format::Marc21,
        charset: &MARC_8,
        record_with_title: |title| marc(' ', "id", title),
    },
    Container {
        format: Format::Unimarc,
        charset: &ISO_5426,
        record_with_title: |title| unimarc("0103    ", title),
    },
    Container {
        format: Format::Mab2,
        charset: &MAB2,
        record_with_title: |title| mab2('d', "id", title),
    },
];

impl Container {
    fn random_record(&self, repertoire: &Repertoire, rng: &mut Rng) -> Vec<u8> {
        let title = repertoire
            .text(rng)
            .replace(['\x1E', '\n'], " ")
            .replace('\x1F', "\x1Fb");
        let (stored, _) = self.charset.encode_lossy(&title);
        (self.record_with_title)(&hex(&stored))
    }
}

/// Runs `check` on files of five records in each container.
fn on_files(seed: u64, mut check: impl FnMut(Format, &'static Charset, Vec<Vec<u8>>, &mut Rng)) {
    let mut rng = Rng::with_seed(seed);
    for container in &CONTAINERS {
        let repertoire = Repertoire::of(container.charset);
        for _ in 0..400 {
            let records = (0..5).map(|_| container.random_record(&repertoire, &mut rng));
            check(
                container.format,
                container.charset,
                records.collect(),
                &mut rng,
            );
        }
    }
}

#[test]
fn damage_to_one_record_costs_no_other_and_all_are_accounted_for() {
    let mut rejected = 0;
    on_files(1, |format, charset, mut records, rng| {
        let conversion = Conversion::new(&UTF_8).source(charset).format(format);
        let converted = |records: &[Vec<u8>]| checks::file(conversion, &records.concat());
        let index = rng.usize(..records.len());
        records[index] = damaged(&records[index], rng);
        if rng.u8(..8) == 0 {
            let len = rng.usize(..records[index].len());
            records[index].truncate(len);
        }
        let all = converted(&records);
        let before = converted(&records[..index]).out;
        let after = converted(&records[index + 1..]).out;
        let sound_count = iso2709::records(&before).len() + iso2709::records(&after).len();
        assert_eq!(sound_count, records.len() - 1);
        assert!(
            all.out.starts_with(&before) && all.out.ends_with(&after),
            "{}",
            records.concat().escape_ascii()
        );
        rejected += usize::from(
            all.problems
                .iter()
                .any(|problem| problem.action() == Action::Rejected),
        );
    });
    assert!(
        (100..1100).contains(&rejected),
        "{rejected} of 1200 were rejected"
    );
}

#[test]
fn every_record_written_has_right_lengths_whatever_the_target_and_options() {
    let targets = target_charsets();
    let mut converted = 0;
    on_files(2, |_, _, records, rng| {
        let file = if rng.bool() {
            damaged(&records.concat(), rng)
        } else {
            records.concat()
        };
        let target = rng.choice(&targets).unwrap();
        let conversion = Conversion::new(target).options(checks::options(rng.u64(..)));
        converted += usize::from(checks::file_or_refusal(conversion, &file).result.is_ok());
    });
    assert!(converted > 800, "only {converted} of 1200 were converted");
}

#[test]
fn converting_twice_equals_converting_once() {
    let mut compared = 0;
    on_files(3, |format, charset, records, rng| {
        compared += checks::twice_is_once(format, &damaged(&records.concat(), rng)).count();
        let unicode = checks::file(Conversion::new(&UTF_8).source(charset), &records.concat()).out;
        assert_eq!(iso2709::records(&unicode).len(), records.len());
        gives(&UTF_8, &unicode, &unicode);
    });
    assert!(compared > 900, "only {compared} of 1200 were compared");
}

/// A MAB2 record is mostly converted as one text. That must not show.
#[test]
fn a_record_gives_what_its_subfields_give_one_by_one() {
    let mut rng = Rng::with_seed(4);
    let repertoire = Repertoire::of(&MAB2);

    let new = Options::new();
    for options in [
        new,
        new.normalize(Normalize::Nfd),
        new.non_sort(NonSort::Drop),
    ]
    .repeat(500)
    {
        let (from, to) = if rng.bool() {
            (&MAB2, &UTF_8)
        } else {
            (&UTF_8, &MAB2)
        };
        let mut title = String::new();
        let mut expected = String::new();
        for head in ["", "\x1Fa", "\x1E335a", "\x1Fb"] {
            let text = repertoire
                .text(&mut rng)
                .replace(['\x1E', '\x1F'], rng.choice(["\u{98}", "\u{9C}"]).unwrap());
            let text: String = text.chars().skip(rng.usize(..8) / 7).collect();
            let stored = from.encode_lossy(&text).0;
            title += &(head.to_owned() + &hex(&stored));
            expected += &(head.to_owned()
                + &hex(&bibcodec::convert(from, to, &stored, options).unwrap().0));
        }
        let coding = |charset: &Charset| if charset == &MAB2 { 'd' } else { 'u' };
        let out = checks::file(
            Conversion::new(to).source(from).options(options),
            &mab2(coding(from), "m", &title),
        )
        .out;
        assert_eq!(
            out.escape_ascii().to_string(),
            mab2(coding(to), "m", &expected).escape_ascii().to_string()
        );
    }
}
