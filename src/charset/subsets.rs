//! The labels that name only a part of a WHATWG encoding, and which codes each part lacks.

use super::{definition::Charset, subset::Subset, whatwg::encoding};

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
pub(super) fn for_key(key: &str) -> Option<&'static Charset> {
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
