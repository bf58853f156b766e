# The tile's 43 pins lie on its top edge, from right to left.

apply {{} {
    set names {ena clk rst_n}
    foreach bus {ui_in uio_in uo_out uio_out uio_oe} {
        for {set bit 0} {$bit < 8} {incr bit} {
            lappend names "$bus\[$bit\]"
        }
    }
    set x 146.74
    set y [expr {[lindex [ord::get_die_area] 3] - 0.5}]
    foreach name $names {
        place_pin -pin_name $name -layer met4 -location [list $x $y] -pin_size {0.3 1.0}
        set x [expr {$x - 2.76}]
    }
}}
