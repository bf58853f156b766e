# The host's timer, for -timing_driven. Times are in the host's unit.

namespace eval ::rowflip::timing {
    namespace path ::rowflip
}

proc ::rowflip::timing::HasTimer {} {
    expr {[host::has sta::worst_slack] && [host::has estimate_parasitics]}
}

proc ::rowflip::timing::has_libraries {} {
    llength [::get_libs -quiet *]
}

# Whether the host has a timer, a model of the wires and a constrained path.
proc ::rowflip::timing::is_at_hand {} {
    expr {[HasTimer] && [has_libraries] && [parasitics::can_estimate]
        && [IsConstrained [worst_slack]]}
}

# Readies the timer for -timing_driven. Returns whether it can judge a change before any routing.
proc ::rowflip::timing::prepare {block} {
    if {![HasTimer]} {
        Fail "-timing_driven needs the host's timer, and this shell has none; run it in OpenROAD"
    }
    set follows [parasitics::estimate $block]
    if {![IsConstrained [worst_slack]]} {
        Fail "-timing_driven found no constrained path; run read_liberty and read_sdc first"
    }
    return $follows
}

proc ::rowflip::timing::worst_slack {} {
    ::sta::worst_slack -max
}

proc ::rowflip::timing::total_negative_slack {} {
    ::sta::total_negative_slack -max
}

# The timer gives infinity, or a huge number, for a pin on no constrained path.
proc ::rowflip::timing::IsConstrained {slack} {
    expr {[string is double -strict $slack] && abs($slack) < 1e20}
}

# The name and the setup slack of each constrained pin, as a list of JSON pairs. Where a pin is
# listed more than once, the engine takes its worst slack.
proc ::rowflip::timing::slacks {} {
    set pins [::get_pins -hierarchical *]
    set properties slack_max
    if {[catch {::get_property [lindex $pins 0] slack_max}]} {
        # The names in older versions of OpenSTA.
        set properties {max_rise_slack max_fall_slack}
    }
    set slacks {}
    foreach pin $pins {
        foreach property $properties {
            set slack [::get_property $pin $property]
            if {[IsConstrained $slack]} {
                lappend slacks [json::tuple [json::text [::get_full_name $pin]] [format %e $slack]]
            }
        }
    }
    return $slacks
}

# Undoes the last change if the worst slack fell, and returns the amended report.
proc ::rowflip::timing::keep_or_undo {block before can_judge report} {
    set after [worst_slack]
    dict set report undone [expr {$can_judge && $after < $before}]
    if {!$can_judge} {
        dict lappend report warnings "the timer's parasitics are those of the routes, so it cannot\
            judge the change until the design is routed again"
    } elseif {$after < $before} {
        change::undo $block 1
        change::remember $block [change::nothing]
        dict lappend report warnings [format "the worst slack fell from %g to %g, so the run\
            that is summarised below was undone" $before $after]
        set report [dict replace $report moved 0 flipped 0 gain_percent 0 proven_optimal 0 \
            hpwl_after_dbu [dict get $report hpwl_before_dbu]]
        set after [worst_slack]
    }
    dict set report worst_slack [dict create before $before after $after]
}
