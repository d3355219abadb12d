//! Reads `PLACE=TYPE[:RULES]`, which says what a string or an ANY holds.

use asnlens_hir::schema::DeclaredContents;
use asnlens_hir::{Item, Name};

use crate::{Error, Rules, Schemas};

impl Schemas<'_> {
    /// Those of the type's `asnlens.toml` and then the given ones, each with its text.
    pub(crate) fn declared_contents(
        self,
        ty: Item,
        given: &[String],
    ) -> Result<Vec<(String, DeclaredContents)>, Error> {
        let configured = ty
            .file(self.db)
            .project(self.db)
            .config
            .contains
            .iter()
            .map(|(place, content)| format!("{place}={content}"));
        let read = |text: String| match self.declaration(ty, &text) {
            Ok(declared) => Ok((text, declared)),
            Err(error) => Err(Error::request(format!("in the contents `{text}`: {}", error.message))),
        };
        configured.chain(given.iter().cloned()).map(read).collect()
    }

    fn declaration(self, ty: Item, text: &str) -> Result<DeclaredContents, Error> {
        let (place, content) =
            text.split_once('=').ok_or_else(|| Error::request("write PLACE=TYPE, or PLACE=TYPE:RULES"))?;
        let (content, rules) =
            content.split_once(':').map_or((content, None), |(content, rules)| (content, Some(rules.trim())));
        let unknown =
            |name| Error::request(format!("`{name}` is none of the rules {}", Rules::ALL.map(Rules::name).join(", ")));
        let rules = rules.map(|name| Rules::from_name(name).ok_or_else(|| unknown(name))).transpose()?;

        // A name that several modules have means the one beside the message's own type, if there is one.
        let find = |name: &str| {
            self.find_type(name).or_else(|error| self.find_assignment(name, Some(ty.file(self.db))).map_err(|_| error))
        };
        let steps: Vec<&str> = place.trim().split('.').collect();
        let qualified =
            steps.get(..2).filter(|start| start[1].starts_with(char::is_uppercase)).map(|start| find(&start.join(".")));
        let (holder, taken) = match qualified {
            Some(Ok(holder)) => (holder, 2),
            Some(Err(error)) => (find(steps[0]).map_err(|_| error)?, 1),
            None => (find(steps[0])?, 1),
        };
        Ok(DeclaredContents {
            holder,
            path: steps[taken..].iter().map(Name::new).collect(),
            content: find(content.trim())?,
            rules,
        })
    }
}
