//! The Standard ML basis and CPN Tools' library, as far as they are pure.
//!
//! What touches the machine's own values is in [`natives`]; the rest is ML, in `basis.sml`.

mod natives;

use std::sync::LazyLock;

use super::compile::{Compiler, Surroundings};
use super::runtime::{EXCEPTIONS, Value};
use super::scope::{Constructor, Effects, Meaning, Obstacle, TypeMeaning};
use super::types::{self, LIST, REFERENCE};
use crate::base::budget::Budget;

pub const RANDOM: &str = "draws random numbers, so the net has no state space";
pub const IO: &str = "does I/O, so the net has no state space";
const CLOCK: &str = "reads the clock of a simulation, and time is ignored";

/// Names that are known, and refused. A capital letter marks a structure.
const REFUSED: [(&str, &str); 3] = [
    (
        RANDOM,
        "bernoulli beta binomial chisq discrete erlang exponential gamma normal poisson random \
         rayleigh student uniform weibull Random CPN'Random",
    ),
    (
        IO,
        "print use openConnection acceptConnection closeConnection send receive canreceive TextIO \
         BinIO OS Posix Unix Socket Output ConnManagementLayer CPN'StreamIO Date Timer",
    ),
    (CLOCK, "time step inst CPN'Time Time"),
];

static LIBRARY: LazyLock<Compiler> = LazyLock::new(|| {
    let mut compiler = Compiler::bare();
    compiler.define_types();
    compiler.define_natives();
    compiler.define_refused();
    let budget = Budget::unlimited();
    let mut around = Surroundings::new(&|_| Err(String::new()), &[], &budget);
    compiler.declare(include_str!("basis.sml"), &mut around).expect("no limit is set");
    compiler
});

impl Compiler {
    /// One that knows the library.
    pub fn with_library() -> Self {
        LIBRARY.clone()
    }

    fn define_types(&mut self) {
        let item = self.types.parameter();
        let (list, reference) =
            (self.types.applied(LIST, vec![item]), self.types.applied(REFERENCE, vec![item]));
        let all = [
            ("int", types::INT),
            ("real", types::REAL),
            ("string", types::STRING),
            ("char", types::CHAR),
            ("bool", types::BOOL),
            ("exn", types::EXCEPTION),
            ("unit", types::UNIT),
            ("list", list),
            ("ref", reference),
        ];
        for (name, body) in all {
            let parameters = Vec::from_iter([list, reference].contains(&body).then_some(item));
            let meaning = TypeMeaning { parameters, body, colours: None };
            self.scopes.innermost().types.insert(name.into(), Ok(meaning));
        }
    }

    fn define_natives(&mut self) {
        let valid = "the library's types are well formed";
        let constructors = [
            ("false", "bool", Constructor::Constant(false.into())),
            ("true", "bool", Constructor::Constant(true.into())),
            ("nil", "'a list", Constructor::Constant(Value::NIL)),
            ("::", "'a * 'a list -> 'a list", Constructor::Cons),
            ("ref", "'a -> 'a ref", Constructor::Reference),
        ];
        for (name, type_, constructor) in constructors {
            let type_ = self.library_type(type_).expect(valid);
            self.scopes.define(name, Meaning::Constructor(constructor, type_));
        }
        for name in EXCEPTIONS {
            self.declare_exception(&(name.into(), None)).expect(valid);
        }
        for (name, type_, value) in natives::all() {
            let type_ = self.library_type(type_).expect(valid);
            let effects = Effects { assigns: name == ":=", shares: false };
            self.scopes.define(name, Meaning::Value(value, type_, effects));
        }
    }

    fn define_refused(&mut self) {
        for (cause, names) in REFUSED {
            for name in names.split(' ') {
                let obstacle =
                    Obstacle { why: format!("`{name}` {cause}").into(), is_constructor: false };
                if name.starts_with(char::is_uppercase) {
                    self.scopes.innermost().structures.insert(name.into(), Err(obstacle));
                } else {
                    self.scopes.define(name, Meaning::Refused(obstacle, Effects::default()));
                }
            }
        }
    }
}
