//! What the sample means.

use itertools::Itertools;

use super::{DEF, LEF, edited, parse, sample, section};
use crate::design::Orientation::*;
use crate::design::{
    BlockageKind, Direction, EdgeRule, EdgeType, LayerShape, MasterClass, NetId, Point, Pose, Rail,
    Rect, RegionId, RegionKind, Side, Status, Symmetry, UNIT_WEIGHT,
};

#[test]
fn the_first_definition_of_a_master_wins() {
    let read = sample();
    let inv = read.master("INV");
    assert_eq!((inv.class, inv.width, inv.height), (MasterClass::Core, 600, 1000));
    assert_eq!(inv.symmetry, Symmetry { x: true, y: true });
    assert_eq!(read.master("TALL").symmetry, Symmetry { x: true, y: false });
    assert_eq!(read.master("FILL1").symmetry, Symmetry::default());
    let classes = read.design.library.masters.iter().map(|master| master.class).collect_vec();
    use MasterClass::*;
    assert_eq!(classes, [Core, Core, Spacer, Spacer, Block]);
    let layers = read.design.library.layers.iter().map(|l| (l.name.as_str(), l.horizontal));
    assert_eq!(layers.collect_vec(), [("m1", true), ("m2", false), ("m3", true)]);
}

#[test]
fn macros_and_cells_keep_their_obstructions() {
    let shapes = "SIZE 2 BY 1 ; ORIGIN 0.1 0 ; OBS LAYER m3 ; RECT 0 0 1 0.5 ; END";
    let read = parse(edited(LEF, "SIZE 2 BY 1 ;", shapes), DEF).unwrap();
    let shape = LayerShape { level: 3, rect: Rect::new(100, 0, 1100, 500) };
    assert_eq!(read.master("RAM").obstructions, [shape]);
    assert_eq!(
        read.master("INV").obstructions,
        [LayerShape { level: 1, rect: Rect::new(0, 0, 100, 100) }]
    );
}

#[test]
fn a_pin_lies_at_the_mean_of_its_shapes() {
    let read = sample();
    let pins = |name| {
        let master = read.master(name);
        let place = |index| master.pin_position(index, Pose::default());
        let pins = master.pins.iter().zip(0..);
        pins.map(|(pin, index)| (place(index).x, place(index).y, pin.levels)).collect_vec()
    };
    // Two ports; an L of two slabs.
    assert_eq!(pins("INV")[..2], [(150, 500, 0b110), (425, 450, 0b10)]);
    // With ORIGIN: a drawn via, a generated one, a path, an array, and no shape at all.
    let tall = [(350, 500, 0b110), (320, 540, 0b110), (400, 400, 0b1000), (350, 500, 0b10)];
    assert_eq!(pins("TALL"), [&tall[..], &[(500, 1000, 0)]].concat());
}

#[test]
fn pins_keep_their_use_and_wells_are_no_rails() {
    let read = sample();
    let inv = read.master("INV");
    let uses = inv.pins.iter().map(|pin| (pin.is_clock, pin.supply)).collect_vec();
    let (power, ground) = (Some(Rail::Power), Some(Rail::Ground));
    assert_eq!(uses, [(true, None), (false, None), (false, power), (false, ground)]);
    assert_eq!(inv.pins[1].direction, Direction::Output);
    assert_eq!((inv.bottom_rail, inv.top_rail), (ground, power));
    assert_eq!(read.master("TALL").top_rail, None);
}

#[test]
fn edge_types_cover_their_stretch_and_the_rest_is_default() {
    let read = sample();
    let (one, default) = (EdgeType(0), EdgeType(1));
    assert_eq!(read.design.library.edge_types, ["1", "DEFAULT"]);
    let rule = |kinds, spacing, exact| EdgeRule { kinds, spacing, exact };
    let rules = [rule([one, one], 400, false), rule([one, default], 200, true)];
    assert_eq!(read.design.library.edge_rules, rules);
    let edges = read.master("TALL").edges.iter().map(|e| (e.side, e.from, e.to, e.kind));
    let expected = [
        (Side::Left, 0, 1000, default),
        (Side::Left, 1000, 2000, one),
        (Side::Right, 0, 500, default),
        (Side::Right, 500, 1000, one),
        (Side::Right, 1000, 2000, default),
        (Side::Top, 0, 200, default),
        (Side::Top, 200, 600, one),
        (Side::Top, 600, 1000, default),
    ];
    assert_eq!(edges.collect_vec(), expected);
    assert_eq!((read.master("INV").edges.len(), read.master("FILL1").edges.len()), (4, 0));
}

#[test]
fn an_edge_rule_with_exceptions_holds_in_full() {
    let read = parse(edited(LEF, "1 1 0.4", "1 1 EXCEPTABUTTED SOFT 0.4"), DEF).unwrap();
    assert_eq!(read.design, sample().design);
    assert!(read.notes[0].contains("enforced in full"));
}

#[test]
fn components_have_their_status_place_and_region() {
    let read = sample();
    let cells = read.design.cells.entries().map(|(id, cell)| {
        (&read.design.cell_names[id], cell.status, read.placement[id], cell.region)
    });
    let (left, right) = (Some(RegionId(0)), Some(RegionId(1)));
    let expected = [
        (r"top/a\[0\]", Status::Placed, Pose::new(-400, 0, N), left),
        ("top/b", Status::Placed, Pose::new(1000, 1000, S), left),
        ("tall", Status::Fixed, Pose::new(3000, 0, N), right),
        ("ram", Status::Fixed, Pose::new(6000, 5000, E), None),
        ("f1", Status::Placed, Pose::new(200, 0, N), left),
        ("f2", Status::Placed, Pose::new(2200, 1000, FS), None),
        ("loose", Status::Unplaced, Pose::default(), None),
    ];
    assert_eq!(cells.collect_vec(), expected);
    let regions = read.design.regions.iter().map(|region| (region.rects.len(), region.kind));
    assert_eq!(regions.collect_vec(), [(2, RegionKind::Fence), (1, RegionKind::Guide)]);
    assert_eq!(read.source.cell_line(read.cell("loose")), Some(34));
    assert_eq!(read.notes, [""; 0]);
}

#[test]
fn only_signal_nets_count() {
    let read = sample();
    let netlist = &read.design.netlist;
    let nets = netlist.nets.entries().map(|(id, net)| {
        (&netlist.names[id], net.weight / UNIT_WEIGHT, net.is_clock, net.is_wired)
    });
    let expected = [("n1", 3, true, false), ("n2", 1, false, true), ("n3", 1, false, true)];
    assert_eq!(nets.collect_vec(), expected);
    let pins = netlist.pins(NetId(1)).iter().map(|pin| (pin.cell.0, pin.index));
    assert_eq!(pins.collect_vec(), [(0, 1), (1, 0), (2, 0)]);
    let ports = |net| netlist.port_points(NetId(net)).collect_vec();
    assert_eq!(ports(0), [Point::new(500, 8900)]);
    assert_eq!(ports(1), [Point::new(8850, 50), Point::new(-999, -999)]);
    assert_eq!(read.source.net_line(NetId(2)), Some(67));
}

#[test]
fn statements_of_one_net_are_joined() {
    let twice = edited(DEF, "END NETS", "- n1 ( top/b A ) ( PIN in ) ;\nEND NETS");
    let netlist = parse(LEF, twice).unwrap().design.netlist;
    assert_eq!(netlist.nets, sample().design.netlist.nets);
    assert_eq!((netlist.pins(NetId(0)).len(), netlist.ports(NetId(0)).len()), (2, 1));
}

#[test]
fn the_floorplan_has_rows_tracks_blockages_and_straps() {
    let design = sample().design;
    assert_eq!((design.name.as_str(), design.dbu_per_micron), ("sample", 1000));
    assert_eq!(design.die, Rect::new(-1000, -1000, 9000, 9000));
    let rows = design.rows.iter().map(|row| (design.row_rect(row), row.orientation));
    let row = |y, orientation| (Rect::new(-400, y, 5600, y + 1000), orientation);
    assert_eq!(rows.collect_vec(), [row(0, N), row(1000, FS), row(3000, FS)]);
    let tracks = design.tracks.iter().map(|t| (t.level, t.horizontal, t.start, t.count, t.step));
    let expected = [(2, false, 100, 40, 200), (1, true, 50, 20, 400), (3, true, 50, 20, 400)];
    assert_eq!(tracks.collect_vec(), expected);
    let blockages = [
        (Rect::new(2600, 3000, 3000, 4000), BlockageKind::Partial(4000)),
        (Rect::new(4000, 3000, 5000, 4000), BlockageKind::Soft),
        (Rect::new(5000, 3000, 5600, 4000), BlockageKind::Hard),
        // The halo, turned with its macro.
        (Rect::new(5980, 4970, 7040, 7010), BlockageKind::Halo),
    ];
    assert_eq!(design.blockages.iter().map(|b| (b.rect, b.kind)).collect_vec(), blockages);
    let straps = [(2, Rect::new(2450, 0, 2550, 4020)), (3, Rect::new(8000, 0, 8100, 4000))];
    assert_eq!(design.straps.iter().map(|s| (s.level, s.rect)).collect_vec(), straps);
    assert_eq!(design.obstructions.iter().map(|s| s.level).collect_vec(), [1, 2, 2, 2, 3, 3]);
}

#[test]
fn rows_are_inferred_where_there_are_none() {
    let bare = DEF.lines().filter(|l| !l.starts_with("ROW") && !l.starts_with("DIE")).join("\n");
    let read = parse(LEF, bare).unwrap();
    let rows = read.design.rows.iter().map(|row| (read.design.row_rect(row), row.orientation));
    let expected = [(Rect::new(-400, 0, 4000, 1000), N), (Rect::new(-400, 1000, 4000, 2000), FS)];
    assert_eq!(rows.collect_vec(), expected);
    assert_eq!(read.design.die, Rect::new(-400, 0, 7000, 7000));
    assert!(read.notes[0].contains("2 rows were inferred"));
}

#[test]
fn sections_may_come_in_any_order() {
    for keyword in ["REGIONS", "COMPONENTS", "PINS", "SPECIALNETS", "NETS"] {
        let moved = format!("{}\nEND DESIGN\n", section(keyword));
        let def =
            edited(&edited(DEF, section(keyword), ""), "\nEND DESIGN\n", &format!("\n{moved}"));
        assert_eq!(parse(LEF, def).unwrap().design, sample().design, "{keyword}");
    }
}

#[test]
fn wildcards_match_any_text_or_one_character() {
    let members = |patterns| {
        let read = parse(LEF, edited(DEF, "top/* f1", patterns)).unwrap();
        let cells = read.design.cells.entries().filter(|(_, c)| c.region == Some(RegionId(0)));
        (cells.map(|(id, _)| &read.design.cell_names[id]).join(" "), read.notes.len())
    };
    assert_eq!(members("f%"), ("f1 f2".into(), 0));
    assert_eq!(members(r"*\[0\] *a?"), (r"top/a\[0\] ram".into(), 0));
    assert_eq!(members("top loose"), ("loose".into(), 1));
}

#[test]
fn what_may_surprise_gets_a_note() {
    let cases = [
        ("( tall BARE )", "( * BARE )", "does not count in wirelength, as in the net n3"),
        ("UNITS DISTANCE MICRONS 1000 ;", "", "a micron has 100"),
        ("MICRONS 1000", "MICRONS 12", "site core was rounded"),
    ];
    for (old, new, note) in cases {
        let notes = parse(LEF, edited(DEF, old, new)).unwrap().notes;
        assert!(notes.len() == 1 && notes[0].contains(note), "{notes:?}");
    }
}

#[test]
fn old_files_give_a_region_by_its_corners() {
    let read = parse(LEF, edited(DEF, "REGION right", "REGION ( 0 0 ) ( 5 5 )")).unwrap();
    let region = read.design.cells[read.cell("tall")].region.unwrap();
    assert_eq!(read.design.regions[region].rects, [Rect::new(0, 0, 5, 5)]);
}

#[test]
fn coordinates_near_the_limit_do_not_overflow() {
    let def = edited(DEF, "( -400 0 ) N", "( -2147483648 -2147483648 ) N");
    let read = parse(LEF, edited(&def, "( 1000 1000 ) S", "( 2147483647 2147483647 ) S")).unwrap();
    let net = crate::check::measure::net_box(&read.design, &read.placement, NetId(1));
    assert_eq!((net.width(), net.height()), ((1 << 32) + 24, (1 << 32) + 49));
}
