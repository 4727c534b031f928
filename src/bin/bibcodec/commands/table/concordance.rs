//! What becomes of each code of one charset in another.

use bibcodec::{
    Action, Charset, Explainer, Meaning, Normalize, Options, Problem, ProblemKind, convert,
};

use super::rows::{self, Row};
use crate::{notation::glyph, sheet::Sheet};

/// Marks are tried on this letter, with which none of them composes.
const CARRIER: &str = "q";

/// `with_reverse` adds the codes of `to` that `from` has no counterpart for.
pub fn sheet(
    from: &'static Charset,
    to: &'static Charset,
    rows: &[Row],
    with_reverse: bool,
    literal: bool,
) -> Sheet {
    let header = vec![
        "code",
        "char",
        "unicode",
        "name",
        "result",
        "other_code",
        "other_char",
    ];
    let shown = |text: &str| {
        if literal {
            text.to_owned()
        } else {
            text.replace('\u{34F}', "")
                .chars()
                .map(|ch| glyph(ch.encode_utf8(&mut [0; 4])))
                .collect()
        }
    };
    let forward = rows.iter().filter(|row| row.is_read()).map(|row| {
        let (bytes, result) = try_code(from, to, row);
        let (codes, text) = if result == "none" {
            Default::default()
        } else {
            counterpart(to, &bytes, row.is_mark)
        };
        let [code, ch, unicode] = row.identity(literal);
        vec![
            in_set(code, row.set),
            ch,
            unicode,
            row.name.into(),
            result.into(),
            codes,
            shown(&text),
        ]
    });
    let others = rows::of(to).filter(|_| with_reverse).unwrap_or_default();
    let unmatched = others
        .iter()
        .filter(|row| row.is_read() && !row.text.starts_with(|ch: char| ch.is_ascii_control()))
        .filter(|row| !matches!(try_code(to, from, row).1, "same" | "alternative"))
        .map(|row| {
            let [code, ch, unicode] = row.identity(literal);
            vec![
                String::new(),
                String::new(),
                unicode,
                row.name.into(),
                format!("only in {to}"),
                in_set(code, row.set),
                ch,
            ]
        });
    Sheet {
        header,
        rows: forward.chain(unmatched).collect(),
    }
}

fn in_set(code: String, set: Option<&str>) -> String {
    set.map_or_else(|| code.clone(), |set| format!("{code} ({set})"))
}

/// Converts one code, and says how that went.
fn try_code(from: &'static Charset, to: &'static Charset, row: &Row) -> (Vec<u8>, &'static str) {
    let mut input = [&row.escape[..], &row.bytes].concat();
    if row.is_mark || row.text.is_empty() {
        input.extend(if row.escape.is_empty() {
            &b""[..]
        } else {
            b"\x1B(B"
        });
        input.extend(&*from.encode_lossy(CARRIER).0);
    }
    let (bytes, problems) =
        convert(from, to, &input, Options::new().normalize(Normalize::None)).unwrap_or_default();
    let any = |test: fn(&Problem) -> bool| problems.iter().any(test);
    let result = match () {
        () if any(|problem| problem.action() == Action::Replaced) => "none",
        () if any(|problem| problem.replacement() == Some("")) => "omitted",
        () if any(Problem::is_loss) => "substituted",
        () if any(|problem| problem.kind() == ProblemKind::Reference) => "reference",
        () if any(|problem| problem.kind() == ProblemKind::Alternative) => "alternative",
        () => "same",
    };
    (bytes, result)
}

/// The codes that `bytes` hold, without escapes and the carrier; and their text.
fn counterpart(charset: &'static Charset, bytes: &[u8], has_carrier: bool) -> (String, String) {
    let mut found = Vec::new();
    Explainer::new(charset).explain(bytes, true, |_, bytes, meaning| match meaning {
        Meaning::Code(code) => found.push((
            in_set(rows::code(code.bytes(), code.set()), code.set()),
            code.text().to_owned(),
        )),
        Meaning::Text(text) => found.push((rows::code(bytes, None), text)),
        _ => {}
    });
    found.retain(|(_, text)| !(has_carrier && text == CARRIER));
    let (codes, texts): (Vec<String>, Vec<String>) = found.into_iter().unzip();
    (codes.join(" "), texts.concat())
}
