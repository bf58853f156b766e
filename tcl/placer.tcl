# The host's own detailed placer: a second judge of each change, and a copy of the placement that
# must stay true. Its check_placement reads the block afresh, and filler_placement then trusts
# what was read, so every change ends with a check.

namespace eval ::rowflip::placer {
    namespace path ::rowflip
    # The messages with which check_placement reports failures.
    variable MESSAGES {3 4 5 6 7 8 9 10 11 33}
}

# Applies a change, and takes it back if the host finds more of any violation than before, or
# finds any at all in a result that `must_pass`. Returns the warnings.
proc ::rowflip::placer::commit {block change must_pass} {
    if {[change::is_empty $change] && !$must_pass} return
    change::perform $block $change
    set after [Failures $block]
    if {![dict size $after]} return

    change::perform $block [change::inverse $change]
    set before [Failures $block]
    dict for {rule count} $after {
        if {$must_pass || ![dict exists $before $rule] || $count > [dict get $before $rule]} {
            Fail "check_placement rejected the result ([Describe $after]), so nothing was changed;\
                load rowflip before read_lef and set_placement_padding, or give the host's rules\
                with -padding, -master_padding, -instance_padding and -lef"
        }
    }
    change::perform $block $change
    refresh $block
    list "check_placement rejects the result, as it did the input ([Describe $after])"
}

proc ::rowflip::placer::passes {block} {
    expr {![dict size [Failures $block]]}
}

proc ::rowflip::placer::refresh {block} {
    Failures $block
    return
}

proc ::rowflip::placer::Describe {failures} {
    join [lmap {rule count} $failures {
        string cat [string tolower [string map {_ " "} $rule]] ": " $count
    }] ", "
}

# The count of each kind of violation that the host finds. Its log and its metrics do not hear of
# them, as the user did not ask.
proc ::rowflip::placer::Failures {block} {
    if {![host::has check_placement]} return
    Hush suppress_message {push_metrics_stage rowflip__{}}
    set failed [catch ::check_placement]
    Hush unsuppress_message pop_metrics_stage
    if {!$failed} return

    set counts {}
    if {[set markers [dialect::markers $block]] ne "NULL"} {
        foreach rule [$markers getMarkerCategories] {
            dict set counts [$rule getName] [$rule getMarkerCount]
        }
        ::odb::dbMarkerCategory_destroy $markers
    }
    expr {[dict size $counts] ? $counts : {failed_checks 1}}
}

proc ::rowflip::placer::Hush {for_messages for_metrics} {
    variable MESSAGES
    if {[host::has utl::unsuppress_message]} {
        foreach id $MESSAGES {
            ::utl::$for_messages DPL $id
        }
    }
    if {[host::has utl::pop_metrics_stage]} {
        namespace eval ::utl $for_metrics
    }
}
