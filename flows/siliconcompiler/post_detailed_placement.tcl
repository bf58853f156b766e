# SiliconCompiler: add this file as a post-script of the detailed-placement task.
# The environment variable ROWFLIP_OPTIMIZE_ARGS gives further options.

lappend ::auto_path [file normalize [file join [info script] .. .. ..]]
package require rowflip

apply {{} {
    set pdk [sc_cfg_get asic pdk]
    set lefs [sc_cfg_get_fileset $pdk [sc_cfg_get library $pdk pdk aprtechfileset openroad] lef]
    foreach library [sc_cfg_get asic asiclib] {
        set filesets [sc_cfg_get library $library asic aprfileset]
        lappend lefs {*}[sc_cfg_get_fileset $library $filesets lef]
    }
    set options [list -hold_clock_if_buffered -lef $lefs]
    lappend options -padding [sc_cfg_tool_task_get var pad_detail_place]
    if {[info exists ::env(ROWFLIP_OPTIMIZE_ARGS)]} {
        lappend options {*}$::env(ROWFLIP_OPTIMIZE_ARGS)
    }
    rowflip::optimize {*}$options
    estimate_parasitics -placement
}}
