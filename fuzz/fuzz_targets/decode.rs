//! Every decoder, and `explain`.

#![no_main]

use bibcodec::Explainer;
use bibcodec_fuzz::{Case, support::checks};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Some(case) = Case::new(data) else { return };
    checks::decoding(case.charset, case.options, case.bytes, case.piece_len);

    let mut explained = Vec::new();
    let mut explainer = Explainer::new(case.charset);
    explainer.explain(case.bytes, true, |_, code, _| {
        explained.extend_from_slice(code)
    });
    assert_eq!(explained, case.bytes);
});
