//! Finds schema files without reading them.

use std::collections::{BTreeSet, VecDeque};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use ignore::gitignore::{Gitignore, GitignoreBuilder};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::text::{explain, read_text_in};
use crate::{Disk, FileKind, FileSystem, Folders, Language, Problem, Setting, absolute, is_pins};

#[derive(Debug, Default)]
pub struct Discovered {
    /// Ordered by path.
    pub files: Vec<(PathBuf, Setting)>,
    /// The files under the given paths, as against those that are only on search paths.
    pub named: BTreeSet<PathBuf>,
    /// The files of pinned messages in the given folders, and beside the given files.
    pub pins: BTreeSet<PathBuf>,
    /// The path of each file, under its [`real_path`].
    pub by_real_path: FxHashMap<PathBuf, PathBuf>,
    /// Those of `asnlens.toml` files are in [`Folders::problems`].
    pub problems: Vec<Problem>,
}

/// A given file always counts. In a folder, hidden files and those that `.gitignore` or `exclude` names do not.
pub fn discover(paths: &[PathBuf], folders: &mut Folders) -> Discovered {
    let mut search = Search {
        files: folders.files().clone(),
        folders,
        found: Discovered::default(),
        search_paths: BTreeSet::new(),
        seen: FxHashSet::default(),
        queue: paths.iter().map(|path| absolute(path)).collect(),
    };
    search.visit_queue();
    let named = search.found.files.iter().map(|(path, _)| path.clone()).collect();
    let beside: BTreeSet<PathBuf> = paths
        .iter()
        .map(|path| absolute(path))
        .filter(|path| search.files.is_file(path))
        .filter_map(|path| Some(path.parent()?.to_owned()))
        .collect();
    let neighbours =
        beside.iter().flat_map(|folder| search.files.entries(folder).unwrap_or_default()).map(|(path, _)| path);
    let pins = neighbours.filter(|path| is_pins(path)).chain(std::mem::take(&mut search.found.pins)).collect();

    let mut searched = FxHashSet::default();
    while !search.search_paths.is_empty() {
        search
            .queue
            .extend(std::mem::take(&mut search.search_paths).into_iter().filter(|path| searched.insert(path.clone())));
        search.visit_queue();
    }
    search.found.files.sort_unstable_by(|(a, _), (b, _)| a.cmp(b));
    Discovered { named, pins, ..search.found }
}

/// The path without symbolic links, by which to tell whether two paths are one file. The file need not exist.
pub fn real_path(path: &Path) -> PathBuf {
    real_path_in(&Disk, path)
}

fn real_path_in(files: &dyn FileSystem, path: &Path) -> PathBuf {
    let in_real_folder = || Some(files.without_links(path.parent()?).ok()?.join(path.file_name()?));
    files.without_links(path).ok().or_else(in_real_folder).unwrap_or_else(|| path.to_owned())
}

struct Search<'a> {
    files: Arc<dyn FileSystem>,
    folders: &'a mut Folders,
    found: Discovered,
    search_paths: BTreeSet<PathBuf>,
    /// By their paths without symbolic links.
    seen: FxHashSet<PathBuf>,
    /// Symbolic links join its end, so a file that has a path without links is known by that one.
    queue: VecDeque<PathBuf>,
}

/// `ignores` are the `.gitignore` files from the searched folder down, of which the deepest counts most.
fn is_ignored(path: &Path, is_folder: bool, ignores: &[Gitignore]) -> bool {
    let is_hidden = || path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."));
    let mut verdicts = ignores.iter().rev().map(|ignore| ignore.matched(path, is_folder));
    verdicts.find(|verdict| !verdict.is_none()).map_or_else(is_hidden, |verdict| verdict.is_ignore())
}

impl Search<'_> {
    fn visit_queue(&mut self) {
        while let Some(path) = self.queue.pop_front() {
            let real = real_path_in(&*self.files, &path);
            match self.files.kind(&path) {
                Err(error) => self.found.problems.push(Problem::unreadable(&path, explain(&error))),
                Ok(_) if !self.seen.insert(real.clone()) => {}
                Ok(FileKind::Folder) => {
                    // Its mistakes count even if the folder holds no schema.
                    self.folders.configured(&path);
                    self.walk(&path, &real, &mut Vec::new());
                }
                Ok(_) => self.add(path, real),
            }
        }
    }

    fn walk(&mut self, folder: &Path, real_folder: &Path, ignores: &mut Vec<Gitignore>) {
        let mut entries = match self.files.entries(folder) {
            Ok(entries) => entries,
            Err(error) => return self.found.problems.push(Problem::unreadable(folder, explain(&error))),
        };
        entries.sort_unstable_by(|(a, _), (b, _)| a.cmp(b));
        let outer_ignores = ignores.len();
        ignores.extend(
            entries.iter().find(|(path, _)| path.ends_with(".gitignore")).and_then(|(path, _)| self.gitignore(path)),
        );
        for (path, own_kind) in entries {
            let kind =
                if own_kind == FileKind::Link { self.target_of(&path, real_folder, ignores) } else { Some(own_kind) };
            let is_folder = kind == Some(FileKind::Folder);
            let is_schema = kind == Some(FileKind::File) && Language::of(&path).is_some();
            let holds_pins = kind == Some(FileKind::File) && is_pins(&path);
            if !(is_folder || is_schema || holds_pins)
                || is_ignored(&path, is_folder, ignores)
                || self.folders.is_excluded(&path, is_folder)
            {
                continue;
            }
            let real = real_folder.join(path.file_name().unwrap_or_default());
            match own_kind {
                _ if holds_pins => _ = self.found.pins.insert(path),
                FileKind::Link => self.queue.push_back(path),
                _ if !self.seen.insert(real.clone()) => {}
                FileKind::Folder => asnlens_hir::limits::with_stack(|| self.walk(&path, &real, ignores)),
                _ => self.add(path, real),
            }
        }
        ignores.truncate(outer_ignores);
    }

    /// As in Git, a line that is no pattern has no effect.
    fn gitignore(&self, path: &Path) -> Option<Gitignore> {
        let mut patterns = GitignoreBuilder::new(path.parent()?);
        read_text_in(&*self.files, path).ok()?.lines().for_each(|line| drop(patterns.add_line(None, line)));
        patterns.build().ok()
    }

    /// `None` for a link that leads nowhere, or up to a folder that holds it.
    fn target_of(&mut self, link: &Path, real_folder: &Path, ignores: &[Gitignore]) -> Option<FileKind> {
        match self.files.kind(link) {
            Ok(FileKind::Folder) => {
                (!real_folder.starts_with(self.files.without_links(link).ok()?)).then_some(FileKind::Folder)
            }
            Ok(kind) => Some(kind),
            Err(error) => {
                let is_wanted = Language::of(link).is_some()
                    && !is_ignored(link, false, ignores)
                    && !self.folders.is_excluded(link, false);
                if is_wanted && error.kind() != ErrorKind::NotFound {
                    self.found.problems.push(Problem::unreadable(link, explain(&error)));
                }
                None
            }
        }
    }

    fn add(&mut self, path: PathBuf, real: PathBuf) {
        let setting = self.folders.setting(&path, Language::of(&path).unwrap_or(Language::Asn1));
        self.search_paths.extend(setting.project.search_paths.iter().cloned());
        self.found.by_real_path.insert(real, path.clone());
        self.found.files.push((path, setting));
    }
}
