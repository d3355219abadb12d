//! `asnlens sizes`.

use std::io::Write;

use asnlens_codec_engine::{Int, Planner, Rules, Size, Sizer, Unavailable};
use asnlens_hir::Item;

use crate::args::{ListFormat, SizesArgs};
use crate::terminal::{self, Outcome};
use crate::workspace::{self, Workspace};

pub fn run(args: &SizesArgs) -> Outcome {
    let workspace = workspace::load_for(&args.paths, args.rules.rules)?;
    let db = workspace.db();
    let items = args.ty.as_ref().map_or_else(
        || Ok(workspace.schemas().types()),
        |name| workspace.schemas().find_type(name).map(|item| vec![item]),
    )?;
    let schemas = workspace.schemas();
    if let (Some(_), [item]) = (&args.ty, &items[..]) {
        let rules = schemas.rules(item.file(db), args.rules.rules);
        schemas.check_type(*item, rules).map_err(|error| workspace::failure(&workspace, error))?;
    }
    let sized = size_all(&workspace, &items, args.rules.rules);
    if let (Some(_), [(item, rules, Err(reason))]) = (&args.ty, &sized[..]) {
        return Err(schemas.no_encoding(*item, *rules, reason).into());
    }
    let is_sound = args.ty.is_some() || workspace::check_files(&workspace).is_ok();

    let mut out = terminal::stdout();
    let mut rows = vec![["type", "rules", "bits", "bytes"].map(str::to_owned)];
    for (item, rules, size) in sized {
        let name = item.qualified_name(db);
        match (size, args.format) {
            (Err(reason), _) => terminal::warning(format!("`{name}` has no size under `{rules}`: {reason}")),
            (Ok(Size { bits, is_tight }), ListFormat::Json) => {
                let max = bits.max.map_or("null".to_owned(), |max| max.to_string());
                writeln!(
                    out,
                    r#"{{"type": {}, "min_bits": {}, "max_bits": {max}, "tight": {is_tight}}}"#,
                    serde_json::Value::from(name),
                    bits.min
                )?;
            }
            (Ok(size), ListFormat::Human) => {
                let least_bytes = Int::from(rules.least_bytes());
                let bytes = |bits: &Int| ((bits + Int::from(7)) / Int::from(8)).max(least_bytes.clone());
                rows.push([terminal::visible(&name), rules.to_string(), range(&size, Int::clone), range(&size, bytes)]);
            }
        }
    }
    if args.format == ListFormat::Human {
        let [name, rules, bits] =
            [0, 1, 2].map(|column| rows.iter().map(|row| row[column].len()).max().unwrap_or(0).min(200));
        rows.iter()
            .try_for_each(|row| writeln!(out, "{:name$}  {:rules$}  {:bits$}  {}", row[0], row[1], row[2], row[3]))?;
    }
    out.flush()?;
    terminal::verdict(is_sound)
}

/// Types under the same rules share one plan.
fn size_all(
    workspace: &Workspace,
    items: &[Item],
    given: Option<Rules>,
) -> Vec<(Item, Rules, Result<Size, Unavailable>)> {
    let db = workspace.db();
    let by_file = items.chunk_by(|a, b| a.file(db) == b.file(db));
    let ruled: Vec<(Item, Rules)> = by_file
        .flat_map(|run| run.iter().copied().zip(std::iter::repeat(workspace.schemas().rules(run[0].file(db), given))))
        .collect();
    let sized = ruled.chunk_by(|a, b| a.1 == b.1).flat_map(|run| {
        let mut planner = Planner::new(db, run[0].1).within_capacities();
        let roots: Vec<_> = run.iter().map(|&(item, _)| planner.add(item)).collect();
        let (plan, mut sizer) = (planner.finish(), Sizer::default());
        run.iter()
            .zip(roots)
            .map(move |(&(item, rules), root)| (item, rules, root.and_then(|root| sizer.size(&plan, root.part.node))))
    });
    sized.collect()
}

fn range(size: &Size, unit: impl Fn(&Int) -> Int) -> String {
    match (unit(&size.bits.min), size.bits.max.as_ref().map(unit)) {
        (min, Some(max)) if min == max => min.to_string(),
        (min, Some(max)) if size.is_tight => format!("{min} to {max}"),
        (min, Some(max)) => format!("at least {min}, at most {max}"),
        (min, None) => format!("at least {min}, unbounded"),
    }
}
