//! HTML and SVG pictures.
