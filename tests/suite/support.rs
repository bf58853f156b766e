//! Running the executable, scratch folders, the corpus and the referee.
//!
//! Paths are strings here, so that they fit in one list with flags.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use serde_json::Value;

/// The executable, started in the project's root, deaf to the caller's logging settings.
pub fn command() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_rowflip"));
    command.current_dir(env!("CARGO_MANIFEST_DIR")).env_remove("RUST_LOG");
    command
}

/// Runs the executable to its end.
pub fn rowflip(args: &[&str]) -> Run {
    Run::of(command().args(args))
}

/// What a finished program left behind.
#[derive(Debug)]
pub struct Run {
    /// The exit status; -1 after a signal.
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl From<Output> for Run {
    fn from(output: Output) -> Self {
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        let status = output.status.code().unwrap_or(-1);
        Self { status, stdout: text(&output.stdout), stderr: text(&output.stderr) }
    }
}

impl Run {
    pub fn of(command: &mut Command) -> Self {
        command.output().unwrap_or_else(|error| panic!("{command:?}: {error}")).into()
    }

    /// Asserts the exit status.
    #[track_caller]
    pub fn exits(self, status: i32) -> Self {
        assert_eq!(self.status, status, "stdout:\n{}\nstderr:\n{}", self.stdout, self.stderr);
        self
    }

    /// Asserts that standard error has all of `words`.
    #[track_caller]
    pub fn says(self, words: &[&str]) -> Self {
        for word in words {
            assert!(self.stderr.contains(word), "no {word:?} in:\n{}", self.stderr);
        }
        self
    }

    /// Asserts exit status 2 and a message with all of `words`.
    #[track_caller]
    pub fn refused(self, words: &[&str]) -> Self {
        self.exits(2).says(words)
    }

    /// Standard output as JSON.
    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error}: {self:?}"))
    }
}

/// A figure of a report, before and after.
pub fn pair(figure: &Value) -> [f64; 2] {
    ["before", "after"].map(|side| figure[side].as_f64().unwrap())
}

/// A report's HPWL, before and after.
pub fn hpwl(report: &Value) -> [f64; 2] {
    ["hpwl_before_dbu", "hpwl_after_dbu"].map(|key| report[key].as_f64().unwrap())
}

/// A folder that vanishes with this value.
pub struct Scratch(tempfile::TempDir);

impl Scratch {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> String {
        text_of(&self.0.path().join(name))
    }

    /// Writes a file and returns its path.
    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> String {
        let path = self.path(name);
        std::fs::write(&path, content).unwrap();
        path
    }

    /// The names of all files in it, hidden ones included, sorted.
    pub fn files(&self) -> Vec<String> {
        let entries = std::fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }
}

fn text_of(path: &Path) -> String {
    path.to_str().unwrap().to_owned()
}

/// The text of a file, unpacked if its name ends in `.gz`.
#[track_caller]
pub fn read(path: &str) -> String {
    let file = std::fs::File::open(path).unwrap_or_else(|error| panic!("{path}: {error}"));
    if path.ends_with(".gz") {
        std::io::read_to_string(flate2::read::MultiGzDecoder::new(file)).unwrap()
    } else {
        std::io::read_to_string(file).unwrap()
    }
}

/// The path of a file of the project.
pub fn project(path: &str) -> String {
    text_of(&Path::new(env!("CARGO_MANIFEST_DIR")).join(path))
}

/// A placed design in LEF and DEF files.
#[derive(Clone, Debug)]
pub struct Input {
    pub name: String,
    pub lefs: Vec<String>,
    pub def: String,
    /// Its entry in the corpus, or null.
    pub facts: Value,
}

impl Input {
    /// Writes `in.lef` and `in.def` into `scratch`.
    pub fn from_text(scratch: &Scratch, lef: &str, def: &str) -> Self {
        let (lef, def) = (scratch.write("in.lef", lef), scratch.write("in.def", def));
        Self { name: "in".into(), lefs: vec![lef], def, facts: Value::Null }
    }

    /// The same library with another DEF.
    pub fn with_def(&self, def: &str) -> Self {
        Self { def: def.into(), ..self.clone() }
    }

    /// `--lef FILE` for each LEF file.
    pub fn lef_args(&self) -> impl Iterator<Item = &str> {
        self.lefs.iter().flat_map(|lef| ["--lef", lef])
    }

    /// `rowflip VERB --lef ... --def ... ARGS`, not yet started.
    pub fn command(&self, verb: &str, args: &[&str]) -> Command {
        let mut command = command();
        command.arg(verb).args(self.lef_args()).args(["--def", &self.def]).args(args);
        command
    }

    pub fn run(&self, verb: &str, args: &[&str]) -> Run {
        Run::of(&mut self.command(verb, args))
    }

    /// The JSON report of a run that must succeed.
    #[track_caller]
    pub fn report(&self, verb: &str, args: &[&str]) -> Value {
        self.run(verb, &[args, &["--json", "-"]].concat()).exits(0).json()
    }
}

/// Public designs and an independent referee, kept outside the project.
pub struct Corpus(PathBuf);

impl Corpus {
    /// The folder `$ROWFLIP_SHARED` or `../shared`. Where it is absent the test should return:
    /// a notice has been printed. Under CI its absence is a failure.
    pub fn find() -> Option<Self> {
        let root = std::env::var("ROWFLIP_SHARED").unwrap_or_else(|_| project("../shared"));
        if Path::new(&root).join("corpus/designs.json").exists() {
            return Some(Self(std::fs::canonicalize(root).unwrap()));
        }
        assert!(std::env::var_os("CI").is_none(), "CI needs the corpus, and {root} has none");
        let test = std::thread::current();
        // Written past the harness, which hides the output of tests that pass.
        let name = test.name().unwrap_or("a test");
        writeln!(std::io::stderr(), "skipped {name}: no corpus in {root}; set ROWFLIP_SHARED").ok();
        None
    }

    /// The path of a file under `corpus/`.
    pub fn path(&self, relative: &str) -> String {
        text_of(&self.0.join("corpus").join(relative))
    }

    /// The entries of the file `index`.
    pub fn list(&self, index: &str) -> Vec<Input> {
        let entries: Vec<Value> = serde_json::from_str(&read(&self.path(index))).unwrap();
        let path = |value: &Value| self.path(value.as_str().unwrap());
        let input = |facts: Value| Input {
            name: facts["name"].as_str().unwrap().into(),
            lefs: facts["lef"].as_array().unwrap().iter().map(path).collect(),
            def: path(&facts["def"]),
            facts,
        };
        entries.into_iter().map(input).collect()
    }

    /// The entries of `designs.json`.
    pub fn designs(&self) -> Vec<Input> {
        self.list("designs.json")
    }

    /// The entries of `rules.json`.
    pub fn rule_cases(&self) -> Vec<Input> {
        self.list("rules.json")
    }

    /// The design or case called `name`.
    pub fn design(&self, name: &str) -> Input {
        let lists = ["designs.json", "rules.json", "chips.json"];
        lists.iter().flat_map(|index| self.list(index)).find(|d| d.name == name).unwrap()
    }

    /// The referee's figures for the DEF `after` against `input`. Asserts that it finds no fault.
    #[track_caller]
    pub fn judge(&self, input: &Input, after: &str, flags: &[&str]) -> Value {
        let mut referee = Command::new("python3");
        referee.arg("-B").arg(self.0.join("tools/referee.py")).args(input.lef_args()).args(flags);
        Run::of(referee.args([&input.def, after])).exits(0).json()
    }
}
