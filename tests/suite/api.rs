//! What a program sees of the library.

use std::{
    borrow::Cow,
    error::Error,
    io::{ErrorKind, Read, Write},
};

use bibcodec::{
    ANSEL, Action, Charset, Converter, Decoder, Encoder, Explainer, ISO_5426, MAB2, MARC_8,
    Normalize, OnInvalid, Options, Problem, ProblemKind, UTF_8,
    detect::detect,
    io::{Reader, Writer},
    records::{self, Conversion, Summary},
    rules,
};
use fastrand::Rng;

use crate::support::{
    checks,
    samples::{awkward_text, damaged},
};

#[test]
fn labels_ignore_case_spaces_hyphens_and_underscores() {
    for (label, charset) in [
        ("MARC8", &MARC_8),
        ("iso 5426", &ISO_5426),
        ("ISO-IR-53", &ISO_5426),
        ("z39.47", &ANSEL),
        ("X_mab", &MAB2),
    ] {
        assert_eq!(Charset::for_label(label), Some(charset));
    }
    assert_eq!(
        Charset::for_label("cp1251").map(Charset::name),
        Some("windows-1251")
    );
    for label in ["", "mab3", "é", &"mab2".repeat(100), "replacement"] {
        assert_eq!(Charset::for_label(label), None);
    }
    for charset in Charset::all() {
        assert!(
            charset
                .aliases()
                .iter()
                .chain([&charset.name()])
                .all(|label| Charset::for_label(label) == Some(charset))
        );
    }
}

#[test]
fn what_does_not_change_is_borrowed() {
    assert!(matches!(MAB2.decode(b"plain"), Ok(Cow::Borrowed("plain"))));
    assert!(matches!(MARC_8.decode(b"R&D"), Ok(Cow::Borrowed("R&D"))));
    assert!(matches!(
        UTF_8.decode("é".as_bytes()),
        Ok(Cow::Borrowed("é"))
    ));
    assert!(matches!(MARC_8.encode("R&D"), Ok(Cow::Borrowed(b"R&D"))));
}

#[test]
fn an_error_has_its_offset_its_kind_and_the_bytes_or_character() {
    let error = MARC_8.decode(b"\xE2e\x1B(Zx").unwrap_err();
    assert_eq!(
        (error.offset(), error.kind(), error.bytes()),
        (2, ProblemKind::InvalidEscape, &b"\x1B(Z"[..])
    );
    let error = ANSEL.encode("é☃").unwrap_err();
    assert_eq!(
        (error.offset(), error.kind(), error.character()),
        (2, ProblemKind::Unmappable, Some('☃'))
    );
    assert_eq!(
        error.to_string(),
        "offset 2: U+2603 is not in the target charset; stopped"
    );
}

#[test]
fn a_lossy_call_hands_back_losses_and_notes() {
    let problems = MAB2.decode_lossy(b"\xB3a\xC2").1;
    let seen: Vec<_> = problems
        .iter()
        .map(|problem| (problem.offset(), problem.action()))
        .collect();
    assert_eq!(seen, [(0, Action::Replaced), (2, Action::Noted)]);
}

#[test]
fn a_decoder_appends_and_is_as_new_after_an_error() {
    let mut decoder = Decoder::new(&MARC_8, Options::new().on_invalid(OnInvalid::Stop));
    let mut text = "»".to_owned();
    assert_eq!(
        decoder
            .decode(b"\x1B(NA\xAF", false, &mut text, drop)
            .unwrap_err()
            .offset(),
        4
    );
    decoder.decode(b"A", true, &mut text, drop).unwrap();
    assert_eq!(text, "»аA");
}

#[test]
fn a_decoder_resumes_where_another_stood() {
    let mut first = Decoder::new(&MARC_8, Options::new());
    let mut text = String::new();
    first
        .decode(b"\x1B$1!0!!0", false, &mut text, drop)
        .unwrap();
    let mut second = Decoder::new(&MARC_8, Options::new());
    let (held, state) = first.state();
    second.resume(state);
    second
        .decode(&[held, b"\""].concat(), true, &mut text, drop)
        .unwrap();
    assert_eq!(text, "一丁");
}

#[test]
fn the_adapters_take_a_byte_at_a_time() {
    let mut writer = Writer::new(Vec::new(), &UTF_8, &MARC_8, Options::new());
    "e\u{301}я"
        .bytes()
        .for_each(|byte| writer.write_all(&[byte]).unwrap());
    let bytes = writer.finish().unwrap();
    assert_eq!(bytes, b"\xE2e\x1B(NQ\x1B(B");
    let source = bytes
        .chunks(1)
        .fold(Box::new(&b""[..]) as Box<dyn Read>, |before, byte| {
            Box::new(before.chain(byte))
        });
    let read: Result<Vec<u8>, _> = Reader::new(source, &MARC_8, &UTF_8, Options::new())
        .bytes()
        .collect();
    assert_eq!(read.unwrap(), "éя".as_bytes());
}

#[test]
fn an_adapter_fails_at_a_loss_unless_somebody_hears_of_it() {
    let reader = || Reader::new(&b"a\xB3b"[..], &MAB2, &UTF_8, Options::new());
    let error = reader().read_to_end(&mut Vec::new()).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::InvalidData);
    assert_eq!(error.downcast::<Problem>().unwrap().offset(), 1);
    let mut text = String::new();
    let mut heard = 0;
    reader()
        .on_problem(|_| heard += 1)
        .read_to_string(&mut text)
        .unwrap();
    assert_eq!((text.as_str(), heard), ("a\u{FFFD}b", 1));
}

#[test]
fn a_dropped_writer_writes_its_last_letter() {
    let mut bytes = Vec::new();
    write!(
        Writer::new(&mut bytes, &UTF_8, &ANSEL, Options::new()),
        "café"
    )
    .unwrap();
    assert_eq!(bytes, b"caf\xE2e");
}

#[test]
fn options_parse_from_their_words() {
    assert_eq!("nfd".parse(), Ok(Normalize::Nfd));
    let error = "nfx".parse::<Normalize>().unwrap_err();
    assert_eq!(error.to_string(), "\"nfx\" is not one of nfc, nfd, none");
}

#[test]
fn explaining_accounts_for_every_byte_and_the_rules_take_any_text() {
    let mut rng = Rng::with_seed(7);
    for charset in Charset::all().cycle().take(5000) {
        let text = awkward_text(&mut rng);
        let bytes = damaged(&charset.encode_lossy(&text).0, &mut rng);
        let mut explainer = Explainer::new(charset);
        let mut seen = Vec::new();
        for (piece, last) in bytes
            .chunks(3)
            .map(|piece| (piece, false))
            .chain([(&[][..], true)])
        {
            explainer.explain(piece, last, |_, code, _| seen.extend_from_slice(code));
        }
        assert_eq!(seen, bytes, "{charset}");
        assert!(detect(&bytes, Some(charset)).charset().is_some());
        checks::ruling(&text, rng.usize(1..5));
    }
}

/// Taking one of these away would break programs, and no other test would notice.
const _: () = {
    const fn crosses_threads<T: Send + Sync + 'static>() {}
    const fn is_error<T: Error + Send + Sync + 'static>() {}
    crosses_threads::<(
        Charset,
        Decoder,
        Encoder,
        Converter,
        Explainer,
        rules::Checker,
        Conversion,
        Summary,
    )>();
    is_error::<Problem>();
    is_error::<records::Error>();
};
