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
        set site [$master getSite]
        json::object handle [json::text $master] \
            name [json::text [$master getName]] \
            class [json::text [$master getType]] \
            site [expr {$site eq "NULL" ? "null" : [json::text [$site getName]]}] \
            width [$master getWidth] \
            height [$master getHeight] \
            origin [json::sequence [$master getOrigin]] \
            symmetry_x [json::boolean [$master getSymmetryX]] \
            symmetry_y [json::boolean [$master getSymmetryY]] \
            obstructions [Shapes [expr {$has_shapes ? [$master getObstructions] : {}}]] \
            pins [json::sequence [lmap mterm [$master getMTerms] {MasterPin $mterm $has_shapes}]]
    }]
}

proc ::rowflip::snapshot::SignalPins {master} {
    lsort [lmap mterm [::odb::dbMaster_getMTerms $master] {
        expr {[::odb::dbMTerm_getSigType $mterm] in {POWER GROUND} ? [continue] : [::odb::dbMTerm_getName $mterm]}
    }]
}

proc ::rowflip::snapshot::MasterPin {mterm has_shapes} {
    # The supplies of all masters tell where the rails are.
    set mpins [expr {$has_shapes || [$mterm getSigType] in {POWER GROUND} ? [$mterm getMPins] : {}}]
    json::object handle [json::text $mterm] \
        name [json::text [$mterm getName]] \
        purpose [json::text [$mterm getSigType]] \
        direction [json::text [$mterm getIoType]] \
        shapes [Shapes [concat {*}[lmap mpin $mpins {$mpin getGeometry}]]]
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
