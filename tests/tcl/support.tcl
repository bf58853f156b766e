# Small designs in a real OpenDB. ROWFLIP_PACKAGE names the folder of an installed package.

package require tcltest 2.5
namespace import ::tcltest::test
::tcltest::configure {*}$argv

lappend auto_path $env(ROWFLIP_PACKAGE)
package require rowflip

set here [file dirname [file normalize [info script]]]
set cells_lef [file join $here cells.lef]
set fillers_lef [file join $here fillers.lef]
set scratch [::tcltest::temporaryDirectory]

proc write_file {path text} {
    set channel [open $path w]
    puts -nonewline $channel $text
    close $channel
    return $path
}

proc read_file {path} {
    set channel [open $path]
    set text [read $channel]
    close $channel
    return $text
}

# Makes a design in a new database, and sets ::block to it. Places are in sites and rows.
#   -cells {name master site row orientation ?status?} ...
#   -nets  {name {{cell pin} or {@ site row} for a port ...} ?DEF text?} ...
#   -used  the cells whose output Y goes to a port without a place, so that they are no spares
proc design {args} {
    array set given {-used {} -rows 1 -sites 40 -origin {0 0} -cells {} -nets {} -text "" -gaps allowed}
    array set given $args
    lassign $given(-origin) ::left ::bottom
    set def "VERSION 5.8 ;\nDESIGN small ;\nUNITS DISTANCE MICRONS 1000 ;\n"
    append def "DIEAREA [at -5 -1] [at [expr {$given(-sites) + 5}] [expr {$given(-rows) + 1}]] ;\n"
    for {set row 0} {$row < $given(-rows)} {incr row} {
        append def "ROW r$row unit [string trim [at 0 $row] {( )}] [lindex {N FS} [expr {$row % 2}]]\
            DO $given(-sites) BY 1 STEP 200 0 ;\n"
    }
    append def [section COMPONENTS [lmap cell $given(-cells) {
        lassign [list {*}$cell PLACED] name master site row orientation status
        string cat "$name $master + $status [at $site $row] $orientation"
    }]]
    foreach name $given(-used) {
        lappend given(-nets) [list ${name}_out [list [list $name Y] @]]
    }
    append def [nets_and_ports $given(-nets)] $given(-text) "\nEND DESIGN\n"

    set db [odb::dbDatabase_create]
    odb::read_lef $db $::cells_lef
    if {$given(-gaps) eq "allowed"} {
        odb::read_lef $db $::fillers_lef
    }
    set ::block [[odb::read_def $db [write_file $::scratch/in.def $def]] getBlock]
}

proc at {site row} {
    return "( [expr {$::left + round($site * 200)}] [expr {$::bottom + round($row * 2000)}] )"
}

proc section {name items} {
    set lines [lmap item $items {string cat "- $item ;\n"}]
    return "$name [llength $items] ;\n[join $lines {}]END $name\n"
}

proc nets_and_ports {nets} {
    set ports {}
    set nets [lmap net $nets {
        lassign $net name pins text
        set pins [lmap pin $pins {
            if {[lindex $pin 0] eq "@"} {
                set port p[llength $ports]
                lappend ports "$port + NET $name"
                if {[llength $pin] > 1} {
                    set place [at [lindex $pin 1] [expr {[lindex $pin 2] + 0.5}]]
                    lset ports end "[lindex $ports end] + LAYER M2 ( -50 -50 ) ( 50 50 ) + FIXED $place N"
                }
                set pin [list PIN $port]
            }
            string cat "( $pin )"
        }]
        string cat "$name [join $pins] $text"
    }]
    string cat [section PINS $ports] [section NETS $nets]
}

# One gate that faces the wrong way: A is wanted on the right, and Y on the left.
proc backwards_gate {args} {
    design -cells {{g GATE 10 0 N}} -nets {{a {{g A} {@ 40 0}}} {y {{g Y} {@ 0 0}}}} {*}$args
}

# Gates in a chain, placed in a scrambled order.
proc tangle {args} {
    set cells {}
    set nets {{in {{@ 0 0} {g0 A}}} {out {{g23 Y} {@ 40 3}}}}
    for {set i 0} {$i < 24} {incr i} {
        set slot [expr {$i * 7 % 24}]
        set row [expr {$slot / 6}]
        lappend cells [list g$i GATE [expr {$slot % 6 * 6}] $row [lindex {FN FS} [expr {$row % 2}]]]
        if {$i} {
            lappend nets [list n$i [list [list g[expr {$i - 1}] Y] [list g$i A]]]
        }
    }
    design -rows 4 -cells $cells -nets $nets {*}$args
}

proc run {verb args} {
    rowflip::$verb -block $::block {*}$args
}

# A cell's site, row and orientation.
proc pose {name} {
    set inst [$::block findInst $name]
    lassign [$inst getLocation] x y
    list [expr {($x - $::left) / 200}] [expr {($y - $::bottom) / 2000}] [$inst getOrient]
}

proc def_text {} {
    odb::write_def $::block $::scratch/out.def
    read_file $::scratch/out.def
}

# The error of a script, which must leave the database as it was.
proc refusal {script} {
    set before [def_text]
    if {![catch {uplevel 1 $script} message]} {
        return "no error"
    }
    expr {[def_text] eq $before ? $message : "the database changed"}
}

# Runs a script with some commands replaced, each given as a name, arguments and a body.
proc with_commands {commands script} {
    foreach {name arguments body} $commands {
        namespace eval ::[namespace qualifiers $name] {}
        if {[namespace which ::$name] ne ""} {
            rename ::$name ::${name}_real
        }
        proc ::$name $arguments $body
    }
    try {
        uplevel 1 $script
    } finally {
        foreach {name arguments body} $commands {
            rename ::$name {}
            if {[namespace which ::${name}_real] ne ""} {
                rename ::${name}_real ::$name
            }
        }
    }
}

proc with_env {settings script} {
    set saved [array get ::env]
    array set ::env $settings
    try {
        uplevel 1 $script
    } finally {
        foreach name [dict keys $settings] {
            if {[dict exists $saved $name]} {
                set ::env($name) [dict get $saved $name]
            } else {
                unset ::env($name)
            }
        }
    }
}

# OpenDB's shell has no logger. This one keeps the lines, and the tests' output short.
namespace eval utl {
    proc report {line} { lappend ::log $line }
    proc warn {tool id line} { lappend ::log "WARNING $tool $line" }
}
