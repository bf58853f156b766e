# SiliconCompiler: add this file as a post-script of the detailed-placement task.
# The environment variable ROWFLIP_OPTIMIZE_ARGS gives further options.

lappend ::auto_path [file normalize [file join [info script] .. .. ..]]
package require rowflip
source [file join [file dirname [info script]] lef_files.tcl]

apply {{} {
    set options [list -hold_clock_if_buffered -lef [rowflip_lef_files]]
    lappend options -padding [sc_cfg_tool_task_get var pad_detail_place]
    if {[info exists ::env(ROWFLIP_OPTIMIZE_ARGS)]} {
        lappend options {*}$::env(ROWFLIP_OPTIMIZE_ARGS)
    }
    rowflip::optimize {*}$options
    estimate_parasitics -placement
}}
