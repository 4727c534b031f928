//! `bibcodec list`

use std::io::{self, BufWriter, Write};

use crate::{
    Charset,
    command::{
        failure::{Outcome, Status},
        sheet::Sheet,
    },
};

pub fn run() -> Outcome {
    let rows = Charset::all().map(|charset| {
        vec![
            charset.name().into(),
            charset.description().into(),
            charset.aliases().join(" "),
        ]
    });
    let sheet = Sheet {
        header: vec!["label", "charset", "aliases"],
        rows: rows.collect(),
    };
    let mut out = BufWriter::new(io::stdout().lock());
    sheet.write_list(&mut out)?;
    out.flush()?;
    Ok(Status::Clean)
}
