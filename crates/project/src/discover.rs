//! Finds schema files without reading them.

use std::collections::{BTreeSet, VecDeque};
use std::fs::FileType;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use ignore::{DirEntry, WalkBuilder};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::text::explain;
use crate::{Folders, Language, Problem, Setting, absolute};

#[derive(Debug, Default)]
pub struct Discovered {
    /// Ordered by path.
    pub files: Vec<(PathBuf, Setting)>,
    /// The files under the given paths, as against those that are only on search paths.
    pub named: BTreeSet<PathBuf>,
    /// The path of each file, under its [`real_path`].
    pub by_real_path: FxHashMap<PathBuf, PathBuf>,
    /// Those of `asnlens.toml` files are in [`Folders::problems`].
    pub problems: Vec<Problem>,
}

/// A given file always counts. In a folder, hidden files and those that `.gitignore` or `exclude` names do not.
pub fn discover(paths: &[PathBuf], folders: &mut Folders) -> Discovered {
    let shared = Arc::new(Mutex::new(Search { folders: std::mem::take(folders), ..Search::default() }));
    visit_all(&shared, paths.iter().map(|path| absolute(path)).collect());
    let named = lock(&shared).found.files.iter().map(|(path, _)| path.clone()).collect();

    let mut searched = FxHashSet::default();
    loop {
        let mut unsearched = std::mem::take(&mut lock(&shared).search_paths);
        unsearched.retain(|path| searched.insert(path.clone()));
        if unsearched.is_empty() {
            break;
        }
        visit_all(&shared, unsearched.into_iter().collect());
    }

    let mut search = std::mem::take(&mut *lock(&shared));
    *folders = search.folders;
    search.found.files.sort_unstable_by(|(a, _), (b, _)| a.cmp(b));
    Discovered { named, ..search.found }
}

/// The path without symbolic links, by which to tell whether two paths are one file. The file need not exist.
pub fn real_path(path: &Path) -> PathBuf {
    let in_real_folder = || Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?));
    path.canonicalize().ok().or_else(in_real_folder).unwrap_or_else(|| path.to_owned())
}

#[derive(Default)]
struct Search {
    folders: Folders,
    found: Discovered,
    search_paths: BTreeSet<PathBuf>,
    /// By their paths without symbolic links.
    seen: FxHashSet<PathBuf>,
    real_folders: FxHashMap<PathBuf, PathBuf>,
}

/// The walker's filter must own what it uses.
type Shared = Arc<Mutex<Search>>;

fn lock(shared: &Shared) -> MutexGuard<'_, Search> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Symbolic links join the end of the queue, so a file that has a path without links is known by that one.
fn visit_all(shared: &Shared, mut queue: VecDeque<PathBuf>) {
    while let Some(path) = queue.pop_front() {
        match path.metadata() {
            Ok(metadata) => {
                let real = real_path(&path);
                if !lock(shared).seen.insert(real.clone()) {
                    continue;
                }
                if metadata.is_dir() {
                    walk(shared, &path, &mut queue);
                } else {
                    lock(shared).add(path, real);
                }
            }
            Err(error) => lock(shared).found.problems.push(Problem::unreadable(&path, explain(&error))),
        }
    }
}

fn walk(shared: &Shared, root: &Path, links: &mut VecDeque<PathBuf>) {
    // Its mistakes count even if the folder holds no schema.
    lock(shared).folders.configured(root);
    let filter = shared.clone();
    let mut walker = WalkBuilder::new(root);
    walker.parents(false).ignore(false).git_global(false).git_exclude(false).require_git(false);
    walker.sort_by_file_name(Ord::cmp).filter_entry(move |entry| lock(&filter).admits(entry));
    for entry in walker.build() {
        match entry {
            Ok(entry) if entry.depth() == 0 => {}
            Ok(entry) if entry.path_is_symlink() => links.push_back(entry.into_path()),
            Ok(entry) if entry.file_type().is_some_and(|kind| kind.is_file()) => {
                let mut search = lock(shared);
                let real = search.real_path_of(&entry);
                search.add(entry.into_path(), real);
            }
            Ok(_) => {}
            Err(error) => lock(shared).found.problems.extend(unreadable_folder(&error)),
        }
    }
}

fn unreadable_folder(error: &ignore::Error) -> Option<Problem> {
    match error {
        ignore::Error::WithPath { path, err } => Some(Problem::unreadable(path, explain(err.io_error()?))),
        ignore::Error::WithDepth { err, .. } => unreadable_folder(err),
        _ => None,
    }
}

impl Search {
    fn admits(&mut self, entry: &DirEntry) -> bool {
        let path = entry.path();
        let is_link = entry.path_is_symlink();
        let kind = if is_link { self.target_of(path) } else { entry.file_type() };
        let Some(kind) = kind else { return false };
        let is_wanted = kind.is_dir() || (kind.is_file() && Language::of(path).is_some());
        is_wanted && !self.folders.is_excluded(path, kind.is_dir()) && (is_link || self.is_first_visit(entry))
    }

    /// `None` for a link that leads nowhere, or up to a folder that holds it.
    fn target_of(&mut self, link: &Path) -> Option<FileType> {
        match link.metadata() {
            Ok(target) if target.is_dir() => {
                let (above, here) = (link.canonicalize().ok()?, link.parent()?.canonicalize().ok()?);
                (!here.starts_with(above)).then_some(target.file_type())
            }
            Ok(target) => Some(target.file_type()),
            Err(error) => {
                let is_wanted = Language::of(link).is_some() && !self.folders.is_excluded(link, false);
                if is_wanted && error.kind() != ErrorKind::NotFound {
                    self.found.problems.push(Problem::unreadable(link, explain(&error)));
                }
                None
            }
        }
    }

    fn is_first_visit(&mut self, entry: &DirEntry) -> bool {
        let real = self.real_path_of(entry);
        self.seen.insert(real)
    }

    /// The entry is no link, so only its folder needs resolving.
    fn real_path_of(&mut self, entry: &DirEntry) -> PathBuf {
        let folder = entry.path().parent().unwrap_or(entry.path());
        self.real_folders.entry(folder.to_owned()).or_insert_with(|| real_path(folder)).join(entry.file_name())
    }

    fn add(&mut self, path: PathBuf, real: PathBuf) {
        let setting = self.folders.setting(&path, Language::of(&path).unwrap_or(Language::Asn1));
        self.search_paths.extend(setting.project.search_paths.iter().cloned());
        self.found.by_real_path.insert(real, path.clone());
        self.found.files.push((path, setting));
    }
}
