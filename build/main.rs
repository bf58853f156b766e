//! Compiles the C++ of the optional features. A plain build compiles none.

#[cfg(feature = "lefdef")]
mod si2;
#[cfg(feature = "tcl")]
mod tcl;

fn main() {
    println!("cargo::rerun-if-changed=build");
    #[cfg(feature = "lefdef")]
    si2::build();
    #[cfg(feature = "tcl")]
    tcl::build();
}
