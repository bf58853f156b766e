# The host's objects in place of names: what get_cells, get_lib_cells, findInst and findMaster give.

namespace eval ::rowflip::objects {
    namespace path ::rowflip
}

# `words` with the names of the objects in it.
proc ::rowflip::objects::named {words} {
    set named {}
    foreach word $words {
        set flag [lindex $named end]
        if {![string match *_p_* $word] || ![string is list $word] || $flag eq "-block"} {
            lappend named $word
        } elseif {[string match -*_padding $flag] && [AreObjects [lindex $word 0]]} {
            # One pattern and its sites make one option, so each object gets its own.
            set named [lrange $named 0 end-1]
            foreach object [lindex $word 0] {
                lappend named $flag [lreplace $word 0 0 [name $object]]
            }
        } elseif {[string match -* $flag] && [llength [lsearch -all -regexp $word [Handle]]]} {
            lappend named [concat {*}[lmap item $word {
                expr {[AreObjects $item] ? [lmap object $item {name $object}] : [list $item]}
            }]]
        } else {
            lappend named $word
        }
    }
    return $named
}

# Matches the start of an object's handle, which is an address and then its type.
proc ::rowflip::objects::Handle {} {
    return {^_[0-9a-f]{8,}_p_(\w+)}
}

proc ::rowflip::objects::AreObjects {items} {
    expr {[string is list $items] && [llength $items]
        && [lsearch -not -regexp $items [Handle]$] < 0}
}

# The name of a cell or a master. A module's instance stands for all cells within it.
proc ::rowflip::objects::name {object} {
    regexp [Handle] $object -> type
    switch -glob -- $type {
        odb__dbInst { ::odb::dbInst_getName $object }
        odb__dbMaster { ::odb::dbMaster_getName $object }
        *Instance {
            set within [expr {[::sta::Instance_is_leaf $object] ? "" : "/*"}]
            string cat [::get_full_name $object] $within
        }
        *LibertyCell { ::get_name $object }
        default { Fail "an option got an object of the type $type; give cells, masters or names" }
    }
}
