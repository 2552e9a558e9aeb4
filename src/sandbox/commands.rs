//! Carries out what the user did.

use super::actions::Action;
use super::dialogs::{Dialog, Purpose};
use super::editing::garden::GardenEdit;
use super::editing::species::SpeciesPlace;
use super::editing::strokes::StrokeEdit;
use super::editing::tool::Tool;
use super::editing::{beginning, coverage, keyframes, layers, presets, shots, species, variations};
use super::editor::Editor;
use super::intent::{Intent, PendingAction, SpeciesUse};
use super::panels::hints::Hint;
use super::panels::navigation::{CameraMode, Destination};
use super::viewport::Viewport;
use crate::error::Error;
use crate::figures::as_plant;
use crate::forest::Act;
use crate::plants::Plant;
use crate::random::fresh_seed;
use crate::scene::{Composition, Scene, link};
use crate::settings::{Problem, Remedy, resolve};

pub fn apply_all(editor: &mut Editor, intents: impl IntoIterator<Item = Intent>) {
    for intent in intents {
        apply(editor, intent);
        editor.check_selection();
    }
}

fn apply(editor: &mut Editor, intent: Intent) {
    let (document, playback) = (&mut editor.document, &mut editor.playback);
    match intent {
        Intent::Act(action) => act(editor, action),

        Intent::Select(layer) => (editor.selected, editor.selected_species) = (layer, None),
        Intent::SelectSpecies(place) => {
            (editor.selected, editor.selected_species) = (Some(place.layer), Some(place));
            editor.dismiss(Hint::Species);
        }
        Intent::ToggleLocked(layer) => {
            let label = document.composition().layers[layer].label().to_owned();
            if document.composition().layers[layer].name.is_empty() {
                document.edit(|scene| layers::rename(scene, layer, &label));
            }
            let name = &document.composition().layers[layer].name;
            if !editor.locked.remove(name) {
                editor.locked.insert(name.clone());
            }
        }
        Intent::ToggleHidden(layer) => document.edit(|scene| scene.layers[layer].hidden ^= true),
        Intent::MoveLayer { from, to } => {
            document.edit(|scene| layers::move_to(scene, from, to));
            editor.selected = Some(to);
        }
        Intent::RenameLayer { layer, name } => {
            let was_locked = editor.locked.remove(&document.composition().layers[layer].name);
            document.edit(|scene| layers::rename(scene, layer, &name));
            editor.locked.extend(was_locked.then(|| document.composition().layers[layer].name.clone()));
        }
        Intent::RerollLayer(layer) => {
            if let Some(rerolled) = variations::reseeded(&document.scene, layer, fresh_seed()) {
                document.edit(|scene| *scene = rerolled.composition);
            }
        }
        Intent::AddPreset(preset) => {
            let offered = editor.offered();
            editor.selected = Some(editor.document.edit(|scene| {
                preset
                    .figure
                    .plant()
                    .and_then(Plant::reference)
                    .into_iter()
                    .for_each(|name| species::adopt(scene, &offered, name));
                presets::add(scene, &preset)
            }));
            // Early in the scene, what was added would not be seen yet.
            editor.playback.time = editor.playback.time.max(editor.document.scene.duration());
        }
        Intent::SetSeed(seed) => document.edit(|scene| scene.seed = seed),
        Intent::PlaceLayer(layer, numbers) => document.edit(|scene| {
            if coverage::is_surface(scene.layers[layer].figure.role()) {
                coverage::extend_to_bottom(scene);
            }
            for (path, value) in numbers {
                keyframes::set_number(scene, &path, playback.time, value);
            }
        }),
        Intent::UseView(layer, view) => {
            document.edit(|scene| shots::use_view(scene, layer, playback.time, view));
            editor.canvas.navigation.looking = None;
        }
        Intent::AddShot(layer, view) => {
            playback.seek(document.edit(|scene| shots::add(scene, layer, playback.time, view)));
            playback.speed = 1.0;
            editor.canvas.navigation.looking = None;
        }
        Intent::RemoveShot(layer, index) => document.edit(|scene| shots::remove(scene, layer, index)),
        Intent::MoveShot { layer, index, time } => {
            playback.seek(document.edit(|scene| shots::move_to(scene, layer, index, time)))
        }
        Intent::MoveKeys { keys, time } => playback.seek(document.edit(|scene| keyframes::move_to(scene, &keys, time))),
        Intent::SetTour(layer, tour) => {
            let framed = editor.canvas.navigation.looking.take().map(|(_, view)| view);
            (playback.playing, playback.speed) = (tour.is_some(), 1.0);
            document.edit(|scene| shots::set_tour(scene, layer, tour, framed));
            (playback.time, editor.canvas.navigation.mode) = (0.0, CameraMode::Orbit);
        }
        Intent::EditSettings(mut edited) => {
            coverage::keep_camera_on_canvas(document.composition(), &mut edited);
            document.edit_keeping_seeds(*edited);
        }
        Intent::ApplyRemedy(Remedy(changes)) => {
            let changes: Vec<_> = changes.into_iter().map(|(path, value)| (path.to_string(), value)).collect();
            match Scene::clone(&document.scene).with_changes(&changes) {
                Ok(scene) => document.edit(|composition| *composition = scene.composition),
                Err(error) => editor.notice = Some(Err(error)),
            }
        }
        Intent::Paste(text) if is_link(&text) => editor.open(text.trim().as_ref()),
        Intent::CancelGesture => document.cancel_gesture(),
        Intent::Paste(text) => {
            let colors = crate::import::palette::pasted(&text);
            editor.use_palette(
                colors.map_err(|why| Problem::error("", format!("what was pasted is no palette: {why}")).into()),
            );
        }
        Intent::TakeVariation(variation) => document.edit(|scene| *scene = *variation),
        Intent::Garden(edit) => garden(editor, edit),
        Intent::ChooseSpecies(purpose) => {
            editor.reread_species();
            editor.dialog = Some(Dialog::Species(purpose));
        }
        Intent::UseSpecies(SpeciesUse::Planting, name) => editor.tools.species = name,
        Intent::UseSpecies(SpeciesUse::Setting(path), name) => {
            let mut edited = Composition::clone(document.composition());
            species::adopt(&mut edited, &editor.offered(), &name);
            if let Some(plant) = resolve(&mut edited, &path).ok().and_then(|resolved| as_plant(resolved.value)) {
                *plant = Plant::species(name);
            }
            editor.document.edit_keeping_seeds(edited);
        }
        Intent::EditSpecies(place, plant) => document.edit(|scene| place.edit(scene, *plant)),
        Intent::ReplaceSpecies(place, plant) => document.edit(|scene| place.replace(scene, *plant)),
        Intent::SaveAsSpecies(place) => {
            let label =
                place.written(document.composition()).map_or("", Plant::label).trim_end_matches(".ron").to_lowercase();
            let name = if editor.saved_species.contains_key(&label) { label } else { format!("my {label}") };
            editor.reread_species();
            editor.dialog = Some(Dialog::NameSpecies { place, name, is_new: true });
        }
        Intent::NameSpecies { place, name, to_file } => {
            if let Err(error) = name_species(editor, place, &name, to_file) {
                editor.notice = Some(Err(error));
            }
        }
        Intent::StartFrom(time) => {
            document.edit(|scene| beginning::start_from(scene, time));
            (playback.time, playback.speed) = (0.0, 1.0);
        }
        Intent::Shorten { duration, start } => {
            document.edit(|scene| {
                start.into_iter().for_each(|time| beginning::start_from(scene, time));
                scene.duration = duration;
            });
            playback.time = if start.is_some() { 0.0 } else { playback.time };
        }
        Intent::ChooseHeights => editor.pick_file(Purpose::Heights),
        Intent::WriteSpecies(plant, path) => {
            editor.notice = Some(document.save_species(&plant, &path).map(|copy| {
                let kept =
                    copy.map(|copy| format!(" The earlier file is kept as {}.", copy.display())).unwrap_or_default();
                format!(
                    "Saved. A scene beside it can name it: Species({:?}).{kept}",
                    path.file_name().unwrap_or_default()
                )
            }))
        }

        Intent::Seek(time) => playback.seek(time),
        Intent::SetSpeed(speed) => {
            playback.speed = speed;
            playback.playing |= speed > 1.0;
            editor.dismiss(Hint::Century);
        }
        Intent::ToggleLooping => playback.looping ^= true,

        Intent::Open(path) => editor.open(&path),
        Intent::Leave(next) => editor.leave_for(next),
        Intent::DiscardAndLeave(next) => editor.leave_without_asking(next),
        Intent::SaveAndLeave(next) => editor.save(Some(next)),
        Intent::SaveAs { path, next } => editor.save_as(path, next),
        Intent::Overwrite { path, next } => editor.write(&path, next),
        Intent::SaveUnderAnotherName(next) => editor.pick_file(Purpose::Save(next)),
        Intent::LoadChangeOnDisk => document.load_change_on_disk(),
        Intent::IgnoreChangeOnDisk => document.ignore_change_on_disk(),
        Intent::Recover(autosave) => {
            if editor.switch_to(autosave.open()) && editor.autosave() {
                autosave.discard();
            }
        }
        Intent::DiscardAutosave(autosave) => autosave.discard(),

        Intent::BrowseExport => editor.pick_file(Purpose::Export),
        Intent::SetExportPath(path) => {
            editor.export.options.path = path.display().to_string();
            editor.dialog = Some(Dialog::Export(Box::default()));
        }
        Intent::StartExport => {
            if let Err(error) = editor.export.start(document, &editor.wake) {
                editor.notice = Some(Err(error));
            }
        }
        Intent::CancelExport => editor.export.cancel(),

        Intent::CloseDialog => editor.dialog = None,
        Intent::ShowError(error) => editor.notice = Some(Err(error)),
        Intent::DismissNotice => editor.notice = None,
    }
}

/// A palette, too, may begin with a `#` or be an address.
fn is_link(text: &str) -> bool {
    link::fragment(text.as_ref()).is_some_and(|fragment| !fragment.is_empty())
        && crate::import::palette::pasted(text).is_err()
}

fn garden(editor: &mut Editor, edit: GardenEdit) {
    let (offered, mut time) = (editor.offered(), editor.playback.time);
    if let GardenEdit::Stroke(_, stroke) = &edit {
        // Woods take long to go back, even by a moment.
        time = (if editor.playback.playing { time.max(editor.player.furthest()) } else { time } * 1e3).floor() / 1e3;
        if matches!(stroke, StrokeEdit::Begin(event, _) if matches!(event.act, Act::Raise(_))) {
            let is_first = editor.hints.iter().flatten().any(|hints| hints.contains(&Hint::Hill));
            editor.dismiss(if is_first { Hint::Hill } else { Hint::Dam });
        }
    }
    editor.document.edit(|composition| edit.apply(composition, &offered, time));
    editor.playback.playing |= !editor.tools.tool.sculpts();
}

/// Keeps a plant among the user's own species, and has the scene call it so.
fn name_species(editor: &mut Editor, place: SpeciesPlace, name: &str, to_file: bool) -> Result<(), Error> {
    let Some(plant) = place.plant(editor.document.composition(), &editor.document.scene).cloned() else {
        return Ok(());
    };
    editor.document.save_species(&plant, &editor.user_data.species_file(name))?;
    editor.document.edit(|scene| place.rename(scene, name, plant.clone()));
    editor.reread_species();
    editor.tools.species = name.to_owned();
    if to_file {
        editor.pick_file(Purpose::SaveSpecies { name: name.to_owned(), plant: Box::new(plant) });
    }
    Ok(())
}

fn act(editor: &mut Editor, action: Action) {
    let (scene, frame) = (editor.document.scene.clone(), editor.player.frame.clone());
    let outlook = frame.as_ref().and_then(|frame| frame.outlook.as_ref()).map(|(_, outlook)| outlook);
    // A stroke ends with any other action, since its event may be gone.
    editor.tools.press = None;
    editor.document.end_gesture();
    match action {
        Action::Gallery => editor.dialog = Some(Dialog::Gallery { recent: editor.user_data.recent() }),
        Action::Surprise => {
            editor.dialog = Some(Dialog::surprise(scene, editor.locked.clone(), &mut editor.thumbnails));
            editor.dismiss(Hint::Surprise);
        }
        Action::SmallerBrush | Action::LargerBrush => {
            const FACTOR: f32 = 1.25;
            if let Some((brush, (least, most))) = outlook.and_then(|outlook| editor.tools.brush(outlook)) {
                brush.radius = (brush.radius * if action == Action::LargerBrush { FACTOR } else { FACTOR.recip() })
                    .clamp(least, most);
            }
        }
        Action::Camera(_) if outlook.is_none() => {}
        Action::Camera(mode) => {
            editor.canvas.navigation.set_mode(mode);
            editor.canvas.followed = None;
        }
        Action::YearBack | Action::YearForward => {
            if let Some(calendar) = editor.calendar().filter(|calendar| calendar.pace > 0.0) {
                let year = f64::from(calendar.year(editor.playback.time))
                    + if action == Action::YearBack { -1.0 } else { 1.0 };
                editor.playback.seek(calendar.time(year));
            }
        }
        Action::Tool(tool) if outlook.is_none() && !Tool::IN_LAYERS.contains(&tool) => {}
        Action::Tool(tool) => {
            // The first hill may already have been a dam.
            if std::mem::replace(&mut editor.tools.tool, tool) == Tool::Raise
                && tool != Tool::Raise
                && !editor.hints.iter().flatten().any(|hints| hints.contains(&Hint::Hill))
            {
                editor.dismiss(Hint::Dam);
            }
            editor.dismiss(Hint::Tools);
        }
        Action::New => editor.dialog = Some(Dialog::New),
        Action::Open => editor.pick_file(Purpose::Open),
        Action::Save => editor.save(None),
        Action::SaveAs => editor.pick_file(Purpose::Save(None)),
        Action::Export => {
            if !editor.export.is_running() {
                editor.export.options.reset_for(&editor.document, editor.playback.time);
                editor.thumbnails.forget(super::dialogs::EXPORT_THUMBNAILS);
            }
            editor.dialog = Some(Dialog::Export(Box::default()));
        }
        Action::Share => editor.share(),
        Action::Quit => editor.leave_for(PendingAction::Quit),
        Action::Undo => editor.document.undo(),
        Action::Redo => editor.document.redo(),
        Action::AddLayer => {
            editor.reread_species();
            editor.dialog = Some(Dialog::AddLayer);
        }
        Action::Reroll => editor.document.edit(|scene| scene.seed = variations::other_seed(scene.seed, fresh_seed())),
        Action::Play => editor.playback.toggle(&scene),
        Action::Explain if editor.explain.is_some() => editor.explain = None,
        Action::Explain => {
            (editor.explain, editor.tools.tool) = (Some(Default::default()), Default::default());
            editor.selected = editor.selected.or((scene.composition.layers.len() == 1).then_some(0));
            editor.playback.seek(editor.playback.time.max(scene.still_time()));
        }
        Action::StepBack | Action::StepForward => {
            let steps = if action == Action::StepBack { -1 } else { 1 };
            match &mut editor.explain {
                Some(explain) => explain.move_by(steps),
                None => editor.playback.step(steps as f64, &scene),
            }
        }
        Action::Back if editor.explain.is_some() && editor.shows_panels => editor.explain = None,
        Action::Restart => editor.playback.time = 0.0,
        Action::End => editor.playback.seek(scene.duration()),
        Action::Fit => {
            let navigation = &mut editor.canvas.navigation;
            (navigation.mode, navigation.destination) =
                (CameraMode::Orbit, navigation.looking.map(|_| Destination::Home));
            editor.canvas.viewport = Viewport::default();
        }
        Action::Panels => editor.shows_panels ^= true,
        Action::FullScreen => {
            editor.full_screen ^= true;
            editor.shows_panels = !editor.full_screen;
        }
        Action::Back if editor.canvas.navigation.mode != CameraMode::Orbit => {
            editor.canvas.navigation.mode = CameraMode::Orbit
        }
        Action::Back if editor.shows_panels => {
            editor.selected.take_if(|_| outlook.is_none());
            (editor.selected_species, editor.canvas.followed, editor.tools.tool) = (None, None, Tool::Select);
        }
        Action::Back => (editor.full_screen, editor.shows_panels) = (false, true),
        Action::Shortcuts => editor.dialog = Some(Dialog::Shortcuts),
        Action::Duplicate | Action::Hide | Action::Delete | Action::Raise | Action::Lower | Action::Variations => {
            act_on_selection(editor, action)
        }
    }
}

fn act_on_selection(editor: &mut Editor, action: Action) {
    let Some(layer) = editor.selected else { return };
    let last = editor.document.composition().layers.len() - 1;
    match action {
        Action::Duplicate => {
            editor.document.edit(|scene| layers::duplicate(scene, layer));
            editor.selected = Some(layer + 1);
        }
        Action::Hide => apply(editor, Intent::ToggleHidden(layer)),
        Action::Delete => {
            editor.document.edit(|scene| layers::remove(scene, layer));
            editor.selected = None;
        }
        Action::Raise => apply(editor, Intent::MoveLayer { from: layer, to: (layer + 1).min(last) }),
        Action::Lower => apply(editor, Intent::MoveLayer { from: layer, to: layer.saturating_sub(1) }),
        _ => {
            let placement = editor.player.frame.as_ref().and_then(|frame| frame.placements.get(layer).copied());
            editor.reread_species();
            let scene = editor.offered();
            let is_forest = editor.document.composition().layers[layer].forest().is_some();
            let species = editor.selected_species.unwrap_or(SpeciesPlace { layer, entry: is_forest.then_some(0) });
            editor.dialog = Some(Dialog::variations(scene, species, placement, &mut editor.thumbnails));
        }
    }
}
