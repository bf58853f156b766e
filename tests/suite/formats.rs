//! Odd and hostile files, as the executable meets them.

use std::fs::{self, Permissions};
use std::io::Write;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::process::Command;

use flate2::Compression;
use flate2::write::GzEncoder;

use crate::example::{edited, example};
use crate::support::{Input, Run, Scratch, read, rowflip};

/// Runs `report` with 400 MB of memory and 20 s of processor time, so that a reader which sized
/// anything by a file's claims, or took quadratic time, would be killed.
fn capped(input: &Input) -> Run {
    let run = input.command("report", &["--threads", "2"]);
    let mut shell = Command::new("sh");
    shell.args(["-c", "ulimit -d 400000 && ulimit -t 20 && exec \"$@\"", "sh"]);
    Run::of(shell.arg(run.get_program()).args(run.get_args()))
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn flipped(input: &Input) -> String {
    input.run("flip", &["-o", "-"]).exits(0).stdout
}

#[test]
fn a_gzip_bomb_is_refused_early() {
    let scratch = Scratch::new();
    let five_gigabytes = gzip(&[b' '; 1 << 20]).repeat(5000);
    let bomb = example().with_def(&scratch.write("in.def.gz", five_gigabytes));
    capped(&bomb).refused(&["in.def.gz: the gzip data grows past the limit"]);
}

#[test]
fn a_huge_or_endless_file_is_refused_early() {
    let scratch = Scratch::new();
    let sparse = |bytes: u64| {
        let path = scratch.path("in.def");
        fs::File::create(&path).unwrap().set_len(bytes).unwrap();
        capped(&example().with_def(&path))
    };
    sparse(65 << 30).refused(&["larger than the limit of 64 GiB"]);
    sparse(8 << 30).refused(&["out of memory", "allow the process more"]);
    sparse(100 << 20).refused(&["in.def:1: the file holds a NUL byte"]);
    capped(&example().with_def("/dev/zero")).refused(&["NUL byte"]);
}

#[test]
fn files_that_are_no_plain_text_say_what_they_are() {
    let scratch = Scratch::new();
    let text = read(&example().def);
    let run = |bytes: &[u8]| example().with_def(&scratch.write("in.def", bytes)).run("check", &[]);
    let utf16: Vec<_> = "\u{feff}VERSION".encode_utf16().flat_map(u16::to_le_bytes).collect();
    run(&utf16).refused(&["UTF-16", "save it as UTF-8"]);
    let packed = gzip(text.as_bytes());
    run(&packed).exits(0);
    run(&packed[..packed.len() - 4]).refused(&["gzip data is damaged or cut short"]);
    run(&[&packed[..], &[0; 512]].concat()).exits(0);
    run(&[&packed[..], &[0, 0, 1]].concat()).refused(&["gzip data is damaged"]);
    run(&gzip(&packed)).refused(&["compressed once"]);
    example().with_def(&scratch.path("")).run("check", &[]).refused(&["name a file in it"]);
}

#[test]
fn a_large_file_is_read_whole_and_its_damage_is_found() {
    let scratch = Scratch::new();
    let comments = "# so that the file is read in blocks, on all threads\n".repeat(100_000);
    let (large, _) = edited(&scratch, "COMPONENTS", &format!("{comments}COMPONENTS"));
    assert_eq!(flipped(&large).replace(&comments, ""), flipped(&example()));
    let (damaged, line) = edited(&scratch, "COMPONENTS", &format!("{comments}\0COMPONENTS"));
    capped(&damaged).refused(&[&format!("in.def:{}: the file holds a NUL", line + 100_000)]);
}

#[test]
fn claims_past_the_limits_are_refused_with_their_line() {
    let scratch = Scratch::new();
    let text = read(&example().def);
    let site = text.split("\nROW ").nth(1).unwrap().split(' ').nth(1).unwrap();
    let long = "x".repeat(20 << 20);
    let statements = [
        format!("DESIGN {long} ;"),
        format!("TECHNOLOGY \"{long}\" ;"),
        format!("ROW r {site} 0 0 N DO 2000000000 BY 1 STEP 1 0 ;"),
        format!("ROW r {site} 0 0 N DO 1 BY 2000000000 STEP 0 1 ;"),
        "TRACKS X 0 DO 2000000000 STEP 1 LAYER metal1 ;".into(),
        "DIEAREA ( 0 0 ) ( 99999999999 1 ) ;".into(),
    ];
    for statement in statements {
        let (input, line) = edited(&scratch, "COMPONENTS", &format!("{statement}\nCOMPONENTS"));
        let run = capped(&input).refused(&[&format!("in.def:{line}: "), "limit"]);
        assert!(run.stderr.len() < 400);
    }
}

#[test]
fn an_endless_word_is_refused_in_every_kind_of_file() {
    let (scratch, long) = (Scratch::new(), format!("\n{} 1\n", "x".repeat(1 << 20)));
    let [list, blocks, yal] = ["list", "a.blocks", "a.yal"].map(|name| scratch.write(name, &long));
    let side = |flag| example().run("optimize", &["--dry-run", flag, &list]);
    let runs = ["--weights", "--slacks", "--hold-list"].map(side).into_iter();
    let benchmarks = [["--blocks", &blocks], ["--yal", &yal]];
    for run in runs.chain(benchmarks.map(|[flag, file]| rowflip(&["report", flag, file]))) {
        assert!(run.refused(&[":2: ", "limit of 16384 bytes"]).stderr.len() < 400);
    }
}

#[test]
fn a_pin_far_outside_a_master_in_use_gets_a_warning() {
    let scratch = Scratch::new();
    let (lef, def) = (read(&example().lefs[0]), read(&example().def));
    let slipped = |master: &str| {
        let start = format!("MACRO {master}\n");
        let pin = "PIN X PORT LAYER metal1 ; RECT 0 1.5 0.2 16.1 ; END END X\n";
        assert!(lef.contains(&start));
        let input = Input::from_text(&scratch, &lef.replace(&start, &(start.clone() + pin)), &def);
        input.run("check", &["--json", "-"]).json()["warnings"].to_string()
    };
    assert!(
        slipped("INV").contains("pin X of the master INV lies far outside it, around (0.1, 8.8)")
    );
    assert_eq!(slipped("FILL1"), "[]");
}

#[test]
fn the_count_in_a_header_allocates_nothing() {
    let scratch = Scratch::new();
    for section in ["COMPONENTS ", "\nPINS ", "\nNETS "] {
        capped(&edited(&scratch, section, &format!("{section}4000000000")).0).exits(0);
    }
}

#[test]
fn texts_built_to_be_slow_take_linear_time() {
    let scratch = Scratch::new();
    let decoys = format!("+ PROPERTY p \"{}\" ", "\n- ".repeat(300_000)).repeat(20);
    let slow = [
        ("+ PLACED", format!("{decoys}+ PLACED")),
        ("END COMPONENTS", format!("{}END COMPONENTS", "; ".repeat(5_000_000))),
        ("END COMPONENTS", format!("{}END COMPONENTS", "\n ".repeat(10_000_000))),
        ("COMPONENTS", format!("{}COMPONENTS", "BLOCKAGES 0 ; END BLOCKAGES\n".repeat(300_000))),
    ];
    for (from, to) in slow {
        capped(&edited(&scratch, from, &to).0).exits(0);
    }
}

#[test]
fn a_file_saved_another_way_gives_the_same_placement() {
    let scratch = Scratch::new();
    let (lef, def) = (read(&example().lefs[0]), read(&example().def));
    let saved = |text: &str| {
        let text = text.replace(" ;\n", ";\t# größe\n\n").replace(' ', "\t").replace('\n', "\r\n");
        format!("\u{feff}{}", text.replace("p_reg", "régistre"))
    };
    let odd = Input::from_text(&scratch, &saved(&lef), &saved(&def));
    let clean = flipped(&example());
    assert_ne!(clean, def);
    assert_eq!(flipped(&odd), saved(&clean));
}

#[test]
fn the_output_keeps_permissions_and_links() {
    let scratch = Scratch::new();
    let (real, link) = (scratch.write("real.def", "old"), scratch.path("link.def"));
    let mode = |path: &str| fs::metadata(path).unwrap().permissions().mode() & 0o777;
    let usual_mode = mode(&real);
    fs::set_permissions(&real, Permissions::from_mode(0o660)).unwrap();
    symlink("real.def", &link).unwrap();
    example().run("flip", &["-o", &link]).exits(0);
    assert!(fs::symlink_metadata(&link).unwrap().is_symlink());
    assert_eq!((read(&real), mode(&real)), (flipped(&example()), 0o660));

    fs::remove_file(&real).unwrap();
    example().run("flip", &["-o", &link]).exits(0);
    assert_eq!(mode(&real), usual_mode);

    fs::set_permissions(&real, Permissions::from_mode(0o444)).unwrap();
    example().run("flip", &["-o", &link]).refused(&["link.def: cannot write", "read-only"]);
    assert_eq!(scratch.files(), ["link.def", "real.def"]);
}

#[test]
fn a_descriptor_is_written_to_and_not_replaced() {
    let scratch = Scratch::new();
    let path = scratch.write("log", "earlier\n");
    let log = fs::OpenOptions::new().append(true).open(&path).unwrap();
    Run::of(example().command("flip", &["-o", "/dev/stdout"]).stdout(log)).exits(0);
    assert_eq!(read(&path), format!("earlier\n{}", flipped(&example())));
}

#[test]
fn the_si2_reader_gives_the_same_output_or_says_how_to_get_it() {
    let run = example().run("flip", &["--reader", "si2", "-o", "-"]);
    if cfg!(feature = "lefdef") {
        assert_eq!(run.exits(0).stdout, flipped(&example()));
    } else {
        run.refused(&["--features lefdef"]);
    }
}
