# Puts rowflip in the place of the host's placement commands, and reads their options.

namespace eval ::rowflip::attached {
    namespace path ::rowflip
    # The options of rowflip::attach: as given, and what they mean.
    variable words {} options {}
    # For each command that is served, its options with a value and those without.
    variable SERVED {
        detailed_placement {
            {-max_displacement -report_file_name -site_search_window -row_search_window -drc_penalty}
            {-incremental -disallow_one_site_gaps -use_diamond_legalizer -disable_window_extension}
        }
        improve_placement {
            {-max_displacement -random_seed -global_swap_args -enable_extra_dpl}
            {-disallow_one_site_gaps}
        }
        optimize_mirroring {{} {}}
    }
}

proc ::rowflip::attached::start {given meaning} {
    variable SERVED
    if {![host::has detailed_placement]} {
        Fail "this shell has no detailed_placement to take over; run rowflip::attach in OpenROAD"
    }
    variable words [lrange $given 0 end-[dict get $meaning redirect_words]]
    variable options [dict replace $meaning redirect {}]
    set ::rowflip::served::searched {}
    watch::start
    routes::watch
    foreach command [dict keys $SERVED] {
        Replace $command [list Serve $command]
    }
    Replace repair_antennas RepairAntennas
    log::say "rowflip: serving [join [dict keys $SERVED] {, }]"
}

proc ::rowflip::attached::stop {} {
    variable SERVED
    foreach command [list {*}[dict keys $SERVED] repair_antennas] {
        if {[host::has [Own $command]]} {
            rename ::$command {}
            rename ::[Own $command] ::$command
        }
    }
}

# Where the host's own command waits. It stays in the global namespace, in which it was written.
proc ::rowflip::attached::Own {command} {
    return rowflip_detached_$command
}

proc ::rowflip::attached::Replace {command server} {
    if {[host::has $command] && ![host::has [Own $command]]} {
        rename ::$command ::[Own $command]
        proc ::$command {args} "::rowflip::attached::$server \$args"
    }
}

# `further` are options for rowflip alone, which the host's own command may not know.
proc ::rowflip::attached::Serve {command given {further {}}} {
    variable words
    variable options
    if {$given eq "-help"} {
        return [::[Own $command] -help]
    }
    log::under $options {
        try {
            set block [host::block ""]
            parasitics::settling $block {
                served::$command $block [Parse $command [concat $given $further]] $words
            }
        } trap {ROWFLIP INPUT} {message} {
            set cause [regsub {^rowflip: } $message {}]
            log::warn "OpenROAD's own $command takes this call, because: $cause"
            Locking [Held] {::[Own $command] {*}$given}
        }
    }
}

# The instances that the options of rowflip::attach hold.
proc ::rowflip::attached::Held {} {
    variable words
    variable options
    if {![dict get $options holds] || [set block [::ord::get_db_block]] eq "NULL"} return
    lmap name [dict get [Propose $block legalize {} $words {} holds] held] {$block findInst $name}
}

# Runs a script during which the host takes those of `insts` that are placed for fixed.
proc ::rowflip::attached::Locking {insts script} {
    set locked [lmap inst $insts {
        if {[::odb::dbInst_getPlacementStatus $inst] ne "PLACED"} continue
        ::odb::dbInst_setPlacementStatus $inst FIRM
        set inst
    }]
    try {
        uplevel 1 $script
    } finally {
        foreach inst $locked {
            ::odb::dbInst_setPlacementStatus $inst PLACED
        }
    }
}

# The options of a host's command as a dictionary. As in the host, a unique prefix will do.
proc ::rowflip::attached::Parse {command given} {
    variable SERVED
    lassign [dict get $SERVED $command] keys flags
    set parsed {-max_displacement 0}
    while {[llength $given]} {
        set given [lassign $given word]
        set option [tcl::prefix match -error {} [concat $keys $flags] $word]
        if {$option in $flags} {
            dict set parsed $option 1
        } elseif {$option in $keys && [llength $given]} {
            set given [lassign $given value]
            dict set parsed $option $value
        } else {
            Fail "rowflip does not know its option \"$word\""
        }
    }
    set limit [dict get $parsed -max_displacement]
    if {![regexp {^\s*(\d+)(?:\s+(\d+))?\s*$} $limit -> x y]} {
        Fail "-max_displacement \"$limit\" is not one or two whole numbers"
    }
    dict set parsed -max_displacement [scan "$x [expr {$y eq "" ? $x : $y}]" {%d %d}]
}

# The host legalises its diodes with its own placer, which would reset every flip and so reroute
# most nets. With the other cells locked, a diode takes the nearest free sites.
proc ::rowflip::attached::RepairAntennas {given} {
    set block [::ord::get_db_block]
    Locking [expr {$block eq "NULL" ? {} : [$block getInsts]}] {
        set diodes [::[Own repair_antennas] {*}$given]
    }
    if {![placer::passes $block]} {
        # A diode found no free sites, so its neighbours must give way after all.
        Serve detailed_placement {} -incremental
    }
    return $diodes
}
