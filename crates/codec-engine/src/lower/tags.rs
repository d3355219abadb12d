//! The tags that an encoding can start with.

use asnlens_hir::schema::{Kind, Member, Struct, Tag, TypeUse};

use super::Planner;

impl Planner<'_> {
    /// The tags, and the untagged CHOICEs on the way to them.
    fn starts(&self, ty: &TypeUse, is_followed: impl Fn(&Member) -> bool) -> (Vec<Tag>, Vec<&Struct>) {
        let (mut tags, mut choices, mut pending, mut seen) = (Vec::new(), Vec::new(), vec![ty], Vec::new());
        while let Some(ty) = pending.pop() {
            match (ty.tags.first(), &self.schemas.schema()[ty.id].kind) {
                (Some(tag), _) => tags.push(*tag),
                (None, Kind::Struct(choice)) if !seen.contains(&ty.id) => {
                    seen.push(ty.id);
                    choices.push(choice);
                    pending.extend(choice.members.iter().filter(|it| is_followed(it)).map(|member| &member.ty));
                }
                _ => {}
            }
        }
        tags.sort();
        (tags, choices)
    }

    /// In order; none for an open type.
    pub(super) fn first_tags(&self, ty: &TypeUse) -> Vec<Tag> {
        self.starts(ty, |_| true).0
    }

    pub(super) fn first_tags_of<'m>(&self, members: impl IntoIterator<Item = &'m Member>) -> Vec<Tag> {
        let mut tags: Vec<Tag> = members.into_iter().flat_map(|member| self.first_tags(&member.ty)).collect();
        tags.sort();
        tags.dedup();
        tags
    }

    /// Whether a later version can let it start with another tag.
    pub(super) fn may_gain_tags(&self, ty: &TypeUse) -> bool {
        self.starts(ty, |_| true).1.iter().any(|choice| choice.is_extensible)
    }

    /// The members in the canonical order of their tags (X.680 8.6). An untagged CHOICE stands where its root puts
    /// it, so that an addition to it moves nothing (X.691 21).
    pub(super) fn by_tag<'m>(&self, members: impl Iterator<Item = &'m Member>) -> Vec<&'m Member> {
        let mut members: Vec<&Member> = members.collect();
        members.sort_by_cached_key(|member| self.starts(&member.ty, |it| it.place.is_root()).0.first().copied());
        members
    }
}
