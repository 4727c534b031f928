//! Lists what a conversion was asked to do.

use alloc::{
    string::{String, ToString},
    vec,
    vec::Vec,
};
use core::fmt::Display;

use crate::{
    Options,
    records::{Conversion, Oversize},
};

/// Each option that is not at its default, as the command's flag with its value.
pub(super) fn flags(conversion: &Conversion) -> Vec<String> {
    fn given(value: Option<impl Display>) -> Option<String> {
        value.map(|value| value.to_string())
    }
    fn changed<T: Default + PartialEq + Display>(value: T) -> Option<String> {
        given(Some(value).filter(|value| *value != T::default()))
    }
    let switch = |is_on: bool| is_on.then(String::new);
    let settings = conversion.settings();
    // All are named, so that a new option cannot be forgotten here.
    let Options {
        normalize,
        mark_order,
        double_marks,
        trema,
        non_sort,
        non_sort_signs,
        ncr,
        on_invalid,
        on_unmappable,
        strict,
        protypes,
    } = settings.options;
    let named_repairs = settings.limits.named;
    let all = vec![
        ("--from ", given(settings.source).or(given(settings.listed))),
        ("--format ", given(settings.format)),
        (
            "--to ",
            given(Some(settings.target).filter(|&target| target != &crate::UTF_8)),
        ),
        ("--to-format ", given(settings.to_format)),
        (
            "--repair",
            switch(settings.repairs && named_repairs.is_none()),
        ),
        ("--repair=", given(named_repairs)),
        ("--normalize ", changed(normalize)),
        ("--mark-order ", changed(mark_order)),
        ("--double-marks ", given(double_marks)),
        ("--trema ", given(trema)),
        ("--non-sort ", changed(non_sort)),
        (
            "--non-sort-signs ",
            non_sort_signs.map(|signs| alloc::format!("'{signs}'")),
        ),
        ("--ncr ", changed(ncr)),
        ("--protypes", switch(protypes)),
        ("--on-invalid ", changed(on_invalid)),
        ("--on-unmappable ", given(on_unmappable)),
        ("--strict", switch(strict)),
        ("--oversize ", changed::<Oversize>(settings.oversize)),
    ];
    all.into_iter()
        .filter_map(|(flag, value)| Some(flag.to_string() + &value?))
        .collect()
}

/// The same for the reading of a comparison's new file, whose flags have other names.
pub(super) fn flags_for_new_file(reading: &Conversion) -> impl Iterator<Item = String> {
    flags(reading).into_iter().map(|flag| {
        flag.replacen("--from ", "--to ", 1)
            .replacen("--format ", "--new-format ", 1)
    })
}
