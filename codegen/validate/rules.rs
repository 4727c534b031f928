//! Checks the files in `rules/` for rows that are given twice, or that name what does not exist.

use super::super::{
    fault::Faults,
    model::{Direction, Mappings, Names},
};
use super::unique::Unique;

pub fn rules(mappings: &Mappings, faults: &Faults) {
    check_substitutes(mappings, faults);
    check_protypes(mappings, faults);
    check_positions(mappings, faults);
}

fn check_substitutes(mappings: &Mappings, faults: &Faults) {
    let cause = || "this character has a substitute already".into();
    let mut for_all_targets = Unique::new(faults);
    let mut by_target = Unique::new(faults);
    for substitute in &mappings.substitutes {
        check_charsets_exist(mappings, &substitute.target, faults);
        check_charsets_exist(mappings, &substitute.sources, faults);
        if substitute.serves_every_target() {
            for_all_targets.insert(substitute.ch, &substitute.place, cause);
        }
        for target in &substitute.target.names {
            by_target.insert((target, substitute.ch), &substitute.place, cause);
        }
    }
}

fn check_charsets_exist(mappings: &Mappings, labels: &Names, faults: &Faults) {
    let charsets = &mappings.charsets;
    for label in &labels.names {
        if !charsets.iter().any(|charset| charset.label == *label) {
            faults.add(&labels.place, format!("unknown charset `{label}`"));
        }
    }
}

fn check_protypes(mappings: &Mappings, faults: &Faults) {
    let mut protypes = Unique::new(faults);
    let mut written_texts = Unique::new(faults);
    for row in &mappings.protypes {
        protypes.insert(&row.protype, &row.place, || {
            format!("protype `{}` is given twice", row.protype)
        });
        if row.direction != Direction::Decode {
            written_texts.insert(&row.text, &row.place, || {
                "two protypes claim one character for writing".into()
            });
        }
    }
}

fn check_positions(mappings: &Mappings, faults: &Faults) {
    let pica_rows = mappings.sets.get("pica").map_or(&[][..], |set| &set.rows);
    let mut numbers = Unique::new(faults);
    let mut codes = Unique::new(faults);
    for position in &mappings.positions {
        let code = position.code;
        numbers.insert(position.number, &position.place, || {
            format!("position {} is given twice", position.number)
        });
        codes.insert(code, &position.place, || {
            format!("code 0x{code:02X} is given twice")
        });
        let is_pica_byte = code <= 0xFF && pica_rows.iter().any(|row| row.code == code);
        if !is_pica_byte {
            let cause = format!("sets/pica.csv has no code 0x{code:02X}");
            faults.add(&position.place, cause);
        }
    }
}
