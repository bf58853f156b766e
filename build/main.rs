//! Compiles the C++ of the optional features. A plain build compiles none.

#[cfg(feature = "tcl")]
mod tcl;

fn main() {
    println!("cargo::rerun-if-changed=build");
    #[cfg(feature = "tcl")]
    tcl::build();
}
