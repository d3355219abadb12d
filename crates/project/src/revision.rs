//! The files as a git revision has them, at the paths that they have on disk.

use std::collections::BTreeMap;
use std::io::{self, BufRead, BufReader, ErrorKind, Read, Write};
use std::ops::Bound;
use std::path::{Component, Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::{Mutex, PoisonError};

use crate::{Disk, FileKind, FileSystem, absolute, real_path};

const MAX_LINKS: usize = 40;

/// What lies outside the repository, as a search path may, is read from the disk.
pub struct Revision {
    /// Without symbolic links.
    root: PathBuf,
    tree: BTreeMap<PathBuf, Object>,
    /// A `git cat-file --batch`, which saves starting a process for each file.
    reader: Mutex<Child>,
}

enum Object {
    Folder,
    File(String),
    Link(String),
    /// The commit, and its files once they are needed.
    Submodule(String, std::sync::OnceLock<Result<Box<Revision>, String>>),
}

/// Where a path leads.
enum Found<'a> {
    Outside(PathBuf),
    Folder(&'a Revision, PathBuf),
    File(&'a Revision, PathBuf, &'a str),
}

fn git(folder: &Path, arguments: &[&str]) -> Result<Vec<u8>, String> {
    let output = Command::new("git").arg("-C").arg(folder).args(arguments).stdin(Stdio::null()).output();
    let output = output.map_err(|error| format!("git cannot be run: {error}"))?;
    if !output.status.success() {
        let reason = String::from_utf8_lossy(&output.stderr);
        return Err(reason.lines().next().unwrap_or("git failed").trim_start_matches("fatal: ").to_owned());
    }
    Ok(output.stdout)
}

impl Revision {
    /// Of the repository that holds `inside`, which is a file or a folder. The error is git's own reason.
    pub fn open(inside: &Path, revision: &str) -> Result<Revision, String> {
        let inside = absolute(inside);
        let folder = inside.ancestors().find(|folder| folder.is_dir()).unwrap_or(&inside);
        let root = git(folder, &["rev-parse", "--show-toplevel"])?;
        let root = absolute(&real_path(Path::new(String::from_utf8_lossy(&root).trim_end_matches(['\r', '\n']))));
        let listing = git(&root, &["ls-tree", "-r", "-t", "-z", "--end-of-options", revision])?;
        let mut tree = BTreeMap::new();
        for entry in listing.split(|&byte| byte == 0).map(String::from_utf8_lossy) {
            let Some((details, path)) = entry.split_once('\t') else { continue };
            let id = details.rsplit(' ').next().unwrap_or_default().to_owned();
            let object = match details.split(' ').next() {
                Some("040000") => Object::Folder,
                Some("120000") => Object::Link(id),
                Some("160000") => Object::Submodule(id, Default::default()),
                _ => Object::File(id),
            };
            tree.insert(path.split('/').fold(root.clone(), |parent, name| parent.join(name)), object);
        }
        let mut reader = Command::new("git");
        reader.arg("-C").arg(&root).args(["cat-file", "--batch"]).stdin(Stdio::piped()).stdout(Stdio::piped());
        let reader = reader.spawn().map_err(|error| format!("git cannot be run: {error}"))?;
        Ok(Revision { root, tree, reader: Mutex::new(reader) })
    }

    pub fn root(&self) -> &Path {
        &self.root
    }

    fn blob(&self, id: &str, limit: usize) -> io::Result<Option<Vec<u8>>> {
        let mut reader = self.reader.lock().unwrap_or_else(PoisonError::into_inner);
        let Child { stdin: Some(requests), stdout: Some(answers), .. } = &mut *reader else {
            return Err(ErrorKind::BrokenPipe.into());
        };
        writeln!(requests, "{id}")?;
        // Git sends nothing beyond this answer, so the buffer loses nothing when it is dropped.
        let mut answers = BufReader::new(answers);
        let mut header = String::new();
        answers.read_line(&mut header)?;
        let length = header.trim_end().rsplit(' ').next().and_then(|length| length.parse::<u64>().ok());
        let length = length.ok_or_else(|| io::Error::other(format!("git does not have its object {id}")))?;
        // A line break ends the answer.
        let mut answer = answers.take(length + 1);
        if length > limit as u64 {
            return io::copy(&mut answer, &mut io::sink()).map(|_| None);
        }
        let mut bytes = Vec::new();
        answer.read_to_end(&mut bytes)?;
        bytes.pop();
        Ok(Some(bytes))
    }

    fn find(&self, path: &Path, links_left: usize) -> io::Result<Found<'_>> {
        let mut here = PathBuf::new();
        let mut rest = path.components();
        while let Some(component) = rest.next() {
            here.push(component);
            if !here.starts_with(&self.root) {
                // The way into the repository may have links of its own.
                if matches!(component, Component::Normal(_)) && here.is_symlink() {
                    here = absolute(&real_path(&here));
                }
                continue;
            }
            match self.tree.get(&here) {
                _ if here == self.root => {}
                Some(Object::Folder) => {}
                Some(Object::File(id)) if rest.as_path().as_os_str().is_empty() => {
                    return Ok(Found::File(self, here, id));
                }
                Some(Object::Link(id)) if links_left > 0 => {
                    let target = String::from_utf8_lossy(&self.blob(id, 1 << 16)?.unwrap_or_default()).into_owned();
                    here.pop();
                    return self.find(&absolute(&here.join(target).join(rest.as_path())), links_left - 1);
                }
                Some(Object::Submodule(commit, opened)) => {
                    let opened = opened.get_or_init(|| Revision::open(&here, commit).map(Box::new)).as_ref();
                    let unread =
                        |reason| io::Error::other(format!("its submodule has no commit {commit} here: {reason}"));
                    return opened.map_err(unread)?.find(&absolute(&here.join(rest.as_path())), links_left);
                }
                _ => return Err(ErrorKind::NotFound.into()),
            }
        }
        Ok(if here.starts_with(&self.root) { Found::Folder(self, here) } else { Found::Outside(here) })
    }
}

impl FileSystem for Revision {
    fn kind(&self, path: &Path) -> io::Result<FileKind> {
        match self.find(path, MAX_LINKS)? {
            Found::Outside(path) => Disk.kind(&path),
            Found::Folder(..) => Ok(FileKind::Folder),
            Found::File(..) => Ok(FileKind::File),
        }
    }

    fn entries(&self, folder: &Path) -> io::Result<Vec<(PathBuf, FileKind)>> {
        let Found::Folder(revision, real) = self.find(folder, MAX_LINKS)? else { return Disk.entries(folder) };
        let beneath = revision.tree.range::<Path, _>((Bound::Excluded(real.as_path()), Bound::Unbounded));
        let own =
            beneath.take_while(|(path, _)| path.starts_with(&real)).filter(|(path, _)| path.parent() == Some(&real));
        let entry = |(path, object): (&PathBuf, &Object)| {
            let kind = match object {
                Object::File(_) => FileKind::File,
                Object::Link(_) => FileKind::Link,
                // One that is not checked out is an empty folder on disk too.
                Object::Submodule(..) if !path.join(".git").exists() => FileKind::Other,
                Object::Folder | Object::Submodule(..) => FileKind::Folder,
            };
            (folder.join(path.file_name().unwrap_or_default()), kind)
        };
        Ok(own.map(entry).collect())
    }

    fn without_links(&self, path: &Path) -> io::Result<PathBuf> {
        match self.find(path, MAX_LINKS)? {
            Found::Outside(path) => Disk.without_links(&path),
            Found::Folder(_, path) | Found::File(_, path, _) => Ok(path),
        }
    }

    fn read(&self, path: &Path, limit: usize) -> io::Result<Option<Vec<u8>>> {
        match self.find(path, MAX_LINKS)? {
            Found::Outside(path) => Disk.read(&path, limit),
            Found::Folder(..) => Err(ErrorKind::IsADirectory.into()),
            Found::File(revision, _, id) => revision.blob(id, limit),
        }
    }
}

impl Drop for Revision {
    fn drop(&mut self) {
        // Waiting closes git's input, which ends it.
        self.reader.get_mut().unwrap_or_else(PoisonError::into_inner).wait().ok();
    }
}
