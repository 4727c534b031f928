//! The flags of `convert`, and the library's settings that they stand for.

use std::path::PathBuf;

use crate::{
    DoubleMarks, MarkOrder, Ncr, NonSort, NonSortSigns, Normalize, OnInvalid, OnUnmappable,
    Options, Trema,
    records::{Conversion, Format, Oversize, RecordSyntax},
};
use clap::{
    ValueHint,
    builder::{PossibleValuesParser, TypedValueParser},
};

use crate::command::{
    args::{Inputs, choice},
    label::{LabelParser, TargetLabel},
};

// Headings in the help.
const TEXT: &str = "Text";
const PROBLEMS: &str = "Problems";

/// Convert text or record files to another charset
///
/// MARC 21, UNIMARC, MAB2 and GEDCOM are recognised, and their lengths and declarations are kept
/// true. MARC may be ISO 2709, MARCXML, mnemonic text, MARC-in-JSON or Aleph sequential.
/// Each record's charset comes from its declaration, checked against its bytes.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  bibcodec convert old.mrc -o new.mrc
  bibcodec convert old.mrc -o new.mrc --report log.jsonl --rejects bad.mrc
  bibcodec convert --repair old.mrc -o new.mrc --report log.jsonl
  bibcodec convert -t marc-8 new.mrc -o back.mrc
  bibcodec convert --to-format marcxml old.mrc -o new.xml
  bibcodec convert -f bis -t zdb notes.txt
  bibcodec convert --output-dir utf8 *.mab")]
pub struct Args {
    #[command(flatten)]
    pub inputs: Inputs,

    /// Charset of the output; //TRANSLIT or //IGNORE may follow
    #[arg(short, long, alias = "to-code", default_value = "utf-8", value_parser = LabelParser::<TargetLabel>::new(), hide_possible_values = true)]
    to: TargetLabel,

    /// Write to this file, which is replaced only if the run completes
    #[arg(short, long, value_name = "OUT", value_hint = ValueHint::FilePath)]
    pub output: Option<PathBuf>,

    /// Write each input to a file of its name in this folder
    #[arg(long, value_name = "DIR", conflicts_with = "output", value_hint = ValueHint::DirPath)]
    pub output_dir: Option<PathBuf>,

    /// The container
    #[arg(long, default_value = "auto", value_parser = format_or_auto())]
    // The full path keeps clap from taking the `Option` to mean that the flag may be absent.
    format: std::option::Option<Format>,

    /// Write MARC records in this syntax [default: that of the input]
    #[arg(long, value_name = "SYNTAX", value_parser = choice::<RecordSyntax>(RecordSyntax::NAMES))]
    pub to_format: Option<RecordSyntax>,

    /// Mend text that an earlier program garbled, such as rÃ¶misch or Mèunchen
    #[arg(long, help_heading = TEXT)]
    repair: bool,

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

    /// For bytes that cannot be read [default: replace]
    #[arg(long, help_heading = PROBLEMS, value_name = "ACTION", value_parser = choice::<OnInvalid>(OnInvalid::NAMES))]
    on_invalid: Option<OnInvalid>,

    /// For characters that cannot be written [default: ncr for marc-8, else substitute]
    #[arg(long, help_heading = PROBLEMS, value_name = "ACTION", value_parser = choice::<OnUnmappable>(OnUnmappable::NAMES))]
    on_unmappable: Option<OnUnmappable>,

    /// Skip both, as iconv does
    #[arg(short = 'c', help_heading = PROBLEMS)]
    skip: bool,

    /// Stop at the first loss of any kind
    #[arg(long, help_heading = PROBLEMS)]
    strict: bool,

    /// For records over 99,999 bytes, or fields over 9,999
    #[arg(long, help_heading = PROBLEMS, value_name = "ACTION", default_value = "reject", value_parser = choice::<Oversize>(Oversize::NAMES))]
    oversize: Oversize,

    /// Write every loss and note to this file, as JSON Lines
    #[arg(long, help_heading = PROBLEMS, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub report: Option<PathBuf>,

    /// Copy the records that are left out to this file, byte for byte
    #[arg(long, help_heading = PROBLEMS, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub rejects: Option<PathBuf>,
}

/// Gives `None` for `auto`.
fn format_or_auto() -> impl TypedValueParser<Value = Option<Format>> {
    PossibleValuesParser::new(["auto"].iter().chain(Format::NAMES).copied())
        .map(|word| word.parse().ok())
}

impl Args {
    pub fn conversion(&self) -> Conversion {
        Conversion::new(self.to.charset)
            .source(self.inputs.from.charset)
            .format(self.format)
            .to_format(self.to_format)
            .repair(self.repair)
            .options(self.options())
            .oversize(self.oversize)
    }

    fn options(&self) -> Options {
        let mut options = Options::new()
            .normalize(self.normalize)
            .mark_order(self.mark_order)
            .non_sort(self.non_sort)
            .protypes(self.protypes)
            .ncr(self.ncr);
        // Each of these overrides those before it: iconv's spellings, our flags, and `--strict`.
        if self.skip || self.to.ignore {
            options = options
                .on_invalid(OnInvalid::Skip)
                .on_unmappable(OnUnmappable::Skip);
        }
        if self.to.translit {
            options = options.on_unmappable(OnUnmappable::Substitute);
        }
        if let Some(action) = self.on_invalid {
            options = options.on_invalid(action);
        }
        if let Some(action) = self.on_unmappable {
            options = options.on_unmappable(action);
        }
        if self.strict {
            options = options.strict();
        }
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

    /// Which of the flags that a hint could suggest were given.
    pub fn given_flags(&self) -> Vec<&'static str> {
        let flags = [
            ("--repair", self.repair),
            ("--report", self.report.is_some()),
            ("--to-format", self.to_format.is_some()),
            ("--rejects", self.rejects.is_some()),
            ("--on-unmappable", self.on_unmappable.is_some()),
        ];
        flags
            .into_iter()
            .filter_map(|(flag, given)| given.then_some(flag))
            .collect()
    }
}
