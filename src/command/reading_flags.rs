//! The flags that say how a file is read, which all commands share that look into records.

use clap::builder::{PossibleValuesParser, TypedValueParser};

use crate::{
    Charset, DoubleMarks, MarkOrder, Ncr, NonSort, NonSortSigns, Normalize, Options, Trema,
    command::args::{SourceFlag, choice},
    records::{Conversion, Format},
    repair::Garblings,
};

/// A heading in the help.
const TEXT: &str = "Text";

/// All of them but `-f`, which commands without these flags have too.
#[derive(clap::Args)]
pub struct ReadingFlags {
    /// The container
    #[arg(long, default_value = "auto", value_parser = format_or_auto())]
    // The full path keeps clap from taking the `Option` to mean that the flag may be absent.
    format: std::option::Option<Format>,

    /// Mend text that an earlier program garbled, such as rÃ¶misch or Mèunchen
    ///
    /// With =KIND,... only the named garblings are undone, on less evidence: utf-8-as-latin-1,
    /// utf-8-as-marc-8, utf-8-as-iso-5426, utf-8-as-code-page, code-page-as-latin-1,
    /// marc-8-as-latin-1, iso-5426-as-latin-1, windows-1252-as-latin-1, latin-1-as-marc-8, escapes,
    /// escapes-without-esc, missing-return, reference. A charset's label may stand for code-page,
    /// as in windows-1251-as-latin-1.
    #[arg(long, help_heading = TEXT, value_name = "KIND,...", require_equals = true)]
    repair: Option<Option<Garblings>>,

    /// Form of Unicode output
    #[arg(long, help_heading = TEXT, value_name = "FORM", default_value = "nfc", value_parser = choice::<Normalize>(Normalize::NAMES))]
    normalize: Normalize,

    /// How stacked marks are stored; auto is as-stored for marc-8, and top-down for the rest
    #[arg(long, help_heading = TEXT, value_name = "ORDER", default_value = "auto", value_parser = choice::<MarkOrder>(MarkOrder::NAMES))]
    mark_order: MarkOrder,

    /// Marks over two letters in Unicode [default: joined for marc-8, else halves]
    #[arg(long, help_heading = TEXT, value_name = "FORM", value_parser = choice::<DoubleMarks>(DoubleMarks::NAMES))]
    double_marks: Option<DoubleMarks>,

    /// Where U+034F tells a trema from an umlaut [default: always for mab2; needed for pica, zdb, bis]
    #[arg(long, help_heading = TEXT, value_name = "WHERE", value_parser = choice::<Trema>(Trema::NAMES))]
    trema: Option<Trema>,

    /// Keep non-sort markers, strip them, or drop them with their text
    #[arg(long, help_heading = TEXT, value_name = "WHAT", default_value = "keep", value_parser = choice::<NonSort>(NonSort::NAMES))]
    non_sort: NonSort,

    /// Visible signs that count as non-sort markers, such as '<< >>'
    #[arg(long, help_heading = TEXT, value_name = "SIGNS", allow_hyphen_values = true)]
    non_sort_signs: Option<NonSortSigns>,

    /// Whether marc-8 reads &#x2019; as a character
    #[arg(long, help_heading = TEXT, value_name = "WHAT", default_value = "expand", value_parser = choice::<Ncr>(Ncr::NAMES))]
    ncr: Ncr,

    /// Read and write protypes such as _347 within 8-bit pica and zdb
    #[arg(long, help_heading = TEXT)]
    protypes: bool,
}

/// Gives `None` for `auto`.
fn format_or_auto() -> impl TypedValueParser<Value = Option<Format>> {
    PossibleValuesParser::new(["auto"].iter().chain(Format::NAMES).copied())
        .map(|word| word.parse().ok())
}

impl ReadingFlags {
    /// A conversion that reads as these flags and `-f` say.
    pub fn conversion(&self, target: &'static Charset, from: &SourceFlag) -> Conversion {
        let conversion = Conversion::new(target)
            .sources(from.charsets)
            .format(self.format)
            .options(self.options());
        match self.repair {
            Some(Some(garblings)) => conversion.repair_only(garblings),
            repair => conversion.repair(repair.is_some()),
        }
    }

    pub fn options(&self) -> Options {
        let mut options = Options::new()
            .normalize(self.normalize)
            .mark_order(self.mark_order)
            .non_sort(self.non_sort)
            .protypes(self.protypes)
            .ncr(self.ncr);
        if let Some(signs) = self.non_sort_signs {
            options = options.non_sort_signs(signs);
        }
        // Without these flags, the charset decides.
        if let Some(form) = self.double_marks {
            options = options.double_marks(form);
        }
        if let Some(trema) = self.trema {
            options = options.trema(trema);
        }
        options
    }

    /// Whether `--repair` was given.
    pub fn repairs(&self) -> bool {
        self.repair.is_some()
    }
}
