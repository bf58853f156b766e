# All that differs between releases of OpenROAD and OpenSTA.

namespace eval ::rowflip::dialect {
    namespace path ::rowflip
}

# The first of `commands` that the host has, or nothing.
proc ::rowflip::dialect::first {args} {
    lindex [lmap command $args {expr {[namespace which -command ::$command] ne "" ? "::$command" : [continue]}}] 0
}

# The timer's current corner, which OpenSTA 3 calls a scene. Nothing if there is no timer.
proc ::rowflip::dialect::corner {} {
    set command [first sta::cmd_scene sta::cmd_corner]
    expr {$command eq "" ? "" : [$command]}
}

# A command for the parasitics of wires, or nothing. They were the resizer's until 2025.
proc ::rowflip::dialect::wires {name} {
    first est::$name rsz::$name
}

# The command that estimates the parasitics of one net, or nothing. It takes no net of a module, and
# in a hierarchy the timer gives those.
proc ::rowflip::dialect::net_estimator {block} {
    set command [wires estimate_parasitic_net]
    expr {$command eq "" || [llength [$block getModInsts]] ? "" : $command}
}

# The call that opens (`start`) or closes (`end`) incremental global routing. It keeps the settings
# of the last global_route, which that command's flags of the same names reset.
proc ::rowflip::dialect::incremental {edge} {
    set command [first grt::${edge}_incremental]
    expr {$command ne "" ? $command : "::grt::global_route [dict get {start {1 0} end {0 1}} $edge]"}
}

# A database may hold several technologies today; before that, a block had no such method.
proc ::rowflip::dialect::tech {block} {
    expr {[first odb::dbBlock_getTech] ne "" ? [$block getTech] : [[$block getDataBase] getTech]}
}

# The pins that are on a net within a module of a hierarchy. Tcl cannot read getModNets in every host.
proc ::rowflip::dialect::module_pins {block} {
    lmap iterm [expr {[first odb::dbITerm_getModNet] eq "" ? {} : [$block getITerms]}] {
        expr {[::odb::dbITerm_getModNet $iterm] eq "NULL" ? [continue] : $iterm}
    }
}

# What check_placement has marked, or NULL. It has left markers since late 2024.
proc ::rowflip::dialect::markers {block} {
    expr {[first odb::dbBlock_findMarkerCategory] ne "" ? [$block findMarkerCategory DPL] : "NULL"}
}

# OpenSTA's names of what the survey reads. `pin` is any pin, and the survey fills in `$count`.
# Without -max_count it lists only the pins that are over a limit, and not those near one.
proc ::rowflip::dialect::names {pin} {
    if {[catch {::sta::pin_property $pin slack_max_rise}]} {
        return {
            is_of_2019 1 ohms 1
            violated {{-max_transition -all_violators}} tightest {{-max_transition -all_violators}}
            slacks {max_rise_slack max_fall_slack min_rise_slack min_fall_slack}
            drives {drive_resistance_rise_max drive_resistance_fall_max}
            slews {actual_rise_transition_max actual_fall_transition_max}
        }
    }
    set which [expr {[lists_near_limits] ? {-max_count $count} : "-violators"}]
    dict create is_of_2019 0 ohms [::sta::resistance_ui_sta 1] \
        violated {{-max_slew -violators} {-max_capacitance -violators}} \
        tightest "{-max_slew $which} {-max_capacitance $which}" \
        slacks {slack_max_rise slack_max_fall slack_min} \
        drives {drive_resistance_max_rise drive_resistance_max_fall} \
        slews {slew_max_rise slew_max_fall}
}

proc ::rowflip::dialect::lists_near_limits {} {
    string match *-max_count* [array get ::sta::cmd_args report_check_types]
}

proc ::rowflip::dialect::version {} {
    if {[first ord::openroad_version] ne ""} {
        return "OpenROAD [::ord::openroad_version]"
    }
    expr {[first sta::version] eq "" ? "Tcl [info patchlevel]" : "OpenSTA [::sta::version]"}
}

# For each thing that rowflip does in a host, whether this one has what it takes.
proc ::rowflip::dialect::abilities {} {
    concat {*}[lmap {ability needs} [list \
        "reading and changing a block" [first odb::dbBlock_getInsts] \
        "attaching" [first detailed_placement] \
        "a second check of each change" [first check_placement] \
        "the host's padding" [first dpl::set_padding_global] \
        "timing" [expr {[first sta::pin_property] eq "" ? "" : [first estimate_parasitics]}] \
        "wire resistance in the delay model" [wires wire_signal_resistance] \
        "power of each result" [first sta::unset_power_pin_activity] \
        "prices near slew and load limits" [expr {[lists_near_limits] ? "yes" : ""}] \
        "rerouting after a change" [first grt::start_incremental grt::global_route] \
    ] {list $ability [expr {$needs ne ""}]}]
}
