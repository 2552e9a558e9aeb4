//! Settings, each declared once with its explanation, default and range.
//!
//! The [`settings!`] and [`choice!`] macros give a type a run-time description: a [`SettingRef`] to read it
//! by, and a [`SettingMut`] to edit it by. Reading, writing, checking, `--set`, keyframes, the inspector and the
//! reference page all walk that description, so none of them names a figure.

mod auto;
mod check;
mod declare;
pub mod expression;
pub mod palette;
#[cfg(feature = "editor")]
mod patch;
mod path;
mod problem;
mod read;
mod record_names;
mod syntax;
mod values;
mod write;

use std::any::Any;

pub use auto::Auto;
pub use check::{Report, check, check_along, differs_from_default, same_but_for_colors, visit};
pub(crate) use declare::{choice, settings};
pub use path::{Path, PathSegment, Resolved, resolve};
pub use problem::{ErrorKind, Location, Problem, Severity, nearest};
pub use read::{read, read_with_palettes};
pub use syntax::{Contents, Node, parse};
pub use write::{quoted, write};
#[cfg(feature = "editor")]
pub use {patch::patched, problem::Remedy};

use crate::drawing::Color;

/// A value that a scene file can hold.
pub trait Setting: Erased {
    /// Opens the value for reading.
    fn view(&self) -> SettingRef<'_>;

    /// Opens the value for editing.
    fn view_mut(&mut self) -> SettingMut<'_>;

    /// A setting that is either a number or a text becomes the one that is about to be read.
    fn expect_text(&mut self, _is_text: bool) {}

    /// Reports what the ranges of single fields cannot express. Runs only if those ranges hold.
    fn check(&self, _report: &mut Report) {}
}

/// `Default` and `PartialEq` for a setting whose type is not known.
pub trait Erased: Any + Send + Sync {
    fn fresh(&self) -> Box<dyn Setting>;
    fn same(&self, other: &dyn Setting) -> bool;
}

impl<T: Setting + Default + PartialEq> Erased for T {
    fn fresh(&self) -> Box<dyn Setting> {
        Box::new(T::default())
    }

    fn same(&self, other: &dyn Setting) -> bool {
        (other as &dyn Any).downcast_ref() == Some(self)
    }
}

impl dyn Setting {
    pub fn downcast_ref<T: Setting>(&self) -> Option<&T> {
        (self as &dyn Any).downcast_ref()
    }

    pub fn downcast<T: Setting>(&mut self) -> Option<&mut T> {
        (self as &mut dyn Any).downcast_mut()
    }
}

/// The form of a setting, with its parts to read. The forms are those of [`SettingMut`].
pub enum SettingRef<'a> {
    Switch(bool),
    Number(&'a dyn Number),
    Text(&'a str),
    Color(Color),
    /// The name of its type, and its fields.
    Record(&'static str, Vec<(&'static Declaration, &'a dyn Setting)>),
    Tuple(Vec<&'a dyn Setting>),
    List(Vec<&'a dyn Setting>),
    Table(Vec<(&'a str, &'a dyn Setting)>),
    Optional(Option<&'a dyn Setting>),
    Choice(&'static Declaration, Option<&'a dyn Setting>),
}

/// The form of a setting, with its parts to edit.
pub enum SettingMut<'a> {
    Switch(&'a mut bool),
    Number(&'a mut dyn Number),
    Text(&'a mut String),
    Color(&'a mut Color),
    /// `(name: value, ...)`
    Record(Vec<Field<'a>>),
    /// `(value, value)`
    Tuple(Vec<&'a mut dyn Setting>),
    /// `[value, ...]`
    List(&'a mut dyn List),
    /// `{"name": value, ...}`
    Table(&'a mut dyn Table),
    /// A value, or `None`.
    Optional(&'a mut dyn Optional),
    /// `Name` or `Name(...)`
    Choice(&'a mut dyn Choice),
}

/// One field of a record.
pub struct Field<'a> {
    pub declaration: &'static Declaration,
    pub value: &'a mut dyn Setting,
}

/// The declaration of a field or a variant.
#[derive(Clone, Copy, Debug)]
pub struct Declaration {
    pub name: &'static str,
    pub doc: &'static str,
    /// The bounds of every number inside, both included.
    pub range: Option<(f64, f64)>,
    /// The part of the range worth a slider.
    pub slider: Option<(f64, f64)>,
    /// Whether keyframes may change it.
    pub animates: bool,
    /// What the window writes after its numbers.
    pub unit: &'static str,
}

impl Declaration {
    pub const fn new(name: &'static str, doc: &'static str) -> Self {
        Self { name, doc, range: None, slider: None, animates: true, unit: "" }
    }

    pub const fn range(mut self, least: f64, most: f64) -> Self {
        self.range = Some((least, most));
        self
    }

    /// From 0 to 1.
    pub const fn share(self) -> Self {
        self.range(0.0, 1.0)
    }

    pub const fn slider(mut self, least: f64, most: f64) -> Self {
        self.slider = Some((least, most));
        self
    }

    /// Keyframes may not change it.
    pub const fn fixed(mut self) -> Self {
        self.animates = false;
        self
    }

    /// The doc comment as one paragraph.
    pub fn explanation(&self) -> String {
        self.doc.split_whitespace().collect::<Vec<_>>().join(" ")
    }
}

pub trait Number: std::fmt::Debug {
    fn get(&self) -> f64;
    /// Takes the nearest value the type can hold.
    fn set(&mut self, value: f64);
    /// Takes an integer without passing through a float; false if it does not fit.
    fn set_exactly(&mut self, value: i128) -> bool;
    fn is_whole(&self) -> bool;
}

pub trait List {
    fn items(&mut self) -> Vec<&mut dyn Setting>;
    fn item(&mut self, index: usize) -> Option<&mut dyn Setting>;
    /// Appends the default item.
    fn push_default(&mut self) -> &mut dyn Setting;
    /// Appends a copy of the last item, or the default if there is none.
    fn grow(&mut self);
    fn remove(&mut self, index: usize);
    fn clear(&mut self);
}

pub trait Table {
    fn entries(&mut self) -> Vec<(&str, &mut dyn Setting)>;
    /// The value under `name`, which is the default if it was absent.
    fn entry(&mut self, name: &str) -> &mut dyn Setting;
    fn remove(&mut self, name: &str);
}

pub trait Optional {
    fn value(&mut self) -> Option<&mut dyn Setting>;
    /// The value, which is the default if it was absent.
    fn fill(&mut self) -> &mut dyn Setting;
    fn clear(&mut self);
    /// Whether it has a value even while it is absent, as an [`Auto`] has.
    fn is_automatic(&self) -> bool {
        false
    }
}

pub trait Choice {
    fn variants(&self) -> &'static [Declaration];
    /// What each variant is, as in "a plant".
    fn noun(&self) -> Option<&'static str> {
        None
    }
    fn chosen(&self) -> &'static Declaration;
    /// Becomes the variant of that name, with its defaults; false if there is none.
    fn choose(&mut self, name: &str) -> bool;
    fn payload(&mut self) -> Option<&mut dyn Setting>;
}

/// The entry of a list by order or by step, where the last value repeats.
pub fn at_or_last<T: Copy + Default>(list: &[T], index: usize) -> T {
    list.get(index).or(list.last()).copied().unwrap_or_default()
}

#[cfg(test)]
mod tests;
