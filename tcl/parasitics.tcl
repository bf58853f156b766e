# The wire parasitics in the host's timer. An estimate from the placement is renewed after every
# change. Those of routes and of extraction are the user's, and are never replaced by it.

namespace eval ::rowflip::parasitics {
    namespace path ::rowflip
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

# Makes the timer follow the placement, unless it has parasitics of routes. Returns whether it does.
proc ::rowflip::parasitics::estimate {block} {
    if {[origin $block] ni {none placement}} {
        return 0
    }
    ::estimate_parasitics -placement
    set ::rowflip::watch::parasitics placement
    return 1
}

# Brings the timer up to date after a change, or says why that has to wait.
proc ::rowflip::parasitics::follow {block} {
    switch -- [origin $block] {
        placement { ::estimate_parasitics -placement }
        global_routing { routes::estimate_when_rerouted }
        extracted {
            log::warn "the timer keeps the extracted parasitics, which are now out of date;\
                route and extract again"
        }
    }
}
