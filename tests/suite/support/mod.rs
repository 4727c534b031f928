//! Made-up input, and checks that the tests and the fuzz targets share.

pub mod checks;
pub mod iso2709;
pub mod samples;

/// Text in which `<C9 75>` stands for raw bytes.
pub fn bytes(text: &str) -> Vec<u8> {
    let mut parts = text.split('<');
    let mut bytes = Vec::from(parts.next().unwrap_or_default());
    for part in parts {
        if let Some((hex, rest)) = part.split_once('>')
            && let Some(raw) = parse_hex(hex)
        {
            bytes.extend(raw);
            bytes.extend(rest.bytes());
        } else {
            bytes.push(b'<');
            bytes.extend(part.bytes());
        }
    }
    bytes
}

/// The bytes of `C9 75`, or `None` for anything but pairs of digits with one space between them.
fn parse_hex(hex: &str) -> Option<Vec<u8>> {
    let parse_pair = |pair: &str| match pair.len() {
        2 => u8::from_str_radix(pair, 16).ok(),
        _ => None,
    };
    hex.split(' ').map(parse_pair).collect()
}

/// A MARC 21 record with the identifier `id` and this title. `coding` is leader/09.
pub fn marc(coding: char, id: &str, title: &str) -> Vec<u8> {
    let fields = [
        ("001", bytes(id)),
        ("008", b"240101s2024".into()),
        ("245", bytes(&format!("00\x1Fa{title}"))),
    ];
    iso2709::build(&format!("00000nam {coding}2200000 a 4500"), &fields)
}

/// A UNIMARC record that declares these eight characters, with this title.
pub fn unimarc(sets: &str, title: &str) -> Vec<u8> {
    let general = format!("  \x1Fa20240101d2024    m  y0frey{sets}ba");
    let fields = [
        ("001", b"u1".into()),
        ("100", general.into()),
        ("200", bytes(&format!("1 \x1Fa{title}"))),
    ];
    iso2709::build("00000nam  2200000   450 ", &fields)
}

/// A MAB2 record with this letter at position 3 of field 030, and this title.
pub fn mab2(coding: char, id: &str, title: &str) -> Vec<u8> {
    let rest = bytes(&format!(
        "nM2.01200024      h001 {id}\x1E030 a|1{coding}c||||||17\x1E331 {title}\x1E\x1D"
    ));
    let len = (rest.len() + 5).min(99_999);
    [format!("{len:05}").into(), rest].concat()
}
