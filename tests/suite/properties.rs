//! Seeded properties, over every charset there is.

use bibcodec::{Charset, DoubleMarks, MARC_8, MarkOrder, Options, ProblemKind};
use fastrand::Rng;
use unicode_normalization::UnicodeNormalization;

use crate::support::{
    checks,
    samples::{Repertoire, awkward_text, damaged, target_charsets},
};

/// Runs `check` on text of each mapped charset's own repertoire.
fn on_own_text(seed: u64, mut check: impl FnMut(&'static Charset, &str, &mut Rng)) {
    let mut rng = Rng::with_seed(seed);
    let mapped: Vec<&Charset> = Charset::all()
        .filter(|charset| charset.source().is_some())
        .collect();
    assert_eq!(
        mapped.len() + 1,
        include_str!("../../mappings/charsets.csv").lines().count()
    );
    for charset in mapped {
        let repertoire = Repertoire::of(charset);
        for _ in 0..400 {
            check(charset, &repertoire.text(&mut rng), &mut rng);
        }
    }
}

/// Runs `check` on text of each mapped charset's own repertoire, and on awkward text for all.
fn on_any_text(seed: u64, mut check: impl FnMut(&'static Charset, &str, &mut Rng)) {
    on_own_text(seed, &mut check);
    let mut rng = Rng::with_seed(seed);
    for charset in Charset::all() {
        let is_mapped = charset.source().is_some();
        let rounds = if is_mapped { 1500 } else { 100 };
        for _ in 0..rounds {
            check(charset, &awkward_text(&mut rng), &mut rng);
        }
    }
}

#[test]
fn what_the_encoder_wrote_comes_back() {
    on_any_text(1, |charset, text, _| {
        checks::written_bytes_come_back(charset, text)
    });
}

#[test]
fn encoding_depends_on_neither_normal_form_nor_cuts() {
    on_any_text(2, |charset, text, rng| {
        checks::encoding(charset, checks::options(rng.u64(..)), text, rng.usize(1..9))
    });
}

#[test]
fn decoding_equals_the_normalization_crate_wherever_it_is_cut() {
    on_any_text(3, |charset, text, rng| {
        let bytes = charset.encode_lossy(text).0;
        let bytes = if rng.bool() {
            damaged(&bytes, rng)
        } else {
            bytes.into()
        };
        checks::decoding(
            charset,
            checks::options(rng.u64(..)),
            &bytes,
            rng.usize(1..9),
        );
    });
}

#[test]
fn conversion_between_any_two_does_not_depend_on_cuts() {
    let targets = target_charsets();
    on_any_text(4, |from, text, rng| {
        let bytes = damaged(&from.encode_lossy(text).0, rng);
        checks::converting(
            from,
            rng.choice(&targets).unwrap(),
            checks::options(rng.u64(..)),
            &bytes,
            rng.usize(1..9),
        );
    });
}

/// Text as NFD, without the joiner that only tells a trema from an umlaut.
fn canonical(text: &str) -> String {
    text.replace('\u{34F}', "").nfd().collect()
}

#[test]
fn a_charset_keeps_the_text_of_its_own_repertoire() {
    let options = Options::new()
        .mark_order(MarkOrder::AsStored)
        .double_marks(DoubleMarks::Halves)
        .strict();
    let mut compared = 0;
    let mut passed_over = 0;
    on_own_text(5, |charset, text, _| {
        let (bytes, notes) = charset.encode_with(text, options).unwrap();
        // A left half may read back as the other one, which is noted.
        if notes
            .iter()
            .any(|note| note.kind() == ProblemKind::Alternative)
        {
            passed_over += 1;
            return;
        }
        let (read, _) = charset.decode_with(&bytes, options).unwrap();
        assert_eq!(canonical(&read), canonical(text), "{charset}");
        compared += 1;
    });
    assert!(
        passed_over * 10 < compared,
        "{passed_over} passed over, {compared} compared"
    );
}

/// The exceptions are those that `docs/charsets/marc-8.md` lists.
#[test]
fn any_unicode_text_survives_marc_8() {
    let mut rng = Rng::with_seed(6);
    let options = Options::new().mark_order(MarkOrder::AsStored);
    let mut compared = 0;
    for _ in 0..30_000 {
        let random: String = (0..rng.usize(..6))
            .map(|_| {
                if rng.bool() {
                    rng.char(..)
                } else {
                    rng.char('\u{1}'..'\u{2200}')
                }
            })
            .collect();
        let text = awkward_text(&mut rng) + &random;
        let (bytes, problems) = MARC_8.encode_with(&text, options).unwrap();
        let is_exception = problems.iter().any(|problem| {
            matches!(
                problem.kind(),
                ProblemKind::Alternative | ProblemKind::MarkWithoutBase
            )
        });
        assert!(
            problems.iter().all(|problem| !problem.is_loss() || problem.kind() == ProblemKind::MarkWithoutBase),
            "{text:?}"
        );
        let has_no_second_letter = text.contains(['\u{360}', '\u{361}'])
            && text.contains(|ch| matches!(ch, '\u{A0}' | '\u{F00}'..='\u{FFF}'));
        if !is_exception
            && !has_no_second_letter
            && !text.contains(['\u{34F}', '\u{FE20}', '\u{FE21}', '\u{FE22}', '\u{FE23}'])
        {
            let read = MARC_8.decode_with(&bytes, options.strict()).unwrap().0;
            assert!(read.nfd().eq(text.nfd()), "{text:?} came back as {read:?}");
            compared += 1;
        }
    }
    assert!(compared > 10_000);
}
