//! Every tuning constant of the optimisers: its unit, then its reason.
//!
//! None decides what is legal. The *pitch* is the typical distance between neighbouring cells, and
//! a *weight* is that of a typical net. Limits of number formats stand beside the code they bind.

use std::ops::RangeInclusive;

/// Whether each incremental structure is recomputed after every round: in the unit tests.
pub const SELF_CHECK: bool = cfg!(test);

// The annealing schedule. Temperatures are in weights times pitches.

/// Sweeps over all cells for `--effort` fast, default and max; then the same after the analytic
/// step, which has taken the rest of the time. Gain grows with their logarithm.
pub const SWEEPS: [[f64; 3]; 2] = [[24.0, 220.0, 4200.0], [27.0, 120.0, 3000.0]];
/// First temperatures for those. A longer run starts hotter, as it has time to settle again; but
/// not much after the analytic step, whose order a hot run loses.
pub const HOTTEST: [[f64; 3]; 2] = [[0.35, 0.65, 1.1], [0.3, 0.45, 0.5]];
/// Last temperature: hardly any uphill move passes it.
pub const COLDEST: f64 = 0.03;
/// Cells. A smaller design is cheap, so it gets the work of one this large.
pub const SMALL_DESIGN: f64 = 10_000.0;
/// Factors on the sweeps, at most, of a single run and of a pair; then the same at a thorough
/// effort. The first few bring nearly all of the gain, and a tiny design is soon exhausted.
pub const MOST_EXTRA_SWEEPS: [[f64; 2]; 2] = [[10.0, 4.0], [10.0, 30.0]];
/// Times smaller than a small design, from which chance matters enough to run pairs.
pub const PAIRED_FROM: f64 = 4.0;
/// First temperatures of a pair: a good placement suits cool, a poor one hot.
pub const PAIR_TEMPERATURES: [f64; 2] = [0.33, 1.0];
/// Sweeps of the first pair at least, by effort: enough to settle from the hot temperature, and at
/// `max` enough that bad luck cannot end it below the default.
pub const FIRST_SWEEPS: [f64; 3] = [150.0, 150.0, 2000.0];
/// Factor on the sweeps from pair to pair: large, so that the last pair has most of the work.
pub const SWEEP_GROWTH: f64 = 3.0;
/// Share of the cost that a pair must gain for another to follow, by effort: about the seeds' noise.
pub const WORTH_ANOTHER_PAIR: [f64; 3] = [0.003, 0.003, 0.0003];
/// First temperature of a cool run: a mild reheat, which keeps most of the placement.
pub const COOL_TEMPERATURE: f64 = 0.2;
/// Share of the first search's sweeps that it gets, as few cells have far to go.
pub const COOL_SWEEPS: f64 = 0.3;
/// Factor on temperatures for Steiner trees, whose edges hold only while neighbours stay near.
pub const STEINER_COOLING: f64 = 0.6;
/// Rounds for each square root of the sweeps. This balances fresh borders against copying windows.
pub const ROUNDS_PER_ROOT: f64 = 1.3;
/// Rounds between rebuilds of the tree edges, which are dear and change slowly.
pub const REBUILD_ROUNDS: usize = 4;
/// Temperatures of a cold run: enough for a raised price to act, too low to undo the placement.
pub const COLD_TEMPERATURES: [f64; 2] = [0.1, 0.05];
/// Sweeps in each round of it: few, as only cells near hot spots need to move.
pub const COLD_SWEEPS: u32 = 4;

// The loop over the passes. Work is counted in main searches.

/// Work that one step of a plan may take with all its revisions: enough to start it again twice.
pub const STEP_BUDGET: f64 = 6.5;
/// Work of building the cost and judging the result, which each revision takes once more.
pub const JUDGING_WORK: f64 = 0.25;
/// Times that the price on congestion is doubled for one result. By then it is at its cap.
pub const TIGHTENINGS: usize = 6;
/// Times that slow paths get a higher price, before what is still slow is taken back.
pub const SLOW_REVISIONS: u8 = 2;
/// Times that the cells in the way of those taken back go back too, before all do. Most need one.
pub const TAKE_BACK_WAVES: usize = 16;
/// Short searches where no net may grow much. Each lets a cell go as far as its nets have shrunk.
pub const CAUTIOUS_STEPS: usize = 8;
/// Share of the length that a cool run must gain for a full search to follow. Less than that is what
/// legalising a few new cells has cost; more shows that much of the netlist has changed.
pub const WORTH_SEARCHING: f64 = 0.02;
/// Share of HPWL that a search must gain to be worth new global routes, which for one placement
/// differ by about this much.
pub const WORTH_REROUTING: f64 = 0.01;
/// Share of that gain which a cold run must find for the search to go on: most gain comes early.
pub const PROBE_SHARE: f64 = 0.5;

// The analytic step. Lengths are in its bins. A pair of values is for its first and last round.

/// Freely moving cells below which annealing alone carries every cluster far enough.
pub const LEAST_ANALYTIC_CELLS: usize = 1000;
/// Bins across the window of a cell that counts as such: annealing covers a smaller one.
pub const LEAST_ANALYTIC_SPAN: i64 = 6;
/// Pitches along a bin: room for a few cells, whose overlaps the legaliser then removes nearby.
pub const ANALYTIC_BIN: f64 = 1.7;
/// Cells of mean area that fill a bin, at most: they clump within a bin, unseen by its pressure.
pub const MOST_CELLS_PER_BIN: f64 = 8.0;
/// Bins for each cell beyond which a die is too empty to be worth a pass over all bins each step.
pub const MOST_BINS_PER_CELL: usize = 64;
/// Share of a bin's free sites that it fills at most, which leaves the legaliser short paths.
pub const ANALYTIC_FILL: f32 = 0.9;
/// Weights of the price on track at which the analytic step stops cells from closing in. That is
/// early, as legalising makes them uneven again.
pub const BALANCED_PRICE: f32 = 0.5;
/// Share of its capacity that a bin keeps however scarce its tracks are.
pub const LEAST_CAPACITY: f32 = 0.5;
/// Share of all bins' capacity that the cells take at most, or pressure would rise without end.
pub const FULLEST_CORE: f64 = 0.97;
/// Steps by effort. Most of the gain comes in the first hundred.
pub const ANALYTIC_STEPS: [usize; 3] = [120, 350, 4000];
/// Steps between new prices: about as much work as those take, without timing and with it.
pub const ROUND_STEPS: [usize; 2] = [10, 20];
/// Shares by which its result costs more than the input. Below the first it has always been the better
/// start, and above the second never; between them a short annealing of both decides.
pub const RACED_RISES: [f64; 2] = [-0.02, 0.06];
/// Sweeps of that annealing: the fewest that have ranked the two as a whole search does.
pub const PROBE_SWEEPS: f64 = 10.0;
/// Times that cells which find no place go back to their old one and displace others: while they look
/// nearby, and then while they look anywhere. Most designs need none of the second.
pub const RETURNS: [usize; 2] = [8, 20];
/// Depth within which pins share the pull of a side: wide for long steps, then narrow for truth.
pub const SMOOTHING: [f32; 2] = [1.0, 0.3];
/// Pressure of a whole bin's overflow over the mean pressure: soft, so that clusters can slide.
pub const BIN_STIFFNESS: [f32; 2] = [1.4, 3.5];
/// Share of its velocity that a cell loses in a step: little, and more when it is time to settle.
pub const FRICTION: [f32; 2] = [0.035, 0.1];
/// Speeds at most, as prices of congestion swing if cells cross several tiles in one round.
pub const FASTEST: [f32; 2] = [0.25, 0.1];
/// The fastest change of a smoothed pull, in weights over the smoothing. Less would overshoot.
pub const PULL_CURVATURE: f32 = 0.4;
/// Share of its spring that a bin's multiplier takes over in a step: nearly all in twenty.
pub const PRESSURE_LEARNING: f32 = 0.08;
/// Cells that one thread spreads over its own band of the bins, and such bands at most: more
/// would mostly overlap.
pub const PRESSURE_CELLS: usize = 4096;
pub const PRESSURE_PARTS: usize = 32;

// The moves of the annealer.

/// Cells in a window, least and most: enough that few lie on a border, and few enough for a
/// core's own cache.
pub const WINDOW_CELLS: [f64; 2] = [600.0, 1000.0];
/// Windows that the smaller size aims at, so that a large machine has one for each thread.
pub const WINDOWS: f64 = 32.0;
/// Coarse sites in a row's height at least, where sites are too fine to count singly: ample.
pub const COARSE_ROW_SITES: i64 = 16;
/// Doublings of a coarse site at most, as a window's memory doubles with each.
pub const MOST_COARSENESS: u32 = 8;
/// Pitches by which targets scatter when cold: just past the nearest neighbours.
pub const COLD_RADIUS: f64 = 1.4;
/// Rows, the least and greatest pitch, so that a few odd bins cannot derail the schedule.
pub const PITCHES: [f64; 2] = [0.8, 2.5];
/// Sweeps between updates of each cell's median, which moves slowly.
pub const MEDIAN_SWEEPS: u32 = 16;
/// 256ths of the trials head for the median; the rest explore around the cell.
pub const AIMED: u64 = 80;
/// 256ths of the trials insert a cell where it could swap: few, as pushing is dear.
pub const INSERTED: u64 = 26;
/// 256ths of the visits swap two cells for one where they can: most, as that needs no free site.
pub const PAIRED: u64 = 205;
/// 256ths of the visits end with a shift along the row, the only move that closes small gaps.
pub const SHIFTED: u64 = 77;
/// Sites of such a shift, drawn evenly: mostly short, and zero is a plain flip.
pub const SHIFTS: [i32; 16] = [-4, -3, -2, -2, -1, -1, -1, 0, 0, 1, 1, 1, 2, 2, 3, 4];
/// Cells that a move may push to each side. A longer push seldom pays.
pub const LONGEST_PUSH: u32 = 5;
/// Temperatures charged for each pushed cell, lest pushes steadily widen every cluster.
pub const PUSH_FEE: f64 = 0.7;
/// Cells in one matching, whose work is cubic in them.
pub const MATCHED_CELLS: usize = 8;
/// Rows that a matching draws from: cells further apart seldom gain by trading places.
pub const MATCHED_ROWS: i32 = 4;
/// Pins above which a net is scanned once a round, not once for each window that it touches.
pub const LARGE_NET: usize = 48;

// The cost terms.

/// Weights that displacement costs, unless `--displacement-weight` says: just enough to stop drift.
pub const DISPLACEMENT_WEIGHT: f64 = 0.012;
/// Share of a net's weight on its tree edges, which need only decide pins inside its box.
pub const TREE_SHARE: f32 = 0.06;
/// Pins of nets with tree edges. A smaller net's box is its tree; a larger one will be buffered.
pub const TREE_PINS: RangeInclusive<usize> = 4..=100;
/// Rows of wire that one of the router's checks on pin access is worth. That is a few rows for each
/// orientation of a common gate. The wire grows from there on, by a percent at twice as much.
pub const ACCESS_ROWS: f32 = 0.008;
/// Share of a master's cells that pay half of an orientation's price in the search: few, or the last
/// cells of an orientation have no reason to leave it.
pub const HALF_PRICE_SHARE: f32 = 0.125;
/// Rows in a density bin, which is about square: the scale on which a buffer looks for room.
pub const BIN_ROWS: usize = 8;
/// Share of its free sites that a typical bin may lose, unless `--max-density` says.
pub const ROOM_TAKEN: f64 = 0.4;
/// Places along each side of a density bin at which `--max-density` holds for a square of that size.
pub const DENSITY_SHIFTS: i32 = 4;
/// Weights that a unit of track costs for each whole share of use above the easy level. More
/// saves violations about as fast as it costs wire.
pub const TRACK_PRICE: f32 = 14.0;
/// Share of use below the input's peak that is priced, at most. A search cannot take more off a
/// peak, and a price on all of a crowded chip only lengthens its wire.
pub const PRICED_USE: f32 = 0.5;
/// The excess from which that price rises no further, as a hopeless place would scatter all near it.
pub const STEEPEST_EXCESS: f32 = 1.0;
/// Share of the easy use from which moves are priced, as a window may get there within a round.
pub const WATCHED_USE: f32 = 0.85;
/// Share by which the easy use rises after a result that is longer than the input.
pub const EASED_USE: f32 = 0.1;
/// Weights below which a window's price on wire is dropped, so that an easy design soon has none.
pub const LEAST_WIRE_PRICE: f64 = 0.002;
/// Shares of the input's peak demand that the guard and relief allow. They are a policy, not a
/// measurement: a user who weighs length against routability otherwise sets `--max-peak-demand`.
pub const PEAK_LIMITS: [f64; 2] = [1.009, 0.895];
/// Shares that the prices aim at for those: lower, as the last flips go by length alone.
pub const PEAK_TARGETS: [f64; 2] = [0.995, 0.86];
/// Share of the peak use of tracks that relief aims at: milder, as pins and blockages stay.
pub const TRACK_TARGET: f64 = 0.92;
/// Share of a limit that is aimed at once it was passed, so as to end under it and not on it.
pub const TIGHTENED_TARGET: f64 = 0.99;
/// Weights: the first price on the peak, high enough to act in the first round.
pub const FIRST_PRICE: f64 = 0.5;
/// Weights, the least and greatest such price: it must be able to rise in time, within the few
/// rounds of one annealing, and to fit 16 bits.
pub const PRICES: [f64; 2] = [0.1, 8.0];
/// Percent that it rises for each percent over the target: fast, as a hot spot is slow to undo.
pub const PRICE_RISE: f64 = 10.0;
/// Percent that it falls for each percent under: slower, so that it does not swing. From the
/// analytic step on, where a high price scatters whole clusters, it also rises so past the first.
pub const PRICE_FALL: f64 = 4.0;
/// Share off the target beyond which it moves no faster, so that one round cannot overshoot.
pub const LARGEST_EXCESS: f64 = 0.05;
/// Share of a tile's price kept from round to round, so that nets do not swing between two tiles.
pub const PRICE_MEMORY: f64 = 0.65;
/// Share below the peak at which a tile's price starts, so that a hot spot does not just move.
pub const PRICE_RAMP: f64 = 0.1;
/// Weights of a net's pull out of a hot spot, at most: on a long thin net it would dwarf length.
pub const STRONGEST_DRIFT: f64 = 20.0;

// Timing, power and antennas.

/// Percent of wire that a percent of the clock period is worth, unless `--timing-weight` says.
/// Slack gains little beyond it, while wire goes on growing.
pub const TIMING_WEIGHT: f64 = 0.7;
/// Share of the wires' part in a critical path within which two paths count as equally critical.
pub const SOFTNESS: f32 = 0.1;
/// Share of a timing price kept from round to round, so that paths do not take turns to fail.
pub const TIMING_MEMORY: f32 = 0.7;
/// Weights of a timing price at most: a net that heavy is as short as it gets, and 16 bits hold it.
pub const MOST_TIMING_PRICE: f32 = 20.0;
/// Weights below which a sink's distance is not worth a wire of its own.
pub const LEAST_SINK_PRICE: f32 = 0.03;
/// Share of a large net's timing price on its tree edges, at least: a driver's load is the tree.
pub const TREE_PRICE_SHARE: f32 = 0.5;
/// Share of the weights that follows switching activity. More would cost wire faster than it saves.
pub const POWER_SHARE: f32 = 0.25;
/// Factor on a net's weight for its activity, at most, as activities are mostly guessed.
pub const MOST_POWER_FACTOR: f32 = 4.0;
/// Share of a limit on slew or capacitance that prices aim at, as the timer's trees differ from ours.
pub const LOAD_TARGET: f32 = 0.95;
/// Weights: the first price on a net over that, enough to act at once, and the greatest.
pub const LOAD_PRICES: [f32; 2] = [0.5, 8.0];
/// Share of such a price kept in a round under the limit: most, or the last round would undo it.
pub const LOAD_PRICE_MEMORY: f32 = 0.9;
/// Times its own length by which a net may grow before its limit is not worth watching.
pub const MOST_GROWTH: f32 = 3.0;
/// Factor on the timing weight after a result that is too slow: doubling soon reaches any weight.
pub const SLOW_FACTOR: f32 = 2.0;
/// Percent of the period that moving a clock's sinks may shift it, unless `--skew-budget` says.
pub const SKEW_BUDGET: f64 = 1.0;
/// Share of the constrained nets that a round makes heavier: wide, so no near-critical path slips.
pub const CRITICAL_SHARE: f64 = 0.3;
/// Weights that a criticality of one adds: enough to outpull the other nets of a typical gate.
pub const CRITICAL_PULL: f64 = 3.0;
/// Criticality from which a net may not grow. Capping more would freeze much of the design.
pub const CAPPED_CRITICALITY: f64 = 0.5;
/// Rows by which it still may, unless `--critical-margin` says: room to swap with a neighbour.
pub const CRITICAL_MARGIN_ROWS: i64 = 2;
/// Results of one step that the timer judges, unless `--timing-rounds` says: the search's, two at
/// higher prices, and three with harmed cells taken back.
pub const TIMING_ROUNDS: u8 = 6;
/// Nanoseconds of hold slack that an endpoint keeps, unless `--hold-margin` says, and the share of
/// the period if that is less: what the open flows leave for routing to take.
pub const HOLD_MARGIN: [f32; 2] = [0.1, 0.02];
/// Share of that margin by which a hold slack may still fall, as every move shifts the clock a little.
pub const HOLD_TOLERANCE: f32 = 0.02;
/// Share of its wire that a net is expected to lose at most in a search, for the cells of short
/// paths to be held from the start.
pub const EXPECTED_SHRINKAGE: f32 = 0.5;
/// Rows within which a diode counts as beside a gate: further off, upper layers join them.
pub const DIODE_BESIDE_ROWS: i64 = 4;

// The row programme.

/// Work stops once a pass gains less than one part in this many, which no report would show.
pub const SETTLED: i128 = 100_000;
/// Cells reordered together; the work doubles with each.
pub const REORDERED_CELLS: usize = 4;
/// Rows this far apart are solved at once: they share few nets, so their gains seldom conflict.
pub const ROW_PHASES: usize = 8;
/// Sites that a cell may move in one solution. It bounds the table; the next sweep carries on.
pub const LONGEST_SHIFT: i32 = 1024;
/// Sites that a cell which stayed looks to each side next time, as cells then only creep.
pub const LEAST_LEEWAY: i32 = 3;
/// Sites below which trying all is cheaper than working out which could be best.
pub const FEW_SITES: i32 = 8;
/// Cells taken at once after a round of annealing, which bounds the memory.
pub const STRIP_CELLS: usize = 125_000;

// The legaliser.

/// Attempts, each with the cells that found no place going first, before a design is refused.
pub const LEGALIZE_ATTEMPTS: usize = 12;
/// The attempt from which legal cells are taken off too, as they may be in the way.
pub const ALL_LOOSE_FROM: usize = 3;
/// Cells without a place that end an attempt, as each has cost a search of every site.
pub const MOST_STRANDED: usize = 16;
/// Cells that the quick search for a place may push; only if it fails is every push tried.
pub const QUICK_PUSH: usize = 24;
/// Steps into which that search divides the distance from home: far off, one site matters little.
pub const QUICK_FINENESS: i32 = 8;
/// Rows of displacement at which its cost has doubled, so that no one cell goes very far.
pub const FAR_ROWS: i64 = 8;
/// Movable cells for each illegal one, from which these are inserted singly: most rows then stay.
pub const FEW_LOOSE: usize = 4;
/// Rows of displacement that such an insertion may cost. Beyond that a flow shares the way out.
pub const NEAR_ROWS: i64 = 8;
/// Rows of displacement that breaking the wiring at one pin is worth: a cell goes a dozen rows
/// sooner than push one more wired gate aside.
pub const WIRED_NET_ROWS: i64 = 8;
/// Cells of mean width in a bin of the flow: enough to choose from, few enough to stay local.
pub const BIN_CELLS: i64 = 4;
/// Bins that a large design may have beyond one for each cell; in an emptier core they widen.
pub const SPARE_BINS: i64 = 250_000;
/// Rows across a band or a strip of the flow: many times those that a path crosses, so that few reach a border.
pub const FLOW_BAND_ROWS: usize = 24;
/// Rows that a path's surplus is expected to travel still, which steers the search for a path.
pub const SURPLUS_ROWS: i64 = 1;
/// The same once no path was found: only a small surplus fits the last free sites.
pub const TIGHT_SURPLUS_ROWS: i64 = 1024;
/// Cells on one point from which they are laid out in a diamond: the flow is quick with fewer.
pub const PILE_CELLS: usize = 64;
/// Share of the sites that a thinned pile fills: the rest keeps the flow's paths short.
pub const PILE_FILL: f64 = 0.95;
/// Factor on the price of displacement for the cells of the heaviest nets, at most.
pub const MOST_STIFFNESS: u32 = 8;
/// Microns of displacement that a micron of wire is worth: two nets outpull it, one does not.
pub const WIRE_SHARE: f64 = 0.6;
/// Microns of displacement that a net weight of the price on track is worth to a cell that is put in
/// singly: it has about three nets, which that displacement lengthens.
pub const TOLL_SHARE: f32 = 0.33;
/// Rounds that carry places along nets to unplaced cells: longer than a chain of new buffers.
pub const STARTING_ROUNDS: usize = 16;
/// Sweeps of the row programme at the end. Each gains much less than the last, so only the first
/// also reorders.
pub const TIDYING_SWEEPS: usize = 3;

// Exact flipping.

/// Readings of the problem by dominance. Only chains need more, and elimination solves those.
pub const DOMINANCE_READINGS: usize = 32;
/// Cells up to which trying every combination is cheaper than planning an elimination.
pub const ENUMERATED_CELLS: usize = 5;
/// Neighbours of a switch when it is eliminated, at most: its table then takes 32 MB.
pub const WIDEST_ELIMINATION: usize = 20;
/// Neighbours up to which no other order of elimination can save enough to be worth planning.
pub const NARROW_ELIMINATION: usize = 4;
/// Table entries for each switch, beyond which a group goes to the MILP.
pub const ENTRIES_PER_SWITCH: u64 = 4096;
/// Nodes times switches of one MILP: a limit on work, as one on time would not be repeatable.
pub const MILP_NODE_SWITCHES: u64 = 4_000_000;
/// Pivots times columns of its relaxation: enough for a group of some 300,000 columns.
pub const MILP_PIVOT_COLUMNS: u64 = 100_000_000_000;
/// Undecided columns at its root, at most, as the work of cuts there grows with their square.
pub const MILP_ROOT_COLUMNS: usize = 20_000;
/// Neighbours that mark a heap of unplaced cells, whose pairs would take quadratic time.
pub const HEAP_CELLS: usize = 512;
/// Rows of wire that a conflict between two pins is worth: the detour over the next track.
pub const CONFLICT_ROWS: f64 = 0.5;
/// Rows along a track within which two pins cannot both leave on it: a via, its pad and a space.
pub const CONFLICT_REACH: f64 = 0.5;
/// Ways out that count for one shape of a pin: more mean tracks that are mistakenly fine.
pub const MOST_WAYS: usize = 64;

// Pin swaps.

/// Times that pins are swapped and the cells then settle, by effort. Each gains a fraction of the one before.
pub const SWAP_ROUNDS: [usize; 3] = [1, 2, 2];
/// Passes over the gates without and with a timing cost, whose prices need some to settle.
pub const SWAP_PASSES: [usize; 2] = [2, 5];
/// Pins of a net up to which each swap builds its tree. Beyond, a pin's move counts as added wire.
pub const MOST_SWAP_TREE_PINS: usize = 48;
/// Share of a signal's spare time that one gate may take, as other gates of its path may too.
pub const SPARE_TIME_SHARE: f32 = 0.5;
/// Nearest pins of a buffer tree whose nets a sink considers: more than its own net has near it.
pub const NEAREST_LEAF_PINS: usize = 8;
/// Buffers in a row that are followed to a tree's root. A longer row is a delay line or a ring.
pub const DEEPEST_TREE: usize = 32;

// Sizes and buffers. A worth is a cost beside those of the input's whole area and whole power.

/// Worths of all cell area, all power and all wire. Wire counts little, as its load is in the power.
pub const AREA_WORTH: f64 = 1.0;
pub const POWER_WORTH: f64 = 1.0;
pub const LENGTH_WORTH: f64 = 0.3;
/// Worth of a whole period of the worst slack: below zero, where timing comes first, and below the margin.
pub const SLACK_WORTH: [f64; 2] = [5.0, 3.0];
/// The same for the mean slack of the endpoints that fail: little, as it sets no clock.
pub const TOTAL_SLACK_WORTH: f64 = 0.5;
/// Shares of the period that are left for what routing adds, before the clock tree and after it.
pub const SETUP_MARGINS: [f32; 2] = [0.1, 0.07];
/// Shares of a limit on slew or load that may be used up, at those stages.
pub const USABLE_LIMITS: [f32; 2] = [0.7, 0.8];
/// Factor on the hold margin below which no slack is given up, as the cells move again afterwards.
pub const HOLD_CUSHION: f32 = 1.25;
/// Share of the period by which the model aims over the floor, for each result that has missed it.
pub const CUSHION: f32 = 0.003;
/// Times that cells are resized and then settle. The second finds what the freed sites have made short.
pub const RESIZE_ROUNDS: usize = 2;
/// Sweeps over the gates of a pass, and of one that only mends.
pub const SIZING_SWEEPS: [usize; 2] = [16, 6];
/// Shares of the period within which paths share their price, first and last: wide for large steps.
pub const SIZING_SOFTNESS: [f32; 2] = [0.03, 0.006];
/// Share of the sweeps after which it is the last. The others let the prices settle.
pub const COOLING_SHARE: f32 = 0.75;
/// Factors on a price after a sweep that keeps its floor, and after one that misses it.
pub const BOOSTS: [f64; 2] = [0.85, 1.4];
/// Worth of a whole period below the floor, when the best sweep is chosen: more than any saving.
pub const MISS_PRICE: f64 = 100.0;
/// Average cells that a fault is worth. Using a whole limit over again is one fault.
pub const FAULT_CELLS: f64 = 100.0;
/// Faults that a violation counts beyond its excess, so that mending it pays for a buffer.
pub const VIOLATION: f32 = 0.1;
/// Share of the period in missing hold slack that is one fault.
pub const HOLD_FAULT: f32 = 0.02;
/// Faults that are only rounding.
pub const LEAST_FAULT: f64 = 1e-3;
/// Share of an average cell that a move must gain, so that none is made for nothing.
pub const LEAST_GAIN: f64 = 0.005;
/// Share of the period that a stronger driver may gain at most. It is tried only where that would pay.
pub const LIKELY_GAIN: f64 = 0.3;
/// Widths up and down that one move tries. The next sweep goes on from there.
pub const SIZE_STEPS: usize = 2;
/// Nearest buffers on the same net that a buffer may hand its sinks to.
pub const SIBLINGS: usize = 2;
/// Sinks of a net at most. Each move times all of them, so the cells of a larger one stay.
pub const MOST_SINKS: usize = 64;
/// Nets that grow by as much as a wider cell pushes its neighbours.
pub const PUSHED_NETS: i64 = 3;
/// Share of the rows that cells may grow to fill, which leaves the legaliser short paths.
pub const FULLEST_ROWS: f64 = 0.92;
/// Cells for each buffer that one search may add, and the buffers that any may. The flow has
/// buffered the design, so few are wanted.
pub const CELLS_PER_NEW_BUFFER: usize = 25;
pub const LEAST_NEW_BUFFERS: usize = 32;
