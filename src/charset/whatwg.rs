//! The encodings of the WHATWG standard, as `encoding_rs` reads and writes them.
//!
//! ISO-2022-JP is left out, because a [`CodePage`] has no state.

use alloc::vec::Vec;

use encoding_rs::{DecoderResult, EncoderResult, Encoding};

use crate::{
    Charset,
    charset::{CodePage, Codec},
    scan::Packed,
    tables::layout::label_key,
};

struct Page(&'static Encoding);

impl CodePage for Page {
    fn read(&self, input: &[u8], last: bool) -> Option<([Option<char>; 2], usize)> {
        let (mut decoder, mut units) = (self.0.new_decoder_without_bom_handling(), [0; 8]);
        for len in 1..=input.len() {
            let ends = last && len == input.len();
            match decoder.decode_to_utf16_without_replacement(
                &input[len - 1..len],
                &mut units,
                ends,
            ) {
                (DecoderResult::Malformed(bad, _), ..) => {
                    return Some(([None; 2], usize::from(bad).clamp(1, len)));
                }
                (_, _, 0) => {}
                (_, _, written) => {
                    let mut chars = char::decode_utf16(units[..written].iter().copied()).flatten();
                    return Some(([chars.next(), chars.next()], len));
                }
            }
        }
        None
    }

    fn write(&self, ch: char) -> Option<Packed> {
        let mut bytes = [0; 8];
        let (result, _, len) = self.0.new_encoder().encode_from_utf8_without_replacement(
            ch.encode_utf8(&mut [0; 4]),
            &mut bytes,
            true,
        );
        // WHATWG's encoders substitute a few characters in silence, such as ¥ by a backslash.
        let exact = result == EncoderResult::InputEmpty
            && self.read(&bytes[..len], true) == Some(([Some(ch), None], len));
        exact.then(|| Packed::of(&bytes[..len]))
    }
}

macro_rules! encodings {
    ($($name:literal $encoding:ident)+) => {
        [$(Charset::ordinary($name, &[], "WHATWG encoding", Codec::Page(&Page(&encoding_rs::$encoding)))),+]
    };
}

static ALL: [Charset; 34] = encodings! {
    "windows-1252" WINDOWS_1252_INIT "windows-1250" WINDOWS_1250_INIT
    "windows-1251" WINDOWS_1251_INIT "windows-1253" WINDOWS_1253_INIT
    "windows-1254" WINDOWS_1254_INIT "windows-1255" WINDOWS_1255_INIT
    "windows-1256" WINDOWS_1256_INIT "windows-1257" WINDOWS_1257_INIT
    "windows-1258" WINDOWS_1258_INIT "windows-874" WINDOWS_874_INIT
    "iso-8859-2" ISO_8859_2_INIT "iso-8859-3" ISO_8859_3_INIT
    "iso-8859-4" ISO_8859_4_INIT "iso-8859-5" ISO_8859_5_INIT
    "iso-8859-6" ISO_8859_6_INIT "iso-8859-7" ISO_8859_7_INIT
    "iso-8859-8" ISO_8859_8_INIT "iso-8859-8-i" ISO_8859_8_I_INIT
    "iso-8859-10" ISO_8859_10_INIT "iso-8859-13" ISO_8859_13_INIT
    "iso-8859-14" ISO_8859_14_INIT "iso-8859-15" ISO_8859_15_INIT
    "iso-8859-16" ISO_8859_16_INIT "ibm866" IBM866_INIT
    "koi8-r" KOI8_R_INIT "koi8-u" KOI8_U_INIT
    "macintosh" MACINTOSH_INIT "x-mac-cyrillic" X_MAC_CYRILLIC_INIT
    "big5" BIG5_INIT "euc-jp" EUC_JP_INIT
    "euc-kr" EUC_KR_INIT "gb18030" GB18030_INIT
    "gbk" GBK_INIT "shift_jis" SHIFT_JIS_INIT
};

pub(crate) static WINDOWS_1252: &Charset = &ALL[0];

pub(crate) fn all() -> core::slice::Iter<'static, Charset> {
    ALL.iter()
}

pub(crate) fn for_label(label: &str) -> Option<&'static Charset> {
    // WHATWG's own matching heeds `-` and `_`, but knows most labels without them too.
    let bare: Vec<u8> = label_key(label).collect();
    let encoding = Encoding::for_label(label.as_bytes()).or_else(|| Encoding::for_label(&bare));
    let name = encoding.map_or(label, |encoding| encoding.name());
    Charset::all().find(|charset| charset.has_label(name))
}
