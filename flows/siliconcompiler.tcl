# SiliconCompiler's pre-script, installed at the top of the package: its container sees the folder
# that holds a script, and nothing above it.

source [file join [file dirname [info script]] flows siliconcompiler attach.tcl]
