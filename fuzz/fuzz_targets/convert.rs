//! From any charset to any other.

#![no_main]

use bibcodec_fuzz::{Case, support::checks};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Some(case) = Case::new(data) else { return };
    checks::converting(
        case.charset,
        case.other,
        case.options,
        case.bytes,
        case.piece_len,
    );
});
