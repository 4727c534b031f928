//! MARC 21.

#![no_main]

use bibcodec::records::Format;
use bibcodec_fuzz::{container, support};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let frame = support::marc(' ', "id", "@");
    container(Format::Marc21, &frame, data);
});
