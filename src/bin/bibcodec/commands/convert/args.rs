use std::path::PathBuf;

use bibcodec::{
    DoubleMarks, MarkOrder, Ncr, NonSort, Normalize, OnInvalid, OnUnmappable, Options, Trema,
    records::{Conversion, Format, Oversize},
};
use clap::{
    ValueHint,
    builder::{PossibleValuesParser, TypedValueParser},
};

use crate::{
    args::{Inputs, choice},
    label::{Label, Target},
};

const TEXT: &str = "Text";
const PROBLEMS: &str = "Problems";

/// Convert text or record files to another charset
///
/// MARC 21, UNIMARC, MAB2 and GEDCOM are recognised, and their lengths and declarations are kept
/// true. Each record's charset comes from its declaration, checked against its bytes.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  bibcodec convert old.mrc -o new.mrc
  bibcodec convert old.mrc -o new.mrc --report log.jsonl --rejects bad.mrc
  bibcodec convert -t marc-8 new.mrc -o back.mrc
  bibcodec convert -f bis -t zdb notes.txt
  bibcodec convert --output-dir utf8 *.mab")]
pub struct Args {
    #[command(flatten)]
    pub inputs: Inputs,

    /// Charset of the output; //TRANSLIT or //IGNORE may follow
    #[arg(short, long, alias = "to-code", default_value = "utf-8", value_parser = Label::<Target>::new(), hide_possible_values = true)]
    to: Target,

    /// Write to this file, which is replaced only if the run completes
    #[arg(short, long, value_name = "OUT", value_hint = ValueHint::FilePath)]
    pub output: Option<PathBuf>,

    /// Write each input to a file of its name in this folder
    #[arg(long, value_name = "DIR", conflicts_with = "output", value_hint = ValueHint::DirPath)]
    pub output_dir: Option<PathBuf>,

    /// The container
    #[arg(long, default_value = "auto", value_parser = format())]
    format: std::option::Option<Format>,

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

    /// Whether marc-8 reads &#x2019; as a character
    #[arg(long, help_heading = TEXT, value_name = "WHAT", default_value = "expand", value_parser = choice::<Ncr>(Ncr::NAMES))]
    ncr: Ncr,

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

fn format() -> impl TypedValueParser<Value = Option<Format>> {
    PossibleValuesParser::new(["auto"].iter().chain(Format::NAMES).copied())
        .map(|word| word.parse().ok())
}

impl Args {
    pub fn conversion(&self) -> Conversion {
        let skips = self.skip || self.to.ignore;
        let on_invalid = self
            .on_invalid
            .or(skips.then_some(OnInvalid::Skip))
            .unwrap_or_default();
        let on_unmappable = self
            .on_unmappable
            .or(self.to.translit.then_some(OnUnmappable::Substitute))
            .or(skips.then_some(OnUnmappable::Skip));
        let mut options = Options::new()
            .normalize(self.normalize)
            .mark_order(self.mark_order)
            .non_sort(self.non_sort)
            .ncr(self.ncr)
            .on_invalid(on_invalid);
        options = self
            .double_marks
            .map_or(options, |value| options.double_marks(value));
        options = self.trema.map_or(options, |value| options.trema(value));
        options = on_unmappable.map_or(options, |value| options.on_unmappable(value));
        options = if self.strict {
            options.strict()
        } else {
            options
        };
        Conversion::new(self.to.charset)
            .source(self.inputs.from.0)
            .format(self.format)
            .options(options)
            .oversize(self.oversize)
    }

    /// The flags that were given, so that no hint suggests them.
    pub fn spent_flags(&self) -> Vec<&'static str> {
        let flags = [
            ("--report", self.report.is_some()),
            ("--rejects", self.rejects.is_some()),
            ("--on-unmappable", self.on_unmappable.is_some()),
        ];
        flags
            .into_iter()
            .filter_map(|(flag, given)| given.then_some(flag))
            .collect()
    }
}
