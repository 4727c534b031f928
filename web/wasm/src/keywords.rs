//! An object of options as the library's values.

use bibcodec::{Charset, named, review::Decisions};
use serde_json::{Map, Value};

use crate::failure::{Failure, Result};

/// The options that nobody has taken yet.
pub struct Keywords(Map<String, Value>);

impl Keywords {
    pub fn parse(json: &str) -> Result<Self> {
        serde_json::from_str(json).map(Self).map_err(Failure::usage)
    }

    pub fn take(&mut self, key: &str) -> Option<named::Value> {
        self.0.remove(key).map(named_value)
    }

    pub fn string(&mut self, key: &str) -> Result<Option<String>> {
        match self.0.remove(key) {
            None => Ok(None),
            Some(Value::String(text)) => Ok(Some(text)),
            Some(_) => Err(Failure::usage(format!("{key} must be a string"))),
        }
    }

    /// What results call the input.
    pub fn name(&mut self) -> Result<String> {
        Ok(self.string("name")?.unwrap_or_else(|| "<input>".into()))
    }

    /// An array of objects with a `key`, and a `decision`, a `correction` or both.
    pub fn decisions(&mut self) -> Result<Decisions> {
        let mut decisions = Decisions::new();
        let entries = match self.0.remove("decisions") {
            None => Vec::new(),
            Some(Value::Array(entries)) => entries,
            Some(_) => return Err(Failure::usage("decisions must be an array")),
        };
        for entry in entries {
            let key = entry["key"].as_str().unwrap_or_default();
            let key = key.parse().map_err(Failure::usage)?;
            if let Some(word) = entry["decision"].as_str() {
                let decision = word.parse().map_err(Failure::usage)?;
                decisions.decide(key, decision).map_err(Failure::usage)?;
            }
            if let Some(text) = entry["correction"].as_str() {
                decisions.correct(key, text).map_err(Failure::usage)?;
            }
        }
        Ok(decisions)
    }

    /// The options that are left, for the functions of [`named`].
    pub fn into_named(self) -> impl Iterator<Item = (String, named::Value)> {
        let entries = self.0.into_iter();
        entries.map(|(key, value)| (key, named_value(value)))
    }
}

fn named_value(value: Value) -> named::Value {
    match value {
        Value::Bool(flag) => named::Value::Flag(flag),
        Value::String(word) => named::Value::Word(word),
        other => serde_json::from_value(other).map_or(named::Value::Other, named::Value::Words),
    }
}

pub fn charset(label: &str) -> Result<&'static Charset> {
    Charset::for_label(label).ok_or_else(|| Failure::usage(format!("unknown charset: {label:?}")))
}
