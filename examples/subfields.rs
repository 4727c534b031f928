//! Prints the subfields of MARC 21 records, which the `marc` crate reads and bibcodec decodes.
//!
//! `cargo run --example subfields -- FILE`, or without a file for a made-up record.

use std::{env, error::Error, fs};

use bibcodec::{Charset, Escaped, MARC_8, UTF_8};
use marc::Record;

const SAMPLE: &[u8] = b"00098nam  2200049 a 4500001000300000245004500003\x1E\
    r1\x1E10\x1Fa\xE9Cesk\xE2a kronika\x1Fb\x1B(NhRONIKA\x1B(B, 1987 ed.\x1E\x1D";

fn main() -> Result<(), Box<dyn Error>> {
    let file = match env::args_os().nth(1) {
        Some(path) => fs::read(path)?,
        None => SAMPLE.to_vec(),
    };
    for bytes in file.split_inclusive(|&byte| byte == 0x1D) {
        // Leader/09 declares the charset.
        let is_unicode = bytes.get(9) == Some(&b'a');
        let charset = if is_unicode { &UTF_8 } else { &MARC_8 };
        print_subfields(&Record::parse(bytes)?, charset);
    }
    Ok(())
}

fn print_subfields(record: &Record<'_>, charset: &'static Charset) {
    for field in record.fields() {
        for subfield in field.subfields() {
            // Each subfield starts in the default sets, so it can be decoded alone.
            let (text, problems) = charset.decode_lossy(subfield.get_data::<[u8]>());
            let code = subfield.get_identifier().0.escape_ascii();
            println!("{} ${code} {}", field.get_tag(), Escaped(&text));
            for problem in problems {
                eprintln!("{problem}");
            }
        }
    }
}
