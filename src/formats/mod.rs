//! The only code that knows a file's syntax.

pub mod assemble;
pub mod bookshelf;
pub mod input;
pub mod lefdef;
pub mod limits;
pub mod output;
pub mod yal;
