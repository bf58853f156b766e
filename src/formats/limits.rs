//! What a file may ask of us. Each limit lies far above what real chips need, and is listed in
//! `docs/formats.md`.

use crate::design::Dbu;

/// The size of a file, once decompressed.
pub const FILE_BYTES: u64 = 64 << 30;

/// How many times its own size a gzip file may grow to, after [`FREE_INFLATION_BYTES`]. Real DEF
/// files stay under 30.
pub const INFLATION: u64 = 100;

/// What a gzip file may grow by, whatever its size.
pub const FREE_INFLATION_BYTES: u64 = 64 << 20;

/// The length of a name or number. The LEF/DEF reference allows names of 2,048 characters.
pub const TOKEN_BYTES: usize = 16 << 10;

/// The length of a quoted string, which may hold a whole rule table.
pub const STRING_BYTES: usize = 1 << 20;

/// The magnitude of a coordinate or length in database units: 32 bits, as in OpenDB.
pub const COORDINATE: Dbu = i32::MAX as Dbu;

/// Database units in a micron. The reference allows 20,000.
pub const DBU_PER_MICRON: Dbu = 1_000_000;

/// Cells, nets, or pins of all nets: ids have 32 bits.
pub const ITEMS: usize = 2_000_000_000;

/// Rows, after `DO ... BY ...` is expanded.
pub const ROWS: usize = 2_000_000;

/// Sites in a row, and tracks in a `TRACKS` statement. A reticle is under a million sites wide.
pub const SITES_PER_ROW: Dbu = 10_000_000;

/// Corners of a polygon, as cutting it into slabs takes quadratic time.
pub const POLYGON_POINTS: usize = 2_000;

/// Pin shapes that `ITERATE` statements may stand for, in all LEF files together.
pub const ITERATED_SHAPES: u64 = 10_000_000;

/// `SITE` statements, in all LEF files together.
pub const SITES: usize = 10_000;

/// How often, on average, nets may name each of the design's pins. Once is the rule.
pub const PORT_USES: usize = 16;

/// Names that `LEF58_CELLEDGESPACINGTABLE` may use.
pub const EDGE_TYPES: usize = 1_000;

/// Bytes of cell names that the wildcards of all groups may be compared with.
pub const WILDCARD_WORK: u64 = 4_000_000_000;

/// Groups within groups in Liberty, and parentheses within parentheses in its functions.
pub const LIBERTY_NESTING: usize = 32;

/// Inputs, and outputs, of a gate whose pins may be swapped: each input doubles its truth table.
pub const GATE_PINS: usize = 10;
