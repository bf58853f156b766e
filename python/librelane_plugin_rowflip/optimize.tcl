# The script of the LibreLane step Rowflip.Optimize.

lappend ::auto_path $::env(_ROWFLIP_PACKAGE)
source $::env(SCRIPTS_DIR)/openroad/common/io.tcl
package require rowflip

read_current_odb
# The database does not store padding, and check_placement needs it.
source $::env(SCRIPTS_DIR)/openroad/common/dpl_cell_pad.tcl
# Nor a model of the wires, which a timing-driven search needs.
source $::env(SCRIPTS_DIR)/openroad/common/set_rc.tcl

apply {{} {
    # The package itself reads DPL_CELL_PADDING and the LEF files from the flow's variables.
    set options [list -hold_clock_if_buffered -effort $::env(ROWFLIP_EFFORT)]
    foreach pattern $::env(CELL_PAD_EXCLUDE) {
        lappend options -master_padding [list $pattern 0 0]
    }
    if {[info exists ::env(ROWFLIP_OPTIMIZE_ARGS)]} {
        lappend options {*}$::env(ROWFLIP_OPTIMIZE_ARGS)
    }
    rowflip::optimize {*}$options
}}

check_placement -verbose
write_views
