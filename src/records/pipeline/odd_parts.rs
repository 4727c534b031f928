//! Leaves out the parts of a record that only XML and JSON can hold: a field such as Alma's `INST`,
//! and a subfield whose code has several characters or none. Each is a loss, and the rest stays.

use alloc::format;

use crate::{
    Action, Problem, ProblemKind,
    records::view::{Assembled, Kind, Reason},
};

/// How much of a code is shown.
const MAX_SHOWN: usize = 24;

/// The same record without such parts. It has only the losses of those.
pub(super) fn leave_out(record: &Assembled) -> Result<Assembled, Reason> {
    let mut result = record.without_fields();
    for (field, extent) in record.fields.iter().zip(&record.extents) {
        let slots = &record.slots[extent.slots.clone()];
        let loss = |offset| Problem::new(ProblemKind::Unrepresentable, Action::Skipped, offset);
        result.start_field(field.tag);
        if record.is_odd(field.tag) {
            let detail = "the output has no place for a field with a tag of this length";
            result.report(loss(extent.stored.start).with_detail(detail));
            continue;
        }
        let mut is_left_out = false;
        for slot in slots {
            if slot.kind.is_code() {
                is_left_out = slot.kind == Kind::LongCode;
            }
            if slot.kind == Kind::LongCode {
                let code = &record.bytes[slot.read()];
                let code = code[..code.len().min(MAX_SHOWN)].escape_ascii();
                let detail =
                    format!("the output has no place for a subfield with the code \"{code}\"");
                result.report(loss(slot.stored().start).with_detail(detail));
            }
            if !is_left_out {
                result.copy_value(record, slot)?;
            }
        }
        result.end_field(extent.stored.clone())?;
    }
    Ok(result)
}
