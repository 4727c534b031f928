//! What is not text is refused, and what only looks so is not.

use bibcodec::{
    UTF_8,
    records::{Conversion, Error},
};

use super::{Folder, gzip, run};

const ZIP: &[u8] = b"PK\x03\x04\x14\0\0\0\x08\0";
const COMMANDS: [&str; 4] = ["convert", "detect", "fold", "check --rules zdb"];

#[test]
fn every_command_refuses_an_archive_whatever_charset_is_named() {
    for command in COMMANDS
        .into_iter()
        .chain(["convert -f marc-8", "fold -f cp850"])
    {
        for file in [ZIP.to_vec(), gzip(ZIP)] {
            run(command, file)
                .exits(2)
                .says("zip archive; unzip it first")
                .prints("");
        }
    }
}

#[test]
fn format_text_overrules_the_refusal() {
    for command in COMMANDS {
        run(command, "%PDF-1.4\n").exits(2).says("--format text");
        run(&format!("{command} --format text"), "%PDF-1.4\n")
            .exits(0)
            .says_nothing();
    }
}

#[test]
fn an_archive_is_not_replaced_by_its_conversion() {
    let folder = Folder::with(&[("a.zip", ZIP)]);
    folder.run("convert a.zip -o a.zip").exits(2);
    assert_eq!(folder.read("a.zip"), ZIP);
    assert_eq!(folder.names(), ["a.zip"]);
}

#[test]
fn the_message_names_the_kind() {
    let all_bytes = Vec::from_iter(0..=u8::MAX);
    let files: [(&[u8], &str); 7] = [
        (b"\xFD7zXZ\0\0\x04", "xz"),
        (b"\x28\xB5\x2F\xFD\x24\x06", "zstd"),
        (b"\x89PNG\r\n\x1A\n\0\0\0\rIHDR", "PNG"),
        (b"\xFF\xD8\xFF\xE0\0\x10JFIF\0", "JPEG"),
        (b"SQLite format 3\0\x10\0", "SQLite"),
        (b"\0\0\0<\0\0\0?\0\0\0x", "UTF-32BE"),
        (&all_bytes, "control codes"),
    ];
    for (file, kind) in files {
        run("convert", file).exits(2).says(kind).prints("");
    }
}

#[test]
fn text_that_starts_like_a_signature_is_text() {
    for text in [
        "PK 12\n",
        "BZh9 x\n",
        "GIF89a is a format\n",
        "%PDF-1.4 is old\n",
        "a\0b\n",
    ] {
        run("convert", text).exits(0).prints(text);
    }
}

#[test]
fn delimiters_and_the_bytes_of_other_charsets_are_no_control_codes() {
    let pica = "003@ \x1F0123\x1E\x1D".repeat(20);
    run("convert", &pica).exits(0).prints(&pica);
    run("convert -f bis", b"\xC1\x05\xC2\x15".repeat(20))
        .exits(0)
        .prints("A\tB\n".repeat(20));
    run("convert", b"\x04\x1C\x04\x38\x04\x40\0\n".repeat(20))
        .exits(0)
        .prints("Мир\n".repeat(20));
}

#[test]
fn the_library_refuses_with_the_kind() {
    let error = Conversion::new(&UTF_8).survey(ZIP).unwrap_err();
    assert!(
        matches!(
            error,
            Error::NotText {
                kind: "a zip archive",
                ..
            }
        ),
        "{error}"
    );
}
