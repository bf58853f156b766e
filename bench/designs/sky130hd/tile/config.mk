# A filter on one tile of Tiny Tapeout, under that project's settings. SKY130_LIBS names a folder
# that has the slow and the fast library of sky130hd, which the flow does not ship.

export PLATFORM = sky130hd
export DESIGN_NAME = tt_um_filter
export DESIGN_NICKNAME = tile
export VERILOG_FILES = $(DESIGN_DIR)/filter.v
export SDC_FILE = $(DESIGN_DIR)/constraint.sdc

# A whole tile has 39 rows. With fewer, the cells are spread evenly over what is left.
ifdef TILE_ROWS
export PLACE_DENSITY_LB_ADDON = 0.1
else
TILE_ROWS = 39
export PLACE_DENSITY = 0.60
endif
top_of_rows = $(shell awk 'BEGIN { print 2.72 * ($(TILE_ROWS) + $(1)) }')
export DIE_AREA = 0 0 161.00 $(call top_of_rows,2)
export CORE_AREA = 2.76 2.72 158.24 $(call top_of_rows,1)
export IO_CONSTRAINTS = $(DESIGN_DIR)/pins.tcl
export PDN_TCL = $(DESIGN_DIR)/pdn.tcl
export MAX_ROUTING_LAYER = met4
export MIN_CLK_ROUTING_LAYER = met1
export HOLD_SLACK_MARGIN = 0.1

export CORNERS = typical slow fast
export TYPICAL_LIB_FILES = $(LIB_FILES)
export SLOW_LIB_FILES = $(firstword $(wildcard $(SKY130_LIBS)/sky130_fd_sc_hd__ss_*.lib))
export FAST_LIB_FILES = $(firstword $(wildcard $(SKY130_LIBS)/sky130_fd_sc_hd__ff_*.lib))
