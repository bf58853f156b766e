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

# Options and values that hold unless the command gives its own. Of two, the later one counts.
proc ::rowflip::host::defaults {} {
    set defaults {}
    if {[Setting ROWFLIP_THREADS] ne ""} {
        lappend defaults -threads [Setting ROWFLIP_THREADS]
    } elseif {[has ord::thread_count]} {
        lappend defaults -threads [::ord::thread_count]
    }
    # OpenROAD-flow-scripts counts each side, and LibreLane both together.
    if {[set sites [Setting CELL_PAD_IN_SITES_DETAIL_PLACEMENT]] ne ""} {
        lappend defaults -padding $sites
    } elseif {[string is integer -strict [set sites [Setting DPL_CELL_PADDING]]]} {
        lappend defaults -padding [expr {$sites / 2}]
    }
    if {[set margin [HoldMargin]] > 0} {
        lappend defaults -hold_margin $margin
    }
    list {*}$defaults {*}[watch::padding] -lef [LefFiles]
}

# The hold slack that the flow repairs to, in nanoseconds, or zero if it has no margin.
proc ::rowflip::host::HoldMargin {} {
    set margins [list [expr {$::rowflip::watch::hold_margin * 1e9}]]
    # LibreLane counts nanoseconds, and OpenROAD-flow-scripts in the unit of the libraries, once they are read.
    set unit [expr {[has get_libs] && [timing::has_libraries] ? [::sta::time_ui_sta 1] * 1e9 : 0}]
    foreach {name ns} [list HOLD_SLACK_MARGIN $unit PL_RESIZER_HOLD_SLACK_MARGIN 1 GRT_RESIZER_HOLD_SLACK_MARGIN 1] {
        if {[string is double -strict [Setting $name]]} {
            lappend margins [expr {$ns * [Setting $name]}]
        }
    }
    tcl::mathfunc::max {*}$margins
}

# The names of the instances that the user has placed through LibreLane.
proc ::rowflip::host::hand_placed {} {
    set places [Setting MANUAL_GLOBAL_PLACEMENTS]
    expr {[catch {dict keys $places} names] ? {} : $names}
}

# Patterns of the masters that are not to be used: the host's list, and the flow's, which not every
# step of it gives to the host.
proc ::rowflip::host::barred_masters {} {
    set text "[Setting DONT_USE_CELLS] [Setting _PNR_EXCLUDED_CELLS]"
    if {[has report_dont_use] && [timing::has_libraries]} {
        ::utl::redirectStringBegin
        try {
            ::report_dont_use
        } finally {
            append text " " [lrange [split [::utl::redirectStringEnd] \n] 1 end]
        }
    }
    # A library's name may stand before the master's.
    lmap word [regexp -all -inline {[^\s{}"]+} $text] {lindex [split $word /] end}
}

proc ::rowflip::host::LefFiles {} {
    set named {}
    foreach name {TECH_LEF SC_LEF ADDITIONAL_LEFS CELL_LEFS MACRO_LEFS EXTRA_LEFS} {
        set value [Setting $name]
        if {[file isfile $value] || ![string is list $value]} {
            lappend named $value
        } else {
            lappend named {*}$value
        }
    }
    set files {}
    foreach lef [list {*}$named {*}$::rowflip::watch::lefs] {
        # A database may have been moved to a machine that lacks the flow's files.
        if {[file isfile $lef]} {
            dict set files [file normalize $lef] {}
        }
    }
    dict keys $files
}

# Enters each command's options in the list that the host's `help` prints.
proc ::rowflip::host::offer_help {} {
    # An engine that does not start is reported by the first command that needs it.
    if {[info exists ::sta::cmd_args] && ![catch {engine::ask usage {}} usage]} {
        dict for {verb synopsis} $usage {
            set ::sta::cmd_args(rowflip::$verb) $synopsis
        }
    }
}
