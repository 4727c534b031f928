//! Writes Unicode's canonical decompositions and combining classes, packed for small programs.

use std::collections::HashMap;

use proc_macro2::{Literal, TokenStream};
use quote::quote;
use unicode_normalization::char::{canonical_combining_class, compose, decompose_canonical};

use super::super::{
    layout::canonical::{IDEOGRAPHS, RUN_SHIFT, pack, unpack},
    unicode::{END, first_of_decomposition},
};

/// These decompose by arithmetic.
const HANGUL: std::ops::RangeInclusive<char> = '\u{AC00}'..='\u{D7A3}';

pub fn tables() -> TokenStream {
    let decompositions = decompositions();
    let compositions = compositions(&decompositions);
    let ideographs = IDEOGRAPHS.into_iter().flatten().filter_map(char::from_u32);
    let ideographs = ideographs.flat_map(|ch| {
        let [_, bytes @ ..] = u32::from(first_of_decomposition(ch)).to_be_bytes();
        bytes
    });
    let ideographs = Literal::byte_string(&ideographs.collect::<Vec<u8>>());
    let class_runs = class_runs();
    quote! {
        #[cfg(any(test, not(feature = "files")))]
        pub(crate) mod canonical {
            pub static DECOMPOSITIONS: &[u64] = &[#(#decompositions),*];
            pub static COMPOSITIONS: &[u16] = &[#(#compositions),*];
            pub static IDEOGRAPH_PARTS: &[u8] = #ideographs;
            pub static CLASS_RUNS: &[u32] = &[#(#class_runs),*];
        }
    }
}

fn parts_of(ch: char) -> Vec<char> {
    let mut parts = Vec::new();
    decompose_canonical(ch, |part| parts.push(part));
    parts
}

/// One step for each character that decomposes, in their order: `ệ` is `ẹ` and a circumflex.
fn decompositions() -> Vec<u64> {
    let is_ideograph = |ch: char| IDEOGRAPHS.iter().any(|block| block.contains(&ch.into()));
    let listed = ('\u{80}'..END).filter(|ch| !HANGUL.contains(ch) && !is_ideograph(*ch));
    let wholes: Vec<char> = listed
        .filter(|&ch| first_of_decomposition(ch) != ch)
        .collect();
    // Of several with the same parts, the first is the one that composes.
    let by_parts: HashMap<Vec<char>, char> =
        wholes.iter().rev().map(|&ch| (parts_of(ch), ch)).collect();
    let step = |&whole: &char| match parts_of(whole)[..] {
        [] | [_] => pack(whole.into(), first_of_decomposition(whole).into(), 0),
        [first, second] => pack(whole.into(), first.into(), second.into()),
        [ref start @ .., last] => pack(whole.into(), by_parts[start].into(), last.into()),
    };
    wholes.iter().map(step).collect()
}

/// The indices of the steps that NFC takes backwards, in the order of their parts.
fn compositions(decompositions: &[u64]) -> Vec<u16> {
    let step = |index: u16| unpack(decompositions[usize::from(index)]);
    let composes = |&index: &u16| {
        let [whole, first, second] =
            step(index).map(|code| char::from_u32(code).unwrap_or_default());
        compose(first, second) == Some(whole)
    };
    let mut indices: Vec<u16> = (0..decompositions.len() as u16).filter(composes).collect();
    indices.sort_by_key(|&index| [step(index)[1], step(index)[2]]);
    indices
}

fn class_runs() -> Vec<u32> {
    let mut runs = vec![0];
    let mut previous = 0;
    for ch in '\0'..END {
        let class = canonical_combining_class(ch);
        if class != previous {
            runs.push((u32::from(ch) << RUN_SHIFT) | u32::from(class));
        }
        previous = class;
    }
    runs
}
