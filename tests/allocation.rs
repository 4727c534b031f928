//! Plain input costs no allocation. This is a program of its own, since it replaces the allocator.

use bibcodec::{Charset, Decoder, Encoder, MAB2, Options};

fn allocations(work: impl FnOnce()) -> u64 {
    allocation_counter::measure(work).count_total
}

#[test]
fn the_first_call_and_any_other_allocate_nothing_for_plain_input() {
    let long = "Plain text, as most fields are. ".repeat(100);
    for label in ["mab2", "iso-5426", "ansel", "marc-8", "pica", "utf-8"] {
        let count = allocations(|| {
            let charset = Charset::for_label(label).unwrap();
            for text in ["", "1987", &long] {
                assert_eq!(charset.decode(text.as_bytes()).unwrap(), text);
                assert_eq!(charset.decode_lossy(text.as_bytes()).0, text);
                assert_eq!(charset.encode(text).unwrap(), text.as_bytes());
            }
        });
        assert_eq!(count, 0, "{label}");
    }
}

#[test]
fn marked_letters_need_no_more_than_the_output() {
    assert_eq!(
        allocations(|| assert_eq!(MAB2.decode(b"M\xC9uller").unwrap(), "Müller")),
        1
    );
    let mut text = String::with_capacity(1000);
    let mut bytes = Vec::with_capacity(1000);
    let count = allocations(|| {
        Decoder::new(&MAB2, Options::new())
            .decode(b"M\xC9uller", true, &mut text, drop)
            .unwrap();
        Encoder::new(&MAB2, Options::new())
            .encode(&text, true, &mut bytes, drop)
            .unwrap();
    });
    assert_eq!((count, &bytes[..]), (0, &b"M\xC9uller"[..]));
}
