//! XML.

#![no_main]

use bibcodec::records::Format;
use bibcodec_fuzz::{Case, container, support::checks};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    container(
        Format::Xml,
        b"<?xml version=\"1.0\"?><a b=\"c\">@</a>",
        data,
    );
    if let Some(case) = Case::new(data) {
        checks::xml_text_comes_back(case.charset, &case.text());
    }
});
