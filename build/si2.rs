//! Compiles the callbacks of the Si2 LEF/DEF parser, and links an installed copy of it.

use std::env;
use std::path::PathBuf;

const SOURCES: [&str; 2] = ["cpp/si2_lef.cc", "cpp/si2_def.cc"];

pub fn build() {
    println!("cargo::rerun-if-env-changed=ROWFLIP_SI2");
    for source in SOURCES.iter().chain(&[
        "cpp/si2.h",
        "cpp/si2_session.h",
        "src/formats/lefdef/si2/bridge.rs",
    ]) {
        println!("cargo::rerun-if-changed={source}");
    }
    let (prefix, headers) = find().unwrap_or_else(|| {
        panic!(
            "found no Si2 LEF/DEF parser; set ROWFLIP_SI2 to the folder that holds its include/ \
             and lib/, such as the one that scripts/install-si2.sh prints"
        )
    });
    let mut build = cxx_build::bridge("src/formats/lefdef/si2/bridge.rs");
    // As system headers, their warnings are not ours.
    build.files(SOURCES).std("c++17").flag("-isystem").flag(&headers);
    build.warnings(true).warnings_into_errors(env::var_os("CI").is_some()).compile("rowflip_si2");

    let libraries = prefix.join("lib");
    println!("cargo::rustc-link-search=native={}", libraries.display());
    println!("cargo::rustc-link-arg=-Wl,-rpath,{}", libraries.display());
    println!("cargo::rustc-link-lib=lef");
    println!("cargo::rustc-link-lib=def");
}

/// The installation's folder, and that of its headers.
fn find() -> Option<(PathBuf, PathBuf)> {
    let prefixes = match env::var_os("ROWFLIP_SI2") {
        Some(chosen) => vec![std::path::absolute(chosen).ok()?],
        None => vec!["/usr/local".into(), "/usr".into()],
    };
    let folders = |prefix: PathBuf| {
        ["include/lefdef", "include"].map(|folder| (prefix.clone(), prefix.join(folder)))
    };
    prefixes
        .into_iter()
        .flat_map(folders)
        .find(|(_, headers)| headers.join("defrReader.hpp").exists())
}
