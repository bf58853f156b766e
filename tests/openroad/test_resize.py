"""`-resize` in the live database."""

import pytest

CLOCKED = "gcd-sky130hd-clocked"
RESIZE = "rowflip::optimize -effort fast -resize"
MASTERS = """proc masters {} {
    concat {*}[lmap inst [[ord::get_db_block] getInsts] {list [$inst getName] [[$inst getMaster] getName]}]
}
proc names {report kind} { lmap entry [dict get $report resizing $kind] {dict get $entry cell} }"""


def test_the_chip_gets_smaller_and_faster_and_undo_gives_back_every_byte(openroad):
    script = f"""{MASTERS}; estimate_parasitics -placement; write_def before.def
        note [slack]; note [rsz::design_area]
        {RESIZE} -dry_run; write_def dry.def
        set report [{RESIZE}]; check_placement; note [slack]; note [rsz::design_area]
        foreach kind {{resized removed added}} {{ note [llength [names $report $kind]] }}
        note [dict get $report timing total_negative_slack_ns after]
        foreach name [names $report added] {{
            foreach iterm [[[ord::get_db_block] findInst $name] getITerms] {{
                if {{[$iterm getNet] eq "NULL"}} {{ error "[$iterm getName] is on no net" }}
            }}
        }}
        rowflip::undo; write_def undone.def; note [slack]"""
    slack, area, new_slack, new_area, *counts, reported, back = map(float, openroad.run(CLOCKED, script))
    assert new_slack > slack and new_area < 0.95 * area and all(counts)
    assert (reported, back) == (pytest.approx(new_slack, abs=1e-3), pytest.approx(slack, abs=1e-3))
    before, dry, undone = ((openroad.folder / f"{name}.def").read_text() for name in ("before", "dry", "undone"))
    assert before == dry == undone


def test_the_hosts_marks_and_the_flows_list_are_obeyed(openroad):
    script = f"""{MASTERS}; set first [{RESIZE} -dry_run]
        set kept [concat [lrange [names $first resized] 0 4] [lrange [names $first removed] 0 4]]
        foreach name $kept {{ [[ord::get_db_block] findInst $name] setDoNotTouch 1 }}
        set_dont_use *buf_1; set env(DONT_USE_CELLS) {{*nand2_1 *_2}}
        set report [{RESIZE}]
        note [lmap name [concat [names $report resized] [names $report removed]] {{expr {{$name in $kept}}}}]
        foreach each [list $first $report] {{
            set entries [concat [dict get $each resizing resized] [dict get $each resizing added]]
            note [lmap entry $entries {{dict get $entry to}}]
        }}"""
    touched, free, barred = (line.split() for line in openroad.run(CLOCKED, script))
    assert set(touched) == {"0"}
    for end in ("buf_1", "_2"):
        assert any(master.endswith(end) for master in free)
    assert barred and not any(master.endswith(("buf_1", "nand2_1", "_2")) for master in barred)


def test_undo_is_refused_once_a_new_net_has_another_pin(openroad):
    script = f"""{MASTERS}; set report [{RESIZE}]; set block [ord::get_db_block]
        set buffer [$block findInst [lindex [names $report added] 0]]
        set spare [odb::dbInst_create $block [$buffer getMaster] spare]
        [$spare findITerm A] connect [[$buffer findITerm X] getNet]
        set before [masters]; catch rowflip::undo message; note $message; note [expr {{[masters] eq $before}}]"""
    message, is_same = openroad.run(CLOCKED, script)
    assert "so nothing was undone" in message and is_same == "1"


HIERARCHY = """module chain(input a, output y);
  wire m, n;
  sky130_fd_sc_hd__inv_8 _1_ (.A(a), .Y(m));
  sky130_fd_sc_hd__buf_8 wire1 (.A(m), .X(n));
  sky130_fd_sc_hd__inv_8 _2_ (.A(n), .Y(y));
endmodule
module top(input clk, input d, output q);
  wire a, b, c;
  sky130_fd_sc_hd__dfxtp_1 first (.CLK(clk), .D(d), .Q(a));
  chain u1 (.a(a), .y(b));
  sky130_fd_sc_hd__buf_8 wire2 (.A(b), .X(c));
  sky130_fd_sc_hd__dfxtp_1 second (.CLK(clk), .D(c), .Q(q));
endmodule
"""


def test_a_hierarchical_netlist_is_written_with_the_changes(openroad):
    (openroad.folder / "in.v").write_text(HIERARCHY)
    case = openroad.cases[CLOCKED]
    reading = "".join(f"read_lef {openroad.corpus / lef}\n" for lef in case["lef"])
    script = f"""{reading}read_liberty {openroad.corpus / case["liberty"]}
        read_verilog in.v; link_design -hier top; package require rowflip
        initialize_floorplan -die_area {{0 0 60 60}} -core_area {{5 5 55 55}} -site unithd
        make_tracks; create_clock -period 10 clk; wire_model
        place_pins -hor_layers met3 -ver_layers met2 -annealing
        foreach name {{u1/wire1 wire2}} {{ [[ord::get_db_block] findInst $name] setSourceType TIMING }}
        write_verilog before.v; {RESIZE} -legalize; write_verilog after.v; note [sta::worst_slack -max]
        rowflip::undo; write_verilog undone.v"""
    (slack,) = openroad.run_script(script)
    before, after, undone = ((openroad.folder / f"{name}.v").read_text() for name in ("before", "after", "undone"))
    assert 8 < float(slack) < 10 and before == undone
    assert "module chain" in after and "_8 " not in after and after.count("__inv_") == 2
