# What the host knows and Tcl cannot read back: padding, LEF files, where the parasitics came from,
# changes to libraries, and the state of the routers. Traces note these as the host's own commands run.

namespace eval ::rowflip::watch {
    namespace path ::rowflip
    # Free sites on the left and the right: for all cells, and by the name of a master or instance.
    variable global_padding {} master_padding {} instance_padding {}
    variable lefs {}
    # placement, global_routing or extracted; empty if no command has said.
    variable parasitics ""
    # Whether the detailed router has analysed pin access in this process.
    variable pin_access 0
    # The hold slack that repair_timing last aimed at, in seconds.
    variable hold_margin 0
}

# Traces those of the commands that this host has. A second call adds none twice.
proc ::rowflip::watch::start {} {
    foreach {command note} {
        dpl::set_padding_global      {{left right} {variable global_padding [list $left $right]}}
        dpl::set_padding_master      {{master args} {Pad master_padding $master $args}}
        dpl::set_padding_inst        {{inst args} {Pad instance_padding $inst $args}}
        ord::read_lef_cmd            {{path args} {variable lefs; lappend lefs [file normalize $path]}}
        est::estimate_parasitics_cmd {{source args} {variable parasitics $source}}
        rsz::estimate_parasitics_cmd {{source args} {variable parasitics $source}}
        sta::read_spef_cmd           {args {variable parasitics extracted}}
        rsz::repair_hold             {{setup hold args} {variable hold_margin $hold}}
        drt::pin_access_cmd          {args {variable pin_access 1}}
    } {
        Trace $command $note
    }
    # Only these bring masters or their shapes into being.
    foreach command {
        ord::read_lef_cmd ord::read_db_cmd odb::read_lef odb::read_db odb::dbMaster_create odb::dbBox_create
        odb::dbPolygon_create
    } {
        Trace $command {args kept::forget}
    }
}

proc ::rowflip::watch::Trace {command note} {
    set trace [list ::rowflip::watch::Note [list {*}$note ::rowflip::watch]]
    if {[host::has $command] && [list leave $trace] ni [trace info execution ::$command]} {
        trace add execution ::$command leave $trace
    }
}

proc ::rowflip::watch::Note {note call code result operation} {
    if {$code == 0} {
        apply $note {*}[lrange $call 1 end]
    }
}

proc ::rowflip::watch::Pad {table object sites} {
    dict set ::rowflip::watch::$table [objects::name $object] $sites
}

# The host's padding, as options.
proc ::rowflip::watch::padding {} {
    variable global_padding
    variable master_padding
    variable instance_padding
    set options [expr {[llength $global_padding] ? [list -padding $global_padding] : {}}]
    dict for {name sites} $master_padding {
        lappend options -master_padding [list $name {*}$sites]
    }
    dict for {name sites} $instance_padding {
        # The resizer may have removed the instance since.
        if {[[::ord::get_db_block] findInst $name] ne "NULL"} {
            lappend options -instance_padding [list $name {*}$sites]
        }
    }
    return $options
}
