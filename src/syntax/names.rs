//! Interned names, which compare and index in one step.

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;

/// The order is that in which names were first met.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Name(u32);

struct Names {
    texts: Vec<Rc<str>>,
    by_text: HashMap<Rc<str>, Name>,
}

/// Room for the built-ins. A table that grew to hold them would touch a page of the allocator's at every size.
const FIRST_NAMES: usize = 800;

thread_local!(static NAMES: RefCell<Names> = RefCell::new(Names {
    texts: Vec::with_capacity(FIRST_NAMES),
    by_text: HashMap::with_capacity(FIRST_NAMES),
}));

impl Name {
    pub fn new(text: &str) -> Self {
        NAMES.with_borrow_mut(|names| {
            names.by_text.get(text).copied().unwrap_or_else(|| {
                let name = Self(names.texts.len() as u32);
                names.texts.push(text.into());
                names.by_text.insert(names.texts[name.index()].clone(), name);
                name
            })
        })
    }

    /// Names are numbered from zero, without gaps.
    pub fn index(self) -> usize {
        self.0 as usize
    }

    pub fn text(self) -> Rc<str> {
        NAMES.with_borrow(|names| names.texts[self.index()].clone())
    }

    pub fn is(self, text: &str) -> bool {
        *self.text() == *text
    }
}

impl std::fmt::Display for Name {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.write_str(&crate::domain::notation::quoted_name(&self.text()))
    }
}
