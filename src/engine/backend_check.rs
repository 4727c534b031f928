//! Compares each fast path with the general path. Only tests and fuzzing compile this.

use alloc::{string::String, vec::Vec};

use super::{decode::Decoder, encode::Encoder};
use crate::{Charset, Options, Problem, scan::Backend};

/// Everything that one backend makes of the input.
#[derive(Debug, PartialEq)]
struct Outcome {
    decoded: String,
    encoded: Vec<u8>,
    problems: Vec<Problem>,
    decode_result: Result<(), Problem>,
    encode_result: Result<(), Problem>,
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

    Outcome {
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
    use crate::{NonSort, Normalize, Trema};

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
}
