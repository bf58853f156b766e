# Takes the last change back, unless the block has moved on since.

namespace eval ::rowflip::change {
    # The block and the change that `undo` would take back.
    variable last {}
}

# Keeps a change for `undo`, in the place of the one before.
#
# Dropped wires wait in the block, detached, until then. Only their handles lead to them, and a
# mark on the block tells it from a later one at the same address, where those would dangle.
proc ::rowflip::change::remember {block change} {
    variable last
    if {[IsLast $block]} {
        foreach {name wire} [dict get $last change detached] {
            if {[$wire getNet] eq "NULL"} {
                ::odb::dbWire_destroy $wire
            }
        }
    }
    Unmark $block
    set last [dict create block $block change $change stamp [pid].[clock microseconds]]
    if {[llength [dict get $change detached]]} {
        ::odb::dbStringProperty_create $block rowflip_undo [dict get $last stamp]
    }
}

proc ::rowflip::change::Mark {block} {
    ::odb::dbStringProperty_find $block rowflip_undo
}

proc ::rowflip::change::Unmark {block} {
    if {[set mark [Mark $block]] ne "NULL"} {
        ::odb::dbProperty_destroy $mark
    }
}

proc ::rowflip::change::IsLast {block} {
    variable last
    if {![dict size $last] || [dict get $last block] ne $block} {
        return 0
    }
    set mark [Mark $block]
    expr {![llength [dict get $last change detached]]
        || ($mark ne "NULL" && [$mark getValue] eq [dict get $last stamp])}
}

# Takes the last change back, and returns the number of cells that it had moved or flipped.
proc ::rowflip::change::undo {block allow_stale_guides} {
    variable last
    if {![IsLast $block]} {
        Fail "there is no change to undo in this block; only the last one can be undone, once"
    }
    set back [inverse [dict get $last change]]
    RefuseLaterEdits $block $back
    # The guides from before a discarded routing fit the placement that comes back.
    if {!$allow_stale_guides && ![llength [dict get $back attached]]} {
        routes::refuse_stale_guides $block $back
    }
    perform $block $back
    if {![is_empty $back]} {
        placer::refresh $block
        parasitics::follow $block $back
    }
    Unmark $block
    set last {}
    expr {[llength [dict get $back moves]] / 3}
}

proc ::rowflip::change::RefuseLaterEdits {block back} {
    set remedy "so nothing was undone; undo comes before other edits"
    set poses {}
    foreach {name from to} [dict get $back moves] {
        lappend poses $name $from
    }
    foreach {name from to} [dict get $back statuses] {
        if {[$block findInst $name] eq "NULL"} {
            Fail "the cell $name has been removed since, $remedy"
        }
    }
    foreach cell [dict get $back removed] {
        lappend poses [dict get $cell name] [dict get $cell pose]
    }
    foreach {name from to} [dict get $back resized] {
        if {[set inst [$block findInst $name]] eq "NULL" || [[$inst getMaster] getName] ne $from} {
            Fail "the cell $name has been resized or removed since, $remedy"
        }
    }
    set made [lmap net [dict get $back made] {lindex $net 0}]
    RefuseLaterNets $block $back $made $remedy
    foreach {name pose} $poses {
        set inst [::odb::dbBlock_findInst $block $name]
        if {$inst eq "NULL" || [pose $inst] ne $pose
            || ([::odb::dbInst_isFixed $inst] && $name ni [dict get $back fixed])} {
            Fail "the cell $name has been moved, locked or removed since, $remedy"
        }
    }
    foreach {name pin from to} [dict get $back rewired] {
        if {[set inst [$block findInst $name]] eq "NULL" || [$block findNet $to] eq "NULL" && $to ni $made
            || [set iterm [$inst findITerm $pin]] eq "NULL"
            || [$iterm getNet] ne [$block findNet $from]} {
            Fail "the pin $pin of the cell $name has been rewired or removed since, $remedy"
        }
    }
    foreach {name wire} [dict get $back attached] {
        if {[set net [$block findNet $name]] eq "NULL" || [routes::has_wire $net]} {
            Fail "the net $name has been routed or removed since, $remedy"
        }
    }
    if {[llength [set found [routes::find_changed $block $back has_wire]]]} {
        Fail "the net [lindex $found 1] has been routed since, $remedy"
    }
}

# A buffer comes back only under its own name and between its own nets, and a net goes only without a
# pin that it has got since. `made` has the names of the nets that come back.
proc ::rowflip::change::RefuseLaterNets {block back made remedy} {
    foreach name $made {
        if {[$block findNet $name] ne "NULL"} {
            Fail "the name of the net $name has been taken since, $remedy"
        }
    }
    foreach cell [dict get $back added] {
        if {[$block findInst [dict get $cell name]] ne "NULL"} {
            Fail "the name of the cell [dict get $cell name] has been taken since, $remedy"
        }
        foreach connection [dict get $cell connections] {
            if {[$block findNet [set name [lindex $connection 1]]] eq "NULL" && $name ni $made} {
                Fail "the net $name has been removed since, $remedy"
            }
        }
    }
    set leaving {}
    foreach {name pin from to} [dict get $back rewired] {
        dict incr leaving $from
    }
    foreach cell [dict get $back removed] {
        foreach connection [dict get $cell connections] {
            dict incr leaving [lindex $connection 1]
        }
    }
    foreach description [dict get $back gone] {
        set net [$block findNet [set name [lindex $description 0]]]
        if {$net eq "NULL" || [$net getITermCount] != [dict get $leaving $name]} {
            Fail "the net $name has been rewired or removed since, $remedy"
        }
    }
}
