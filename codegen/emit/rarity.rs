//! Writes the tables by which detection judges how plausible a text is.

use proc_macro2::TokenStream;
use quote::quote;

use super::super::model::{Mappings, Rarity};
use super::statics::Statics;

pub fn rarity(mappings: &Mappings, statics: &mut Statics) -> TokenStream {
    let mut by_character = |value: fn(&Rarity) -> u32| {
        statics.sparse_array(
            &mappings
                .rarities
                .iter()
                .map(|rarity| (rarity.ch as u32, value(rarity)))
                .collect(),
        )
    };
    let rarity = by_character(|rarity| rarity.bits.into());
    let (before, after) = (
        by_character(|rarity| rarity.neighbours[0]),
        by_character(|rarity| rarity.neighbours[1]),
    );
    quote! {
        pub(crate) static RARITY: Paged = #rarity;
        pub(crate) static NEIGHBOURS: [Paged; 2] = [#before, #after];
    }
}
