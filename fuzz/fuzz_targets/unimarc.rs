//! UNIMARC.

#![no_main]

use bibcodec::records::Format;
use bibcodec_fuzz::{container, support};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let frame = support::unimarc("0103    ", "@");
    container(Format::Unimarc, &frame, data);
});
