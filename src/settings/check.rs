//! Checks settings against their declarations.

use super::{Path, Problem, Setting, Slot, Step};

/// Collects the problems of one setting, with paths relative to it.
#[derive(Default)]
pub struct Report(Vec<Problem>);

impl Report {
    pub fn push(&mut self, problem: Problem) {
        self.0.push(problem);
    }

    pub fn error(&mut self, path: impl Into<Path>, cause: impl Into<String>) {
        self.push(Problem::error(path, cause));
    }

    /// Refuses a list that must have an entry.
    pub fn needs_some<T>(&mut self, field: &str, list: &[T]) {
        if list.is_empty() {
            self.error(field, "the list is empty, but needs at least one entry");
        }
    }
}

/// Every problem in `root` and inside it.
pub fn check(root: &mut dyn Setting) -> Vec<Problem> {
    let mut problems = Vec::new();
    check_within(root, None, &mut Path::default(), &mut problems);
    problems
}

fn check_within(value: &mut dyn Setting, range: Option<(f64, f64)>, path: &mut Path, problems: &mut Vec<Problem>) {
    let before = problems.len();
    if let Slot::Number(number) = value.slot() {
        let (least, most) = range.unwrap_or((f64::MIN, f64::MAX));
        if !number.get().is_finite() {
            problems.push(Problem::error(path.clone(), format!("{number:?} is not a finite number")));
        } else if !(least..=most).contains(&number.get()) {
            let cause = format!("{} is outside the limits of this setting, {least} to {most}", number.get());
            let problem = Problem::error(path.clone(), cause);
            let may_be_decimals =
                most <= 1.0 && number.get().fract() == 0.0 && matches!(path.0.last(), Some(Step::Index(1..)));
            problems.push(if may_be_decimals {
                problem.mend("if the comma before it is a decimal comma, use a point")
            } else {
                problem
            });
        }
    }
    for_each_part(value, path, &mut |part, declared, path| check_within(part, declared.or(range), path, problems));
    if !problems[before..].iter().any(Problem::is_error) {
        let mut report = Report::default();
        value.check(&mut report);
        problems.extend(report.0.into_iter().map(|problem| problem.inside(path)));
    }
}

/// Calls `visitor` with `root` and then with everything inside it.
pub fn visit(root: &mut dyn Setting, visitor: &mut dyn FnMut(&mut dyn Setting, &Path)) {
    fn walk(value: &mut dyn Setting, path: &mut Path, visitor: &mut dyn FnMut(&mut dyn Setting, &Path)) {
        visitor(value, path);
        for_each_part(value, path, &mut |part, _, path| walk(part, path, visitor));
    }
    walk(root, &mut Path::default(), visitor);
}

type PartVisitor<'a> = dyn FnMut(&mut dyn Setting, Option<(f64, f64)>, &mut Path) + 'a;

fn for_each_part(value: &mut dyn Setting, path: &mut Path, visitor: &mut PartVisitor) {
    let mut enter = |step: Option<Step>, part: &mut dyn Setting, range| {
        let length = path.0.len();
        path.0.extend(step);
        visitor(part, range, path);
        path.0.truncate(length);
    };
    let items = match value.slot() {
        Slot::Record(fields) => {
            for field in fields {
                enter(Some(field.about.name.into()), field.value, field.about.range);
            }
            return;
        }
        Slot::Table(table) => {
            return table.entries().into_iter().for_each(|(name, part)| enter(Some(name.into()), part, None));
        }
        Slot::Optional(optional) => return optional.value().into_iter().for_each(|part| enter(None, part, None)),
        Slot::Choice(choice) => {
            let range = choice.chosen().range;
            return choice.payload().into_iter().for_each(|part| enter(None, part, range));
        }
        Slot::Tuple(items) => items,
        Slot::List(list) => list.items(),
        _ => return,
    };
    for (index, item) in items.into_iter().enumerate() {
        enter(Some(index.into()), item, None);
    }
}
