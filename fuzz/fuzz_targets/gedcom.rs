//! GEDCOM.

#![no_main]

use bibcodec::records::Format;
use bibcodec_fuzz::{container, support};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let frame = support::bytes("0 HEAD\n1 CHAR ANSEL\n0 NOTE @\n1 CONC e\n");
    container(Format::Gedcom, &frame, data);
});
