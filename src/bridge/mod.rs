//! The boundary with C++, and the only unsafe code.

#[cfg(feature = "lefdef")]
pub mod si2;
#[cfg(feature = "tcl")]
mod tcl;
