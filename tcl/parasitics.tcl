# The wire parasitics in the host's timer. An estimate from the placement is renewed after every
# change. Those of routes and of extraction are the user's, and are never replaced by it.
#
# A command has several changes timed, and takes each back before it applies one. The estimate does
# not follow those detours: it stays that of the last one timed, which is mostly the one applied.

namespace eval ::rowflip::parasitics {
    namespace path ::rowflip
    # The change for which the running command has estimated them, if it has.
    variable basis {}
}

# none, placement, global_routing or extracted.
proc ::rowflip::parasitics::origin {block} {
    if {$::rowflip::watch::parasitics ne ""} {
        return $::rowflip::watch::parasitics
    }
    # They are from before the package was loaded, so the state of the block has to tell.
    if {[set are_estimated [dialect::wires have_estimated_parasitics]] eq ""} {
        return none
    } elseif {![$are_estimated]} {
        return [expr {[AreAnnotated] ? "extracted" : "none"}]
    } elseif {[routes::any $block has_wire]} {
        return extracted
    }
    expr {[routes::is_guided $block] ? "global_routing" : "placement"}
}

# Whether the timer has a capacitance for any of the first nets.
proc ::rowflip::parasitics::AreAnnotated {} {
    if {![timing::has_libraries]} {
        return 0
    }
    foreach net [lrange [[::ord::get_db_block] getNets] 0 99] {
        set net [::sta::find_net [::odb::dbNet_getName $net]]
        if {$net ne "NULL" && [::sta::Net_wire_capacitance $net [dialect::corner] max] > 0} {
            return 1
        }
    }
    return 0
}

# Whether the host has a resistance and a capacitance for signal wires.
proc ::rowflip::parasitics::can_estimate {} {
    set farads [dialect::wires wire_signal_capacitance]
    expr {$farads eq "" ? [host::has estimate_parasitics] : [$farads [dialect::corner]] > 0}
}

# That of signal wires, or zero if the host does not tell.
proc ::rowflip::parasitics::ohms_per_metre {} {
    set ohms [dialect::wires wire_signal_resistance]
    expr {$ohms eq "" ? 0 : [$ohms [dialect::corner]]}
}

# `placement`, or else `routes`, with which the timer cannot judge a change.
proc ::rowflip::parasitics::kind {block} {
    expr {[origin $block] in {none placement} ? "placement" : "routes"}
}

# Makes the timer follow the block, which is under `change`, unless it has parasitics of routes.
# `drivers` has a pin and its net for each net that has moved since the last estimate, or is `all`.
proc ::rowflip::parasitics::renew {block change {drivers all}} {
    variable basis
    if {[kind $block] eq "routes" || $change eq $basis && [change::only_moves $change]} return
    set basis $change
    if {$drivers eq "all" || [set estimate [dialect::net_estimator $block]] eq ""} {
        ::estimate_parasitics -placement
        set ::rowflip::watch::parasitics placement
        return
    }
    foreach {pin net} $drivers {
        if {$net eq "NULL"} continue
        # The estimate of one net does not tell the timer, but a delay from its driver to itself does.
        ::sta::set_elmore_cmd $pin $pin rise all 0
        $estimate $net
    }
}

# Runs a command's script, after which the estimate is that of the block as it is.
proc ::rowflip::parasitics::settling {block script} {
    variable basis
    try {
        uplevel 1 $script
    } finally {
        try {
            if {$basis ne ""} {renew $block [change::nothing]}
        } finally {
            set basis {}
        }
    }
}

# Brings the timer up to date after `change` is applied for good, or says why that has to wait.
proc ::rowflip::parasitics::follow {block change} {
    variable basis
    switch -- [origin $block] {
        placement {
            try {renew $block $change} finally {set basis {}}
        }
        global_routing { routes::estimate_when_rerouted }
        extracted {
            log::warn "the timer keeps the extracted parasitics, which are now out of date;\
                route and extract again"
        }
    }
}
