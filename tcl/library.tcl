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

# Obstructions are most of a library's shapes, so only the masters that are `used` get them, unless `all` may be.
proc ::rowflip::snapshot::Masters {libs used all} {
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
            obstructions [Shapes [expr {$all || [dict exists $used $master] ? [$master getObstructions] : {}}]] \
            pins [json::sequence [lmap mterm [$master getMTerms] {MasterPin $mterm}]]
    }]
}

proc ::rowflip::snapshot::MasterPin {mterm} {
    json::object handle [json::text $mterm] \
        name [json::text [$mterm getName]] \
        purpose [json::text [$mterm getSigType]] \
        direction [json::text [$mterm getIoType]] \
        shapes [Shapes [concat {*}[lmap mpin [$mterm getMPins] {$mpin getGeometry}]]]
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
