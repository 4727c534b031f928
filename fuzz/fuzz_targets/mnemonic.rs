//! The reader of `Mnemonic`, and writing in place.

#![no_main]

use bibcodec::records::Format;

const FRAME: &[u8] = b"=LDR  00000nam  2200000 a 4500\n=245  00$a@\n";

libfuzzer_sys::fuzz_target!(|data: &[u8]| bibcodec_fuzz::markup(Format::Mnemonic, FRAME, data));
