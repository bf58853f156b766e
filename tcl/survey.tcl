# Reads from OpenSTA all that the engine's delay model is calibrated by, as lines of JSON that
# src/timing/survey.rs describes. It runs in OpenROAD and in OpenSTA's own shell.
#
# The netlist is read once, and the handles of its pins and nets are kept for each later reading.
# Tcl also gets a command for each object that the timer returns. A handle works without that, so
# those are deleted as the survey goes, which keeps it quick; only those that the user had are left.

namespace eval ::rowflip::survey {
    namespace path ::rowflip
    # Handles of the timer's objects; OpenDB's have `odb` after the `p_`.
    variable HANDLES {_*_p_[A-Z]*}
    # The kinds of timing edge along which a signal passes a cell within one clock cycle.
    variable PASSING {combinational "tristate enable" "tristate disable" "Reg Set/Clr"}
    # The signal pins, those of them that drive, the nets of these, and the endpoints. No pins until the
    # netlist is read.
    variable pins {} drivers {} nets {} ends {}
}

# `ohms_per_metre` is the resistance of a signal wire. The `extent` is `whole`, or `outline` for no more
# than the slacks of the endpoints and the limits that are violated.
proc ::rowflip::survey::take {ohms_per_metre {extent whole}} {
    variable pins
    variable ends
    set netlist [expr {[llength $pins] ? "null" : [Tidily {Netlist $ohms_per_metre}]}]
    if {$extent eq "outline"} {
        return [json::object netlist $netlist slacks \"[Slacks $ends]\" limits [Limits violated]]
    }
    json::object netlist $netlist slacks \"[Slacks $pins]\" loads \"[Loads]\" limits [Limits tightest]
}

# Drops the handles, as the netlist may change.
proc ::rowflip::survey::forget {} {
    variable pins {} drivers {} nets {} ends {}
}

# The pin and the net of each of the drivers with these `indices`; `all` if they are forgotten.
proc ::rowflip::survey::drivers {indices} {
    variable drivers
    variable nets
    if {![llength $drivers]} {
        return all
    }
    concat {*}[lmap index $indices {list [lindex $drivers $index] [lindex $nets $index]}]
}

# Runs a script, and deletes the commands of the handles that it has got.
proc ::rowflip::survey::Tidily {script} {
    variable HANDLES
    variable kept {}
    foreach handle [info commands ::$HANDLES] {
        dict set kept [namespace tail $handle] {}
    }
    try {
        uplevel 1 $script
    } finally {
        foreach handle [info commands ::$HANDLES] {
            Forget [namespace tail $handle]
        }
    }
}

proc ::rowflip::survey::Netlist {ohms_per_metre} {
    variable names
    variable drivers
    variable is_old
    LearnDialect
    ForgetPower
    set instances [Instances masters]
    variable cells [llength $instances] nets [lmap pin $drivers {Forget [set net [Net $pin]]; set net}]
    variable ends [::sta::endpoints]
    json::object timer [json::text [dialect::version]] \
        seconds [::sta::time_ui_sta 1] \
        farads [::sta::capacitance_ui_sta 1] \
        ohms [dict get $names ohms] \
        ohms_per_metre $ohms_per_metre \
        periods [json::sequence [lmap clock [::all_clocks] {::sta::Clock_period $clock}]] \
        masters [json::sequence $masters] \
        instances [json::sequence $instances] \
        endpoints [json::texts [lmap pin $ends {::sta::pin_property $pin full_name}]] \
        toggles \"[lmap pin $drivers {
            expr {$is_old ? 0 : [lindex [::sta::pin_property $pin activity] 0]}
        }]\"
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
    variable loading [list {*}[expr {$is_old ? "rise" : {}}] $corner max]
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
    variable pins [All InstancePinIterator [Pins [::sta::top_instance]]]
    variable drivers [lmap pin $pins {expr {[::sta::Pin_is_driver $pin] ? $pin : [continue]}}]
    set masters [list [json::object arcs {[]} pins [json::sequence [lmap pin $pins {Port $pin}]]]]
    set instances [list [json::tuple {""} 0]]

    set known {}
    set cells [::sta::leaf_instance_iterator]
    while {[::sta::LeafInstanceIterator_has_next $cells]} {
        set cell [::sta::LeafInstanceIterator_next $cells]
        set master [::sta::Instance_liberty_cell $cell]
        if {![dict exists $known $master]} {
            lappend masters [Master $cell signals]
            dict set known $master [list [expr {[llength $masters] - 1}] $signals]
        }
        lassign [dict get $known $master] index signals
        foreach {name drives} $signals {
            lappend pins [set pin [::sta::Instance_find_pin $cell $name]]
            if {$drives} {
                lappend drivers $pin
            }
            Forget $pin
        }
        if {[llength $signals]} {
            lappend instances \[[json::text [::sta::instance_property $cell full_name]],$index\]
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
        set farads [lindex [Load [Net $pin]] 0]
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

# The master of `cell`. The variable `named` gets the name of each signal pin, and whether it drives.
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
        dict set index $pin [llength $pins]
        lappend signals [::sta::Pin_port_name $pin] $drives
        foreach vertex [::sta::Pin_vertices $pin] {
            lappend edges {*}[All VertexOutEdgeIterator [::sta::Vertex_out_edge_iterator $vertex]]
        }
        lappend pins [json::tuple [json::text [lindex $signals end-1]] $drive]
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

proc ::rowflip::survey::Net {pin} {
    set net [::sta::Pin_net $pin]
    if {$net eq "NULL" && [set term [::sta::Pin_term $pin]] ne "NULL"} {
        return [::sta::Term_net $term]
    }
    return $net
}

# For each of `pins` its setup slacks, rising and falling, and its hold slack.
proc ::rowflip::survey::Slacks {pins} {
    variable names
    variable is_old
    if {$is_old} {
        return [join [lmap pin $pins {
            set slacks [lmap name [dict get $names slacks] {Number [::sta::pin_property $pin $name] Inf}]
            list {*}[lrange $slacks 0 1] [tcl::mathfunc::min {*}[lrange $slacks 2 3]]
        }]]
    }
    lassign [dict get $names slacks] rise fall hold
    set slacks ""
    foreach pin $pins {
        append slacks [::sta::pin_property $pin $rise] " " [::sta::pin_property $pin $fall] " " \
            [::sta::pin_property $pin $hold] " "
    }
    return $slacks
}

proc ::rowflip::survey::Loads {} {
    variable nets
    join [lmap net $nets {Load $net}]
}

# The whole load on `net`, and that of its wire.
proc ::rowflip::survey::Load {net} {
    variable loading
    if {$net eq "NULL"} {
        return {0 0}
    }
    list [::sta::Net_capacitance $net {*}$loading] [::sta::Net_wire_capacitance $net {*}$loading]
}

# For the limits on slew and on capacitance, the pins that are `violated` or `tightest`, each with the
# share of its limit that it uses. The timer is asked for a `count` that takes in every pin, as picking
# the worst few takes it time with the square of their number.
proc ::rowflip::survey::Limits {which} {
    variable names
    variable cells
    set count [expr {64 * $cells + 100000}]
    json::sequence [lmap flags [subst [dict get $names $which]] {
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
    }]
}

# The switching power and the whole.
proc ::rowflip::survey::power {} {
    variable corner
    variable is_old
    if {$is_old} {
        return [json::object watts null]
    }
    lassign [::sta::design_power $corner] internal switching leakage total
    ForgetPower
    json::object watts [json::object switching $switching whole $total]
}

# OpenSTA keeps each cell's power although the wires change. Dropping the activity of any pin
# makes it forget, and no pin at all has none to lose.
proc ::rowflip::survey::ForgetPower {} {
    catch {::sta::unset_power_pin_activity NULL}
}
