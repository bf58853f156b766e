//! The command line.

fn main() {
    clap::Command::new("rowflip").version(env!("CARGO_PKG_VERSION")).get_matches();
}
