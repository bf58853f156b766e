# Reads a live block, through the shell's own odb commands, into the JSON that the engine takes.
#
# Objects refer to each other by their handles, so any name is safe. The engine looks those up,
# as Tcl's hash tables are slow on such keys. The loops that run once for each instance, net or pin
# call functions such as odb::dbInst_getName, which spares the search for a method.

namespace eval ::rowflip::snapshot {
    namespace path ::rowflip
}

# Returns the snapshot, and the names of the instances in the same order. The global router's map is
# dear to read, so it comes only `with_congestion`, and what a change of the netlist needs only if the job
# `edits` that. `def` is the
# block as a file, or empty. The engine takes the pins of the nets from there, unless they come `with_pins`.
proc ::rowflip::snapshot::take {block with_congestion edits def with_pins} {
    set libs [[$block getDataBase] getLibs]
    set instances [Instances $block names used]
    set snapshot [json::object \
        name [json::text [$block getName]] \
        dbu_per_micron [$block getDbUnitsPerMicron] \
        die [Rect [$block getDieArea]] \
        layers [Layers $block] \
        overlap_layers [OverlapLayers [dialect::tech $block]] \
        implant_layers [ImplantLayers [dialect::tech $block]] \
        vias [Vias $block] \
        sites [Sites $libs] \
        masters [Masters $libs $used $edits] \
        rows [Rows $block] \
        instances $instances \
        nets [Nets $block $with_pins special] \
        has_pins [json::boolean $with_pins] \
        def [expr {$def eq "" ? "null" : [json::text $def]}] \
        {*}[expr {$edits ? [list rules [NetlistRules $block]] : {}}] \
        hand_placed [json::texts [host::hand_placed]] \
        has_guides [json::boolean [expr {$with_congestion && [routes::is_guided $block]}]] \
        blockages [Blockages $block] \
        regions [Regions $block] \
        special_nets [kept::recall special_nets [SpecialEvidence $special $def] {SpecialNets $special}] \
        port_shapes [PortShapes $block] \
        obstructions [Obstructions $block] \
        tracks [Tracks $block] \
        global_cells [expr {$with_congestion ? [GlobalCells $block] : "\[\]"}]]
    list $snapshot $names
}

# Has the host write the block to a temporary DEF, and returns its path; nothing if it cannot.
proc ::rowflip::snapshot::write_def {block} {
    if {[catch {close [file tempfile path rowflip]}]} return
    if {[catch {::odb::write_def $block $path}]} {
        return [file delete -- $path]
    }
    return $path
}

proc ::rowflip::snapshot::Rows {block} {
    json::sequence [lmap row [$block getRows] {
        json::object site [json::text [[$row getSite] getName]] \
            origin [json::sequence [$row getOrigin]] \
            orientation [json::text [$row getOrient]] \
            horizontal [json::boolean [string equal [$row getDirection] HORIZONTAL]] \
            count [$row getSiteCount] \
            step [$row getSpacing]
    }]
}

# Also lists their names in the variable `named`, and their masters in the dictionary `using`.
proc ::rowflip::snapshot::Instances {block named using} {
    upvar 1 $named names $using used
    lassign {} names used
    json::sequence [lmap inst [$block getInsts] {
        set name [::odb::dbInst_getConstName $inst]
        lappend names $name
        lassign [::odb::dbInst_getLocation $inst] x y
        set halo [::odb::dbInst_getHalo $inst]
        dict set used [set master [::odb::dbInst_getMaster $inst]] {}
        string cat \[\" $inst \", [json::text $name] ,\" $master \", $x , $y \
            ,\" [::odb::dbInst_getOrient $inst] \",\" [::odb::dbInst_getPlacementStatus $inst] \", \
            [expr {[::odb::dbInst_isDoNotTouch $inst] ? "true" : "false"}] , \
            [expr {$halo eq "NULL" ? "null" : [Rect $halo]}] \]
    }]
}

# The signal nets. The special ones are listed in the variable `specials`.
proc ::rowflip::snapshot::Nets {block with_pins specials} {
    upvar 1 $specials special
    set special {}
    foreach bterm [$block getBTerms] {
        lappend ports([$bterm getNet]) [Port $bterm]
    }
    json::sequence [lmap net [$block getNets] {
        if {[::odb::dbNet_isSpecial $net]} {
            lappend special $net
            continue
        }
        set purpose [::odb::dbNet_getSigType $net]
        if {$purpose eq "POWER" || $purpose eq "GROUND"} continue
        set pins {}
        foreach iterm [expr {$with_pins ? [::odb::dbNet_getITerms $net] : {}}] {
            lappend pins [::odb::dbITerm_getInst $iterm] [::odb::dbITerm_getMTerm $iterm]
        }
        string cat \[ [json::text [::odb::dbNet_getConstName $net]] ,\" $purpose \", \
            [::odb::dbNet_getWeight $net] , \
            [expr {[::odb::dbNet_getWire $net] ne "NULL" ? "true" : "false"}] , \
            [::odb::dbNet_getITermCount $net] ,\" [join $pins] \", \
            \[ [expr {[info exists ports($net)] ? [join $ports($net) ,] : ""}] \]\]
    }]
}

# The nets of a module would not follow a change of one that passes its port.
proc ::rowflip::snapshot::NetlistRules {block} {
    set marked {}
    set intricate [lmap iterm [dialect::module_pins $block] {$iterm getNet}]
    foreach net [$block getNets] {
        if {[::odb::dbNet_isDoNotTouch $net]} {
            lappend marked [$net getName]
        } elseif {[::odb::dbNet_getNonDefaultRule $net] ne "NULL"} {
            lappend intricate $net
        }
    }
    set intricate [lsearch -all -inline -not -exact [lsort -unique $intricate] NULL]
    json::object marked_nets [json::texts $marked] \
        intricate_nets [json::texts [lmap net $intricate {$net getName}]] \
        timing_cells [json::texts [lmap inst [$block getInsts] {
            expr {[::odb::dbInst_getSourceType $inst] eq "TIMING" ? [::odb::dbInst_getConstName $inst] : [continue]}
        }]] \
        barred_masters [json::texts [host::barred_masters]] \
        sdc [json::text [timing::constraints]]
}

proc ::rowflip::snapshot::Port {bterm} {
    set boxes [lmap bpin [$bterm getBPins] {
        if {[$bpin getPlacementStatus] in {NONE UNPLACED} || ![llength [$bpin getBoxes]]} continue
        Rect [$bpin getBBox]
    }]
    json::object name [json::text [$bterm getName]] \
        direction [json::text [$bterm getIoType]] \
        boxes [json::sequence $boxes]
}

proc ::rowflip::snapshot::Blockages {block} {
    json::sequence [lmap blockage [$block getBlockages] {
        json::object rect [Rect [$blockage getBBox]] soft [json::boolean [$blockage isSoft]] \
            density [$blockage getMaxDensity]
    }]
}

proc ::rowflip::snapshot::Regions {block} {
    json::sequence [lmap region [$block getRegions] {
        set fence [string equal [$region getRegionType] EXCLUSIVE]
        set members [$region getRegionInsts]
        foreach group [$region getGroups] {
            set fence [expr {$fence || [$group getType] in {POWER_DOMAIN VOLTAGE_DOMAIN}}]
            lappend members {*}[Members $group]
        }
        json::object name [json::text [$region getName]] \
            rects [json::sequence [lmap box [$region getBoundaries] {Rect $box}]] \
            fence [json::boolean $fence] \
            guide [json::boolean [string equal [$region getRegionType] SUGGESTED]] \
            members [json::texts $members]
    }]
}

# The instances of a group, and of the groups within it that have no region of their own.
proc ::rowflip::snapshot::Members {group} {
    set members [$group getInsts]
    foreach child [$group getGroups] {
        if {[$child getRegion] eq "NULL"} {
            lappend members {*}[Members $child]
        }
    }
    return $members
}
