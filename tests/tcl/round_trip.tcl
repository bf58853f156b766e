# round_trip.tcl FOLDER DEF LEF... -- VERB OPTION...
#
# Reads a design into OpenDB and runs a verb by each route in ROWFLIP_ROUTES, undoing it each time.
# Leaves in FOLDER the DEF that OpenDB writes at each stage, and each route's times.

lappend auto_path $env(ROWFLIP_PACKAGE)
package require rowflip

set split [lsearch -exact $argv --]
set lefs [lassign [lrange $argv 0 $split-1] folder def]
set words [lassign [lrange $argv $split+1 end] verb]

set db [odb::dbDatabase_create]
foreach lef $lefs {
    odb::read_lef $db $lef
}
set block [[odb::read_def $db $def] getBlock]
odb::write_def $block $folder/before.def

foreach route $env(ROWFLIP_ROUTES) {
    set env(ROWFLIP_ROUTE) $route
    set report [rowflip::$verb -block $block -lef $lefs -json $folder/$route.json {*}$words]
    odb::write_def $block $folder/$route.def
    rowflip::undo -block $block
    odb::write_def $block $folder/$route-undone.def
    dict with report seconds {
        puts "seconds of $route: $read $optimize $write"
    }
}
