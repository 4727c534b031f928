//! Writes the JavaScript side of a module: `bibcodec-bindgen MODULE.wasm FOLDER`
//!
//! It is `wasm-bindgen --target web` without that command's web server and HTTP client, which take
//! minutes to build.

use std::{env, error::Error};

use wasm_bindgen_cli_support::Bindgen;

fn main() -> Result<(), Box<dyn Error>> {
    let args: Vec<String> = env::args().skip(1).collect();
    let [module, folder] = args.as_slice() else {
        return Err("usage: bibcodec-bindgen MODULE.wasm FOLDER".into());
    };
    Bindgen::new()
        .input_path(module)
        .out_name("native")
        .web(true)?
        .typescript(true)
        .omit_default_module_path(true)
        .remove_name_section(true)
        .generate(folder)?;
    Ok(())
}
