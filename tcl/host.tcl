# What the package takes from the program and the flow around it. A bare OpenDB shell has none
# of these commands, so each is optional.

namespace eval ::rowflip::host {
    namespace path ::rowflip
}

proc ::rowflip::host::has {command} {
    expr {[namespace which -command ::$command] ne ""}
}

# The block that -block gave, or else the host's.
proc ::rowflip::host::block {given} {
    if {$given ne ""} {
        if {![string match _*_p_odb__dbBlock $given] || ![has $given]} {
            Fail "-block got \"$given\", which is not a block; give the result of getBlock"
        }
        return $given
    }
    if {![has ord::get_db_block]} {
        Fail "no design is loaded; run this in OpenROAD, or name an OpenDB block with -block"
    }
    set block [::ord::get_db_block]
    if {$block eq "NULL"} {
        Fail "no design is loaded; run read_db or read_def first"
    }
    return $block
}

proc ::rowflip::host::Setting {name} {
    expr {[info exists ::env($name)] ? $::env($name) : ""}
}

# Options and values that hold unless the command gives its own.
proc ::rowflip::host::defaults {} {
    set defaults {}
    if {[has ord::thread_count]} {
        lappend defaults -threads [::ord::thread_count]
    }
    # OpenROAD-flow-scripts counts each side, and LibreLane both together.
    if {[set sites [Setting CELL_PAD_IN_SITES_DETAIL_PLACEMENT]] ne ""} {
        lappend defaults -padding $sites
    } elseif {[string is integer -strict [set sites [Setting DPL_CELL_PADDING]]]} {
        lappend defaults -padding [expr {$sites / 2}]
    }
    set lefs {}
    foreach name {TECH_LEF SC_LEF ADDITIONAL_LEFS CELL_LEFS MACRO_LEFS EXTRA_LEFS} {
        set value [Setting $name]
        if {[file isfile $value] || ![string is list $value]} {
            lappend lefs $value
        } else {
            lappend lefs {*}$value
        }
    }
    # A database may have been moved to a machine that lacks the flow's files.
    set lefs [lmap lef $lefs {expr {[file isfile $lef] ? $lef : [continue]}}]
    if {[llength $lefs]} {
        lappend defaults -lef $lefs
    }
    return $defaults
}

proc ::rowflip::host::say {text} {
    foreach line [split [string trimright $text \n] \n] {
        if {[has utl::report]} {
            # The logger takes the line as a format string.
            ::utl::report [string map {\{ \{\{ \} \}\}} $line]
        } else {
            puts $line
        }
    }
}

proc ::rowflip::host::warn {text} {
    if {[has utl::warn]} {
        # UKN is the logger's name for a tool that it does not know.
        ::utl::warn UKN 1 "rowflip: $text"
    } else {
        puts stderr "rowflip: warning: $text"
    }
}

# Logs the outcome of a verb and records its metrics.
proc ::rowflip::host::announce {verb summary report} {
    foreach warning [dict get $report warnings] {
        warn $warning
    }
    say $summary
    dict with report seconds {
        say [format {  %-15s %.2f s (read %.2f, %s %.2f, write %.2f)} \
            time [expr {$read + $optimize + $write}] $read $verb $optimize $write]
    }
    if {![has utl::metric_integer]} {
        return
    }
    foreach key {moved flipped} {
        ::utl::metric_integer rowflip__${verb}__$key [dict get $report $key]
    }
    foreach time {before after} {
        set length [dict get $report hpwl_${time}_dbu]
        set microns [expr {double($length) / [dict get $report dbu_per_micron]}]
        ::utl::metric_float rowflip__${verb}__hpwl__$time $microns
    }
}

# Whether the host has a placement check, and the block passes it.
proc ::rowflip::host::placement_passes {} {
    expr {[has check_placement] && ![catch {::check_placement}]}
}
