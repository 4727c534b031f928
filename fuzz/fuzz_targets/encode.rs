//! Every encoder, and the rules.

#![no_main]

use bibcodec_fuzz::{Case, support::checks};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Some(case) = Case::new(data) else { return };
    let text = case.text();
    checks::encoding(case.charset, case.options, &text, case.piece_len);
    checks::written_bytes_come_back(case.charset, &text);
    checks::ruling(&text, case.piece_len);
});
