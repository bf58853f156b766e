//! What a random design is made of.

use fastrand::Rng;

macro_rules! features {
    ($($(#[$doc:meta])* $name:ident),* $(,)?) => {
        /// Something that a random design may have.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Feature { $($(#[$doc])* $name),* }

        impl Feature {
            pub const ALL: &[Self] = &[$(Self::$name),*];
        }
    };
}

features! {
    /// Double and triple height cells, with rails, on the ordinary site.
    TallCells,
    /// Rows of a double height site over the others, and cells of that site.
    OverlaidRows,
    /// Rows of two heights in turn, each with its own masters.
    HybridRows,
    SplitRows,
    Fences,
    Guides,
    UntypedRegions,
    /// Rules on left and right edges, among them `EXACT` and `DEFAULT` ones.
    EdgeSpacing,
    /// Rules on top and bottom edges, which couple rows.
    TopBottomEdges,
    Padding,
    /// No master is one site wide, so one-site gaps are forbidden.
    NoOneSiteGaps,
    HardBlockages,
    SoftBlockages,
    PartialBlockages,
    /// A corner is cut out of the die, though the rows run on.
    PolygonDie,
    Straps,
    Macros,
    /// An L-shaped macro, with cells in its notch.
    Outlines,
    FixedCells,
    Taps,
    Spacers,
    EndCaps,
    /// Masters without X or Y symmetry.
    Asymmetry,
    HeldCells,
    Windows,
    NegativeCoordinates,
    FractionalPins,
    /// Cells with two pins on one net.
    RepeatedPins,
    NetWeights,
    Ports,
    /// The masters have metal, and so has the design: wires, vias, ports and routing blockages.
    Metal,
    /// Rails along the rows, with a channel that has none, and a second supply beyond it.
    Rails,
    /// Two implant layers, each with a least width.
    Implants,
}

/// The size of a random design, and the features that it must or may have.
#[derive(Clone, Debug)]
pub struct Recipe {
    /// Roughly how many cells there are. Obstacles and spacing rules make it fewer.
    pub cells: usize,
    /// The share of the free sites that the generator tries to cover.
    pub utilisation: f64,
    always: Vec<Feature>,
    by_seed: Vec<Feature>,
}

impl Default for Recipe {
    fn default() -> Self {
        Self::mixed(60)
    }
}

impl Recipe {
    /// Single-height cells on whole rows, and no feature.
    pub fn plain(cells: usize) -> Self {
        Self { cells, utilisation: 0.7, always: Vec::new(), by_seed: Vec::new() }
    }

    /// The seed chooses among all features.
    pub fn mixed(cells: usize) -> Self {
        Self { by_seed: Feature::ALL.to_vec(), ..Self::plain(cells) }
    }

    pub fn utilisation(self, utilisation: f64) -> Self {
        Self { utilisation, ..self }
    }

    /// Every design has these features.
    pub fn with(mut self, features: &[Feature]) -> Self {
        self.always.extend(features);
        self
    }

    /// No design has these features.
    pub fn without(mut self, features: &[Feature]) -> Self {
        self.always.retain(|feature| !features.contains(feature));
        self.by_seed.retain(|feature| !features.contains(feature));
        self
    }

    pub(super) fn choose(&self, rng: &mut Rng) -> Vec<Feature> {
        // Few features leave room to move; many make the rules meet each other.
        let share = 0.15 + 0.5 * rng.f64();
        let chosen = self.by_seed.iter().filter(|_| rng.f64() < share);
        chosen.chain(&self.always).copied().collect()
    }
}
