//! MCNC YAL netlists.
