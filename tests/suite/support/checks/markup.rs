//! What must hold for any file in a syntax with markup.

use bibcodec::{
    Normalize, Options, ProblemKind, UTF_8,
    records::{Conversion, Format, Oversize, RecordSyntax},
};

use super::{
    checked::Checked,
    files::{file_or_refusal, run},
};

/// Converting in place gives a file that is sound, and that has the records which converting to
/// a syntax without markup gives.
pub fn in_place_is_sound(format: Format, file: &[u8]) -> Checked {
    let options = Options::new().normalize(Normalize::None);
    let in_place = Conversion::new(&UTF_8).format(format).options(options);
    let without_markup = match format {
        Format::MabXml => RecordSyntax::Mab2Tape,
        Format::PicaPlain | Format::PicaNormalized | Format::PicaBinary | Format::PicaXml => {
            RecordSyntax::PicaNormalized
        }
        _ => RecordSyntax::Iso2709,
    };
    let laid_out = in_place.to_format(without_markup).oversize(Oversize::Allow);
    let case = file.escape_ascii();

    let converted = file_or_refusal(in_place, file);
    let Ok(summary) = converted.result else {
        return Checked::Partly;
    };
    let out = converted.accounts.out;
    assert!(str::from_utf8(&out).is_ok(), "{case}");

    let read_back = run(laid_out.source(&UTF_8), &out);
    let again = read_back.result.unwrap();
    assert_eq!(again.records_read(), summary.records_written(), "{case}");
    assert_eq!(again.records_rejected(), 0, "{case}");
    let mut kinds = converted
        .accounts
        .problems
        .iter()
        .map(|problem| problem.kind());
    if kinds.any(|kind| kind == ProblemKind::Unrepresentable) {
        return Checked::Partly;
    }
    let direct = run(laid_out, file);
    direct.result.unwrap();
    assert_eq!(
        read_back.accounts.out.escape_ascii().to_string(),
        direct.accounts.out.escape_ascii().to_string(),
        "{case}"
    );
    Checked::Fully
}
