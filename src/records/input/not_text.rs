//! Recognises files that are not text, which a conversion would ruin.
//!
//! Most kinds give themselves away by their first bytes. A signature that text could start with,
//! such as `MZ` or `BM`, counts only together with the binary fields behind it. Data that has no
//! signature is told from text by its share of control codes.

use alloc::string::String;

use memchr::memmem;

use super::gzip::GZIP_START;
use crate::{BIS, Charset, Options, UTF_8, UTF_16BE, UTF_16LE, records::ledger::Error};

const UNZIP: &str = "unzip it first";
const UNPACK: &str = "unpack it first";
const EXTRACT: &str = "extract its text first";
const EXPORT: &str = "export its data as text first";
const RECOGNISE: &str = "any text in it needs OCR first";
const CHECK_NAME: &str = "check the file's name";

struct Kind {
    name: &'static str,
    advice: &'static str,
    fits: fn(&[u8]) -> bool,
}

const fn kind(name: &'static str, advice: &'static str, fits: fn(&[u8]) -> bool) -> Kind {
    Kind { name, advice, fits }
}

/// Of those that fit a file, the first is named.
static KINDS: &[Kind] = &[
    kind("a zipped office document", EXPORT, is_zipped_document),
    kind("a zip archive", UNZIP, is_zip),
    kind("a tar archive", "unpack it first, with tar -xf", is_tar),
    kind("a 7z archive", UNPACK, |head| {
        head.starts_with(b"7z\xBC\xAF\x27\x1C")
    }),
    kind("a RAR archive", UNPACK, |head| {
        head.starts_with(b"Rar!\x1A\x07")
    }),
    kind("a cabinet archive", UNPACK, |head| {
        head.starts_with(b"MSCF\0\0\0\0")
    }),
    kind("an ar archive", UNPACK, |head| {
        head.starts_with(b"!<arch>\n") && has_at(head, 66, b"`\n")
    }),
    kind("a cpio archive", UNPACK, is_cpio),
    kind("bzip2 data", "unpack it first, with bunzip2", is_bzip2),
    kind("xz data", "unpack it first, with unxz", |head| {
        head.starts_with(b"\xFD7zXZ\0")
    }),
    kind("LZMA data", "unpack it first, with unlzma", is_lzma),
    kind("lzip data", "unpack it first, with lzip -d", |head| {
        head.starts_with(b"LZIP\x01")
    }),
    kind("zstd data", "unpack it first, with unzstd", is_zstd),
    kind("LZ4 data", "unpack it first, with unlz4", |head| {
        starts_with_any(head, &[b"\x04\x22\x4D\x18", b"\x02\x21\x4C\x18"])
    }),
    kind(
        "data packed by compress",
        "unpack it first, with uncompress",
        |head| matches!(head, [0x1F, 0x9D, 0x89..=0x90, ..]),
    ),
    // The outer layer of gzip is undone before a file is recognised.
    kind("gzip inside gzip", "unpack it first, with gunzip", |head| {
        head.starts_with(GZIP_START)
    }),
    kind("a PDF document", EXTRACT, is_pdf),
    kind("an OLE2 office document", EXPORT, |head| {
        head.starts_with(b"\xD0\xCF\x11\xE0\xA1\xB1\x1A\xE1")
    }),
    kind("a PNG image", RECOGNISE, |head| {
        head.starts_with(b"\x89PNG\r\n\x1A\n")
    }),
    kind("a JPEG image", RECOGNISE, is_jpeg),
    kind("a JPEG 2000 image", RECOGNISE, |head| {
        head.starts_with(b"\0\0\0\x0CjP  \r\n")
    }),
    kind("a GIF image", RECOGNISE, is_gif),
    kind("a TIFF image", RECOGNISE, is_tiff),
    kind("a WebP image", RECOGNISE, |head| {
        head.starts_with(b"RIFF") && has_at(head, 8, b"WEBPVP8")
    }),
    kind("a BMP image", RECOGNISE, is_bmp),
    kind("an SQLite database", EXPORT, |head| {
        head.starts_with(b"SQLite format 3\0")
    }),
    kind("an Access database", EXPORT, |head| {
        head.starts_with(b"\0\x01\0\0Standard ")
    }),
    kind("a dBase database", EXPORT, is_dbase),
    kind("an executable program", CHECK_NAME, is_executable),
    kind(
        "UTF-32",
        "convert it first, with iconv -f UTF-32 -t UTF-8",
        |head| starts_with_any(head, &[b"\xFF\xFE\0\0", b"\0\0\xFE\xFF"]),
    ),
    kind(
        "UTF-32",
        "convert it first, with iconv -f UTF-32LE -t UTF-8",
        |head| is_utf32(head, u32::from_le_bytes),
    ),
    kind(
        "UTF-32",
        "convert it first, with iconv -f UTF-32BE -t UTF-8",
        |head| is_utf32(head, u32::from_be_bytes),
    ),
];

/// Fails if a file that starts so is of a kind that is known not to be text.
pub(crate) fn refuse_known_kinds(head: &[u8]) -> Result<(), Error> {
    match KINDS.iter().find(|kind| (kind.fits)(head)) {
        Some(kind) => Err(Error::NotText {
            kind: kind.name,
            advice: kind.advice,
        }),
        None => Ok(()),
    }
}

fn starts_with_any(head: &[u8], signatures: &[&[u8]]) -> bool {
    signatures.iter().any(|start| head.starts_with(start))
}

fn has_at(head: &[u8], position: usize, bytes: &[u8]) -> bool {
    head.get(position..)
        .is_some_and(|rest| rest.starts_with(bytes))
}

/// The little-endian number of `len` bytes at `position`.
fn number_at(head: &[u8], position: usize, len: usize) -> Option<usize> {
    let bytes = head.get(position..)?.get(..len)?;
    Some(
        bytes
            .iter()
            .rfold(0, |sum, &byte| sum << 8 | usize::from(byte)),
    )
}

/// With a member, empty, or the first part of a split archive.
fn is_zip(head: &[u8]) -> bool {
    starts_with_any(
        head,
        &[
            b"PK\x03\x04",
            b"PK\x05\x06",
            b"PK\x07\x08",
            b"PK00PK\x03\x04",
        ],
    )
}

/// Office Open XML and OpenDocument, by the names of their members.
fn is_zipped_document(head: &[u8]) -> bool {
    let members: [&[u8]; 4] = [
        b"[Content_Types].xml",
        b"xl/worksheets/",
        b"word/document.xml",
        b"mimetypeapplication/vnd.oasis",
    ];
    is_zip(head)
        && members
            .iter()
            .any(|name| memmem::find(head, name).is_some())
}

/// The oldest form has no signature, but every form has the sum of its header's bytes in octal.
fn is_tar(head: &[u8]) -> bool {
    let Some(header) = head.get(..512) else {
        return false;
    };
    if has_at(header, 257, b"ustar\0") || has_at(header, 257, b"ustar  \0") {
        return true;
    }
    let sum = |bytes: &[u8]| bytes.iter().copied().map(u32::from).sum::<u32>();
    let field = &header[148..156];
    let actual = sum(header) - sum(field) + sum(&[b' '; 8]);
    let digits = str::from_utf8(field)
        .unwrap_or_default()
        .trim_matches([' ', '\0']);
    header[..100].contains(&0) && u32::from_str_radix(digits, 8) == Ok(actual)
}

/// A header of digits, and then a name that ends in a zero byte.
fn is_cpio(head: &[u8]) -> bool {
    starts_with_any(head, &[b"070701", b"070702", b"070707"])
        && head
            .get(..76)
            .is_some_and(|header| header.iter().all(u8::is_ascii_hexdigit))
        && head.iter().take(512).any(|&byte| byte == 0)
}

/// `BZh9`, and the signature of a block or of the stream's end.
fn is_bzip2(head: &[u8]) -> bool {
    matches!(head, [b'B', b'Z', b'h', b'1'..=b'9', rest @ ..]
        if starts_with_any(rest, &[b"1AY&SY", b"\x17\x72\x45\x38\x50\x90"]))
}

/// The usual settings, and a length that is left open.
fn is_lzma(head: &[u8]) -> bool {
    head.starts_with(b"\x5D\0\0") && has_at(head, 5, &[0xFF; 8])
}

/// A frame of data, or one that readers skip.
fn is_zstd(head: &[u8]) -> bool {
    matches!(
        head,
        [0x28, 0xB5, 0x2F, 0xFD, ..] | [0x50..=0x5F, 0x2A, 0x4D, 0x18, ..]
    )
}

/// `%PDF-1.4`, and then no prose on the same line.
fn is_pdf(head: &[u8]) -> bool {
    let Some([b'1' | b'2', b'.', b'0'..=b'9', rest @ ..]) =
        head.trim_ascii_start().strip_prefix(b"%PDF-")
    else {
        return false;
    };
    let next = rest.iter().find(|&&byte| byte != b' ');
    matches!(next, None | Some(b'\n' | b'\r' | b'%'))
}

/// The start of an image, and a first segment. The length of most starts with a zero byte.
fn is_jpeg(head: &[u8]) -> bool {
    matches!(head, [0xFF, 0xD8, 0xFF, 0xC0..=0xFE, rest @ ..]
        if rest.iter().take(64).any(|&byte| byte == 0))
}

/// The high byte of a width or height, or the aspect ratio, is a control code.
fn is_gif(head: &[u8]) -> bool {
    starts_with_any(head, &[b"GIF87a", b"GIF89a"]) && head.iter().take(13).any(|&byte| byte < b'\t')
}

/// `MM 00 2A` is also U+4D4D and `*` in UTF-16, which no text starts with.
fn is_tiff(head: &[u8]) -> bool {
    starts_with_any(head, &[b"II*\0", b"MM\0*", b"II+\0\x08\0", b"MM\0+\0\x08"])
}

/// `BM`, and the length of one of the known headers.
fn is_bmp(head: &[u8]) -> bool {
    head.starts_with(b"BM")
        && matches!(
            number_at(head, 14, 4),
            Some(12 | 40 | 52 | 56 | 64 | 108 | 124)
        )
}

/// A version, a date, the header's length, and a first field with a padded name and a type.
fn is_dbase(head: &[u8]) -> bool {
    let has_date = matches!(
        head,
        [
            0x02..=0x05 | 0x30..=0x32 | 0x43 | 0x83 | 0x8B | 0xCB | 0xF5 | 0xFB,
            _,
            1..=12,
            1..=31,
            ..,
        ]
    );
    let has_header = number_at(head, 8, 2).is_some_and(|len| len > 64) && has_at(head, 12, b"\0\0");
    has_date && has_header && matches!(head.get(42..44), Some([0, b'A'..=b'Z']))
}

/// ELF, Mach-O, Java, WebAssembly, and Windows.
fn is_executable(head: &[u8]) -> bool {
    let signatures: [&[u8]; 6] = [
        b"\x7FELF\x01",
        b"\x7FELF\x02",
        b"\xCE\xFA\xED\xFE",
        b"\xCF\xFA\xED\xFE",
        b"\xCA\xFE\xBA\xBE\0",
        b"\0asm\x01\0",
    ];
    let points_to_pe_header =
        number_at(head, 0x3C, 4).is_some_and(|start| has_at(head, start, b"PE\0\0"));
    starts_with_any(head, &signatures) || head.starts_with(b"MZ") && points_to_pe_header
}

/// Without a byte-order mark: every four bytes are a character of the planes that text uses.
fn is_utf32(head: &[u8], read_unit: fn([u8; 4]) -> u32) -> bool {
    let (units, _) = head.as_chunks::<4>();
    let is_character = |&unit: &[u8; 4]| matches!(read_unit(unit), 0x09..0x4_0000);
    units.len() >= 2 && units.iter().take(64).all(is_character)
}

/// How many bytes are looked at.
const SAMPLE_LEN: usize = 8192;

/// Text has less than one control code in so many characters. Random bytes have one in 13.
const CHARACTERS_PER_CONTROL: usize = 20;

/// Fewer control codes than this are strays, however short the text is.
const MIN_CONTROLS: usize = 8;

/// Fewer control codes than this are too weak a sign of UTF-16.
const MIN_UTF_16_CONTROLS: usize = 4;

/// Fails if a file that starts so is full of control codes, when read in `charset` if that is known.
pub(crate) fn refuse_control_codes(
    head: &[u8],
    charset: Option<&'static Charset>,
) -> Result<(), Error> {
    let sample = sample(head);
    let is_binary = match charset {
        Some(charset) if !charset.is_ascii_based() => is_binary_in(charset, sample),
        Some(_) => is_full_of_controls(sample, MIN_CONTROLS),
        // EBCDIC's line end and tab, 15 and 05, are other control codes in ASCII.
        None => is_full_of_controls(sample, MIN_CONTROLS) && is_binary_in(&BIS, sample),
    };
    if !is_binary {
        return Ok(());
    }
    Err(Error::NotText {
        kind: "full of control codes",
        advice: "check its charset, or export its data as text first",
    })
}

/// The form of UTF-16 in which bytes that are full of control codes are words, as `04 1C 04 38
/// 04 40 00 0A` is a line of Russian.
pub(crate) fn unmarked_utf16(head: &[u8]) -> Option<&'static Charset> {
    let sample = sample(head);
    if !is_full_of_controls(sample, MIN_UTF_16_CONTROLS) {
        return None;
    }
    let mut forms = [&UTF_16LE, &UTF_16BE].into_iter();
    forms.find(|form| is_words(&decode(form, sample)))
}

/// The first bytes, without the zeros that pad a text to the end of a block.
fn sample(head: &[u8]) -> &[u8] {
    let last = head.iter().rposition(|&byte| byte != 0);
    // The last character of UTF-16 may end in a zero byte.
    let len = last.map_or(head.len(), |last| (last + 1).next_multiple_of(2));
    &head[..len.min(head.len()).min(SAMPLE_LEN)]
}

/// Not tabs, line and page ends (09 to 0D), shifts (0E, 0F), Ctrl-Z, ESC and delimiters (1A to 1F).
fn is_control(code: u32) -> bool {
    matches!(code, 0x00..=0x08 | 0x10..=0x19)
}

fn is_full_of_controls(bytes: &[u8], at_least: usize) -> bool {
    let controls = bytes
        .iter()
        .filter(|&&byte| is_control(byte.into()))
        .count();
    controls >= at_least && controls * CHARACTERS_PER_CONTROL >= bytes.len()
}

/// For the charsets that are not based on ASCII. BIS leaves most of its control codes undefined.
fn is_binary_in(charset: &'static Charset, bytes: &[u8]) -> bool {
    let text = decode(charset, bytes);
    let is_odd = |ch: &char| is_control((*ch).into()) || *ch == char::REPLACEMENT_CHARACTER;
    let odd = text.chars().filter(is_odd).count();
    let has_low_bytes = bytes.iter().any(|&byte| is_control(byte.into()));
    has_low_bytes && odd >= MIN_CONTROLS && odd * CHARACTERS_PER_CONTROL >= text.chars().count()
}

fn decode(charset: &'static Charset, bytes: &[u8]) -> String {
    let converted = crate::convert(charset, &UTF_8, bytes, Options::new());
    let text = converted.map(|(text, _)| String::from_utf8_lossy(&text).into_owned());
    text.unwrap_or_default()
}

/// Whether it has spaces or line ends, and next to nothing that text does not have.
fn is_words(text: &str) -> bool {
    let is_odd = |ch: &char| {
        is_control((*ch).into()) || matches!(ch, '\u{E000}'..='\u{F8FF}' | '\u{FFF0}'..='\u{FFFF}')
    };
    let len = text.chars().count();
    let odd = text.chars().filter(is_odd).count();
    let gaps = text.matches([' ', '\n', '\r']).count();
    odd * 200 <= len && gaps * 200 >= len.max(1)
}
