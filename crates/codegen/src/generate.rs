//! From loaded schemas to the output.

use asnlens_api::Schemas;
use asnlens_codec_engine::plan::NodeId;
use asnlens_codec_engine::{Capacities, Plan, Planner, Root, Rules, Shortage};
use asnlens_hir::config::Config;
use asnlens_hir::{Db, File, Item, ItemKind, assignment, item_kind};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::ir::Program;
use crate::lower::{self, has_function};
use crate::model::{DefId, Model, named_by};
use crate::rust::checks::{self, Check};
use crate::rust::files;
use crate::rust::values::Values;
use crate::{Error, Named, Options, Output, Tests, Unsupported, passes, report, rust};

/// Of all the samples together that are too long to be spelt as values.
const LONG_SAMPLE_BYTES: usize = 1 << 19;

struct Run<'a> {
    schemas: Schemas<'a>,
    db: &'a dyn Db,
    plan: Plan,
    roots: Vec<(Item, Root)>,
    model: Model,
    /// The types that have no code, each with the reason.
    refused: FxHashMap<Item, Unsupported>,
    defs: FxHashMap<Item, DefId>,
    /// The wanted types and their parts that the capacities leave without a value.
    impossible: Vec<(Shortage, String)>,
}

struct Code {
    is_needed: Vec<bool>,
    /// The definitions that get a codec.
    coded: Vec<DefId>,
    /// A node that encodes each definition, its own first.
    nodes: Vec<(DefId, NodeId)>,
    program: Program,
    /// The name and the text of each step, if they are asked for.
    dumps: Vec<(&'static str, String)>,
}

/// With `only` empty, every type of the named files that can be generated is; else all of `only` must be.
pub fn generate(schemas: Schemas<'_>, only: &[Item], options: &Options) -> Result<Output, Error> {
    let db = schemas.db();
    let named = schemas.files();
    if only.is_empty() {
        schemas.check_files(named).map_err(|error| Error::of_schemas(db, error))?;
    }
    let wanted = if only.is_empty() { schemas.types() } else { only.to_vec() };
    let Some(first) = wanted.first() else { return Err(Error::schema("the schemas define no type")) };
    let rules = schemas.rules(first.file(db), options.rules);
    only.iter().try_for_each(|&ty| schemas.check_type(ty, rules)).map_err(|error| Error::of_schemas(db, error))?;
    if rules == Rules::Ber {
        let name = first.qualified_name(db);
        return Err(Error::schema(format!(
            "`{name}` cannot be generated under `ber`. Use `der`, which BER also reads"
        )));
    }
    if let Some(module) = options.functions.as_ref().filter(|module| syn::parse_str::<syn::Path>(module).is_err()) {
        return Err(Error::call(format!("`{module}` is not the path of a Rust module, such as `crate::hooks`")));
    }
    let config = &first.file(db).project(db).config;
    let options = &Options { inline: options.inline.or(config.default_capacity()), ..options.clone() };
    if options.inline.and(options.box_above).is_some() {
        return Err(Error::call("a box needs a heap, which code with inline containers does not have"));
    }
    let mut run = Run::new(schemas, rules, &wanted, options);
    if let Some(template) = wanted.iter().find(|&&item| run.def(item).is_none() && run.refusal(item).is_none()) {
        let name = template.qualified_name(db);
        return Err(Error::schema(format!("`{name}` has ASN.1 parameters, so only its instances can be generated")));
    }
    let used = schemas.used_by_types(&wanted);
    let mut is_message = vec![false; run.roots.len()];
    let messages = wanted.iter().filter(|item| !only.is_empty() || !used.contains(item));
    messages.filter_map(|&item| run.def(item)).for_each(|def| is_message[def] = true);
    let Code { mut is_needed, coded, nodes, program, dumps } = run.program(&wanted, &is_message, options.dumps);
    let mut warnings: Vec<String> = wanted.iter().filter_map(|&item| run.refusal(item)).collect();
    if !warnings.is_empty() && (!only.is_empty() || warnings.len() == wanted.len()) {
        return Err(Error::schema(warnings.join("\n")));
    }
    if options.dumps {
        let files = dumps
            .into_iter()
            .enumerate()
            .map(|(step, (name, text))| (format!("{step}-{name}.txt"), Some(format!("// {}\n\n{text}", files::MARK))));
        return Ok(Output { files: files.collect(), warnings, notes: Vec::new(), names: Vec::new() });
    }
    warnings.extend(run.idle_capacities(config).chain(report::without_value(run.impossible.clone())));
    let tests = options.tests.as_ref().map(|tests| run.tests(tests, &coded, &mut warnings)).transpose()?;
    let mut values = run.constants(only.is_empty().then_some(named), &used, &mut is_needed, &mut warnings);
    if let Some((_, any_root)) = run.roots.first() {
        values.find_defaults(&run.plan, &run.model, any_root, &nodes);
    }
    let assemble = || {
        let types = run.model.definitions(db, &is_needed, &values)?;
        files::assemble(options, &run.model, types, rust::print(&run.model, &program)?, tests)
    };
    let files = assemble().map_err(|reason| Error::schema(reason.0))?;
    let notes = report::memory(&run.model, coded.iter().copied().filter(|&def| is_message[def]));
    let names = (0..is_needed.len()).filter(|&def| is_needed[def]).map(|def| run.named(def, &coded)).collect();
    Ok(Output { files, warnings, notes, names })
}

impl<'a> Run<'a> {
    /// Plans every type, so that no name depends on which are asked for.
    fn new(schemas: Schemas<'a>, rules: Rules, wanted: &[Item], options: &Options) -> Run<'a> {
        let db = schemas.db();
        let mut files = asnlens_hir::files(db).to_vec();
        files.sort_by_key(|file| file.path(db));
        let mut planner = Planner::new(db, rules).keeping_undeclared();
        let mut roots = Vec::new();
        let mut refused = FxHashMap::default();
        for item in schemas.types_in(&files) {
            match planner.add(item) {
                Ok(root) => roots.push((item, root)),
                Err(reason) => _ = refused.insert(item, Unsupported(reason.0)),
            }
        }
        let is_plain_value = |&item: &Item| {
            item_kind(db, item) == Some(ItemKind::Value)
                && assignment(db, item).is_some_and(|found| found.params.is_empty())
        };
        let values = schemas.assignments_in(&files).filter(is_plain_value);
        let values: Vec<_> = values.filter_map(|item| Some((item, planner.add_governor(item)?))).collect();
        let defs: FxHashMap<Item, DefId> = roots.iter().map(|(item, _)| *item).zip(0..).collect();
        let (mut capacities, mut impossible, mut limited) = (Capacities::new(options.inline), Vec::new(), Vec::new());
        if options.inline.is_some() {
            // Only what the wanted types lose is worth a warning, and each place is noted when it is first met.
            for &def in wanted.iter().filter_map(|item| defs.get(item)) {
                let (item, root) = &roots[def];
                impossible.extend(capacities.limit(&mut planner, root).err().map(|it| (it, item.name(db).to_string())));
            }
            impossible.append(&mut capacities.impossible);
            limited.extend(roots.iter().map(|(_, root)| capacities.limit(&mut planner, root).ok()));
        }
        let plan = planner.finish();
        let mut model = Model::new(db, &plan, &roots, &values, options);
        model.defs.iter_mut().zip(limited).for_each(|(def, node)| def.within_capacities = node);
        for (def, (item, _)) in roots.iter().enumerate() {
            refused.extend(model.ty_of(def).err().map(|reason| (*item, reason)));
        }
        Run { schemas, db, plan, roots, model, refused, defs, impossible }
    }

    fn def(&self, item: Item) -> Option<DefId> {
        self.defs.get(&item).copied()
    }

    /// A warning for each key of `[capacities]` that has no effect.
    fn idle_capacities(&self, config: &Config) -> impl Iterator<Item = String> {
        config.capacities.keys().filter(|key| *key != Config::ANY_PLACE).filter_map(|key| match self.model.inline {
            None => Some(format!(
                "the capacity of `{key}` is for code without a heap. Give `--inline`, or a capacity for \"*\""
            )),
            Some(_) => (!self.plan.schema.capacity_keys.contains(key.as_str()))
                .then(|| format!("`{key}` under [capacities] in asnlens.toml is the place of no list or string")),
        })
    }

    fn named(&self, def: DefId, coded: &[DefId]) -> Named {
        let members = self.model.members(def).iter().map(|member| (&member.label, &member.name));
        let members = members.chain(self.model.items(def).iter().map(|(item, name)| (&item.name, name)));
        let is_own = |part: &str| part.split_once('.').is_some_and(|(owner, _)| owner == self.model.defs[def].label);
        Named {
            lacks: report::without_value(self.impossible.iter().filter(|(_, part)| is_own(part)).cloned().collect()),
            path: self.model.path(def, None).to_string().replace(' ', ""),
            item: coded.binary_search(&def).ok().map(|_| self.roots[def].0),
            members: members.map(|(label, name)| (label.to_string(), name.to_string())).collect(),
        }
    }

    fn refusal(&self, item: Item) -> Option<String> {
        let reason = self.refused.get(&item)?;
        Some(format!("`{}` cannot be generated: {reason}", item.qualified_name(self.db)))
    }

    /// Those of the `named` files, with the types that they need; or else those that are `used`, and those beside the
    /// needed types that need no other.
    fn constants(
        &self,
        named: Option<&[File]>,
        used: &FxHashSet<Item>,
        is_needed: &mut [bool],
        warnings: &mut Vec<String>,
    ) -> Values {
        let (db, model, mut values) = (self.db, &self.model, Values::new(&self.model));
        let modules: FxHashSet<usize> = model
            .defs
            .iter()
            .zip(&*is_needed)
            .filter(|(_, is_needed)| **is_needed)
            .map(|(def, _)| def.module)
            .collect();
        let (named, mut further) = (named.map(FxHashSet::from_iter), Vec::new());
        for constant in &model.constants {
            let defs = constant.ty.as_ref().map(|ty| named_by(ty, true)).unwrap_or_default();
            let is_wanted = match &named {
                Some(named) => named.contains(&constant.item.file(db)),
                None if used.contains(&constant.item) => true,
                None => modules.contains(&constant.module) && defs.iter().all(|&def| is_needed[def]),
            };
            if !is_wanted {
                continue;
            }
            let has_types = defs.iter().try_for_each(|&def| model.ty_of(def).map(drop));
            match has_types.and_then(|()| values.add_constant(db, model, constant)) {
                Ok(()) => further.extend(defs),
                Err(reason) => {
                    warnings.push(format!("`{}` cannot be generated: {reason}", constant.item.qualified_name(db)));
                }
            }
        }
        is_needed.iter_mut().zip(model.needed_by(further)).for_each(|(own, further)| *own |= further);
        values
    }

    /// The definitions that the wanted types need, but for those that are refused, and which of them get a codec.
    fn needed(&self, wanted: &[Item]) -> (Vec<bool>, Vec<DefId>) {
        let starts = wanted.iter().filter(|&&item| self.refusal(item).is_none()).filter_map(|&item| self.def(item));
        let is_needed = self.model.needed_by(starts.collect());
        let has_codec = |&def: &DefId| {
            let (item, root) = &self.roots[def];
            is_needed[def] && root.parameters.is_empty() && self.refusal(*item).is_none()
        };
        let coded = (0..self.roots.len()).filter(has_codec).collect();
        (is_needed, coded)
    }

    fn program(&mut self, wanted: &[Item], is_message: &[bool], dumps_steps: bool) -> Code {
        let roots: Vec<&Root> = self.roots.iter().map(|(_, root)| root).collect();
        let candidates = self.needed(wanted).1;
        let (mut program, encoded) = lower::lower(&self.plan, &self.model, &roots, &candidates, is_message);
        let mut dumps = Vec::new();
        dumps.extend(dumps_steps.then(|| ("plan", self.plan.dump(candidates.iter().map(|&def| roots[def])))));
        let mut note = |step: &'static str, program: &Program| {
            tracing::debug!(step, functions = program.functions.len(), codecs = program.codecs.len());
            dumps.extend(dumps_steps.then(|| (step, program.dump(&self.model))));
        };
        note("lowered", &program);

        passes::check_support(&mut program);
        self.refused.extend(program.unsupported_types.iter().map(|(def, reason)| (self.roots[*def].0, reason.clone())));
        let (is_needed, coded) = self.needed(wanted);
        passes::keep_only(&mut program, |def| coded.binary_search(&def).is_ok());
        note("check-support", &program);

        for pass in passes::OPTIMISATIONS {
            (pass.run)(&self.model, &mut program);
            note(pass.name, &program);
        }
        let nodes = coded.iter().map(|&def| (def, self.roots[def].1.part.node)).chain(encoded).collect();
        Code { is_needed, coded, nodes, program, dumps }
    }

    fn tests(&self, tests: &Tests, coded: &[DefId], warnings: &mut Vec<String>) -> Result<Vec<String>, Error> {
        // The engine cannot say what the user's functions do.
        let is_judged = |def: &&DefId| {
            self.model.functions.is_none()
                || !has_function(&self.plan, self.roots[**def].1.part.node, |is_declared| !is_declared)
        };
        let check =
            |&def: &DefId| Some((self.roots[def].0, Check::new(&self.plan, &self.model, def, &self.roots[def].1)?));
        let mut checks: Vec<(Item, Check<'_>)> = coded.iter().filter(is_judged).filter_map(check).collect();
        match tests {
            Tests::Boundaries => {
                let mut room = LONG_SAMPLE_BYTES;
                checks.iter_mut().for_each(|(_, check)| check.add_samples(&mut room));
            }
            Tests::Vectors(path) => {
                let wrong = |reason: String| Error::call(format!("{}: {reason}", path.display()));
                let text = asnlens_project::read_text(path).map_err(wrong)?;
                let mut left_out = Vec::new();
                for (line, _, vector) in asnlens_api::pins::vectors(&text) {
                    let vector = vector.map_err(|reason| wrong(format!("line {line}: {reason}")))?;
                    if vector.rules.is_some_and(|rules| rules != self.plan.rules) {
                        continue;
                    }
                    let item =
                        self.schemas.find_type(&vector.ty).map_err(|reason| wrong(format!("line {line}: {reason}")))?;
                    match checks.iter_mut().find(|(own, _)| *own == item) {
                        Some((_, check)) => check.add_vector(self.db, line, &vector.claim).map_err(wrong)?,
                        None => left_out.push(line),
                    }
                }
                left_out.extend(checks.iter().flat_map(|(_, check)| &check.left_out));
                warnings.extend(left_out.iter().min().map(|first| {
                    let (path, count) = (path.display(), left_out.len());
                    format!("{path}: vectors left out, as their type has no codec or they are beyond its limits: {count}, from line {first}")
                }));
            }
        }
        let named = checks.into_iter().map(|(item, check)| (item.qualified_name(self.db).to_string(), check));
        checks::tests(named).map_err(|reason| Error::schema(reason.0))
    }
}
