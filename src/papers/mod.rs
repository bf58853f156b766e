//! The methods of five papers as they were published, one folder a paper.
//!
//! Each runs only when it is named with an option; a default run needs none of them.

pub mod ahn_sahni;
pub mod cheng_mao;
pub mod extents;
pub mod kahng_tucker_zelikovsky;
pub mod sham_young_chu;
pub mod sham_young_zhou;
