# Turns each of the host's placement commands into one job of the engine, and applies its change.
# What the job does at each stage of a flow is decided in src/plan.

namespace eval ::rowflip::served {
    namespace path ::rowflip
    # The cells as the last search left them, and its limit on displacement.
    variable searched {} searched_limit {}
}

proc ::rowflip::served::detailed_placement {block options defaults} {
    # The host counts microns here, and takes a zero for no limit at all.
    set limit [dict get $options -max_displacement]
    set limit [expr {0 in $limit ? {} : $limit}]
    set is_enough [expr {[dict exists $options -incremental] || [IsSearched $block $limit]}]
    Serve detailed_placement $block [expr {$is_enough ? "legalize" : "optimize"}] $limit $defaults
}

proc ::rowflip::served::improve_placement {block options defaults} {
    # The host counts row heights here, and takes a zero for no limit in that direction.
    set height [[[lindex [$block getRows] 0] getSite] getHeight]
    set limit [lmap rows [dict get $options -max_displacement] {
        expr {$rows ? double($rows * $height) / [$block getDbUnitsPerMicron] : 1e9}
    }]
    if {[IsSearched $block $limit]} {
        return [log::say "rowflip: improve_placement has nothing to add to the last search"]
    }
    if {[dict exists $options -random_seed]} {
        lappend defaults -seed [dict get $options -random_seed]
    }
    Serve improve_placement $block optimize $limit $defaults
}

proc ::rowflip::served::optimize_mirroring {block options defaults} {
    if {[IsSearched $block {0 0}]} {
        return [log::say "rowflip: optimize_mirroring has nothing to add to the last search"]
    }
    Serve optimize_mirroring $block flip {} [list -hold_clock_if_buffered {*}$defaults]
}

# The handle, master and pose of each instance.
proc ::rowflip::served::Cells {block} {
    lmap inst [$block getInsts] {list $inst [::odb::dbInst_getMaster $inst] [change::pose $inst]}
}

# Whether the block is as a search has left it that had no tighter `limit`.
proc ::rowflip::served::IsSearched {block limit} {
    variable searched
    variable searched_limit
    foreach had $searched_limit asked $limit {
        if {$had ne "" && $had < ($asked eq "" ? 1e9 : $asked)} {
            return 0
        }
    }
    expr {[llength $searched] && $searched eq [Cells $block]}
}

proc ::rowflip::served::Serve {command block verb limit defaults} {
    set start [clock milliseconds]
    set words [list -routing keep {*}[expr {[llength $limit] ? [list -max_displacement $limit] : {}}]]
    if {[set folder [dict get $::rowflip::attached::options html]] ne ""} {
        lappend words {*}[Reports $folder $command]
    }
    set parasitics {}
    if {$verb eq "optimize"} {
        lappend words -legalize
        if {[dict get [engine::ask optimize {} $defaults] wants_timer] && [timing::is_at_hand $block]} {
            set parasitics [parasitics::kind $block]
        }
    }
    set answer [Propose $block $verb $words $defaults $parasitics serve]
    if {[dict get $answer overflows]} {
        log::say "rowflip: the global router overflows, so hot spots are spread"
    }
    foreach warning [dict get $answer report warnings] {
        log::warn $warning
    }
    routes::rerouting $block {
        foreach warning [Apply $block $answer] {
            log::warn $warning
        }
    }
    if {$verb eq "optimize"} {
        variable searched [Cells $block] searched_limit $limit
    }
    log::detail [dict get $answer summary]
    Announce $command $block $answer [expr {([clock milliseconds] - $start) / 1e3}]
}

# The options that write a call's page and report. A flow's steps are processes of their own, so the
# files that are there give the call its number.
proc ::rowflip::served::Reports {folder command} {
    if {[catch {file mkdir [set folder [file normalize $folder]]} message]} {
        Fail "$message; give -html a folder that you can write"
    }
    set number [expr {[llength [glob -nocomplain -directory $folder *.json]] + 1}]
    set stem [file join $folder [format %03d-%s $number $command]]
    list -html $stem.html -json $stem.json
}

# Logs one line, and records the metrics: rowflip's, and those that flows expect of a legaliser.
proc ::rowflip::served::Announce {command block answer seconds} {
    log::say [format "rowflip: %s: %s; %.1f s" $command [dict get $answer account] $seconds]
    log::metrics $command [set report [dict get $answer report]]
    if {$command ne "detailed_placement"} return
    set units [expr {double([$block getDbUnitsPerMicron])}]
    set total 0
    foreach {name from to} [dict get $answer change moves] {
        lassign [concat $from $to] x0 y0 was x1 y1 is
        set total [expr {$total + (abs($x1 - $x0) + abs($y1 - $y0)) / $units}]
    }
    foreach {name value} [list total $total mean [expr {$total / max(1.0, [dict get $report cells])}] \
            max [dict get $report displacement_um max]] {
        log::metric float design__instance__displacement__$name $value
    }
    log::metric float route__wirelength__estimated [expr {[dict get $report hpwl_after_dbu] / $units}]
}
