//! The reader of `MabXml`, and writing in place.

#![no_main]

use bibcodec::records::Format;

const FRAME: &[u8] = b"<datei><datensatz typ=\"h\" status=\"n\"><feld nr=\"331\" ind=\" \">@</feld></datensatz></datei>";

libfuzzer_sys::fuzz_target!(|data: &[u8]| bibcodec_fuzz::markup(Format::MabXml, FRAME, data));
