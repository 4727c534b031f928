//! The reader of `PicaPlain`, and writing in place.

#![no_main]

use bibcodec::records::Format;

const FRAME: &[u8] = b"SET: 1\n\n021A $a@\n\n021A \x83a@\n";

libfuzzer_sys::fuzz_target!(|data: &[u8]| bibcodec_fuzz::markup(Format::PicaPlain, FRAME, data));
