//! Writes shading out as WGSL, by running it on symbols that note each operation.

use std::cell::RefCell;
use std::collections::HashMap;
use std::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Not, Sub};

use crate::drawing::real::{Mask, Operand, Real, Table, Word};
use crate::drawing::record::{Binary, Record};

/// An `f32`, a `bool` and an `i32` of the function that is being written.
#[derive(Clone, Copy)]
pub struct Number(usize);
#[derive(Clone, Copy)]
pub struct Flag(usize);
#[derive(Clone, Copy)]
pub struct Bits(usize);

/// One line, or one value that needs none.
#[derive(Default)]
struct Entry {
    /// What stands for its value, and that value's type. A statement has neither.
    name: String,
    kind: &'static str,
    text: String,
    operands: Vec<usize>,
    /// The line that opens its block.
    block: Option<usize>,
    /// A value that is read outside its block, or assigned again, is declared at the top.
    is_variable: bool,
}

#[derive(Default)]
struct Function {
    entries: Vec<Entry>,
    open_blocks: Vec<usize>,
    /// Values by their expressions.
    known: HashMap<String, usize>,
}

thread_local! {
    static WRITING: RefCell<Function> = RefCell::default();
}

impl Function {
    fn is_in_reach(&self, entry: usize) -> bool {
        self.entries[entry].block.is_none_or(|block| self.open_blocks.contains(&block))
    }

    /// Each `#` in the template stands for the next operand.
    fn add(&mut self, kind: &'static str, template: &str, operands: &[usize]) -> usize {
        let mut text = template.to_owned();
        for &operand in operands {
            self.entries[operand].is_variable |= !self.is_in_reach(operand);
            text = text.replacen('#', &self.entries[operand].name, 1);
        }
        if let Some(&same) = self.known.get(&text).filter(|&&same| !kind.is_empty() && self.is_in_reach(same)) {
            return same;
        }
        let (index, block) = (self.entries.len(), self.open_blocks.last().copied());
        self.known.insert(text.clone(), index);
        self.entries.push(Entry {
            name: format!("v{index}"),
            kind,
            text,
            operands: operands.to_vec(),
            block,
            is_variable: false,
        });
        index
    }

    fn body(mut self) -> String {
        let mut is_needed =
            Vec::from_iter(self.entries.iter().map(|entry| entry.kind.is_empty() && !entry.text.is_empty()));
        for index in (0..self.entries.len()).rev() {
            std::mem::take(&mut self.entries[index].operands)
                .into_iter()
                .for_each(|operand| is_needed[operand] |= is_needed[index]);
        }
        let (mut variables, mut lines) = (String::new(), String::new());
        for (Entry { name, kind, text, is_variable, .. }, _) in
            self.entries.iter().zip(is_needed).filter(|(entry, is_needed)| *is_needed && !entry.text.is_empty())
        {
            if kind.is_empty() {
                lines += &format!("{text}\n");
            } else if *is_variable {
                variables += &format!("var {name}: {kind};\n");
                lines += &format!("{name} = {text};\n");
            } else {
                lines += &format!("let {name} = {text};\n");
            }
        }
        variables + &lines
    }
}

// Shading calls this many thousands of times, and would take minutes to compile with it inlined.
#[inline(never)]
fn line(kind: &'static str, template: &str, operands: &[usize]) -> usize {
    WRITING.with_borrow_mut(|function| function.add(kind, template, operands))
}

/// A literal, an argument or a uniform.
#[inline(never)]
fn named(name: String) -> usize {
    WRITING.with_borrow_mut(|function| {
        function.entries.push(Entry { name, ..Entry::default() });
        function.entries.len() - 1
    })
}

fn open_block(template: &str, operands: &[usize]) {
    let block = line("", template, operands);
    WRITING.with_borrow_mut(|function| function.open_blocks.push(block));
}

fn close_block() {
    WRITING.with_borrow_mut(|function| function.open_blocks.pop());
    line("", "}", &[]);
}

/// The WGSL of a function. `body` gives its result as a template and the numbers for that.
pub fn function(signature: &str, body: impl FnOnce() -> (String, Vec<Number>)) -> String {
    crate::platform::yield_now();
    WRITING.take();
    let (result, numbers) = body();
    line("", &format!("return {result};"), &Vec::from_iter(numbers.iter().map(|number| number.0)));
    format!("{signature} {{\n{}}}\n", WRITING.take().body())
}

/// A record whose numbers have these names, by their indices.
pub fn record<T: Record<Number>>(name: impl Fn(usize) -> String) -> T {
    T::from_numbers(&Vec::from_iter((0..T::NUMBERS).map(|index| Number(named(name(index))))))
}

pub fn bits(name: String) -> Bits {
    Bits(named(name))
}

macro_rules! operators {
    ($type:ident as $kind:literal: $($name:ident $method:ident $template:literal),*) => {$(
        impl $name for $type {
            type Output = Self;

            #[inline(never)]
            fn $method(self, other: Self) -> Self {
                Self(line($kind, $template, &[self.0, other.0]))
            }
        }
    )*};
}

operators!(Number as "f32": Add add "# + #", Sub sub "# - #", Mul mul "# * #", Div div "# / #");
operators!(Flag as "bool": BitAnd bitand "# & #", BitOr bitor "# | #");

macro_rules! with_constants {
    ($($name:ident $method:ident),*) => {$(
        impl $name<f32> for Number {
            type Output = Self;

            #[inline(never)]
            fn $method(self, other: f32) -> Self {
                self.$method(self.of(other))
            }
        }
    )*};
}

with_constants!(Add add, Sub sub, Mul mul, Div div);

/// Declares methods that are one line of WGSL each.
macro_rules! lines {
    ($(fn $method:ident($own:ident $(, $other:ident: $type:ty)*) -> $result:ident as $kind:literal = $template:literal;)*) => {$(
        #[inline(never)]
        fn $method($own $(, $other: $type)*) -> $result {
            $result(line($kind, $template, &[$own.0 $(, $other.0)*]))
        }
    )*};
}

impl Neg for Number {
    type Output = Self;
    lines! { fn neg(self) -> Number as "f32" = "-(#)"; }
}

impl Not for Flag {
    type Output = Self;
    lines! { fn not(self) -> Flag as "bool" = "!#"; }
}

impl Operand<f32> for Number {
    #[inline(never)]
    fn of(self, other: f32) -> Self {
        Self(named(format!("({other:?}f)")))
    }
}

impl Operand<Self> for Number {
    fn of(self, other: Self) -> Self {
        other
    }
}

impl Real for Number {
    type Mask = Flag;
    type Word = Bits;

    #[inline(never)]
    fn apart<T>(self, work: impl FnOnce() -> T) -> T {
        work()
    }

    lines! {
        fn lesser(self, other: Self) -> Number as "f32" = "min(#, #)";
        fn greater(self, other: Self) -> Number as "f32" = "max(#, #)";
        fn is_less(self, other: Self) -> Flag as "bool" = "# < #";
        fn abs(self) -> Number as "f32" = "abs(#)";
        fn sqrt(self) -> Number as "f32" = "sqrt(#)";
        fn floor(self) -> Number as "f32" = "floor(#)";
        fn whole(self) -> Bits as "i32" = "i32(#)";
        fn bits(self) -> Bits as "i32" = "bitcast<i32>(#)";
    }
}

/// Gives each number a variable of its own.
struct Declaring;

impl Binary<Number> for Declaring {
    fn apply(&mut self, start: Number, _: Number) -> Number {
        WRITING.with_borrow_mut(|function| {
            function.known.clear();
            let variable = function.add("f32", "#", &[start.0]);
            function.entries[variable].is_variable = true;
            Number(variable)
        })
    }
}

impl Mask<Number> for Flag {
    fn pick(self, holds: Number, otherwise: Number) -> Number {
        Number(line("f32", "select(#, #, #)", &[otherwise.0, holds.0, self.0]))
    }

    fn enter(self) -> bool {
        open_block("if # {", &[self.0]);
        true
    }

    fn leave(self) {
        close_block();
    }

    fn start_loop<T: Record<Number>>(state: T) -> T {
        let variables = state.zip(state, &mut Declaring);
        open_block("loop {", &[]);
        variables
    }

    fn repeats<T: Record<Number>>(self, state: &mut T, next: T) -> bool {
        for (variable, value) in state.numbers().into_iter().zip(next.numbers()) {
            line("", "# = #;", &[variable.0, value.0]);
        }
        line("", "if !# { break; }", &[self.0]);
        close_block();
        false
    }
}

impl Word<Number> for Bits {
    lines! {
        fn plus(self, other: Self) -> Bits as "i32" = "# + #";
        fn times(self, other: Self) -> Bits as "i32" = "# * #";
        fn xor(self, other: Self) -> Bits as "i32" = "# ^ #";
        fn and(self, other: Self) -> Bits as "i32" = "# & #";
        fn number(self) -> Number as "f32" = "f32(#)";
        fn float(self) -> Number as "f32" = "bitcast<f32>(#)";
    }

    fn of(self, constant: i32) -> Self {
        bits(format!("i32({constant})"))
    }

    fn left(self, bits: u32) -> Self {
        Self(line("i32", &format!("# << {bits}u"), &[self.0]))
    }

    fn right(self, bits: u32) -> Self {
        Self(line("i32", &format!("# >> {bits}u"), &[self.0]))
    }

    /// `vista.wgsl` has a function for each table.
    fn fetch<const N: usize>(self, table: Table) -> [Self; N] {
        std::array::from_fn(|offset| Self(line("i32", &format!("read_{}(# + {offset})", table.name), &[self.0])))
    }
}
