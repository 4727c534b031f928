//! The vector path against the plain one, and both against the general one.

#![no_main]

use bibcodec_fuzz::Case;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Some(case) = Case::new(data) else { return };
    // Repeats make input long enough for the vector loops, and meet what is cached.
    let times = case.piece_len % 12 + 1;
    let bytes = case.bytes.repeat(times);
    let text = case.text().repeat(times);
    bibcodec::backend_check::assert_backends_agree(case.charset, case.options, &bytes, &text);
});
