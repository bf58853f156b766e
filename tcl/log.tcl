# What a command says: text, progress and metrics, through the host's logger if it has one.

namespace eval ::rowflip::log {
    namespace path ::rowflip
    # The settings of the command that is running.
    variable quiet 0 verbose 0 file ""
    # When progress was last shown, in milliseconds.
    variable shown 0
    # How long a run stays silent before it shows its progress, and between two lines of that.
    variable PATIENCE_MS 5000
}

# Runs a script under a command's -quiet, -verbose and redirection.
proc ::rowflip::log::under {options script} {
    variable quiet [dict get $options quiet]
    variable verbose [dict get $options verbose]
    variable shown [clock milliseconds]
    variable file
    try {
        if {[llength [dict get $options redirect]]} {
            lassign [dict get $options redirect] path mode
            if {[catch {open [file normalize $path] $mode} opened]} {
                Fail "$opened; redirect to a file in a folder that you can write"
            }
            set file $opened
        }
        uplevel 1 $script
    } finally {
        if {$file ne ""} {
            close $file
        }
        lassign {0 0} quiet verbose file
    }
}

proc ::rowflip::log::say {text} {
    variable quiet
    variable file
    if {$quiet} return
    foreach line [split [string trimright $text \n] \n] {
        if {$file ne ""} {
            puts $file $line
        } elseif {[host::has utl::report]} {
            # The logger takes the line as a format string.
            ::utl::report [string map {\{ \{\{ \} \}\}} $line]
        } else {
            puts $line
        }
    }
}

# Says what only -verbose asks for.
proc ::rowflip::log::detail {text} {
    variable verbose
    if {$verbose} {
        say "rowflip: $text"
    }
}

# Neither -quiet nor a redirection hides a warning.
proc ::rowflip::log::warn {text} {
    variable file
    if {$file ne ""} {
        puts $file "rowflip: warning: $text"
    }
    if {[host::has utl::warn]} {
        # UKN is the logger's name for a tool that it does not know.
        ::utl::warn UKN 1 "rowflip: $text"
    } else {
        puts stderr "rowflip: warning: $text"
    }
}

# The engine calls this at every tenth of a stage.
proc ::rowflip::log::progress {stage percent} {
    variable verbose
    variable shown
    variable PATIENCE_MS
    if {$verbose || [clock milliseconds] - $shown >= $PATIENCE_MS} {
        set shown [clock milliseconds]
        say "rowflip: $stage $percent%"
    }
}

proc ::rowflip::log::outcome {verb summary report} {
    foreach warning [dict get $report warnings] {
        warn $warning
    }
    say $summary
    dict with report seconds {
        say [format {  %-15s %.2f s (read %.2f, %s %.2f, write %.2f)} \
            time [expr {$read + $optimize + $write}] $read $verb $optimize $write]
    }
}

# Records what a command did to the database.
proc ::rowflip::log::metrics {verb report} {
    foreach key {moved flipped} {
        metric integer rowflip__${verb}__$key [dict get $report $key]
    }
    foreach time {before after} {
        set length [dict get $report hpwl_${time}_dbu]
        metric float rowflip__${verb}__hpwl__$time \
            [expr {double($length) / [dict get $report dbu_per_micron]}]
    }
    # A later call's metric replaces this one's, so the gain is summed here.
    variable gained
    foreach stage [expr {[dict exists $report stages] ? [dict get $report stages] : {}}] {
        if {[dict get $stage name] eq "legalize"} {
            dict set report hpwl_before_dbu [dict get $stage hpwl_dbu]
        }
    }
    incr gained [expr {[dict get $report hpwl_before_dbu] - [dict get $report hpwl_after_dbu]}]
    metric float rowflip__hpwl__gain [expr {double($gained) / [dict get $report dbu_per_micron]}]
    timing_metrics $verb $report
}

proc ::rowflip::log::timing_metrics {verb report} {
    foreach key {worst_slack_ns worst_hold_slack_ns total_negative_slack_ns power_mw switching_power_mw} {
        if {[dict exists $report timing $key]} {
            dict for {time value} [dict get $report timing $key] {
                metric float rowflip__${verb}__${key}__$time $value
            }
        }
    }
}

proc ::rowflip::log::metric {type name value} {
    if {[host::has utl::metric_$type]} {
        ::utl::metric_$type $name $value
    }
}
