//! Paths to settings, such as `layers.0.figure.angle`.

use std::fmt;

use super::{About, Problem, Setting, Slot};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Step {
    Name(String),
    Index(usize),
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Path(pub Vec<Step>);

impl From<&str> for Step {
    fn from(name: &str) -> Self {
        Self::Name(name.to_owned())
    }
}

impl From<usize> for Step {
    fn from(index: usize) -> Self {
        Self::Index(index)
    }
}

impl From<&str> for Path {
    /// Steps are parted by dots or set in square brackets.
    fn from(text: &str) -> Self {
        let steps = text.split(['.', '[', ']']).map(str::trim).filter(|step| !step.is_empty());
        Self(steps.map(|step| step.parse().map_or_else(|_| step.into(), Step::Index)).collect())
    }
}

impl From<String> for Path {
    fn from(text: String) -> Self {
        text.as_str().into()
    }
}

impl Path {
    pub fn with(&self, step: impl Into<Step>) -> Self {
        let mut longer = self.clone();
        longer.0.push(step.into());
        longer
    }

    pub fn join(&self, inner: &Path) -> Self {
        Self([&self.0[..], &inner.0[..]].concat())
    }

    pub fn starts_with(&self, outer: &Path) -> bool {
        self.0.starts_with(&outer.0)
    }
}

impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Name(name) => name.fmt(f),
            Self::Index(index) => index.fmt(f),
        }
    }
}

impl fmt::Display for Path {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.0.iter().map(Step::to_string).collect::<Vec<_>>().join(".").fmt(f)
    }
}

/// The setting at the end of a path.
pub struct Reached<'a> {
    pub value: &'a mut dyn Setting,
    /// The path with every item given by its index.
    pub path: Path,
    /// The range of the innermost field that declares one.
    pub range: Option<(f64, f64)>,
    /// Whether every field on the way allows keyframes.
    pub animates: bool,
}

/// Follows `path`, filling absent optional settings on the way with their defaults.
///
/// An item of a list is picked by index or by its `name` field; the halves of a pair by index, or
/// as `x` and `y`, or `re` and `im`. Choices take no step of their own.
pub fn reach<'a>(root: &'a mut dyn Setting, path: &Path) -> Result<Reached<'a>, Problem> {
    let start = Reached { value: root, path: Path::default(), range: None, animates: true };
    path.0.iter().try_fold(start, Reached::descend)
}

impl<'a> Reached<'a> {
    fn descend(self, step: &Step) -> Result<Self, Problem> {
        let Self { value, path, range, animates } = self;
        let written = step.to_string();
        let missing = |what: &str| {
            let within = if path.0.is_empty() { String::new() } else { format!(" in `{path}`") };
            Problem::error("", format!("there is no {what} `{written}`{within}"))
        };
        let arrive = |value, path, about: Option<&About>| Reached {
            value,
            path,
            range: about.and_then(|about| about.range).or(range),
            animates: animates && about.is_none_or(|about| about.animates),
        };
        match value.slot() {
            Slot::Record(mut fields) => match fields.iter().position(|field| field.about.name == written) {
                Some(index) => {
                    let field = fields.swap_remove(index);
                    Ok(arrive(field.value, path.with(field.about.name), Some(field.about)))
                }
                None => Err(missing("setting").suggest(&written, fields.iter().map(|field| field.about.name))),
            },
            Slot::Tuple(mut items) => {
                let index = match written.as_str() {
                    "0" | "x" | "re" => 0,
                    "1" | "y" | "im" => 1,
                    _ => return Err(missing("part").mend("the parts of a pair are x and y, or 0 and 1")),
                };
                Ok(arrive(items.swap_remove(index), path.with(index), None))
            }
            Slot::List(list) => {
                let mut items = list.items();
                let names: Vec<_> = items.iter_mut().map(|item| name_of(*item)).collect();
                let index = match step {
                    Step::Index(index) if *index < items.len() => Some(*index),
                    _ => names.iter().position(|name| *name == written),
                };
                let Some(index) = index else {
                    let count = format!("it has {} items, counted from 0", items.len());
                    let named = names.iter().map(String::as_str).filter(|name| !name.is_empty());
                    return Err(missing("item").mend(count).suggest(&written, named));
                };
                Ok(arrive(items.swap_remove(index), path.with(index), None))
            }
            Slot::Table(table) => {
                let mut entries = table.entries();
                match entries.iter().position(|entry| entry.0 == written) {
                    Some(index) => Ok(arrive(entries.swap_remove(index).1, path.with(written.as_str()), None)),
                    None => Err(missing("entry").suggest(&written, entries.iter().map(|entry| entry.0))),
                }
            }
            Slot::Optional(optional) => arrive(optional.fill(), path.clone(), None).descend(step),
            Slot::Choice(choice) => {
                let about = choice.chosen();
                let inner = arrive(choice.payload().ok_or_else(|| missing("setting"))?, path.clone(), Some(about));
                if about.name == written { Ok(inner) } else { inner.descend(step) }
            }
            _ => Err(missing("setting")),
        }
    }
}

fn name_of(item: &mut dyn Setting) -> String {
    let Slot::Record(fields) = item.slot() else { return String::new() };
    let field = fields.into_iter().find(|field| field.about.name == "name");
    field.and_then(|field| field.value.downcast::<String>().cloned()).unwrap_or_default()
}
