"""OpenROAD-flow-scripts is in no registry, so its helpers and its Makefile's order are imitated here."""

import subprocess

import pytest

HELPERS = """
proc env_var_or_empty {name} { expr {[info exists ::env($name)] ? $::env($name) : ""} }
proc source_env_var_if_exists {name} { if {[env_var_or_empty $name] ne ""} {source $::env($name)} }
proc append_env_var {list name flag has_value} {
    upvar 1 $list words
    set value [env_var_or_empty $name]
    if {$has_value && $value ne ""} { lappend words $flag $value }
    if {!$has_value && $value eq "1"} { lappend words $flag }
}
"""

ROUTED = """
set block [ord::get_db_block]
odb::dbGuide_create [$block findNet n] [[$db getTech] findLayer M1] [$block getDieArea]
proc check_antennas {args} {
    record check_antennas {*}$args
    expr {[llength $args] ? $::env(ANTENNAS_AFTER) : 1}
}
"""

ROUTING = {
    "REPORTS_DIR": "reports",
    "RESULTS_DIR": "results",
    "SKIP_ANTENNA_REPAIR": "0",
    "MAX_REPAIR_ANTENNAS_ITER_GRT": "5",
    "VIA_IN_PIN_MIN_LAYER": "M1",
    "ANTENNAS_AFTER": "1",
}


@pytest.mark.parametrize(("padding", "options", "site"), [("0", "", 5), ("2", "", 7), ("0", "-max_displacement 1", 15)])
def test_placement_hook_takes_the_flows_settings_and_renews_parasitics(host, padding, options, site):
    calls = host.run(
        f"{HELPERS}\nsource {host.hooks}/orfs/post_detail_place.tcl",
        TECH_LEF=str(host.lefs[0]),
        CELL_PAD_IN_SITES_DETAIL_PLACEMENT=padding,
        ROWFLIP_OPTIMIZE_ARGS=options,
    )
    assert host.gate() == (site, "N")
    assert calls == ["check_placement", "estimate_parasitics -placement"]


def routing_hook(host):
    return f"source {host.hooks}/orfs/post_global_route.tcl"


def test_routing_hook_flips_within_incremental_routing_and_renews_what_depends_on_it(host):
    calls = host.run(HELPERS + ROUTED + routing_hook(host), **ROUTING)
    assert host.gate() == (20, "N")
    assert calls == [
        "check_antennas",
        "global_route -start_incremental",
        "check_placement",
        "pin_access -via_in_pin_bottom_layer M1",
        "global_route -end_incremental -congestion_report_file reports/congestion_post_rowflip.rpt",
        "check_antennas -report_file reports/grt_antennas.log",
        "estimate_parasitics -global_routing",
        "write_guides results/route.guide",
    ]


def test_routing_hook_repairs_antennas_that_it_made_worse(host):
    calls = host.run(HELPERS + ROUTED + routing_hook(host), **{**ROUTING, "ANTENNAS_AFTER": "2"})
    assert calls.index("repair_antennas -iterations 5") < calls.index("write_guides results/route.guide")


def test_routing_hook_ends_incremental_routing_after_an_error(host):
    script = f"{HELPERS}{ROUTED}record failed [catch {{{routing_hook(host)}}}]"
    calls = host.run(script, **ROUTING, ROWFLIP_FLIP_ARGS="-wrong")
    assert calls[-2].startswith("global_route -end_incremental")
    assert calls[-1] == "failed 1"
    assert host.gate() == (20, "FN")


def test_routing_hook_keeps_the_flows_settings_of_the_router(host):
    script = f"{HELPERS}{ROUTED}{routing_hook(host)}; record $grt::allows_congestion"
    calls = host.run(script, **{**ROUTING, "ANTENNAS_AFTER": "2"}, GLOBAL_ROUTE_ARGS="-allow_congestion -verbose")
    assert "repair_antennas -iterations 5 -allow_congestion" in calls
    assert calls[-1] == "1"


MAKEFILE = """
{before}
include {hooks}/orfs/rowflip.mk
{after}
all: ; @$(MAKE) -s step
step: ; @echo $$PLATFORM_TCL $$ROWFLIP_PLATFORM_TCL $$ROWFLIP_ATTACH_ARGS
"""


@pytest.mark.parametrize(
    ("before", "after", "arguments", "passed_on"),
    [
        ("", "", [], []),
        ("export PLATFORM_TCL = mine.tcl", "ROWFLIP_ATTACH_ARGS = -quiet", [], ["mine.tcl", "-quiet"]),
        ("", "export PLATFORM_TCL = $(LATER)\nLATER = mine.tcl", [], ["mine.tcl"]),
        ("", "export PLATFORM_TCL ?= mine.tcl", [], ["mine.tcl"]),
        ("", "export PLATFORM_TCL = other.tcl", ["PLATFORM_TCL=mine.tcl"], ["mine.tcl"]),
    ],
)
def test_the_include_passes_on_the_hook_that_it_takes_wherever_that_is_set(host, before, after, arguments, passed_on):
    (host.folder / "Makefile").write_text(MAKEFILE.format(before=before, after=after, hooks=host.hooks))
    printed = subprocess.check_output(["make", "-s", *arguments], cwd=host.folder, text=True)
    assert printed.split() == [f"{host.hooks}/orfs/attach.tcl", *passed_on]


def test_the_attaching_hook_serves_the_step_and_sources_the_one_that_it_replaced(host):
    (host.folder / "mine.tcl").write_text("record mine")
    calls = host.run(
        f"{HELPERS}source {host.hooks}/orfs/attach.tcl\n"
        "set_placement_padding -global -left 2 -right 2; detailed_placement",
        ROWFLIP_PLATFORM_TCL="mine.tcl",
    )
    assert host.gate() == (7, "N")
    assert set(calls) == {"mine", "check_placement"}
