//! Writes the rules that belong to no one charset: common substitutes, protypes and positions.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};

use super::super::model::{Direction, Mappings, Position, Protype, Substitute};
use super::tokens::{perfect_hash, variant};

pub fn rules(mappings: &Mappings) -> TokenStream {
    let substitutes = common_substitutes(&mappings.substitutes);
    let protypes = protypes(&mappings.protypes);
    let positions = positions(&mappings.positions);
    quote! {
        pub(crate) static COMMON_SUBSTITUTES: phf::Map<char, &str> = #substitutes;
        pub(crate) static PROTYPES: Protypes = #protypes;
        pub(crate) static POSITIONS: phf::Map<u8, Position> = #positions;
    }
}

fn common_substitutes(rows: &[Substitute]) -> TokenStream {
    let common = rows.iter().filter(|row| row.serves_every_target());
    let entries = common.map(|row| (row.ch, row.text.to_token_stream()));
    perfect_hash(entries.collect())
}

/// The rows, with maps from each protype and from each written character to its row's index.
fn protypes(rows: &[Protype]) -> TokenStream {
    let mut by_protype = Vec::new();
    let mut by_char = Vec::new();
    for (index, row) in rows.iter().enumerate() {
        let index = (index as u16).to_token_stream();
        by_protype.push((row.protype.as_str(), index.clone()));
        if row.direction != Direction::Decode
            && let Some(ch) = row.text.chars().next()
        {
            by_char.push((ch, index));
        }
    }
    let values = rows.iter().map(protype);
    let read = perfect_hash(by_protype);
    let written = perfect_hash(by_char);
    quote!(Protypes { rows: &[#(#values),*], read: #read, written: #written })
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

fn positions(rows: &[Position]) -> TokenStream {
    let entries = rows.iter().map(|row| (row.code as u8, position(row)));
    perfect_hash(entries.collect())
}

fn position(row: &Position) -> TokenStream {
    let number = row.number;
    let code = row.code as u8;
    let keyboard = &row.keyboard;
    let index = &row.index;
    let zdb_index = if row.zdb_index.is_empty() {
        index
    } else {
        &row.zdb_index
    };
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
