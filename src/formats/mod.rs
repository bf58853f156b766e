//! The only code that knows a file's syntax.

pub mod bookshelf;
pub mod yal;
