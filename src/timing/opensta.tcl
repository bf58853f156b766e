# Times the files in the working folder, and writes the slacks beside them. ROWFLIP_STA_FOLDER is the
# user's working folder, from which the constraints, ROWFLIP_STA_SDC, name other files.

namespace eval rowflip_sta {
    variable folder [pwd]

    proc read_design {} {
        variable folder
        foreach library [lsort -dictionary [glob *.lib]] {
            read_liberty $library
        }
        read_verilog design.v
        link_design $::env(ROWFLIP_STA_TOP)
        read_sdc design.sdc
        cd $folder
        read_spef design.spef
    }

    # The first command of the constraints' copy.
    proc go_to_sdc {} {
        cd $::env(ROWFLIP_STA_FOLDER)
        info script $::env(ROWFLIP_STA_SDC)
        foreach command {::source ::read_sdc} {
            trace add execution $command enter ::rowflip_sta::note_sourced
        }
    }

    proc note_sourced {call operation} {
        variable folder
        set out [open $folder/sourced.txt a]
        puts $out [file normalize [lindex $call end]]
        close $out
    }

    # Releases from before 2020 have other names for the slack properties.
    proc slack_properties {} {
        set is_old [catch {get_property [lindex [get_pins *] 0] slack_max}]
        expr {$is_old ? "max_rise_slack max_fall_slack" : "slack_max"}
    }

    proc worst {pins properties} {
        set worst 1e30
        foreach pin $pins {
            foreach property $properties {
                set slack [get_property $pin $property]
                if {[string is double -strict $slack] && $slack < $worst} {
                    set worst $slack
                }
            }
        }
        return $worst
    }

    proc write_slacks {} {
        variable folder
        set properties [slack_properties]
        set out [open $folder/nets.txt w]
        fconfigure $out -encoding utf-8
        foreach net [get_nets *] {
            puts $out "[get_full_name $net] [worst [get_pins -quiet -of_objects $net] $properties]"
        }
        close $out

        set nanoseconds [expr {[sta::time_ui_sta 1] * 1e9}]
        set out [open $folder/endpoints.txt w]
        foreach pin [sta::endpoints] {
            puts $out "endpoint [expr {[worst [list $pin] $properties] * $nanoseconds}]"
        }
        close $out
    }
}

if {[catch {rowflip_sta::read_design; rowflip_sta::write_slacks} message]} {
    puts "Error: [regsub {^Error:? *} $message {}]"
}
