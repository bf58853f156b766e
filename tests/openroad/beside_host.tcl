# Runs one of OpenROAD's own tests of its detailed placer, which HOST_TEST names, and notes each
# point at which rowflip does worse than the host or judges more harshly.

package require rowflip

proc is_legal_to_host {} { expr {![catch {dpl::check_placement_cmd 0 ""}]} }

proc note_harsher_verdict {} {
    if {![is_legal_to_host]} return
    note compared
    if {[catch {rowflip::check -quiet} report]} {
        return [note "refused [string map {\n " "} $report]"]
    }
    foreach {rule count} [dict get $report violation_counts] {
        note "rule $rule"
    }
}

proc before_legalising {call operation} {
    set ::is_legalised [expr {![catch {rowflip::legalize -quiet} ::failure] && [is_legal_to_host]}]
    catch {rowflip::undo}
}

proc after_legalising {call code result operation} {
    if {$code == 0 && [is_legal_to_host] && !$::is_legalised} {
        note "failed [string map {\n " "} [string range $::failure 0 400]]"
    }
    note_harsher_verdict
}

proc after_checking {call code result operation} { note_harsher_verdict }

trace add execution detailed_placement enter before_legalising
trace add execution detailed_placement leave after_legalising
trace add execution check_placement leave after_checking
catch {source $env(HOST_TEST)}
note finished
