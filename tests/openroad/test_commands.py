"""What the commands leave behind in the host: its placer, its timer, its log and its metrics."""

import pytest

CLOCKED = "gcd-nangate45-clocked"
FAST = "rowflip::optimize -effort fast"
PADDING = "set_placement_padding -global -left 1 -right 0"


@pytest.mark.parametrize(
    ("design", "late", "script"),
    [
        (CLOCKED, "", f"{FAST}; rowflip::undo"),
        (CLOCKED, "", f"check_placement; {FAST}"),
        (CLOCKED, "", f"{FAST} -timing_driven"),
        ("gcd-nangate45-buffered", "", f"{FAST} -legalize"),
        ("gcd-nangate45-placed", f"{PADDING}; detailed_placement", f"if {{![catch {{{FAST}}}]}} {{exit 1}}"),
    ],
)
def test_fillers_avoid_the_cells_afterwards(openroad, design, late, script):
    openroad.run(design, f"{script}; filler_placement FILLCELL*; check_placement", late)
    assert "ERROR" not in openroad.log


def test_padding_is_learnt_from_the_hosts_command(openroad):
    script = f"""{PADDING}
        set_placement_padding -masters DFF* -left 0 -right 2
        set_placement_padding -instances [lrange [get_cells _8*] 0 4] -left 2 -right 2
        {FAST} -legalize; check_placement"""
    openroad.run("gcd-nangate45-global", script)
    assert openroad.metrics["flow__errors__count"] == 0


def test_legalising_that_breaks_unseen_padding_is_refused(openroad):
    script = f"set before [poses]; catch {{{FAST} -legalize}} message; note $message; note [changed $before]"
    message, changed = openroad.run("gcd-nangate45-global", script, late=PADDING)
    assert "padding failures" in message
    assert changed == ""


def test_a_change_renews_an_estimate_from_the_placement(openroad):
    script = f"""estimate_parasitics -placement; note [slack]; {FAST}; note [slack]
        estimate_parasitics -placement; note [slack]; rowflip::undo; note [slack]"""
    before, after, fresh, undone = openroad.run(CLOCKED, script)
    assert before == undone != after == fresh


ROUTED = "global_route; estimate_parasitics -global_routing"
EXTRACTED = (
    "estimate_parasitics -placement -spef_file p.spef; set_wire_rc -resistance 1 -capacitance 1; read_spef p.spef"
)


@pytest.mark.parametrize(("late", "early"), [("", ROUTED), (ROUTED, ""), ("", EXTRACTED)])
@pytest.mark.parametrize("option", ["-dry_run", "-allow_stale_guides"])
def test_timing_driven_keeps_the_users_parasitics(openroad, late, early, option):
    script = f"{early}; note [slack]; {FAST} -timing_driven {option}; note [slack]"
    before, after = openroad.run(CLOCKED, script, late)
    assert before == after
    assert ("out of date" in openroad.log) == (option != "-dry_run")


def test_parasitics_from_a_file_are_kept_if_the_package_came_later(openroad):
    openroad.run(
        CLOCKED, "set_wire_rc -resistance 0.01 -capacitance 0.5; estimate_parasitics -placement -spef_file p.spef"
    )
    script = f"note [slack]; {FAST} -timing_driven -dry_run; note [slack]"
    before, after = openroad.run(CLOCKED, script, late="read_spef p.spef")
    assert before == after


def test_only_an_applied_run_has_metrics(openroad):
    openroad.run(CLOCKED, f"{FAST} -dry_run; rowflip::flip")
    assert "rowflip__flip__flipped" in openroad.metrics
    assert not [key for key in openroad.metrics if key.startswith(("rowflip__optimize", "design__violations"))]


@pytest.mark.parametrize(
    "cells", ["[get_cells _8*]", "[list [get_cells _8*] nobody]", "[lmap name $names {$block findInst $name}]"]
)
def test_cells_may_be_given_as_the_hosts_objects(openroad, cells):
    script = f"""set block [ord::get_db_block]; set before [poses]; set names [dict keys $before _8*]
        {FAST} -hold {cells}; note [changed $before]; note [llength $names]"""
    changed, held = openroad.run(CLOCKED, script)
    assert int(held) > 10
    assert changed and not [name for name in changed.split() if name.startswith("_8")]


def test_padding_may_name_the_hosts_objects(openroad):
    script = """foreach options [list "-master_padding {DFF_X* 3 3}" \\
            [list -master_padding [list [get_lib_cells DFF_X*] 3 3]] \\
            "-instance_padding {_8* 1 1}" [list -instance_padding [list [get_cells _8*] 1 1]]] {
        note [llength [dict get [rowflip::check -quiet {*}$options] violations]] }"""
    counts = [int(count) for count in openroad.run(CLOCKED, script)]
    assert 0 < counts[0] == counts[1] and 0 < counts[2] == counts[3]


def test_help_quiet_verbose_and_redirection(openroad):
    script = f"""help rowflip::optimize; note 1; rowflip::flip -quiet; note 2
        rowflip::rows > out.log; rowflip::check >> out.log; note 3; {FAST} -verbose"""
    openroad.run(CLOCKED, script)
    helped, quiet, redirected, verbose = openroad.log.split("note: ")
    assert "[-effort fast|default|max|thorough]" in helped and "[-quiet]" in helped
    assert (quiet.strip(), redirected.strip()) == ("1", "2")
    assert (openroad.folder / "out.log").read_text().count(" time ") == 2
    assert "search 100%" in verbose


def test_the_manuals_recipe_for_incremental_routing_leaves_all_pins_covered(openroad):
    script = f"""pin_access; global_route; estimate_parasitics -global_routing
        global_route -start_incremental; {FAST} -allow_stale_guides; note [uncovered_pins]
        pin_access; global_route -end_incremental; note [uncovered_pins]
        note [slack]; estimate_parasitics -global_routing; note [slack]"""
    stale, rerouted, slack, fresh = openroad.run("spi-ihp-sg13g2-clocked", script)
    assert int(stale) > int(rerouted) == 0
    assert slack == fresh
