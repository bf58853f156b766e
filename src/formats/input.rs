//! Reads a whole file: plain or gzip, from a path or standard input, within the limits.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::os::unix::fs::FileExt;
use std::path::Path;

use flate2::bufread::GzDecoder;
use rayon::prelude::*;

use super::limits;
use crate::error::{Error, Result};

const GZIP_MAGIC: &[u8] = b"\x1f\x8b";
const BLOCK_BYTES: u64 = 1 << 20;

/// Whether `path` is `-`, which stands for standard input or output.
pub fn is_standard_stream(path: &Path) -> bool {
    path == Path::new("-")
}

/// How messages name `path`.
pub fn label(path: &Path) -> &Path {
    if is_standard_stream(path) { Path::new("<stdin>") } else { path }
}

/// The bytes of the text file `path`, or of standard input for `-`. Gzip is known by its content.
pub fn read_file(path: &Path) -> Result<Vec<u8>> {
    let bytes = if is_standard_stream(path) {
        read_stream(io::stdin().lock())
    } else {
        File::open(path).map_err(read_error).and_then(|file| {
            let size = file.metadata().map_err(read_error)?.len();
            if size > 4 * BLOCK_BYTES { read_large(file, size) } else { read_stream(file) }
        })
    };
    bytes.map_err(|error| error.in_file(label(path)))
}

/// As [`read_file`], decoded, without a byte-order mark and with `\n` as the only line end.
pub fn read_text(path: &Path) -> Result<String> {
    read_file(path).map(|bytes| clean_text(&bytes))
}

/// What [`read_text`] makes of a file's `bytes`.
pub fn clean_text(bytes: &[u8]) -> String {
    let text = decode(&bytes[text_start(bytes)..]);
    text.replace("\r\n", "\n").replace('\r', "\n")
}

/// Where the text of a file begins: after any byte-order mark. Readers that write a file back keep
/// its bytes, and so start here instead of decoding it.
pub fn text_start(bytes: &[u8]) -> usize {
    bytes.strip_prefix("\u{feff}".as_bytes()).map_or(0, |text| bytes.len() - text.len())
}

/// UTF-8, or else Latin-1. A lossy decoding would make one name of two.
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    match std::str::from_utf8(bytes) {
        Ok(text) => Cow::Borrowed(text),
        Err(_) => bytes.iter().map(|&byte| char::from(byte)).collect(),
    }
}

/// The line of `text` that holds the byte `offset`, counted from 1, for any kind of line end.
pub fn line_at(text: &[u8], offset: usize) -> usize {
    let before = &text[..offset.min(text.len())];
    let lone_returns = memchr::memchr_iter(b'\r', before);
    let lone_returns = lone_returns.filter(|&at| text.get(at + 1) != Some(&b'\n'));
    1 + memchr::memchr_iter(b'\n', before).count() + lone_returns.count()
}

/// Refuses a line that has a word past the limit on tokens.
pub fn check_words(line: &[u8]) -> Result<()> {
    let is_long = |text: &[u8]| text.len() > limits::TOKEN_BYTES;
    if is_long(line) && line.split(u8::is_ascii_whitespace).any(is_long) {
        let cause = format!("a word is longer than the limit of {} bytes", limits::TOKEN_BYTES);
        return Err(Error::input(cause, "check that this is the right file"));
    }
    Ok(())
}

/// Reads block by block, so that a binary file or an endless device is refused at its start.
fn read_stream(mut source: impl Read) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut more = read_block(&mut source, &mut bytes).map_err(read_error)?;
    let compressed = bytes.starts_with(GZIP_MAGIC);
    let mut checked = 0;
    loop {
        if !compressed {
            check_text(&bytes, checked)?;
            checked = bytes.len();
        }
        check_size(bytes.len() as u64)?;
        if !more {
            return if compressed { inflate(&bytes) } else { Ok(bytes) };
        }

        more = read_block(&mut source, &mut bytes).map_err(read_error)?;
    }
}

/// Reads on all threads, as most of the time goes to mapping fresh memory.
fn read_large(file: File, size: u64) -> Result<Vec<u8>> {
    check_size(size)?;
    let mut start = [0; 2];
    file.read_exact_at(&mut start, 0).map_err(read_error)?;
    // Zeroed memory costs nothing until it is touched, but there is no fallible way to ask for it.
    Vec::<u8>::new().try_reserve_exact(size as usize).map_err(|error| read_error(error.into()))?;
    let mut bytes = vec![0; size as usize];
    let blocks = bytes.par_chunks_mut(BLOCK_BYTES as usize).enumerate();
    let stop = blocks.find_map_first(|(index, block)| {
        let offset = index as u64 * BLOCK_BYTES;
        match file.read_exact_at(block, offset) {
            Err(error) => Some(Err(error)),
            Ok(()) if start == GZIP_MAGIC => None,
            Ok(()) => memchr::memchr(0, block).map(|_| Ok(offset as usize)),
        }
    });
    if let Some(binary_from) = stop.transpose().map_err(read_error)? {
        check_text(&bytes, binary_from)?;
    }
    if start == GZIP_MAGIC { inflate(&bytes) } else { Ok(bytes) }
}

/// Appends a block to `bytes`, and tells whether there may be another.
fn read_block(source: &mut impl Read, bytes: &mut Vec<u8>) -> io::Result<bool> {
    bytes.try_reserve(BLOCK_BYTES as usize)?;
    Ok(source.take(BLOCK_BYTES).read_to_end(bytes)? as u64 == BLOCK_BYTES)
}

/// The members of a gzip file in turn. Zeros may follow them, as tapes and block devices pad files.
struct Members<'a>(GzDecoder<&'a [u8]>);

impl Read for Members<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let (count, rest) = (self.0.read(buffer)?, *self.0.get_ref());
            if count > 0 || buffer.is_empty() || rest.iter().all(|&byte| byte == 0) {
                return Ok(count);
            }
            self.0 = GzDecoder::new(rest);
        }
    }
}

fn inflate(compressed: &[u8]) -> Result<Vec<u8>> {
    let mut decoder = Members(GzDecoder::new(compressed));
    let mut bytes = Vec::new();
    loop {
        let checked = bytes.len();
        let more = read_block(&mut decoder, &mut bytes).map_err(|error| match error.kind() {
            ErrorKind::OutOfMemory => read_error(error),
            _ => Error::input(
                format!("the gzip data is damaged or cut short ({error})"),
                "copy or compress the file again",
            ),
        })?;
        check_text(&bytes, checked)?;
        check_size(bytes.len() as u64)?;
        let used = (compressed.len() - decoder.0.get_ref().len()) as u64;
        if bytes.len() as u64 > limits::FREE_INFLATION_BYTES + limits::INFLATION * used {
            return Err(Error::input(
                format!("the gzip data grows past the limit of {} times", limits::INFLATION),
                "if it is a real design, decompress it first",
            ));
        }
        if !more {
            return Ok(bytes);
        }
    }
}

fn check_size(size: u64) -> Result<()> {
    if size <= limits::FILE_BYTES {
        return Ok(());
    }
    let cause = format!("the file is larger than the limit of {} GiB", limits::FILE_BYTES >> 30);
    Err(Error::input(cause, "write the design without its wiring, or block by block"))
}

/// Refuses `bytes` if its part after `from` is not text.
fn check_text(bytes: &[u8], from: usize) -> Result<()> {
    let Some(at) = memchr::memchr(0, &bytes[from..]) else { return Ok(()) };
    let cause = "the file holds a NUL byte, so it is UTF-16, binary or damaged";
    let remedy = "save it as UTF-8 text, plain or compressed once with gzip";
    Err(Error::input(cause, remedy).at_line(line_at(bytes, from + at)))
}

fn read_error(error: io::Error) -> Error {
    let remedy = match error.kind() {
        ErrorKind::NotFound => "check the path",
        ErrorKind::PermissionDenied => "check its permissions",
        ErrorKind::IsADirectory => "name a file in it",
        ErrorKind::OutOfMemory => "allow the process more memory",
        _ => "check the path and the disk",
    };
    Error::input(format!("cannot read the file: {error}"), remedy)
}
