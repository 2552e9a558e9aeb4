//! The text that settings were read from, kept so that problems can point into it.

use crate::error::{Error, Message, SourceSpan};
use crate::settings::palette::PaletteFile;
use crate::settings::{Location, Node, Path, Problem, Setting, differs_from_default, parse, read_with_palettes};

#[derive(Debug, Default)]
pub struct Source {
    /// The file's path or the built-in's name, as the user knows it.
    pub name: String,
    pub text: String,
    tree: Option<Node>,
    /// The lists of colours in it that name a file.
    pub palettes: Vec<PaletteFile>,
}

impl Source {
    /// Reads `text` into `target`. `adapt` may reshape its tree first. Only broken syntax is an `Err`; other mistakes are listed.
    pub fn read(
        name: &str,
        text: String,
        target: &mut dyn Setting,
        adapt: fn(Node) -> Node,
    ) -> Result<(Self, Vec<Problem>), Error> {
        let mut source = Self { name: name.to_owned(), text, ..Self::default() };
        let tree = parse(&source.text).map(adapt).map_err(|problem| Error(vec![source.locate(problem)]))?;
        let (problems, palettes) = read_with_palettes(target, &tree);
        (source.tree, source.palettes) = (Some(tree), palettes);
        Ok((source, problems))
    }

    /// Whether its tree had to be adapted, from a figure to a scene of that one.
    pub fn is_figure(&self) -> bool {
        self.tree.as_ref().is_some_and(|tree| {
            tree.closest(&"layers".into()).0.bytes == tree.bytes && tree.closest(&"layers".into()).1
        })
    }

    fn has_setting(&self, path: &Path) -> bool {
        self.tree.as_ref().is_some_and(|tree| tree.closest(path).1)
    }

    /// Whether a problem holds for `root`, which was read from this text and may have been changed since. Some lie
    /// only in leaving a setting out, or in writing it.
    pub fn confirms(&self, problem: &Problem, root: &dyn Setting, is_changed: bool) -> bool {
        match problem.location {
            Location::Omission => !self.has_setting(&problem.path),
            Location::Unused => {
                !is_changed && self.has_setting(&problem.path) || differs_from_default(root, &problem.path.0)
            }
            _ => true,
        }
    }

    pub fn locate(&self, problem: Problem) -> Message {
        let closest = self.tree.as_ref().map(|tree| tree.closest(&problem.path));
        let bytes = match (&problem.location, closest) {
            (Location::Bytes(bytes), _) => Some(bytes.clone()),
            (Location::Character(index), Some((node, true))) => {
                let at = node.bytes.start + character_in_literal(&self.text[node.bytes.clone()], *index);
                Some(at..at + 1)
            }
            (_, closest) => closest.map(|(node, _)| node.bytes.clone()),
        };
        Message { place: bytes.map(|bytes| SourceSpan::new(&self.name, &self.text, bytes)), problem }
    }
}

/// The byte at which the `index`th character of a string stands in its quoted form.
fn character_in_literal(literal: &str, index: usize) -> usize {
    let is_raw = literal.starts_with('r');
    let mut at = literal.find('"').map_or(0, |quote| quote + 1);
    for _ in 0..index {
        let rest = &literal[at..];
        at += match rest.as_bytes() {
            [b'\\', b'u', ..] if !is_raw => rest.find('}').map_or(2, |end| end + 1),
            [b'\\', b'x', _, _, ..] if !is_raw => 4,
            [b'\\', _, ..] if !is_raw => 2,
            _ => rest.chars().next().map_or(0, char::len_utf8),
        };
    }
    at
}
