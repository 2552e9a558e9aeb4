//! The symbols that an L-system uses, and what the turtle does at each.

use std::collections::HashMap;

use super::{LSystem, Notation};
use crate::expression::plain_character;
use crate::plants::OrganKind;

/// An index into an [`Alphabet`]. `A` and `A(x)` are different letters.
pub type Letter = u32;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Act {
    Nothing,
    Step(Step),
    /// To the left, by this many times the angle.
    Turn(f64),
    TurnAround,
    /// Starts a branch, and turns to the left by this many times the angle.
    Open(f64),
    Close,
    Cut,
    StartPolygon,
    Corner,
    EndPolygon,
    Width,
    NextInk,
    Organ(OrganKind),
    /// The rest are Fractint's. This turns its second heading by the parameter, times the sign.
    Swivel(f64),
    Reverse,
    Scale,
    SetInk,
    ShiftInk(i64),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Step {
    pub draws: bool,
    /// Whether it gives an open polygon a corner.
    pub is_edge: bool,
    /// Whether it follows Fractint's second heading.
    pub is_swivelled: bool,
}

const fn step(draws: bool, is_edge: bool, is_swivelled: bool) -> Act {
    Act::Step(Step { draws, is_edge, is_swivelled })
}

impl Notation {
    /// The one form of a symbol that may be written in several.
    pub fn plain(self, symbol: char) -> char {
        match plain_character(symbol) {
            '’' | '′' | '´' => '\'',
            symbol if self == Self::Fractint => symbol.to_ascii_uppercase(),
            symbol => symbol,
        }
    }

    pub fn act(self, symbol: char) -> Act {
        use Notation::*;
        match (self, symbol) {
            (_, '+') => Act::Turn(1.0),
            (_, '-') => Act::Turn(-1.0),
            (_, '|') => Act::TurnAround,
            (Burns, '[') => Act::Open(1.0),
            (Burns, '(') => Act::Open(-1.0),
            (_, '[') => Act::Open(0.0),
            (_, ']') | (Burns, ')') => Act::Close,
            (Burns, 'L') => Act::Organ(OrganKind::Leaf),
            (Burns, 'F') => Act::Organ(OrganKind::Flower),
            (Burns, 'I') | (_, 'F') => step(true, true, false),
            (Fractint, 'G') | (Standard, 'f') => step(false, true, false),
            (Fractint, 'D') => step(true, true, true),
            (Fractint, 'M') => step(false, true, true),
            (Fractint, '\\') => Act::Swivel(1.0),
            (Fractint, '/') => Act::Swivel(-1.0),
            (Fractint, '!') => Act::Reverse,
            (Fractint, '@') => Act::Scale,
            (Fractint, 'C') => Act::SetInk,
            (Fractint, '<') => Act::ShiftInk(1),
            (Fractint, '>') => Act::ShiftInk(-1),
            (Fractint, _) => Act::Nothing,
            (_, '%') => Act::Cut,
            (_, '{') => Act::StartPolygon,
            (_, '.') => Act::Corner,
            (_, '}') => Act::EndPolygon,
            (_, '!') => Act::Width,
            (_, '\'') => Act::NextInk,
            _ => Act::Nothing,
        }
    }
}

impl Act {
    pub fn is_bracket(self) -> bool {
        matches!(self, Self::Open(_) | Self::Close)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Meaning {
    pub symbol: char,
    pub parameters: u32,
    pub act: Act,
    /// Whether contexts look past it.
    pub is_ignored: bool,
}

#[derive(Default)]
pub struct Alphabet {
    pub meanings: Vec<Meaning>,
    letters: HashMap<(char, u32), Letter>,
}

impl Alphabet {
    pub fn letter(&mut self, system: &LSystem, symbol: char, parameters: u32) -> Letter {
        *self.letters.entry((symbol, parameters)).or_insert_with(|| {
            let is_in = |list: &str| list.chars().any(|listed| system.notation.plain(listed) == symbol);
            let usual = system.notation.act(symbol);
            let named = [
                (&system.draws, step(true, false, false)),
                (&system.moves, step(false, false, false)),
                (&system.leaf, Act::Organ(OrganKind::Leaf)),
                (&system.flower, Act::Organ(OrganKind::Flower)),
            ];
            let act = match (usual, named.into_iter().find(|(list, _)| is_in(list)).map(|(_, act)| act)) {
                (Act::Step(usual), Some(Act::Step(named))) => Act::Step(Step { draws: named.draws, ..usual }),
                (_, Some(named)) if !usual.is_bracket() && symbol != ',' => named,
                _ => usual,
            };
            self.meanings.push(Meaning {
                symbol,
                parameters,
                act,
                is_ignored: !act.is_bracket() && is_in(&system.ignore),
            });
            self.meanings.len() as Letter - 1
        })
    }

    pub fn has(&self, is_wanted: impl Fn(Act) -> bool) -> bool {
        self.meanings.iter().any(|meaning| is_wanted(meaning.act))
    }
}

impl std::ops::Index<Letter> for Alphabet {
    type Output = Meaning;

    #[inline]
    fn index(&self, letter: Letter) -> &Meaning {
        &self.meanings[letter as usize]
    }
}
