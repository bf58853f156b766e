# SiliconCompiler: add this file as a pre-script of every OpenROAD task, and rowflip serves each
# legalisation of the flow. The environment variable ROWFLIP_ATTACH_ARGS gives further options.

lappend ::auto_path [file normalize [file join [info script] .. .. ..]]
package require rowflip
source [file join [file dirname [info script]] lef_files.tcl]

rowflip::attach -lef [rowflip_lef_files] \
    {*}[expr {[info exists ::env(ROWFLIP_ATTACH_ARGS)] ? $::env(ROWFLIP_ATTACH_ARGS) : ""}]
