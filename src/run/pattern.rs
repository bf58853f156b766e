//! The patterns with which options name cells, masters and nets.

use wildmatch::WildMatch;

use crate::design::unescaped;

/// A name with `*` and `?` as wildcards. Backslashes count on neither side.
pub struct Pattern(WildMatch);

impl Pattern {
    pub fn new(text: &str) -> Self {
        Self(WildMatch::new(&unescaped(text)))
    }

    pub fn matches(&self, name: &str) -> bool {
        self.0.matches(&unescaped(name))
    }
}

/// Whether `pattern` matches `name`.
pub fn matches(pattern: &str, name: &str) -> bool {
    Pattern::new(pattern).matches(name)
}
