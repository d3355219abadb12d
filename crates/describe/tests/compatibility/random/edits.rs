//! The edits that people make to a schema, and some that they should not.

use super::schema::{Generator, Part, Range, Shape};

impl Generator {
    pub fn edited(&mut self, shape: &Shape) -> Shape {
        let mut edited = shape.clone();
        self.edit(&mut edited);
        edited
    }

    fn edit_range(&mut self, range: &mut Range, least: i64) {
        match self.rng.u8(..7) {
            0..=2 => range.high += 1,
            3 => range.high = (range.high - 1).max(range.low),
            4 => range.low = (range.low - 1).max(least),
            5 => range.low = (range.low + 1).min(range.high),
            _ => range.is_extensible ^= !self.is_acn,
        }
    }

    /// Adds, removes or moves one of a list, or moves its extension marker.
    fn edit_list<T>(&mut self, list: &mut Vec<T>, root: &mut Option<usize>, new: T) {
        let index = self.rng.usize(..list.len());
        match self.rng.u8(..8) {
            0..=2 => list.push(new),
            3 => {
                list.insert(index, new);
                root.iter_mut().filter(|root| index < **root).for_each(|root| *root += 1);
            }
            4 if root.is_some() => list.insert(root.replace(root.unwrap() + 1).unwrap(), new),
            5 if list.len() > 1 && *root != Some(1) => {
                list.remove(index);
                root.iter_mut().filter(|root| index < **root).for_each(|root| *root -= 1);
            }
            6 if !self.is_acn => *root = self.rng.bool().then_some(index + 1),
            _ => list.swap(0, index),
        }
    }

    fn edit_part(&mut self, part: &mut Part) {
        match self.rng.u8(..9) {
            0 => part.name += "-renamed",
            1 => part.is_optional ^= true,
            2 if matches!(part.shape, Shape::Integer { .. }) => {
                part.default = part.default.map_or(Some(1), |it| self.rng.bool().then_some(it + 1))
            }
            3 => part.tag += 50,
            4 => part.is_named ^= true,
            5 => part.has_determinant ^= true,
            6 => part.is_aligned ^= true,
            7 => part.joins_brackets ^= true,
            // A new structure would have new names in the old places, which is no different from renaming.
            _ if matches!(part.shape, Shape::Enumerated { .. }) => (part.shape, part.default) = (Shape::Boolean, None),
            _ => (part.shape, part.default) = (self.shape(0), None),
        }
    }

    fn edit(&mut self, shape: &mut Shape) {
        match shape {
            Shape::Boolean => *shape = Shape::Null,
            Shape::Null => *shape = Shape::Boolean,
            Shape::Integer { form: Some((bits, is_signed, is_little)), .. } if self.is_acn && self.rng.bool() => {
                match self.rng.u8(..3) {
                    0 => *bits = 16,
                    1 => *is_signed ^= true,
                    _ => *is_little ^= true,
                }
            }
            Shape::Integer { range, .. } => self.edit_range(range, -9),
            Shape::Enumerated { items, .. } if self.rng.u8(..5) == 0 => items[0] += "-renamed",
            Shape::Enumerated { items, root } => {
                let item = self.name();
                self.edit_list(items, root, item);
            }
            Shape::Text { letters: (first, last), .. } if self.rng.bool() => match self.rng.u8(..3) {
                0 => *first -= 1,
                1 => *last -= 1,
                _ => *last += 1,
            },
            Shape::List { element, .. } if self.rng.bool() => self.edit(element),
            Shape::Octets(size) | Shape::Bits(size) | Shape::Text { size, .. } | Shape::List { size, .. } => {
                self.edit_range(size, 0)
            }
            Shape::Containing(inner) => self.edit(inner),
            Shape::Sequence { parts, root, .. } | Shape::Choice { parts, root } => {
                let index = self.rng.usize(..parts.len());
                match self.rng.u8(..10) {
                    0..=5 => self.edit(&mut parts[index].shape),
                    6 => self.edit_part(&mut parts[index]),
                    _ => {
                        let part = self.part(1);
                        self.edit_list(parts, root, part);
                    }
                }
            }
        }
    }
}
