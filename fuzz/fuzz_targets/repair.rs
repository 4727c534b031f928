//! The repair of a text, by itself and as a file.

#![no_main]

use bibcodec::{records::Conversion, repair::repair};
use bibcodec_fuzz::{Case, support::checks};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Some(case) = Case::new(data) else { return };
    let text = case
        .text()
        .replace(['\n', '\r', '\x1D', '\x1E', '\x1F'], "");
    let (once, _) = repair(&text);
    assert_eq!(repair(&once).0, once, "{text:?}");

    let conversion = Conversion::new(case.charset).source(case.other);
    checks::with_repair(conversion.options(case.options), case.bytes);
});
