# The technology and the masters of a snapshot.

namespace eval ::rowflip::snapshot {
    namespace path ::rowflip
}

# The corners of an OpenDB box or rectangle.
proc ::rowflip::snapshot::Rect {box} {
    json::tuple [$box xMin] [$box yMin] [$box xMax] [$box yMax]
}

proc ::rowflip::snapshot::Layers {block} {
    json::sequence [lmap layer [[dialect::tech $block] getLayers] {
        if {[$layer getRoutingLevel] == 0} continue
        json::object name [json::text [$layer getName]] \
            horizontal [json::boolean [string equal [$layer getDirection] HORIZONTAL]] \
            adjustment [Adjustment $block $layer] width [$layer getWidth] spacing [$layer getSpacing]
    }]
}

proc ::rowflip::snapshot::LayersOfType {tech type} {
    lmap layer [$tech getLayers] {expr {[$layer getType] eq $type ? $layer : [continue]}}
}

proc ::rowflip::snapshot::OverlapLayers {tech} {
    json::texts [lmap layer [LayersOfType $tech OVERLAP] {$layer getName}]
}

proc ::rowflip::snapshot::ImplantLayers {tech} {
    json::sequence [lmap layer [LayersOfType $tech IMPLANT] {
        json::tuple [json::text [$layer getName]] [$layer getWidth]
    }]
}

proc ::rowflip::snapshot::Sites {libs} {
    set sites [concat {*}[lmap lib $libs {$lib getSites}]]
    json::sequence [lmap site $sites {
        json::object name [json::text [$site getName]] \
            width [$site getWidth] height [$site getHeight] \
            is_pad [json::boolean [string equal [$site getClass] PAD]]
    }]
}

# Shapes are most of a library, so only the masters that are `used` get them. If the job `edits` the
# netlist, so do those that could take their places: buffers, and any with the same pins.
proc ::rowflip::snapshot::Masters {libs used edits} {
    set masters [concat {*}[lmap lib $libs {$lib getMasters}]]
    set kinds [lmap master [expr {$edits ? [dict keys $used] : {}}] {SignalPins $master}]
    json::sequence [lmap master $masters {
        set has_shapes [expr {[dict exists $used $master]
            || $edits && ([set pins [SignalPins $master]] in $kinds || [llength $pins] == 2)}]
        set site [::odb::dbMaster_getSite $master]
        set name [::odb::dbMaster_getConstName $master]
        set obstructions [expr {!$has_shapes ? "\[\]"
            : [kept::recall $master $name {Shapes [$master getObstructions]}]}]
        json::object handle \"$master\" \
            name [json::text $name] \
            class [json::text [::odb::dbMaster_getType $master]] \
            site [expr {$site eq "NULL" ? "null" : [json::text [::odb::dbSite_getName $site]]}] \
            width [::odb::dbMaster_getWidth $master] \
            height [::odb::dbMaster_getHeight $master] \
            origin [json::sequence [$master getOrigin]] \
            symmetry_x [json::boolean [::odb::dbMaster_getSymmetryX $master]] \
            symmetry_y [json::boolean [::odb::dbMaster_getSymmetryY $master]] \
            obstructions $obstructions \
            pins [json::sequence [lmap mterm [::odb::dbMaster_getMTerms $master] {MasterPin $mterm $has_shapes}]]
    }]
}

proc ::rowflip::snapshot::SignalPins {master} {
    lsort [lmap mterm [::odb::dbMaster_getMTerms $master] {
        expr {[::odb::dbMTerm_getSigType $mterm] in {POWER GROUND} ? [continue] : [::odb::dbMTerm_getName $mterm]}
    }]
}

proc ::rowflip::snapshot::MasterPin {mterm has_shapes} {
    set name [::odb::dbMTerm_getConstName $mterm]
    set purpose [::odb::dbMTerm_getSigType $mterm]
    set shapes {[]}
    # The supplies of all masters tell where the rails are.
    if {$has_shapes || $purpose in {POWER GROUND}} {
        set shapes [kept::recall $mterm $name {
            Shapes [concat {*}[lmap mpin [::odb::dbMTerm_getMPins $mterm] {::odb::dbMPin_getGeometry $mpin}]]
        }]
    }
    string cat "{\"handle\":\"$mterm\",\"name\":" [json::text $name] ",\"purpose\":\"$purpose\"" \
        ",\"direction\":\"[::odb::dbMTerm_getIoType $mterm]\",\"shapes\":$shapes}"
}

# Boxes of a master, each with its layer or its via.
proc ::rowflip::snapshot::Shapes {boxes} {
    json::sequence [lmap box $boxes {
        if {[set via [::odb::dbBox_getTechVia $box]] ne "NULL"} {
            json::object via [json::text [$via getName]] rect [Rect $box]
        } elseif {[::odb::dbBox_getTechLayer $box] ne "NULL"} {
            LayerShape $box
        } else continue
    }]
}
