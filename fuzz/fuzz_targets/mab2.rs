//! MAB2, in both layouts.

#![no_main]

use bibcodec::records::Format;
use bibcodec_fuzz::{container, support};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let frame = support::mab2('d', "id", "@");
    container(Format::Mab2, &frame, data);
});
