//! The charsets and their codes, as JSON.

use bibcodec::{
    Basis, Charset, Explainer, Meaning,
    chart::Row,
    lookup::{self, Letter, unicode_name},
};
use serde_json::{Value, json};
use wasm_bindgen::prelude::*;

use crate::{
    failure::{Result, hex},
    keywords,
};

#[wasm_bindgen]
pub fn charsets() -> String {
    let describe = |charset: &Charset| json!({ "label": charset.name(), "description": charset.description(), "source": charset.source() });
    Value::from_iter(Charset::all().map(describe)).to_string()
}

fn row_json(row: &Row) -> Value {
    json!({
        "code": row.code(),
        "text": row.text(),
        "name": row.name(),
        "unicodeName": unicode_name(row.text()),
        "set": row.set(),
        "isMark": row.is_mark(),
        "isInferred": row.basis() == Basis::Inferred,
    })
}

fn letter_json(charset: &'static Charset, letter: &Letter) -> Value {
    let (read, _problems) = charset.decode_lossy(letter.bytes());
    // A numeric reference would read back as the letter itself.
    let stand_in = match str::from_utf8(letter.bytes()) {
        Ok(spelled) if spelled.contains("&#x") => spelled,
        _ => &read,
    };
    json!({
        "text": letter.text(),
        "unicodeName": unicode_name(letter.text()),
        "isLacking": letter.is_lacking(),
        "standIn": letter.is_lacking().then_some(stand_in),
        "bytes": hex(letter.bytes()),
        "rows": Value::from_iter(letter.rows().iter().map(row_json)),
    })
}

/// The `letters` that a query asks for, the `count` of the rows that it finds, and the first `rows`.
#[wasm_bindgen(js_name = searchChart)]
pub fn search_chart(label: &str, query: &str, limit: usize) -> Result<String> {
    let charset = keywords::charset(label)?;
    let found = lookup::search(charset, query);
    let answer = json!({
        "letters": Value::from_iter(found.letters().iter().map(|letter| letter_json(charset, letter))),
        "count": found.rows().len(),
        "rows": Value::from_iter(found.rows().iter().take(limit).map(row_json)),
    });
    Ok(answer.to_string())
}

#[wasm_bindgen]
pub fn explain(bytes: &[u8], label: &str) -> Result<String> {
    let mut codes = Vec::new();
    Explainer::new(keywords::charset(label)?).explain(bytes, true, |offset, bytes, meaning| {
        let (kind, text, name) = match &meaning {
            Meaning::Code(code) if code.is_mark() => ("mark", code.text(), code.name()),
            Meaning::Code(code) => ("character", code.text(), code.name()),
            Meaning::Text(text) => ("character", text.as_str(), ""),
            Meaning::Escape { set, .. } => ("escape", "", set.unwrap_or_default()),
            _ => ("invalid", "", ""),
        };
        let name = match name {
            "" => unicode_name(text),
            _ => name.into(),
        };
        codes.push(json!({ "offset": offset, "bytes": hex(bytes), "kind": kind, "text": text, "name": name }));
    });
    Ok(Value::from(codes).to_string())
}
