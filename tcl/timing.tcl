# The host's timer, as the engine's judge. Times are in the host's unit.

namespace eval ::rowflip::timing {
    namespace path ::rowflip
}

proc ::rowflip::timing::HasTimer {} {
    expr {[host::has sta::worst_slack] && [host::has estimate_parasitics]}
}

proc ::rowflip::timing::has_libraries {} {
    llength [::get_libs -quiet *]
}

# The files of the host's timing libraries.
proc ::rowflip::timing::library_files {} {
    lmap library [expr {[host::has get_libs] ? [::get_libs -quiet *] : {}}] {
        ::get_property $library filename
    }
}

# Whether the host may be able to time `block`: it has a timer, constraints and a model of the wires.
# Whether a clock constrains any path shows later, as the timer would now work on parasitics that are
# about to be replaced.
proc ::rowflip::timing::is_at_hand {block} {
    if {![HasTimer] || [host::has ord::get_db_block] && $block ne [::ord::get_db_block]
        || ![has_libraries]} {
        return 0
    }
    # A timer that fails here fails its survey too, and the search then knows to be cautious.
    if {![catch {expr {[llength [::all_clocks]] || [IsConstrained]}} has_constraints] && !$has_constraints} {
        return 0
    }
    if {[parasitics::origin $block] eq "none" && ![parasitics::can_estimate]} {
        log::warn "timing is left out, as the wires have no resistance or capacitance;\
            run set_wire_rc first"
        return 0
    }
    return 1
}

# Readies the timer, and returns its worst slack. If no path is constrained it returns nothing, or fails
# if timing `is_asked` for.
proc ::rowflip::timing::prepare {block is_asked} {
    if {![HasTimer]} {
        Fail "-timing_driven needs the host's timer, and this shell has none; run it in OpenROAD"
    }
    parasitics::renew $block [change::nothing]
    if {[IsConstrained]} {
        return [worst_slack]
    } elseif {$is_asked} {
        Fail "-timing_driven found no constrained path; run read_liberty and read_sdc first"
    }
}

proc ::rowflip::timing::worst_slack {} {
    ::sta::worst_slack -max
}

# The timer gives infinity, or a huge number, if no path is constrained.
proc ::rowflip::timing::IsConstrained {} {
    set slack [worst_slack]
    expr {[string is double -strict $slack] && abs($slack) < 1e20}
}

# The constraints as the host writes them, with each object by its full name.
proc ::rowflip::timing::constraints {} {
    if {![HasTimer] || ![has_libraries]} return
    set channel [file tempfile path rowflip]
    try {
        ::write_sdc $path
        read $channel
    } finally {
        close $channel
        file delete -- $path
    }
}

# Runs a script during which the engine may call `show` and `survey`, and then takes its change back.
# `names` are those of the snapshot's instances.
proc ::rowflip::timing::lending {block names script} {
    variable loan [list $block $names] lent [change::nothing]
    try {
        uplevel 1 $script
    } finally {
        survey::forget
        change::perform $block [change::inverse $lent]
    }
}

# Puts the block under a change of the engine's, in the place of the one before. `drivers` has the
# survey's index of each driver whose net has moved since then, or is `all`.
proc ::rowflip::timing::show {wanted drivers} {
    variable loan
    variable lent
    lassign $loan block names
    set was $lent
    change::perform $block [change::inverse $was]
    set lent [change::from_answer $block $wanted $names]
    change::perform $block $lent
    if {$drivers ne "all" && [change::only_moves $was] && [change::only_moves $lent]} {
        parasitics::renew $block $lent [survey::drivers $drivers]
    } else {
        survey::forget
        parasitics::renew $block $lent
    }
    json::object
}

proc ::rowflip::timing::survey {extent} {
    log::detail "timing the block"
    survey::take [parasitics::ohms_per_metre] $extent
}

# Adds to the report of a -timing_driven run the worst slack from `before` it, and that of now.
proc ::rowflip::timing::conclude {before parasitics report} {
    if {$parasitics eq "routes"} {
        dict lappend report warnings "the timer's parasitics are those of the routes, so it cannot\
            judge the change until the design is routed again"
    }
    dict replace $report worst_slack [dict create before $before after [worst_slack]]
}
