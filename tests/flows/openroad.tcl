# Runs a flow's script in OpenDB's shell. The database is real. OpenROAD's other commands are printed,
# as "host: COMMAND", and those that rowflip depends on have stand-ins.

set db [odb::dbDatabase_create]

proc record {args} { puts "host: $args" }

source [file join [file dirname [info script]] ../tcl/stand_in.tcl]

rename unknown tcl_unknown
proc unknown {args} {
    if {[auto_load [lindex $args 0]]} {
        return [uplevel 1 $args]
    }
    record {*}$args
}

namespace eval ord {
    proc get_db {} { return $::db }
    proc get_db_block {} { [$::db getChip] getBlock }
}

proc read_db {path} { odb::read_db $::db $path }
proc write_db {path} { odb::write_db $::db $path }
proc write_def {path} { odb::write_def [ord::get_db_block] $path }

# Gate g is drawn to the fixed gate f, which lies 17 sites to its left; it faces the wrong way.
proc read_example {} {
    set here [file dirname [dict get [info frame 0] file]]
    odb::read_lef $::db $here/../tcl/cells.lef
    odb::read_lef $::db $here/../tcl/fillers.lef
    odb::read_def $::db $here/pair.def
}

# LibreLane's model of the wires needs a timer.
rename source tcl_source
proc source {args} {
    if {[file tail [lindex $args end]] eq "set_rc.tcl"} {
        return [record set_rc.tcl]
    }
    uplevel 1 tcl_source $args
}

source [lindex $argv end]
