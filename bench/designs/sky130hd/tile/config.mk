# A filter on one tile of Tiny Tapeout, under that project's settings. SKY130_LIBS names a folder
# that has the slow and the fast library of sky130hd, which the flow does not ship.

export PLATFORM = sky130hd
export DESIGN_NAME = tt_um_filter
export DESIGN_NICKNAME = tile
export VERILOG_FILES = $(DESIGN_DIR)/filter.v
export SDC_FILE = $(DESIGN_DIR)/constraint.sdc

export DIE_AREA = 0 0 161.00 111.52
export CORE_AREA = 2.76 2.72 158.24 108.80
export PLACE_DENSITY = 0.60
export IO_CONSTRAINTS = $(DESIGN_DIR)/pins.tcl
export PDN_TCL = $(DESIGN_DIR)/pdn.tcl
export MAX_ROUTING_LAYER = met4
export MIN_CLK_ROUTING_LAYER = met1
export HOLD_SLACK_MARGIN = 0.1

export CORNERS = typical slow fast
export TYPICAL_LIB_FILES = $(LIB_FILES)
export SLOW_LIB_FILES = $(firstword $(wildcard $(SKY130_LIBS)/sky130_fd_sc_hd__ss_*.lib))
export FAST_LIB_FILES = $(firstword $(wildcard $(SKY130_LIBS)/sky130_fd_sc_hd__ff_*.lib))
