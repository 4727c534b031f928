//! Files as real systems write them: nothing vanishes, and nothing is glued.

use bibcodec::{
    Problem, ProblemKind, UTF_8,
    records::{Conversion, Error, Event, RecordSyntax},
};
use fastrand::Rng;
use memchr::memmem;

use crate::support::{checks, iso2709};

const LEADER: &str = "00000nam a2200000 a 4500";

const SYNTAXES: [RecordSyntax; 7] = [
    RecordSyntax::Iso2709,
    RecordSyntax::MarcXml,
    RecordSyntax::MarcXchange,
    RecordSyntax::Mnemonic,
    RecordSyntax::MarcJson,
    RecordSyntax::MarcJsonArray,
    RecordSyntax::Aleph,
];

fn title(number: usize) -> String {
    format!("Été{number}x")
}

fn record(number: usize) -> Vec<u8> {
    let title = format!("10\x1Fa{}\x1Fbmore", title(number));
    iso2709::build(
        LEADER,
        &[
            ("001", format!("r{number}").into_bytes()),
            ("245", title.into_bytes()),
        ],
    )
}

fn in_syntax(file: &[u8], syntax: RecordSyntax) -> Vec<u8> {
    let run = checks::run(Conversion::new(&UTF_8).to_format(syntax), file);
    assert_eq!(run.result.unwrap().losses(), 0);
    run.accounts.out
}

fn text_in(file: &[u8], syntax: RecordSyntax) -> String {
    String::from_utf8(in_syntax(file, syntax)).unwrap()
}

/// Three records from this number on, perhaps within a wrapper.
fn file(first: usize, syntax: RecordSyntax, is_wrapped: bool) -> Vec<u8> {
    let records: Vec<Vec<u8>> = (first..first + 3).map(record).collect();
    let each = || records.iter().map(|record| text_in(record, syntax));
    match syntax {
        RecordSyntax::MarcJson if is_wrapped => {
            let wrap = |json: String| {
                format!(
                    r#"{{"id":[1],"parsed":{{"content":{}}},"n":null}}"#,
                    json.trim()
                )
            };
            let items: Vec<String> = each().map(wrap).collect();
            format!("{{\"records\":[\n{}\n],\"total\":3}}\n", items.join(",\n")).into()
        }
        RecordSyntax::MarcXml if is_wrapped => {
            let wrap = |xml: String| {
                let record = &xml[xml.find("<record").unwrap()..xml.find("</collection").unwrap()];
                format!("<record><header/><metadata>{record}</metadata></record>\n")
            };
            let items: String = each().map(wrap).collect();
            format!(
                "<?xml version=\"1.0\"?>\n<OAI-PMH><ListRecords>\n{items}</ListRecords></OAI-PMH>\n"
            )
            .into()
        }
        _ => in_syntax(&records.concat(), syntax),
    }
}

fn has(bytes: &[u8], number: usize) -> bool {
    memmem::find(bytes, title(number).as_bytes()).is_some()
}

/// Damage just before a title may make indicators or a code of its first two letters.
fn has_end_of_title(bytes: &[u8], number: usize) -> bool {
    let end: String = title(number).chars().skip(2).collect();
    memmem::find(bytes, end.as_bytes()).is_some()
}

/// By a reader that shares nothing with ours, where there is one.
fn is_well_formed(file: &[u8], syntax: RecordSyntax) -> bool {
    match syntax {
        RecordSyntax::MarcXml | RecordSyntax::MarcXchange => {
            str::from_utf8(file).is_ok_and(|xml| roxmltree::Document::parse(xml).is_ok())
        }
        RecordSyntax::MarcJson | RecordSyntax::MarcJsonArray => {
            let values =
                serde_json::Deserializer::from_slice(file).into_iter::<serde_json::Value>();
            values.collect::<Result<Vec<_>, _>>().is_ok()
        }
        _ => {
            let again = checks::run(Conversion::new(&UTF_8).to_format(syntax), file);
            again
                .result
                .is_ok_and(|summary| summary.records_rejected() == 0)
        }
    }
}

#[test]
fn each_record_of_a_cut_joined_or_damaged_file_is_in_the_output_or_the_rejects() {
    let mut rng = Rng::with_seed(23);
    for round in 0..3000 {
        let syntax = SYNTAXES[round % SYNTAXES.len()];
        let is_wrapped = rng.bool();
        let mut input = file(0, syntax, is_wrapped);
        let is_cut = rng.bool();
        if is_cut {
            input.truncate(rng.usize(input.len() / 2..=input.len()));
        }
        input.extend(file(3, syntax, is_wrapped).iter().take(if rng.bool() {
            usize::MAX
        } else {
            0
        }));
        let is_damaged = !is_cut && rng.bool();
        if is_damaged {
            let start = rng.usize(input.len() / 3..input.len());
            input.drain(start..input.len().min(start + rng.usize(1..30)));
        }
        for to_format in [None, Some(SYNTAXES[rng.usize(..SYNTAXES.len())])] {
            let run = checks::run(Conversion::new(&UTF_8).to_format(to_format), &input);
            let case = format!(
                "{syntax} to {to_format:?}: {}",
                String::from_utf8_lossy(&input)
            );
            let summary = run.result.expect(&case);
            let accounts = run.accounts;
            let is_missing = |&number: &usize| {
                has(&input, number)
                    && !has_end_of_title(&accounts.out, number)
                    && !has(&accounts.rejects, number)
            };
            // Damage may leave a title with a tag, a code or a key that the output has no place for.
            let is_odd_part = |problem: &&Problem| {
                problem.is_loss() && problem.message().to_string().contains("no place")
            };
            let odd_count = accounts.problems.iter().filter(is_odd_part).count();
            assert!((0..6).filter(is_missing).count() <= odd_count, "{case}");
            if !is_cut && !is_damaged {
                assert_eq!(summary.losses(), 0, "{case}");
            }
            // A damaged tag of a wrapper stays in place, as a loss.
            let may_keep_damage =
                syntax.name().starts_with("marcx") && to_format.is_none() && summary.losses() > 0;
            let is_sound = is_well_formed(&accounts.out, to_format.unwrap_or(syntax));
            assert!(
                is_sound || may_keep_damage,
                "{case}\n{}",
                String::from_utf8_lossy(&accounts.out)
            );
        }
    }
}

fn merged(conversion: Conversion, inputs: &[&[u8]]) -> Result<Vec<u8>, Error> {
    let mut merge = conversion.merge(Vec::new());
    for input in inputs {
        merge.add(*input, &mut |event: &Event<'_>| {
            assert!(!event.problem().is_loss(), "{event}")
        })?;
    }
    merge.finish()
}

#[test]
fn several_inputs_give_what_one_with_all_their_records_gives() {
    let all = [0, 1, 2, 3, 4, 5].map(record).concat();
    for syntax in SYNTAXES {
        let [first, second] = [0, 3].map(|first| file(first, syntax, false));
        let inputs = [b"", first.trim_ascii_end(), b"", &second];
        let conversion = Conversion::new(&UTF_8);
        let in_place = merged(conversion, &inputs).unwrap();
        if syntax != RecordSyntax::Aleph {
            assert_eq!(String::from_utf8(in_place).unwrap(), text_in(&all, syntax));
        }
        let named = merged(conversion.to_format(syntax), &inputs).unwrap();
        assert_eq!(String::from_utf8(named).unwrap(), text_in(&all, syntax));
    }
}

#[test]
fn records_do_not_join_text_or_another_syntax() {
    let xml = file(0, RecordSyntax::MarcXml, false);
    for (other, is_helped) in [(&record(9)[..], true), (b"words\n", false)] {
        let error = merged(Conversion::new(&UTF_8), &[&xml, other]).unwrap_err();
        assert!(
            matches!(error, Error::OtherSyntax { has_common_syntax, .. } if has_common_syntax == is_helped)
        );
    }
}

#[test]
fn long_tags_and_codes_stay_where_they_can_and_cost_nothing_else() {
    let json = format!(
        r#"{{"leader":"{LEADER}","fields":[{{"INST":"é"}},{{"245":{{"ind1":"1","ind2":"0","subfields":[{{"made":"e{}"}},{{"":"x"}},{{"a":"Title"}}]}}}}]}}"#,
        '\u{301}'
    );
    let xml = in_syntax(json.as_bytes(), RecordSyntax::MarcXml);
    assert_eq!(
        text_in(&xml, RecordSyntax::MarcJson).trim(),
        json.replace("e\u{301}", "é")
    );
    for syntax in [
        RecordSyntax::Iso2709,
        RecordSyntax::Mnemonic,
        RecordSyntax::Aleph,
    ] {
        let run = checks::run(Conversion::new(&UTF_8).to_format(syntax), &xml);
        assert_eq!(run.result.unwrap().losses(), 3);
        let text = text_in(&run.accounts.out, RecordSyntax::Mnemonic);
        assert!(
            text.ends_with("=245  10$aTitle\r\n\r\n") && !text.contains('é'),
            "{text}"
        );
    }
}

#[test]
fn a_long_field_comes_back_from_the_lines_that_aleph_takes() {
    let mut rng = Rng::with_seed(7);
    for _ in 0..200 {
        let parts = ["word ", "é", "^", "x", "\x1Fb", "ЖЖЖЖЖЖЖЖ", "a$ "];
        let count = rng.usize(1..=parts.len());
        let mut data = String::from("0 \x1Fa");
        while data.len() < 7000 {
            data += &parts[rng.usize(..count)].repeat(rng.usize(1..300));
            data += "y";
        }
        let original = iso2709::build(LEADER, &[("FMT", b"BK".to_vec()), ("505", data[..].into())]);
        if original.len() > 9999 {
            continue;
        }
        let aleph = text_in(&original, RecordSyntax::Aleph);
        assert!(aleph.lines().all(|line| line.len() <= 18 + 2000), "{aleph}");
        assert_eq!(
            in_syntax(aleph.as_bytes(), RecordSyntax::Iso2709),
            original,
            "{aleph}"
        );
    }
}

#[test]
fn a_wrapper_that_is_left_behind_tells_of_its_deletions() {
    let header = |id| {
        format!(
            "<record><header status='deleted'><identifier>{id}</identifier><datestamp>2020</datestamp></header></record>"
        )
    };
    let page = format!(
        "<OAI-PMH xmlns='urn:o'><ListRecords>{}{}</ListRecords></OAI-PMH>",
        header("oai:1"),
        header("oai:2")
    );
    let run = checks::run(
        Conversion::new(&UTF_8).to_format(RecordSyntax::Iso2709),
        page.as_bytes(),
    );
    let problems = run.accounts.problems;
    assert!(
        problems
            .iter()
            .all(|problem| problem.kind() == ProblemKind::Deleted && !problem.is_loss())
    );
    let messages: Vec<String> = problems
        .iter()
        .map(|problem| problem.message().to_string())
        .collect();
    assert!(
        matches!(&messages[..], [one, two, count] if one.contains("oai:1 is") && two.contains("oai:2 is") && count.starts_with("2 ")),
        "{messages:?}"
    );
}

#[test]
fn a_name_for_a_character_keeps_the_marks_and_the_set_around_it() {
    let text = b"=LDR  00000nam  2200000 a 4500\n=245  10$a{acute}e{frac12}{esc}(NmIR{ndash}mIR{esc}(B {szlig}\n";
    assert!(text_in(text, RecordSyntax::MarcJson).contains("é½Мир–Мир ß"));
}
