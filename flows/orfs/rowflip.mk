# OpenROAD-flow-scripts: include this file anywhere in a design's config.mk, and rowflip serves every
# legalisation of the flow. ROWFLIP_ATTACH_ARGS gives options of rowflip::attach.
#
# The flow sources PLATFORM_TCL at the start of each step, so attach.tcl takes that place and then
# sources the file that had it. The PRE_ and POST_ hooks stay the user's.

ROWFLIP_ATTACH_TCL := $(abspath $(dir $(lastword $(MAKEFILE_LIST))))/attach.tcl
export ROWFLIP_ATTACH_ARGS

# The platform sets PLATFORM_TCL after this file is read. Make tries to make a missing include once
# it has read everything, and before any goal, so this recipe sees the final value.
-include .rowflip-attach
.rowflip-attach:
	$(if $(wildcard $(SCRIPTS_DIR)/load.tcl),$(if $(shell grep -l PLATFORM_TCL $(SCRIPTS_DIR)/*.tcl),, \
	    $(error rowflip: these OpenROAD-flow-scripts are too old to attach to, as they never read PLATFORM_TCL; update them)))
	$(if $(filter $(ROWFLIP_ATTACH_TCL),$(PLATFORM_TCL)),, \
	    $(eval export ROWFLIP_PLATFORM_TCL := $(PLATFORM_TCL)) \
	    $(eval override export PLATFORM_TCL := $(ROWFLIP_ATTACH_TCL)))
