//! Gzip as input and as output.

use std::io::{Read, Write};

use bibcodec::records::{GzipReader, OutputFile};
use flate2::{Compression, GzBuilder, read::GzDecoder, write::GzEncoder};

use super::{Folder, gzip, run};

fn gunzip(bytes: &[u8]) -> std::io::Result<Vec<u8>> {
    let mut text = Vec::new();
    GzDecoder::new(bytes).read_to_end(&mut text)?;
    Ok(text)
}

fn numbered_lines(count: usize) -> Vec<u8> {
    let lines = (0..count).map(|number| format!("line {number}\n"));
    lines.collect::<String>().into_bytes()
}

/// A stream from which all of `text` can be inflated, and that lacks its last block.
fn unfinished(text: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(text).unwrap();
    encoder.flush().unwrap();
    encoder.get_ref().clone()
}

#[test]
fn zero_padding_between_and_after_members_is_no_loss() {
    for len in [0, 1, 512, 100_000] {
        let padding = vec![0; len];
        let members = [gzip(b"one\n"), gzip(b""), gzip(b"two\n"), Vec::new()];
        let file = members.join(&padding[..]);
        run("convert", &file)
            .exits(0)
            .says_nothing()
            .prints("one\ntwo\n");
        run("explain -f ascii", &file).exits(0).says_nothing();
    }
}

#[test]
fn the_optional_fields_of_a_header_are_skipped() {
    let builder = GzBuilder::new()
        .extra(*b"BC\x02\0\0\0")
        .filename("name")
        .comment("comment");
    let mut encoder = builder.write(Vec::new(), Compression::fast());
    encoder.write_all(b"text").unwrap();
    run("convert", encoder.finish().unwrap())
        .exits(0)
        .prints("text");
}

#[test]
fn other_bytes_after_the_stream_are_a_loss() {
    for rest in [&b"extra"[..], b"\0\0extra", b"\x1F\x8Bxyz"] {
        run("convert", [&gzip(b"text\n"), rest].concat())
            .exits(1)
            .says("5 bytes that are not gzip")
            .prints("text\n");
    }
}

#[test]
fn all_that_was_inflated_before_damage_is_kept() {
    for count in [1, 3_000, 40_000] {
        let text = numbered_lines(count);
        let mut file = unfinished(&text);
        run("convert", &file).exits(1).says("cut off").prints(&text);
        // A block of type 3, which RFC 1951 §3.2.3 calls an error.
        file.push(0b111);
        run("convert", &file).exits(1).says("damaged").prints(&text);
    }
}

#[test]
fn a_wrong_checksum_or_length_says_that_the_text_may_be_wrong() {
    for from_end in [8, 4] {
        let mut file = gzip(b"one\n");
        let index = file.len() - from_end;
        file[index] ^= 1;
        file.extend(gzip(b"two\n"));
        run("convert", &file)
            .exits(1)
            .says("the text may be wrong")
            .prints("one\ntwo\n");
    }
}

#[test]
fn no_cut_and_no_flipped_bit_changes_the_text_in_silence() {
    let text = numbered_lines(40);
    let whole = gzip(&text);
    let inflate = |file: &[u8]| {
        let mut bytes = Vec::new();
        let is_sound = GzipReader::new(file).read_to_end(&mut bytes).is_ok();
        (bytes, is_sound)
    };
    assert_eq!(inflate(&whole), (text.clone(), true));
    for len in 0..whole.len() {
        let (bytes, is_sound) = inflate(&whole[..len]);
        assert!(!is_sound && text.starts_with(&bytes), "cut at {len}");
    }
    for bit in 0..8 * whole.len() {
        let mut file = whole.clone();
        file[bit / 8] ^= 1 << (bit % 8);
        let (bytes, is_sound) = inflate(&file);
        assert!(!is_sound || bytes == text, "bit {bit}");
    }
}

#[test]
fn every_output_that_is_named_gz_is_gzip() {
    let record = b"00046nam  2200037 a 4500245000800000\x1E00\x1Fa\xE2et\x1E\x1D";
    let folder = Folder::with(&[("in", &[record, &record[..40]].concat())]);
    folder
        .run("convert in -o out --report log --rejects bad")
        .exits(1);
    folder
        .run("convert in -o out.gz --report log.GZ --rejects bad.gz")
        .exits(1);
    for (plain, zipped) in [("out", "out.gz"), ("log", "log.GZ"), ("bad", "bad.gz")] {
        assert!(!folder.read(plain).is_empty());
        assert_eq!(gunzip(&folder.read(zipped)).unwrap(), folder.read(plain));
    }
}

#[test]
fn a_gzip_file_that_is_converted_in_place_stays_gzip() {
    for text in [Vec::new(), numbered_lines(100_000)] {
        let folder = Folder::with(&[("a.gz", &gzip(&text))]);
        folder.run("convert a.gz -o a.gz").exits(0);
        assert!(gunzip(&folder.read("a.gz")).unwrap() == text);
    }
}

#[test]
fn a_name_in_an_output_folder_that_still_ends_in_gz_is_gzip() {
    let folder = Folder::with(&[("a.gz.gz", &gzip(b"text"))]);
    folder.run("convert a.gz.gz --output-dir new").exits(0);
    assert_eq!(gunzip(&folder.read("new/a.gz")).unwrap(), b"text");
}

#[cfg(unix)]
#[test]
fn a_failed_run_leaves_the_stream_in_a_pipe_incomplete() {
    let folder = Folder::with(&[("in", b"text\n")]);
    let ran = folder.shell("mkfifo p.gz; cat p.gz & bibcodec convert in missing -o p.gz; wait");
    assert!(ran.out.starts_with(b"\x1F\x8B") && gunzip(&ran.out).is_err());
}

#[test]
fn the_library_compresses_only_when_asked() {
    let folder = Folder::with(&[]);
    let mut output = OutputFile::create(folder.path("own.gz")).unwrap();
    output.write_all(&gzip(b"text")).unwrap();
    output.commit().unwrap();
    assert_eq!(folder.read("own.gz"), gzip(b"text"));
}
