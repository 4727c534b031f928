//! The tests of the library and of the command, as one program so that it is linked once.

mod api;
mod command;
mod containers;
mod conversion;
mod cuts;
mod detection;
mod dialects;
mod file_layer;
mod fuzzed;
mod gedcom;
mod generator;
mod imports;
mod irregular_records;
mod languages;
mod layout;
mod neighbours;
mod non_sort;
mod pica_mab2;
mod properties;
mod repair;
mod shared_rules;
mod supersets;
mod support;
mod syntaxes;
mod systems;
mod xml_layer;
