//! Writes a file in one step, so that no failure leaves a part of it.

use std::fs::{File, Metadata};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use encoding_rs::WINDOWS_1252;
use tempfile::{Builder, NamedTempFile, TempPath};

use crate::{absolute, decode_text};

/// Well below what any system allows a process.
const MAX_OPEN_FILES: usize = 128;

type Encode = fn(&str) -> Vec<u8>;

/// Each encoding that is read, with its byte order mark.
const ENCODINGS: [(&[u8], Encode); 4] = [
    (b"\xEF\xBB\xBF", |text| text.into()),
    (b"\xEF\xBB\xBF", |text| WINDOWS_1252.encode(text).0.into_owned()),
    (b"\xFF\xFE", |text| text.encode_utf16().flat_map(u16::to_le_bytes).collect()),
    (b"\xFE\xFF", |text| text.encode_utf16().flat_map(u16::to_be_bytes).collect()),
];

/// Replaces `old` by `new` in one step, keeping the file's encoding, owner and permissions and any link to it.
/// The error does not repeat the path.
pub fn rewrite_text(path: &Path, old: &str, new: &str) -> Result<(), String> {
    let bytes = std::fs::read(path).map_err(failed)?;
    let encoded = ENCODINGS.into_iter().find_map(|(mark, encode)| {
        let mark = bytes.strip_suffix(&encode(old)[..]).filter(|start| start.is_empty() || *start == mark)?;
        Some([mark, &encode(new)].concat())
    });
    let encoded = encoded.ok_or("It has changed since it was read. Try again.")?;
    if decode_text(&encoded)? != new {
        return Err("Its encoding would be misread afterwards. Save it as UTF-8.".to_owned());
    }
    Staged::new(path, &encoded).and_then(Staged::commit).map_err(failed)
}

/// Adds lines to a file that holds `old`, or makes the file. They end as its own lines do.
pub fn append_lines(path: &Path, old: &str, lines: &[String]) -> Result<(), String> {
    let line_end = if old.contains("\r\n") { "\r\n" } else { "\n" };
    let gap = if old.is_empty() || old.ends_with('\n') { "" } else { line_end };
    let new = [old, gap, &lines.join(line_end), line_end].concat();
    match path.exists() {
        true => rewrite_text(path, old, &new),
        false => Staged::new(path, new.as_bytes()).and_then(Staged::commit).map_err(failed),
    }
}

/// Creates or replaces the files, and their folders. Each is whole before any takes the place of an old one, whose
/// permissions and links it keeps. The error names the path.
pub fn write_files<'a, P: AsRef<Path>>(files: impl IntoIterator<Item = (P, &'a [u8])>) -> Result<(), String> {
    let failed_at = |path: &P, error: io::Error| format!("{}: {}", path.as_ref().display(), failed(error));
    let mut ready = Vec::new();
    for (path, bytes) in files {
        let mut file = Staged::new(path.as_ref(), bytes).map_err(|error| failed_at(&path, error))?;
        file.lock.take_if(|_| ready.len() >= MAX_OPEN_FILES);
        ready.push((file, path));
    }
    ready.into_iter().try_for_each(|(file, path)| file.commit().map_err(|error| failed_at(&path, error)))
}

/// The error names the path.
pub fn remove_file(path: &Path) -> Result<(), String> {
    std::fs::remove_file(path).map_err(|error| format!("{}: It cannot be removed: {error}.", path.display()))
}

fn failed(error: io::Error) -> String {
    format!("It cannot be written: {error}.")
}

/// A whole file beside its place. Dropping it removes it.
struct Staged {
    temporary: TempPath,
    target: PathBuf,
    /// Tells another process that the file is not one left by a run that was killed.
    lock: Option<File>,
}

impl Staged {
    fn new(path: &Path, bytes: &[u8]) -> io::Result<Staged> {
        let target = behind_links(path)?;
        let old = target.metadata().ok();
        // A rename would pass over the file's own protection, and would put a file in a device's place.
        match &old {
            Some(old) if !old.is_file() => return Err(io::Error::other("it is not a regular file")),
            Some(old) if old.permissions().readonly() => return Err(io::Error::other("it is read-only")),
            _ => {}
        }
        let (mut file, temporary) = create_beside(&target)?.into_parts();
        if let Some(old) = old {
            keep_owner(&file, &old);
            file.set_permissions(old.permissions())?;
        }
        file.write_all(bytes)?;
        file.sync_all()?;
        Ok(Staged { temporary, target, lock: Some(file) })
    }

    fn commit(self) -> io::Result<()> {
        self.temporary.persist(self.target).map_err(|failure| failure.error)
    }
}

/// Unlike `canonicalize`, this also follows a link to a file that does not exist yet.
fn behind_links(path: &Path) -> io::Result<PathBuf> {
    const MAX_LINKS: usize = 40;
    let mut path = path.canonicalize().unwrap_or_else(|_| absolute(path));
    for _ in 0..MAX_LINKS {
        let Ok(target) = path.read_link() else { return Ok(path) };
        path.pop();
        path.push(target);
    }
    Err(io::Error::other("its symbolic links go round in a circle"))
}

/// The name follows from the target's, so that the next run takes away what a killed one has left.
fn create_beside(target: &Path) -> io::Result<NamedTempFile> {
    let folder = target.parent().unwrap_or(target);
    std::fs::create_dir_all(folder)?;
    let name = format!(".{}.asnlens-tmp", target.file_name().unwrap_or_default().to_string_lossy());
    let left = folder.join(&name);
    if left.is_file() && File::open(&left).is_ok_and(|file| file.try_lock().is_ok()) {
        std::fs::remove_file(left).ok();
    }
    // Unlike a plain temporary file, this has the permissions that the user's new files get.
    let create = |builder: &Builder| builder.make_in(folder, |path| File::create_new(path));
    let file = create(Builder::new().prefix(&name).rand_bytes(0)).or_else(|_| create(&Builder::new()))?;
    // A file system may have no locks.
    file.as_file().try_lock().ok();
    Ok(file)
}

/// Only root can give a file away. Another user can still keep a group that they are in.
#[cfg(unix)]
fn keep_owner(file: &File, old: &Metadata) {
    use std::os::unix::fs::{MetadataExt, fchown};
    fchown(file, Some(old.uid()), Some(old.gid())).or_else(|_| fchown(file, None, Some(old.gid()))).ok();
}

#[cfg(not(unix))]
fn keep_owner(_: &File, _: &Metadata) {}
