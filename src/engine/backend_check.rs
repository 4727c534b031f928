//! Holds each fast path against the general one. Only tests and fuzzing compile this.

use alloc::{string::String, vec::Vec};

use crate::{Charset, Decoder, Encoder, Options, scan::Backend};

/// Panics unless all backends decode `bytes` alike, and encode the text alike.
pub fn assert_backends_agree(
    charset: &'static Charset,
    options: Options,
    bytes: &[u8],
    text: &str,
) {
    let mut results = Backend::all().map(|backend| {
        let (mut decoder, mut encoder) = (
            Decoder::new(charset, options),
            Encoder::new(charset, options),
        );
        decoder.engine.backend = backend;
        encoder.set_backend(backend);
        let (mut decoded, mut encoded, mut problems) = (String::new(), Vec::new(), Vec::new());
        let read = decoder.decode(bytes, true, &mut decoded, |problem| problems.push(problem));
        let written = encoder.encode(text, true, &mut encoded, |problem| problems.push(problem));
        (backend, (decoded, encoded, problems, read, written))
    });
    let general = results.next().map(|(_, result)| result);
    for (backend, result) in results {
        assert_eq!(
            Some(result),
            general,
            "{backend:?}, {charset}, {options:?}, {bytes:02X?}, {text:?}"
        );
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{NonSort, Normalize, Trema};

    #[test]
    fn the_vector_path_equals_the_plain_one() {
        let mut rng = fastrand::Rng::with_seed(1);
        let new = Options::new();
        let options = [
            new,
            new.normalize(Normalize::Nfd),
            new.normalize(Normalize::None),
            new.trema(Trema::Never),
            new.non_sort(NonSort::Drop),
        ];
        for charset in Charset::all() {
            let mut letters: Vec<String> = charset
                .codes()
                .take(700)
                .map(|code| code.text().into())
                .collect();
            letters.extend(
                [
                    "é", "ü", "ë", "ệ", "\u{301}", "&#x41;", "\u{98}", "\u{9C}", "я", "一", "\n",
                ]
                .map(String::from),
            );
            for round in 0..if charset.source().is_some() { 300 } else { 20 } {
                let mut text = String::new();
                for _ in 0..rng.usize(..20) {
                    let run = if rng.bool() {
                        rng.usize(..3)
                    } else {
                        rng.usize(..140)
                    };
                    text.extend((0..run).map(|_| rng.lowercase()));
                    text.push_str(&letters[rng.usize(..letters.len())]);
                    text.push_str(&letters[letters.len() - 1 - rng.usize(..11)]);
                }
                let mut bytes = charset.encode_lossy(&text).0.into_owned();
                for _ in 0..bytes.len().min(round % 3 * 4) {
                    let at = rng.usize(..bytes.len());
                    bytes[at] = rng.u8(..);
                }
                assert_backends_agree(charset, options[round % options.len()], &bytes, &text);
            }
        }
    }
}
