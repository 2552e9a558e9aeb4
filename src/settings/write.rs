//! Writes settings as short, readable RON, leaving out whatever has its default.

use super::{Setting, Slot};

const LINE_WIDTH: usize = 100;
const INDENT: &str = "    ";

pub fn write(value: &mut dyn Setting) -> String {
    let mut text = String::new();
    let mut default = value.fresh();
    piece(value, &mut *default).lay_out(&mut text, 0);
    text
}

/// A stretch of text that is set on one line if it fits.
enum Piece {
    Word(String),
    Group { open: String, parts: Vec<Piece>, close: char },
}

fn group(open: char, parts: Vec<Piece>, close: char) -> Piece {
    Piece::Group { open: open.into(), parts, close }
}

fn quoted(text: &str) -> String {
    ron::to_string(text).expect("any text can be written as RON")
}

fn from_default(value: &mut dyn Setting) -> Piece {
    let mut default = value.fresh();
    piece(value, &mut *default)
}

/// `value`, written so that reading it into `base` gives it back.
fn piece(value: &mut dyn Setting, base: &mut dyn Setting) -> Piece {
    match (value.slot(), base.slot()) {
        (Slot::Switch(switch), _) => Piece::Word(switch.to_string()),
        (Slot::Number(number), _) => Piece::Word(format!("{number:?}").trim_end_matches(".0").to_owned()),
        (Slot::Text(text), _) => Piece::Word(quoted(text)),
        (Slot::Color(color), _) => Piece::Word(format!("\"{color}\"")),
        (Slot::Record(fields), Slot::Record(bases)) => {
            let changed = fields.into_iter().zip(bases).filter(|(field, base)| !field.value.same(base.value));
            let parts =
                changed.map(|(field, base)| piece(field.value, base.value).after(&format!("{}: ", field.about.name)));
            group('(', parts.collect(), ')')
        }
        (Slot::Tuple(items), Slot::Tuple(bases)) => {
            group('(', items.into_iter().zip(bases).map(|(item, base)| piece(item, base)).collect(), ')')
        }
        (Slot::Record(_) | Slot::Tuple(_), _) => unreachable!("a value and its base have one type"),
        (Slot::List(list), _) => group('[', list.items().into_iter().map(from_default).collect(), ']'),
        (Slot::Table(table), _) => {
            let entry = |(name, value)| from_default(value).after(&format!("{}: ", quoted(name)));
            group('{', table.entries().into_iter().map(entry).collect(), '}')
        }
        (Slot::Optional(optional), _) => optional.value().map_or(Piece::Word("None".into()), from_default),
        (Slot::Choice(choice), Slot::Choice(base)) => {
            let name = choice.chosen().name;
            base.choose(name);
            let (Some(payload), Some(base)) = (choice.payload(), base.payload()) else {
                return Piece::Word(name.into());
            };
            let has_parentheses = matches!(payload.slot(), Slot::Record(_) | Slot::Tuple(_));
            let inner = piece(payload, base);
            if has_parentheses { inner } else { group('(', vec![inner], ')') }.after(name)
        }
        (Slot::Choice(_), _) => unreachable!("a value and its base have one type"),
    }
}

impl Piece {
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
