# The LEF files of a SiliconCompiler project, whose tasks read a database and not these.
proc ::rowflip_lef_files {} {
    set pdk [sc_cfg_get asic pdk]
    set lefs [sc_cfg_get_fileset $pdk [sc_cfg_get library $pdk pdk aprtechfileset openroad] lef]
    foreach library [sc_cfg_get asic asiclib] {
        set filesets [sc_cfg_get library $library asic aprfileset]
        lappend lefs {*}[sc_cfg_get_fileset $library $filesets lef]
    }
    return $lefs
}
