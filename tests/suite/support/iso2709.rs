//! A plain writer and a strict reader of records, which share nothing with the library's.

pub fn build(leader: &str, fields: &[(&str, Vec<u8>)]) -> Vec<u8> {
    let mut directory = String::new();
    let mut data = Vec::new();
    for (tag, field) in fields {
        directory += &format!(
            "{tag}{:04}{:05}",
            (field.len() + 1).min(9_999),
            data.len().min(99_999)
        );
        data.extend(field.iter().chain(b"\x1E"));
    }
    let base = 24 + directory.len() + 1;
    let len = (base + data.len() + 1).min(99_999);
    let head = format!(
        "{len:05}{}{base:05}{}{directory}\x1E",
        &leader[5..12],
        &leader[17..]
    );
    [head.as_bytes(), &data, b"\x1D"].concat()
}

fn number(digits: &[u8]) -> usize {
    str::from_utf8(digits)
        .ok()
        .and_then(|digits| digits.parse().ok())
        .expect("a number")
}

/// The records of a file, without the line ends between them. Panics at a wrong length.
pub fn records(file: &[u8]) -> Vec<&[u8]> {
    let records = file
        .split_inclusive(|&byte| byte == 0x1D)
        .map(<[u8]>::trim_ascii_start);
    let is_sound = |record: &&[u8]| {
        assert_eq!(
            number(&record[..5]),
            record.len(),
            "{}",
            record.escape_ascii()
        );
        assert!(record.ends_with(b"\x1D"));
    };
    records
        .filter(|record| !record.is_empty())
        .inspect(is_sound)
        .collect()
}

/// The tags and fields of a record. Panics unless the directory is exactly right.
pub fn fields(record: &[u8]) -> Vec<(&[u8], &[u8])> {
    let base = number(&record[12..17]);
    assert_eq!(
        (record[base - 1], (base - 25) % 12),
        (0x1E, 0),
        "{}",
        record.escape_ascii()
    );
    let mut at = base;
    let fields = record[24..base - 1].chunks(12).map(|entry| {
        assert_eq!(number(&entry[7..]), at - base);
        let (field, end) = record[at..at + number(&entry[3..7])].split_at(number(&entry[3..7]) - 1);
        assert!(
            end == b"\x1E" && !field.contains(&0x1E),
            "{}",
            record.escape_ascii()
        );
        at += field.len() + 1;
        (&entry[..3], field)
    });
    let fields = fields.collect();
    assert_eq!(at + 1, record.len());
    fields
}
