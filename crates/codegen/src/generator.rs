//! The call for build scripts.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use asnlens_api::{Project, STACK_BYTES};
use asnlens_project::{CONFIG_NAME, Disk};

use crate::generate::generate;
use crate::{Error, Options, Output, Rules};

/// What to generate, and how.
#[derive(Clone, Debug)]
#[must_use]
pub struct Generator {
    paths: Vec<PathBuf>,
    only: Vec<String>,
    options: Options,
}

impl Generator {
    /// Takes schema files, or folders to search.
    pub fn new(paths: impl IntoIterator<Item = impl Into<PathBuf>>) -> Generator {
        Generator { paths: paths.into_iter().map(Into::into).collect(), only: Vec::new(), options: Options::default() }
    }

    /// The default is that of `asnlens.toml`, else ACN where there is an ACN file.
    pub fn rules(mut self, rules: Rules) -> Generator {
        self.options.rules = Some(rules);
        self
    }

    /// Keeps only this type, others given so, and what they need. It is `Module.Type`, or `Type` where one module has it.
    pub fn only(mut self, ty: impl Into<String>) -> Generator {
        self.only.push(ty.into());
        self
    }

    /// Keeps lists and strings in `heapless` containers of at most this many items, so that no allocator is needed.
    pub fn inline(mut self, capacity: usize) -> Generator {
        self.options.inline = Some(capacity);
        self
    }

    /// Under uPER, holds an INTEGER whose range has no end in a `BigInt`, as aligned PER, OER and DER always do.
    pub fn big_integers(mut self) -> Generator {
        self.options.has_big_integers = true;
        self
    }

    /// Boxes each alternative and optional member that takes more than this many bytes. It needs a heap.
    pub fn box_above(mut self, bytes: usize) -> Generator {
        self.options.box_above = Some(bytes);
        self
    }

    /// Keeps acronyms whole in names, and the newtype of an INTEGER that a use constrains. It is for new projects.
    pub fn idiomatic(mut self) -> Generator {
        self.options.is_idiomatic = true;
        self
    }

    /// Leaves the names of fields out of errors, and so out of the binary.
    pub fn no_field_names(mut self) -> Generator {
        self.options.is_terse = true;
        self
    }

    /// Derives serde's `Serialize` and `Deserialize`.
    pub fn serde(mut self) -> Generator {
        self.options.has_serde = true;
        self
    }

    /// Calls the functions that ACN names, and `asnlens.toml` does not declare, in this module, such as `crate::hooks`.
    pub fn functions(mut self, module: impl Into<String>) -> Generator {
        self.options.functions = Some(module.into());
        self
    }

    /// Generates a module, whose root is `mod.rs`.
    pub fn generate(&self) -> Result<Output, Error> {
        self.generate_from(self.load()?)
    }

    /// For `build.rs`: writes the module to `$OUT_DIR/<name>/mod.rs`, and tells Cargo the warnings and when to run again.
    pub fn build(&self, name: &str) -> Result<(), Error> {
        let out =
            std::env::var_os("OUT_DIR").ok_or_else(|| Error::call("OUT_DIR is not set: call this from build.rs"))?;
        // A line break in a name would start an instruction of its own.
        let tell = |key: &str, text: &str| println!("cargo::{key}={}", text.replace(['\n', '\r'], " "));
        let watch = |path: &Path| tell("rerun-if-changed", &path.to_string_lossy());
        self.paths.iter().for_each(|path| watch(path));
        let project = self.load()?;
        let db = project.db();
        let files = asnlens_hir::files(db).iter();
        let configs: BTreeSet<PathBuf> =
            files.clone().filter_map(|file| Some(file.project(db).root.as_ref()?.join(CONFIG_NAME))).collect();
        files.map(|file| file.path(db)).chain(configs.iter().map(PathBuf::as_path)).for_each(watch);
        project
            .warnings()
            .iter()
            .chain(&project.unread_acn(self.options.rules))
            .for_each(|warning| tell("warning", warning));
        let output = self.generate_from(project)?;
        output.warnings().iter().for_each(|warning| tell("warning", warning));
        output.write(Path::new(&out).join(name))
    }

    fn load(&self) -> Result<Project, Error> {
        Project::load(Disk::shared(), &self.paths).map_err(|error| Error::call(error.message))
    }

    fn generate_from(&self, project: Project) -> Result<Output, Error> {
        let run = move || {
            let schemas = project.schemas();
            let only = self.only.iter().map(|name| schemas.find_type(name).map_err(|error| Error::call(error.message)));
            generate(schemas, &only.collect::<Result<Vec<_>, _>>()?, &self.options)
        };
        std::thread::scope(|scope| {
            let worker = std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, run);
            let worker = worker.map_err(|error| Error::call(error.to_string()))?;
            worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        })
    }
}
