//! Where schemas are read from: the disk, or texts in memory.

use std::collections::BTreeMap;
use std::fs::{File, FileType};
use std::io::{self, ErrorKind, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileKind {
    File,
    Folder,
    Link,
    /// A pipe or a device.
    Other,
}

/// Paths are absolute.
pub trait FileSystem: Send + Sync {
    /// Of what the path leads to, so never a link.
    fn kind(&self, path: &Path) -> io::Result<FileKind>;
    /// What is directly in a folder, in any order.
    fn entries(&self, folder: &Path) -> io::Result<Vec<(PathBuf, FileKind)>>;
    fn without_links(&self, path: &Path) -> io::Result<PathBuf>;
    /// `None` if the file has more bytes than the limit.
    fn read(&self, path: &Path, limit: usize) -> io::Result<Option<Vec<u8>>>;

    fn is_file(&self, path: &Path) -> bool {
        self.kind(path).is_ok_and(|kind| kind == FileKind::File)
    }
}

pub struct Disk;

impl Disk {
    pub fn shared() -> Arc<dyn FileSystem> {
        Arc::new(Disk)
    }
}

fn kind_of(kind: FileType) -> FileKind {
    match () {
        _ if kind.is_file() => FileKind::File,
        _ if kind.is_dir() => FileKind::Folder,
        _ if kind.is_symlink() => FileKind::Link,
        _ => FileKind::Other,
    }
}

impl FileSystem for Disk {
    fn kind(&self, path: &Path) -> io::Result<FileKind> {
        Ok(kind_of(path.metadata()?.file_type()))
    }

    fn entries(&self, folder: &Path) -> io::Result<Vec<(PathBuf, FileKind)>> {
        folder
            .read_dir()?
            .map(|entry| entry.and_then(|entry| Ok((entry.path(), kind_of(entry.file_type()?)))))
            .collect()
    }

    fn without_links(&self, path: &Path) -> io::Result<PathBuf> {
        path.canonicalize()
    }

    fn read(&self, path: &Path, limit: usize) -> io::Result<Option<Vec<u8>>> {
        let file = File::open(path)?;
        let length = file.metadata()?.len();
        if length > limit as u64 {
            return Ok(None);
        }
        // A pipe or a device has no length.
        let mut bytes = Vec::with_capacity(length as usize + 1);
        file.take(limit as u64 + 1).read_to_end(&mut bytes)?;
        Ok((bytes.len() <= limit).then_some(bytes))
    }
}

/// The text of each file. A folder exists where a file lies in it.
#[derive(Default)]
pub struct Memory(pub BTreeMap<PathBuf, String>);

impl FileSystem for Memory {
    fn kind(&self, path: &Path) -> io::Result<FileKind> {
        match self.0.keys().find(|file| file.starts_with(path)) {
            Some(file) => Ok(if file == path { FileKind::File } else { FileKind::Folder }),
            None => Err(ErrorKind::NotFound.into()),
        }
    }

    fn entries(&self, folder: &Path) -> io::Result<Vec<(PathBuf, FileKind)>> {
        let below =
            self.0.keys().filter_map(|file| Some(folder.join(file.strip_prefix(folder).ok()?.components().next()?)));
        let mut paths: Vec<PathBuf> = below.collect();
        paths.dedup();
        paths.into_iter().map(|path| self.kind(&path).map(|kind| (path, kind))).collect()
    }

    fn without_links(&self, path: &Path) -> io::Result<PathBuf> {
        self.kind(path).map(|_| path.to_owned())
    }

    fn read(&self, path: &Path, limit: usize) -> io::Result<Option<Vec<u8>>> {
        let text = self.0.get(path).ok_or(ErrorKind::NotFound)?;
        Ok((text.len() <= limit).then(|| text.clone().into_bytes()))
    }
}
