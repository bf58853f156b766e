use itertools::Itertools;

use super::naming::Naming;
use super::*;

use crate::design::{Direction, Net, NetId, Pin, Point, Port, UNIT_WEIGHT};
use crate::formats::bookshelf::tests::mutated;
use crate::formats::input::clean_text;
use crate::place::cost::{Criticality, weighted};

use crate::testkit::Case;

/// Buffers in a line, each on a net to the next.
fn chain(nets: usize) -> Case {
    let mut case = Case::rows(1, 4 * nets as i64 + 4);
    let buffer = case.master("BUF", 2, 1);
    let cells = (0..=nets as i64).map(|at| case.cell(buffer, 4 * at, 0)).collect_vec();
    for (&from, &to) in cells.iter().tuple_windows() {
        case.net(&[(from, 1), (to, 0)], &[]);
    }
    case
}

fn criticality(case: &Case, slacks: impl IntoIterator<Item = f64>) -> Criticality {
    let mut criticality = Criticality::new(ClockTree::find(&case.design).nets);
    criticality.add(&Slacks::new(&case.design, case.design.netlist.nets.ids().zip(slacks)));
    criticality
}

#[test]
fn a_slack_file_gives_each_net_its_worst() {
    let design = chain(4).design;
    let text = "# ns\n\nn0 0.5\nn\\0\t-1e-1\nn1 INF\nn2 1e30\n  n3   2 \nno such net 1\n";
    let (slacks, unknown) = Slacks::parse(&design, &NetIndex::of(&design), text).unwrap();
    assert_eq!(slacks.constrained().collect_vec(), [(NetId(0), -0.1), (NetId(3), 2.0)]);
    assert_eq!(unknown, ["no such net"]);
    for bad in ["n0 1\nn1", "n0 1\nn1 NaN", "n0 1\n0.5 n1", "n0 1\nn1 0,5"] {
        let error = Slacks::parse(&design, &NetIndex::of(&design), bad).unwrap_err();
        assert!(error.to_string().starts_with("line 2: "), "{error}");
    }
}

#[test]
fn weights_fall_with_slack_whatever_its_unit_and_origin() {
    let case = chain(40);
    let weights = |slack: &dyn Fn(f64) -> f64| {
        let criticality = criticality(&case, (0..40).map(|at| slack(f64::from(at / 2))));
        weighted(&case.design, &criticality.factors())
            .netlist
            .nets
            .iter()
            .map(|net| net.weight)
            .collect_vec()
    };
    let plain = weights(&|rank| rank);
    assert!(plain.is_sorted_by(|a, b| a >= b), "{plain:?}");
    assert!(plain[0] == plain[1] && plain[1] > plain[2] && plain[2] > 2 * UNIT_WEIGHT);
    assert_eq!(plain[20], UNIT_WEIGHT);
    assert_eq!(weights(&|rank| 1024.0 * rank - 4096.0), plain);
    assert_eq!(weights(&|_| f64::INFINITY), [UNIT_WEIGHT; 40]);
}

#[test]
fn the_clock_is_traced_from_a_sink_back_through_its_buffers() {
    let mut case = chain(3);
    assert_eq!(ClockTree::find(&case.design).cells(&case.design), []);
    let register = case.master("DFF", 2, 1);
    case.edit(register).pins[0].name = "clk".into();
    let cells = case.design.cells.ids().collect_vec();
    case.design.cells[cells[2]].master = register;
    let tree = ClockTree::find(&case.design);
    assert_eq!((tree.nets.to_vec(), tree.buffers), (vec![true, true, false], 2));
    assert_eq!(tree.cells(&case.design), cells[..3]);
}

#[test]
fn an_inverter_on_its_own_is_no_clock_tree() {
    let is_built = |name: &str, repeaters: usize| {
        let mut case = chain(3);
        let (register, cells) = (case.master("DFF", 2, 1), case.design.cells.ids().collect_vec());
        case.edit(register).pins[0].name = "clk".into();
        case.design.cells[cells[repeaters]].master = register;
        case.edit(case.design.cells[cells[0]].master).name = name.into();
        ClockTree::find(&case.design).is_built
    };
    assert!(!is_built("clkinv_1", 1));
    assert!(is_built("clkinv_1", 2));
    assert!(is_built("BUF", 1));
}

#[test]
fn verilog_keeps_buses_and_names_apart() {
    let mut case = chain(1);
    let cells = case.design.cells.ids().collect_vec();
    let port = |name: &str, direction| Port {
        name: name.into(),
        direction,
        points: vec![Point::default()],
    };
    let (input, output) = (Direction::Input, Direction::Output);
    let netlist = &mut case.design.netlist;
    let ports = [port("copy", output), port("a\\[3\\]", input)];
    netlist.push("x", Net::default(), [Pin { cell: cells[0], index: 0 }], ports);
    netlist.push("y", Net::default(), [], [port("a[1]", input)]);
    netlist.push("z", Net::default(), [], [port("m[0]", input), port("m[1]", output)]);
    netlist.push("a", Net::default(), [Pin { cell: cells[1], index: 1 }], []);
    let mut text = Vec::new();
    verilog::write(&case.design, &Naming::new(&case.design), &mut text).unwrap();
    let text = String::from_utf8(text).unwrap();
    let expected = [
        r"input [3:1] \a ;",
        r"output \m[1] ;",
        r"assign \copy  = \a [3];",
        r"assign \m[1]  = \m[0] ;",
        r"\BUF \c0 (.\A (\a [3]), .\Z (\n0 ));",
        r"\BUF \c1 (.\A (\n0 ), .\Z (\a_ ));",
    ];
    for line in expected {
        assert!(text.lines().any(|written| written == line), "no {line} in\n{text}");
    }
}

#[test]
fn a_mutated_table_is_refused_at_a_line_or_gives_finite_slacks() {
    let (design, mut refused) = (chain(4).design, 0);
    let (index, mut rng) = (NetIndex::of(&design), fastrand::Rng::with_seed(1));
    for _ in 0..2000 {
        let text = clean_text(&mutated("# ns\nn0 0.5\nn1 -1e-1\nn2 INF\nn3 2\n", &mut rng));
        match Slacks::parse(&design, &index, &text) {
            Ok((slacks, _)) => assert!(slacks.constrained().all(|(_, s)| s.abs() < 1e20), "{text}"),
            Err(error) => {
                assert!(error.to_string().starts_with("line "), "{error}");
                refused += 1;
            }
        }
    }
    assert!((200..1800).contains(&refused), "{refused}");
}
