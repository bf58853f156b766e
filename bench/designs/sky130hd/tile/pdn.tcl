# Rails, and stripes on met4. The chip around the tile owns met5.

foreach {net kind pins} {VDD -power VPWR|VPB VSS -ground VGND|VNB} {
    add_global_connection -net $net -pin_pattern $pins $kind
}
global_connect
set_voltage_domain -power VDD -ground VSS
define_pdn_grid -name tile -pins met4
add_pdn_stripe -layer met1 -width 0.48 -followpins
add_pdn_stripe -layer met4 -width 1.6 -pitch 38.87 -offset 16.32 -spacing 1.7
add_pdn_connect -layers {met1 met4}
