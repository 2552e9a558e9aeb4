//! A list of texts, such as an L-system's rules, as one text with its errors marked.

use egui::text::LayoutJob;
use egui::{Stroke, TextBuffer, TextEdit, TextFormat, TextStyle, Ui};

use super::info::SettingInfo;
use crate::sandbox::theme;
use crate::settings::{self, Problem};

pub fn show(ui: &mut Ui, lines: &mut Vec<String>, info: &SettingInfo, problems: &[&Problem]) {
    let label = info.explain(ui.label(format!("{}, one a line", info.label)));
    let id = ui.id().with("text");
    // Blank lines are no part of the list, but must last while they are being typed on.
    let typed: Option<String> = ui.data(|data| data.get_temp(id)).filter(|typed: &String| split(typed) == *lines);
    let mut text = typed.unwrap_or_else(|| lines.join("\n"));
    let mut layouter = |ui: &Ui, text: &dyn TextBuffer, width: f32| {
        let mut job = marked(ui, text.as_str(), info, problems);
        job.wrap.max_width = width;
        ui.fonts_mut(|fonts| fonts.layout_job(job))
    };
    let editor = TextEdit::multiline(&mut text)
        .font(TextStyle::Monospace)
        .desired_rows(2)
        .desired_width(ui.available_width() - 8.0);
    if ui.add(editor.layouter(&mut layouter)).labelled_by(label.id).changed() {
        *lines = split(&text);
        ui.data_mut(|data| data.insert_temp(id, text));
    }
}

fn split(text: &str) -> Vec<String> {
    entries(text)
        .into_iter()
        .filter(|line| !line.trim().is_empty())
        .map(|line| line.trim_end_matches('\n').to_owned())
        .collect()
}

/// The lines with their ends. A comment keeps those that it spans together, and so does a tab that starts one.
fn entries(text: &str) -> Vec<&str> {
    let (mut entries, mut start) = (Vec::new(), 0);
    for (end, _) in text.match_indices('\n') {
        let entry = &text[start..=end];
        let is_in_comment = entry.rfind("/*") > entry.rfind("*/") && text[end..].contains("*/");
        if !is_in_comment && !text[end + 1..].starts_with('\t') {
            entries.push(entry);
            start = end + 1;
        }
    }
    entries.extend(Some(&text[start..]).filter(|rest| !rest.is_empty()));
    entries
}

/// The text, with each faulty line underlined and the character at fault marked.
fn marked(ui: &Ui, text: &str, info: &SettingInfo, problems: &[&Problem]) -> LayoutJob {
    let plain = TextFormat::simple(TextStyle::Monospace.resolve(ui.style()), theme::TEXT);
    let (mut job, mut index) = (LayoutJob::default(), 0);
    for line in entries(text) {
        let is_entry = !line.trim().is_empty();
        let problem = problems.iter().find(|problem| is_entry && problem.path == info.path.with(index));
        index += usize::from(is_entry);
        let at = problem.and_then(|problem| match problem.location {
            settings::Location::Character(at) => line.trim_end().char_indices().take(at + 1).last(),
            _ => None,
        });
        let (start, end) = at.map_or((0, 0), |(start, character)| (start, start + character.len_utf8()));
        let color = if problem.is_some_and(|problem| problem.is_error()) { theme::ERROR } else { theme::HIGHLIGHT };
        let faulty = TextFormat { underline: Stroke::new(1.0, color), ..plain.clone() };
        let culprit = TextFormat { background: color, color: theme::BACKGROUND, ..plain.clone() };
        let around = if problem.is_some() { &faulty } else { &plain };
        for (part, format) in [(&line[..start], around), (&line[start..end], &culprit), (&line[end..], around)] {
            job.append(part, 0.0, format.clone());
        }
    }
    if job.sections.is_empty() {
        job.append("", 0.0, plain);
    }
    job
}
