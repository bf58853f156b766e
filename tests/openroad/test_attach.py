"""rowflip::attach in the place of the host's placement commands."""

import subprocess

import pytest

ATTACH = "rowflip::attach -effort fast"
OWN = "OpenROAD's own"


@pytest.mark.parametrize("design", ["gcd-nangate45", "gcd-sky130hd", "spi-ihp-sg13g2"])
@pytest.mark.parametrize("stage", ["global", "buffered"])
def test_the_result_is_legal_and_shorter_than_the_hosts(openroad, design, stage):
    # The host's improve_placement would move the clock tree, so no flow calls it once there is one.
    improve = "improve_placement" if stage == "global" else ""
    script = f"detailed_placement; {improve}; optimize_mirroring; check_placement; note [hpwl]"
    [plain] = openroad.run(f"{design}-{stage}", script)
    [served] = openroad.run(f"{design}-{stage}", f"{ATTACH}; {script}")
    assert int(served) < int(plain), openroad.log
    assert OWN not in openroad.log and "ERROR" not in openroad.log
    assert openroad.metrics["design__instance__displacement__max"] > 0


def test_a_legal_clock_tree_stays_and_undo_takes_back_the_whole_call(openroad):
    script = f"""{ATTACH}; set before [poses]; detailed_placement; note [changed $before]
        note [lmap cell [all_registers -cells] {{get_full_name $cell}}]; rowflip::undo; note [changed $before]"""
    changed, registers, undone = openroad.run("gcd-nangate45-clocked", script)
    assert changed and not set(changed.split()) & set(registers.split())
    assert "clkbuf" not in changed and undone == ""


@pytest.mark.parametrize(
    ("design", "command", "limits"),
    [
        ("global", "detailed_placement -max_displacement {6 5}", (6, 5)),
        ("placed", "improve_placement -max_disp {2 1}", (2.8, 1.4)),
        ("placed", "detailed_placement -incremental", (0, 0)),
        ("placed", "optimize_mirroring", (0, 0)),
    ],
)
def test_the_hosts_limits_hold_in_its_units(openroad, design, command, limits):
    script = f"""{ATTACH}; set before [poses]; {command}; set now [poses]; foreach axis {{0 1}} {{
        note [tcl::mathfunc::max {{*}}[lmap {{name pose}} $before {{
            expr {{abs([lindex $pose $axis] - [lindex [dict get $now $name] $axis]) / 2000.0}}}}]] }}"""
    moves = openroad.run(f"gcd-nangate45-{design}", script)
    assert OWN not in openroad.log
    assert all(limit / 2 <= float(move) <= limit for move, limit in zip(moves, limits, strict=True))


def test_what_rowflip_cannot_legalise_goes_to_the_host(openroad):
    script = f"{ATTACH}; detailed_placement; check_placement"
    openroad.run("gcd-nangate45-global", script, late="set_placement_padding -global -left 1")
    assert f"{OWN} detailed_placement takes this call" in openroad.log


def test_detach_gives_the_commands_back(openroad):
    size = "note [string length [info body detailed_placement]]"
    script = f"""{size}; {ATTACH}; {ATTACH}; {size}
        rowflip::detach; rowflip::detach; {size}; detailed_placement; check_placement"""
    own, served, back = openroad.run("gcd-nangate45-global", script)
    assert own == back != served


START, END = "global_route -start_incremental", "global_route -end_incremental"
ROUTE = "pin_access; global_route; estimate_parasitics -global_routing"


@pytest.mark.parametrize(
    ("late", "script", "analyses"),
    [
        ("", f"{ROUTE}; {ATTACH}; {START}; detailed_placement; {END}", 1),
        ("", f"{ROUTE}; {ATTACH}; detailed_placement", 1),
        (f"{ROUTE}; {START}", f"{ATTACH}; detailed_placement; {END}", 2),
    ],
)
def test_routes_and_parasitics_follow_the_cells(openroad, late, script, analyses):
    script = f"""set before [poses]; set analyses {int(bool(late))}
        trace add execution pin_access enter {{apply {{args {{incr ::analyses}}}}}}
        {script}; note [llength [changed $before]]; note [uncovered_pins]; note $analyses
        note [slack]; estimate_parasitics -global_routing; note [slack]"""
    changed, uncovered, counted, slack, fresh = openroad.run("spi-ihp-sg13g2-clocked", script, late)
    assert int(changed) > 0 == int(uncovered)
    assert (int(counted), slack) == (analyses, fresh)


def test_antenna_repair_keeps_the_flips(openroad):
    script = """detailed_placement; optimize_mirroring; global_route; set before [poses]
        note [repair_antennas -diode_only -ratio_margin 95]; check_placement; note [llength [changed $before]]
        note [lsort -unique [lmap inst [[ord::get_db_block] getInsts] {$inst getPlacementStatus}]]"""
    _, reset, statuses = openroad.run("gcd-sky130hd-placed", script)
    diodes, changed, served_statuses = openroad.run("gcd-sky130hd-placed", f"{ATTACH}; {script}")
    assert int(diodes) > 0 and int(reset) > int(changed) == 0
    assert served_statuses == statuses


def test_the_hosts_layers_and_adjustments_set_the_supply(openroad):
    use = """set report [rowflip::optimize -effort fast -no_timing -dry_run]
        note [dict get [dict merge {near_routing_limit {track_use_percent 0}} $report] \
            near_routing_limit track_use_percent]"""
    script = f"""{use}; set_routing_layers -signal metal2-metal3; set_global_routing_layer_adjustment metal2-metal3 0.8
        {use}; set_global_routing_layer_adjustment metal2-metal3 0.9; {use}"""
    roomy, tight, tighter = map(float, openroad.run("gcd-nangate45-placed", script))
    assert roomy == 0 and tight > 100 and 1.5 * tight < tighter < 2 * tight


def test_overflow_that_the_router_reports_is_relieved(openroad):
    route = """global_route -allow_congestion -congestion_iterations 3; set sum 0
        foreach cell [rowflip::snapshot::global_cells [ord::get_db_block]] {
            foreach taken [lindex $cell 1] tracks [lindex $cell 2] {incr sum [expr {max(0, $taken - $tracks)}]}
        }
        note $sum"""
    script = f"""set_routing_layers -signal metal2-metal3; set_global_routing_layer_adjustment metal2-metal3 0.65
        {route}; {ATTACH}; detailed_placement; check_placement; {route}"""
    before, after = map(int, openroad.run("gcd-nangate45-placed", script))
    assert "the global router overflows" in openroad.log and after < 0.8 * before, (before, after)


def test_timing_is_on_at_every_stage(openroad):
    script = f"""{ATTACH} -html calls; detailed_placement
        clock_tree_synthesis -buf_list CLKBUF_X1 -root_buf CLKBUF_X1; set_propagated_clock [all_clocks]
        detailed_placement; {ROUTE}; replace_cell [lindex [get_cells -filter {{ref_name == INV_X1}} *] 0] INV_X2
        detailed_placement; check_placement"""
    openroad.run("gcd-nangate45-global", script)
    calls = [line for line in openroad.log.splitlines() if line.startswith("rowflip: detailed_placement: ")]
    assert len(calls) == 3 and all("setup slack" in call and "hold slack" in call for call in calls[:2]), openroad.log
    assert "WARNING UKN" not in openroad.log
    assert len(list((openroad.folder / "calls").glob("*.html"))) == 3
    assert "power_mw" in (openroad.folder / "calls/001-detailed_placement.json").read_text()
    command = [openroad.hooks.parent / "rowflip", "summary", openroad.folder / "calls"]
    assert subprocess.check_output(command, text=True).count("detailed_placement") == 3


def test_masters_have_fewer_orientations_unless_the_most_is_asked_for(openroad):
    script = """detailed_placement; note [llength [lsort -unique [lmap inst [[ord::get_db_block] getInsts] {
        list [$inst getMaster] [$inst getOrient]}]]]"""
    [spared], [free] = (
        openroad.run("gcd-sky130hd-global", f"rowflip::attach -effort {effort}; {script}")
        for effort in ("default", "max")
    )
    assert int(spared) < 0.95 * int(free)
