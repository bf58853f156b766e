create_clock -name clk -period 20 [get_ports clk]
set_clock_uncertainty 0.25 clk
set_input_delay 4 -clock clk [all_inputs -no_clocks]
set_output_delay 4 -clock clk [all_outputs]
set_load 0.033 [all_outputs]
