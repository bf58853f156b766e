//! What the user asks of a search.

/// How long the search runs.
#[derive(clap::ValueEnum, Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Effort {
    /// About a quarter of the default's work
    Fast,
    /// Most of the gain that there is
    #[default]
    Default,
    /// About twenty times the default's work
    Max,
    /// The default with a dearer finish, and with a large design's work for a small one too
    Thorough,
}

impl Effort {
    /// Its place in the tables of fast, default and max.
    pub(crate) fn rank(self) -> usize {
        match self {
            Self::Fast => 0,
            Self::Default | Self::Thorough => 1,
            Self::Max => 2,
        }
    }

    pub(crate) fn is_thorough(self) -> bool {
        matches!(self, Self::Thorough | Self::Max)
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Settings {
    pub effort: Effort,
    pub seed: u64,
    /// The share of a bin's free sites that cells may cover, unless it starts fuller.
    pub max_density: Option<f64>,
    /// The share of the input's peak routing demand that the result may have.
    pub max_peak_demand: Option<f64>,
    /// What displacement costs, in weights of a typical net.
    pub displacement_weight: Option<f64>,
    /// Whether density, routing demand and the inner pins of large nets count beside HPWL.
    pub guard: bool,
    /// Whether to shorten Steiner trees in place of bounding boxes.
    pub steiner: bool,
    /// Whether the peak routing demand comes before the length.
    pub congestion_driven: bool,
    /// Whether scarce track has a price, where the design has tracks. That takes the place of the
    /// guard's limit on routing demand.
    pub prices_tracks: bool,
}
