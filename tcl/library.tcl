# The technology and the masters of a snapshot.

namespace eval ::rowflip::snapshot {
    namespace path ::rowflip
}

# The corners of an OpenDB box or rectangle.
proc ::rowflip::snapshot::Rect {box} {
    json::tuple [$box xMin] [$box yMin] [$box xMax] [$box yMax]
}

proc ::rowflip::snapshot::Layers {block} {
    json::sequence [lmap layer [[Tech $block] getLayers] {
        if {[$layer getRoutingLevel] == 0} continue
        json::object name [json::text [$layer getName]] \
            horizontal [json::boolean [string equal [$layer getDirection] HORIZONTAL]] \
            adjustment [Adjustment $block $layer]
    }]
}

proc ::rowflip::snapshot::LayersOfType {tech type} {
    json::texts [lmap layer [$tech getLayers] {
        expr {[$layer getType] eq $type ? [$layer getName] : [continue]}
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

proc ::rowflip::snapshot::Masters {libs} {
    set masters [concat {*}[lmap lib $libs {$lib getMasters}]]
    json::sequence [lmap master $masters {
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
            obstructions [MasterObstructions $master] \
            pins [json::sequence [lmap mterm [$master getMTerms] {MasterPin $mterm}]]
    }]
}

proc ::rowflip::snapshot::MasterObstructions {master} {
    set is_macro [string match BLOCK* [$master getType]]
    json::sequence [lmap box [$master getObstructions] {
        set layer [::odb::dbBox_getTechLayer $box]
        if {$layer eq "NULL"} continue
        set level [::odb::dbTechLayer_getRoutingLevel $layer]
        if {$level ? !$is_macro && $level != 2
            : [::odb::dbTechLayer_getType $layer] ni {OVERLAP IMPLANT}} continue
        LayerShape $box
    }]
}

proc ::rowflip::snapshot::MasterPin {mterm} {
    set boxes [concat {*}[lmap mpin [$mterm getMPins] {$mpin getGeometry}]]
    set shapes [lmap box $boxes {
        json::object layers [json::texts [LayerNames $box]] rect [Rect $box]
    }]
    json::object handle [json::text $mterm] \
        name [json::text [$mterm getName]] \
        purpose [json::text [$mterm getSigType]] \
        direction [json::text [$mterm getIoType]] \
        shapes [json::sequence $shapes]
}

# The layer of a pin's box, or the two that its via joins.
proc ::rowflip::snapshot::LayerNames {box} {
    set via [$box getTechVia]
    if {$via eq "NULL"} {
        set layers [list [$box getTechLayer]]
    } else {
        set layers [list [$via getBottomLayer] [$via getTopLayer]]
    }
    lmap layer $layers {expr {$layer eq "NULL" ? [continue] : [$layer getName]}}
}
