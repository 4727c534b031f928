//! What must hold for any text. Each check that takes a `piece_len` also feeds its input in pieces
//! of that length.

use bibcodec::{
    Charset, MarkOrder, NonSort, Normalize, Options, Problem,
    rules::{self, Checker, Rules},
};
use unicode_normalization::UnicodeNormalization;

use super::streams::{Outcome, WHOLE, convert, decode, encode, text_pieces};

/// Valid UTF-8, the same for any cut, in the normal form that the normalization crate gives.
pub fn decoding(charset: &'static Charset, options: Options, bytes: &[u8], piece_len: usize) {
    let case = format!("{charset}, {options:?}, {bytes:02X?}");
    let whole = decode(charset, options, bytes, WHOLE);
    assert!(str::from_utf8(whole.out.as_bytes()).is_ok(), "{case}");

    let cut = decode(charset, options, bytes, piece_len);
    assert_eq!(cut, whole, "pieces of {piece_len}: {case}");

    let one_shot = charset.decode_with(bytes, options);
    let one_shot = one_shot.map(|(text, problems)| (text.into_owned(), problems));
    let streamed = match &whole.stop {
        Some(stop) => Err(stop.clone()),
        None => Ok((whole.out.clone(), whole.problems.clone())),
    };
    assert_eq!(one_shot, streamed, "{case}");

    for problem in &whole.problems {
        let from_its_offset = &bytes[problem.offset() as usize..];
        assert!(from_its_offset.starts_with(problem.bytes()), "{case}");
    }
    if !whole.is_refused() {
        let read_as = |form| decode(charset, options.normalize(form), bytes, WHOLE).out;
        let unnormalized = read_as(Normalize::None);
        let nfc: String = unnormalized.nfc().collect();
        let nfd: String = unnormalized.nfd().collect();
        assert_eq!(read_as(Normalize::Nfc), nfc, "{case}");
        assert_eq!(read_as(Normalize::Nfd), nfd, "{case}");
    }
}

/// The same for any cut and any normal form, with no delimiter made or lost, and readable again.
pub fn encoding(charset: &'static Charset, options: Options, text: &str, piece_len: usize) {
    let case = format!("{charset}, {options:?}, {text:?}");
    let whole = encode(charset, options, text, WHOLE);
    let cut = encode(charset, options, text, piece_len);
    assert_eq!(cut, whole, "pieces of {piece_len}: {case}");

    let normalizing = options.normalize(Normalize::Nfc);
    let forms: [String; 3] = [text.into(), text.nfc().collect(), text.nfd().collect()];
    let written = forms.map(|form| encode(charset, normalizing, &form, WHOLE));
    if may_end_reference(text) || whole.is_refused() || written.iter().any(Outcome::is_refused) {
        return;
    }
    let are_equal = written.iter().all(|form| form.out == written[0].out);
    assert!(are_equal, "{written:02X?}: {case}");

    let read = decode(charset, options.non_sort(NonSort::Keep), &whole.out, WHOLE);
    if !read.is_refused() {
        let has_loss = read.problems.iter().any(Problem::is_loss);
        assert!(!has_loss, "{read:?}: {case}");
        assert_eq!(delimiters(&read.out), delimiters(text), "{read:?}: {case}");
    }
}

fn delimiters(text: &str) -> String {
    text.matches(['\n', '\r', '\x1D', '\x1E', '\x1F']).collect()
}

/// The Greek question mark is `;` in both normal forms. Where that would end a reference such as
/// `&#x41;`, it is the `;` that gets protected and not the `&`: other bytes for the same text.
fn may_end_reference(text: &str) -> bool {
    text.contains('&') && text.contains('\u{37E}')
}

/// In PICA, a bare mark before a character that is left out gets an A0 to sit on. It needs none
/// once that character is gone: other bytes for the same text.
fn lost_only_needless_bases(charset: &Charset, first: &[u8], second: &[u8]) -> bool {
    let is_no_base = |byte: &&u8| **byte != 0xA0;
    let rest_of_first = first.iter().filter(is_no_base);
    let rest_of_second = second.iter().filter(is_no_base);
    let is_pica = matches!(charset.name(), "pica" | "zdb");
    is_pica && second.len() < first.len() && rest_of_first.eq(rest_of_second)
}

/// Without normalization or reordering, what the encoder wrote comes back byte for byte.
pub fn written_bytes_come_back(charset: &'static Charset, text: &str) {
    let exact = Options::new()
        .normalize(Normalize::None)
        .mark_order(MarkOrder::AsStored);
    for options in [exact.normalize(Normalize::Nfc), exact] {
        let written = encode(charset, options, text, WHOLE);
        let read = decode(charset, exact, &written.out, WHOLE);
        let again = encode(charset, exact, &read.out, WHOLE);
        let has_two_spellings =
            may_end_reference(text) || lost_only_needless_bases(charset, &written.out, &again.out);
        if written.is_refused() || read.is_refused() || has_two_spellings {
            continue;
        }
        assert_eq!(
            again.out.escape_ascii().to_string(),
            written.out.escape_ascii().to_string(),
            "{charset}, {options:?}, {text:?}, read as {:?}",
            read.out
        );
    }
}

/// The same for any cut, with every problem placed inside the input.
pub fn converting(
    from: &'static Charset,
    to: &'static Charset,
    options: Options,
    bytes: &[u8],
    piece_len: usize,
) {
    let case = format!("{from} to {to}, {options:?}, {bytes:02X?}, pieces of {piece_len}");
    let whole = convert(from, to, options, bytes, WHOLE);
    let cut = convert(from, to, options, bytes, piece_len);
    assert_eq!(cut.out, whole.out, "{case}");
    assert_eq!(cut.stop.is_some(), whole.stop.is_some(), "{case}");
    if whole.stop.is_none() {
        assert_eq!(cut.problems, whole.problems, "{case}");
    }
    for problem in &whole.problems {
        let end = problem.offset() as usize + problem.input_len();
        assert!(end <= bytes.len(), "{case}");
    }
}

/// `fold` and `check` keep every line, and `check` gives the same for any cut.
pub fn ruling(text: &str, piece_len: usize) {
    let line_count = |text: &str| text.matches('\n').count();
    let (fixed, findings) = rules::check(text);
    let folded = rules::fold(text, Rules::Zdb);
    assert_eq!(line_count(&fixed), line_count(text), "{text:?}");
    assert_eq!(line_count(&folded), line_count(text), "{text:?}");

    let mut checker = Checker::new();
    let mut cut_fixed = String::new();
    let mut cut_findings = Vec::new();
    let mut collect = |finding| cut_findings.push(finding);
    for piece in text_pieces(text, piece_len) {
        checker.check(&piece, false, &mut cut_fixed, &mut collect);
    }
    checker.check("", true, &mut cut_fixed, &mut collect);
    assert_eq!(cut_fixed, fixed, "{text:?}");
    assert_eq!(cut_findings, findings, "{text:?}");
}
