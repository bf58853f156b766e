# What rowflip does for each of the host's placement commands, at each stage of a flow.
#
#   placed   No clock tree yet. Everything may move, and the search is a long one.
#   clocked  The clock tree and its sinks stay, to keep the skew.
#   routed   Each changed cell costs new routes and blurs the timing that the flow has repaired,
#            so a search counts only if it gains enough.

namespace eval ::rowflip::stages {
    namespace path ::rowflip
    # The cells as the last search left them. Another search from there would gain nothing.
    variable searched {}
}

proc ::rowflip::stages::knob {name default} {
    expr {[info exists ::env(RF_$name)] ? $::env(RF_$name) : $default}
}

proc ::rowflip::stages::detailed_placement {block options defaults} {
    # The host counts microns here, and takes a zero for no limit at all.
    set limit [dict get $options -max_displacement]
    set limit [expr {0 in $limit ? {} : $limit}]
    Serving detailed_placement $block {
        set stage [Legalize $block $limit $defaults]
        if {![dict exists $options -incremental]} {
            Search $block $stage [Remaining $block $limit $before] $defaults
        }
    }
}

proc ::rowflip::stages::improve_placement {block options defaults} {
    if {[IsSearched $block]} {
        return [log::say "rowflip: improve_placement has nothing to add to the last search"]
    }
    if {[dict exists $options -random_seed]} {
        lappend defaults -seed [dict get $options -random_seed]
    }
    # The host counts row heights here, and takes a zero for no limit in that direction.
    set height [[[lindex [$block getRows] 0] getSite] getHeight]
    set limit [lmap rows [dict get $options -max_displacement] {
        expr {$rows ? [tally::microns $block [expr {$rows * $height}]] : 1e9}
    }]
    Serving improve_placement $block {
        set stage [Legalize $block $limit $defaults]
        Search $block $stage [Remaining $block $limit $before] $defaults
    }
}

proc ::rowflip::stages::optimize_mirroring {block options defaults} {
    if {[IsSearched $block]} {
        return [log::say "rowflip: optimize_mirroring has nothing to add to the last search"]
    }
    Serving optimize_mirroring $block {
        Apply $block [Propose $block flip {-hold_clock_if_buffered -routing keep} $defaults {}]
    }
}

# Runs a script that changes cells, as one change that `rowflip::undo` can take back. The script
# finds the cells as they were in `before`.
proc ::rowflip::stages::Serving {command block script} {
    upvar 1 before before
    variable lengths {}
    set before [tally::cells $block]
    set start [clock milliseconds]
    routes::rerouting $block {
        uplevel 1 $script
        set change [tally::since $block $before]
        if {![change::is_empty $change]} {
            parasitics::follow $block
        }
    }
    change::remember $block $change
    set seconds [expr {([clock milliseconds] - $start) / 1e3}]
    tally::announce $command $block $change [lindex $lengths 0] [lindex $lengths end] $seconds
}

proc ::rowflip::stages::Apply {block answer} {
    variable lengths
    set report [dict get $answer report]
    set warnings [placer::commit $block [dict get $answer change] [dict get $answer legalized]]
    foreach warning [concat [dict get $report warnings] $warnings] {
        log::warn $warning
    }
    log::detail [dict get $answer summary]
    lappend lengths [dict get $report hpwl_before_dbu] [dict get $report hpwl_after_dbu]
}

proc ::rowflip::stages::Limited {limit} {
    expr {[llength $limit] ? [list -max_displacement $limit] : {}}
}

# Seats the illegal cells, moving the others as little as it can. Returns the stage.
proc ::rowflip::stages::Legalize {block limit defaults} {
    set words [list -legalize -legalize_only -routing keep {*}[Limited $limit]]
    set answer [Propose $block rows $words $defaults {}]
    Apply $block $answer
    if {![dict get $answer legalized]} {
        Fail "cells that it may not move break the placement rules"
    }
    if {[routes::any $block has_guides]} {
        return routed
    }
    expr {[dict get $answer has_clock_tree] ? "clocked" : "placed"}
}

# What is left of a limit on displacement, in microns, after the moves since `before`.
proc ::rowflip::stages::Remaining {block limit before} {
    if {![llength $limit]} return
    set used [tally::greatest_moves [tally::since $block $before]]
    lmap allowed $limit moved $used {expr {max(0, $allowed - [tally::microns $block $moved])}}
}

proc ::rowflip::stages::IsSearched {block} {
    variable searched
    expr {$searched eq [tally::cells $block]}
}

proc ::rowflip::stages::Search {block stage limit defaults} {
    variable searched
    variable lengths
    if {[IsSearched $block]} return
    set words [list -hold_clock_if_buffered -routing keep {*}[Limited $limit]]
    set defaults [list -objective steiner {*}[knob $stage {}] {*}$defaults]
    set timed [expr {[knob timed_$stage 1] && [timing::is_at_hand]}]
    set can_judge [expr {$timed && [timing::prepare $block]}]
    if {$timed} {lappend words -timing_driven}
    set slacks {}
    set rounds [expr {$can_judge ? [knob rounds_$stage 1] : 1}]
    if {$timed} {puts "RF $stage start [timing::worst_slack] [timing::total_negative_slack] [lindex $lengths end]"}
    for {set round 0} {$round < $rounds} {incr round} {
        if {$timed} {lappend slacks {*}[timing::slacks]}
        set answer [Propose $block optimize $words $defaults $slacks]
        set gain [dict get $answer report gain_percent]
        if {$stage eq "routed" && $gain < [knob gain 1]} {puts "RF skip $gain"; break}
        Apply $block $answer
        if {$can_judge} {parasitics::estimate $block; puts "RF $stage $round [timing::worst_slack] [timing::total_negative_slack] [lindex $lengths end]"}
    }
    set searched [tally::cells $block]
}
