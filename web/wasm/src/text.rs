//! One call for one text.

use bibcodec::{Charset, Problem, UTF_8, named, rules::fold_with};
use wasm_bindgen::prelude::*;

use crate::{
    failure::{Failure, Result},
    keywords::{self, Keywords},
};

#[wasm_bindgen]
extern "C" {
    /// Takes each problem as JSON.
    #[wasm_bindgen(typescript_type = "{ push(json: string): unknown }")]
    pub type Problems;

    #[wasm_bindgen(method)]
    fn push(this: &Problems, json: &str);
}

fn hand_over(found: &[Problem], charset: &'static Charset, problems: Option<Problems>) {
    let Some(problems) = problems else { return };
    for problem in found {
        problems.push(&problem.to_json(charset));
    }
}

#[wasm_bindgen]
pub fn decode(bytes: &[u8], label: &str, json: &str, problems: Option<Problems>) -> Result<String> {
    let charset = keywords::charset(label)?;
    let options = named::decoding(Keywords::parse(json)?.into_named())?;
    let decoded = charset.decode_with(bytes, options);
    let (text, found) = decoded.map_err(|problem| Failure::loss(&problem, charset))?;
    hand_over(&found, charset, problems);
    Ok(text.into())
}

#[wasm_bindgen]
pub fn encode(text: &str, label: &str, json: &str, problems: Option<Problems>) -> Result<Vec<u8>> {
    let charset = keywords::charset(label)?;
    let options = named::encoding(Keywords::parse(json)?.into_named())?;
    let encoded = charset.encode_with(text, options);
    let (bytes, found) = encoded.map_err(|problem| Failure::loss(&problem, &UTF_8))?;
    hand_over(&found, &UTF_8, problems);
    Ok(bytes.into())
}

#[wasm_bindgen]
pub fn repair(text: &str, json: &str, problems: Option<Problems>) -> Result<String> {
    let (mended, found) = match Keywords::parse(json)?.take("only") {
        Some(only) => bibcodec::repair::repair_only(text, named::garblings("only", &only)?),
        None => bibcodec::repair::repair(text),
    };
    hand_over(&found, &UTF_8, problems);
    Ok(mended.into())
}

#[wasm_bindgen]
pub fn fold(text: &str, rules: &str, non_sort: &str) -> Result<String> {
    let rules = rules.parse().map_err(Failure::usage)?;
    let non_sort = non_sort.parse().map_err(Failure::usage)?;
    fold_with(text, rules, non_sort).map_err(|problem| Failure::loss(&problem, &UTF_8))
}
