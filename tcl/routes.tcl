# Route guides, wires and pin access, which a changed cell puts out of date.

namespace eval ::rowflip::routes {
    namespace path ::rowflip
    # Whether parasitics are to be estimated when incremental routing ends.
    variable estimate_due 0
    # Whether that is open, and whether it has ever been ended.
    variable is_open 0 has_ended 0
}

proc ::rowflip::routes::has_guides {net} {
    llength [::odb::dbNet_getGuides $net]
}

# Whether any net has guides. Asking every net is slow, and so is writing out many guides. So the
# first nets speak for a block that has them, and an empty file of guides for one that has none.
proc ::rowflip::routes::is_guided {block} {
    foreach net [lrange [$block getNets] 0 9] {
        if {[has_guides $net]} {
            return 1
        }
    }
    expr {![WritesNoGuides $block] && [any $block has_guides]}
}

proc ::rowflip::routes::WritesNoGuides {block} {
    if {[catch {file tempfile path rowflip} channel]} {
        return 0
    }
    set failed [catch {$block writeGuides $path; file size $path} size]
    # A full disk leaves the file empty too, but then refuses a line of ours.
    incr failed [catch {puts $channel ""; close $channel}]
    file delete -- $path
    expr {!$failed && $size == 0}
}

proc ::rowflip::routes::has_wire {net} {
    expr {[::odb::dbNet_getWire $net] ne "NULL" && [change::is_signal $net]}
}

proc ::rowflip::routes::HasAccessPoints {net} {
    set iterm [lindex [::odb::dbNet_getITerms $net] 0]
    expr {$iterm ne "" && [llength [::odb::dbITerm_getPrefAccessPoints $iterm]]}
}

# Whether any net passes `test`.
proc ::rowflip::routes::any {block test} {
    foreach net [$block getNets] {
        if {[$test $net]} {
            return 1
        }
    }
    return 0
}

# The first changed cell on a net that passes `test`, and that net; or nothing.
proc ::rowflip::routes::find_changed {block change test} {
    foreach {name from to} [dict get $change moves] {
        set changed($name) 1
    }
    foreach {name from to} [dict get $change resized] {
        set changed($name) 1
    }
    foreach {name pin from to} [dict get $change rewired] {
        set changed($name) 1
    }
    foreach net [$block getNets] {
        if {![$test $net]} continue
        foreach iterm [$net getITerms] {
            set name [[$iterm getInst] getName]
            if {[info exists changed($name)]} {
                return [list $name [$net getName]]
            }
        }
    }
}

# The same for a net with guides.
proc ::rowflip::routes::find_stale_guides {block change} {
    expr {[is_guided $block] ? [find_changed $block $change has_guides] : {}}
}

proc ::rowflip::routes::refuse_stale_guides {block change} {
    if {[llength [set found [find_stale_guides $block $change]]]} {
        lassign $found cell net
        Fail "changing $cell would leave the route guides of the net $net stale, so nothing was\
            changed; give -allow_stale_guides after global_route -start_incremental, and then run\
            pin_access and global_route -end_incremental"
    }
}

# Runs a script that changes cells. If the block has global routes, their nets are routed again:
# at once, or when the flow ends the incremental routing that it has opened.
proc ::rowflip::routes::rerouting {block script} {
    if {![is_guided $block]} {
        return [uplevel 1 $script]
    }
    set opens [expr {!$::rowflip::routes::is_open}]
    if {$opens} {
        {*}[dialect::incremental start]
    }
    try {
        uplevel 1 $script
    } finally {
        # The router aims at the access points. Once it has analysed them in this process, it
        # renews those of changed cells by itself.
        if {!$::rowflip::watch::pin_access && [any $block HasAccessPoints]} {
            ::pin_access -verbose 0
        }
        if {$opens && [catch [dialect::incremental end] message]} {
            log::warn "the changed nets could not be routed again ($message); run global_route"
        }
    }
}

proc ::rowflip::routes::estimate_when_rerouted {} {
    variable estimate_due
    if {$::rowflip::routes::is_open} {
        set estimate_due 1
    } else {
        log::warn "the timer keeps the parasitics of the global routes, which are now out of date;\
            route again, and run estimate_parasitics -global_routing"
    }
}

# Follows the host's incremental routing. A second call adds no trace twice.
proc ::rowflip::routes::watch {} {
    foreach edge {start end} {
        set command [lindex [dialect::incremental $edge] 0]
        set trace [list {enter leave} [list ::rowflip::routes::Note $edge]]
        if {[host::has $command] && $trace ni [trace info execution $command]} {
            trace add execution $command {*}$trace
        }
    }
}

proc ::rowflip::routes::Note {edge call args} {
    namespace upvar ::rowflip::routes is_open is_open has_ended has_ended estimate_due estimate_due
    if {[lrange $call 1 end] ne [lrange [dialect::incremental $edge] 1 end]} return
    if {$args eq "enter"} {
        # The router crashes on an end without a start. That happens if `rerouting` has ended an
        # incremental routing that was opened before the package was loaded.
        if {$edge eq "end" && $has_ended && !$is_open} {
            {*}[dialect::incremental start]
        }
    } elseif {[lindex $args 0] == 0 && ![set is_open [string equal $edge start]]} {
        if {$estimate_due && [::grt::have_routes]} {
            ::estimate_parasitics -global_routing
        }
        lassign {1 0} has_ended estimate_due
    }
}
