//! The executable. All of it lives in the library, which also serves Tcl.

fn main() -> std::process::ExitCode {
    rowflip::command_line()
}
