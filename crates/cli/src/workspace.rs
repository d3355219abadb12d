//! The schemas that a call names, and the types in them.

use std::io::{self, Write};
use std::mem::ManuallyDrop;
use std::path::Path;

use asnlens_codec_engine::{Plan, Planner, Root, Rules, Unavailable, default_rules};
use asnlens_hir::{
    Database, File, Item, ItemKind, Severity, assignment, file_modules, item_kind, module_items, nearest_names,
};
use asnlens_project::{Problem, ProblemKind};

use crate::args::{MessageArgs, Paths};
use crate::snippets::Snippets;
use crate::terminal::{self, Failure, Outcome};

pub struct Workspace {
    /// The process ends with the command, and freeing every tree would only delay that.
    pub db: ManuallyDrop<Database>,
    /// The files under the given paths, as against those on search paths.
    pub named: Vec<File>,
    pub config_problems: Vec<Problem>,
}

/// Relative to the current folder where it lies under it.
pub fn relative_path(path: &Path) -> String {
    let relative = path.strip_prefix(asnlens_project::absolute(Path::new("."))).ok();
    relative.filter(|relative| *relative != Path::new("")).unwrap_or(path).display().to_string()
}

/// For a person to read. A line break in a name must not start a line of the output.
pub fn shown_path(path: &Path) -> String {
    relative_path(path).replace('\n', "\\u{a}")
}

impl Workspace {
    pub fn load(paths: &Paths) -> Outcome<Workspace> {
        let mut loaded = asnlens_project::load(&paths.paths);
        for problem in loaded.problems.extract_if(.., |problem| problem.kind == ProblemKind::UnknownLint) {
            terminal::warning(format!("{}: {}", shown_path(&problem.path), problem.message));
        }
        let (config_problems, unreadable): (Vec<_>, Vec<_>) =
            loaded.problems.into_iter().partition(|problem| problem.kind == ProblemKind::Config);
        if !unreadable.is_empty() {
            let lines: Vec<String> = unreadable
                .iter()
                .map(|problem| format!("{}: {}", shown_path(&problem.path), problem.message))
                .collect();
            return Err(Failure::Call(lines.join("\n")));
        }
        if loaded.named.is_empty() {
            let places: Vec<String> = paths.paths.iter().map(|path| path.display().to_string()).collect();
            return Err(Failure::Call(format!("there is no .asn, .asn1 or .acn file in {}", places.join(", "))));
        }
        // A failed export leaves one, and without its ACN a type still has an encoding: the wrong one.
        for (path, _) in loaded.files.iter().filter(|(_, contents)| contents.source.text().trim().is_empty()) {
            terminal::warning(format!("{} is empty", shown_path(path)));
        }
        let mut db = Database::default();
        db.change(loaded.files.into_iter().map(|(path, contents)| (path, Some(contents))));
        let named = loaded.named.iter().filter_map(|path| db.file(path)).collect();
        Ok(Workspace { db: ManuallyDrop::new(db), named, config_problems })
    }

    /// For commands whose results a wrong `asnlens.toml` would change in silence.
    pub fn load_configured(paths: &Paths) -> Outcome<Workspace> {
        let workspace = Workspace::load(paths)?;
        let snippets = Snippets::new(&workspace.db, terminal::has_colour(&io::stderr()));
        for problem in &workspace.config_problems {
            writeln!(io::stderr(), "{}\n", snippets.problem(problem))?;
        }
        terminal::verdict(workspace.config_problems.is_empty()).map(|()| workspace)
    }

    /// Also warns of an ACN file that was left out, since other rules then give other bits with no error.
    pub fn load_for(paths: &Paths, rules: Option<Rules>) -> Outcome<Workspace> {
        let workspace = Workspace::load_configured(paths)?;
        let db = &*workspace.db;
        let is_given = |file: &&File| paths.paths.iter().any(|path| asnlens_project::absolute(path) == *file.path(db));
        for file in workspace.named.iter().filter(is_given) {
            let means_acn = rules.or(file.project(db).config.rules).is_none_or(|rules| rules == Rules::Acn);
            let beside = ["acn", "ACN"].map(|extension| file.path(db).with_extension(extension));
            let is_read = beside.iter().any(|path| db.file(path).is_some());
            if let Some(path) = beside.iter().find(|path| means_acn && !is_read && path.is_file()) {
                terminal::warning(format!("{} is not read. Name it too, or its folder", shown_path(path)));
            }
        }
        Ok(workspace)
    }

    fn items(&self, files: &[File]) -> Vec<Item> {
        let db = &*self.db;
        let modules = files.iter().filter(|file| !file.is_acn(db)).flat_map(|&file| file_modules(db, file));
        modules.flat_map(|&module| module_items(db, module)).copied().filter(|item| item.nth(db) == 0).collect()
    }

    fn is_type(&self, item: Item) -> bool {
        matches!(item_kind(&*self.db, item), Some(ItemKind::Type | ItemKind::ValueSet))
    }

    /// The type assignments of the named files that take no ASN.1 parameters.
    pub fn types(&self) -> Vec<Item> {
        let is_plain = |&item: &Item| {
            self.is_type(item) && assignment(&*self.db, item).is_some_and(|found| found.params.is_empty())
        };
        self.items(&self.named).into_iter().filter(is_plain).collect()
    }

    /// A type of the named files, or else one on their search paths.
    pub fn find_type(&self, name: &str) -> Outcome<Item> {
        let db = &*self.db;
        let (module, bare) = name.rsplit_once('.').map_or((None, name), |(module, bare)| (Some(module), bare));
        let matching = |files| {
            let is_named =
                |item: &Item| item.name(db) == bare && module.is_none_or(|module| item.module(db).name(db) == module);
            self.items(files).into_iter().filter(is_named).filter(|&item| self.is_type(item)).collect::<Vec<Item>>()
        };
        let found = Some(matching(&self.named))
            .filter(|found| !found.is_empty())
            .unwrap_or_else(|| matching(asnlens_hir::files(db)));
        match found[..] {
            [only] => Ok(only),
            [] => Err(self.unknown_type(name, bare)),
            _ => {
                let lines: Vec<String> = found
                    .iter()
                    .map(|item| format!("\n  {} in {}", item.qualified_name(db), shown_path(item.file(db).path(db))))
                    .collect();
                Err(Failure::Call(format!(
                    "`{name}` is defined more than once. Write Module.Type, or name fewer files:{}",
                    lines.concat()
                )))
            }
        }
    }

    fn unknown_type(&self, name: &str, bare: &str) -> Failure {
        let db = &*self.db;
        let types = self.types();
        let names = || types.iter().map(|item| item.name(db).as_str());
        let folded = bare.to_lowercase();
        let near = names()
            .filter(|own| *own == bare)
            .chain(nearest_names(bare, names()))
            .chain(names().filter(|own| own.to_lowercase().contains(&folded)));
        let mut suggestions: Vec<String> = Vec::new();
        for item in near.take(20).flat_map(|near| types.iter().filter(move |item| item.name(db) == near)) {
            let qualified = format!("`{}`", item.qualified_name(db));
            if suggestions.len() < 5 && !suggestions.contains(&qualified) {
                suggestions.push(qualified);
            }
        }
        let way_out = if suggestions.is_empty() {
            "`asnlens sizes` lists the types.".to_owned()
        } else {
            format!("Did you mean {}?", suggestions.join(" or "))
        };
        Failure::Call(format!("there is no type `{name}`. {way_out}"))
    }

    pub fn rules(&self, given: Option<Rules>, item: Item) -> Rules {
        given.unwrap_or_else(|| default_rules(&*self.db, item.file(&*self.db)))
    }

    /// Prints the errors of the named files to standard error, and says whether there were none.
    pub fn report_errors(&self) -> Outcome<bool> {
        self.report_errors_in(&self.named)
    }

    pub fn report_errors_in(&self, files: &[File]) -> Outcome<bool> {
        let snippets = Snippets::new(&self.db, terminal::has_colour(&io::stderr()));
        let mut is_sound = true;
        for &file in files {
            for error in
                asnlens_hir::file_diagnostics(&*self.db, file).iter().filter(|found| found.severity == Severity::Error)
            {
                writeln!(io::stderr(), "{}\n", snippets.diagnostic(file, error))?;
                is_sound = false;
            }
        }
        Ok(is_sound)
    }

    pub fn refuse(&self, item: Item, rules: Rules, reason: &Unavailable) -> Failure {
        if let Err(failure) = self.report_errors() {
            return failure;
        }
        terminal::error(format!("`{}` has no encoding under `{rules}`: {reason}", item.qualified_name(&*self.db)));
        Failure::Found
    }

    /// The plan of the type that messages have. Errors in types that it does not use are no obstacle.
    pub fn plan(&self, args: &MessageArgs) -> Outcome<(Plan, Root)> {
        let item = self.find_type(&args.ty)?;
        let rules = self.rules(args.rules.rules, item);
        let (plan, root) =
            Planner::plan_of(&*self.db, item, rules).map_err(|reason| self.refuse(item, rules, &reason))?;
        root.notices.iter().for_each(terminal::note);
        Ok((plan, root))
    }
}
