//! Writes a file whole or not at all.
//!
//! The bytes go to a temporary file in the target's folder, which takes the target's name only
//! when it is complete. A rename within a folder is atomic, so a reader sees the old file or the
//! new one, and the target may be one of the inputs.

use std::fs::{self, File, OpenOptions};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::os::unix::fs::{MetadataExt, fchown};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use flate2::Compression;
use flate2::write::GzEncoder;
use rustix::fs::{Access, access};
use tempfile::{NamedTempFile, TempDir};

use super::input::is_standard_stream;
use crate::error::{Error, Result};

const BUFFER_BYTES: usize = 1 << 18;
/// As many links as Linux follows.
const MOST_LINKS: usize = 40;

/// The temporary files and folders in use. Each is made and renamed under this lock.
static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// Writes what `body` produces to `path`: compressed if it ends in `.gz`, to standard output if
/// it is `-`. An existing file keeps its permissions and owner, and a symbolic link stays one.
pub fn write_file(path: &Path, body: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let compressed = path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("gz"));
    let fill = |sink: &mut dyn Write| encode(sink, compressed, body);
    let written = Target::of(path).and_then(|target| match target {
        Target::StandardOutput => fill(&mut io::stdout().lock()),
        Target::Stream => fill(&mut OpenOptions::new().append(true).open(path)?),
        Target::File(file) => {
            let mut draft = Draft::beside(&file)?;
            fill(draft.file())?;
            draft.publish(&file)
        }
    });
    written.map_err(|error| write_error(path, &error))
}

/// Whether `path` is `-`, or another name of standard output such as `/dev/stdout`.
pub fn is_standard_output(path: &Path) -> bool {
    let identity = |path: &Path| path.metadata().ok().map(|about| (about.dev(), about.ino()));
    let is_stream =
        matches!(Target::of(path), Ok(Target::Stream)) && path != Path::new("/dev/null");
    is_standard_stream(path) || is_stream && identity(path) == identity(Path::new("/dev/stdout"))
}

/// Fails as [`write_file`] would at its start, so that a long run is not wasted.
pub fn check_writable(path: &Path) -> Result<()> {
    let tried = Target::of(path).and_then(|target| match target {
        Target::File(file) => Draft::beside(&file).map(drop),
        Target::StandardOutput | Target::Stream => Ok(()),
    });
    tried.map_err(|error| write_error(path, &error))
}

/// A folder in `$TMPDIR` that vanishes when it is dropped, or by [`abandon_unfinished`].
pub fn scratch_folder() -> io::Result<TempDir> {
    let mut unfinished = unfinished();
    let folder = tempfile::Builder::new().prefix("rowflip-").tempdir()?;
    enlist(&mut unfinished, folder.path());
    Ok(folder)
}

/// Removes the files being written, and blocks for good every thread that would start or finish
/// one. For a process that is about to end on a signal.
pub fn abandon_unfinished() {
    let unfinished = unfinished();
    for path in unfinished.iter() {
        // Nothing more can be done about a file that will not go.
        let _ = fs::remove_file(path).or_else(|_| fs::remove_dir_all(path));
    }
    std::mem::forget(unfinished);
}

fn unfinished() -> MutexGuard<'static, Vec<PathBuf>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

fn enlist(unfinished: &mut Vec<PathBuf>, path: &Path) {
    unfinished.retain(|path| path.exists());
    unfinished.push(path.to_owned());
}

fn encode(
    sink: &mut dyn Write,
    compressed: bool,
    body: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let buffered = |sink: &mut dyn Write| {
        let mut buffer = BufWriter::with_capacity(BUFFER_BYTES, sink);
        body(&mut buffer)?;
        buffer.flush()
    };
    if !compressed {
        return buffered(sink);
    }
    let mut encoder = GzEncoder::new(sink, Compression::default());
    buffered(&mut encoder)?;
    encoder.finish()?.flush()
}

enum Target {
    StandardOutput,
    /// A device, a pipe or an open descriptor: a rename would replace it instead of writing to it.
    Stream,
    /// A regular file, present or not, at the end of any symbolic links.
    File(PathBuf),
}

impl Target {
    fn of(path: &Path) -> io::Result<Self> {
        if is_standard_stream(path) {
            return Ok(Self::StandardOutput);
        }
        if path.as_os_str().as_encoded_bytes().ends_with(b"/") || path.file_name().is_none() {
            return Err(ErrorKind::IsADirectory.into());
        }
        let mut path = path.to_owned();
        for _ in 0..MOST_LINKS {
            if path.starts_with("/proc/self/fd") || path.starts_with("/dev/fd") {
                return Ok(Self::Stream);
            }
            match fs::symlink_metadata(&path) {
                Ok(found) if found.is_symlink() => path = folder(&path).join(fs::read_link(&path)?),
                Ok(found) if found.is_dir() => return Err(ErrorKind::IsADirectory.into()),
                Ok(found) if !found.is_file() => return Ok(Self::Stream),
                Err(error) if error.kind() != ErrorKind::NotFound => return Err(error),
                _ => return Ok(Self::File(path)),
            }
        }
        Err(io::Error::other("too many levels of symbolic links"))
    }
}

/// The folder that holds `path`.
pub fn folder(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// A file being written. It vanishes if dropped.
enum Draft {
    /// It vanishes even if the process is killed.
    #[cfg(target_os = "linux")]
    Unnamed(File),
    Named(NamedTempFile),
}

impl Draft {
    fn beside(target: &Path) -> io::Result<Self> {
        let Ok(old) = fs::metadata(target) else { return Self::new(folder(target)) };
        if old.permissions().readonly() || access(target, Access::WRITE_OK).is_err() {
            return Err(io::Error::new(ErrorKind::PermissionDenied, "it is read-only"));
        }
        let mut draft = Self::new(folder(target))?;
        // Only root may give a file away, and some file systems have no permissions to set.
        let file = &*draft.file();
        fchown(file, Some(old.uid()), Some(old.gid()))
            .or_else(|_| fchown(file, None, Some(old.gid())))
            .ok();
        file.set_permissions(old.permissions()).ok();
        Ok(draft)
    }

    fn new(folder: &Path) -> io::Result<Self> {
        #[cfg(target_os = "linux")]
        if let Some(file) = unnamed::create(folder) {
            return Ok(Self::Unnamed(file));
        }
        Self::named(folder)
    }

    fn named(folder: &Path) -> io::Result<Self> {
        let mut unfinished = unfinished();
        let file = under_new_name(folder, |path| File::create_new(path))?;
        enlist(&mut unfinished, file.path());
        Ok(Self::Named(file))
    }

    fn file(&mut self) -> &mut File {
        match self {
            #[cfg(target_os = "linux")]
            Self::Unnamed(file) => file,
            Self::Named(file) => file.as_file_mut(),
        }
    }

    fn publish(mut self, target: &Path) -> io::Result<()> {
        // Network file systems report a full disk only now.
        self.file().sync_data()?;
        let _unfinished = unfinished();
        let path = match self {
            // A link cannot replace a file, so it gets another name first.
            #[cfg(target_os = "linux")]
            Self::Unnamed(file) => {
                under_new_name(folder(target), |path| unnamed::link(&file, path))?.into_temp_path()
            }
            Self::Named(file) => file.into_temp_path(),
        };
        path.persist(target).map_err(|failed| failed.error)
    }
}

fn under_new_name<T>(
    folder: &Path,
    make: impl FnMut(&Path) -> io::Result<T>,
) -> io::Result<NamedTempFile<T>> {
    tempfile::Builder::new().prefix(".rowflip-").make_in(folder, make)
}

#[cfg(target_os = "linux")]
mod unnamed {
    use std::fs::File;
    use std::io;
    use std::os::fd::AsRawFd;
    use std::path::{Path, PathBuf};

    use rustix::fs::{AtFlags, CWD, Mode, OFlags};

    /// Nothing if the file system has no such files, or if `/proc` is not there to name one later.
    pub fn create(folder: &Path) -> Option<File> {
        let flags = OFlags::TMPFILE | OFlags::WRONLY | OFlags::CLOEXEC;
        let file = File::from(rustix::fs::open(folder, flags, Mode::from(0o666)).ok()?);
        descriptor(&file).exists().then_some(file)
    }

    pub fn link(file: &File, path: &Path) -> io::Result<()> {
        Ok(rustix::fs::linkat(CWD, descriptor(file), CWD, path, AtFlags::SYMLINK_FOLLOW)?)
    }

    fn descriptor(file: &File) -> PathBuf {
        format!("/proc/self/fd/{}", file.as_raw_fd()).into()
    }
}

fn write_error(path: &Path, error: &io::Error) -> Error {
    let remedy = match error.kind() {
        ErrorKind::NotFound | ErrorKind::NotADirectory => "create its folder first",
        ErrorKind::PermissionDenied | ErrorKind::ReadOnlyFilesystem => {
            "make the file and its folder writable, or write elsewhere"
        }
        ErrorKind::StorageFull | ErrorKind::QuotaExceeded | ErrorKind::FileTooLarge => {
            "free some space, or write elsewhere"
        }
        ErrorKind::IsADirectory => "name a file in it",
        ErrorKind::BrokenPipe => "let the reading command take all of it",
        _ => "check the path and the disk",
    };
    let name = if is_standard_stream(path) { Path::new("<stdout>") } else { path };
    Error::input(format!("cannot write the file: {error}"), remedy).in_file(name)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_draft_replaces_its_target_only_when_published() {
        for start in [Draft::new, Draft::named] {
            let folder = tempfile::tempdir().unwrap();
            let target = folder.path().join("out.def");
            fs::write(&target, "old").unwrap();
            let state = || (fs::read(&target).unwrap(), fs::read_dir(&folder).unwrap().count());
            let written = || {
                let mut draft = start(folder.path()).unwrap();
                draft.file().write_all(b"new").unwrap();
                draft
            };
            drop(written());
            assert_eq!(state(), (b"old".into(), 1));
            written().publish(&target).unwrap();
            assert_eq!(state(), (b"new".into(), 1));
        }
    }
}
