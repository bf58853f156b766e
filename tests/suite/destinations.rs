//! No output destroys an input, and one that cannot be written is found before the work.

use std::os::unix::fs::{MetadataExt, chown};
use std::os::unix::process::CommandExt;

use crate::example::example;
use crate::papers::small_placement;
use crate::support::{Input, Run, Scratch, read, rowflip};
use crate::timing::liberty;

#[test]
fn the_files_that_an_aux_lists_are_inputs() {
    let scratch = Scratch::new();
    let aux = small_placement(&scratch);
    for file in scratch.files() {
        let (path, is_placement) = (scratch.path(&file), file == "t.pl");
        let before = read(&path);
        rowflip(&["flip", "--aux", &aux, "--json", &path]).refused(&["would overwrite"]);
        assert_eq!(read(&path), before);
        rowflip(&["flip", "--aux", &aux, "-o", &path]).exits(if is_placement { 0 } else { 2 });
    }
}

#[test]
fn a_file_that_the_constraints_source_is_an_input() {
    let scratch = Scratch::new();
    let clock = scratch.write("clock.sdc", "create_clock -period 1 clk\n");
    let (library, sdc) =
        (scratch.write("a.lib", liberty()), scratch.write("a.sdc", format!("source {clock}\n")));
    for flag in ["--json", "-o"] {
        example()
            .run("flip", &["--liberty", &library, "--sdc", &sdc, flag, &clock])
            .refused(&["would overwrite"]);
    }
    assert_eq!(read(&clock), "create_clock -period 1 clk\n");
}

#[test]
fn the_library_guards_its_inputs_too() {
    let scratch = Scratch::new();
    let input = Input::from_text(&scratch, &read(&example().lefs[0]), &read(&example().def));
    let layout = || rowflip::Layout::read(&input.lefs, &input.def).unwrap();
    assert!(layout().run(["flip", "--json", &input.def]).is_err());
    let finished = layout().run(["flip"]).unwrap();
    assert!(finished.write(&input.lefs[0]).is_err());
    finished.write(&input.def).unwrap();
}

#[test]
fn a_folder_is_refused_before_the_design_is_read() {
    let (scratch, missing) = (Scratch::new(), example().with_def("missing.def"));
    missing.run("flip", &["-o", &scratch.path("new/")]).refused(&["name a file in it"]);
}

#[test]
fn standard_output_by_another_name_holds_only_the_file() {
    assert_eq!(
        example().run("report", &["--json", "/dev/stdout"]).exits(0).json()["verb"],
        "report"
    );
    example().run("flip", &["--json", "/dev/stdout", "-o", "-"]).refused(&["both"]);
}

#[test]
fn another_users_file_keeps_its_owner_or_is_refused() {
    let scratch = Scratch::new();
    let (out, nobody) = (scratch.write("out.def", "old"), 65534);
    if chown(&out, Some(nobody), Some(nobody)).is_err() {
        return eprintln!("skipped: only root can act as two users");
    }
    let input = Input::from_text(&scratch, &read(&example().lefs[0]), &read(&example().def));
    input.run("flip", &["-o", &out]).exits(0);
    assert_eq!(std::fs::metadata(&out).unwrap().uid(), nobody);

    // The folder is the other user's, and the file is root's.
    let (ours, program) = (input.command("flip", &["-o", &input.def]), scratch.path("rowflip"));
    // That user may not read the build's folders, nor those of the Si2 parser's libraries.
    let libraries = std::env::var("ROWFLIP_SI2").into_iter().map(|prefix| prefix + "/lib/.");
    let mut copy = std::process::Command::new("cp");
    Run::of(copy.arg("-rL").arg(ours.get_program()).args(libraries).arg(scratch.path(""))).exits(0);
    chown(scratch.path(""), Some(nobody), None).unwrap();
    let mut theirs = std::process::Command::new(program);
    theirs.env("LD_LIBRARY_PATH", scratch.path(""));
    Run::of(theirs.args(ours.get_args()).uid(nobody).gid(nobody)).refused(&["read-only"]);
}
