# Older versions of OpenSTA, and so of OpenROAD, replace `source` with a command that sees no local
# variable, `dir` included, and goes on after an error. So the package does without both.
apply {{folders} {
    foreach folder $folders {
        if {![file isfile [file join $folder rowflip.tcl]]} continue
        package ifneeded rowflip 0.1.0 [list apply {{home} {
            namespace eval ::rowflip [list variable home $home]
            foreach part {
                json dialect host log kept watch objects engine library metal tracks snapshot change undo
                placer parasitics survey timing routes served attach rowflip
            } {
                set channel [open [file join $home $part.tcl]]
                set script [read $channel]
                close $channel
                uplevel #0 $script
            }
        }} [file normalize $folder]]
        break
    }
}} [linsert $::auto_path 0 {*}[if {[info exists dir]} {list $dir}]]
