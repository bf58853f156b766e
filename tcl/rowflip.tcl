# The commands of the package. Each reads the block into a snapshot, hands that to the engine,
# and applies the changes that come back.

package require Tcl 8.6-

namespace eval ::rowflip {
    namespace export optimize flip rows check report undo
    variable version 0.1.0
}

proc ::rowflip::optimize {args} { Run optimize $args }
proc ::rowflip::flip {args} { Run flip $args }
proc ::rowflip::rows {args} { Run rows $args }
proc ::rowflip::check {args} { Run check $args }
proc ::rowflip::report {args} { Run report $args }

proc ::rowflip::undo {args} {
    set options [engine::ask undo $args]
    if {[dict exists $options help]} {
        return [host::say [dict get $options help]]
    }
    set block [host::block [dict get $options block]]
    set restored [change::undo $block [dict get $options allow_stale_guides]]
    host::say "rowflip: $restored cells are back in their places"
    return [dict create restored $restored]
}

# Raises a Tcl error. Its code is {ROWFLIP INPUT}, or {ROWFLIP INTERNAL} for a fault of ours.
proc ::rowflip::Fail {message {kind INPUT}} {
    return -code error -errorcode [list ROWFLIP $kind] "rowflip: $message"
}

proc ::rowflip::Run {verb words} {
    # The first answer comes before the block is read, so that a wrong option fails at once.
    set options [engine::ask $verb $words]
    if {[dict exists $options help]} {
        return [host::say [dict get $options help]]
    }
    set block [host::block [dict get $options block]]
    set start [clock microseconds]
    set fields {}
    if {[dict get $options timing_driven]} {
        set slack [timing::worst_slack]
        lappend fields slacks [timing::slacks]
    }
    lassign [snapshot::take $block] snapshot names
    set answer [engine::ask $verb $words block $snapshot {*}$fields]
    unset snapshot fields
    set answered [clock microseconds]
    set report [dict get $answer report]
    if {$verb ni {check report} && ![dict get $options dry_run]} {
        Commit $block [change::from_answer $block $answer $names] $options
        if {[dict get $options timing_driven]} {
            set report [timing::keep_or_undo $block $slack $report]
        }
    }

    set engine [dict get $report seconds optimize]
    dict set report seconds read [expr {($answered - $start) / 1e6 - $engine}]
    dict set report seconds write [expr {([clock microseconds] - $answered) / 1e6}]
    dict set report route [engine::route]
    host::announce $verb [dict get $answer summary] $report
    return $report
}

# Applies a change, and takes it back if the host objects to the result.
proc ::rowflip::Commit {block change options} {
    if {[change::is_empty $change]} {
        return [change::remember $block $change]
    }
    if {![dict get $options allow_stale_guides]} {
        change::refuse_stale_guides $block $change
    }
    set was_legal [host::placement_passes]
    change::perform $block $change
    if {$was_legal && ![host::placement_passes]} {
        change::perform $block [change::inverse $change]
        Fail "check_placement rejected the result, so nothing was changed; Tcl cannot read the\
            host's padding or edge spacing, so give them with -padding, -master_padding,\
            -instance_padding and -lef"
    }
    change::remember $block $change
}

package provide rowflip $::rowflip::version
