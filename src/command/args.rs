//! The arguments that several commands share.

use std::{path::PathBuf, str::FromStr};

use crate::UnknownValue;
use clap::{
    Args, ValueHint,
    builder::{PossibleValuesParser, TypedValueParser},
};

use crate::command::{
    label::{LabelParser, SourceLabel},
    messages::Verbosity,
};

/// What to read, and in which charset.
#[derive(Args)]
pub struct Inputs {
    /// Charset of the input, or auto; see `bibcodec list`
    #[arg(short, long, alias = "from-code", value_name = "FROM", default_value = "auto", value_parser = LabelParser::<SourceLabel>::new(), hide_possible_values = true)]
    pub from: SourceLabel,

    /// Print no notes, only losses
    #[arg(short, long, short_alias = 's', alias = "silent")]
    pub quiet: bool,

    /// Files to read, plain or gzipped; standard input if there is none, or for -
    #[arg(value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub files: Vec<PathBuf>,
}

/// Parses one of the library's enums, and shows its words in help and completions.
pub fn choice<T: FromStr<Err = UnknownValue> + Clone + Send + Sync + 'static>(
    names: &'static [&'static str],
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(names.iter().copied()).try_map(|word| word.parse::<T>())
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
