use itertools::Itertools;

use super::*;
use crate::design::{
    BlockageKind, MasterClass, MetalKind, Padding, Rect, RegionKind, Status, UNIT_WEIGHT,
};

#[test]
fn random_designs_are_legal_and_repeatable() {
    for seed in 0..1500 {
        let recipe = Recipe::mixed([3, 10, 60][seed as usize % 3]);
        let (case, again) = (random_design(seed, &recipe), random_design(seed, &recipe));
        assert_eq!(case.violations(), [], "seed {seed}");
        assert_eq!((case.design, case.placement), (again.design, again.placement));
    }
}

#[test]
fn size_and_utilisation_follow_the_recipe() {
    for utilisation in [0.3, 0.7, 0.95] {
        let Case { design, .. } = random_design(1, &Recipe::plain(2000).utilisation(utilisation));
        let covered: i64 = design.cells.ids().map(|cell| design.master(cell).width).sum();
        let offered: i64 = design.rows.iter().map(|row| row.count * SITE).sum();
        assert!((covered as f64 / offered as f64 - utilisation).abs() < 0.03);
        assert!((1800..2300).contains(&design.cells.len()), "{}", design.cells.len());
    }
}

fn shows(case: &Case, feature: Feature) -> bool {
    let Case { design, placement, constraints } = case;
    let mut masters = design.cells.ids().map(|cell| design.master(cell));
    let site = |name: &str| design.library.sites.entries().find(|s| s.1.name == name).map(|s| s.0);
    let edge = |name: &str| design.library.edge_types.iter().any(|kind| kind == name);
    let mut regions = design.cells.iter().filter_map(|cell| Some(&design.regions[cell.region?]));
    let mut nets = design.netlist.nets.ids();
    let has_blockage = |kind| design.blockages.iter().any(|blockage| blockage.kind == kind);
    match feature {
        Feature::TallCells => masters.any(|m| m.class.is_core() && m.height == 3 * ROW),
        Feature::OverlaidRows => masters.any(|m| m.site.is_some() && m.site == site("double")),
        Feature::HybridRows => masters.any(|m| m.site.is_some() && m.site == site("wide")),
        Feature::SplitRows => !design.rows.iter().map(|row| row.origin.x).all_equal(),
        Feature::Fences => regions.any(|region| region.kind == RegionKind::Fence),
        Feature::Guides => regions.any(|region| region.kind == RegionKind::Guide),
        Feature::UntypedRegions => regions.any(|region| region.kind == RegionKind::Untyped),
        Feature::EdgeSpacing => edge("1") && masters.any(|m| !m.edges.is_empty()),
        Feature::TopBottomEdges => edge("lid") && masters.any(|m| !m.edges.is_empty()),
        Feature::Padding => constraints.padding.iter().any(|&p| p != Padding::default()),
        Feature::NoOneSiteGaps => design.library.forbids_one_site_gaps(),
        Feature::HardBlockages => has_blockage(BlockageKind::Hard),
        Feature::SoftBlockages => has_blockage(BlockageKind::Soft),
        Feature::PartialBlockages => has_blockage(BlockageKind::Partial(9000)),
        Feature::PolygonDie => has_blockage(BlockageKind::OutsideDie),
        Feature::Outlines => masters.any(|m| !m.outline.is_empty()),
        Feature::Straps => !design.straps.is_empty(),
        Feature::Macros => masters.any(|m| m.class == MasterClass::Block && m.outline.is_empty()),
        Feature::FixedCells => (design.cells.iter().zip(masters))
            .any(|(cell, m)| cell.status == Status::Fixed && m.class == MasterClass::Core),
        Feature::Taps => masters.any(|m| m.class == MasterClass::WellTap),
        Feature::Spacers => masters.any(|m| m.class == MasterClass::Spacer),
        Feature::EndCaps => masters.any(|m| m.class == MasterClass::EndCap),
        Feature::Asymmetry => masters.any(|m| !m.symmetry.x || !m.symmetry.y),
        Feature::HeldCells => constraints.held.contains(&true),
        Feature::Windows => placement.ids().any(|c| constraints.window(c) != Rect::EVERYWHERE),
        Feature::NegativeCoordinates => placement.iter().any(|pose| pose.x < 0),
        Feature::FractionalPins => masters.flat_map(|m| &m.pins).any(|p| p.centre.0.x % 2 == 1),
        Feature::RepeatedPins => {
            nets.any(|net| !design.netlist.pins(net).iter().map(|pin| pin.cell).all_unique())
        }
        Feature::NetWeights => design.netlist.nets.iter().any(|net| net.weight != UNIT_WEIGHT),
        Feature::Metal => design.metal.iter().any(|metal| metal.kind != MetalKind::Rail),
        Feature::Rails => design.metal.iter().any(|metal| metal.kind == MetalKind::Rail),
        Feature::Implants => masters.any(|m| m.implants != 0),
        Feature::Ports => nets.any(|net| !design.netlist.ports(net).is_empty()),
    }
}

#[test]
fn each_feature_can_be_switched_on_and_off() {
    for &feature in Feature::ALL {
        let count = |recipe: Recipe| {
            (0..20).filter(|&seed| shows(&random_design(seed, &recipe), feature)).count()
        };
        assert!(count(Recipe::plain(100).with(&[feature])) >= 15, "{feature:?}");
        assert_eq!(count(Recipe::default().without(&[feature])), 0, "{feature:?}");
    }
}
