//! Derives each word from the one before, in time linear in its length.

use super::LONGEST_WORD_SHOWN;
use super::alphabet::TurtleCommand;
use super::context::Neighbors;
use super::grammar::{Grammar, RuleSet};
use super::lineage;
use super::matching::{Matcher, Surroundings};
use super::word::{DetachedModule, Word};
use super::word_size::WordSize;
use crate::limits::{Claim, Exceeded, SYMBOLS};
use crate::plants::model::Budget;
use crate::random::Key;
use crate::settings::Problem;

/// Choices that are not the index of a rule.
const KEEP: u32 = u32::MAX;
const DROP: u32 = u32::MAX - 1;
/// What a word costs besides its symbols, counted in symbols.
const WORD_OVERHEAD: u64 = 16;
/// The symbols that may be made between two claims on the limit, where their number is not known beforehand.
const CLAIM_EVERY: u64 = 1 << 16;
/// The children of a module's key from which decomposition and the homomorphism draw. They are past any step's number.
const DECOMPOSITION_STREAM: u64 = 1 << 60;
const HOMOMORPHISM_STREAM: u64 = 1 << 61;
/// Growth that has not reached the limit in this many steps is slow enough to be met on the way.
const STEPS_CHECKED_AHEAD: usize = 200;

pub fn too_many(exceeded: Exceeded) -> Problem {
    Problem::limit("steps", exceeded)
}

/// Refuses a simple grammar whose words would pass the limit, without making any of them.
pub fn check_size(grammar: &Grammar, steps: u32) -> Result<(), Problem> {
    let mut sizes = WordSize::of(grammar).take(STEPS_CHECKED_AHEAD.min(steps as usize + 1));
    let admit = |before: u64, word_size: WordSize| {
        let all = word_size.symbols.saturating_add(before);
        SYMBOLS.admit(all).map(|()| all)
    };
    sizes.try_fold(0, admit).map(drop).map_err(too_many)
}

/// Counts the symbols of all words against their limit.
struct SymbolCount<'a> {
    claim: &'a mut Claim,
    count: u64,
    claimed: u64,
}

impl<'a> SymbolCount<'a> {
    fn new(claim: &'a mut Claim) -> Self {
        Self { claim, count: 0, claimed: 0 }
    }

    #[inline]
    fn add(&mut self, symbols: u64) -> Result<(), Problem> {
        self.count += symbols;
        if self.count > self.claimed + CLAIM_EVERY { self.settle() } else { Ok(()) }
    }

    fn settle(&mut self) -> Result<(), Problem> {
        self.claimed = self.count;
        self.claim.resize(self.count).map_err(too_many)
    }

    /// Modules are counted in 32 bits, however far the limits are raised.
    fn admit_word(size: u64) -> Result<(), Problem> {
        u32::try_from(size).map(drop).map_err(|_| too_many(Exceeded(SYMBOLS)))
    }

    fn make_room(&mut self, modules: u64, parameters: u64) -> Result<Word, Problem> {
        self.add(modules + parameters + WORD_OVERHEAD).and(Self::admit_word(modules + parameters))?;
        Ok(Word::with_capacity(modules as usize, parameters as usize))
    }
}

struct Rewriter<'a> {
    grammar: &'a Grammar,
    matcher: Matcher<'a>,
    symbols: SymbolCount<'a>,
}

/// What is drawn of the axiom and of the word after each of `steps` steps.
pub fn derive(grammar: &Grammar, steps: u32, key: Key, budget: &mut Budget) -> Result<Vec<Word>, Problem> {
    let mut rewriter = Rewriter::new(grammar, budget);
    let mut words = vec![rewriter.axiom(key)?];
    for step in 0..steps {
        words.push(rewriter.rewrite(&words[step as usize], step)?);
    }
    if !grammar.homomorphism.is_empty() {
        words = rewriter.images(words)?;
    }
    rewriter.finish().map(|()| words)
}

/// A word as the rules made it, with what becomes of it.
pub struct Rewriting {
    pub word: Word,
    /// For each module, the index of the rule that fires. The last word has none.
    pub choices: Vec<Option<u32>>,
    /// What is drawn. Its `lineage` leads from `word`.
    pub image: Word,
}

/// The words from the axiom on, for as long as `has_room` for the modules of those before.
pub fn rewritings(
    grammar: &Grammar,
    steps: u32,
    key: Key,
    budget: &mut Budget,
    has_room: fn(usize) -> bool,
) -> Result<Vec<Rewriting>, Problem> {
    let (mut rewriter, mut all, mut count) = (Rewriter::new(grammar, budget), Vec::new(), 0);
    let mut next = Some(rewriter.axiom(key)?);
    while let Some(word) = next.take() {
        let (step, neighbors) = (all.len() as u32, &Neighbors::new(&word, grammar));
        let around = |index| Some(Surroundings { word: &word, neighbors, index });
        let image = rewriter.expanded(&grammar.homomorphism, &word, HOMOMORPHISM_STREAM, around)?;
        let modules = word.modules.iter().enumerate().filter(|_| step < steps);
        let choices = modules.map(|(index, &module)| {
            rewriter.matcher.choose(
                &grammar.productions,
                word.loose(module, &grammar.alphabet),
                around(index),
                step.into(),
            )
        });
        let choices = choices.collect::<Result<_, _>>()?;
        count += word.modules.len();
        next = (step < steps && has_room(count)).then(|| rewriter.rewrite(&word, step)).transpose()?;
        all.push(Rewriting { word, choices, image });
    }
    Ok(all)
}

/// Whether [`stream`] can make a grammar's words: each module's fate depends on itself alone.
pub fn can_stream(grammar: &Grammar) -> bool {
    let has_context = grammar.productions.rules.iter().any(|rule| rule.has_context());
    !has_context
        && grammar.decomposition.is_empty()
        && grammar.homomorphism.is_empty()
        && !grammar.alphabet.has(|command| command == TurtleCommand::Cut)
}

/// Makes the last word depth first, without keeping it or any word before it. Another thread `read`s it piece by piece.
pub fn stream(
    grammar: &Grammar,
    steps: u32,
    key: Key,
    budget: &mut Budget,
    mut read: impl FnMut(&Word) + Send,
) -> Result<(), Problem> {
    const MODULES_PER_PIECE: usize = 1 << 14;

    let mut rewriter = Rewriter::new(grammar, budget);
    let (axiom, Rewriter { matcher, symbols, .. }) = (rewriter.axiom(key)?, &mut rewriter);
    crate::platform::piped(
        |piece| read(&piece),
        |to_read| {
            let mut piece = Word::default();
            let expanded = axiom.modules.iter().try_for_each(|&module| {
                let module = axiom.loose(module, &grammar.alphabet);
                matcher.expand(
                    (&grammar.productions, steps),
                    module,
                    (None, 0),
                    #[inline(always)]
                    |module, made| {
                        piece.push(module);
                        if piece.modules.len() == MODULES_PER_PIECE {
                            let next =
                                Word::with_capacity(MODULES_PER_PIECE, piece.size() as usize - MODULES_PER_PIECE);
                            to_read(std::mem::replace(&mut piece, next));
                        }
                        // The limit counts a module in every word that it would be in.
                        symbols.add((1 + module.parameters.len() as u64) * u64::from(steps + 1 - made.max(1)))
                    },
                )
            });
            to_read(piece);
            expanded
        },
    )?;
    rewriter.finish()
}

impl<'a> Rewriter<'a> {
    fn new(grammar: &'a Grammar, Budget { symbols, effort, .. }: &'a mut Budget) -> Self {
        Self { grammar, matcher: Matcher::new(grammar, effort), symbols: SymbolCount::new(symbols) }
    }

    fn finish(mut self) -> Result<(), Problem> {
        self.symbols.settle().and(self.matcher.claim_effort())
    }

    fn axiom(&mut self, key: Key) -> Result<Word, Problem> {
        let axiom = &self.grammar.axiom;
        let mut word = self.symbols.make_room(axiom.letters.len() as u64, axiom.parameters.len() as u64)?;
        self.matcher.append(&mut word, axiom, (key.bits() as u32, key)).map(|()| word)
    }

    /// Chooses every rule first, so that the new word's size is claimed before it is made.
    fn rewrite(&mut self, word: &Word, step: u32) -> Result<Word, Problem> {
        let Grammar { alphabet, productions, decomposition, .. } = self.grammar;
        let neighbors = &Neighbors::new(word, self.grammar);
        let around = |index| Some(Surroundings { word, neighbors, index });
        let (mut choices, mut modules, mut parameters) = (Vec::with_capacity(word.modules.len()), 0, 0);
        while let Some(&module) = word.modules.get(choices.len()) {
            let (index, symbol) = (choices.len(), &alphabet[module.letter]);
            if symbol.command == TurtleCommand::Cut {
                choices.resize(word.branch_end(index, alphabet), DROP);
                continue;
            }
            let choice = self.matcher.choose(productions, word.loose(module, alphabet), around(index), step.into())?;
            let successor = choice.map(|rule| &productions.rules[rule as usize].successor);
            modules += successor.map_or(1, |successor| successor.letters.len() as u64);
            parameters += successor.map_or(symbol.parameters.into(), |successor| successor.parameters.len() as u64);
            choices.push(choice.unwrap_or(KEEP));
        }

        let mut next = self.symbols.make_room(modules, parameters)?;
        for (index, (choice, &module)) in choices.iter_mut().zip(&word.modules).enumerate() {
            let module = word.loose(module, alphabet);
            if let Some(rule) = productions.rules.get(*choice as usize) {
                if !rule.successor.parameters.is_empty() {
                    self.matcher.bind(rule, module.parameters, around(index));
                }
                self.matcher.append(
                    &mut next,
                    &rule.successor,
                    (module.key, Key::new(module.key.into()).child(step.into())),
                )?;
            } else if *choice == KEEP {
                next.push(module);
            }
            *choice = next.modules.len() as u32;
        }
        next.lineage = choices;
        if decomposition.is_empty() {
            return Ok(next);
        }
        // Each module takes its contexts from the place of the one that it came from.
        let parent = |index: usize| around(next.lineage.partition_point(|&end| end as usize <= index));
        let mut parts = self.expanded(decomposition, &next, DECOMPOSITION_STREAM + (u64::from(step) << 32), parent)?;
        parts.lineage = next.lineage.iter().map(|&end| lineage::start_of(&parts.lineage, end as usize)).collect();
        Ok(parts)
    }

    /// Its `lineage` leads from `word`.
    fn expanded<'w>(
        &mut self,
        set: &'a RuleSet,
        word: &Word,
        stream: u64,
        around: impl Fn(usize) -> Option<Surroundings<'w>>,
    ) -> Result<Word, Problem> {
        let mut expanded = Word::default();
        for (index, &module) in word.modules.iter().enumerate() {
            let emit = |module: DetachedModule, _| {
                expanded.push(module);
                self.symbols.add(1 + module.parameters.len() as u64).and(SymbolCount::admit_word(expanded.size()))
            };
            self.matcher.expand(
                (set, set.depth),
                word.loose(module, &self.grammar.alphabet),
                (around(index), stream),
                emit,
            )?;
            expanded.lineage.push(expanded.modules.len() as u32);
        }
        Ok(expanded)
    }

    /// Each word under the homomorphism, with a lineage that leads from the image before it.
    fn images(&mut self, words: Vec<Word>) -> Result<Vec<Word>, Problem> {
        let (grammar, mut images, mut former_ends) = (self.grammar, Vec::<Word>::new(), Vec::new());
        for word in words {
            let neighbors = &Neighbors::new(&word, grammar);
            let around = |index| Some(Surroundings { word: &word, neighbors, index });
            let mut image = self.expanded(&grammar.homomorphism, &word, HOMOMORPHISM_STREAM, around)?;
            let ends = std::mem::take(&mut image.lineage);
            if let Some(former) = images.last() {
                image.lineage =
                    lineage::between_images((former, &former_ends), (&image, &ends), &word.lineage, &grammar.alphabet);
            }
            let mut original = Word::default();
            word.modules
                .iter()
                .take(LONGEST_WORD_SHOWN)
                .for_each(|&module| original.push(word.loose(module, &grammar.alphabet)));
            image.original = Some(Box::new(original));
            images.push(image);
            former_ends = ends;
        }
        Ok(images)
    }
}
