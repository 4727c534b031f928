//! The reader of `Aleph`, and writing in place.

#![no_main]

use bibcodec::records::Format;

const FRAME: &[u8] = b"000000001 LDR   L 00000nam^^22^^^^^^a^4500\n000000001 24500 L $$a@\n";

libfuzzer_sys::fuzz_target!(|data: &[u8]| bibcodec_fuzz::markup(Format::Aleph, FRAME, data));
