//! Prints the subfields of MARC 21 records, which the `marc` crate reads and bibcodec decodes.
//!
//! `cargo run --example subfields -- FILE`, or without a file for a made-up record.

use std::{env, error::Error, fs};

use bibcodec::{Escaped, MARC_8, UTF_8};
use marc::Record;

const SAMPLE: &[u8] = b"00098nam  2200049 a 4500001000300000245004500003\x1E\
    r1\x1E10\x1Fa\xE9Cesk\xE2a kronika\x1Fb\x1B(NhRONIKA\x1B(B, 1987 ed.\x1E\x1D";

fn main() -> Result<(), Box<dyn Error>> {
    let file = env::args_os()
        .nth(1)
        .map_or(Ok(SAMPLE.to_vec()), fs::read)?;
    for bytes in file.split_inclusive(|&byte| byte == 0x1D) {
        let record = Record::parse(bytes)?;
        // Leader/09 declares the charset. Each subfield starts in the default sets, so it can be decoded alone.
        let charset = if bytes.get(9) == Some(&b'a') {
            &UTF_8
        } else {
            &MARC_8
        };
        for field in record.fields() {
            for subfield in field.subfields() {
                let (text, problems) = charset.decode_lossy(subfield.get_data::<[u8]>());
                println!(
                    "{} ${} {}",
                    field.get_tag(),
                    subfield.get_identifier().0.escape_ascii(),
                    Escaped(&text)
                );
                problems.iter().for_each(|problem| eprintln!("{problem}"));
            }
        }
    }
    Ok(())
}
