//! The reader of `PicaXml`, and writing in place.

#![no_main]

use bibcodec::records::Format;

const FRAME: &[u8] = b"<collection><record><datafield tag=\"021A\"><subfield code=\"a\">@</subfield></datafield></record></collection>";

libfuzzer_sys::fuzz_target!(|data: &[u8]| bibcodec_fuzz::markup(Format::PicaXml, FRAME, data));
