# OpenROAD-flow-scripts: name this file in POST_DETAIL_PLACE_TCL.
# ROWFLIP_OPTIMIZE_ARGS gives further options.

lappend ::auto_path [file normalize [file join [info script] .. .. ..]]
package require rowflip

rowflip::optimize -hold_clock_if_buffered {*}[env_var_or_empty ROWFLIP_OPTIMIZE_ARGS]
estimate_parasitics -placement
