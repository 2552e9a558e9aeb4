//! Undo and redo.

use crate::scene::Composition;

#[derive(Default)]
pub struct History {
    past: Vec<Composition>,
    future: Vec<Composition>,
    /// While a drag or a run of typing lasts, its edits make one step.
    in_gesture: bool,
}

impl History {
    /// Notes the state from before an edit.
    pub fn record(&mut self, before: Composition) {
        if !std::mem::replace(&mut self.in_gesture, true) {
            self.past.push(before);
        }
        self.future.clear();
    }

    pub fn end_gesture(&mut self, now: &Composition) {
        let ended = std::mem::take(&mut self.in_gesture);
        // A drag that came back to where it began is no step.
        self.past.pop_if(|before| ended && before == now);
    }

    pub fn undo(&mut self, now: &Composition) -> Option<Composition> {
        self.end_gesture(now);
        self.past.pop().inspect(|_| self.future.push(now.clone()))
    }

    pub fn redo(&mut self, now: &Composition) -> Option<Composition> {
        self.future.pop().inspect(|_| self.past.push(now.clone()))
    }

    pub fn can_undo(&self) -> bool {
        !self.past.is_empty()
    }

    pub fn can_redo(&self) -> bool {
        !self.future.is_empty()
    }
}
