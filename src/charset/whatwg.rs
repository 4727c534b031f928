//! The encodings of the WHATWG standard, as `encoding_rs` reads and writes them, and the labels that
//! name only a part of one.
//!
//! ISO-2022-JP is left out, because a [`CodePage`] has no state.

use alloc::vec::Vec;
use core::array;
use std::sync::OnceLock;

use encoding_rs::{DecoderResult, EncoderResult, Encoding};

use super::definition::{Charset, CodePage, Codec, Subset, UpperHalf};
use crate::{
    scan::{Follows, Packed},
    tables::layout::label_key,
};

struct Page {
    encoding: &'static Encoding,
    /// Asked of `encoding_rs` when the page is first read.
    upper_half: OnceLock<Option<UpperHalf>>,
}

impl Page {
    /// Feeds the decoder one byte at a time, to learn where the first code ends.
    fn decode(&self, input: &[u8], follows: Follows) -> Option<([Option<char>; 2], usize)> {
        let mut decoder = self.encoding.new_decoder_without_bom_handling();
        let mut utf_16 = [0; 8];
        for len in 1..=input.len() {
            let byte = &input[len - 1..len];
            let is_last_byte = follows.ends_at(len, input);
            let (result, _, written) =
                decoder.decode_to_utf16_without_replacement(byte, &mut utf_16, is_last_byte);
            if let DecoderResult::Malformed(invalid_len, _) = result {
                return Some(([None; 2], usize::from(invalid_len).clamp(1, len)));
            }
            if written > 0 {
                let mut chars = char::decode_utf16(utf_16[..written].iter().copied()).flatten();
                return Some(([chars.next(), chars.next()], len));
            }
        }
        None
    }
}

impl CodePage for Page {
    fn read(&self, input: &[u8], follows: Follows) -> Option<([Option<char>; 2], usize)> {
        let ch = match (*input.first()?, self.upper_half()) {
            (byte @ ..0x80, _) => Some(byte.into()),
            (byte, Some(upper_half)) => upper_half[usize::from(byte - 0x80)],
            (_, None) => return self.decode(input, follows),
        };
        Some(([ch, None], 1))
    }

    fn upper_half(&self) -> Option<&UpperHalf> {
        let character = |index: usize| self.decode(&[0x80 + index as u8], Follows::Nothing)?.0[0];
        let table = || {
            self.encoding
                .is_single_byte()
                .then(|| array::from_fn(character))
        };
        self.upper_half.get_or_init(table).as_ref()
    }

    fn write(&self, ch: char) -> Option<Packed> {
        let mut utf_8 = [0; 4];
        let text = ch.encode_utf8(&mut utf_8);
        let mut buffer = [0; 8];
        let mut encoder = self.encoding.new_encoder();
        let (result, _, len) =
            encoder.encode_from_utf8_without_replacement(text, &mut buffer, true);
        if result != EncoderResult::InputEmpty {
            return None;
        }
        // WHATWG's encoders substitute a few characters in silence, such as ¥ by a backslash.
        let bytes = &buffer[..len];
        let reads_back = self.read(bytes, Follows::Nothing) == Some(([Some(ch), None], len));
        reads_back.then(|| Packed::of(bytes))
    }
}

/// Makes an array of charsets from their names and the statics of `encoding_rs`.
macro_rules! encodings {
    ($($name:literal => $encoding:ident,)+) => {
        [$(Charset::ordinary(
            $name,
            &[],
            "WHATWG encoding",
            Codec::Page({
                static PAGE: Page = Page {
                    encoding: &encoding_rs::$encoding,
                    upper_half: OnceLock::new(),
                };
                &PAGE
            }),
        )),+]
    };
}

static ALL: [Charset; 34] = encodings! {
    "windows-1252" => WINDOWS_1252_INIT,
    "windows-1250" => WINDOWS_1250_INIT,
    "windows-1251" => WINDOWS_1251_INIT,
    "windows-1253" => WINDOWS_1253_INIT,
    "windows-1254" => WINDOWS_1254_INIT,
    "windows-1255" => WINDOWS_1255_INIT,
    "windows-1256" => WINDOWS_1256_INIT,
    "windows-1257" => WINDOWS_1257_INIT,
    "windows-1258" => WINDOWS_1258_INIT,
    "windows-874" => WINDOWS_874_INIT,
    "iso-8859-2" => ISO_8859_2_INIT,
    "iso-8859-3" => ISO_8859_3_INIT,
    "iso-8859-4" => ISO_8859_4_INIT,
    "iso-8859-5" => ISO_8859_5_INIT,
    "iso-8859-6" => ISO_8859_6_INIT,
    "iso-8859-7" => ISO_8859_7_INIT,
    "iso-8859-8" => ISO_8859_8_INIT,
    "iso-8859-8-i" => ISO_8859_8_I_INIT,
    "iso-8859-10" => ISO_8859_10_INIT,
    "iso-8859-13" => ISO_8859_13_INIT,
    "iso-8859-14" => ISO_8859_14_INIT,
    "iso-8859-15" => ISO_8859_15_INIT,
    "iso-8859-16" => ISO_8859_16_INIT,
    "ibm866" => IBM866_INIT,
    "koi8-r" => KOI8_R_INIT,
    "koi8-u" => KOI8_U_INIT,
    "macintosh" => MACINTOSH_INIT,
    "x-mac-cyrillic" => X_MAC_CYRILLIC_INIT,
    "big5" => BIG5_INIT,
    "euc-jp" => EUC_JP_INIT,
    "euc-kr" => EUC_KR_INIT,
    "gb18030" => GB18030_INIT,
    "gbk" => GBK_INIT,
    "shift_jis" => SHIFT_JIS_INIT,
};

pub(crate) static WINDOWS_1252: &Charset = &ALL[0];

/// The encoding with this name. It is for statics, where an unknown name fails the build.
pub(super) const fn encoding(name: &str) -> &'static Charset {
    let mut index = 0;
    while !are_equal(ALL[index].name.as_bytes(), name.as_bytes()) {
        index += 1;
    }
    &ALL[index]
}

/// `==` for constants, where slices do not have it.
const fn are_equal(one: &[u8], other: &[u8]) -> bool {
    match (one, other) {
        ([first, rest @ ..], [other_first, other_rest @ ..]) => {
            *first == *other_first && are_equal(rest, other_rest)
        }
        _ => one.is_empty() && other.is_empty(),
    }
}

pub(crate) fn all() -> core::slice::Iter<'static, Charset> {
    ALL.iter()
}

/// WHATWG's name for a label, such as `windows-1251` for `cp1251`, or else the label itself.
pub(super) fn name_for(label: &str) -> &str {
    // WHATWG's own matching heeds `-` and `_`, but knows most labels without them too.
    let key: Vec<u8> = label_key(label).collect();
    let encoding = Encoding::for_label(label.as_bytes()).or_else(|| Encoding::for_label(&key));
    encoding.map_or(label, |encoding| encoding.name())
}

/// A charset that equals the WHATWG encoding of this name, but notes what the standard lacks.
macro_rules! part_of {
    ($encoding:literal, $standard:literal, $larger:literal, $labels:literal, $lacks:expr) => {
        Part {
            labels: $labels,
            charset: Charset {
                subset: Some(&Subset {
                    lacks: $lacks,
                    detail: concat!("is not in ", $standard, "; wrote its code in ", $larger),
                }),
                ..*encoding($encoding)
            },
        }
    };
}

struct Part {
    /// The keys of its labels, with spaces between them.
    labels: &'static str,
    charset: Charset,
}

static PARTS: [Part; 10] = [
    part_of!(
        "windows-1252",
        "iso-8859-1",
        "windows-1252",
        "iso88591 iso88591:1987 isoir100 latin1 l1 csisolatin1 cp819 ibm819",
        replaces_a_control
    ),
    part_of!(
        "windows-1254",
        "iso-8859-9",
        "windows-1254",
        "iso88599 iso88599:1989 isoir148 latin5 l5 csisolatin5",
        replaces_a_control
    ),
    part_of!(
        "windows-874",
        "iso-8859-11",
        "windows-874",
        "iso885911",
        replaces_a_control
    ),
    part_of!(
        "windows-874",
        "tis-620",
        "windows-874",
        "tis620",
        tis_620_lacks
    ),
    part_of!("koi8-u", "koi8-u", "koi8-ru", "koi8u", koi8_u_lacks),
    part_of!(
        "gbk",
        "gb2312",
        "gbk",
        "gb2312 gb231280 csgb2312 chinese isoir58 csiso58gb231280",
        gb_2312_lacks
    ),
    part_of!(
        "euc-kr",
        "euc-kr",
        "windows-949",
        "euckr cseuckr korean isoir149 ksc5601 ksc56011989 csksc56011987",
        euc_kr_lacks
    ),
    part_of!(
        "shift_jis",
        "shift_jis",
        "windows-31j",
        "shiftjis sjis xsjis csshiftjis",
        shift_jis_lacks
    ),
    part_of!(
        "euc-jp",
        "euc-jp",
        "Windows code page 51932",
        "eucjp xeucjp cseucpkdfmtjapanese",
        euc_jp_lacks
    ),
    part_of!(
        "big5",
        "big5",
        "big5-hkscs or code page 950",
        "big5 cnbig5 csbig5 xxbig5",
        big5_lacks
    ),
];

/// The charset for a label's key, such as `iso88591`, if that names a part of an encoding.
pub(super) fn part_for_key(key: &str) -> Option<&'static Charset> {
    let has_key = |part: &&Part| part.labels.split(' ').any(|label| label == key);
    PARTS.iter().find(has_key).map(|part| &part.charset)
}

/// Windows puts letters and signs where ISO 8859 leaves room for controls.
fn replaces_a_control(ch: char, bytes: &[u8]) -> bool {
    matches!(bytes, [0x80..=0x9F]) && !ch.is_control()
}

/// It is ISO 8859-11 without the no-break space.
fn tis_620_lacks(ch: char, bytes: &[u8]) -> bool {
    replaces_a_control(ch, bytes) || bytes == [0xA0]
}

/// The Belarusian `ў` and `Ў` take the places of two box drawings.
fn koi8_u_lacks(_: char, bytes: &[u8]) -> bool {
    matches!(bytes, [0xAE | 0xBE])
}

/// GBK adds codes around the square of GB 2312, and fills gaps within it.
fn gb_2312_lacks(ch: char, bytes: &[u8]) -> bool {
    match *bytes {
        [byte] => !byte.is_ascii(),
        [0xA2, 0xA1..=0xB0 | 0xE3] | [0xA6, 0xD9..=0xFF] | [0xA8, 0xBB..=0xC4] => true,
        [0xA1..=0xA9 | 0xB0..=0xF7, 0xA1..=0xFF] => matches!(ch, '\u{E000}'..='\u{F8FF}'),
        _ => true,
    }
}

/// Windows adds the Hangul syllables that KS X 1001 lacks, with a byte below 0xA1.
fn euc_kr_lacks(_: char, bytes: &[u8]) -> bool {
    matches!(bytes, [0..=0xA0, _] | [_, 0..=0xA0])
}

/// NEC's and IBM's rows, beyond JIS X 0208.
fn shift_jis_lacks(_: char, bytes: &[u8]) -> bool {
    matches!(bytes, [0x80] | [0x87 | 0xED..=0xFF, _])
}

/// The same rows, where EUC has them.
fn euc_jp_lacks(_: char, bytes: &[u8]) -> bool {
    matches!(bytes, [0xAD | 0xF9..=0xFF, _])
}

/// Big5 itself is a block of signs and two of ideographs.
fn big5_lacks(_: char, bytes: &[u8]) -> bool {
    let &[first, second] = bytes else {
        return false;
    };
    let code = u16::from_be_bytes([first, second]);
    !matches!(code, 0xA140..=0xA3BF | 0xA440..=0xC67E | 0xC940..=0xF9D5)
}
