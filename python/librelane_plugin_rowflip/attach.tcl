# Runs the script of one of LibreLane's own steps with rowflip attached.

# The variables of the design's configuration are in this file.
source $::env(_TCL_ENV_IN)
lappend ::auto_path $::env(_ROWFLIP_PACKAGE)
package require rowflip
rowflip::attach \
    {*}[expr {[info exists ::env(ROWFLIP_ATTACH_ARGS)] ? $::env(ROWFLIP_ATTACH_ARGS) : ""}]

# The step that only legalises loads no model of the wires, which a timing-driven search needs.
if {[file tail $::env(_ROWFLIP_STEP_SCRIPT)] eq "dpl.tcl"} {
    trace add execution detailed_placement enter {apply {args {
        uplevel #0 [list source $::env(SCRIPTS_DIR)/openroad/common/set_rc.tcl]
    }}}
}

source $::env(_ROWFLIP_STEP_SCRIPT)
