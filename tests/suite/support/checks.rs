//! What must hold for any input. The seeded tests and the fuzz targets both call these.

use std::io;

use bibcodec::{
    Charset, Converter, Decoder, DoubleMarks, Encoder, MarkOrder, Ncr, NonSort, Normalize,
    OnInvalid, OnUnmappable, Options, Problem, ProblemKind, Trema, UTF_8,
    records::{Conversion, Error, Event, Format, Observer, Summary},
    rules::{self, Checker, Rules},
};
use unicode_normalization::UnicodeNormalization;

use super::iso2709;

/// Options drawn from the digits of a number. Each is more often its default than not.
pub fn options(mut seed: u64) -> Options {
    fn pick<T: Copy>(
        seed: &mut u64,
        options: Options,
        set: fn(Options, T) -> Options,
        values: &[T],
    ) -> Options {
        let choices = 2 * values.len() as u64 + 1;
        let index = (*seed % choices) as usize;
        *seed /= choices;
        values
            .get(index.wrapping_sub(1))
            .map_or(options, |&value| set(options, value))
    }
    let (seed, mut options) = (&mut seed, Options::new());
    options = pick(
        seed,
        options,
        Options::normalize,
        &[Normalize::Nfd, Normalize::None],
    );
    options = pick(
        seed,
        options,
        Options::mark_order,
        &[MarkOrder::TopDown, MarkOrder::AsStored],
    );
    options = pick(
        seed,
        options,
        Options::double_marks,
        &[DoubleMarks::Halves, DoubleMarks::Joined],
    );
    options = pick(
        seed,
        options,
        Options::trema,
        &[Trema::Always, Trema::Needed, Trema::Never],
    );
    options = pick(
        seed,
        options,
        Options::non_sort,
        &[NonSort::Strip, NonSort::Drop],
    );
    options = pick(seed, options, Options::ncr, &[Ncr::Keep]);
    options = pick(
        seed,
        options,
        Options::on_invalid,
        &[OnInvalid::Skip, OnInvalid::Skip, OnInvalid::Stop],
    );
    use OnUnmappable as U;
    pick(
        seed,
        options,
        Options::on_unmappable,
        &[U::Substitute, U::Ncr, U::Replace, U::Skip, U::Stop],
    )
}

/// The output, the problems, and the one that stopped it.
type Run<T> = (T, Vec<Problem>, Option<Problem>);

fn in_pieces<P: Copy + Default, T: Default>(
    pieces: impl Iterator<Item = P>,
    mut feed: impl FnMut(P, bool, &mut T, &mut Vec<Problem>) -> Result<(), Problem>,
) -> Run<T> {
    let (mut out, mut problems) = (T::default(), Vec::new());
    let mut all = pieces
        .map(|piece| (piece, false))
        .chain([(P::default(), true)]);
    let stop = all
        .try_for_each(|(piece, last)| feed(piece, last, &mut out, &mut problems))
        .err();
    (out, problems, stop)
}

fn decode(charset: &'static Charset, options: Options, bytes: &[u8], piece: usize) -> Run<String> {
    let mut decoder = Decoder::new(charset, options);
    in_pieces(bytes.chunks(piece), |piece, last, out, problems| {
        decoder.decode(piece, last, out, |problem| problems.push(problem))
    })
}

fn encode(charset: &'static Charset, options: Options, text: &str, piece: usize) -> Run<Vec<u8>> {
    let (mut encoder, chars) = (
        Encoder::new(charset, options),
        text.chars().collect::<Vec<char>>(),
    );
    let pieces: Vec<String> = chars.chunks(piece).map(String::from_iter).collect();
    in_pieces(
        pieces.iter().map(String::as_str),
        |piece, last, out, problems| {
            encoder.encode(piece, last, out, |problem| problems.push(problem))
        },
    )
}

fn is_refused<T>((_, problems, stop): &Run<T>) -> bool {
    stop.is_some()
        || problems
            .iter()
            .any(|problem| problem.kind() == ProblemKind::TooManyMarks)
}

/// The Greek question mark is `;` in both normal forms. Where that would end a reference, it is
/// the `;` that gets protected and not the `&`: other bytes for the same text.
fn may_end_reference(text: &str) -> bool {
    text.contains('&') && text.contains('\u{37E}')
}

/// Valid UTF-8, the same for any cut, in the normal form that the normalization crate gives.
pub fn decoding(charset: &'static Charset, options: Options, bytes: &[u8], piece: usize) {
    let case = format!("{charset}, {options:?}, {bytes:02X?}");
    let whole = decode(charset, options, bytes, usize::MAX);
    assert!(str::from_utf8(whole.0.as_bytes()).is_ok(), "{case}");
    assert_eq!(
        decode(charset, options, bytes, piece),
        whole,
        "pieces of {piece}: {case}"
    );
    let one_shot = charset
        .decode_with(bytes, options)
        .map(|(text, problems)| (text.into_owned(), problems));
    assert_eq!(
        one_shot,
        whole
            .2
            .clone()
            .map_or(Ok((whole.0.clone(), whole.1.clone())), Err),
        "{case}"
    );
    assert!(
        whole
            .1
            .iter()
            .all(|problem| bytes[problem.offset() as usize..].starts_with(problem.bytes())),
        "{case}"
    );
    if !is_refused(&whole) {
        let [none, nfc, nfd] = [Normalize::None, Normalize::Nfc, Normalize::Nfd]
            .map(|form| decode(charset, options.normalize(form), bytes, usize::MAX).0);
        assert_eq!(
            (nfc, nfd),
            (none.nfc().collect(), none.nfd().collect()),
            "{case}"
        );
    }
}

/// The same for any cut and any normal form, with no delimiter made or lost, and readable again.
pub fn encoding(charset: &'static Charset, options: Options, text: &str, piece: usize) {
    let case = format!("{charset}, {options:?}, {text:?}");
    let whole = encode(charset, options, text, usize::MAX);
    assert_eq!(
        encode(charset, options, text, piece),
        whole,
        "pieces of {piece}: {case}"
    );
    let forms = [text.into(), text.nfc().collect(), text.nfd().collect()].map(|text: String| {
        encode(
            charset,
            options.normalize(Normalize::Nfc),
            &text,
            usize::MAX,
        )
    });
    if may_end_reference(text) || is_refused(&whole) || forms.iter().any(is_refused) {
        return;
    }
    assert!(
        forms.iter().all(|form| form.0 == forms[0].0),
        "{forms:02X?}: {case}"
    );
    let read = decode(
        charset,
        options.non_sort(NonSort::Keep),
        &whole.0,
        usize::MAX,
    );
    let delimiters = |text: &str| {
        text.matches(['\n', '\r', '\x1D', '\x1E', '\x1F'])
            .collect::<String>()
    };
    assert!(
        is_refused(&read)
            || !read.1.iter().any(Problem::is_loss) && delimiters(&read.0) == delimiters(text),
        "{read:?}: {case}"
    );
}

/// Without normalization or reordering, what the encoder wrote comes back byte for byte.
pub fn written_bytes_come_back(charset: &'static Charset, text: &str) {
    let exact = Options::new()
        .normalize(Normalize::None)
        .mark_order(MarkOrder::AsStored);
    for options in [exact.normalize(Normalize::Nfc), exact] {
        let written = encode(charset, options, text, usize::MAX);
        let read = decode(charset, exact, &written.0, usize::MAX);
        let again = encode(charset, exact, &read.0, usize::MAX);
        if !(is_refused(&written) || is_refused(&read) || may_end_reference(text)) {
            assert_eq!(
                again.0.escape_ascii().to_string(),
                written.0.escape_ascii().to_string(),
                "{charset}, {options:?}, {text:?}, read as {:?}",
                read.0
            );
        }
    }
}

/// The same for any cut, with every problem placed inside the input.
pub fn converting(
    from: &'static Charset,
    to: &'static Charset,
    options: Options,
    bytes: &[u8],
    piece: usize,
) {
    let [whole, cut] = [usize::MAX, piece].map(|piece| {
        let mut converter = Converter::new(from, to, options);
        let mut run = in_pieces(bytes.chunks(piece), |piece, last, out, problems| {
            converter.convert(piece, last, out, |problem| problems.push(problem))
        });
        run.1
            .sort_by_key(|problem| (problem.offset(), problem.kind()));
        run
    });
    let case = format!("{from} to {to}, {options:?}, {bytes:02X?}, pieces of {piece}");
    assert_eq!(
        (&cut.0, cut.2.is_some()),
        (&whole.0, whole.2.is_some()),
        "{case}"
    );
    assert!(
        whole.2.is_some() || cut.1 == whole.1,
        "{:?} against {:?}: {case}",
        cut.1,
        whole.1
    );
    assert!(
        whole
            .1
            .iter()
            .all(|problem| problem.offset() as usize + problem.input_len() <= bytes.len()),
        "{case}"
    );
}

/// `fold` and `check` keep every line, and `check` gives the same for any cut.
pub fn ruling(text: &str, piece: usize) {
    let (whole, lines) = (rules::check(text), |text: &str| text.matches('\n').count());
    assert_eq!(
        [lines(&whole.0), lines(&rules::fold(text, Rules::Zdb))],
        [lines(text); 2],
        "{text:?}"
    );
    let (mut checker, mut cut, chars) = (
        Checker::new(),
        <(String, Vec<_>)>::default(),
        Vec::from_iter(text.chars()),
    );
    for (piece, last) in chars
        .chunks(piece)
        .map(|piece| (piece, false))
        .chain([(&[][..], true)])
    {
        checker.check(&String::from_iter(piece), last, &mut cut.0, |finding| {
            cut.1.push(finding)
        });
    }
    assert_eq!(cut, whole, "{text:?}");
}

/// Everything that a run on a file gives.
#[derive(Default)]
pub struct Accounts {
    pub out: Vec<u8>,
    pub rejects: Vec<u8>,
    pub problems: Vec<Problem>,
    pub messages: Vec<String>,
}

impl Observer for Accounts {
    fn event(&mut self, event: &Event<'_>) -> io::Result<()> {
        self.problems.push(event.problem().clone());
        self.messages.push(event.to_string());
        Ok(())
    }

    fn rejected(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.rejects.extend(bytes);
        Ok(())
    }
}

pub fn run(conversion: Conversion, file: &[u8]) -> (Accounts, Result<Summary, Error>) {
    let (mut accounts, mut out) = (Accounts::default(), Vec::new());
    let result = conversion.run(file, &mut out, &mut accounts);
    (Accounts { out, ..accounts }, result)
}

/// Sound records, each of them written or rejected, and messages that are safe to print.
pub fn file(conversion: Conversion, file: &[u8]) -> Accounts {
    let (accounts, result) = run(conversion, file);
    let case = file.escape_ascii();
    assert!(
        !accounts
            .messages
            .iter()
            .any(|message| message.contains(char::is_control)),
        "{case}"
    );
    let Ok(summary) = result else { return accounts };
    let count = |test: fn(&Problem) -> bool| {
        accounts
            .problems
            .iter()
            .filter(|problem| test(problem))
            .count() as u64
    };
    assert_eq!(summary.losses(), count(Problem::is_loss), "{case}");
    assert_eq!(
        summary.records_rejected(),
        count(|problem| problem.action() == bibcodec::Action::Rejected),
        "{case}"
    );
    assert_eq!(
        summary.records_rejected() == 0,
        accounts.rejects.is_empty(),
        "{case}"
    );
    if matches!(
        summary.format(),
        Format::Marc21 | Format::Unimarc | Format::Mab2
    ) && !accounts.out.trim_ascii_start().starts_with(b"### ")
    {
        let records = iso2709::records(&accounts.out);
        assert_eq!(
            records.len() as u64 + summary.records_rejected(),
            summary.records_read(),
            "{case}"
        );
        if summary.format() != Format::Mab2 {
            records
                .into_iter()
                .for_each(|record| drop(iso2709::fields(record)));
        }
    }
    accounts
}

/// What was converted to UTF-8 once stays as it is.
pub fn twice_is_once(format: Format, file: &[u8]) {
    let conversion = Conversion::new(&UTF_8).format(format);
    let (once, result) = run(conversion, file);
    // A byte outside ASCII in the structure stays, and keeps the record from being UTF-8.
    // Zero bytes at the start can pass for UTF-16.
    if result.is_ok()
        && !once.out.iter().take(128).any(|&byte| byte == 0)
        && str::from_utf8(&once.out).is_ok()
        && !once
            .problems
            .iter()
            .any(|problem| problem.kind() == ProblemKind::Undeclared)
    {
        assert_eq!(
            run(conversion, &once.out).0.out.escape_ascii().to_string(),
            once.out.escape_ascii().to_string(),
            "{}",
            file.escape_ascii()
        );
    }
}
