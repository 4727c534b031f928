//! Writes the signs, the marks and the candidates as Rust.

use std::collections::BTreeMap;

use proc_macro2::TokenStream;
use quote::quote;

use super::super::emit::tokens::{perfect_hash, variant};
use super::read::{Candidate, Mark, Sign};

pub fn source(
    language_count: usize,
    signs: &[Sign],
    marks: &[Mark],
    candidates: &[Candidate],
) -> String {
    let signs = perfect_hash(signs.iter().map(sign).collect());
    let marks = perfect_hash(marks.iter().map(mark).collect());
    let columns = columns(candidates);
    let source = quote! {
        pub(crate) const LANGUAGES: usize = #language_count;
        pub(crate) static SIGNS: phf::Map<char, Sign> = #signs;
        static MARKS: phf::Map<char, &str> = #marks;
        pub(crate) static COLUMNS: &[Column] = &[#(#columns),*];
    };
    source.to_string()
}

fn sign(sign: &Sign) -> (char, TokenStream) {
    let bits = sign.bits;
    let joins = variant(sign.joins);
    (sign.ch, quote!(Sign { bits: #bits, joins: Joins::#joins }))
}

fn mark(mark: &Mark) -> (char, TokenStream) {
    let letters = &mark.letters;
    (mark.ch, quote!(#letters))
}

fn columns(candidates: &[Candidate]) -> Vec<TokenStream> {
    let mut by_name: BTreeMap<&str, Vec<TokenStream>> = BTreeMap::new();
    for Candidate { label, bits, .. } in candidates {
        for (name, bits) in bits {
            let candidate = quote!(Candidate { label: #label, bits: #bits });
            by_name.entry(name).or_default().push(candidate);
        }
    }
    let column =
        |(name, rows): (_, Vec<_>)| quote!(Column { name: #name, candidates: &[#(#rows),*] });
    by_name.into_iter().map(column).collect()
}
