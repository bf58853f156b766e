//! Compiles the Tcl extension against Tcl's headers, and links its stub library.

use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;

const REMEDY: &str = "install Tcl's development files (Debian: tcl-dev), or set TCL_CONFIG to the \
    tclConfig.sh of the host's Tcl";

pub fn build() {
    println!("cargo::rerun-if-env-changed=TCL_CONFIG");
    for source in ["cpp/extension.cc", "cpp/extension.h", "src/tcl/bridge.rs"] {
        println!("cargo::rerun-if-changed={source}");
    }
    let config = find_config().unwrap_or_else(|| panic!("found no tclConfig.sh; {REMEDY}"));
    let mut build = cxx_build::bridge("src/tcl/bridge.rs");
    for flag in setting(&config, "TCL_INCLUDE_SPEC").split_whitespace() {
        build.flag(flag);
    }
    build.file("cpp/extension.cc").std("c++17").define("USE_TCL_STUBS", None);
    build.warnings(true).warnings_into_errors(env::var_os("CI").is_some()).compile("rowflip_tcl");

    for flag in setting(&config, "TCL_STUB_LIB_SPEC").split_whitespace() {
        if let Some(folder) = flag.strip_prefix("-L") {
            println!("cargo::rustc-link-search=native={folder}");
        } else if let Some(library) = flag.strip_prefix("-l") {
            println!("cargo::rustc-link-lib={library}");
        }
    }
}

fn find_config() -> Option<PathBuf> {
    let usual = ["/usr/lib", "/usr/lib64", "/usr/lib/tcl8.6", "/usr/local/lib"];
    let mut usual = usual.into_iter().map(|folder| Path::new(folder).join("tclConfig.sh"));
    env::var_os("TCL_CONFIG").map(PathBuf::from).or_else(|| usual.find(|file| file.is_file()))
}

/// A variable of `tclConfig.sh`, which is a shell script and may source others.
fn setting(config: &Path, name: &str) -> String {
    let script = format!(". \"$0\" && printf %s \"${name}\"");
    let output = Command::new("sh").arg("-c").arg(script).arg(config).output();
    let value = output.ok().and_then(|output| String::from_utf8(output.stdout).ok());
    let value = value.filter(|value| !value.is_empty());
    value.unwrap_or_else(|| panic!("{} does not set {name}; {REMEDY}", config.display()))
}
