//! The reader of `MarcJson`, and writing in place.

#![no_main]

use bibcodec::records::Format;

const FRAME: &[u8] = br#"[{"leader":"00000nam  2200000 a 4500","fields":[{"245":{"ind1":"0","ind2":"0","subfields":[{"a":"@"}]}}]}]"#;

libfuzzer_sys::fuzz_target!(|data: &[u8]| bibcodec_fuzz::markup(Format::MarcJson, FRAME, data));
