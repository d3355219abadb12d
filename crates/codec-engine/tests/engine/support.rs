use std::path::{Path, PathBuf};
use std::sync::Arc;

use asnlens_codec_engine::text::{hex, json};
use asnlens_codec_engine::{Codec, Decoded, JsonDecoder, Plan, Planner, Root, Rules, Sizer};
use asnlens_hir::config::Config;
use asnlens_hir::{Contents, Database, Item, ItemKind, Project, Severity, Source};
use asnlens_syntax::Grammar;
use asnlens_traffic::hex::read_hex;

pub struct Schema(pub Database);

pub fn test_data(folder: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../test-data").join(folder)
}

impl Schema {
    fn of(files: impl IntoIterator<Item = (PathBuf, Contents)>) -> Schema {
        let mut db = Database::default();
        db.change(files.into_iter().map(|(path, contents)| (path, Some(contents))));
        for &file in asnlens_hir::files(&db) {
            let errors: Vec<_> = asnlens_hir::file_diagnostics(&db, file)
                .iter()
                .filter(|found| found.severity == Severity::Error)
                .collect();
            assert!(errors.is_empty(), "{errors:#?}");
        }
        Schema(db)
    }

    pub fn load(folder: &str) -> Schema {
        Schema::of(asnlens_project::load(&asnlens_project::Disk::shared(), &[test_data(folder)]).files)
    }

    /// The assignments of a module with automatic tags, and perhaps its ACN entries.
    pub fn new(asn1: &str, acn: &str) -> Schema {
        Schema::configured(asn1, acn, "")
    }

    pub fn configured(asn1: &str, acn: &str, config: &str) -> Schema {
        let project = Arc::new(Project { config: Config::parse(config).unwrap(), ..Project::default() });
        let file = |name: &str, text: String, grammar| {
            (name.into(), Contents { source: Source::new(text.into(), grammar), project: project.clone() })
        };
        let asn1 = file(
            "m.asn",
            format!("M DEFINITIONS AUTOMATIC TAGS ::= BEGIN\n{asn1}\nEND"),
            if acn.is_empty() { Grammar::Asn1 } else { Grammar::Asn1scc },
        );
        Schema::of([asn1].into_iter().chain(
            (!acn.is_empty()).then(|| file("m.acn", format!("M DEFINITIONS ::= BEGIN\n{acn}\nEND"), Grammar::Acn)),
        ))
    }

    pub fn types(&self) -> Vec<Item> {
        let db = &self.0;
        let modules = asnlens_hir::files(db).iter().flat_map(|&file| asnlens_hir::file_modules(db, file));
        let items = modules.flat_map(|&module| asnlens_hir::module_items(db, module)).copied();
        items.filter(|&item| asnlens_hir::item_kind(db, item) == Some(ItemKind::Type)).collect()
    }

    pub fn item(&self, name: &str) -> Item {
        self.types().into_iter().find(|item| item.name(&self.0) == name).unwrap()
    }

    pub fn under(self, name: &str, rules: Rules) -> Type {
        let (plan, root) = Planner::plan_of(&self.0, self.item(name), rules).unwrap();
        Type { schema: self, plan, root }
    }
}

pub struct Type {
    pub schema: Schema,
    pub plan: Plan,
    pub root: Root,
}

/// The type `T` that the text starts to define.
pub fn ty(rules: Rules, asn1: &str) -> Type {
    Schema::new(&format!("T ::= {asn1}"), "").under("T", rules)
}

pub fn acn(asn1: &str, acn: &str) -> Type {
    Schema::new(&format!("T ::= {asn1}"), &format!("T {acn}")).under("T", Rules::Acn)
}

pub fn assert_tiles(decoded: &Decoded) {
    let mut end = 0;
    for (_, leaf) in decoded.trace.as_ref().unwrap().leaves() {
        assert_eq!(leaf.offset, end, "{decoded:#?}");
        end += leaf.bits;
    }
    assert_eq!(end, decoded.bits, "{decoded:#?}");
}

/// JSON that is written straight from the bytes is that of their value.
pub fn assert_same_json(codec: Codec<'_>, bytes: &[u8], decoded: &Decoded) {
    let sound = decoded.value.as_ref().filter(|_| decoded.error.is_none() && decoded.warnings.is_empty());
    let mut text = String::new();
    if let Some((length, is_unusual)) = JsonDecoder::new(codec.plan()).decode(codec, bytes, &mut text) {
        assert_eq!(
            (Some(text), length),
            (sound.map(|value| json::write(value, false)), bytes.len() - decoded.left_over)
        );
        assert!(is_unusual || !decoded.is_unusual, "{decoded:?}");
    }
}

impl Type {
    pub fn codec(&self) -> Codec<'_> {
        Codec::new(&self.plan, &self.root).unwrap()
    }

    pub fn encode(&self, value: &str) -> Result<String, String> {
        let encoded = self.codec().read_value(&self.schema.0, value).and_then(|value| self.codec().encode(&value));
        encoded.map(|encoded| hex(&encoded.bytes)).map_err(|refusal| refusal.to_string())
    }

    pub fn decoded(&self, bytes: &str) -> Decoded {
        let bytes = read_hex(bytes).unwrap();
        let decoded = self.codec().decode_traced(&bytes);
        assert_tiles(&decoded);
        assert_same_json(self.codec(), &bytes, &decoded);
        decoded
    }

    /// The value as JSON.
    #[track_caller]
    pub fn decode(&self, bytes: &str) -> String {
        let decoded = self.decoded(bytes);
        assert_eq!((decoded.error, decoded.left_over), (None, 0));
        json::write(&decoded.value.unwrap(), false)
    }

    /// The JSON and the bytes give each other.
    #[track_caller]
    pub fn is(&self, value: &str, bytes: &str) -> &Type {
        assert_eq!(self.encode(value), Ok(bytes.replace(' ', "")));
        assert_eq!(self.decode(bytes), value);
        self
    }

    #[track_caller]
    pub fn refuses(&self, value: &str, reason: &str) -> &Type {
        let refusal = self.encode(value).unwrap_err();
        assert!(refusal.contains(reason), "{refusal}");
        self
    }

    #[track_caller]
    pub fn rejects(&self, bytes: &str, reason: &str) -> &Type {
        let error = self.decoded(bytes).error.unwrap().to_string();
        assert!(error.contains(reason), "{error}");
        self
    }

    /// "3..9", with "~" after it if the bounds are not tight.
    pub fn size(&self) -> String {
        let size = Sizer::default().size(&self.plan, self.root.part.node).unwrap();
        format!(
            "{}..{}{}",
            size.bits.min,
            size.bits.max.map(|max| max.to_string()).unwrap_or_default(),
            if size.is_tight { "" } else { "~" }
        )
    }
}
