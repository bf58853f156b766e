//! Compiles the C++ of the optional features. A plain build compiles none.

mod build {
    #[cfg(feature = "lefdef")]
    pub mod si2;
    #[cfg(feature = "tcl")]
    pub mod tcl;
}

fn main() {
    println!("cargo::rerun-if-changed=build");
    #[cfg(feature = "lefdef")]
    build::si2::build();
    #[cfg(feature = "tcl")]
    build::tcl::build();
}
