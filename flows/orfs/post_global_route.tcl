# OpenROAD-flow-scripts: name this file in POST_GLOBAL_ROUTE_TCL.
# ROWFLIP_FLIP_ARGS gives further options.
#
# Each detailed_placement since placement has reset the flips, and this hook follows the last.

lappend ::auto_path [file normalize [file join [info script] .. .. ..]]
package require rowflip

apply {{} {
    set antennas [check_antennas]
    # Each call of global_route resets the settings that it is not given, -allow_congestion too.
    set routing [env_var_or_empty GLOBAL_ROUTE_ARGS]
    append_env_var routing ENABLE_RESISTANCE_AWARE -resistance_aware 0
    global_route -start_incremental {*}$routing
    try {
        rowflip::flip -hold_clock_if_buffered -allow_stale_guides \
            {*}[env_var_or_empty ROWFLIP_FLIP_ARGS]
        # The router aims at the access points, so they come before the new routes.
        set access {}
        append_env_var access dbProcessNode -db_process_node 1
        append_env_var access VIA_IN_PIN_MIN_LAYER -via_in_pin_bottom_layer 1
        append_env_var access VIA_IN_PIN_MAX_LAYER -via_in_pin_top_layer 1
        pin_access {*}$access
    } finally {
        global_route -end_incremental {*}$routing \
            -congestion_report_file $::env(REPORTS_DIR)/congestion_post_rowflip.rpt
    }

    set report [list -report_file $::env(REPORTS_DIR)/grt_antennas.log]
    set repairs [env_var_or_empty MAX_REPAIR_ANTENNAS_ITER_GRT]
    set grew [expr {[check_antennas {*}$report] > $antennas}]
    if {$grew && !$::env(SKIP_ANTENNA_REPAIR) && $repairs ne ""} {
        # Inserting a diode resets the flips again, but an antenna violation costs more.
        repair_antennas -iterations $repairs {*}[lsearch -all -inline -exact $routing -allow_congestion]
        check_placement -verbose
        check_antennas {*}$report
    }
    estimate_parasitics -global_routing
    write_guides $::env(RESULTS_DIR)/route.guide
}}
