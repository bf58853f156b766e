# Runs in OpenROAD, after the design, its constraints and its wire model are read. Prints the host's
# own figures for the input, for a search without timing, and for a timed one with each seed.

lappend auto_path $env(PACKAGE)
package require rowflip

# The time in the host's timer is counted apart.
proc stopwatch {call args} {
    incr ::timer_us [expr {[lindex $args end] eq "enter" ? -[clock microseconds] : [clock microseconds]}]
}
trace add execution ::rowflip::timing::survey {enter leave} stopwatch

proc measure {label args} {
    lassign {0 0 0} ::timer_us gain seconds
    if {[llength $args]} {
        set report [rowflip::optimize -quiet -objective hpwl {*}$args]
        set gain [dict get $report gain_percent]
        set seconds [expr {[dict get $report seconds optimize] - $::timer_us / 1e6}]
    }
    estimate_parasitics -placement
    check_placement
    set nanoseconds [expr {[sta::time_ui_sta 1] * 1e9}]
    set violations [expr {[sta::endpoint_violation_count min] + [sta::max_slew_violation_count]
        + [sta::max_capacitance_violation_count]}]
    puts "figures: $label [expr {[sta::worst_slack -max] * $nanoseconds}]\
        [expr {[sta::total_negative_slack -max] * $nanoseconds}] $violations $gain $seconds\
        [expr {$::timer_us / 1e6}]"
    if {[llength $args]} rowflip::undo
}

measure input
measure untimed -no_timing -hold_clock_if_buffered
for {set seed 1} {$seed <= $env(SEEDS)} {incr seed} {
    measure timed -seed $seed
}
