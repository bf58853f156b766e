# The host's timer, for -timing_driven. Times are in the host's unit.

namespace eval ::rowflip::timing {
    namespace path ::rowflip
}

# The worst setup slack of the placement as it is now.
proc ::rowflip::timing::worst_slack {} {
    if {![host::has sta::worst_slack] || ![host::has estimate_parasitics]} {
        Fail "-timing_driven needs the host's timer, and this shell has none; run it in OpenROAD"
    }
    ::estimate_parasitics -placement
    set slack [::sta::worst_slack -max]
    if {![IsConstrained $slack]} {
        Fail "-timing_driven found no constrained path; run read_liberty and read_sdc first"
    }
    return $slack
}

# The timer gives infinity, or a huge number, for a pin on no constrained path.
proc ::rowflip::timing::IsConstrained {slack} {
    expr {[string is double -strict $slack] && abs($slack) < 1e20}
}

# The name and the setup slack of each constrained pin, as JSON.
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
    json::sequence $slacks
}

# Times the last change, undoes it if the worst slack fell, and returns the amended report.
proc ::rowflip::timing::keep_or_undo {block before report} {
    try {
        set after [worst_slack]
    } on error {message options} {
        change::undo $block 1
        return -options $options $message
    }
    dict set report undone [expr {$after < $before}]
    if {$after < $before} {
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
