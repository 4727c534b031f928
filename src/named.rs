//! Options by name, for bindings to other languages and for settings read from a file.
//!
//! The names are the command's long flags, spelled `mark_order` or `markOrder`, with `source` and
//! `target` for `--from` and `--to`. The word `auto` is the same as leaving an option out.
//!
//! ```
//! use bibcodec::{MAB2, named};
//!
//! let options = named::decoding([("normalize", "nfd".into()), ("trema", "never".into())])?;
//! assert_eq!(MAB2.decode_with(b"No\xC8el", options)?.0, "Noe\u{308}l");
//! assert!(MAB2.decode_with(b"\xB3", options).is_err());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use alloc::{
    format,
    string::{String, ToString},
    vec::Vec,
};
use core::{fmt, str::FromStr};

use crate::{
    Charset, CharsetList, InvalidCharsetList, Options, UTF_8, records::Conversion,
    repair::Garblings,
};

/// The value of an option, as a caller gave it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Value {
    /// True or false.
    Flag(bool),
    /// A string. Where an option takes a list, it may have commas between the items.
    Word(String),
    /// A list of strings.
    Words(Vec<String>),
    /// Anything else, which no option takes.
    Other,
}

impl From<bool> for Value {
    fn from(flag: bool) -> Self {
        Self::Flag(flag)
    }
}

impl From<&str> for Value {
    fn from(word: &str) -> Self {
        Self::Word(word.into())
    }
}

/// The options for decoding one text. They are strict, unless `on_invalid` says what to do.
///
/// # Errors
///
/// For the first option that is unknown, concerns only files, or has a wrong value.
pub fn decoding<N: AsRef<str>>(
    named: impl IntoIterator<Item = (N, Value)>,
) -> Result<Options, Error> {
    strict_unless(["on_invalid", "onInvalid"], named)
}

/// The options for encoding one text. They are strict, unless `on_unmappable` says what to do.
///
/// # Errors
///
/// As for [`decoding`].
pub fn encoding<N: AsRef<str>>(
    named: impl IntoIterator<Item = (N, Value)>,
) -> Result<Options, Error> {
    strict_unless(["on_unmappable", "onUnmappable"], named)
}

fn strict_unless<N: AsRef<str>>(
    spellings: [&str; 2],
    named: impl IntoIterator<Item = (N, Value)>,
) -> Result<Options, Error> {
    let mut options = Options::new();
    let mut allows_losses = false;
    for (name, value) in named {
        let given = Given::new(name.as_ref(), &value);
        options = given.set_in(options)?;
        allows_losses |= spellings.contains(&given.name) && !given.is_auto();
    }
    Ok(if allows_losses {
        options
    } else {
        options.strict()
    })
}

/// The conversion of a file, by default to UTF-8. Beyond the options for text, it takes `source`,
/// `target`, `format`, `to_format`, `oversize` and `repair`. Only `strict` makes it strict.
///
/// # Errors
///
/// For the first option that is unknown or has a wrong value.
pub fn conversion<N: AsRef<str>>(
    named: impl IntoIterator<Item = (N, Value)>,
) -> Result<Conversion, Error> {
    let mut conversion = Conversion::new(&UTF_8);
    let mut options = Options::new();
    for (name, value) in named {
        let given = Given::new(name.as_ref(), &value);
        match given.name {
            "source" => conversion = conversion.sources(given.charsets()?),
            "target" => conversion = conversion.with_target(given.charset()?.unwrap_or(&UTF_8)),
            "format" => conversion = conversion.format(given.word()?),
            "to_format" | "toFormat" => conversion = conversion.to_format(given.word()?),
            "oversize" => conversion = conversion.oversize(given.word()?.unwrap_or_default()),
            "repair" => {
                conversion = match value {
                    Value::Flag(repairs) => conversion.repair(repairs),
                    Value::Other => return Err(given.wrong_type("a boolean, or name garblings")),
                    _ => conversion.repair_only(garblings(given.name, &value)?),
                }
            }
            _ => options = given.set_in(options)?,
        }
    }
    Ok(conversion.options(options))
}

/// The garblings that the option `name` lists, for [`repair_only`](crate::repair::repair_only).
///
/// # Errors
///
/// If the value is no string or list, or has a word that names no garbling.
pub fn garblings(name: &str, value: &Value) -> Result<Garblings, Error> {
    let given = Given::new(name, value);
    match value {
        Value::Word(names) => given.parse(names),
        Value::Words(names) => given.parse(&names.join(",")),
        _ => Err(given.wrong_type(LIST)),
    }
}

const LIST: &str = "a string or a list of strings";

/// One option.
struct Given<'a> {
    name: &'a str,
    value: &'a Value,
}

impl<'a> Given<'a> {
    fn new(name: &'a str, value: &'a Value) -> Self {
        Self { name, value }
    }

    fn is_auto(&self) -> bool {
        matches!(self.value, Value::Word(word) if word == "auto")
    }

    fn set_in(&self, mut options: Options) -> Result<Options, Error> {
        match self.name {
            "normalize" => options.normalize = self.word()?.unwrap_or_default(),
            "mark_order" | "markOrder" => options.mark_order = self.word()?.unwrap_or_default(),
            "double_marks" | "doubleMarks" => options.double_marks = self.word()?,
            "trema" => options.trema = self.word()?,
            "non_sort" | "nonSort" => options.non_sort = self.word()?.unwrap_or_default(),
            "non_sort_signs" | "nonSortSigns" => options.non_sort_signs = self.word()?,
            "ncr" => options.ncr = self.word()?.unwrap_or_default(),
            "on_invalid" | "onInvalid" => options.on_invalid = self.word()?.unwrap_or_default(),
            "on_unmappable" | "onUnmappable" => options.on_unmappable = self.word()?,
            "protypes" => options.protypes = self.flag()?,
            "strict" => options.strict = self.flag()?,
            name => {
                return Err(Error {
                    kind: ErrorKind::UnknownName,
                    message: format!("unknown option: {name:?}"),
                });
            }
        }
        Ok(options)
    }

    fn flag(&self) -> Result<bool, Error> {
        match self.value {
            Value::Flag(flag) => Ok(*flag),
            _ => Err(self.wrong_type("true or false")),
        }
    }

    /// `None` for `auto`.
    fn word<T: FromStr<Err: fmt::Display>>(&self) -> Result<Option<T>, Error> {
        match self.value {
            _ if self.is_auto() => Ok(None),
            Value::Word(word) => self.parse(word).map(Some),
            _ => Err(self.wrong_type("a string")),
        }
    }

    fn parse<T: FromStr<Err: fmt::Display>>(&self, word: &str) -> Result<T, Error> {
        word.parse()
            .map_err(|cause| self.error(ErrorKind::WrongValue, cause))
    }

    fn charset(&self) -> Result<Option<&'static Charset>, Error> {
        let find = |label: String| {
            let unknown = || self.invalid_list(InvalidCharsetList::UnknownLabel(label.clone()));
            Charset::for_label(&label).ok_or_else(unknown)
        };
        self.word()?.map(find).transpose()
    }

    fn charsets(&self) -> Result<Option<CharsetList>, Error> {
        let list = match self.value {
            Value::Word(label) if !label.contains(',') => {
                return Ok(self.charset()?.map(CharsetList::from));
            }
            Value::Word(labels) => labels.parse(),
            Value::Words(labels) => CharsetList::for_labels(labels),
            _ => return Err(self.wrong_type(LIST)),
        };
        list.map(Some).map_err(|cause| self.invalid_list(cause))
    }

    fn invalid_list(&self, cause: InvalidCharsetList) -> Error {
        match cause {
            InvalidCharsetList::UnknownLabel(_) => self.error(ErrorKind::UnknownCharset, cause),
            _ => self.error(ErrorKind::WrongValue, cause),
        }
    }

    fn error(&self, kind: ErrorKind, cause: impl ToString) -> Error {
        let message = format!("{}: {}", self.name, cause.to_string());
        Error { kind, message }
    }

    fn wrong_type(&self, expected: &str) -> Error {
        Error {
            kind: ErrorKind::WrongType,
            message: format!("{} must be {expected}", self.name),
        }
    }
}

/// What is wrong with an option. Its message names the option as it was spelled.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    message: String,
}

/// The kinds of [`Error`], which a language may have exceptions of its own for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The call has no option of this name.
    UnknownName,
    /// The option takes another kind of [`Value`].
    WrongType,
    /// No charset has this label.
    UnknownCharset,
    /// The option does not take this word or list.
    WrongValue,
}

impl Error {
    /// Which kind it is.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl core::error::Error for Error {}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{MAB2, MARC_8, OnInvalid, records::RecordSyntax};

    #[test]
    fn text_is_strict_until_a_word_says_what_becomes_of_its_losses() {
        let strict = Options::new().strict();
        let skipping = Options::new().on_invalid(OnInvalid::Skip);
        for name in ["on_invalid", "onInvalid"] {
            assert_eq!(decoding([(name, "auto".into())]), Ok(strict));
            assert_eq!(decoding([(name, "replace".into())]), Ok(Options::new()));
            assert_eq!(decoding([(name, "skip".into())]), Ok(skipping));
            assert_eq!(encoding([(name, "skip".into())]), Ok(skipping.strict()));
        }
        assert_eq!(encoding([("onUnmappable", "auto".into())]), Ok(strict));
        assert_eq!(decoding([("strict", false.into())]), Ok(strict));
    }

    #[test]
    fn names_give_the_conversion_that_the_methods_do() {
        let named = conversion([
            ("strict", true.into()),
            ("source", "MARC8".into()),
            ("target", "mab2".into()),
            ("format", "auto".into()),
            ("toFormat", "marcxml".into()),
            ("repair", true.into()),
        ]);
        let built = Conversion::new(&MAB2)
            .source(&MARC_8)
            .to_format(RecordSyntax::MarcXml)
            .repair(true)
            .options(Options::new().strict());
        assert_eq!(named, Ok(built));
    }

    #[test]
    fn an_error_has_its_kind_and_names_the_option() {
        for (name, value, kind) in [
            ("normalise", "nfc".into(), ErrorKind::UnknownName),
            ("normalize", "nfx".into(), ErrorKind::WrongValue),
            ("nonSort", true.into(), ErrorKind::WrongType),
            ("repair", Value::Other, ErrorKind::WrongType),
            ("source", "mab2,mab3".into(), ErrorKind::UnknownCharset),
            ("target", "mab3".into(), ErrorKind::UnknownCharset),
        ] {
            let error = conversion([(name, value)]).unwrap_err();
            assert_eq!(error.kind(), kind);
            assert!(error.to_string().contains(name));
        }
        assert!(decoding([("source", "mab2".into())]).is_err());
    }
}
