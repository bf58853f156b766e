//! The only code that knows a file's syntax.

pub mod assemble;
pub mod bookshelf;
pub mod destinations;
pub mod input;
pub mod lefdef;
pub mod liberty;
pub mod limits;
pub mod list;
pub mod output;
pub mod yal;
