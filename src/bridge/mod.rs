//! The boundary with C++, and the only unsafe code.

#[cfg(feature = "tcl")]
mod tcl;
