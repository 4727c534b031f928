//! Detection, of text and of whole files.

#![no_main]

use bibcodec::{
    UTF_8,
    detect::{Evidence, detect},
    records::Conversion,
};
use bibcodec_fuzz::{Case, support::checks};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Some(Case { charset, bytes, .. }) = Case::new(data) else {
        return;
    };
    let declared = detect(bytes, Some(charset));
    let bare = detect(bytes, None);
    assert!(declared.charset().is_some());
    assert_eq!(
        bare.charset().is_none(),
        bare.evidence() == Evidence::Undecided
    );
    if str::from_utf8(bytes).is_ok() && !bytes.is_ascii() {
        assert_eq!([declared.charset(), bare.charset()], [Some(&UTF_8); 2]);
    }
    let conversion = Conversion::new(&UTF_8);
    if let Ok(converted) = checks::file_or_refusal(conversion, bytes).result {
        let surveyed = conversion
            .survey(bytes)
            .expect("a survey stops at less than a conversion");
        assert_eq!(
            (surveyed.format(), surveyed.records_read()),
            (converted.format(), converted.records_read())
        );
    }
});
