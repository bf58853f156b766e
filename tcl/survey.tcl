# Reads from OpenSTA all that the engine's delay model is calibrated by, as one line of JSON that
# src/timing/survey.rs describes. It runs in OpenROAD and in OpenSTA's own shell.
#
# Tcl gets a command for each object that the timer returns. Those are deleted as the survey goes,
# which also keeps it quick; only those that the user already had are left.

namespace eval ::rowflip::survey {
    namespace path ::rowflip
    # Handles of the timer's objects; OpenDB's have `odb` after the `p_`.
    variable HANDLES {_*_p_[A-Z]*}
    # The kinds of timing edge along which a signal passes a cell within one clock cycle.
    variable PASSING {combinational "tristate enable" "tristate disable" "Reg Set/Clr"}
}

# `ohms_per_metre` is the resistance of a signal wire.
proc ::rowflip::survey::take {ohms_per_metre} {
    variable HANDLES
    variable names
    variable kept {}
    foreach handle [info commands ::$HANDLES] {
        dict set kept [namespace tail $handle] {}
    }
    try {
        LearnDialect
        ForgetPower
        set instances [Instances masters]
        json::object timer [json::text [dialect::version]] \
            seconds [::sta::time_ui_sta 1] \
            farads [::sta::capacitance_ui_sta 1] \
            ohms [dict get $names ohms] \
            ohms_per_metre $ohms_per_metre \
            periods [json::sequence [lmap clock [::all_clocks] {::sta::Clock_period $clock}]] \
            masters [json::sequence $masters] \
            instances [json::sequence $instances] \
            endpoints [json::texts [lmap pin [::sta::endpoints] {::sta::pin_property $pin full_name}]] \
            limits [json::sequence [Limits [llength $instances]]] \
            watts [Power]
    } finally {
        ForgetPower
        foreach handle [info commands ::$HANDLES] {
            Forget [namespace tail $handle]
        }
    }
}

proc ::rowflip::survey::Forget {handle} {
    variable kept
    if {![dict exists $kept $handle]} {
        catch {rename ::$handle {}}
    }
}

proc ::rowflip::survey::LearnDialect {} {
    set pin [::sta::InstancePinIterator_next [set pins [Pins [::sta::top_instance]]]]
    ::sta::InstancePinIterator_finish $pins
    variable corner [dialect::corner] names [dialect::names $pin]
    variable is_old [dict get $names is_of_2019]
}

proc ::rowflip::survey::Pins {instance} {
    set pins [::sta::Instance_pin_iterator $instance]
    if {![::sta::InstancePinIterator_has_next $pins]} {
        error "the design has no port, and so no constrained path"
    }
    return $pins
}

proc ::rowflip::survey::All {class iterator} {
    set all {}
    while {[::sta::${class}_has_next $iterator]} {
        lappend all [::sta::${class}_next $iterator]
    }
    ::sta::${class}_finish $iterator
    return $all
}

# The design's ports as an instance without a name, then each cell. Their masters are listed in
# the variable `listed`.
proc ::rowflip::survey::Instances {listed} {
    upvar 1 $listed masters
    set top [::sta::top_instance]
    set ports [All InstancePinIterator [Pins $top]]
    set masters [list [json::object arcs {[]} pins [json::sequence [lmap pin $ports {Port $pin}]]]]
    set instances [list [json::tuple {""} 0 \"[join [lmap pin $ports {Readings $pin}]]\"]]

    set known {}
    set cells [::sta::leaf_instance_iterator]
    while {[::sta::LeafInstanceIterator_has_next $cells]} {
        set cell [::sta::LeafInstanceIterator_next $cells]
        set master [::sta::Instance_liberty_cell $cell]
        if {![dict exists $known $master]} {
            lappend masters [Master $cell pins]
            dict set known $master [list [expr {[llength $masters] - 1}] $pins]
        }
        lassign [dict get $known $master] index pins
        if {[llength $pins]} {
            set readings [lmap name $pins {Readings [::sta::Instance_find_pin $cell $name]}]
            lappend instances [json::tuple \
                [json::text [::sta::instance_property $cell full_name]] $index \"[join $readings]\"]
        }
        Forget $cell
    }
    ::sta::LeafInstanceIterator_finish $cells
    return $instances
}

# What drives an input port is no cell of the design, so its strength is told by its slew.
proc ::rowflip::survey::Port {pin} {
    variable names
    set drive null
    if {[::sta::Pin_is_driver $pin]} {
        set farads [lindex [Load $pin] 0]
        set drive [json::sequence [lmap name [dict get $names slews] {
            set seconds [::sta::time_ui_sta [Number [::sta::pin_property $pin $name] 0]]
            expr {$farads > 0 ? $seconds / $farads / [dict get $names ohms] : 0}
        }]]
    }
    json::tuple [json::text [::sta::pin_property $pin full_name]] $drive
}

proc ::rowflip::survey::Number {value otherwise} {
    expr {[string is double -strict $value] && abs($value) < 1e20 ? $value : $otherwise}
}

# The master of `cell`. The names of its signal pins are listed in the variable `named`.
proc ::rowflip::survey::Master {cell named} {
    variable names
    variable PASSING
    upvar 1 $named signals
    lassign {} signals pins index edges arcs
    foreach pin [All InstancePinIterator [::sta::Instance_pin_iterator $cell]] {
        set port [::sta::Pin_liberty_port $pin]
        set drives [::sta::Pin_is_driver $pin]
        if {$port eq "NULL" || !$drives && ![::sta::Pin_is_load $pin]} continue
        set drive [expr {!$drives ? "null" : [json::sequence [lmap name [dict get $names drives] {
            Number [::sta::liberty_port_property $port $name] 0
        }]]}]
        dict set index $pin [llength $signals]
        lappend signals [::sta::Pin_port_name $pin]
        foreach vertex [::sta::Pin_vertices $pin] {
            lappend edges {*}[All VertexOutEdgeIterator [::sta::Vertex_out_edge_iterator $vertex]]
        }
        lappend pins [json::tuple [json::text [lindex $signals end]] $drive]
    }
    foreach edge $edges {
        set ends [list [::sta::Edge_from_pin $edge] [::sta::Edge_to_pin $edge]]
        set role [::sta::Edge_role $edge]
        if {$role in $PASSING && [dict exists $index [lindex $ends 0]]
            && [dict exists $index [lindex $ends 1]]} {
            set sense [json::text [::sta::Edge_sense $edge]]
            lappend arcs [json::tuple {*}[lmap end $ends {dict get $index $end}] $sense]
        }
    }
    json::object pins [json::sequence $pins] arcs [json::sequence [lsort -unique $arcs]]
}

# Its setup slacks, rising and falling, and its hold slack; for a driver also its whole load, that
# of its wire, and its transitions in a second.
proc ::rowflip::survey::Readings {pin} {
    variable names
    variable is_old
    set readings [lmap name [dict get $names slacks] {::sta::pin_property $pin $name}]
    if {$is_old} {
        lassign [lmap slack $readings {Number $slack Inf}] rise fall early late
        set readings [list $rise $fall [expr {min($early, $late)}]]
    }
    if {[::sta::Pin_is_driver $pin]} {
        lappend readings {*}[Load $pin] \
            [expr {$is_old ? 0 : [lindex [::sta::pin_property $pin activity] 0]}]
    }
    Forget $pin
    join $readings
}

proc ::rowflip::survey::Load {pin} {
    variable corner
    variable is_old
    set edge [expr {$is_old ? "rise" : {}}]
    set net [::sta::Pin_net $pin]
    if {$net eq "NULL" && [set term [::sta::Pin_term $pin]] ne "NULL"} {
        set net [::sta::Term_net $term]
    }
    if {$net eq "NULL"} {
        return {0 0}
    }
    set load [list [::sta::Net_capacitance $net {*}$edge $corner max] \
        [::sta::Net_wire_capacitance $net {*}$edge $corner max]]
    Forget $net
    return $load
}

# For the limits on slew and on capacitance, the pins that are nearest to one or furthest over it,
# each with the share of its limit that it uses. The timer is asked for a `count` that takes in
# every pin, as picking the worst few takes it time with the square of their number.
proc ::rowflip::survey::Limits {cells} {
    variable names
    set count [expr {64 * $cells + 100000}]
    lmap flags [subst [dict get $names limits]] {
        ::sta::redirect_string_begin
        try {
            ::report_check_types {*}$flags -digits 6 -no_line_splits
        } finally {
            set report [::sta::redirect_string_end]
        }
        set row {^(\S+) +([\d.]+) +([\d.]+) +\S+ \((?:VIOLATED|MET)\)}
        # One search of the whole report would take time with the square of its length.
        set met 0
        json::sequence [lmap line [split $report \n] {
            if {![regexp $row $line -> pin limit value]} continue
            if {$value <= $limit && [incr met] > $cells / 4 + 100} break
            json::tuple [json::text $pin] [expr {$limit > 0 ? $value / $limit : [continue]}]
        }]
    }
}

# OpenSTA keeps each cell's power although the wires change. Dropping the activity of any pin
# makes it forget, and no pin at all has none to lose.
proc ::rowflip::survey::ForgetPower {} {
    catch {::sta::unset_power_pin_activity NULL}
}

# The switching power and the whole.
proc ::rowflip::survey::Power {} {
    variable corner
    variable is_old
    if {$is_old} {
        return null
    }
    lassign [::sta::design_power $corner] internal switching leakage total
    json::tuple $switching $total
}
