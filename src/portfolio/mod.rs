//! Which engines get which questions, and what share of the work.

mod derived;
mod lineup;
pub mod lowering;

use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

#[cfg(test)]
pub use self::derived::DerivedNets;
use self::lineup::Lineup;
use crate::base::budget::Stop;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::meter::Meter;
use crate::base::settings::Settings;
use crate::engine::symbolic::{Diagram, Saturation};
use crate::logic::counts_all_tokens;
use crate::net::Net;
use crate::question::{Agenda, Answer, Ledger, Listener, Question, QuestionId, Value};

/// Once saturation has run out of room, the others get as long again as it had, and at least this.
const LAST_CHANCE: Duration = Duration::from_secs(1);

/// The engines for one net.
pub struct Portfolio<'a> {
    net: &'a Arc<Net>,
    settings: &'a Settings,
    /// Whether the questions may also be put to reduced nets. They are not reduced again.
    derives: bool,
    saturation: Saturation,
}

impl<'a> Portfolio<'a> {
    pub fn new(net: &'a Arc<Net>, settings: &'a Settings) -> Self {
        Self {
            net,
            settings,
            derives: true,
            saturation: Saturation::new(Lineup::net_of_terms, Lineup::favour_diagram),
        }
    }

    /// An empty list of questions for [`Self::run`].
    pub fn ledger(&self) -> Ledger<'a> {
        Ledger::new(self.net, self.settings)
    }

    /// The state space, if saturation has built it.
    pub fn diagram(&mut self) -> Option<&mut Diagram> {
        self.saturation.diagram()
    }

    pub fn into_diagram(self) -> Option<Diagram> {
        self.saturation.into_diagram()
    }

    /// Runs the engines, within the meter's turns, until nothing that is required is open.
    ///
    /// Fails if some is left open: with the limit that was reached, or else as
    /// [`ErrorKind::Undecided`].
    pub fn run(&mut self, ledger: Ledger, meter: &mut Meter, listener: Listener) -> Result<()> {
        let race = meter.prepare_race(self.settings);
        let mut hear = |ledger: &mut Ledger, id: QuestionId, answer: Answer| {
            if matches!(ledger.question(id), Question::Bounded) && !answer.is_true() {
                race.dismiss(Lineup::SATURATION);
                answer_infinite_counts(ledger, &answer);
            }
            listener(ledger, id, answer);
        };
        let agenda = Agenda::new(ledger, &mut hear, race.clone());
        if agenda.is_settled()? {
            return Ok(());
        }
        let lineup = Lineup::new(&agenda, &self.saturation, self.derives);
        let failure = Mutex::new(None::<Error>);
        let attempt = |index: usize, meter: Meter| {
            let seat = meter.clone();
            let Err(error) = lineup.engine(index).work(&agenda, meter) else { return Ok(None) };
            if seat.is_dismissed() {
                return Ok(None);
            }
            let lacks_room = matches!(error.kind(), ErrorKind::Memory | ErrorKind::TooManyTokens);
            if lacks_room && index == Lineup::SATURATION {
                race.call_off_in(seat.budget().elapsed().max(LAST_CHANCE));
            }
            let mut failure = failure.lock().unwrap_or_else(PoisonError::into_inner);
            if failure.is_none() || (!lacks_room && error.kind() != ErrorKind::Time) {
                *failure = Some(error);
            }
            Ok::<_, Stop>((!lacks_room).then_some(()))
        };
        let ended = meter.race(self.settings, &lineup.entrants(), attempt);
        drop(lineup);
        self.saturation.take_turns_of(meter);
        let failure = failure.into_inner().unwrap_or_else(PoisonError::into_inner);
        match (agenda.is_settled()?, failure) {
            (_, Some(error))
                if matches!(error.kind(), ErrorKind::Internal | ErrorKind::Overflow) =>
            {
                Err(error)
            }
            (true, _) => Ok(()),
            (false, Some(error)) => Err(error),
            (false, None) => ended.map_err(Into::into).and(Err(undecided())),
        }
    }
}

fn undecided() -> Error {
    Error::new(ErrorKind::Undecided, "some questions are left open, since no engine decided them")
}

/// An unbounded net has no finite count of markings, firings or tokens, and no diagram.
/// Its deadlocks are not counted.
fn answer_infinite_counts(ledger: &mut Ledger, unbounded: &Answer) {
    for id in ledger.ids() {
        match ledger.question(id) {
            Question::Size | Question::Firings | Question::TokensOfOneColour => {
                ledger.answer(id, Answer::new(Value::Infinite, unbounded.technique));
            }
            Question::Maximum(terms) if counts_all_tokens(ledger.net, terms) => {
                ledger.answer(id, Answer::new(Value::Infinite, unbounded.technique));
            }
            Question::Diagram | Question::Deadlocks => ledger.withdraw(id),
            _ => {}
        }
    }
}
