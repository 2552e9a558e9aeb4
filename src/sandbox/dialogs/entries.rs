use super::Status;
use crate::sandbox::studio::Studio;
pub struct Entries;
impl Entries {
    pub(super) fn show(&mut self, _: &mut Studio, _: &mut bevy_egui::egui::Ui) -> Status {
        Status::Done
    }
}
impl Studio {
    pub fn open_entries(&mut self, _: &std::path::Path) {}
}
