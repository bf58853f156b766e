//! Taking filler cells out, and filling the gaps again.
