//! The public API as it was released in 0.2.0 (commit 0be4842), used from outside the crate.
//!
//! The compiler is the judge, and nothing here runs. This file stops compiling if an item goes,
//! moves or needs another feature, if a signature changes, or if a type loses a trait. It also
//! does if a trait gains a required method, or an exhaustive enum a variant.
//!
//! An error here means that a user's program would break, so mend the library and not this file.
//! Add the new items at each release. `.ci/run` compiles it with each set of features.

#![allow(dead_code, reason = "it is only compiled")]

use std::{
    fmt::{Debug, Display},
    hash::Hash,
    panic::{RefUnwindSafe, UnwindSafe},
    str::FromStr,
};

use bibcodec::UnknownValue;

/// For each signature, defines a function that passes its arguments on to the function of that name
/// in the module or type `$owner`. `this` stands for `self`.
macro_rules! functions {
    ($owner:ident {}) => {};
    ($owner:ident { $(#[$gate:meta])? const fn $($rest:tt)* }) => {
        functions!($owner [$(#[$gate])? const fn] $($rest)*);
    };
    ($owner:ident { $(#[$gate:meta])? fn $($rest:tt)* }) => {
        functions!($owner [$(#[$gate])? fn] $($rest)*);
    };
    (
        $owner:ident [$($start:tt)*]
        $name:ident $(<$($generic:tt $(: $bound:path)?),+>)?
        ($($argument:ident: $type:ty),* $(,)?) $(-> $result:ty)?;
        $($rest:tt)*
    ) => {
        const _: () = {
            $($start)* $name $(<$($generic $(: $bound)?),+>)? ($($argument: $type),*) $(-> $result)? {
                $owner::$name($($argument),*)
            }
        };
        functions!($owner { $($rest)* });
    };
}

/// Requires these traits of a type.
macro_rules! implements {
    ($type:ty: $($bound:path),+) => {
        const _: () = {
            const fn check<T>() where $(T: $bound),+ {}
            check::<$type>();
        };
    };
}

/// Requires these variants of an enum. Only one whose list ends in `..` may have more.
macro_rules! variants {
    ($type:ident { $($variant:ident,)+ .. }) => {
        const _: &[$type] = &[$($type::$variant),+];
    };
    ($type:ident { $($variant:ident),+ }) => {
        const _: fn($type) = |value| match value {
            $($type::$variant)|+ => {}
        };
    };
}

/// Requires that a field has the type `T`.
fn is<T>(_field: T) {}

/// The traits that the compiler gives a type, and takes away with a change of its private fields.
trait AutoTraits: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe {}
impl<T: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe> AutoTraits for T {}

/// The traits of plain data.
trait Value: Clone + Debug + Eq {}
impl<T: Clone + Debug + Eq> Value for T {}

/// The traits of an enum whose variants have names for a person to choose from.
trait Choice: Value + AutoTraits + Copy + Ord + Hash + Display + FromStr<Err = UnknownValue> {}
impl<T: Value + AutoTraits + Copy + Ord + Hash + Display + FromStr<Err = UnknownValue>> Choice
    for T
{
}

mod root {
    use std::{
        borrow::Cow,
        error,
        fmt::{Debug, Display},
        hash::Hash,
        str::FromStr,
    };

    use bibcodec::{
        ANSEL, ANSEL_7BIT, ASCII, Action, BIS, BIS_PROTYPES, Basis, CP437, CP850, CP852, Charset,
        Code, Converter, DANMARC, DIN_66003, Decoder, DecoderState, Direction, DoubleMarks,
        Encoder, Escaped, Explainer, GEDCOM_ANSEL, ISO_5426, ISO_5426_7BIT, ISO_6937, InvalidSigns,
        MAB_DISKETTE, MAB2, MARC_8, MarkOrder, Meaning, Ncr, NonSort, NonSortSigns, Normalize,
        OnInvalid, OnUnmappable, Options, PICA, PICA_PROTYPES, Problem, ProblemKind, SIERRA, Trema,
        UTF_8, UTF_16BE, UTF_16LE, UnknownValue, ZDB,
    };

    use super::{AutoTraits, Choice, Value, is};

    static CHARSETS: [&Charset; 24] = [
        &UTF_8,
        &UTF_16BE,
        &UTF_16LE,
        &MAB2,
        &ISO_5426,
        &ISO_5426_7BIT,
        &ANSEL,
        &ANSEL_7BIT,
        &MARC_8,
        &SIERRA,
        &GEDCOM_ANSEL,
        &PICA,
        &ZDB,
        &BIS,
        &BIS_PROTYPES,
        &PICA_PROTYPES,
        &MAB_DISKETTE,
        &CP437,
        &CP850,
        &CP852,
        &DIN_66003,
        &ISO_6937,
        &DANMARC,
        &ASCII,
    ];

    functions!(bibcodec {
        fn convert(
            from: &'static Charset,
            to: &'static Charset,
            bytes: &[u8],
            options: Options,
        ) -> Result<(Vec<u8>, Vec<Problem>), Problem>;
    });

    implements!(Charset: AutoTraits, Eq, Hash, Debug, Display);
    functions!(Charset {
        fn codes(this: &Charset) -> impl Iterator<Item = Code> + use<>;
        fn code(this: &Charset, bytes: &[u8]) -> Option<Code>;
        fn name(this: &Charset) -> &'static str;
        fn aliases(this: &Charset) -> &'static [&'static str];
        fn description(this: &Charset) -> &'static str;
        fn source(this: &Charset) -> Option<&'static str>;
        const fn char_for(this: &Charset, byte: u8) -> Option<char>;
        const fn code_for(this: &Charset, ch: char) -> Option<u8>;
        fn for_label(label: &str) -> Option<&'static Charset>;
        fn all() -> impl Iterator<Item = &'static Charset> + Clone;
        fn decode<'a>(this: &'static Charset, bytes: &'a [u8]) -> Result<Cow<'a, str>, Problem>;
        fn decode_lossy<'a>(
            this: &'static Charset,
            bytes: &'a [u8],
        ) -> (Cow<'a, str>, Vec<Problem>);
        fn decode_with<'a>(
            this: &'static Charset,
            bytes: &'a [u8],
            options: Options,
        ) -> Result<(Cow<'a, str>, Vec<Problem>), Problem>;
        fn encode<'a>(this: &'static Charset, text: &'a str) -> Result<Cow<'a, [u8]>, Problem>;
        fn encode_lossy<'a>(this: &'static Charset, text: &'a str) -> (Cow<'a, [u8]>, Vec<Problem>);
        fn encode_with<'a>(
            this: &'static Charset,
            text: &'a str,
            options: Options,
        ) -> Result<(Cow<'a, [u8]>, Vec<Problem>), Problem>;
    });

    implements!(Code: Value, AutoTraits, Hash);
    functions!(Code {
        fn bytes(this: &Code) -> &[u8];
        fn escape(this: &Code) -> &[u8];
        fn set(this: &Code) -> Option<&'static str>;
        fn text(this: &Code) -> &str;
        fn is_mark(this: &Code) -> bool;
        fn direction(this: &Code) -> Direction;
        fn basis(this: &Code) -> Basis;
        fn name(this: &Code) -> &'static str;
        fn note(this: &Code) -> &'static str;
        fn place_in_source(this: &Code) -> &'static str;
        fn file_and_line(this: &Code) -> Option<(&'static str, u32)>;
    });

    implements!(UnknownValue: Value, AutoTraits, Display, error::Error);

    implements!(Converter: AutoTraits, Clone, Debug);
    functions!(Converter {
        fn new(from: &'static Charset, to: &'static Charset, options: Options) -> Converter;
        fn convert(
            this: &mut Converter,
            input: &[u8],
            last: bool,
            out: &mut Vec<u8>,
            report: impl FnMut(Problem),
        ) -> Result<(), Problem>;
    });

    implements!(Decoder: AutoTraits, Clone, Debug);
    functions!(Decoder {
        fn new(charset: &'static Charset, options: Options) -> Decoder;
        fn decode(
            this: &mut Decoder,
            input: &[u8],
            last: bool,
            out: &mut String,
            report: impl FnMut(Problem),
        ) -> Result<(), Problem>;
        fn state(this: &Decoder) -> (&[u8], DecoderState);
        fn resume(this: &mut Decoder, state: DecoderState);
    });

    implements!(DecoderState: Value, AutoTraits, Copy, Hash);

    implements!(Encoder: AutoTraits, Clone, Debug);
    functions!(Encoder {
        fn new(charset: &'static Charset, options: Options) -> Encoder;
        fn encode(
            this: &mut Encoder,
            text: &str,
            last: bool,
            out: &mut Vec<u8>,
            report: impl FnMut(Problem),
        ) -> Result<(), Problem>;
        fn flush(
            this: &mut Encoder,
            out: &mut Vec<u8>,
            report: impl FnMut(Problem),
        ) -> Result<(), Problem>;
    });

    implements!(Explainer: AutoTraits, Clone, Debug);
    functions!(Explainer {
        fn new(charset: &'static Charset) -> Explainer;
        fn explain(
            this: &mut Explainer,
            input: &[u8],
            last: bool,
            each: impl FnMut(u64, &[u8], Meaning),
        );
    });

    implements!(Meaning: Value, AutoTraits);

    fn meaning_has_its_variants(value: Meaning) {
        match value {
            Meaning::Code(field) => {
                is::<Code>(field);
            }
            Meaning::Text(field) => {
                is::<String>(field);
            }
            Meaning::Escape { set, .. } => {
                is::<Option<&'static str>>(set);
            }
            Meaning::Invalid => {}
            _ => {}
        }
    }

    implements!(Escaped<'static>: AutoTraits, Clone, Copy, Debug, Display);
    const _: fn(&str) -> Escaped<'_> = |text| Escaped(text);
    functions!(Escaped {
        fn escapes(ch: char) -> bool;
        fn json<'a>(this: Escaped<'a>) -> impl Display + use<'a>;
    });

    implements!(InvalidSigns: Value, AutoTraits, Display, error::Error);

    implements!(NonSortSigns: Value, AutoTraits, Copy, Hash, FromStr<Err = InvalidSigns>, Display);
    functions!(NonSortSigns {
        fn begin(this: &NonSortSigns) -> &str;
        fn end(this: &NonSortSigns) -> &str;
    });

    implements!(DoubleMarks: Choice);
    variants!(DoubleMarks { Halves, Joined, .. });
    const _: &[&str] = DoubleMarks::NAMES;
    functions!(DoubleMarks {
        fn name(this: DoubleMarks) -> &'static str;
    });

    implements!(MarkOrder: Choice, Default);
    variants!(MarkOrder {
        Auto,
        TopDown,
        AsStored,
        ..
    });
    const _: &[&str] = MarkOrder::NAMES;
    functions!(MarkOrder {
        fn name(this: MarkOrder) -> &'static str;
    });

    implements!(Ncr: Choice, Default);
    variants!(Ncr { Expand, Keep, .. });
    const _: &[&str] = Ncr::NAMES;
    functions!(Ncr {
        fn name(this: Ncr) -> &'static str;
    });

    implements!(NonSort: Choice, Default);
    variants!(NonSort {
        Keep,
        Strip,
        Drop,
        ..
    });
    const _: &[&str] = NonSort::NAMES;
    functions!(NonSort {
        fn name(this: NonSort) -> &'static str;
    });

    implements!(Normalize: Choice, Default);
    variants!(Normalize { Nfc, Nfd, None, .. });
    const _: &[&str] = Normalize::NAMES;
    functions!(Normalize {
        fn name(this: Normalize) -> &'static str;
    });

    implements!(OnInvalid: Choice, Default);
    variants!(OnInvalid {
        Replace,
        Skip,
        Stop,
        ..
    });
    const _: &[&str] = OnInvalid::NAMES;
    functions!(OnInvalid {
        fn name(this: OnInvalid) -> &'static str;
    });

    implements!(OnUnmappable: Choice);
    variants!(OnUnmappable {
        Substitute,
        Ncr,
        Replace,
        Skip,
        Stop,
        ..
    });
    const _: &[&str] = OnUnmappable::NAMES;
    functions!(OnUnmappable {
        fn name(this: OnUnmappable) -> &'static str;
    });

    implements!(Options: Value, AutoTraits, Copy, Default, Hash);
    functions!(Options {
        fn new() -> Options;
        fn strict(this: Options) -> Options;
        fn normalize(this: Options, normalize: Normalize) -> Options;
        fn mark_order(this: Options, mark_order: MarkOrder) -> Options;
        fn double_marks(this: Options, double_marks: DoubleMarks) -> Options;
        fn trema(this: Options, trema: Trema) -> Options;
        fn non_sort(this: Options, non_sort: NonSort) -> Options;
        fn non_sort_signs(this: Options, signs: NonSortSigns) -> Options;
        fn protypes(this: Options, protypes: bool) -> Options;
        fn ncr(this: Options, ncr: Ncr) -> Options;
        fn on_invalid(this: Options, on_invalid: OnInvalid) -> Options;
        fn on_unmappable(this: Options, on_unmappable: OnUnmappable) -> Options;
    });

    implements!(Trema: Choice);
    variants!(Trema {
        Always,
        Needed,
        Never,
        ..
    });
    const _: &[&str] = Trema::NAMES;
    functions!(Trema {
        fn name(this: Trema) -> &'static str;
    });

    implements!(Action: Choice);
    variants!(Action {
        Noted,
        Replaced,
        Substituted,
        Skipped,
        Doubted,
        Rejected,
        Stopped,
        ..
    });
    const _: &[&str] = Action::NAMES;
    functions!(Action {
        fn name(this: Action) -> &'static str;
    });

    implements!(Problem: Value, AutoTraits, Display, error::Error);
    functions!(Problem {
        fn kind(this: &Problem) -> ProblemKind;
        fn action(this: &Problem) -> Action;
        fn is_loss(this: &Problem) -> bool;
        fn offset(this: &Problem) -> u64;
        fn input_len(this: &Problem) -> usize;
        fn text_offset(this: &Problem) -> u64;
        fn bytes(this: &Problem) -> &[u8];
        fn character(this: &Problem) -> Option<char>;
        fn replacement(this: &Problem) -> Option<&str>;
        #[cfg(feature = "files")]
        fn repair(this: &Problem) -> Option<&bibcodec::repair::Repair>;
        fn message(this: &Problem) -> impl Display;
    });

    implements!(ProblemKind: Choice);
    variants!(ProblemKind {
        InvalidBytes,
        InvalidEscape,
        Unmappable,
        TooManyMarks,
        MarkWithoutBase,
        Alternative,
        Reference,
        Inferred,
        StrayEscape,
        ReplacementCharacter,
        ConvertedTwice,
        LooksLikeUtf8,
        WrongDeclaration,
        Undeclared,
        Implausible,
        Repaired,
        Padding,
        NonAsciiStructure,
        UnreadableRecord,
        Oversize,
        DamagedGzip,
        Superset,
        MixedCharsets,
        Malformed,
        Unrepresentable,
        Mended,
        Garbled,
        Irreparable,
        ..
    });
    const _: &[&str] = ProblemKind::NAMES;
    functions!(ProblemKind {
        fn name(this: ProblemKind) -> &'static str;
    });

    implements!(Basis: Choice);
    variants!(Basis {
        Stated,
        Named,
        Inferred,
        ..
    });
    const _: &[&str] = Basis::NAMES;
    functions!(Basis {
        fn name(this: Basis) -> &'static str;
    });

    implements!(Direction: Choice);
    variants!(Direction {
        Both,
        Decode,
        Encode,
        Context,
        ..
    });
    const _: &[&str] = Direction::NAMES;
    functions!(Direction {
        fn name(this: Direction) -> &'static str;
    });
}

mod chart {
    use bibcodec::{
        Basis, Charset, Code, Direction,
        chart::{self, Counterpart, Match, Row},
    };

    use super::{AutoTraits, Choice, Value};

    functions!(chart {
        fn counterpart(row: &Row, to: &'static Charset) -> Counterpart;
        fn unmatched(charset: &'static Charset, other: &'static Charset) -> Vec<Row>;
        fn rows(charset: &'static Charset) -> Option<Vec<Row>>;
    });

    implements!(Counterpart: Value, AutoTraits);
    functions!(Counterpart {
        fn result(this: &Counterpart) -> Match;
        fn rows(this: &Counterpart) -> &[Row];
    });

    implements!(Match: Choice);
    variants!(Match {
        Same,
        Alternative,
        Reference,
        Substituted,
        Omitted,
        Missing,
        ..
    });
    const _: &[&str] = Match::NAMES;
    functions!(Match {
        fn name(this: Match) -> &'static str;
    });

    implements!(Row: Value, AutoTraits);
    functions!(Row {
        fn mapping(this: &Row) -> Option<&Code>;
        fn charset(this: &Row) -> &'static Charset;
        fn code(this: &Row) -> String;
        fn bytes(this: &Row) -> &[u8];
        fn text(this: &Row) -> &str;
        fn escape(this: &Row) -> &[u8];
        fn set(this: &Row) -> Option<&'static str>;
        fn is_mark(this: &Row) -> bool;
        fn direction(this: &Row) -> Direction;
        fn is_read(this: &Row) -> bool;
        fn basis(this: &Row) -> Basis;
        fn name(this: &Row) -> &'static str;
        fn note(this: &Row) -> &'static str;
    });
}

mod rules {
    use std::{
        fmt::{Debug, Display},
        hash::Hash,
    };

    use bibcodec::{
        Charset,
        rules::{self, Checker, Finding, FindingKind, Position, Rules},
    };

    use super::{AutoTraits, Choice, Value};

    functions!(rules {
        fn check(text: &str) -> (String, Vec<Finding>);
        fn fold(text: &str, rules: Rules) -> String;
    });

    implements!(Checker: AutoTraits, Clone, Debug, Default);
    functions!(Checker {
        fn new() -> Checker;
        fn for_source(source: &'static Charset) -> Checker;
        fn check(
            this: &mut Checker,
            text: &str,
            last: bool,
            fixed: &mut String,
            report: impl FnMut(Finding),
        );
    });

    implements!(Finding: Value, AutoTraits, Display);
    functions!(Finding {
        fn kind(this: &Finding) -> FindingKind;
        fn line(this: &Finding) -> u64;
        fn column(this: &Finding) -> u64;
        fn text(this: &Finding) -> &str;
        fn suggestion(this: &Finding) -> Option<&str>;
        fn is_fixed(this: &Finding) -> bool;
    });

    implements!(FindingKind: Choice);
    variants!(FindingKind {
        ForbiddenCharacter,
        OutsideSet,
        ForbiddenProtype,
        MarkInUrl,
        ..
    });
    const _: &[&str] = FindingKind::NAMES;
    functions!(FindingKind {
        fn name(this: FindingKind) -> &'static str;
    });

    implements!(Rules: Choice);
    variants!(Rules { Pica, Zdb, .. });
    const _: &[&str] = Rules::NAMES;
    functions!(Rules {
        fn name(this: Rules) -> &'static str;
    });

    implements!(Position: Value, AutoTraits, Copy, Hash);
    functions!(Position {
        fn of(code: u8) -> Option<Position>;
        fn number(this: Position) -> u8;
        fn is_allowed(this: Position) -> bool;
        fn keyboard(this: Position) -> &'static str;
        fn index_value(this: Position, rules: Rules) -> &'static str;
    });
}

#[cfg(feature = "std")]
mod io {
    use std::{
        fmt::Debug,
        io::{self, BufRead, Cursor, Read, Write},
    };

    use bibcodec::{
        Charset, Options, Problem,
        io::{Reader, Writer},
    };

    implements!(Reader<'static, Cursor<Vec<u8>>>: Send, Unpin, Debug, BufRead, Read);
    functions!(Reader {
        fn new<'a, R: Read>(
            inner: R,
            from: &'static Charset,
            to: &'static Charset,
            options: Options,
        ) -> Reader<'a, R>;
        fn on_problem<'a, R: Read>(
            this: Reader<'a, R>,
            report: impl FnMut(Problem) + Send + 'a,
        ) -> Reader<'a, R>;
        fn into_inner<'a, R: Read>(this: Reader<'a, R>) -> R;
    });

    implements!(Writer<'static, Cursor<Vec<u8>>>: Send, Unpin, Debug, Write);
    functions!(Writer {
        fn new<'a, W: Write>(
            inner: W,
            from: &'static Charset,
            to: &'static Charset,
            options: Options,
        ) -> Writer<'a, W>;
        fn on_problem<'a, W: Write>(
            this: Writer<'a, W>,
            report: impl FnMut(Problem) + Send + 'a,
        ) -> Writer<'a, W>;
        fn finish<'a, W: Write>(this: Writer<'a, W>) -> io::Result<W>;
    });
}

#[cfg(feature = "files")]
mod detect {
    use std::fmt::Display;

    use bibcodec::{
        Charset,
        detect::{self, Evidence, Reading, Verdict},
    };

    use super::{AutoTraits, Choice, Value};

    functions!(detect {
        fn detect(bytes: &[u8], declared: Option<&'static Charset>) -> Verdict;
    });

    implements!(Evidence: Choice);
    variants!(Evidence {
        Ascii,
        WellFormed,
        Signature,
        Letters,
        Declaration,
        Doubtful,
        Undecided,
        Given,
        Neighbours,
        ..
    });
    const _: &[&str] = Evidence::NAMES;
    functions!(Evidence {
        fn name(this: Evidence) -> &'static str;
    });

    implements!(Reading: Value, AutoTraits, Display);
    functions!(Reading {
        fn charset(this: &Reading) -> &'static Charset;
        fn words(this: &Reading) -> &str;
    });

    implements!(Verdict: Value, AutoTraits);
    functions!(Verdict {
        fn charset(this: &Verdict) -> Option<&'static Charset>;
        fn trusted_charset(this: &Verdict) -> Option<&'static Charset>;
        fn evidence(this: &Verdict) -> Evidence;
        fn candidates(this: &Verdict) -> &[&'static Charset];
        fn readings(this: &Verdict) -> &[Reading];
    });
}

#[cfg(feature = "files")]
mod repair {
    use std::borrow::Cow;

    use bibcodec::{
        Problem,
        repair::{self, Garbling, Repair},
    };

    use super::{AutoTraits, Choice, Value};

    functions!(repair {
        fn repair(text: &str) -> (Cow<'_, str>, Vec<Problem>);
    });

    implements!(Garbling: Choice);
    variants!(Garbling {
        Utf8AsLatin1,
        Utf8AsMarc8,
        Utf8AsIso5426,
        Marc8AsLatin1,
        Iso5426AsLatin1,
        Escapes,
        EscapesWithoutEsc,
        MissingReturn,
        Reference,
        ..
    });
    const _: &[&str] = Garbling::NAMES;
    functions!(Garbling {
        fn name(this: Garbling) -> &'static str;
    });

    implements!(Repair: Value, AutoTraits);
    functions!(Repair {
        fn garbling(this: &Repair) -> Garbling;
        fn before(this: &Repair) -> &str;
        fn after(this: &Repair) -> &str;
    });
}

#[cfg(feature = "files")]
mod records {
    use std::{
        borrow::Cow,
        error,
        fmt::{Debug, Display},
        hash::Hash,
        io::{self, Cursor, Read, Write},
        path::{Path, PathBuf},
    };

    use bibcodec::{
        Charset, Options, Problem,
        detect::{Reading, Verdict},
        records::{
            self, Compression, Conversion, Error, Event, FileId, Format, Group, GzipReader,
            Observer, OutputFile, OutputPart, Oversize, RecordSyntax, Summary,
        },
    };

    use super::{AutoTraits, Choice, Value, is};

    functions!(records {
        fn is_same_file(one: impl AsRef<Path>, other: impl AsRef<Path>) -> bool;
    });

    implements!(Compression: Value, AutoTraits, Copy, Default, Hash);
    variants!(Compression { None, Gzip, .. });
    functions!(Compression {
        fn for_path(path: impl AsRef<Path>) -> Compression;
    });

    implements!(Conversion: Value, AutoTraits, Copy);
    functions!(Conversion {
        fn new(to: &'static Charset) -> Conversion;
        fn source(this: Conversion, from: impl Into<Option<&'static Charset>>) -> Conversion;
        fn format(this: Conversion, format: impl Into<Option<Format>>) -> Conversion;
        fn to_format(this: Conversion, syntax: impl Into<Option<RecordSyntax>>) -> Conversion;
        fn part(this: Conversion, part: OutputPart) -> Conversion;
        fn ignore_records(this: Conversion) -> Conversion;
        fn repair(this: Conversion, repairs: bool) -> Conversion;
        fn options(this: Conversion, options: Options) -> Conversion;
        fn oversize(this: Conversion, oversize: Oversize) -> Conversion;
        fn run(
            this: &Conversion,
            input: impl Read,
            output: impl Write,
            observer: &mut impl Observer,
        ) -> Result<Summary, Error>;
        fn survey(this: &Conversion, input: impl Read) -> Result<Summary, Error>;
    });

    implements!(FileId: Value, AutoTraits, Copy, Hash);
    functions!(FileId {
        fn of(path: impl AsRef<Path>) -> Option<FileId>;
        fn of_stdin() -> Option<FileId>;
        fn of_stdout() -> Option<FileId>;
    });

    implements!(Format: Choice);
    variants!(Format {
        Text,
        Marc21,
        Unimarc,
        Mab2,
        Gedcom,
        Xml,
        Intermarc,
        Danmarc2,
        MarcXml,
        Mnemonic,
        MarcJson,
        Aleph,
        ..
    });
    const _: &[&str] = Format::NAMES;
    functions!(Format {
        fn name(this: Format) -> &'static str;
    });

    implements!(RecordSyntax: Choice);
    variants!(RecordSyntax {
        Iso2709,
        MarcXml,
        MarcXchange,
        Mnemonic,
        MarcJson,
        Aleph,
        ..
    });
    const _: &[&str] = RecordSyntax::NAMES;
    functions!(RecordSyntax {
        fn name(this: RecordSyntax) -> &'static str;
        fn for_path(path: &Path) -> Option<RecordSyntax>;
        fn extension(this: RecordSyntax) -> &'static str;
    });

    implements!(GzipReader<Cursor<Vec<u8>>>: AutoTraits, Read, Debug);
    functions!(GzipReader {
        fn new<R: Read>(source: R) -> GzipReader<R>;
    });

    implements!(Oversize: Choice, Default);
    variants!(Oversize { Reject, Allow, .. });
    const _: &[&str] = Oversize::NAMES;
    functions!(Oversize {
        fn name(this: Oversize) -> &'static str;
    });

    implements!(Error: Send, Sync, Unpin, Debug, Display, error::Error);

    fn error_has_its_variants(value: Error) {
        match value {
            Error::Read(field) => {
                is::<io::Error>(field);
            }
            Error::Write(field) => {
                is::<io::Error>(field);
            }
            Error::Stopped(field) => {
                is::<Problem>(field);
            }
            Error::Limit(field) => {
                is::<Problem>(field);
            }
            Error::Undecided {
                record,
                offset,
                candidates,
                readings,
                ..
            } => {
                is::<Option<u64>>(record);
                is::<u64>(offset);
                is::<Vec<&'static Charset>>(candidates);
                is::<Vec<Reading>>(readings);
            }
            Error::Unsupported {
                format, charset, ..
            } => {
                is::<Format>(format);
                is::<&'static Charset>(charset);
            }
            Error::NotText { kind, advice, .. } => {
                is::<&'static str>(kind);
                is::<&'static str>(advice);
            }
            Error::NoOtherSyntax { format, .. } => {
                is::<Format>(format);
            }
            _ => {}
        }
    }

    implements!(Event<'static>: AutoTraits, Clone, Copy, Debug, Display);
    functions!(Event {
        fn problem<'a>(this: &Event<'a>) -> &'a Problem;
        fn record<'a>(this: &Event<'a>) -> Option<u64>;
        fn identifier<'a>(this: &Event<'a>) -> Option<Cow<'a, str>>;
        fn tag<'a>(this: &Event<'a>) -> Option<Cow<'a, str>>;
        fn subfield<'a>(this: &Event<'a>) -> Option<Cow<'a, str>>;
        fn line<'a>(this: &Event<'a>) -> Option<u64>;
        fn charset<'a>(this: &Event<'a>) -> Option<&'static Charset>;
        fn context<'a>(this: &Event<'a>) -> Option<&'a str>;
        fn to_json(this: &Event<'_>, file: &str) -> String;
    });

    implements!(Group: Value, AutoTraits);
    functions!(Group {
        fn declared(this: &Group) -> Option<&'static Charset>;
        fn verdict(this: &Group) -> &Verdict;
        fn count(this: &Group) -> u64;
        fn first_record(this: &Group) -> u64;
    });

    /// An observer with only the methods that are required.
    struct Least;

    impl Observer for Least {
        fn event(&mut self, _: &Event<'_>) -> io::Result<()> {
            Ok(())
        }
    }

    implements!(fn(&Event<'_>) -> (): Observer);
    functions!(Observer {
        fn event(this: &mut dyn Observer, event: &Event<'_>) -> io::Result<()>;
        fn rejected(this: &mut dyn Observer, bytes: &[u8]) -> io::Result<()>;
    });

    implements!(Summary: Value, AutoTraits);
    functions!(Summary {
        fn format(this: &Summary) -> Format;
        fn dialect(this: &Summary) -> Option<Format>;
        fn syntax(this: &Summary) -> Option<RecordSyntax>;
        fn charset(this: &Summary) -> Option<&'static Charset>;
        fn verdict(this: &Summary) -> Option<&Verdict>;
        fn records_read(this: &Summary) -> u64;
        fn records_written(this: &Summary) -> u64;
        fn records_rejected(this: &Summary) -> u64;
        fn records_garbled(this: &Summary) -> u64;
        fn losses(this: &Summary) -> u64;
        fn notes(this: &Summary) -> u64;
        fn groups(this: &Summary) -> &[Group];
        fn to_detection_json(this: &Summary, file: &str) -> String;
    });

    implements!(OutputFile: AutoTraits, Debug, Write);
    functions!(OutputFile {
        fn create(path: impl AsRef<Path>) -> io::Result<OutputFile>;
        fn create_with(path: impl AsRef<Path>, compression: Compression) -> io::Result<OutputFile>;
        fn destination(path: impl AsRef<Path>) -> io::Result<Option<PathBuf>>;
        fn sync(this: &OutputFile) -> io::Result<()>;
        fn prepare_commit(
            this: &OutputFile,
            inputs: impl IntoIterator<Item = FileId>,
            losses: u64,
        ) -> io::Result<bool>;
        fn commit(this: OutputFile) -> io::Result<()>;
    });

    implements!(OutputPart: Choice, Default);
    variants!(OutputPart {
        Whole,
        First,
        Middle,
        Last,
        ..
    });
    const _: &[&str] = OutputPart::NAMES;
    functions!(OutputPart {
        fn name(this: OutputPart) -> &'static str;
        fn nth(index: usize, count: usize) -> OutputPart;
    });
}

#[cfg(feature = "mappings")]
mod mappings {
    use std::{
        error,
        fmt::{Debug, Display},
        path::Path,
    };

    use bibcodec::{
        Code,
        mappings::{Change, Difference, Fault, LoadError, Mappings, Spelling},
    };

    use super::{AutoTraits, Value, is};

    implements!(Change: Value, AutoTraits);

    fn change_has_its_fields(value: Change) {
        let Change {
            charset,
            difference,
            ..
        } = value;
        is::<Option<&'static str>>(charset);
        is::<Difference>(difference);
    }

    implements!(Difference: Value, AutoTraits);

    fn difference_has_its_variants(value: Difference) {
        match value {
            Difference::Read { before, after } => {
                is::<Option<Code>>(before);
                is::<Option<Code>>(after);
            }
            Difference::Written {
                text,
                before,
                after,
            } => {
                is::<String>(text);
                is::<Option<Spelling>>(before);
                is::<Option<Spelling>>(after);
            }
            Difference::Setting {
                name,
                before,
                after,
            } => {
                is::<String>(name);
                is::<Option<String>>(before);
                is::<Option<String>>(after);
            }
            _ => {}
        }
    }

    implements!(Spelling: Value, AutoTraits);

    fn spelling_has_its_variants(value: Spelling) {
        match value {
            Spelling::Code(field) => {
                is::<Code>(field);
            }
            Spelling::Substitute(field) => {
                is::<&'static str>(field);
            }
            _ => {}
        }
    }

    implements!(Fault: Value, AutoTraits, Display);
    functions!(Fault {
        fn file(this: &Fault) -> &str;
        fn line(this: &Fault) -> usize;
        fn column(this: &Fault) -> usize;
        fn cause(this: &Fault) -> &str;
        fn is_warning(this: &Fault) -> bool;
    });

    implements!(LoadError: Value, AutoTraits, Display, error::Error);
    functions!(LoadError {
        fn faults(this: &LoadError) -> &[Fault];
    });

    implements!(Mappings: AutoTraits, Clone, Debug);
    functions!(Mappings {
        fn load(dir: impl AsRef<Path>) -> Result<Mappings, LoadError>;
        fn warnings(this: &Mappings) -> &[Fault];
        fn changes(this: &Mappings) -> Vec<Change>;
        fn install(this: &Mappings);
    });
}

#[cfg(feature = "cli")]
mod command {
    use std::ffi::OsString;

    use bibcodec::command;

    functions!(command {
        fn main(args: impl IntoIterator<Item = OsString>) -> u8;
    });
}
