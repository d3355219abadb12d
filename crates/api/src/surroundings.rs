//! Brings in the ACN and the imports of the named files. Without its ACN a type still has an encoding, and a proof
//! of that one would be taken for a proof of the one that is meant.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use asnlens_hir::{Contents, Database, Db, File, acn_modules_of, file_modules, files, find_module};
use asnlens_project::{Language, ProblemKind, absolute, schemas_in};

use crate::project::described;
use crate::{Error, ErrorKind, Project, Rules, sources};

impl Project {
    /// Adds what the named files rest on and the project lacks, and returns those files. They are looked for beside
    /// each file that is given, and in the project of its `asnlens.toml`.
    pub fn add_surroundings(&mut self, rules: Option<Rules>) -> Result<Vec<File>, Error> {
        let db = &self.db;
        let with_acn = self.named.iter().any(|&file| self.may_be_under_acn(file, rules));

        let around = asnlens_project::load(&self.files, &self.places());
        let is_acn = |path: &Path| Language::of(path) == Some(Language::Acn);
        let mut unreadable = around.problems.iter().filter(|problem| problem.kind == ProblemKind::Unreadable);
        if let Some(problem) = unreadable.find(|problem| with_acn && is_acn(&problem.path)) {
            return Err(Error::new(ErrorKind::Unreadable, described(problem)));
        }
        let mut all = Database::default();
        all.change(around.files.into_iter().map(|(path, contents)| (path, Some(contents))));
        all.change(files(db).iter().map(|&file| copy_of(db, file)));

        let named: Vec<File> = self.named.iter().filter_map(|file| all.file(file.path(db))).collect();
        let is_loaded = |file: File| db.file(file.path(&all)).is_some();
        let mut added = sources(&all, &named, with_acn, |file| is_loaded(file) || !is_replaced(db, &all, file));
        added.retain(|&file| !is_loaded(file));
        if !added.is_empty() {
            self.db.change(added.iter().map(|&file| copy_of(&all, file)));
        }
        Ok(added.iter().filter_map(|file| self.db.file(file.path(&all))).collect())
    }

    fn places(&self) -> Vec<PathBuf> {
        let given_files = self.paths.iter().map(|path| absolute(path)).filter(|path| self.files.is_file(path));
        let folders: BTreeSet<PathBuf> = given_files.filter_map(|path| path.parent().map(Path::to_owned)).collect();
        let roots = self.named.iter().filter_map(|file| file.project(&self.db).root.clone());
        let places: BTreeSet<PathBuf> =
            folders.iter().flat_map(|folder| schemas_in(&*self.files, folder)).chain(roots).collect();
        // The given paths come first, so that a file that links give two paths keeps the one that it has.
        self.paths.iter().cloned().chain(places).collect()
    }
}

fn copy_of(db: &dyn Db, file: File) -> (PathBuf, Option<Contents>) {
    let contents = Contents { source: file.source(db).clone(), project: file.project(db).clone() };
    (file.path(db).to_owned(), Some(contents))
}

/// Whether the call has chosen another file for the job of this one: a module of its name, or its module's ACN.
fn is_replaced(chosen: &Database, all: &Database, file: File) -> bool {
    let mut names = file_modules(all, file).iter().map(|module| module.name(all));
    let asn1_files = files(chosen).iter().filter(|own| !own.is_acn(chosen));
    let modules = asn1_files.flat_map(|&own| file_modules(chosen, own));
    names.any(|name| {
        let mut namesakes = modules.clone().filter(|own| own.name(chosen) == name);
        if !file.is_acn(all) {
            return namesakes.next().is_some();
        }
        let is_encoded = |path: &Path| find_module(all, file, name).iter().any(|it| it.file(all).path(all) == path);
        namesakes.any(|&own| is_encoded(own.file(chosen).path(chosen)) && !acn_modules_of(chosen, own).is_empty())
    })
}
