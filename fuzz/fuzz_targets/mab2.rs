//! MAB2, in both layouts.

#![no_main]

use bibcodec::records::Format;
use bibcodec_fuzz::{container, support};

libfuzzer_sys::fuzz_target!(|data: &[u8]| container(
    Format::Mab2,
    &support::mab2('d', "id", "@"),
    data
));
