//! The reader of `MarcXml`, and writing in place.

#![no_main]

use bibcodec::records::Format;

const FRAME: &[u8] = b"<c><record><leader>00000nam  2200000 a 4500</leader><datafield tag='245' ind1='0' ind2='0'><subfield code='a'>@</subfield></datafield></record></c>";

libfuzzer_sys::fuzz_target!(|data: &[u8]| bibcodec_fuzz::markup(Format::MarcXml, FRAME, data));
