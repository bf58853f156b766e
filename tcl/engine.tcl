# The two routes to the engine: the extension, in this process, or the executable, through
# temporary files. Both get the same bytes and answer with the same Tcl dictionary.

namespace eval ::rowflip::engine {
    namespace path ::rowflip
    # Why the extension did not load; empty once it has. Unset until the first try.
    variable load_error
}

# `extension` or `executable`.
proc ::rowflip::engine::route {} {
    set wanted [expr {[info exists ::env(ROWFLIP_ROUTE)] ? $::env(ROWFLIP_ROUTE) : ""}]
    if {$wanted ni {"" extension executable}} {
        Fail "ROWFLIP_ROUTE is \"$wanted\"; set it to extension or executable, or unset it"
    }
    if {$wanted eq "executable"} {
        return executable
    }
    set problem [Load]
    if {$problem eq ""} {
        return extension
    }
    if {$wanted eq "extension"} {
        Fail "the extension does not load ($problem); unset ROWFLIP_ROUTE to use the executable"
    }
    return executable
}

proc ::rowflip::engine::Load {} {
    variable load_error
    if {![info exists load_error]} {
        set library [file join $::rowflip::home librowflip[info sharedlibextension]]
        set load_error [expr {[catch {load $library Rowflip} message] ? $message : ""}]
    }
    return $load_error
}

# Sends a verb, its words and further fields of JSON, and returns the answer. Of the options in
# `defaults`, those count that the verb has and `words` lacks.
proc ::rowflip::engine::ask {verb words {defaults {}} args} {
    set request [json::object \
        version [json::text $::rowflip::version] \
        verb [json::text $verb] \
        words [Words [objects::named $words]] \
        defaults [Words [list {*}[host::defaults] {*}$defaults]] \
        {*}$args]
    set request [encoding convertto utf-8 $request]
    if {[route] eq "extension"} {
        set answer [::rowflip::engine::serve $request ::rowflip::engine::Attend]
    } else {
        set answer [Execute $request]
    }
    set answer [encoding convertfrom utf-8 $answer]
    if {[dict exists $answer error]} {
        Fail [dict get $answer error] [dict get $answer kind]
    }
    return $answer
}

# Does what the engine asks for while it works. The result is one line of bytes, which after a
# failure is the message.
proc ::rowflip::engine::Attend {call} {
    set words [lassign [encoding convertfrom utf-8 $call] request]
    set command [dict get {
        progress log::progress show timing::show survey timing::survey power survey::power
    } $request]
    catch {$command {*}$words} result
    encoding convertto utf-8 [string map {\n " "} $result]
}

# Only the engine knows which options take lists, so each word goes both as text and as a list.
proc ::rowflip::engine::Words {words} {
    json::sequence [lmap word $words {
        set items [expr {[string is list $word] ? [json::texts $word] : "null"}]
        json::object text [json::text $word] items $items
    }]
}

proc ::rowflip::engine::Executable {} {
    if {[info exists ::env(ROWFLIP_EXECUTABLE)] && $::env(ROWFLIP_EXECUTABLE) ne ""} {
        return $::env(ROWFLIP_EXECUTABLE)
    }
    set installed [file join $::rowflip::home rowflip]
    expr {[file executable $installed] ? $installed : "rowflip"}
}

proc ::rowflip::engine::Execute {request} {
    set files {}
    try {
        foreach content [list $request ""] {
            set channel [file tempfile path rowflip]
            lappend files $path
            Using $channel {puts -nonewline $channel $content}
        }
        Relay [open |[list [Executable] tcl-engine {*}$files 2>@1] r+]
        set channel [open [lindex $files 1]]
        Using $channel {read $channel}
    } trap CHILDSTATUS {message} - trap CHILDKILLED {message} - trap POSIX {message} {
        Fail "could not run [Executable] on temporary files: $message; check the room in TMPDIR,\
            and run `rowflip install-tcl` again or set ROWFLIP_EXECUTABLE"
    } finally {
        file delete -- {*}$files
    }
}

# Passes on what the executable prints, as it comes, and waits for its end.
proc ::rowflip::engine::Relay {pipe} {
    try {
        fconfigure $pipe -translation binary
        while {[gets $pipe line] >= 0} {
            if {[regexp {^rowflip-call (.*)} $line -> call]} {
                puts $pipe [Attend $call]
                flush $pipe
            } else {
                puts [encoding convertfrom utf-8 $line]
            }
        }
    } finally {
        close $pipe
    }
}

# Runs a script on a binary channel, and closes that whatever happens.
proc ::rowflip::engine::Using {channel script} {
    try {
        fconfigure $channel -translation binary
        uplevel 1 $script
    } finally {
        close $channel
    }
}
