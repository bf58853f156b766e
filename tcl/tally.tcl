# Sums up the several steps with which rowflip serves one call of the host.

namespace eval ::rowflip::tally {
    namespace path ::rowflip
}

# The handle, master and pose of each instance.
proc ::rowflip::tally::cells {block} {
    lmap inst [$block getInsts] {list $inst [::odb::dbInst_getMaster $inst] [change::pose $inst]}
}

# The change that leads from `cells` to the block as it is.
proc ::rowflip::tally::since {block cells} {
    set moves {}
    foreach cell $cells {
        lassign $cell inst master from
        if {[set to [change::pose $inst]] ne $from} {
            lappend moves [::odb::dbInst_getName $inst] $from $to
        }
    }
    dict replace [change::nothing] moves $moves
}

proc ::rowflip::tally::microns {block length} {
    expr {double($length) / [$block getDbUnitsPerMicron]}
}

# The greatest distance that any cell moves in x, and in y.
proc ::rowflip::tally::greatest_moves {change} {
    lmap axis {0 1} {
        tcl::mathfunc::max 0 {*}[lmap {name from to} [dict get $change moves] {
            expr {abs([lindex $to $axis] - [lindex $from $axis])}
        }]
    }
}

# Logs one line, and records the metrics: rowflip's, and those that flows expect of a legaliser.
proc ::rowflip::tally::announce {command block change hpwl_before hpwl_after seconds} {
    set distances {}
    set flipped 0
    foreach {name from to} [dict get $change moves] {
        lassign [concat $from $to] x0 y0 was x1 y1 is
        if {$x0 != $x1 || $y0 != $y1} {
            lappend distances [microns $block [expr {abs($x1 - $x0) + abs($y1 - $y0)}]]
        }
        incr flipped [expr {($was in {MY R180}) != ($is in {MY R180})}]
    }
    set moved [llength $distances]
    set total [tcl::mathop::+ {*}$distances]
    set mean [expr {$total / max(1.0, [llength [$block getInsts]])}]
    set greatest [tcl::mathfunc::max 0 {*}$distances]
    set pins [expr {[llength [dict get $change rewired]] / 4}]
    set swapped [expr {$pins ? ", $pins pins swapped" : ""}]
    log::say [format "rowflip: %s: HPWL %.1f -> %.1f um; %d cells moved (mean %.2f, at most\
        %.2f um), %d flipped%s; %.1f s" $command [microns $block $hpwl_before] \
        [microns $block $hpwl_after] $moved $mean $greatest $flipped $swapped $seconds]

    log::metrics $command [dict create moved $moved flipped $flipped hpwl_before_dbu $hpwl_before \
        hpwl_after_dbu $hpwl_after dbu_per_micron [$block getDbUnitsPerMicron]]
    if {$command eq "detailed_placement"} {
        foreach {name value} [list total $total mean $mean max $greatest] {
            log::metric float design__instance__displacement__$name $value
        }
        log::metric float route__wirelength__estimated [microns $block $hpwl_after]
    }
}
