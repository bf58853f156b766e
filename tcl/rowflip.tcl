# The commands of the package. Each reads the block into a snapshot, hands that to the engine,
# and applies the changes that come back.

package require Tcl 8.6-

namespace eval ::rowflip {
    namespace export optimize flip rows legalize check report undo attach detach doctor
    variable version 0.1.0
}

proc ::rowflip::optimize {args} { Command optimize $args {Run optimize $args $options} }
proc ::rowflip::flip {args} { Command flip $args {Run flip $args $options} }
proc ::rowflip::rows {args} { Command rows $args {Run rows $args $options} }
proc ::rowflip::legalize {args} { Command legalize $args {Run legalize $args $options} }
proc ::rowflip::check {args} { Command check $args {Run check $args $options} }
proc ::rowflip::report {args} { Command report $args {Run report $args $options} }
proc ::rowflip::attach {args} { Command attach $args {attached::start $args $options} }
proc ::rowflip::detach {args} { Command detach $args attached::stop }

proc ::rowflip::doctor {args} {
    Command doctor $args {
        log::say "rowflip $::rowflip::version in [dialect::version], by the [engine::route]'s route"
        dict for {ability works} [dialect::abilities] {
            log::say [format {  %-38s %s} $ability [expr {$works ? "works" : "is missing"}]]
        }
        dialect::abilities
    }
}

proc ::rowflip::undo {args} {
    Command undo $args {
        set block [host::block [dict get $options block]]
        set restored [change::undo $block [dict get $options allow_stale_guides]]
        log::say "rowflip: $restored cells are back in their places"
        dict create restored $restored
    }
}

# Raises a Tcl error. Its code is {ROWFLIP INPUT}, or {ROWFLIP INTERNAL} for a fault of ours.
proc ::rowflip::Fail {message {kind INPUT}} {
    return -code error -errorcode [list ROWFLIP $kind] "rowflip: $message"
}

# Answers -help, or runs the script with what the words mean in the caller's variable `options`.
# This comes before the block is read, so that a wrong option fails at once.
proc ::rowflip::Command {verb words script} {
    upvar 1 options options
    set options [engine::ask $verb $words]
    if {[dict exists $options help]} {
        return [log::say [dict get $options help]]
    }
    log::under $options {uplevel 1 $script}
}

# What the engine would do to the block: its answer, with the `change`. `parasitics` is their
# kind, or empty to do without the host's timer. src/tcl/mod.rs explains `purpose`.
proc ::rowflip::Propose {block verb words defaults parasitics {purpose command}} {
    log::detail "reading the block"
    set timed [expr {$parasitics ne "" ? [list parasitics [json::text $parasitics]] : {}}]
    set searches [string equal $verb optimize]
    set edits [expr {$searches && [dict get [engine::ask $verb $words $defaults] edits_netlist]}]
    if {$edits} {
        lappend defaults -liberty [timing::library_files]
    }
    # The pins come from a DEF, which is quicker, and from the shell only if that lacks any.
    set def [snapshot::write_def $block]
    try {
        foreach with_pins [expr {$def eq "" ? 1 : "0 1"}] {
            lassign [snapshot::take $block $searches $edits $def $with_pins] snapshot names
            log::detail "running $verb [join $words]"
            timing::lending $block $names {
                set answer [engine::ask $verb $words $defaults block $snapshot \
                    purpose [json::text $purpose] {*}$timed]
            }
            if {![dict exists $answer needs_pins]} break
            log::detail "reading the pins one by one"
        }
    } finally {
        if {$def ne ""} {file delete -- $def}
    }
    if {[dict exists $answer change]} {
        dict set answer change [change::from_answer $block [dict get $answer change] $names]
    }
    return $answer
}

proc ::rowflip::Run {verb words options} {
    set block [host::block [dict get $options block]]
    parasitics::settling $block {RunOn $block $verb $words $options}
}

proc ::rowflip::RunOn {block verb words options} {
    set start [clock microseconds]
    set parasitics {}
    set is_asked [dict get $options timing_driven]
    if {($is_asked || [dict get $options wants_timer] && [timing::is_at_hand $block])
        && [set slack [timing::prepare $block $is_asked]] ne ""} {
        set parasitics [parasitics::kind $block]
    }
    set answer [Propose $block $verb $words {} $parasitics]
    set answered [clock microseconds]
    set report [dict get $answer report]
    if {$verb ni {check report} && ![dict get $options dry_run]} {
        dict lappend report warnings {*}[Commit $block $answer $options]
        if {$parasitics ne "" && $verb ne "legalize"} {
            set report [timing::conclude $slack $parasitics $report]
            dict set report undone [dict get $answer undone]
        }
    }

    set engine [dict get $report seconds optimize]
    dict set report seconds read [expr {($answered - $start) / 1e6 - $engine}]
    dict set report seconds write [expr {([clock microseconds] - $answered) / 1e6}]
    dict set report route [engine::route]
    log::outcome $verb [dict get $answer summary] $report
    if {[dict get $options dry_run]} {
        log::say "rowflip: this was a dry run, so the database is unchanged"
    } else {
        log::metrics $verb $report
    }
    return $report
}

# Applies the change of an answer, and returns the warnings.
proc ::rowflip::Commit {block answer options} {
    set change [dict get $answer change]
    set warnings {}
    if {[dict get $options discards_routing]} {
        if {[llength [routes::find_stale_guides $block $change]]} {
            lappend warnings "the route guides are out of date; run pin_access and global_route"
        }
    } elseif {![dict get $options allow_stale_guides]} {
        routes::refuse_stale_guides $block $change
    }
    concat $warnings [Apply $block $answer]
}

# The same, whatever becomes of route guides.
proc ::rowflip::Apply {block answer} {
    log::detail "writing the changes"
    set change [dict get $answer change]
    set warnings [placer::commit $block $change [dict get $answer legalized]]
    change::remember $block $change
    if {![change::is_empty $change]} {
        parasitics::follow $block $change
    }
    return $warnings
}

::rowflip::watch::start
::rowflip::routes::watch
::rowflip::host::offer_help

package provide rowflip $::rowflip::version
