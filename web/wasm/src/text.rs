//! One call for one text.

use bibcodec::{Charset, NonSort, Options, Problem, UTF_8};
use wasm_bindgen::prelude::*;

use crate::{
    failure::{Failure, Result, fields},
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

fn hand_over(found: &[Problem], charset: &Charset, problems: Option<Problems>) {
    let Some(problems) = problems else { return };
    for problem in found {
        problems.push(&fields(problem, charset).to_string());
    }
}

/// Strict, unless the option `loss_key` says what becomes of a loss.
fn options(json: &str, loss_key: &str) -> Result<Options> {
    let keywords = Keywords::parse(json)?;
    let is_lenient = keywords.has(loss_key);
    let options = keywords.into_options()?;
    Ok(if is_lenient {
        options
    } else {
        options.strict()
    })
}

#[wasm_bindgen]
pub fn decode(bytes: &[u8], label: &str, json: &str, problems: Option<Problems>) -> Result<String> {
    let charset = keywords::charset(label)?;
    let decoded = charset.decode_with(bytes, options(json, "onInvalid")?);
    let (text, found) = decoded.map_err(|problem| Failure::loss(&problem, charset))?;
    hand_over(&found, charset, problems);
    Ok(text.into())
}

#[wasm_bindgen]
pub fn encode(text: &str, label: &str, json: &str, problems: Option<Problems>) -> Result<Vec<u8>> {
    let charset = keywords::charset(label)?;
    let encoded = charset.encode_with(text, options(json, "onUnmappable")?);
    let (bytes, found) = encoded.map_err(|problem| Failure::loss(&problem, &UTF_8))?;
    hand_over(&found, &UTF_8, problems);
    Ok(bytes.into())
}

#[wasm_bindgen]
pub fn repair(text: &str, json: &str, problems: Option<Problems>) -> Result<String> {
    let mut keywords = Keywords::parse(json)?;
    let (mended, found) = match keywords.garblings("only")? {
        Some(named) => bibcodec::repair::repair_only(text, named),
        None if keywords.has("only") => {
            return Err(Failure::usage(
                "only must be a string or an array of strings",
            ));
        }
        None => bibcodec::repair::repair(text),
    };
    hand_over(&found, &UTF_8, problems);
    Ok(mended.into())
}

#[wasm_bindgen]
pub fn fold(text: &str, rules: &str, non_sort: &str) -> Result<String> {
    let rules = rules.parse().map_err(Failure::usage)?;
    let non_sort: NonSort = non_sort.parse().map_err(Failure::usage)?;
    let sorted = UTF_8.decode_with(text.as_bytes(), Options::new().non_sort(non_sort));
    let (sorted, _) = sorted.map_err(|problem| Failure::loss(&problem, &UTF_8))?;
    Ok(bibcodec::rules::fold(&sorted, rules))
}
