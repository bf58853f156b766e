//! The HTML page and the still pictures.
