//! The Rust library: typed options, designs built in memory, and runs that follow each other.

use rowflip::Orientation::{FS, N};
use rowflip::{
    Effort, ErrorKind, Fillers, Layout, LayoutBuilder, Objective, Options, Pose, Routing,
};

use crate::example::example;
use crate::support::{Corpus, Input, Scratch, read};

fn layout(input: &Input) -> Layout {
    Layout::read(&input.lefs, &input.def).unwrap()
}

#[test]
fn typed_options_give_the_bytes_of_the_command_line() {
    let mut options = Options::default();
    (options.effort, options.seed, options.threads) = (Some(Effort::Fast), Some(7), Some(1));
    (options.max_density, options.max_peak_demand) = (Some(90.0), Some(105.0));
    (options.displacement_weight, options.max_displacement) = (Some(0.1), Some([6.0, 3.2]));
    (options.objective, options.legalize) = (Some(Objective::Steiner), true);
    (options.padding, options.hold) = (Some([0, 0]), vec!["p_reg*".into()]);
    options.more = vec!["--congestion-driven".into()];
    let scratch = Scratch::new();
    layout(&example()).optimize(&options).unwrap().write(scratch.path("out.def")).unwrap();
    let words = "--effort fast --seed 7 --max-density 90 --max-peak-demand 105 --objective steiner \
        --displacement-weight 0.1 --max-displacement 6 3.2 --legalize --hold p_reg* \
        --congestion-driven -o -";
    let run = example().run("optimize", &words.split(' ').collect::<Vec<_>>()).exits(0);
    assert!(run.stdout == read(&scratch.path("out.def")) && run.stdout != read(&example().def));
}

#[test]
fn a_bad_or_foreign_option_is_refused_by_name() {
    let mut options = Options::default();
    options.max_density = Some(f64::NAN);
    for verb in [Layout::optimize, Layout::rows, Layout::flip, Layout::check] {
        let error = verb(layout(&example()), &options).err().unwrap();
        assert!(error.kind() == ErrorKind::Input && error.to_string().contains("--max-density"));
    }
}

#[test]
fn a_result_is_the_next_input_as_if_it_had_been_written() {
    let (scratch, options) = (Scratch::new(), Options::default());
    let [first, second, chained] = ["1.def", "2.def", "3.def"].map(|name| scratch.path(name));
    example().run("flip", &["-o", &first]).exits(0);
    let report = example().with_def(&first).report("rows", &["-o", &second]);
    let flipped = layout(&example()).flip(&options).unwrap();
    let finished = flipped.into_layout().rows(&options).unwrap();
    finished.write(&chained).unwrap();
    assert!(read(&chained) == read(&second));
    assert_eq!(report["hpwl_before_dbu"], finished.report().hpwl_before_dbu);
}

#[test]
fn dropped_wiring_and_renewed_fillers_carry_over() {
    let Some(corpus) = Corpus::find() else { return };
    let (design, scratch) = (corpus.design("adder-innovus"), Scratch::new());
    let mut options = Options::default();
    (options.routing, options.fillers) = (Some(Routing::Discard), Some(Fillers::Refill));
    let first = layout(&design).rows(&options).unwrap();
    (options.routing, options.effort) = (None, Some(Effort::Fast));
    let (second, out) = (first.into_layout().optimize(&options).unwrap(), scratch.path("out.def"));
    second.write(&out).unwrap();
    let verdict = corpus.judge(&design, &out, &["--refilled"]);
    assert_eq!(verdict["after"]["hpwl_dbu"], second.report().hpwl_after_dbu);
    // Wiring that was left would make this run fail.
    assert_eq!(design.with_def(&out).report("flip", &[])["cells"], second.cells().count());
}

/// Two rows of 40 sites, the right half of the upper one blocked, and two cells in one place.
fn built() -> rowflip::Result<LayoutBuilder> {
    let mut chip = LayoutBuilder::new("chip", 100, [10, 80])?;
    chip.row(Pose::new(0, 0, N), 40)?;
    chip.row(Pose::new(0, 80, FS), 40)?;
    chip.blockage([200, 80], [400, 160])?;
    chip.master("INV", [30, 80], &[("A", [5, 40]), ("Z", [25, 40])])?;
    chip.cell("a", "INV", Pose::new(0, 0, N))?;
    chip.cell("b", "INV", Pose::new(0, 0, N))?;
    chip.net("up", 1.0, &[("a", "Z")], &[[205, 120]])?;
    chip.net("right", 2.0, &[("b", "Z")], &[[395, 40]])?;
    Ok(chip)
}

#[test]
fn a_design_built_in_memory_is_checked_legalised_and_optimised() {
    let mut options = Options::default();
    let checked = built().unwrap().build().check(&options).unwrap();
    assert_eq!(checked.report().is_legal(), Some(false));
    (options.legalize, options.more) = (true, vec!["--wirelength-only".into()]);
    let finished = checked.into_layout().optimize(&options).unwrap();
    let cells: Vec<_> = finished.cells().collect();
    assert_eq!(cells, [("a", Pose::new(170, 80, FS)), ("b", Pose::new(370, 0, N))]);
    let scratch = Scratch::new();
    let error = finished.write(scratch.path("out.def")).unwrap_err();
    assert!(error.to_string().contains("built in memory") && scratch.files().is_empty());
    let checked = finished.into_layout().check(&Options::default()).unwrap();
    assert_eq!(checked.report().is_legal(), Some(true));
}

#[test]
fn the_builder_refuses_bad_input_and_stays_usable() {
    let (mut chip, origin) = (built().unwrap(), Pose::new(0, 0, N));
    let refusals = [
        (LayoutBuilder::new("chip", 0, [10, 80]).map(drop), "0 units"),
        (LayoutBuilder::new("chip", 100, [0, 80]).map(drop), "no area"),
        (chip.row(origin, u32::MAX), "past the limit"),
        (chip.blockage([i64::MIN, 0], [0, 0]), "is past"),
        (chip.master("INV", [30, 80], &[]), "a second master"),
        (chip.master("BIG", [i64::MAX, 80], &[]), "is past"),
        (chip.cell("a", "INV", origin), "a second cell"),
        (chip.cell("c", "BIG", origin), "no master BIG"),
        (chip.net("n", 1.0, &[("c", "A")], &[]), "no cell c"),
        (chip.net("n", 1.0, &[("a", "Q")], &[]), "no pin a/Q"),
        (chip.net("n", f64::NAN, &[], &[]), "out of range"),
    ];
    for (result, expected) in refusals {
        let error = result.unwrap_err();
        assert!(
            error.kind() == ErrorKind::Input && error.to_string().contains(expected),
            "{error}"
        );
    }
    assert_eq!(chip.build().flip(&Options::default()).unwrap().cells().count(), 2);
    let empty = LayoutBuilder::new("empty", 100, [10, 80]).unwrap().build();
    assert_eq!(empty.optimize(&Options::default()).unwrap().report().hpwl_after_dbu, 0);
}
