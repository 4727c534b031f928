//! The rules for text that hold across charsets.

use bibcodec::{
    ANSEL, ANSEL_7BIT, BIS, Charset, DoubleMarks, ISO_5426, MAB2, MARC_8, MarkOrder, Ncr, NonSort,
    OnUnmappable, Options, PICA, ProblemKind, Trema, UTF_8, ZDB, convert,
};

use crate::support::bytes;

#[track_caller]
fn gives(
    from: &'static Charset,
    to: &'static Charset,
    options: Options,
    input: &str,
    output: &str,
) {
    let written = convert(from, to, &bytes(input), options).unwrap().0;
    assert_eq!(
        written.escape_ascii().to_string(),
        bytes(output).escape_ascii().to_string(),
        "{input}"
    );
}

#[track_caller]
fn both_ways(charset: &'static Charset, options: Options, stored: &str, text: &str) {
    gives(charset, &UTF_8, options.strict(), stored, text);
    gives(&UTF_8, charset, options.strict(), text, stored);
}

#[test]
fn a_mark_never_crosses_a_delimiter() {
    for delimiter in ["\n", "\r", "\x1D", "\x1E", "\x1F"] {
        both_ways(
            &MAB2,
            Options::new(),
            &format!("<C2>{delimiter}e"),
            &format!("\u{A0}\u{301}{delimiter}e"),
        );
    }
    both_ways(&MAB2, Options::new(), "<C2> e", " \u{301}e");
}

#[test]
fn a_mark_carries_over_an_escape_a_shift_and_onto_a_reference() {
    gives(&MARC_8, &UTF_8, Options::new(), "<E6 1B>(NI", "й");
    gives(&ANSEL, &UTF_8, Options::new(), "<1B>)!E<0E>b<0F>e", "é");
    gives(
        &MARC_8,
        &UTF_8,
        Options::new(),
        "<E2>&#x2603;e&#x0301;",
        "☃\u{301}é",
    );
}

#[test]
fn stacked_marks_follow_the_chosen_order() {
    let order = |order| Options::new().mark_order(order);
    both_ways(&ANSEL, order(MarkOrder::Auto), "<E4 E3>e", "ễ");
    both_ways(&MARC_8, order(MarkOrder::Auto), "<E3 E4>e", "ễ");
    gives(&ANSEL, &UTF_8, order(MarkOrder::Auto), "<E3 E4>e", "ễ");
    both_ways(&ANSEL, order(MarkOrder::TopDown), "<E3 E4>e", "ẽ\u{302}");
    both_ways(&ANSEL, order(MarkOrder::AsStored), "<E4 E3>e", "ẽ\u{302}");
}

#[test]
fn a_double_mark_is_joined_only_with_its_partner() {
    let joined = Options::new().double_marks(DoubleMarks::Joined);
    both_ways(
        &ANSEL,
        joined,
        "<EB>t<EC>s <EB>t s",
        "t\u{361}s t\u{FE20} s",
    );
    both_ways(
        &MAB2,
        Options::new(),
        "<DD>n<DF>g <DD>t<DE>s",
        "n\u{FE22}g\u{FE23} t\u{FE20}s\u{FE21}",
    );
}

#[test]
fn a_trema_is_told_from_an_umlaut_where_the_option_says() {
    let trema = |trema| Options::new().trema(trema);
    both_ways(
        &MAB2,
        trema(Trema::Always),
        "<C8>e<C8>u<C9>u",
        "e\u{34F}\u{308}u\u{34F}\u{308}ü",
    );
    both_ways(
        &MAB2,
        trema(Trema::Needed),
        "<C8>e<C8>u<C9>u",
        "ëu\u{34F}\u{308}ü",
    );
    gives(&MAB2, &UTF_8, trema(Trema::Never), "<C8>e<C8>u<C9>u", "ëüü");
}

#[test]
fn a_trema_stays_one_between_sets_that_have_it_and_is_no_loss_elsewhere() {
    gives(
        &MAB2,
        &PICA,
        Options::new().strict(),
        "<C8>u<C9>u",
        "<E8>u<D3>",
    );
    gives(
        &MAB2,
        &ANSEL,
        Options::new().strict(),
        "<C8>u<C9>u",
        "<E8>u<E8>u",
    );
}

#[test]
fn a_non_sort_span_ends_within_its_line_and_4_kib() {
    let drop = Options::new().non_sort(NonSort::Drop);
    gives(&MAB2, &UTF_8, drop, "<88>Der <89>Tag", "Tag");
    gives(&MAB2, &UTF_8, drop, "<88>Der\n<89>Tag", "Der\nTag");
    gives(
        &MAB2,
        &UTF_8,
        drop,
        &format!("<88>{}<89>", "a".repeat(5000)),
        &"a".repeat(5000),
    );
    gives(
        &MAB2,
        &UTF_8,
        Options::new().non_sort(NonSort::Strip),
        "<88>Der <89>Tag",
        "Der Tag",
    );
}

#[test]
fn a_pair_of_non_sort_signs_becomes_markers_and_back() {
    gives(
        &BIS,
        &MAB2,
        Options::new().strict(),
        "<5F C1 5F C2>",
        "<88>A<89>B",
    );
    gives(
        &MAB2,
        &BIS,
        Options::new().strict(),
        "<88>A<89>B",
        "<5F C1 5F C2>",
    );
}

#[test]
fn designations_end_at_each_delimiter() {
    gives(
        &MARC_8,
        &UTF_8,
        Options::new(),
        "<1B>(NA<1F>A<1B>(NA\nA",
        "а\x1FAа\nA",
    );
    gives(
        &UTF_8,
        &MARC_8,
        Options::new(),
        "аб\x1Eа",
        "<1B>(NAB<1B>(B<1E 1B>(NA<1B>(B",
    );
}

#[test]
fn text_never_turns_into_syntax() {
    for text in ["\x1B(NA", "&#x41;", "&#x001E;", "&\u{FEFF}#x41;"] {
        assert_eq!(MARC_8.decode(&MARC_8.encode(text).unwrap()).unwrap(), text);
    }
    for charset in [&ISO_5426, &ANSEL, &ANSEL_7BIT] {
        for text in ["\x1B", "\x0E", "\x0F"] {
            assert_eq!(
                charset.encode(text).unwrap_err().kind(),
                ProblemKind::Unmappable
            );
        }
    }
}

#[test]
fn a_reference_to_a_delimiter_or_to_no_character_stays_text() {
    let text = "&#x0;&#x1E;&#xD800;&#x110000;&#x;&#x41";
    gives(&MARC_8, &UTF_8, Options::new().strict(), text, text);
    gives(
        &MARC_8,
        &UTF_8,
        Options::new().ncr(Ncr::Keep),
        "&#x41;",
        "&#x41;",
    );
}

#[test]
fn each_way_with_an_unmappable_character_writes_what_it_says() {
    use OnUnmappable::*;
    for (action, output) in [
        (Substitute, "'?"),
        (Ncr, "&#x2019;&#x2603;"),
        (Replace, "??"),
        (Skip, ""),
    ] {
        gives(
            &UTF_8,
            &ZDB,
            Options::new().on_unmappable(action),
            "’☃",
            output,
        );
    }
    gives(
        &UTF_8,
        &MARC_8,
        Options::new().on_unmappable(Replace),
        "☃",
        "|",
    );
}
