//! Writes settings as short, readable RON, leaving out whatever has its default.

use super::{Setting, SettingMut, SettingRef};

const LINE_WIDTH: usize = 100;
pub(super) const INDENT: &str = "    ";

pub fn write(value: &dyn Setting) -> String {
    let mut text = String::new();
    from_default(value).lay_out(&mut text, 0);
    text
}

/// For a line that is indented by `depth` levels. With a `base`, it leaves out what that has already.
#[cfg(feature = "editor")]
pub(super) fn write_at(value: &dyn Setting, base: Option<&mut dyn Setting>, depth: usize) -> String {
    let mut text = String::new();
    base.map_or_else(|| from_default(value), |base| piece(value, base)).lay_out(&mut text, depth);
    text
}

/// A stretch of text that is set on one line if it fits.
enum TextGroup {
    Word(String),
    Group { open: String, parts: Vec<TextGroup>, close: char },
}

fn group(open: char, parts: Vec<TextGroup>, close: char) -> TextGroup {
    TextGroup::Group { open: open.into(), parts, close }
}

pub fn quoted(text: &str) -> String {
    ron::to_string(text).expect("any text can be written as RON")
}

fn from_default(value: &dyn Setting) -> TextGroup {
    piece(value, &mut *value.fresh())
}

/// `value`, written so that reading it into `base` gives it back.
fn piece(value: &dyn Setting, base: &mut dyn Setting) -> TextGroup {
    match (value.view(), base.view_mut()) {
        (SettingRef::Switch(switch), _) => TextGroup::Word(switch.to_string()),
        (SettingRef::Number(number), _) => TextGroup::Word(format!("{number:?}").trim_end_matches(".0").to_owned()),
        (SettingRef::Text(text), _) => TextGroup::Word(quoted(text)),
        (SettingRef::Color(color), _) => TextGroup::Word(format!("\"{color}\"")),
        (SettingRef::Record(_, fields), SettingMut::Record(bases)) => {
            let changed = fields.into_iter().zip(bases).filter(|((_, value), base)| !value.same(base.value));
            let parts =
                changed.map(|((field, value), base)| piece(value, base.value).after(&format!("{}: ", field.name)));
            group('(', parts.collect(), ')')
        }
        (SettingRef::Tuple(items), SettingMut::Tuple(bases)) => {
            group('(', items.into_iter().zip(bases).map(|(item, base)| piece(item, base)).collect(), ')')
        }
        (SettingRef::List(items), _) => group('[', items.into_iter().map(from_default).collect(), ']'),
        (SettingRef::Table(entries), _) => {
            let entry = |(name, value)| from_default(value).after(&format!("{}: ", quoted(name)));
            group('{', entries.into_iter().map(entry).collect(), '}')
        }
        (SettingRef::Optional(value), _) => value.map_or(TextGroup::Word("None".into()), from_default),
        (SettingRef::Choice(variant, payload), SettingMut::Choice(base)) => {
            base.choose(variant.name);
            let (Some(payload), Some(base)) = (payload, base.payload()) else {
                return TextGroup::Word(variant.name.into());
            };
            let has_parentheses = matches!(payload.view(), SettingRef::Record(..) | SettingRef::Tuple(_));
            let inner = piece(payload, base);
            if has_parentheses { inner } else { group('(', vec![inner], ')') }.after(variant.name)
        }
        _ => unreachable!("a value and its base have one type"),
    }
}

impl TextGroup {
    fn after(mut self, prefix: &str) -> Self {
        let (Self::Word(start) | Self::Group { open: start, .. }) = &mut self;
        start.insert_str(0, prefix);
        self
    }

    fn on_one_line(&self) -> String {
        match self {
            Self::Word(word) => word.clone(),
            Self::Group { open, parts, close } => {
                format!("{open}{}{close}", parts.iter().map(Self::on_one_line).collect::<Vec<_>>().join(", "))
            }
        }
    }

    fn lay_out(&self, text: &mut String, depth: usize) {
        let line = self.on_one_line();
        match self {
            Self::Group { open, parts, close } if depth * INDENT.len() + line.len() > LINE_WIDTH => {
                text.push_str(open);
                for part in parts {
                    text.push('\n');
                    text.push_str(&INDENT.repeat(depth + 1));
                    part.lay_out(text, depth + 1);
                    text.push(',');
                }
                text.push('\n');
                text.push_str(&INDENT.repeat(depth));
                text.push(*close);
            }
            _ => text.push_str(&line),
        }
    }
}
