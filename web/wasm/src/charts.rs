//! The charsets and their codes, as JSON.

use bibcodec::{Basis, Charset, Explainer, Meaning, chart};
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

/// Empty for a charset that has no chart, such as UTF-8.
#[wasm_bindgen]
pub fn chart(label: &str) -> Result<String> {
    let rows = chart::rows(keywords::charset(label)?).unwrap_or_default();
    let describe = |row: &chart::Row| {
        json!({
            "code": row.code(),
            "text": row.text(),
            "name": row.name(),
            "set": row.set(),
            "isMark": row.is_mark(),
            "isInferred": row.basis() == Basis::Inferred,
        })
    };
    Ok(Value::from_iter(rows.iter().filter(|row| row.is_read()).map(describe)).to_string())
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
        codes.push(json!({ "offset": offset, "bytes": hex(bytes), "kind": kind, "text": text, "name": name }));
    });
    Ok(Value::from(codes).to_string())
}
