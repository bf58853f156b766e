//! Text, JSON and pictures.

pub mod picture;
