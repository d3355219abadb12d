//! Finds and parses the files of the workspace folders and around the open documents, on a thread of its own.

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use asnlens_hir::{Contents, Project, Source};
use asnlens_project::{Folders, Language, Problem, Setting, discover, map_in_parallel, read_text, schemas_in};
use asnlens_syntax::Grammar;
use rustc_hash::FxHashSet;
use tokio::sync::watch;

use super::Spellings;
use crate::outbox::Watched;
use crate::pins::PinFile;
use crate::threads::{Unwound, catch};

const FILES_PER_REPORT: usize = 64;

pub(super) struct Scan {
    pub(super) folders: Vec<PathBuf>,
    /// As the client spells them.
    pub(super) open: Vec<(PathBuf, Language)>,
    /// What the last scan found: a text that is still the same is not parsed again.
    pub(super) known: BTreeMap<PathBuf, Contents>,
    pub(super) known_pins: Arc<Vec<Arc<PinFile>>>,
    pub(super) progress: watch::Sender<(usize, usize)>,
}

#[derive(Default)]
pub(crate) struct Scanned {
    pub(super) files: BTreeMap<PathBuf, Contents>,
    /// The files that are loaded whether or not a document is open.
    pub(super) residents: BTreeSet<PathBuf>,
    pub(super) reported: FxHashSet<OsString>,
    pub(super) problems: Vec<Problem>,
    pub(super) pins: Vec<Arc<PinFile>>,
    pub(super) settings_of_open: BTreeMap<PathBuf, Setting>,
    pub(super) spellings: Spellings,
    /// Project roots, search paths and the folders of open documents, beyond the workspace folders.
    pub(super) outside: BTreeSet<Watched>,
}

pub(super) fn reuse(old: Option<&Source>, text: &str, grammar: Grammar) -> Source {
    match old.filter(|old| old.grammar() == grammar) {
        Some(old) if **old.text() == *text => old.clone(),
        Some(old) => old.edited(text),
        None => Source::new(text.into(), grammar),
    }
}

pub(super) fn read(path: &Path, setting: &Setting, old: Option<&Contents>) -> Result<Contents, String> {
    let text = read_text(path)?;
    match catch(|| reuse(old.map(|old| &old.source), &text, setting.grammar)) {
        Ok(source) => Ok(Contents { source, project: setting.project.clone() }),
        Err(Unwound::Panicked(message)) => Err(message),
        Err(Unwound::Cancelled(cancelled)) => Err(cancelled.to_string()),
    }
}

impl Scan {
    pub(super) fn run(self) -> Scanned {
        let mut folders = Folders::default();
        let mut scanned = Scanned::default();
        let mut settings = self.find_residents(&mut folders, &mut scanned);
        self.find_guests(&mut folders, &mut settings, &mut scanned);
        for (path, language) in &self.open {
            let path = scanned.spellings.known(path);
            let setting = folders.setting(&path, *language);
            scanned.settings_of_open.insert(path, setting);
        }
        scanned.problems.extend_from_slice(folders.problems());
        for project in settings.values().map(|setting| &setting.project) {
            let reach = project.root.iter().chain(&project.search_paths);
            scanned.outside.extend(reach.filter(|folder| !self.is_inside(folder)).cloned().map(Watched::Tree));
        }
        add_search_aliases(settings.values_mut().chain(scanned.settings_of_open.values_mut()), &scanned.spellings);

        let settings: Vec<(PathBuf, Setting)> = settings.into_iter().collect();
        let count = AtomicUsize::new(0);
        let contents = map_in_parallel(&settings, |(path, setting)| {
            let before = count.fetch_add(1, Ordering::Relaxed);
            if before.is_multiple_of(FILES_PER_REPORT) {
                self.progress.send_replace((before, settings.len()));
            }
            read(path, setting, self.known.get(path))
        });
        let mut files = Vec::new();
        for ((path, _), contents) in settings.into_iter().zip(contents) {
            match contents {
                Ok(contents) => files.push((path, contents)),
                Err(message) => scanned.problems.push(Problem::unreadable(&path, message)),
            }
        }
        // From sorted paths a map is built in linear time.
        Scanned { files: files.into_iter().collect(), ..scanned }
    }

    /// A workspace folder that is part of a project brings the rest of it, so that its imports resolve.
    fn find_residents(&self, folders: &mut Folders, scanned: &mut Scanned) -> BTreeMap<PathBuf, Setting> {
        let mut roots: Vec<PathBuf> = self.folders.iter().filter(|folder| folder.is_dir()).cloned().collect();
        roots.extend(self.folders.iter().filter_map(|folder| folders.project(folder).root.clone()));
        let found = discover(&roots, folders);
        scanned.reported = found.named.into_iter().filter(|path| self.is_inside(path)).map(OsString::from).collect();
        scanned.pins = found.pins.into_iter().map(|path| PinFile::read(path, &self.known_pins)).collect();
        scanned.residents = found.files.iter().map(|(path, _)| path.clone()).collect();
        scanned.spellings = Spellings::new(&self.folders, found.by_real_path);
        found.files.into_iter().collect()
    }

    /// Any other open document brings its folder's files, and its project's.
    fn find_guests(&self, folders: &mut Folders, settings: &mut BTreeMap<PathBuf, Setting>, scanned: &mut Scanned) {
        let mut paths = BTreeSet::new();
        for (path, language) in &self.open {
            let path = scanned.spellings.known(path);
            let Some(folder) = path.parent().filter(|_| !settings.contains_key(&path)) else { continue };
            paths.extend(schemas_in(&asnlens_project::Disk, folder));
            let root = folders.setting(&path, *language).project.root.clone();
            if root.is_none() && !self.is_inside(folder) {
                scanned.outside.insert(Watched::Folder(folder.to_owned()));
            }
            paths.extend(root.filter(|root| !self.is_inside(root)));
        }
        let found = discover(&Vec::from_iter(paths), folders);
        // A file that a link leads to may be loaded already, under another path.
        let is_first = |(real, path): (PathBuf, PathBuf)| scanned.spellings.add(real, &path).then_some(path);
        let guests: FxHashSet<PathBuf> = found.by_real_path.into_iter().filter_map(is_first).collect();
        // Inside the workspace, a file that was not found before is one that the user has excluded.
        let reported = found.named.into_iter().filter(|path| guests.contains(path) && !self.is_inside(path));
        scanned.reported.extend(reported.map(OsString::from));
        settings.extend(found.files.into_iter().filter(|(path, _)| guests.contains(path)));
    }

    fn is_inside(&self, path: &Path) -> bool {
        self.folders.iter().any(|folder| path.starts_with(folder))
    }
}

/// A file is loaded under one path, and a project must see it even if its search path leads there by another.
fn add_search_aliases<'a>(settings: impl Iterator<Item = &'a mut Setting>, spellings: &Spellings) {
    let mut by_root: BTreeMap<Option<PathBuf>, Arc<Project>> = BTreeMap::new();
    for setting in settings.filter(|setting| !setting.project.search_paths.is_empty()) {
        let with_aliases = || {
            let mut project = Project::clone(&setting.project);
            project.search_paths.extend(setting.project.search_paths.iter().flat_map(|path| spellings.aliases(path)));
            Arc::new(project)
        };
        setting.project = by_root.entry(setting.project.root.clone()).or_insert_with(with_aliases).clone();
    }
}
