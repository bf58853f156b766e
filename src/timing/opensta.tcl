# Times the files in the working folder. Each line of the input calls a procedure, whose result goes
# to answer.json there. ROWFLIP_STA_FOLDER is the user's working folder, from which the constraints,
# ROWFLIP_STA_SDC, name other files.

namespace eval rowflip_sta {
    variable folder [pwd]
    variable has_max_delay 0

    proc read_design {} {
        variable folder
        if {[namespace which read_lef] ne ""} {
            read_lef design.lef
        }
        read_libraries $::env(ROWFLIP_STA_CORNERS)
        read_verilog design.v
        link_design $::env(ROWFLIP_STA_TOP)
        trace add execution ::set_max_delay enter {apply {args {set ::rowflip_sta::has_max_delay 1}}}
        read_sdc design.sdc
        cd $folder
        write_sdc written.sdc
        ignore_unclocked_inputs
    }

    # The file has the nets that are new, or have moved.
    proc read_wires {} {
        read_spef design.spef
    }

    # `corners` has the numbers of each corner's files.
    proc read_libraries {corners} {
        if {[llength $corners] == 1} {
            return [foreach number [lindex $corners 0] {read_liberty $number.lib}]
        }
        set names [lmap corner $corners {string cat corner [incr count]}]
        define_corners {*}$names
        foreach name $names corner $corners {
            foreach number $corner {
                read_liberty -corner $name $number.lib
            }
        }
    }

    # Releases from 2019 time a path from an input that has no input delay as if it left at time
    # zero. Such a path is unconstrained, unless set_max_delay names it.
    proc ignore_unclocked_inputs {} {
        variable has_max_delay
        if {[package vcompare [sta::version] 2.1] >= 0} return
        sta::redirect_string_begin
        check_setup -no_input_delay -verbose
        set names [regexp -all -inline -line {^  (\S+)$} [sta::redirect_string_end]]
        if {[llength $names] && $has_max_delay} {
            puts "Warning: this release times the inputs that have no input delay; use a later one"
        } elseif {[llength $names]} {
            set_false_path -from [get_ports [dict values $names]]
        }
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

    proc survey {extent} {
        ::rowflip::survey::take $::env(ROWFLIP_STA_OHMS_PER_METRE) $extent
    }

    proc power {} {
        ::rowflip::survey::power
    }

    proc serve {} {
        variable folder
        while {[gets stdin request] >= 0} {
            if {[catch {
                set answer [{*}$request]
                set out [open $folder/answer.json w]
                puts $out $answer
                close $out
            } message]} {
                puts "Error: [regsub {^Error:? *} $message {}]"
            }
            puts rowflip-done
            flush stdout
        }
    }
}

rowflip_sta::serve
