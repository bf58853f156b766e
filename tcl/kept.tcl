# The parts of a snapshot that are dear to read and seldom change, kept from call to call: the shapes
# of masters, and the special wiring. Cells and nets are read anew, as flows change them between calls.

namespace eval ::rowflip::kept {
    namespace path ::rowflip
    # By its name, the evidence under which each part was read, and its JSON.
    variable parts {}
}

# What `script` returned for `name` the last time, if that was under the same `evidence`; or else what
# it returns now. Nothing is kept without evidence.
proc ::rowflip::kept::recall {name evidence script} {
    variable parts
    if {$evidence eq "" || ![dict exists $parts $name] || [lindex [dict get $parts $name] 0] ne $evidence} {
        dict set parts $name [list $evidence [uplevel 1 $script]]
    }
    lindex [dict get $parts $name] 1
}

# For when a library may have changed, or a handle may stand for another object than before.
proc ::rowflip::kept::forget {} {
    variable parts {}
}
