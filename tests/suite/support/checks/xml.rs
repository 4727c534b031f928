//! What must hold for the text of any XML file.

use bibcodec::{
    Charset, Problem, ProblemKind, UTF_8,
    records::{Conversion, Error},
};
use unicode_normalization::UnicodeNormalization;

use super::{
    checked::Checked,
    files::{self, file_or_refusal},
};

/// The targets that `docs/files.md` allows for XML.
const XML_CHARSETS: &str = "utf-8 utf-16le utf-16be ascii \
    iso-8859-2 iso-8859-3 iso-8859-4 iso-8859-5 iso-8859-6 iso-8859-7 iso-8859-8 \
    iso-8859-13 iso-8859-15 iso-8859-16 \
    windows-1250 windows-1251 windows-1252 windows-1253 windows-1254 \
    windows-1255 windows-1256 windows-1257 windows-1258 \
    cp437 cp850 cp852 ibm866 koi8-r koi8-u big5 euc-jp euc-kr gbk gb18030 shift_jis";

/// Text between tags is written in any charset that XML allows with no loss, and reads back the
/// same with no flags. Any other charset is refused.
pub fn xml_text_comes_back(target: &'static Charset, text: &str) -> Checked {
    let is_text = |ch: &char| !ch.is_ascii_control() && !matches!(ch, '<' | '>' | '&');
    let text: String = text.chars().filter(is_text).take(200).collect();
    // The `é` keeps the output from passing for UTF-8.
    let file = format!("<?xml version=\"1.0\"?><a>é {text}</a>");
    let written = file_or_refusal(Conversion::new(target), file.as_bytes());
    if !XML_CHARSETS.split(' ').any(|name| name == target.name()) {
        let is_refused = matches!(written.result, Err(Error::Unsupported { .. }));
        assert!(is_refused, "{target}: {:?}", written.result);
        return Checked::Fully;
    }
    assert_eq!(written.result.unwrap().losses(), 0, "{target}: {text:?}");

    let read = files::file(Conversion::new(&UTF_8), &written.accounts.out);
    // A declaration of Latin-1 is weighed against the bytes, and nonsense can speak against it.
    // The run must then say so.
    if target.name() == "windows-1252" && read.problems.iter().any(disputes_the_declaration) {
        return Checked::Partly;
    }
    let back = String::from_utf8(read.out).unwrap();
    let (_, content) = back.split_once("<a>").unwrap();
    let content: String = expanded(content).nfd().collect();
    let expected: String = format!("é {text}</a>").nfd().collect();
    assert_eq!(content, expected, "{target}");
    Checked::Fully
}

fn disputes_the_declaration(problem: &Problem) -> bool {
    matches!(
        problem.kind(),
        ProblemKind::WrongDeclaration | ProblemKind::Implausible
    )
}

/// With each `&#xE9;` as its character.
fn expanded(content: &str) -> String {
    let mut parts = content.split("&#x");
    let mut text = String::from(parts.next().unwrap());
    for part in parts {
        let (digits, rest) = part.split_once(';').unwrap();
        text.extend(char::from_u32(u32::from_str_radix(digits, 16).unwrap()));
        text += rest;
    }
    text
}
