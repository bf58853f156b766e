# OpenROAD-flow-scripts sources this at the start of each step; rowflip.mk arranges that.

lappend ::auto_path [file normalize [file join [info script] .. .. ..]]
package require rowflip
rowflip::attach {*}[env_var_or_empty ROWFLIP_ATTACH_ARGS]

source_env_var_if_exists ROWFLIP_PLATFORM_TCL
