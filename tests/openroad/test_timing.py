"""Timing and power in the search, judged by the host's own timer."""

import json
import os
import subprocess

import pytest

CLOCKED = "gcd-nangate45-clocked"
FAST = "rowflip::optimize -effort fast"
FIGURES = """proc figures {} {
    estimate_parasitics -placement
    note [list [sta::worst_slack -max] [lindex [sta::design_power [rowflip::dialect::corner]] 1]]
}"""


@pytest.mark.parametrize("route", ["", "executable"])
def test_the_default_gains_slack_and_power_and_reports_the_hosts_figures(openroad, route):
    script = f"""{FIGURES}; set env(ROWFLIP_ROUTE) "{route}"; figures
        set handles [llength [info commands _*_p_Pin]]
        {FAST}; note [expr {{[llength [info commands _*_p_Pin]] - $handles}}]; figures"""
    before, handles_left, after = openroad.run(CLOCKED, script)
    (slack, power), (new_slack, new_power) = ([float(x) for x in line.split()] for line in (before, after))
    assert new_slack >= slack and new_power < power
    assert handles_left == "0"
    metric = "rowflip__optimize__{}__after".format
    assert openroad.metrics[metric("worst_slack_ns")] == pytest.approx(new_slack, abs=1e-5)
    assert openroad.metrics[metric("switching_power_mw")] == pytest.approx(new_power * 1e3, rel=1e-4)


COUNT = """foreach command {estimate_parasitics sta::design_power} {
    set calls($command) 0
    trace add execution $command enter [list apply {{command args} {incr ::calls($command)}} $command]
}"""
SLACKS = """proc slacks {} {
    lsearch -all -inline -not [lmap pin [get_pins *] {get_property $pin slack_max}] INF
}"""


@pytest.mark.parametrize("held", ["", "-hold {*1* *2* *3*}"])
def test_a_call_estimates_all_nets_once_and_leaves_the_timer_as_a_fresh_estimate_would(openroad, held):
    script = f"""{COUNT}; {SLACKS}; rowflip::attach {held}; set before [poses]; detailed_placement
        note [llength [changed $before]]; note $calls(estimate_parasitics); note $calls(sta::design_power)
        set kept [slacks]; estimate_parasitics -placement; note [llength $kept]
        note [tcl::mathfunc::max {{*}}[lmap a $kept b [slacks] {{expr {{abs($a - $b)}}}}]]"""
    changed, estimates, powers, pins, difference = openroad.run("gcd-sky130hd-placed", script)
    assert int(changed) > 20 and (estimates, powers) == ("1", "0")
    assert int(pins) > 500 and float(difference) < 1e-5


def test_a_result_that_does_no_harm_is_judged_by_its_endpoints_alone(openroad):
    script = """trace add execution rowflip::survey::take enter {apply {{call args} {note [lindex $call end]}}}
        rowflip::attach; detailed_placement; note [sta::worst_slack -max]"""
    *extents, slack = openroad.run("gcd-sky130hd-placed", script)
    assert extents == ["whole", "outline"]
    assert f"-> {float(slack):.3f} ns; hold" in openroad.log


@pytest.mark.parametrize("call", [FAST, "rowflip::attach -effort fast; detailed_placement"])
def test_a_clock_that_constrains_nothing_is_as_no_timer(openroad, call):
    results = []
    for option in ("", "-no_timing"):
        script = f"set_false_path -from [all_clocks]; {call.replace('fast', f'fast {option}')}; note [poses]"
        results.append(openroad.run("gcd-sky130hd-placed", script))
        assert "timing is left out" not in openroad.log
    assert results[0] == results[1]


@pytest.mark.parametrize("command", ["all_clocks", "sta::endpoints"])
def test_a_timer_that_fails_at_once_does_not_stop_a_served_call(openroad, command):
    script = f"""rowflip::attach -effort fast; set before [poses]; proc ::{command} {{}} {{error broken}}
        detailed_placement; check_placement; note [changed $before]"""
    (changed,) = openroad.run(CLOCKED, script)
    assert changed and "clkbuf" not in changed
    assert "timing is left out" in openroad.log


def test_a_dry_run_puts_back_what_it_had_timed(openroad):
    script = f"""estimate_parasitics -placement; set before [poses]; note [slack]
        note [dict get [{FAST} -dry_run] moved]; note [changed $before]; note [slack]"""
    before, moved, changed, after = openroad.run("gcd-sky130hd-clocked", script)
    assert int(moved) > 0 and (changed, after) == ("", before)


@pytest.mark.parametrize(("option", "sinks_move"), [("", True), ("-skew_budget 0", False)])
def test_sinks_have_a_budget_and_clock_buffers_stay(openroad, option, sinks_move):
    script = f"""set before [poses]; {FAST} {option}
        note [lmap name [changed $before] {{
            list [[[[ord::get_db_block] findInst $name] getMaster] getName] $name
        }}]"""
    (changed,) = openroad.run(CLOCKED, script)
    assert ("DFF" in changed) == sinks_move
    assert "clkbuf" not in changed


def test_without_a_wire_model_timing_is_left_out_and_says_so(openroad):
    late = "set_wire_rc -resistance 0 -capacitance 0"
    (has_timing,) = openroad.run(CLOCKED, f"note [dict exists [{FAST}] timing]", late)
    assert has_timing == "0" and "run set_wire_rc first" in openroad.log


def test_the_command_line_times_with_openroad_if_it_is_on_the_path(openroad, tmp_path):
    case = openroad.cases["riscv32i-sky130hd-clocked"]
    script = "set_wire_rc -resistance 0.89e-3 -capacitance 0.17e-3; estimate_parasitics -placement"
    (expected,) = openroad.run(case["name"], f"{script}; note [sta::worst_slack -max]")
    (tmp_path / "openroad").symlink_to(openroad.program)
    command = [f"{os.environ['ROWFLIP_PACKAGE']}/rowflip", "report", "--json", "-", "--wire-rc", "0.89", "0.17"]
    command += [f"--lef={openroad.corpus / lef}" for lef in case["lef"]]
    command += [f"--{key}={openroad.corpus / case[key]}" for key in ("def", "liberty", "sdc")]
    done = subprocess.run(command, env={"PATH": str(tmp_path)}, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    timing = json.loads(done.stdout)["timing"]
    assert timing["timer"].startswith("OpenROAD")
    # The two programs build different trees for a net.
    assert timing["worst_slack_ns"]["after"] == pytest.approx(float(expected), abs=0.15)


def test_the_command_lines_timer_follows_moved_nets_as_a_fresh_one_would(openroad, tmp_path):
    case = openroad.cases["gcd-sky130hd-placed"]
    (tmp_path / "openroad").symlink_to(openroad.program)
    words = [f"--lef={openroad.corpus / lef}" for lef in case["lef"]] + ["--json=-", "--wire-rc", "0.89", "0.17"]
    words += [f"--{key}={openroad.corpus / case[key]}" for key in ("liberty", "sdc")]

    def after(*job):
        command = [f"{os.environ['ROWFLIP_PACKAGE']}/rowflip", *job, *words]
        timing = json.loads(subprocess.check_output(command, env={"PATH": str(tmp_path)}))["timing"]
        return [timing[key]["after"] for key in ("total_negative_slack_ns", "power_mw")]

    given, result = f"--def={openroad.corpus / case['def']}", tmp_path / "out.def"
    searched = after("optimize", given, "--hold=*1*", "--hold=*2*", "-o", result)
    assert after("report", given) != searched == pytest.approx(after("report", f"--def={result}"), rel=1e-5)


NETS = """proc nets {} {
    lmap iterm [[ord::get_db_block] getITerms] {$iterm getNet}
}"""


def test_pins_are_swapped_by_the_hosts_libraries_and_slack_is_kept(openroad):
    script = f"""{NETS}; estimate_parasitics -placement; set before [nets]; note [slack]
        {FAST} -swap_pins -dry_run; note [expr {{[nets] eq $before}}]
        set report [{FAST} -swap_pins]; note [dict get $report swapped pins]; note [slack]
        note [dict get $report timing total_negative_slack_ns after]
        check_placement; rowflip::undo; note [expr {{[nets] eq $before}}]; note [slack]"""
    before, dry, pins, after, reported, undone, back = openroad.run("gcd-sky130hd-clocked", script)
    assert int(pins) > 0 and float(after) > float(before)
    assert float(reported) == pytest.approx(float(after), abs=1e-3)
    assert (dry, undone, back) == ("1", "1", before)


def test_attached_swaps_are_one_change_with_the_moves(openroad):
    script = f"""{NETS}; set before [nets]; rowflip::attach -swap_pins -effort fast
        detailed_placement; check_placement; note [expr {{[nets] eq $before}}]
        rowflip::undo; note [expr {{[nets] eq $before}}]"""
    assert openroad.run("gcd-nangate45-global", script) == ["0", "1"]
    assert " pins swapped; " in openroad.log


def test_a_dry_run_keeps_the_order_of_each_nets_pins(openroad):
    script = f"""write_def before.def; note [dict get [{FAST} -swap_pins -dry_run] swapped pins]
        write_def after.def"""
    (pins,) = openroad.run("gcd-sky130hd-clocked", script)
    assert int(pins) > 0
    assert (openroad.folder / "before.def").read_text() == (openroad.folder / "after.def").read_text()


def test_pins_that_the_constraints_name_are_not_swapped(openroad):
    script = f"""{NETS}; set before [nets]; {FAST} -swap_pins
        set swapped [lmap iterm [[ord::get_db_block] getITerms] was $before is [nets] {{
            expr {{$was eq $is ? [continue] : $iterm}}
        }}]
        rowflip::undo; set before [lmap iterm $swapped {{$iterm getNet}}]; note [llength $swapped]
        foreach iterm [lrange $swapped 0 5] {{ set_false_path -hold -through [get_pins [$iterm getName]] }}
        note [dict get [{FAST} -swap_pins] swapped pins]
        note [expr {{[lrange $before 0 5] eq [lmap iterm [lrange $swapped 0 5] {{$iterm getNet}}]}}]"""
    first, second, kept = openroad.run("gcd-sky130hd-clocked", script)
    assert int(first) > 6 and int(second) > 0 and kept == "1"


@pytest.mark.parametrize("variable", ["HOLD_SLACK_MARGIN", "PL_RESIZER_HOLD_SLACK_MARGIN"])
def test_the_flows_hold_margin_is_taken_in_nanoseconds_even_before_a_library_is_read(openroad, variable):
    script = f"""lappend auto_path $env(ROWFLIP_PACKAGE); package require rowflip; set env({variable}) 0.25
        rowflip::attach; read_liberty {openroad.corpus / openroad.cases[CLOCKED]["liberty"]}
        puts [format "margin %.4f" [dict get [rowflip::host::defaults] -hold_margin]]"""
    (openroad.folder / "run.tcl").write_text(script)
    command = [openroad.program, "-no_init", "-exit", openroad.folder / "run.tcl"]
    assert "margin 0.2500" in subprocess.check_output(command, text=True)
