//! The examinations of the Model Checking Contest.

use clap::ValueEnum;
use num_bigint::BigUint;

use super::liveness::Liveness;
use super::questions::{self, Context};
use crate::base::error::{ErrorKind, Result};
use crate::base::source::Source;
use crate::engine::symbolic::ctl::Checker;
use crate::logic::{parse_contest_bounds, parse_contest_formulas};

const FIGURES: [&str; 4] = ["STATES", "TRANSITIONS", "MAX_TOKEN_IN_PLACE", "MAX_TOKEN_PER_MARKING"];

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
#[value(rename_all = "verbatim")]
pub enum Examination {
    StateSpace,
    ReachabilityDeadlock,
    QuasiLiveness,
    Liveness,
    OneSafe,
    StableMarking,
    UpperBounds,
    ReachabilityCardinality,
    ReachabilityFireability,
    #[value(name = "CTLCardinality")]
    CtlCardinality,
    #[value(name = "CTLFireability")]
    CtlFireability,
}

/// Each has the name of its question.
pub enum Answer<'a> {
    /// `None` for an unbounded net.
    Figure(&'a str, Option<BigUint>),
    Truth(&'a str, bool),
    Bound(&'a str, i128),
}

impl Examination {
    pub fn name(self) -> String {
        self.to_possible_value().map(|value| value.get_name().into()).unwrap_or_default()
    }
}

pub struct Examiner<'a> {
    context: Context<'a>,
    answer: &'a (dyn Fn(Answer) + Sync),
    checker: Option<Checker>,
}

impl<'a> Examiner<'a> {
    /// The net must have no scan cycle, of which the contest's questions know nothing.
    pub fn new(context: Context<'a>, answer: &'a (dyn Fn(Answer) + Sync)) -> Self {
        Self { context, answer, checker: None }
    }

    /// Gives each answer as soon as it is known. `file` reads the examination's XML.
    pub fn run(
        &mut self,
        examination: Examination,
        file: &dyn Fn() -> Result<Source>,
    ) -> Result<()> {
        let truth = match examination {
            Examination::StateSpace => return self.state_space(),
            Examination::UpperBounds => return self.upper_bounds(&file()?),
            Examination::ReachabilityCardinality
            | Examination::ReachabilityFireability
            | Examination::CtlCardinality
            | Examination::CtlFireability => return self.formulas(&file()?),
            Examination::ReachabilityDeadlock => {
                !self.explore()?.holds(&questions::deadlock_free())?
            }
            Examination::QuasiLiveness => self.explore()?.space().dead_transitions()?.is_empty(),
            Examination::Liveness => self.is_live()?,
            Examination::OneSafe => self.is_safe()?,
            Examination::StableMarking => {
                self.explore()?.space().place_bounds()?.iter().any(|(least, most)| least == most)
            }
        };
        (self.answer)(Answer::Truth(&examination.name(), truth));
        Ok(())
    }

    fn explore(&mut self) -> Result<&mut Checker> {
        let checker = self.context.checker_of(self.context.net)?;
        self.context.budget.enter("answering");
        Ok(self.checker.insert(checker))
    }

    fn state_space(&mut self) -> Result<()> {
        let answer = self.answer;
        let space = match self.explore() {
            Err(error) if error.kind() == ErrorKind::Unbounded => {
                FIGURES.iter().for_each(|name| answer(Answer::Figure(name, None)));
                return Ok(());
            }
            explored => explored?.space(),
        };
        let [states, firings, in_place, per_marking] = FIGURES;
        answer(Answer::Figure(states, Some(space.states()?)));
        answer(Answer::Figure(in_place, Some(space.max_tokens_in_place()?.into())));
        answer(Answer::Figure(per_marking, Some(space.max_tokens_per_marking()?.into())));
        answer(Answer::Figure(firings, Some(space.firings()?)));
        Ok(())
    }

    fn upper_bounds(&mut self, source: &Source) -> Result<()> {
        let (bounds, answer) = (parse_contest_bounds(self.context.net, source)?, self.answer);
        let checker = self.explore()?;
        for bound in &bounds {
            answer(Answer::Bound(&bound.name, checker.range(&bound.sum)?.1));
        }
        Ok(())
    }

    fn formulas(&mut self, source: &Source) -> Result<()> {
        let (entries, answer) = (parse_contest_formulas(self.context.net, source)?, self.answer);
        let all: Vec<_> = entries.into_iter().map(|entry| entry.property).collect();
        self.explore()?
            .decide_all(&all, &mut |at, holds| answer(Answer::Truth(&all[at].name, holds)))
    }

    fn is_live(&mut self) -> Result<bool> {
        let context = self.context;
        if context.net.transitions.is_empty() {
            return Ok(true);
        }
        let checker = self.explore()?;
        Ok(checker.holds(&questions::deadlock_free())?
            && checker.space().dead_transitions()?.is_empty()
            && (checker.holds(&questions::reversible())?
                || Liveness::new(context, &[], true).find_dying(checker)?.is_empty()))
    }

    fn is_safe(&mut self) -> Result<bool> {
        if self.context.net.places.iter().any(|place| place.initial.total() > 1) {
            return Ok(false);
        }
        match self.explore() {
            Err(error)
                if matches!(error.kind(), ErrorKind::Unbounded | ErrorKind::TooManyTokens) =>
            {
                Ok(false)
            }
            explored => Ok(explored?.space().place_bounds()?.iter().all(|bound| bound.1 <= 1)),
        }
    }
}
