//! The library against `encoding_rs`, which has only a byte to look up and no marks to move.

use std::hint::black_box;

use bibcodec::{BIS, Charset, Decoder, Encoder, MAB2, Options};
use encoding_rs::WINDOWS_1252;

use crate::table::{Result, Row, Table};

const PEER: &str = "encoding_rs, Windows-1252";

pub fn run(table: &Table, mab2: &[u8]) -> Result<()> {
    let (text, _) = MAB2.decode_lossy(mab2);
    let mut rows = Rows {
        table,
        mab2,
        text: &text,
        decoded: String::new(),
        peer_out: vec![0; 10 * text.len()],
    };
    rows.decoding("Library: MAB2 to NFC", &MAB2, mab2)?;
    let (bis, _) = BIS.encode_lossy(&text);
    rows.decoding("Library: BIS to NFC", &BIS, &bis)?;
    rows.decoding_against_a_copy("Library: MAB2 to NFC, against the limit")?;
    rows.encoding("Library: NFC to MAB2")?;
    rows.one_call_per_part("Library: one `decode` a record", 0x1D)?;
    rows.one_call_per_part("Library: one `decode` a field", 0x1E)
}

/// The input of all rows, and output buffers that are kept so that no round pays to grow them.
struct Rows<'a> {
    table: &'a Table,
    mab2: &'a [u8],
    /// The same records in Unicode.
    text: &'a str,
    decoded: String,
    peer_out: Vec<u8>,
}

impl Rows<'_> {
    /// The peer reads the MAB2 bytes whatever the charset, since they are mostly ASCII.
    fn decoding(&mut self, work: &str, charset: &'static Charset, bytes: &[u8]) -> Result<()> {
        let row = Row {
            work,
            peer: PEER,
            input_len: self.mab2.len(),
        };
        let ours = || decode(charset, bytes, &mut self.decoded);
        let theirs = || peer_decode(self.mab2, &mut self.peer_out);
        self.table.measure(row, ours, theirs)
    }

    fn decoding_against_a_copy(&mut self, work: &str) -> Result<()> {
        let input_len = self.mab2.len();
        let row = Row {
            work,
            peer: "memcpy",
            input_len,
        };
        let ours = || decode(&MAB2, self.mab2, &mut self.decoded);
        let copy = || {
            black_box(&mut self.peer_out)[..input_len].copy_from_slice(black_box(self.mab2));
            Ok(())
        };
        self.table.measure(row, ours, copy)
    }

    fn encoding(&mut self, work: &str) -> Result<()> {
        let row = Row {
            work,
            peer: PEER,
            input_len: self.text.len(),
        };
        let mut encoded = Vec::new();
        let ours = || encode(self.text, &mut encoded);
        let theirs = || peer_encode(self.text, &mut self.peer_out);
        self.table.measure(row, ours, theirs)
    }

    /// Cuts the input at each `terminator`, and gives each part to the one-shot call.
    fn one_call_per_part(&self, work: &str, terminator: u8) -> Result<()> {
        let row = Row {
            work,
            peer: PEER,
            input_len: self.mab2.len(),
        };
        let parts: Vec<&[u8]> = self.mab2.split(|&byte| byte == terminator).collect();
        let ours = || {
            for part in &parts {
                drop(black_box(MAB2.decode(black_box(part))));
            }
            Ok(())
        };
        let theirs = || {
            for part in &parts {
                let decoded = WINDOWS_1252.decode_without_bom_handling(black_box(part));
                drop(black_box(decoded));
            }
            Ok(())
        };
        self.table.measure(row, ours, theirs)
    }
}

fn decode(charset: &'static Charset, bytes: &[u8], out: &mut String) -> Result<()> {
    out.clear();
    let mut decoder = Decoder::new(charset, Options::new());
    Ok(decoder.decode(black_box(bytes), true, black_box(out), drop)?)
}

fn encode(text: &str, out: &mut Vec<u8>) -> Result<()> {
    out.clear();
    let mut encoder = Encoder::new(&MAB2, Options::new());
    Ok(encoder.encode(black_box(text), true, black_box(out), drop)?)
}

fn peer_decode(bytes: &[u8], out: &mut [u8]) -> Result<()> {
    let mut decoder = WINDOWS_1252.new_decoder_without_bom_handling();
    let (_, read_len, _) =
        decoder.decode_to_utf8_without_replacement(black_box(bytes), black_box(out), true);
    expect_all_read(read_len, bytes.len())
}

fn peer_encode(text: &str, out: &mut [u8]) -> Result<()> {
    let mut encoder = WINDOWS_1252.new_encoder();
    let (_, read_len, ..) = encoder.encode_from_utf8(black_box(text), black_box(out), true);
    expect_all_read(read_len, text.len())
}

fn expect_all_read(read_len: usize, input_len: usize) -> Result<()> {
    if read_len != input_len {
        return Err("encoding_rs stopped early".into());
    }
    Ok(())
}
