# Applies a change to the block, all or nothing.
#
# A change is a dictionary that holds its own inverse:
#   moves               name, old pose, new pose, ...; a pose is {x y orientation}
#   fixed               those of the moved that are fixed: macros that the user asked to flip
#   statuses            name, old status, new status, ... of the cells that gain or lose a place
#   removed, added      descriptions of fillers and buffers
#   resized             name, old master, new master, ...
#   gone, made          descriptions of nets
#   rewired             cell, pin, old net, new net, ...
#   orders, old_orders  net name, its cells and pins as OpenDB lists them after, or before, ...
#   detached, attached  net name, wire, ...
# It keeps names, not handles, because a handle may dangle by the time of an undo.

namespace eval ::rowflip::change {
    namespace path ::rowflip
}

proc ::rowflip::change::nothing {} {
    dict create moves {} fixed {} statuses {} removed {} added {} rewired {} resized {} gone {} made {} \
        orders {} old_orders {} detached {} attached {}
}

proc ::rowflip::change::from_answer {block answer names} {
    set moves {}
    foreach {index from to} [dict get $answer moves] {
        lappend moves [lindex $names $index] $from $to
    }
    lassign {} rewired old_orders statuses
    foreach {index pin from to} [dict get $answer rewired] {
        lappend rewired [lindex $names $index] $pin $from $to
        dict set old_orders $from {}
    }
    set resized {}
    foreach {index from to} [dict get $answer resized] {
        lappend resized [lindex $names $index] $from $to
    }
    set fixed [lmap index [dict get $answer fixed] {lindex $names $index}]
    foreach index [dict get $answer placed] {
        set name [lindex $names $index]
        lappend statuses $name [[$block findInst $name] getPlacementStatus] PLACED
    }
    set going [concat [dict get $answer removed] [dict get $answer dropped]]
    set ranks [expr {[llength $going] ? [SupplyRanks $block] : {}}]
    set removed [lmap index $going {Describe [$block findInst [lindex $names $index]] $ranks}]
    foreach cell $removed {
        foreach connection [dict get $cell connections] {
            if {[is_signal [$block findNet [lindex $connection 1]]]} {
                dict set old_orders [lindex $connection 1] {}
            }
        }
    }
    set old_orders [dict map {net order} $old_orders {
        lmap iterm [[$block findNet $net] getITerms] {
            list [[$iterm getInst] getName] [[$iterm getMTerm] getName]
        }
    }]
    set added [lmap {model name master pose} [dict get $answer added] {
        set filler [Describe [$block findInst [lindex $names $model]] $ranks]
        dict replace $filler name $name master $master pose $pose
    }]
    # A buffer joins the module, the group and the supplies of the cell whose signal it repeats.
    foreach {origin name master pose signals} [dict get $answer inserted] {
        set buffer [Describe [$block findInst [lindex $names $origin]] $ranks]
        set supplies [lmap connection [dict get $buffer connections] {
            expr {[is_signal [$block findNet [lindex $connection 1]]] ? [continue] : $connection}
        }]
        lappend added [dict replace $buffer name $name master $master pose $pose source TIMING \
            connections [concat $supplies [lmap signal $signals {list {*}$signal 0}]]]
    }
    set gone [lmap name [dict get $answer dropped_nets] {
        set net [$block findNet $name]
        list $name [$net getSigType] [$net getSourceType] [$net getWeight]
    }]
    set made [lmap name [dict get $answer inserted_nets] {list $name SIGNAL NONE 1}]
    set detached {}
    foreach name [dict get $answer unwired] {
        lappend detached $name [[$block findNet $name] getWire]
    }
    dict replace [nothing] moves $moves fixed $fixed statuses $statuses removed $removed \
        added $added rewired $rewired old_orders $old_orders detached $detached \
        resized $resized gone $gone made $made
}

proc ::rowflip::change::is_signal {net} {
    expr {![$net isSpecial] && [$net getSigType] ni {POWER GROUND}}
}

proc ::rowflip::change::pose {inst} {
    list {*}[::odb::dbInst_getLocation $inst] [::odb::dbInst_getOrient $inst]
}

# For each supply net and pin name, its place in the order in which OpenDB lists them. That is the
# latest connection first, so a filler that connects in the reverse order leaves it as it is.
proc ::rowflip::change::SupplyRanks {block} {
    set ranks {}
    foreach net [$block getNets] {
        if {[is_signal $net]} continue
        foreach iterm [$net getITerms] {
            set pin [::odb::dbMTerm_getConstName [::odb::dbITerm_getMTerm $iterm]]
            if {![dict exists $ranks [list $net $pin]]} {
                dict set ranks [list $net $pin] [dict size $ranks]
            }
        }
    }
    return $ranks
}

# All that it takes to make a filler or a buffer again.
proc ::rowflip::change::Describe {inst ranks} {
    set connections [lmap iterm [$inst getITerms] {
        if {[set net [$iterm getNet]] eq "NULL"} continue
        set key [list $net [[$iterm getMTerm] getName]]
        set rank [expr {[dict exists $ranks $key] ? [dict get $ranks $key] : 0}]
        list [lindex $key 1] [$net getName] [$iterm isSpecial] $rank
    }]
    set connections [lsort -integer -decreasing -index 3 $connections]
    set owners [lmap owner [list [$inst getGroup] [$inst getRegion]] {
        expr {$owner eq "NULL" ? "" : [$owner getName]}
    }]
    set module [$inst getModule]
    dict create name [$inst getName] master [[$inst getMaster] getName] pose [pose $inst] \
        source [$inst getSourceType] physical_only [string equal $module NULL] \
        module [expr {$module in [list NULL [[$inst getBlock] getTopModule]] ? "" : [$module getName]}] \
        connections $connections group [lindex $owners 0] region [lindex $owners 1]
}

proc ::rowflip::change::is_empty {change} {
    expr {[tcl::mathop::+ {*}[lmap part [dict values $change] {llength $part}]] == 0}
}

# Whether it leaves the netlist, the fillers and the wires as they are.
proc ::rowflip::change::only_moves {change} {
    is_empty [dict remove $change moves fixed statuses]
}

proc ::rowflip::change::inverse {change} {
    dict with change {}
    lassign {} back unwired restored masters
    foreach {name from to} $resized {
        lappend masters $name $to $from
    }
    foreach {name from to} $moves {
        lappend back $name $to $from
    }
    foreach {name from to} $statuses {
        lappend restored $name $to $from
    }
    foreach {name pin from to} $rewired {
        lappend unwired $name $pin $to $from
    }
    dict replace $change moves $back statuses $restored rewired $unwired removed $added \
        added $removed orders $old_orders old_orders $orders detached $attached attached $detached \
        resized $masters gone $made made $gone
}

proc ::rowflip::change::perform {block change} {
    if {[catch {Write $block $change} message]} {
        Write $block [inverse $change]
        Fail "the database refused a change ($message), so nothing was changed"
    }
}

# Each step holds whatever the state before it, so the inverse also takes back half of a change.
proc ::rowflip::change::Write {block change} {
    dict with change {}
    foreach {name wire} $detached {
        $wire detach
    }
    foreach cell $removed {
        set inst [$block findInst [dict get $cell name]]
        if {$inst ne "NULL"} {
            ::odb::dbInst_destroy $inst
        }
    }
    foreach {name purpose source weight} [concat {*}$made] {
        if {[$block findNet $name] eq "NULL"} {
            set net [::odb::dbNet_create $block $name]
            $net setSigType $purpose
            $net setSourceType $source
            $net setWeight $weight
        }
    }
    foreach {name from to} $resized {
        Resize $block [$block findInst $name] $to
    }
    Move $block $moves $fixed
    foreach {name pin from to} $rewired {
        ::odb::dbITerm_connect [[$block findInst $name] findITerm $pin] [$block findNet $to]
    }
    foreach {name from to} $statuses {
        [$block findInst $name] setPlacementStatus $to
    }
    foreach cell $added {
        if {[$block findInst [dict get $cell name]] eq "NULL"} {
            Create $block $cell
        }
    }
    dict for {net pins} $orders {
        Reorder $block [$block findNet $net] $pins
    }
    foreach description $gone {
        if {[set net [$block findNet [lindex $description 0]]] ne "NULL"} {
            ::odb::dbNet_destroy $net
        }
    }
    foreach {name wire} $attached {
        if {[$wire getNet] eq "NULL"} {
            $wire attach [$block findNet $name]
        }
    }
}

# A new master keeps the origin, which of a mirrored cell is not its lower left corner.
proc ::rowflip::change::Resize {block inst master} {
    set pose [pose $inst]
    if {![$inst swapMaster [[$block getDataBase] findMaster $master]]} {
        error "[$inst getName] cannot become a $master"
    }
    place $inst {*}$pose
}

proc ::rowflip::change::Move {block moves fixed} {
    set statuses {}
    try {
        # OpenDB refuses to turn a fixed instance.
        foreach name $fixed {
            set inst [$block findInst $name]
            lappend statuses $inst [$inst getPlacementStatus]
            $inst setPlacementStatus PLACED
        }
        foreach {name from to} $moves {
            place [::odb::dbBlock_findInst $block $name] {*}$to
        }
    } finally {
        foreach {inst status} $statuses {
            $inst setPlacementStatus $status
        }
    }
}

# A new orientation turns the cell about its origin, so the location comes second.
proc ::rowflip::change::place {inst x y orientation} {
    ::odb::dbInst_setOrient $inst $orientation
    ::odb::dbInst_setLocation $inst $x $y
}

# OpenDB lists the latest connection of a net first. Pins that have left the net since are passed over.
proc ::rowflip::change::Reorder {block net pins} {
    foreach pin [lreverse $pins] {
        set inst [$block findInst [lindex $pin 0]]
        if {$inst ne "NULL" && [set iterm [$inst findITerm [lindex $pin 1]]] ne "NULL"
            && [$iterm getNet] eq $net} {
            $iterm disconnect
            $iterm connect $net
        }
    }
}

proc ::rowflip::change::Create {block cell} {
    dict with cell {}
    # An OpenDB without hierarchy takes no module.
    set inst [::odb::dbInst_create $block [[$block getDataBase] findMaster $master] $name \
        $physical_only {*}[expr {$module eq "" ? {} : [$block findModule $module]}]]
    place $inst {*}$pose
    $inst setPlacementStatus PLACED
    $inst setSourceType $source
    foreach connection $connections {
        lassign $connection pin net special
        set iterm [$inst findITerm $pin]
        if {$iterm eq "NULL"} continue
        $iterm connect [$block findNet $net]
        if {$special} {
            $iterm setSpecial
        }
    }
    foreach owner [list [$block findGroup $group] [$block findRegion $region]] {
        if {$owner ne "NULL"} {
            $owner addInst $inst
        }
    }
}
