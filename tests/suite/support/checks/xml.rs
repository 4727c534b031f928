//! What must hold for the text of any XML file.

use bibcodec::{
    Charset, Normalize, Options, UTF_8,
    records::{Conversion, Error},
};

use super::files::run;

/// Text between tags is written in any charset that XML allows with no loss, and reads back the
/// same with no flags.
pub fn xml_text_comes_back(target: &'static Charset, text: &str) {
    let is_text = |ch: &char| !ch.is_ascii_control() && !matches!(ch, '<' | '>' | '&');
    let text: String = text.chars().filter(is_text).take(200).collect();
    // The `é` keeps the output from passing for UTF-8.
    let file = format!("<?xml version=\"1.0\"?><a>é {text}</a>");
    let written = run(Conversion::new(target), file.as_bytes());
    let summary = match written.result {
        Err(Error::Unsupported { .. }) => return,
        result => result.unwrap(),
    };
    assert_eq!(summary.losses(), 0, "{target}: {text:?}");

    let read = run(Conversion::new(&UTF_8), &written.accounts.out);
    let summary = read.result.unwrap();
    // A declaration of Latin-1 is weighed against the bytes, and nonsense can speak against it.
    if target.name() == "windows-1252" && summary.charset() != Some(target) {
        return;
    }
    let back = String::from_utf8(read.accounts.out).unwrap();
    let (_, content) = back.split_once("<a>").unwrap();
    let expected = format!("é {text}</a>");
    assert_eq!(
        decomposed(&expanded(content)),
        decomposed(&expected),
        "{target}"
    );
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

fn decomposed(text: &str) -> String {
    let options = Options::new().normalize(Normalize::Nfd);
    let (decomposed, _) = UTF_8.decode_with(text.as_bytes(), options).unwrap();
    decomposed.into()
}
