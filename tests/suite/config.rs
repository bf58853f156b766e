//! Options from a TOML file.

use crate::example::example;
use crate::support::{Scratch, rowflip};

#[test]
fn a_file_does_what_the_flags_do() {
    let scratch = Scratch::new();
    let text = r#"
        lef = ["examples/cells.lef"]
        def = "examples/multiplier.def"
        output = "-"
        hold = ["a_reg*", "b_buf?"]
        effort = "max"
        instance_padding = [["p_reg[1]", 1, 0], ["p_reg[2]", 0, 1]]
        [optimize]
        effort = "fast"
        max-displacement = [2.5, 4]
        wirelength-only = true
        legalize = false
        seed = 1_000
        [rows]
        max-displacement = [0, 0]
    "#;
    let config = scratch.write("options.toml", text);
    let both = "-o - --hold a_reg* --hold b_buf? --instance-padding p_reg[1] 1 0 \
        --instance-padding p_reg[2] 0 1";
    let own = "--effort fast --max-displacement 2.5 4 --wirelength-only --seed 1000";
    for (verb, flags) in [("flip", both.to_owned()), ("optimize", format!("{both} {own}"))] {
        let expected = example().run(verb, &flags.split_whitespace().collect::<Vec<_>>()).exits(0);
        assert!(rowflip(&[verb, "--config", &config]).exits(0).stdout == expected.stdout, "{verb}");
    }
}

#[test]
fn the_command_line_overrides_the_file() {
    let scratch = Scratch::new();
    let text = format!("hold = '*'\nquiet = true\noutput = '{}'", scratch.path("out.def"));
    let config = scratch.write("options.toml", text);
    let flags = ["--config", &config, "--hold", "b_buf?", "-v", "--dry-run", "--json", "-"];
    assert_eq!(example().run("flip", &flags).exits(0).says(&["info:"]).json()["held"], 8);
    assert_eq!(scratch.files(), ["options.toml"]);
}

#[test]
fn a_mistake_names_its_line() {
    let scratch = Scratch::new();
    for (entry, words) in [
        ("efort = 'fast'", "did you mean effort?"),
        ("effort = 'quick'", "fast, default, max"),
        ("legalize = 1", "true or false"),
        ("padding = [1]", "--padding"),
        ("seed = [1, 2]", "--seed"),
        ("[optimise]", "did you mean optimize?"),
        ("flip = { effort = 'fast' }", "no option effort"),
        ("config = 'other.toml'", "no option config"),
        ("seed = ", "TOML"),
    ] {
        let config = scratch.write("options.toml", format!("threads = 1\n\n{entry}\n"));
        let run = example().run("optimize", &["--config", &config, "--dry-run"]);
        run.refused(&["options.toml:3: ", words]);
    }
    example().run("check", &["--config", "absent.toml"]).refused(&["absent.toml: "]);
}
