package ifneeded rowflip 0.1.0 [list source -encoding utf-8 [file join $dir rowflip.tcl]]
