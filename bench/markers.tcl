# A hook before detailed routing. It keeps the placement, and the violation markers of each pass of
# the router's first run, which the runs after antenna repair would overwrite.
write_def $::env(REPORTS_DIR)/placed.def
rename ::detailed_route ::unwatched_detailed_route
proc ::detailed_route {args} {
    rename ::detailed_route {}
    rename ::unwatched_detailed_route ::detailed_route
    detailed_route {*}$args -drc_report_iter_step 1
    foreach file [glob -nocomplain -directory $::env(REPORTS_DIR) 5_route_drc.rpt-*.rpt] {
        file rename -force $file [string map {5_route_drc.rpt markers} $file]
    }
}
