# OpenROAD's commands on ::block, for a shell that has only OpenDB. Each does as much of what the
# real one does as rowflip depends on; tests/openroad checks the same things in the real host.
# The user's commands are noted with `record`, which the caller defines.

namespace eval ord {
    proc get_db_block {} { return $::block }
}

namespace eval utl {
    variable suppressed {}
    proc suppress_message {tool id} { variable suppressed; dict set suppressed $tool-$id 1 }
    proc unsuppress_message {tool id} { variable suppressed; dict unset suppressed $tool-$id }
}

# The placer keeps its padding to itself, and a copy of the placement as it last read it.
namespace eval dpl {
    variable padding {} copy {}
    proc set_padding_global {args} { variable padding; dict set padding global $args }
    proc set_padding_master {master args} { variable padding; dict set padding $master $args }
    proc set_padding_inst {inst args} { variable padding; dict set padding $inst $args }

    proc poses {} {
        lmap inst [[ord::get_db_block] getInsts] {list {*}[$inst getLocation] [$inst getOrient]}
    }

    # A cell's row, and its left and right ends with their padding.
    proc extent {inst} {
        variable padding
        set sites {0 0}
        foreach key [list global [$inst getMaster] $inst] {
            if {[dict exists $padding $key]} { set sites [dict get $padding $key] }
        }
        lassign [$inst getLocation] x y
        set right [expr {$x + [[$inst getMaster] getWidth] + 200 * [lindex $sites 1]}]
        list $y [expr {$x - 200 * [lindex $sites 0]}] $right
    }

    # What the host's legaliser does to a legal placement.
    proc reset_flips {} {
        foreach inst [[ord::get_db_block] getInsts] {
            if {[$inst isFixed]} continue
            set location [$inst getLocation]
            $inst setOrient [string map {MY R0 R180 MX} [$inst getOrient]]
            $inst setLocation {*}$location
        }
    }
}

proc set_placement_padding {args} {
    set keys [dict merge {-left 0 -right 0} [lsearch -all -inline -not -exact $args -global]]
    set sites [list [dict get $keys -left] [dict get $keys -right]]
    if {"-global" in $args} {
        return [dpl::set_padding_global {*}$sites]
    }
    foreach lib [[[ord::get_db_block] getDataBase] getLibs] {
        foreach master [$lib getMasters] {
            if {[string match [dict get $keys -masters] [$master getName]]} {
                dpl::set_padding_master $master {*}$sites
            }
        }
    }
}

proc check_placement {args} {
    record check_placement {*}$args
    set ::dpl::copy [dpl::poses]
    set extents [lmap inst [[ord::get_db_block] getInsts] {dpl::extent $inst}]
    set extents [lsort -integer -index 0 [lsort -integer -index 1 $extents]]
    foreach a [lrange $extents 0 end-1] b [lrange $extents 1 end] {
        if {[lindex $a 0] == [lindex $b 0] && [lindex $a 2] > [lindex $b 1]} {
            if {![dict exists $::utl::suppressed DPL-33]} { record ERROR DPL-0033 }
            error DPL-0033
        }
    }
}

proc detailed_placement {args} { record detailed_placement {*}$args; dpl::reset_flips }
proc improve_placement {args} { record improve_placement {*}$args }
proc optimize_mirroring {args} { record optimize_mirroring {*}$args }
proc repair_antennas {args} { record repair_antennas {*}$args; dpl::reset_flips; return 1 }

namespace eval est {
    proc estimate_parasitics_cmd {source path} {}
}

proc estimate_parasitics {source} {
    record estimate_parasitics $source
    est::estimate_parasitics_cmd [string range $source 1 end] ""
}

namespace eval drt {
    proc pin_access_cmd {args} {}
}

proc pin_access {args} { record pin_access {*}$args; drt::pin_access_cmd }

namespace eval grt {
    variable open 0 allows_congestion 0 rerouted 0
    proc have_routes {} { return 1 }
    proc start_incremental {} { variable open 1 }
    proc end_incremental {} {
        variable open
        variable rerouted
        if {!$open} { error "the router crashes on an end without a start" }
        set open 0
        incr rerouted
    }
}

proc global_route {args} {
    record global_route {*}$args
    set ::grt::allows_congestion [expr {"-allow_congestion" in $args}]
    if {"-start_incremental" in $args} grt::start_incremental
    if {"-end_incremental" in $args} grt::end_incremental
}
