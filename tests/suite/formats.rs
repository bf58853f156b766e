//! Reading and writing LEF and DEF.
