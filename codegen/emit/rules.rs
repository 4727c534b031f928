//! Writes the rules that belong to no one charset: common substitutes, protypes and positions.

use proc_macro2::TokenStream;
use quote::quote;

use super::super::{
    compile::Rules,
    model::{Mappings, Position, Protype},
};
use super::tokens::variant;

pub fn rules(mappings: &Mappings) -> TokenStream {
    let rules = Rules::new(mappings);
    let substitutes = rules
        .common_substitutes
        .iter()
        .map(|row| pair(row.ch, &row.text));
    let protypes = mappings.protypes.iter().map(protype);
    let read = &rules.protypes_read;
    let written = rules
        .protypes_written
        .iter()
        .map(|&(ch, index)| pair(ch, index));
    let positions = rules.positions.iter().copied().map(position);
    quote! {
        pub(crate) static COMMON_SUBSTITUTES: &[(char, &str)] = &[#(#substitutes),*];
        pub(crate) static PROTYPES: Protypes = Protypes {
            rows: &[#(#protypes),*],
            read: &[#(#read),*],
            written: &[#(#written),*],
        };
        pub(crate) static POSITIONS: &[Position] = &[#(#positions),*];
    }
}

fn pair(ch: char, value: impl quote::ToTokens) -> TokenStream {
    quote!((#ch, #value))
}

fn protype(row: &Protype) -> TokenStream {
    let protype = &row.protype;
    let text = &row.text;
    let direction = variant(row.direction);
    let basis = variant(row.basis);
    let zdb = variant(row.zdb);
    let name = &row.name;
    let note = &row.note;
    quote! {
        Protype {
            protype: #protype,
            text: #text,
            direction: Direction::#direction,
            basis: Basis::#basis,
            zdb: Use::#zdb,
            name: #name,
            note: #note,
        }
    }
}

fn position(row: &Position) -> TokenStream {
    let number = row.number;
    let code = row.code as u8;
    let keyboard = &row.keyboard;
    let index = &row.index;
    let zdb_index = &row.zdb_index;
    quote! {
        Position {
            number: #number,
            code: #code,
            keyboard: #keyboard,
            index: #index,
            zdb_index: #zdb_index,
        }
    }
}
