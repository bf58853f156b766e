# Helpers for the scripts that run in a real OpenROAD.

lappend auto_path $env(ROWFLIP_PACKAGE)

proc note {value} { puts "note: $value" }

proc wire_model {} {
    set layers [lmap layer [[ord::get_db_tech] getLayers] {
        expr {[$layer getRoutingLevel] ? [$layer getName] : [continue]}
    }]
    set_routing_layers -signal [lindex $layers 1]-[lindex $layers 5]
    foreach layer $layers {
        set_layer_rc -layer $layer -resistance 2e-3 -capacitance [expr {1.5e-16 / [sta::unit_scale capacitance]}]
    }
    set_wire_rc -layer [lindex $layers 2]
}

proc poses {} {
    set poses {}
    foreach inst [[ord::get_db_block] getInsts] {
        dict set poses [$inst getName] [list {*}[$inst getLocation] [$inst getOrient]]
    }
    return $poses
}

# The cells of `before` that have since moved or flipped.
proc changed {before} {
    set now [poses]
    dict keys [dict filter $before script {name pose} {expr {[dict get $now $name] ne $pose}}]
}

proc flipped_count {} {
    llength [lsearch -all -regexp [dict values [poses]] {(MY|R180)$}]
}

proc hpwl {} { dict get [rowflip::report -quiet] hpwl_after_dbu }

proc slack {} { format %.5f [sta::total_negative_slack -max] }

# How many pins lie outside the route guides of their nets.
proc uncovered_pins {} {
    set count 0
    foreach net [[ord::get_db_block] getNets] {
        set boxes [lmap guide [$net getGuides] {$guide getBox}]
        foreach iterm [expr {[llength $boxes] ? [$net getITerms] : {}}] {
            set pin [$iterm getBBox]
            incr count [expr {1 ni [lmap box $boxes {
                expr {[$box xMin] <= [$pin xMax] && [$pin xMin] <= [$box xMax]
                    && [$box yMin] <= [$pin yMax] && [$pin yMin] <= [$box yMax]}
            }]}]
        }
    }
    return $count
}
