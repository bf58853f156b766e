# The routing supply of a snapshot: tracks, the share of them that the router may use, and what the
# global router has taken.

namespace eval ::rowflip::snapshot {
    namespace path ::rowflip
}

proc ::rowflip::snapshot::Tracks {block} {
    set tracks {}
    foreach grid [$block getTrackGrids] {
        set layer [json::text [[$grid getTechLayer] getName]]
        foreach axis {X Y} horizontal {false true} {
            for {set i 0} {$i < [$grid getNumGridPatterns$axis]} {incr i} {
                lassign [$grid getGridPattern$axis $i] start count step
                lappend tracks [json::object layer $layer horizontal $horizontal \
                    start $start count $count step $step]
            }
        }
    }
    json::sequence $tracks
}

# The share of a layer's tracks that the router leaves free, or null if the host has not been told.
proc ::rowflip::snapshot::Adjustment {block layer} {
    if {![host::has odb::dbBlock_getMaxRoutingLayer]} {
        return null
    }
    set level [$layer getRoutingLevel]
    set highest [$block getMaxRoutingLayer]
    if {$level < [$block getMinRoutingLayer] || ($highest > 0 && $level > $highest)} {
        return 1
    }
    expr {[set share [$layer getLayerAdjustment]] > 0 ? $share : "null"}
}

# For each cell of the global router, its corners, the tracks taken and the tracks there, the last
# two horizontally and vertically. Blocked tracks and those that it leaves free count as taken.
proc ::rowflip::snapshot::global_cells {block} {
    set grid [$block getGCellGrid]
    if {$grid eq "NULL" || ![host::has odb::dbGCellGrid_getUsage]
        || ![routes::is_guided $block]} return
    set layers {HORIZONTAL {} VERTICAL {}}
    foreach layer [[dialect::tech $block] getLayers] {
        if {[$layer getRoutingLevel] > 0 && [Adjustment $block $layer] ne 1} {
            dict lappend layers [$layer getDirection] $layer
        }
    }
    set xs [list {*}[$grid getGridX] [[$block getDieArea] xMax]]
    set ys [list {*}[$grid getGridY] [[$block getDieArea] yMax]]
    set cells {}
    for {set x 0} {$x < [llength $xs] - 1} {incr x} {
        for {set y 0} {$y < [llength $ys] - 1} {incr y} {
            set corners [list [lindex $xs $x] [lindex $ys $y] [lindex $xs $x+1] [lindex $ys $y+1]]
            lappend cells [list $corners {*}[lmap figure {Usage Capacity} {
                lmap direction {HORIZONTAL VERTICAL} {
                    set sum 0
                    foreach layer [dict get $layers $direction] {
                        incr sum [expr {round([::odb::dbGCellGrid_get$figure $grid $layer $x $y])}]
                    }
                    set sum
                }
            }]]
        }
    }
    return $cells
}

proc ::rowflip::snapshot::GlobalCells {block} {
    json::sequence [lmap cell [global_cells $block] {
        json::sequence [lmap part $cell {json::sequence $part}]
    }]
}
