//! Compares each fast path with the general path. Only tests and fuzzing compile this.

use alloc::{string::String, vec::Vec};

use super::{converter::Converter, decode::Decoder, encode::Encoder};
use crate::{Charset, Options, Problem, UTF_8, scan::Backend};

/// Everything that one backend makes of the input.
#[derive(Debug, PartialEq)]
struct Outcome {
    decoded: String,
    encoded: Vec<u8>,
    problems: Vec<Problem>,
    decode_result: Result<(), Problem>,
    encode_result: Result<(), Problem>,
    /// What a converter makes of each line by itself, to UTF-8 and from it.
    lines: Vec<Result<Vec<u8>, Problem>>,
}

/// Panics unless all backends decode `bytes` alike, and encode `text` alike.
pub fn assert_backends_agree(
    charset: &'static Charset,
    options: Options,
    bytes: &[u8],
    text: &str,
) {
    let outcome_with = |backend| convert_both_ways(backend, charset, options, bytes, text);
    let mut backends = Backend::all();
    // The first backend has no fast path.
    let expected = backends.next().map(outcome_with);
    for backend in backends {
        assert_eq!(
            Some(outcome_with(backend)),
            expected,
            "{backend:?}, {charset}, {options:?}, {bytes:02X?}, {text:?}"
        );
    }
    assert_strict_calls_agree(charset, bytes, text);
}

/// [`Charset::decode`] and [`Charset::encode`] leave out parts of the engine, which must not show.
fn assert_strict_calls_agree(charset: &'static Charset, bytes: &[u8], text: &str) {
    let options = Options::new().strict();
    let mut decoded = String::new();
    let result = Decoder::new(charset, options).decode(bytes, true, &mut decoded, drop);
    let in_one_call = charset.decode(bytes).map(String::from);
    assert_eq!(
        in_one_call,
        result.map(|()| decoded),
        "{charset}, {bytes:02X?}"
    );

    let mut encoded = Vec::new();
    let result = Encoder::new(charset, options).encode(text, true, &mut encoded, drop);
    let in_one_call = charset.encode(text).map(Vec::from);
    assert_eq!(in_one_call, result.map(|()| encoded), "{charset}, {text:?}");
}

fn convert_both_ways(
    backend: Backend,
    charset: &'static Charset,
    options: Options,
    bytes: &[u8],
    text: &str,
) -> Outcome {
    let mut problems = Vec::new();
    let mut report = |problem| problems.push(problem);

    let mut decoder = Decoder::new(charset, options);
    decoder.engine.backend = backend;
    let mut decoded = String::new();
    let decode_result = decoder.decode(bytes, true, &mut decoded, &mut report);

    let mut encoder = Encoder::new(charset, options);
    encoder.set_backend(backend);
    let mut encoded = Vec::new();
    let encode_result = encoder.encode(text, true, &mut encoded, &mut report);

    let mut lines = Vec::new();
    // The bytes are also read as UTF-8, which they seldom are.
    let inputs = [
        (charset, &UTF_8, bytes),
        (&UTF_8, charset, text.as_bytes()),
        (&UTF_8, charset, bytes),
    ];
    for (from, to, input) in inputs {
        let mut converter = Converter::new(from, to, options);
        converter.decoder.engine.backend = backend;
        if let Some(encoding) = &mut converter.encoding {
            encoding.encoder.set_backend(backend);
        }
        for line in input.split(|&byte| byte == b'\n') {
            let mut out = Vec::new();
            let result = converter.convert(line, true, &mut out, &mut report);
            lines.push(result.map(|()| out));
        }
    }

    Outcome {
        lines,
        decoded,
        encoded,
        problems,
        decode_result,
        encode_result,
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;
    use crate::{DoubleMarks, MARC_8, NonSort, Normalize, OnUnmappable, Trema};

    /// Text at which a fast path must take care, whether or not the charset has it.
    const AWKWARD: [&str; 13] = [
        "é", "ü", "ë", "ệ", "\u{301}", "&#x41;", "\u{98}", "\u{9C}", "я", "一", "\n", "{u0041}",
        "{",
    ];

    /// Some of the charset's own characters, and the awkward ones.
    fn sample_letters(charset: &'static Charset) -> Vec<String> {
        let codes = charset.codes().take(700);
        let mut letters: Vec<String> = codes.map(|code| code.text().into()).collect();
        letters.extend(AWKWARD.map(String::from));
        letters
    }

    /// Runs of ASCII, both shorter and longer than a vector, with other characters between them.
    fn random_text(rng: &mut Rng, letters: &[String]) -> String {
        let mut text = String::new();
        for _ in 0..rng.usize(..20) {
            let run_limit = if rng.bool() { 3 } else { 140 };
            for _ in 0..rng.usize(..run_limit) {
                text.push(rng.lowercase());
            }
            text.push_str(&letters[rng.usize(..letters.len())]);
            text.push_str(AWKWARD[rng.usize(..AWKWARD.len())]);
        }
        text
    }

    /// Overwrites up to `count` bytes at random.
    fn damage(rng: &mut Rng, bytes: &mut [u8], count: usize) {
        for _ in 0..count.min(bytes.len()) {
            let at = rng.usize(..bytes.len());
            bytes[at] = rng.u8(..);
        }
    }

    #[test]
    fn the_vector_path_equals_the_plain_one() {
        let mut rng = Rng::with_seed(1);
        let defaults = Options::new();
        let option_sets = [
            defaults,
            defaults.normalize(Normalize::Nfd),
            defaults.normalize(Normalize::None),
            defaults.trema(Trema::Never),
            defaults.non_sort(NonSort::Drop),
        ];
        for charset in Charset::all() {
            let letters = sample_letters(charset);
            let rounds = if charset.source().is_some() { 300 } else { 20 };
            for round in 0..rounds {
                let text = random_text(&mut rng, &letters);
                let (encoded, _problems) = charset.encode_lossy(&text);
                let mut bytes = encoded.into_owned();
                damage(&mut rng, &mut bytes, [0, 4, 8][round % 3]);
                let options = option_sets[round % option_sets.len()];
                assert_backends_agree(charset, options, &bytes, &text);
            }
        }
    }

    /// Pieces of subfields, and what may spoil the short cut when it stands next to them.
    const PIECES: [&str; 26] = [
        "a",
        "t",
        " ",
        "in a title of some length ",
        "é",
        "ü",
        "ë",
        "ł",
        "ệ",
        "u\u{308}",
        "\u{301}",
        "t\u{361}s",
        "t\u{FE20}s\u{FE21}",
        "\u{361}",
        "\u{FE21}",
        "\u{FE23}",
        "&",
        "#x41;",
        "\x1B",
        "\u{FFFD}",
        "\u{98}",
        "\u{34F}\u{308}",
        "мир",
        "中国",
        "שלום",
        "\0",
    ];

    #[test]
    fn short_lines_are_converted_as_by_the_general_path() {
        let mut rng = Rng::with_seed(2);
        let defaults = Options::new();
        let option_sets = [
            defaults,
            defaults.normalize(Normalize::Nfd),
            defaults.normalize(Normalize::None),
            defaults.double_marks(DoubleMarks::Halves),
            defaults.double_marks(DoubleMarks::Joined),
            defaults.trema(Trema::Never),
            defaults.non_sort(NonSort::Drop),
            defaults.on_unmappable(OnUnmappable::Skip),
            defaults.strict(),
        ];
        let charsets = Charset::all().filter(|charset| charset.source().is_some());
        for charset in charsets.chain([&UTF_8]) {
            for options in option_sets {
                let mut text = String::new();
                for _ in 0..200 {
                    text.extend(core::iter::repeat_n('x', rng.usize(..2) * rng.usize(..140)));
                    for _ in 0..rng.usize(..6) {
                        text.push_str(PIECES[rng.usize(..PIECES.len())]);
                    }
                    text.push('\n');
                }
                let mut bytes = charset.encode_lossy(&text).0.into_owned();
                damage(&mut rng, &mut bytes, 20);
                assert_backends_agree(charset, options, &bytes, &text);
            }
        }
    }

    #[test]
    fn usual_subfields_take_the_short_cut() {
        let marc_8: &[u8] = b"Dvo\xE9r\xE2ak & \xEBT\xECsvetaeva";
        let utf_8 = "Dvořák & T\u{361}svetaeva".as_bytes();
        for (from, to, input, expected) in [
            (&MARC_8, &UTF_8, marc_8, utf_8),
            (&UTF_8, &MARC_8, utf_8, marc_8),
        ] {
            let mut out = Vec::new();
            assert!(Converter::new(from, to, Options::new()).convert_whole(input, &mut out));
            assert_eq!(out, expected);
        }
    }
}
