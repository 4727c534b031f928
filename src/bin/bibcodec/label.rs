//! Charset labels as arguments, with iconv's suffixes and a suggestion for a mistyped one.

use std::{ffi::OsStr, marker::PhantomData};

use bibcodec::{Charset, Escaped};
use clap::{
    Arg, Command,
    builder::{PossibleValue, TypedValueParser},
    error::ErrorKind,
};

/// A charset to read, or `None` for detection.
#[derive(Clone, Copy)]
pub struct Source(pub Option<&'static Charset>);

/// A charset to write, and what iconv's suffixes ask for.
#[derive(Clone, Copy)]
pub struct Target {
    pub charset: &'static Charset,
    pub translit: bool,
    pub ignore: bool,
}

pub trait FromLabel: Sized {
    /// Words that it takes besides the charsets' names.
    const EXTRA: &[&str] = &[];

    fn from_label(label: &str) -> Result<Self, String>;
}

impl FromLabel for &'static Charset {
    fn from_label(label: &str) -> Result<Self, String> {
        Charset::for_label(label).ok_or_else(|| {
            let tip = nearest(label)
                .map(|name| format!("; did you mean '{name}'?"))
                .unwrap_or_default();
            format!(
                "unknown charset '{}'{tip}\n\n`bibcodec list` shows all charsets.",
                Escaped(label)
            )
        })
    }
}

impl FromLabel for Source {
    const EXTRA: &[&str] = &["auto"];

    fn from_label(label: &str) -> Result<Self, String> {
        // Like iconv, take suffixes here too, and give them no meaning.
        if label.eq_ignore_ascii_case("auto") {
            Ok(Self(None))
        } else {
            Target::from_label(label).map(|target| Self(Some(target.charset)))
        }
    }
}

impl FromLabel for Target {
    fn from_label(label: &str) -> Result<Self, String> {
        let (name, suffixes) = label.split_once("//").unwrap_or((label, ""));
        let mut target = Self {
            charset: FromLabel::from_label(name)?,
            translit: false,
            ignore: false,
        };
        for suffix in suffixes
            .split(['/', ','])
            .filter(|suffix| !suffix.is_empty())
        {
            match suffix.to_uppercase().as_str() {
                "TRANSLIT" => target.translit = true,
                "IGNORE" => target.ignore = true,
                _ => {
                    return Err(format!(
                        "unknown suffix '//{}'; there are //TRANSLIT and //IGNORE",
                        Escaped(suffix)
                    ));
                }
            }
        }
        Ok(target)
    }
}

fn nearest(label: &str) -> Option<&'static str> {
    let bare = |label: &str| {
        label
            .to_lowercase()
            .replace(|ch: char| !ch.is_alphanumeric(), "")
    };
    let typed = bare(label);
    let labels = Charset::all().flat_map(|charset| {
        [charset.name()]
            .into_iter()
            .chain(charset.aliases().iter().copied())
            .map(move |label| (charset, label))
    });
    let scored = labels.map(|(charset, label)| {
        (
            strsim::damerau_levenshtein(&typed, &bare(label)),
            charset.name(),
        )
    });
    scored
        .min_by_key(|(distance, _)| *distance)
        .filter(|(distance, _)| *distance <= (typed.len() / 3).max(1))
        .map(|(_, name)| name)
}

/// Parses a label, and offers the charsets' names to shell completion.
#[derive(Clone)]
pub struct Label<T>(PhantomData<T>);

impl<T> Label<T> {
    pub fn new() -> Self {
        Self(PhantomData)
    }
}

impl<T: FromLabel + Clone + Send + Sync + 'static> TypedValueParser for Label<T> {
    type Value = T;

    fn parse_ref(
        &self,
        command: &Command,
        _: Option<&Arg>,
        value: &OsStr,
    ) -> Result<T, clap::Error> {
        T::from_label(&value.to_string_lossy()).map_err(|message| {
            clap::Error::raw(ErrorKind::InvalidValue, message + "\n").with_cmd(command)
        })
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        Some(Box::new(
            T::EXTRA
                .iter()
                .copied()
                .chain(Charset::all().map(Charset::name))
                .map(PossibleValue::new),
        ))
    }
}
