//! Every decoder, and `explain`.

#![no_main]

use bibcodec::Explainer;
use bibcodec_fuzz::{Case, support::checks};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Some(Case {
        charset,
        options,
        bytes,
        piece,
        ..
    }) = Case::new(data)
    else {
        return;
    };
    checks::decoding(charset, options, bytes, piece);
    let mut explained = Vec::new();
    Explainer::new(charset).explain(bytes, true, |_, code, _| explained.extend_from_slice(code));
    assert_eq!(explained, bytes);
});
