//! The loadable Tcl extension: the library, linked as a shared object that exports `Rowflip_Init`.
//!
//! Cargo knows it as an example, the only kind of target that can be a second, optional library.
//! So the crate is compiled once for the executable and the extension, and other builds link no
//! shared object.

extern crate rowflip;
