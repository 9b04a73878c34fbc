//! The state of a session, and how top-level statements run in it.

use std::collections::HashMap;
use std::rc::Rc;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::differences::Differences;
use super::packages::Packages;
use super::statements::Level;
use super::variables::Globals;
use super::{Builtin, Scope, Topic, Value};
use crate::domain::Rational;
use crate::error::{Error, invalid};
use crate::formula::Formula;
use crate::runtime::journal::Proviso;
use crate::runtime::{interrupt, journal};
use crate::syntax::{Fault, Name, Source, Span, Statement, parse};

/// Why evaluation did not give a value.
pub enum Signal {
    Fault(Fault),
    Return(Value),
    Break,
    Next,
    Quit,
}

/// Boxed, so that the usual result stays small.
pub struct Stop(pub Box<Signal>);

pub type Outcome<T = Value> = Result<T, Stop>;

impl From<Signal> for Stop {
    #[cold]
    fn from(signal: Signal) -> Self {
        Self(Box::new(signal))
    }
}

impl From<Fault> for Stop {
    fn from(fault: Fault) -> Self {
        Signal::Fault(fault).into()
    }
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Fault::from(error).into()
    }
}

impl Stop {
    /// Gives an error a place, unless it has one.
    #[cold]
    pub fn at(mut self, span: &Span) -> Self {
        if let Signal::Fault(fault) = &mut *self.0 {
            fault.span.get_or_insert_with(|| span.clone());
        }
        self
    }

    pub fn error(&self) -> Option<&Error> {
        if let Signal::Fault(fault) = &*self.0 { Some(&fault.error) } else { None }
    }
}

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Colors {
    On,
    #[default]
    Off,
}

/// How results are shown.
#[derive(Clone, Default)]
pub struct Style {
    pub ascii: bool,
    pub colors: Colors,
    /// Of the terminal. A pipe has no limit.
    pub width: Option<usize>,
    pub height: Option<usize>,
    /// `interface(rtablesize)`: matrices up to this order are shown whole, whatever the terminal.
    pub table_size: Option<usize>,
    pub echo: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Stream {
    Results,
    Warnings,
}

/// What the layers above plug in.
pub struct Host {
    pub topics: &'static [Topic],
    /// A value, after an optional `name :=`, as lines.
    pub render: fn(Option<&str>, &Value, &Style) -> String,
    /// Why a name that is no built-in cannot be used, if it is one that Maple users will try.
    pub advice: fn(&str) -> Option<String>,
    /// Why a call is passed over, and what it gives, if the name is one of Maple's that only draws or prints.
    pub passed_over: fn(&str) -> Option<(&'static str, Value)>,
    pub write: Sink,
}

type Sink = Box<dyn FnMut(Stream, &str)>;

pub struct Interpreter {
    pub host: Host,
    pub style: Style,
    pub random: ChaCha8Rng,
    /// What the latest elimination took to be nonzero or invertible.
    pub provisos: Vec<Proviso>,
    /// The evidence of the latest `prove`, if it decided.
    pub certificate: Option<Value>,
    /// The right operand of the `mod` whose left operand is being evaluated.
    pub modulus: Option<Rational>,
    pub packages: Packages,
    /// While part of a saved file is evaluated, in which every name stands for itself.
    pub(super) hides_globals: bool,
    pub(super) has_warned_of_sharing: bool,
    pub(super) differences: Differences,
    /// What the running statement has warned of, so that a loop which prints does not say it again.
    warned: Vec<String>,
    pub(super) builtins: HashMap<Name, &'static Builtin>,
    pub(super) globals: Globals,
    /// For `%`, latest first.
    pub(super) recent: [Option<Value>; 3],
    pub(super) call_depth: usize,
    /// The name that the latest call on the right of `:=` is assigned to, and where that call is written.
    pub(super) assignee: Option<(Name, std::ops::Range<usize>)>,
    /// The name `Digits`, whose assignments are checked.
    pub(super) digits: Name,
}

impl Interpreter {
    pub fn new(host: Host, style: Style) -> Self {
        let records = host.topics.iter().flat_map(|topic| topic.builtins);
        let mut builtins = HashMap::with_capacity(records.clone().count());
        builtins.extend(records.map(|record| (Name::new(record.name), record)));
        Self {
            host,
            style,
            random: ChaCha8Rng::seed_from_u64(0),
            provisos: Vec::new(),
            certificate: None,
            modulus: None,
            packages: Packages::default(),
            hides_globals: false,
            has_warned_of_sharing: false,
            differences: Differences::default(),
            warned: Vec::new(),
            builtins,
            globals: Globals::default(),
            recent: Default::default(),
            call_depth: 0,
            assignee: None,
            digits: Name::new("Digits"),
        }
    }

    pub fn restart(&mut self) {
        self.globals.clear();
        (self.has_warned_of_sharing, self.differences) = Default::default();
        (self.recent, self.provisos, self.certificate, self.style.table_size, self.packages) =
            Default::default();
        self.random = ChaCha8Rng::seed_from_u64(0);
    }

    pub fn builtin(&self, name: &str) -> Option<&'static Builtin> {
        self.all_builtins().find(|record| record.name == name)
    }

    pub fn all_builtins(&self) -> impl Iterator<Item = &'static Builtin> {
        self.host.topics.iter().flat_map(|topic| topic.builtins)
    }

    /// Writes text as it is, after any warnings.
    pub fn print(&mut self, text: &str) {
        self.flush_warnings();
        (self.host.write)(Stream::Results, text);
    }

    pub fn show(&mut self, label: Option<&str>, value: &Value) {
        let text = (self.host.render)(label, value, &self.style);
        self.print(&text);
    }

    /// Runs an elimination, and keeps what it assumed for `provisos()`. One around it assumes the same.
    pub(super) fn noting_provisos(&mut self, work: impl FnOnce(&mut Self) -> Outcome) -> Outcome {
        let (outcome, provisos) = journal::with_provisos(|| {
            let result = work(self)?;
            for matrix in result.clone().into_values().iter().filter_map(Value::as_matrix) {
                Formula::assume_inverses(&matrix.formulas());
            }
            Ok(result)
        });
        provisos.iter().cloned().for_each(journal::assume);
        self.provisos = provisos;
        outcome
    }

    fn flush_warnings(&mut self) {
        self.warn_of_differences();
        for warning in journal::take_warnings() {
            if !self.warned.iter().rev().take(journal::WARNINGS_REMEMBERED).any(|own| *own == warning) {
                (self.host.write)(Stream::Warnings, &warning);
                self.warned.push(warning);
            }
        }
    }

    /// Runs a script. A statement that fails leaves the session as it was before it.
    pub fn run(&mut self, source: &Rc<Source>) -> Outcome<()> {
        for statement in interrupt::guard(|| parse(source))?? {
            let before =
                (self.recent.clone(), self.provisos.clone(), self.certificate.clone(), self.random.clone());
            self.follow_digits();
            self.warned.clear();
            self.globals.begin();
            if self.style.echo {
                let text = statement.span.text().replace('\n', "\n  ");
                self.print(&format!("> {text}{}\n", if statement.is_shown { ';' } else { ':' }));
            }
            let outcome = self.run_statement(&statement);
            self.flush_warnings();
            if let Err(mut stop) = outcome {
                if let Signal::Fault(fault) = &mut *stop.0 {
                    self.globals.roll_back();
                    (self.recent, self.provisos, self.certificate, self.random) = before;
                    fault.statement = Some(statement.span)
                        .filter(|own| fault.span.as_ref().is_some_and(|span| !own.contains(span)));
                }
                return Err(stop);
            }
        }
        self.globals.begin();
        Ok(())
    }

    /// Runs a script as part of the current statement, as `read` does.
    pub fn include(&mut self, source: &Rc<Source>) -> Outcome<()> {
        self.descend(|this| parse(source)?.iter().try_for_each(|statement| this.run_statement(statement)))
    }

    /// The value of one expression.
    pub fn value_of_text(&mut self, text: &str) -> Outcome {
        let statements = parse(&Source::new("<built-in>", text, None))?;
        Ok(self.execute_all(&statements, &Scope::default(), Level::HIDDEN)?.unwrap_or_else(Value::null))
    }

    /// A table keeps the text of each index, in which every name stands for itself.
    pub fn table_index(&mut self, key: &str) -> Outcome {
        let was_hidden = std::mem::replace(&mut self.hides_globals, true);
        let index = self.guarded(|this| this.value_of_text(key));
        self.hides_globals = was_hidden;
        index
    }

    fn run_statement(&mut self, statement: &Statement) -> Outcome<()> {
        let outcome = self.guarded(|this| {
            interrupt::checkpoint();
            this.execute_at_top(statement)
        });
        let stray = |what: &str, place: &str| Stop::from(invalid!("{what} is only allowed inside a {place}"));
        outcome.map_err(|stop| {
            match *stop.0 {
                Signal::Return(_) => stray("return", "procedure"),
                Signal::Break => stray("break", "loop"),
                Signal::Next => stray("next", "loop"),
                _ => stop,
            }
            .at(&statement.span)
        })
    }

    /// Turns work that was abandoned into an error, and puts back what it left half done.
    pub fn guarded<T>(&mut self, work: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        let (call_depth, modulus, bindings) =
            (self.call_depth, self.modulus.clone(), self.packages.bindings.clone());
        interrupt::guard(|| work(self)).unwrap_or_else(|error| {
            (self.call_depth, self.modulus, self.packages.bindings) = (call_depth, modulus, bindings);
            Err(error.into())
        })
    }
}
