//! An object of options as the library's values.

use std::{fmt::Display, str::FromStr};

use bibcodec::{Charset, CharsetList, Options, repair::Garblings, review::Decisions};
use serde_json::{Map, Value};

use crate::failure::{Failure, Result};

/// The options that nobody has taken yet.
pub struct Keywords(Map<String, Value>);

impl Keywords {
    pub fn parse(json: &str) -> Result<Self> {
        serde_json::from_str(json).map(Self).map_err(Failure::usage)
    }

    pub fn has(&self, key: &str) -> bool {
        self.0.contains_key(key)
    }

    pub fn flag(&mut self, key: &str) -> Result<bool> {
        let value = self.0.remove(key).unwrap_or(Value::Bool(false));
        value
            .as_bool()
            .ok_or_else(|| Failure::usage(format!("{key} must be true or false")))
    }

    /// `None` if it is absent or `auto`.
    pub fn word<T: FromStr<Err: Display>>(&mut self, key: &str) -> Result<Option<T>> {
        match self.0.remove(key) {
            None => Ok(None),
            Some(Value::String(word)) if word == "auto" => Ok(None),
            Some(Value::String(word)) => word
                .parse()
                .map(Some)
                .map_err(|error| Failure::usage(format!("{key}: {error}"))),
            Some(_) => Err(Failure::usage(format!("{key} must be a string"))),
        }
    }

    /// What results call the input.
    pub fn name(&mut self) -> Result<String> {
        Ok(self.word("name")?.unwrap_or_else(|| "<input>".into()))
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

    pub fn charset(&mut self, key: &str) -> Result<Option<&'static Charset>> {
        self.word::<String>(key)?
            .as_deref()
            .map(charset)
            .transpose()
    }

    /// One label, several with commas, or an array of them. `None` if it is absent or `auto`.
    pub fn charsets(&mut self, key: &str) -> Result<Option<CharsetList>> {
        let list = match self.0.remove(key) {
            None => return Ok(None),
            Some(Value::String(word)) if word == "auto" => return Ok(None),
            Some(Value::String(label)) if !label.contains(',') => Ok(charset(&label)?.into()),
            Some(Value::String(labels)) => labels.parse(),
            Some(Value::Array(labels)) if labels.iter().all(Value::is_string) => {
                CharsetList::for_labels(labels.iter().filter_map(Value::as_str))
            }
            Some(_) => {
                let message = format!("{key} must be a string or an array of strings");
                return Err(Failure::usage(message));
            }
        };
        list.map(Some)
            .map_err(|error| Failure::usage(format!("{key}: {error}")))
    }

    /// Names with commas between them, or an array of names. Any other value is left where it is.
    pub fn garblings(&mut self, key: &str) -> Result<Option<Garblings>> {
        let names = match self.0.get(key) {
            Some(Value::String(names)) => names.clone(),
            Some(Value::Array(names)) => {
                let name = |value: &Value| value.as_str().map_or(value.to_string(), String::from);
                names.iter().map(name).collect::<Vec<_>>().join(",")
            }
            _ => return Ok(None),
        };
        self.0.remove(key);
        let garblings = names.parse().map(Some);
        garblings.map_err(|error| Failure::usage(format!("{key}: {error}")))
    }

    /// The rules for text. Any option that is left after those is an error.
    pub fn into_options(mut self) -> Result<Options> {
        let mut options = Options::new().protypes(self.flag("protypes")?);
        self.set(&mut options, "normalize", Options::normalize)?;
        self.set(&mut options, "markOrder", Options::mark_order)?;
        self.set(&mut options, "doubleMarks", Options::double_marks)?;
        self.set(&mut options, "trema", Options::trema)?;
        self.set(&mut options, "nonSort", Options::non_sort)?;
        self.set(&mut options, "nonSortSigns", Options::non_sort_signs)?;
        self.set(&mut options, "ncr", Options::ncr)?;
        self.set(&mut options, "onInvalid", Options::on_invalid)?;
        self.set(&mut options, "onUnmappable", Options::on_unmappable)?;
        if self.flag("strict")? {
            options = options.strict();
        }
        match self.0.keys().next() {
            Some(key) => Err(Failure::usage(format!("unknown option: {key:?}"))),
            None => Ok(options),
        }
    }

    fn set<T: FromStr<Err: Display>>(
        &mut self,
        options: &mut Options,
        key: &str,
        setter: fn(Options, T) -> Options,
    ) -> Result<()> {
        if let Some(value) = self.word(key)? {
            *options = setter(*options, value);
        }
        Ok(())
    }
}

pub fn charset(label: &str) -> Result<&'static Charset> {
    Charset::for_label(label).ok_or_else(|| Failure::usage(format!("unknown charset: {label:?}")))
}
