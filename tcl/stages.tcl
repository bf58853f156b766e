# What rowflip does for each of the host's placement commands, at each stage of a flow.
#
#   placed   No clock tree yet. Everything may move, and the flow repairs timing afterwards,
#            so wire is shortened even if timing cannot be kept.
#   clocked  The clock tree stays, and its sinks keep to a budget of skew. No repair may follow, so
#            timing may get no worse.
#   routed   Each changed cell costs new routes and blurs the timing that the flow has repaired,
#            so a search counts only if it gains enough, or relieves overflow.

namespace eval ::rowflip::stages {
    namespace path ::rowflip
    # The cells as the last search left them. Another search from there would gain nothing.
    variable searched {}
    # Percent of HPWL. New routes for the same placement differ by about this much.
    variable WORTH_REROUTING 1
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
    variable lengths {} rewired {}
    set before [tally::cells $block]
    set start [clock milliseconds]
    routes::rerouting $block {
        uplevel 1 $script
        set change [dict replace [tally::since $block $before] rewired $rewired]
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
    variable rewired
    set report [dict get $answer report]
    set warnings [placer::commit $block [dict get $answer change] [dict get $answer legalized]]
    # That a call changes nothing is usual here, and the summary line shows it.
    set usual {^(the input's placement is kept|the stage .* is discarded|timing got worse|no pin is swapped, as the timer)}
    set own [lsearch -all -inline -not -regexp [dict get $report warnings] $usual]
    foreach warning [concat $own $warnings] {
        log::warn $warning
    }
    log::detail [dict get $answer summary]
    lappend rewired {*}[dict get $answer change rewired]
    lappend lengths [dict get $report hpwl_before_dbu] [dict get $report hpwl_after_dbu]
}

proc ::rowflip::stages::Limited {limit} {
    expr {[llength $limit] ? [list -max_displacement $limit] : {}}
}

# Places the illegal cells, moving the others as little as it can. Returns the stage.
proc ::rowflip::stages::Legalize {block limit defaults} {
    set words [list -routing keep {*}[Limited $limit]]
    set answer [Propose $block legalize $words $defaults {}]
    Apply $block $answer
    if {![dict get $answer legalized]} {
        Fail "cells that it may not move break the placement rules"
    }
    if {[routes::is_guided $block]} {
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

# The placement is legal by now, so a search that fails is no reason to hand the call to the host.
proc ::rowflip::stages::Search {block stage limit defaults} {
    variable searched
    if {[IsSearched $block]} return
    try {
        SearchWithTimer $block $stage $limit [list -objective steiner -effort thorough {*}$defaults]
    } trap ROWFLIP {message} {
        log::warn "the placement is legal, but its search failed: [regsub {^rowflip: } $message {}]"
    }
    set searched [tally::cells $block]
}

proc ::rowflip::stages::SearchWithTimer {block stage limit defaults} {
    variable WORTH_REROUTING
    set words [list -routing keep {*}[Limited $limit]]
    set is_overfull [snapshot::overflows $block]
    if {$is_overfull} {
        log::say "rowflip: the global router overflows, so hot spots are spread"
        lappend words -congestion_driven
    }
    set untimed [list {*}$words -hold_clock_if_buffered]
    if {[dict get [engine::ask optimize {} $defaults] wants_timer] && [timing::is_at_hand $block]} {
        set answer [Propose $block optimize $words $defaults [timing::prepare $block]]
        # A chip that cannot be routed has no timing to keep.
        if {($stage eq "placed" || $is_overfull) && [timing::is_refused [dict get $answer report]]} {
            set answer [Propose $block optimize $untimed $defaults {}]
        }
    } else {
        set answer [Propose $block optimize $untimed $defaults {}]
    }
    if {$stage ne "routed" || $is_overfull
        || [dict get $answer report gain_percent] >= $WORTH_REROUTING} {
        Apply $block $answer
    }
}
