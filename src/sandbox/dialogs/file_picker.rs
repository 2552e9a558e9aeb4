//! Chooses a file. It is drawn in the window, since not every desktop has a dialog of its own.

use std::path::{Path, PathBuf};

use egui::{Button, Key, ScrollArea, TextEdit, Ui, WidgetType, text::CCursor, text::CCursorRange, vec2};

use crate::sandbox::intent::{Intent, PendingAction};
use crate::sandbox::task::{Task, Waker};
use crate::sandbox::theme;
use crate::text;

const OPENABLE: [&str; 15] =
    ["tif", "tiff", "asc", "hgt", "r16", "raw", "ron", "l", "png", "svg", "hex", "gpl", "map", "pal", "txt"];

#[derive(Clone)]
pub enum Purpose {
    Open,
    Heights,
    /// With what is to follow.
    Save(Option<PendingAction>),
    /// With the name that it has in the scene.
    SaveSpecies {
        name: String,
        plant: Box<crate::plants::Plant>,
    },
    Export,
}

impl Purpose {
    fn opens(&self) -> bool {
        matches!(self, Self::Open | Self::Heights)
    }

    fn extensions(&self) -> &'static [&'static str] {
        match self {
            Self::Save(_) | Self::SaveSpecies { .. } => &["ron"],
            Self::Heights => &text::HEIGHT_EXTENSIONS,
            Self::Open | Self::Export => &OPENABLE,
        }
    }
}

pub struct FilePicker {
    purpose: Purpose,
    folder: PathBuf,
    /// Names in the folder; those of folders end in a slash.
    listing: Vec<String>,
    name: String,
    is_new: bool,
    system_dialog: Option<Task<Option<PathBuf>>>,
}

impl FilePicker {
    pub fn in_folder(purpose: Purpose, folder: &Path) -> Self {
        let mut picker = Self {
            purpose,
            folder: PathBuf::new(),
            listing: Vec::new(),
            name: String::new(),
            is_new: true,
            system_dialog: None,
        };
        picker.enter(folder);
        picker
    }

    pub fn at_file(purpose: Purpose, path: &Path) -> Self {
        let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        Self { name, ..Self::in_folder(purpose, path.parent().unwrap_or(path)) }
    }

    pub fn title(&self) -> &'static str {
        match self.purpose {
            Purpose::Open => "Open a scene, a picture, heights, an .l file or a palette",
            Purpose::Heights => "Open a height map",
            Purpose::Save(_) => "Save the scene",
            Purpose::SaveSpecies { .. } => "Save the species",
            Purpose::Export => "Export to",
        }
    }

    fn enter(&mut self, folder: &Path) {
        let shown = self.purpose.extensions();
        let entries = folder.read_dir().into_iter().flatten().flatten().filter_map(|entry| {
            let name = entry.file_name().into_string().ok().filter(|name| !name.starts_with('.'))?;
            if entry.path().is_dir() {
                Some(name + "/")
            } else {
                shown.contains(&text::extension(&entry.path()).as_str()).then_some(name)
            }
        });
        self.listing = entries.collect();
        self.listing.sort_by_key(|name| (!name.ends_with('/'), name.to_lowercase()));
        self.folder = folder.to_owned();
    }

    #[cfg_attr(not(feature = "sandbox"), expect(unused_variables, reason = "only a desktop has a dialog of its own"))]
    pub fn show(&mut self, ui: &mut Ui, wake: &Waker) -> Option<Intent> {
        let mut chosen = match self.system_dialog.as_ref().and_then(Task::take).transpose() {
            Ok(path) => path.flatten(),
            Err(error) => return Some(Intent::ShowError(error)),
        };
        ui.horizontal(|ui| {
            if theme::icon_button(ui, "⬆", "Parent folder").clicked() {
                chosen = self.folder.parent().map(Path::to_owned);
            }
            ui.add(egui::Label::new(self.folder.display().to_string()).truncate());
        });
        let height = (ui.ctx().content_rect().height() - 230.0).clamp(60.0, 260.0);
        egui::Frame::new().fill(theme::INSET).corner_radius(4).inner_margin(4).show(ui, |ui| {
            ScrollArea::vertical().id_salt("files").max_height(height).auto_shrink(false).show_rows(
                ui,
                20.0,
                self.listing.len(),
                |ui, rows| {
                    for name in &self.listing[rows] {
                        let row = Button::selectable(*name == self.name, name)
                            .right_text("")
                            .truncate()
                            .min_size(vec2(ui.available_width(), 20.0));
                        match theme::named(ui.add(row), WidgetType::Button, name).clicked() {
                            true if name.ends_with('/') || self.purpose.opens() => {
                                chosen = Some(self.folder.join(name))
                            }
                            true => self.name.clone_from(name),
                            false => {}
                        }
                    }
                },
            );
        });

        let label = ui.weak("Name or path");
        let mut field = TextEdit::singleline(&mut self.name).desired_width(f32::INFINITY).show(ui);
        let response = (*field.response).clone().labelled_by(label.id);
        if !ui.is_sizing_pass() && std::mem::take(&mut self.is_new) {
            response.request_focus();
            field
                .state
                .cursor
                .set_char_range(Some(CCursorRange::two(CCursor::new(0), CCursor::new(self.name.chars().count()))));
            field.state.store(ui.ctx(), response.id);
        }
        ui.horizontal_wrapped(|ui| {
            let verb = if self.purpose.opens() { "Open this" } else { "Use this name" };
            let is_entered = response.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
            if (ui.add(theme::main_button(verb)).clicked() || is_entered) && !self.name.trim().is_empty() {
                chosen = Some(self.folder.join(self.name.trim()));
            }
            #[cfg(feature = "sandbox")]
            if ui.button("System dialog…").clicked() {
                let (dialog, opens) = (
                    rfd::FileDialog::new().set_directory(&self.folder).set_file_name(&self.name),
                    self.purpose.opens().then(|| self.purpose.extensions()),
                );
                let pick = move || match opens {
                    Some(kinds) => dialog.add_filter("Files that open", kinds).pick_file(),
                    None => dialog.save_file(),
                };
                self.system_dialog = Some(Task::start(wake, pick));
            }
        });
        self.choose(chosen?)
    }

    #[cfg(target_family = "wasm")]
    /// Without being shown: the name that it offers, or else the extensions of what it would open.
    pub fn answer_unseen(&mut self) -> Result<Option<Intent>, &'static [&'static str]> {
        if self.purpose.opens() {
            Err(self.purpose.extensions())
        } else {
            Ok(self.choose(self.folder.join(&self.name)))
        }
    }

    fn choose(&mut self, path: PathBuf) -> Option<Intent> {
        if path.is_dir() {
            self.enter(&path);
            return None;
        }
        let as_ron = if text::extension(&path) == "ron" { path.clone() } else { path.with_added_extension("ron") };
        Some(match self.purpose.clone() {
            Purpose::Open | Purpose::Heights => Intent::Open(path),
            Purpose::Save(next) => Intent::SaveAs { path: as_ron, next },
            Purpose::SaveSpecies { plant, .. } => Intent::WriteSpecies(plant, as_ron),
            Purpose::Export => Intent::SetExportPath(path),
        })
    }
}
