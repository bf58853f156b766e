# The fixed metal of a snapshot: special wiring, vias, the shapes of ports, and routing blockages.

namespace eval ::rowflip::snapshot {
    namespace path ::rowflip
}

proc ::rowflip::snapshot::LayerShape {box} {
    json::object layer [json::text [[$box getTechLayer] getName]] rect [Rect $box]
}

proc ::rowflip::snapshot::Vias {block} {
    json::sequence [lmap via [concat [$block getVias] [[dialect::tech $block] getVias]] {
        json::object name [json::text [$via getName]] \
            shapes [json::sequence [lmap box [$via getBoxes] {LayerShape $box}]]
    }]
}

# What is the same as long as the special `nets` are, by the block's `def`; nothing without that file.
proc ::rowflip::snapshot::SpecialEvidence {nets def} {
    if {$def eq ""} return
    set digest [dict get [engine::ask digest {} {} digest_of [json::text $def]] digest]
    expr {$digest eq "" ? "" : [list $digest $nets]}
}

proc ::rowflip::snapshot::SpecialNets {nets} {
    json::sequence [lmap net $nets {
        lassign {} wires vias
        foreach box [concat {*}[lmap swire [$net getSWires] {$swire getWires}]] {
            if {![::odb::dbBox_isVia $box]} {
                set is_patch [json::boolean [string equal [$box getWireShapeType] DRCFILL]]
                lappend wires [json::tuple [LayerShape $box] $is_patch]
                continue
            }
            if {[set via [::odb::dbBox_getBlockVia $box]] eq "NULL"} {
                set via [::odb::dbBox_getTechVia $box]
            }
            if {![info exists known($via)]} {
                set own [$via getBBox]
                set known($via) [list [json::text [$via getName]] [$own xMin] [$own yMin]]
            }
            lassign $known($via) name x y
            lappend vias "\[$name,[expr {[::odb::dbBox_xMin $box] - $x}],[expr {[::odb::dbBox_yMin $box] - $y}]\]"
        }
        json::object name [json::text [$net getName]] purpose [json::text [$net getSigType]] \
            wires [json::sequence $wires] vias [json::sequence $vias]
    }]
}

proc ::rowflip::snapshot::PortShapes {block} {
    set shapes {}
    foreach bterm [$block getBTerms] {
        set net [$bterm getNet]
        foreach bpin [$bterm getBPins] {
            if {$net eq "NULL" || [$bpin getPlacementStatus] in {NONE UNPLACED}} continue
            foreach box [$bpin getBoxes] {
                if {[$box getTechLayer] eq "NULL"} continue
                lappend shapes [json::tuple [json::text [$net getName]] \
                    [json::text [$net getSigType]] [LayerShape $box]]
            }
        }
    }
    json::sequence $shapes
}

proc ::rowflip::snapshot::Obstructions {block} {
    json::sequence [lmap obstruction [$block getObstructions] {
        if {[$obstruction isSlotObstruction] || [$obstruction isFillObstruction]} continue
        LayerShape [$obstruction getBBox]
    }]
}
