# Writes the JSON that the engine reads.

namespace eval ::rowflip::json {
    variable escapes [apply {{} {
        set escapes {\\ \\\\ \" \\\"}
        for {set code 0} {$code < 32} {incr code} {
            lappend escapes [format %c $code] [format {\u%04x} $code]
        }
        return $escapes
    }}]
}

proc ::rowflip::json::text {value} {
    # The whole table is slow, and hardly any name needs it.
    if {[string is print $value]} {
        return \"[string map {\\ \\\\ \" \\\"} $value]\"
    }
    variable escapes
    return \"[string map $escapes $value]\"
}

proc ::rowflip::json::boolean {value} {
    expr {$value ? "true" : "false"}
}

# An array of items that are JSON already.
proc ::rowflip::json::sequence {items} {
    return \[[join $items ,]\]
}

proc ::rowflip::json::tuple {args} {
    return \[[join $args ,]\]
}

proc ::rowflip::json::texts {values} {
    sequence [lmap value $values {text $value}]
}

# An object of plain keys, and values that are JSON already.
proc ::rowflip::json::object {args} {
    return \{[join [lmap {key value} $args {string cat \" $key \": $value}] ,]\}
}
