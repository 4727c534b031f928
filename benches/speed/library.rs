//! The library against `encoding_rs`, which has only a byte to look up and no marks to move.

use std::hint::black_box;

use bibcodec::{BIS, Charset, Decoder, Encoder, MAB2, Options};
use encoding_rs::WINDOWS_1252;

use crate::{Inputs, Races, Result};

pub fn run(races: &Races, inputs: &Inputs) -> Result<()> {
    let (bytes, text) = (&inputs.mab2[..], &*MAB2.decode_lossy(&inputs.mab2).0);
    let (mut decoded, mut encoded, mut theirs) =
        (String::new(), Vec::new(), vec![0; 10 * text.len()]);
    let mut decode = |charset: &'static Charset, bytes: &[u8]| -> Result<()> {
        decoded.clear();
        Ok(Decoder::new(charset, Options::new()).decode(
            black_box(bytes),
            true,
            black_box(&mut decoded),
            drop,
        )?)
    };
    let mut peer_decode = || -> Result<()> {
        let mut decoder = WINDOWS_1252.new_decoder_without_bom_handling();
        let (_, read, _) = decoder.decode_to_utf8_without_replacement(
            black_box(bytes),
            black_box(&mut theirs),
            true,
        );
        if read == bytes.len() {
            Ok(())
        } else {
            Err("encoding_rs stopped early".into())
        }
    };
    let peer = "encoding_rs, Windows-1252";
    races.run(
        ("Library: MAB2 to NFC", || decode(&MAB2, bytes)),
        (peer, &mut peer_decode),
        bytes.len(),
    )?;

    let bis = BIS.encode_lossy(text).0;
    races.run(
        ("Library: BIS to NFC", || decode(&BIS, &bis)),
        (peer, &mut peer_decode),
        bytes.len(),
    )?;

    let copy = || -> Result<()> {
        black_box(&mut theirs)[..bytes.len()].copy_from_slice(black_box(bytes));
        Ok(())
    };
    races.run(
        ("Library: MAB2 to NFC, against the limit", || {
            decode(&MAB2, bytes)
        }),
        ("memcpy", copy),
        bytes.len(),
    )?;

    let encode = || -> Result<()> {
        encoded.clear();
        Ok(Encoder::new(&MAB2, Options::new()).encode(
            black_box(text),
            true,
            black_box(&mut encoded),
            drop,
        )?)
    };
    let peer_encode = || -> Result<()> {
        let (_, read, ..) = WINDOWS_1252.new_encoder().encode_from_utf8(
            black_box(text),
            black_box(&mut theirs),
            true,
        );
        if read == text.len() {
            Ok(())
        } else {
            Err("encoding_rs stopped early".into())
        }
    };
    races.run(
        ("Library: NFC to MAB2", encode),
        (peer, peer_encode),
        text.len(),
    )?;

    for (work, end) in [
        ("Library: one `decode` a record", 0x1D),
        ("Library: one `decode` a field", 0x1E),
    ] {
        let parts: Vec<&[u8]> = bytes.split(|&byte| byte == end).collect();
        let ours = || -> Result<()> {
            parts
                .iter()
                .for_each(|part| drop(black_box(MAB2.decode(black_box(part)))));
            Ok(())
        };
        let theirs = || -> Result<()> {
            parts.iter().for_each(|part| {
                drop(black_box(
                    WINDOWS_1252.decode_without_bom_handling(black_box(part)),
                ))
            });
            Ok(())
        };
        races.run((work, ours), (peer, theirs), bytes.len())?;
    }
    Ok(())
}
