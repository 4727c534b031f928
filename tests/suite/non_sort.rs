//! Non-sort text that is marked with U+0088 and U+0089, or with signs that the user names.

use bibcodec::{
    BIS, Charset, ISO_5426, MARC_8, NonSort, NonSortSigns, Options, UTF_8, UTF_16BE, convert,
};
use fastrand::Rng;

use crate::support::{checks, samples::target_charsets};

fn with_signs(signs: &str, non_sort: NonSort) -> Options {
    let options = Options::new().non_sort(non_sort);
    options.non_sort_signs(signs.parse().unwrap())
}

/// The bytes for `text`, which must be the same from an encoder and from a converter.
#[track_caller]
fn written(text: &str, to: &'static Charset, options: Options) -> Vec<u8> {
    let (encoded, _) = to.encode_with(text, options.strict()).unwrap();
    let (converted, _) = convert(&UTF_8, to, text.as_bytes(), options.strict()).unwrap();
    assert_eq!(encoded, converted);
    encoded.into()
}

#[test]
fn the_other_markers_count_only_where_markers_matter() {
    let text = "\u{88}Il \u{89}nome";
    let keep = Options::new();
    assert_eq!(written(text, &UTF_8, keep), text.as_bytes());
    assert_eq!(written(text, &ISO_5426, keep), b"\x88Il \x89nome");
    assert_eq!(written(text, &MARC_8, keep), b"\x88Il \x89nome");
    assert_eq!(
        written(text, &BIS, keep),
        written("\u{98}Il \u{9C}nome", &BIS, keep)
    );
    for target in [&UTF_8, &MARC_8] {
        assert_eq!(
            written(text, target, keep.non_sort(NonSort::Strip)),
            b"Il nome"
        );
        assert_eq!(written(text, target, keep.non_sort(NonSort::Drop)), b"nome");
    }
}

#[test]
fn named_signs_count_only_where_markers_matter() {
    let text = "<<Das>> Haus";
    let under = |non_sort| with_signs("<< >>", non_sort);
    assert_eq!(written(text, &UTF_8, under(NonSort::Keep)), text.as_bytes());
    assert_eq!(
        written(text, &MARC_8, under(NonSort::Keep)),
        b"\x88Das\x89 Haus"
    );
    assert_eq!(written(text, &MARC_8, under(NonSort::Strip)), b"Das Haus");
    assert_eq!(written(text, &UTF_8, under(NonSort::Drop)), b" Haus");
}

#[test]
fn a_sign_without_its_partner_is_text() {
    let options = with_signs("<< >>", NonSort::Drop);
    for text in ["a >> b << c", "<<a\nb>>", "<<a\x1Fb>>", "<a>", "<<a>"] {
        assert_eq!(written(text, &UTF_8, options), text.as_bytes());
    }
    assert_eq!(written("<<a <<b>>c", &UTF_8, options), b"<<a c");
}

#[test]
fn named_signs_are_found_in_any_charset() {
    for charset in [&BIS, &ISO_5426, &UTF_8, &UTF_16BE] {
        for (signs, text) in [("<< >>", "<<Le >>pré"), ("§", "§Le §pré")] {
            let bytes = charset.encode(text).unwrap();
            let options = with_signs(signs, NonSort::Drop);
            assert_eq!(charset.decode_with(&bytes, options).unwrap().0, "pré");
        }
    }
}

#[test]
fn named_signs_do_not_depend_on_cuts() {
    const PARTS: [&str; 10] = [
        "<<", ">>", "<", ">", "a", "é", "я", "\n", "\u{88}", "\u{89}",
    ];
    let mut rng = Rng::with_seed(7);
    let charsets = target_charsets();
    for _ in 0..3000 {
        let text: String = (0..rng.usize(..12))
            .map(|_| rng.choice(PARTS).unwrap())
            .collect();
        let signs = rng.choice(["<< >>", "<", "< <<", "я >"]).unwrap();
        let options = checks::options(rng.u64(..)).non_sort_signs(signs.parse().unwrap());
        let from = rng.choice(&charsets).unwrap();
        let to = rng.choice(&charsets).unwrap();
        let bytes = from.encode_lossy(&text).0;
        checks::converting(from, to, options, &bytes, rng.usize(1..5));
    }
}

#[test]
fn bad_signs_are_refused_with_the_reason() {
    let reason = |text: &str| text.parse::<NonSortSigns>().unwrap_err().to_string();
    assert!(reason("").contains("two signs"));
    assert!(reason("< | >").contains("two signs"));
    assert!(reason("<nonsort> </nonsort>").contains("8 bytes"));
    assert!(reason("\x1F >").contains("control"));
}
