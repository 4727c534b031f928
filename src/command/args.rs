//! The arguments that several commands share. Charset labels may have iconv's suffixes, and a
//! mistyped one gets a suggestion.

use std::{ffi::OsStr, marker::PhantomData, path::PathBuf, str::FromStr};

use clap::{
    Arg, Args, Command, ValueHint,
    builder::{PossibleValue, PossibleValuesParser, TypedValueParser},
    error::ErrorKind,
};

use crate::{
    Charset, CharsetList, Escaped, InvalidCharsetList, UnknownValue, command::messages::Verbosity,
    records::Format,
};

/// `-f`
#[derive(Args)]
pub struct SourceFlag {
    /// Charset of the input, several with commas if it mixes them, or auto; see `bibcodec list`
    #[arg(id = "from", short = 'f', long = "from", alias = "from-code", value_name = "FROM", default_value = "auto", value_parser = LabelParser::<SourceLabel>::new().map(|label| label.charsets), hide_possible_values = true)]
    // The full path keeps clap from taking the `Option` to mean that the flag may be absent.
    pub charsets: std::option::Option<CharsetList>,
}

/// What to read, and in which charset.
#[derive(Args)]
pub struct Inputs {
    #[command(flatten)]
    pub from: SourceFlag,

    /// Print no notes, only losses
    #[arg(short, long, short_alias = 's', alias = "silent")]
    pub quiet: bool,

    /// Files to read, plain or gzipped; standard input if there is none, or for -
    #[arg(value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub files: Vec<PathBuf>,
}

impl Inputs {
    pub fn verbosity(&self) -> Verbosity {
        if self.quiet {
            Verbosity::LossesOnly
        } else {
            Verbosity::LossesAndNotes
        }
    }
}

/// The flag of a command that converts no container.
#[derive(clap::Args)]
pub struct FormatFlag {
    /// With text, read as plain text even what seems to be an archive, an image or other data
    #[arg(long, default_value = "auto", value_parser = ["auto", "text"])]
    format: String,
}

impl FormatFlag {
    /// `None` for `auto`.
    pub fn named(&self) -> Option<Format> {
        self.format.parse().ok()
    }
}

/// Parses one of the library's enums, and shows its words in help and completions.
pub fn choice<T: FromStr<Err = UnknownValue> + Clone + Send + Sync + 'static>(
    names: &'static [&'static str],
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(names.iter().copied()).try_map(|word| word.parse::<T>())
}

/// The value of `-f`: one charset, or several as in `marc-8,windows-1252`.
#[derive(Clone, Copy)]
pub struct SourceLabel {
    /// `None` for `auto`, which asks for detection.
    pub charsets: Option<CharsetList>,
}

/// The value of `-t`: a charset, and iconv's suffixes as in `ansel//TRANSLIT`.
#[derive(Clone, Copy)]
pub struct TargetLabel {
    pub charset: &'static Charset,
    pub suffixes: Suffixes,
}

/// Which of iconv's suffixes a label has.
#[derive(Clone, Copy, Default)]
pub struct Suffixes {
    pub translit: bool,
    pub ignore: bool,
}

/// A value that is parsed from a label. The error is the message for the user.
pub trait FromLabel: Sized {
    /// Words that it takes besides the charsets' names.
    const EXTRA: &[&str] = &[];

    fn from_label(label: &str) -> Result<Self, String>;
}

impl FromLabel for &'static Charset {
    fn from_label(label: &str) -> Result<Self, String> {
        if label.contains(',') {
            let label = Escaped(label);
            return Err(format!(
                "'{label}' is a list, and this flag takes one charset"
            ));
        }
        Charset::for_label(label).ok_or_else(|| unknown_charset(label))
    }
}

fn unknown_charset(label: &str) -> String {
    let tip = nearest(label)
        .map(|name| format!("; did you mean '{name}'?"))
        .unwrap_or_default();
    format!(
        "unknown charset '{}'{tip}\n\n`bibcodec list` shows all charsets.",
        Escaped(label)
    )
}

impl FromLabel for SourceLabel {
    const EXTRA: &[&str] = &["auto"];

    fn from_label(label: &str) -> Result<Self, String> {
        if label.eq_ignore_ascii_case("auto") {
            return Ok(Self { charsets: None });
        }
        let (names, suffixes) = label.split_once("//").unwrap_or((label, ""));
        let list = names.parse().map_err(|error| match error {
            InvalidCharsetList::UnknownLabel(name) if !name.eq_ignore_ascii_case("auto") => {
                unknown_charset(&name)
            }
            other => other.to_string(),
        })?;
        // Like iconv, take suffixes here too, and give them no meaning.
        Suffixes::parse(suffixes)?;
        Ok(Self {
            charsets: Some(list),
        })
    }
}

impl FromLabel for TargetLabel {
    fn from_label(label: &str) -> Result<Self, String> {
        let (name, suffixes) = label.split_once("//").unwrap_or((label, ""));
        Ok(Self {
            charset: FromLabel::from_label(name)?,
            suffixes: Suffixes::parse(suffixes)?,
        })
    }
}

impl Suffixes {
    /// Parses what follows the first `//` of a label.
    fn parse(words: &str) -> Result<Self, String> {
        let mut suffixes = Self::default();
        for word in words.split(['/', ',']).filter(|word| !word.is_empty()) {
            match word.to_uppercase().as_str() {
                "TRANSLIT" => suffixes.translit = true,
                "IGNORE" => suffixes.ignore = true,
                _ => {
                    return Err(format!(
                        "unknown suffix '//{}'; there are //TRANSLIT and //IGNORE",
                        Escaped(word)
                    ));
                }
            }
        }
        Ok(suffixes)
    }
}

/// The name of the charset whose label is most like `label`, if one is close enough to be meant.
fn nearest(label: &str) -> Option<&'static str> {
    let typed = letters_and_digits(label);
    let distance_to = |known: &str| strsim::damerau_levenshtein(&typed, &letters_and_digits(known));
    let distance = |charset: &&Charset| {
        let to_aliases = charset.aliases().iter().map(|alias| distance_to(alias));
        to_aliases.fold(distance_to(charset.name()), usize::min)
    };
    let best = Charset::all().min_by_key(distance)?;
    let allowed_typos = (typed.len() / 3).max(1);
    (distance(&best) <= allowed_typos).then(|| best.name())
}

/// `MARC-8` gives `marc8`.
fn letters_and_digits(label: &str) -> String {
    label
        .to_lowercase()
        .replace(|ch: char| !ch.is_alphanumeric(), "")
}

/// Parses a label, and offers the charsets' names to shell completion.
#[derive(Clone)]
pub struct LabelParser<T>(PhantomData<T>);

impl<T> LabelParser<T> {
    pub fn new() -> Self {
        Self(PhantomData)
    }
}

impl<T: FromLabel + Clone + Send + Sync + 'static> TypedValueParser for LabelParser<T> {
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
        let names = Charset::all().map(Charset::name);
        let words = T::EXTRA.iter().copied().chain(names);
        Some(Box::new(words.map(PossibleValue::new)))
    }
}
