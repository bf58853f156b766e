# Makes the stand-ins behave as OpenROAD edf00dff does, the host of LibreLane 2.4.

# The parasitics of wires are the resizer's.
namespace delete est
namespace eval rsz {
    proc estimate_parasitics_cmd {source path} {}
}

proc estimate_parasitics {source} {
    record estimate_parasitics $source
    rsz::estimate_parasitics_cmd [string range $source 1 end] ""
}

# One inner command does all global routing.
rename grt::start_incremental grt::Start
rename grt::end_incremental grt::End

proc grt::global_route {starts ends} {
    if {$starts} Start
    if {$ends} End
}

proc global_route {args} {
    record global_route {*}$args
    set ::grt::allows_congestion [expr {"-allow_congestion" in $args}]
    grt::global_route [expr {"-start_incremental" in $args}] [expr {"-end_incremental" in $args}]
}

proc detailed_placement {args} {
    if {"-incremental" in $args} { error "detailed_placement -incremental is not a known keyword or flag" }
    record detailed_placement {*}$args
    dpl::reset_flips
}

# Its `source` is OpenSTA's, which runs a file at the top level and does not set `info script`.
rename source builtin_source

proc source {args} {
    set path [lindex $args end]
    if {![string match $::env(ROWFLIP_PACKAGE)/* $path]} {
        return [uplevel 1 [list builtin_source {*}$args]]
    }
    set channel [open $path]
    set script [read $channel]
    close $channel
    uplevel #0 $script
}
