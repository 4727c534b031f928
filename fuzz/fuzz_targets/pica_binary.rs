//! The reader of `PicaBinary`, and writing in place.

#![no_main]

use bibcodec::records::Format;

const FRAME: &[u8] = b"021A \x1Fa@\x1E\x1D";

libfuzzer_sys::fuzz_target!(|data: &[u8]| bibcodec_fuzz::markup(Format::PicaBinary, FRAME, data));
