//! A plain writer and a strict reader of records, which share nothing with the library's.

const LEADER_LEN: usize = 24;
/// A directory entry is a tag, a length and a start: `245` `0012` `00034`.
const ENTRY_LEN: usize = 12;
const FIELD_END: u8 = 0x1E;
const RECORD_END: u8 = 0x1D;

/// A record of these tags and fields. A number too large for its digits is written as all nines.
pub fn build(leader: &str, fields: &[(&str, Vec<u8>)]) -> Vec<u8> {
    let mut directory = String::new();
    let mut data = Vec::new();
    for (tag, field) in fields {
        let len = (field.len() + 1).min(9_999);
        let start = data.len().min(99_999);
        directory += &format!("{tag}{len:04}{start:05}");
        data.extend(field);
        data.push(FIELD_END);
    }
    let base = LEADER_LEN + directory.len() + 1;
    let len = (base + data.len() + 1).min(99_999);
    let head = format!(
        "{len:05}{}{base:05}{}{directory}",
        &leader[5..12],
        &leader[17..]
    );
    [head.as_bytes(), &[FIELD_END], &data, &[RECORD_END]].concat()
}

fn number(digits: &[u8]) -> usize {
    let digits = str::from_utf8(digits).expect("a number");
    digits.parse().expect("a number")
}

/// The records of a file, without the line ends between them. Panics at a wrong length.
pub fn records(file: &[u8]) -> Vec<&[u8]> {
    let records: Vec<&[u8]> = file
        .split_inclusive(|&byte| byte == RECORD_END)
        .map(<[u8]>::trim_ascii_start)
        .filter(|record| !record.is_empty())
        .collect();
    for record in &records {
        let stated_len = number(&record[..5]);
        assert_eq!(stated_len, record.len(), "{}", record.escape_ascii());
        assert!(record.ends_with(&[RECORD_END]));
    }
    records
}

/// The fields of a record, without their terminators. Panics unless the directory gives them in
/// order, with no gap, and each up to its terminator.
pub fn fields(record: &[u8]) -> Vec<&[u8]> {
    let case = record.escape_ascii();
    let base = number(&record[12..17]);
    let directory = &record[LEADER_LEN..base - 1];
    assert_eq!(record[base - 1], FIELD_END, "{case}");
    assert_eq!(directory.len() % ENTRY_LEN, 0, "{case}");

    let mut fields = Vec::new();
    let mut at = base;
    for entry in directory.chunks(ENTRY_LEN) {
        let len = number(&entry[3..7]);
        let start = number(&entry[7..]);
        assert_eq!(start, at - base, "{case}");
        let (terminator, content) = record[at..at + len].split_last().expect("a terminator");
        assert_eq!(*terminator, FIELD_END, "{case}");
        assert!(!content.contains(&FIELD_END), "{case}");
        fields.push(content);
        at += len;
    }
    assert_eq!(at + 1, record.len(), "{case}");
    fields
}
