//! `table`, in each layout.

use bibcodec::Charset;
use serde_json::Value;
use unicode_width::UnicodeWidthStr;

use super::run;

fn mapped() -> impl Iterator<Item = &'static str> {
    Charset::all()
        .filter(|charset| charset.source().is_some())
        .map(Charset::name)
}

#[test]
fn a_grid_has_sixteen_rows_that_line_up_and_marks_on_a_dotted_circle() {
    for name in ["mab2", "pica", "bis"] {
        let ran = run(&format!("table {name}"), "").exits(0);
        let rows: Vec<&str> = ran
            .text()
            .lines()
            .filter(|line| line.chars().nth(1) == Some('_'))
            .collect();
        assert_eq!(rows.len(), 16, "{}", ran.text());
        let mut cell_count = 0;
        for row in rows {
            let cells = row
                .char_indices()
                .filter(|&(at, ch)| ch != ' ' && row[..at].ends_with(' '));
            for (at, _) in cells {
                assert_eq!(row[..at].width() % 4, 0, "{row}");
                cell_count += 1;
            }
        }
        assert!(cell_count > 128, "{}", ran.text());
        assert!(ran.text().contains("◌\u{301}"));
    }
}

#[test]
fn no_cell_of_csv_starts_a_formula() {
    for args in mapped()
        .map(String::from)
        .chain(["ascii bis".into(), "bis zdb".into()])
    {
        let ran = run(&format!("table {args} --as csv"), "").exits(0);
        let rows: Vec<_> = csv::Reader::from_reader(&ran.out[..])
            .into_records()
            .map(Result::unwrap)
            .collect();
        assert!(rows.len() > 90, "{args}");
        for cell in rows.iter().flatten() {
            assert!(
                !cell.trim_start().starts_with(['=', '+', '-', '@']),
                "{args}: {cell}"
            );
        }
    }
}

#[test]
fn no_layout_prints_a_control_character() {
    for layout in ["grid", "list", "csv", "json", "markdown"] {
        for name in ["mab2", "bis", "pica-protypes", "windows-1252"] {
            let ran = run(&format!("table {name} --as {layout}"), "").exits(0);
            assert!(ran.text().lines().count() > 16, "{name}, {layout}");
            assert!(
                !ran.text()
                    .contains(|ch: char| ch.is_control() && ch != '\n'),
                "{name}, {layout}"
            );
        }
    }
}

#[test]
fn a_concordance_shows_what_is_substituted_and_what_has_no_counterpart() {
    let rows: Vec<Value> =
        serde_json::from_slice(&run("table pica zdb --as json", "").exits(0).out).unwrap();
    let row = |ch: &str| {
        rows.iter()
            .find(|row| row["char"] == ch)
            .unwrap()
            .to_string()
    };
    assert!(
        row("Æ").contains("substitute") && row("Æ").contains("Ae"),
        "{}",
        row("Æ")
    );
    assert!(!row("Ø").contains("substitute"), "{}", row("Ø"));
    let ran = run("table pica ansel", "").exits(0);
    assert!(
        ran.text()
            .lines()
            .any(|line| line.contains('∞') && line.contains("none"))
    );
}
