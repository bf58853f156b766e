//! What the cost of a grid is made from.

use super::bins::Bins;
use crate::design::Placement;
use crate::place::prices::Prices;
use crate::place::settings::Settings;
use crate::place::space::{GridLayout, Space};

/// A grid before a pass.
pub struct Start<'a> {
    pub space: &'a Space<'a>,
    pub layout: &'a GridLayout,
    pub placement: &'a Placement,
    /// Where displacement counts from, unless nothing of that placement is worth keeping.
    pub homes: Option<&'a Placement>,
    pub settings: &'a Settings,
    pub prices: &'a Prices,
    pub bins: Bins,
}
