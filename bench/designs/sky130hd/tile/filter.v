// A filter with four taps and one multiplier, behind the ports of a Tiny Tapeout tile.
module tt_um_filter (
    input ena, clk, rst_n,
    input [7:0] ui_in, uio_in,
    output [7:0] uo_out, uio_out, uio_oe
);
  wire set_weight = uio_in[0];
  reg [1:0] tap;
  reg [31:0] samples;
  reg [23:0] weights;
  reg [13:0] product;
  reg [15:0] sum;
  reg [11:0] result;

  always @(posedge clk) begin
    tap <= rst_n ? tap + 2'd1 : 2'd0;
    // Both rings turn once in four cycles, and take a new value as they do.
    samples <= {samples[23:0], tap == 0 && !set_weight ? ui_in : samples[31:24]};
    weights <= {weights[17:0], tap == 0 && set_weight ? ui_in[5:0] : weights[23:18]};
    product <= samples[31:24] * weights[23:18];
    sum <= (tap == 0 ? 16'd0 : sum) + product;
    if (tap == 0 && ena) result <= sum[15:4];
  end

  assign uo_out = result[11:4];
  assign uio_out = {result[3:0], 4'h0};
  assign uio_oe = 8'hf0;
endmodule
