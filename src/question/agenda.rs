//! The open questions as the engines share them.

use std::sync::atomic::{AtomicU64, Ordering::SeqCst};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::answer::{Answer, Technique};
use super::ledger::{Entry, Ledger, Need};
use super::{Fact, FiringCounts, Question, QuestionId};
use crate::base::budget::Stop;
use crate::base::error::Result;
use crate::base::meter::Meter;
use crate::base::scheduler::Race;
use crate::base::settings::Settings;
use crate::logic::{Automaton, Property};
use crate::net::Net;

/// Hears each answer on the thread that found it, one at a time, and may ask or withdraw questions.
pub type Listener<'a> = &'a mut (dyn FnMut(&mut Ledger, QuestionId, Answer) + Send);

/// An open question.
#[derive(Clone, Debug)]
pub struct Open {
    pub id: QuestionId,
    pub question: Question,
    pub need: Need,
    /// False for an auxiliary question whose "yes" decides nothing. That needs no evidence, and is
    /// given by [`Agenda::sight`].
    pub decisive: bool,
    /// Someone will read the run behind the answer.
    pub wants_run: bool,
}

pub struct Agenda<'a> {
    pub net: &'a Arc<Net>,
    pub settings: &'a Settings,
    books: Mutex<(Ledger<'a>, Listener<'a>)>,
    /// The ledger's, to be read without the lock.
    version: AtomicU64,
    race: Race,
    /// Contestants of other races, each of which works on one question. Locked after `books`.
    ties: Mutex<Vec<(QuestionId, Race, usize)>>,
}

impl<'a> Agenda<'a> {
    /// The race is that of the engines. It is called off once nothing that is required is open.
    pub fn new(ledger: Ledger<'a>, listener: Listener<'a>, race: Race) -> Self {
        let (net, settings) = (ledger.net, ledger.settings);
        let books = Mutex::new((ledger, listener));
        let agenda =
            Self { net, settings, books, version: AtomicU64::new(0), race, ties: Mutex::default() };
        agenda.update(|_| {});
        agenda
    }

    fn lock(&self) -> MutexGuard<'_, (Ledger<'a>, Listener<'a>)> {
        self.books.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn read<T>(&self, id: QuestionId, look: impl FnOnce(&Entry) -> T) -> T {
        look(&self.lock().0.entries[id.0])
    }

    fn update(&self, change: impl FnOnce(&mut Ledger<'a>)) {
        let (ledger, listener) = &mut *self.lock();
        change(ledger);
        while let Some((id, answer)) = ledger.unheard.pop_front() {
            listener(ledger, id, answer);
        }
        self.ties().retain(|(id, race, contestant)| {
            let is_open = ledger.entries[id.0].is_open();
            if !is_open {
                race.dismiss(*contestant);
            }
            is_open
        });
        if ledger.required == 0 || ledger.contradiction.is_some() {
            self.race.call_off();
        } else if let Some(patience) = ledger.patience.take() {
            self.race.call_off_in(patience);
        }
        if self.version.swap(ledger.version, SeqCst) != ledger.version {
            self.race.wake();
        }
    }

    fn ties(&self) -> MutexGuard<'_, Vec<(QuestionId, Race, usize)>> {
        self.ties.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Changes the share of the engine that was entered with this index.
    pub fn set_share(&self, contestant: usize, share: f64) {
        self.race.set_share(contestant, share);
    }

    /// Dismisses this contestant of the race as soon as the question is no longer open.
    pub fn tie(&self, id: QuestionId, race: &Race, contestant: usize) {
        self.update(|_| self.ties().push((id, race.clone(), contestant)));
    }

    /// Forgets all ties, once their race is over.
    pub fn untie(&self) {
        self.ties().clear();
    }

    /// Whether all that is required has its answer. Fails if two engines disagreed.
    pub fn is_settled(&self) -> Result<bool> {
        let ledger = &self.lock().0;
        ledger.contradiction.clone().map_or(Ok(ledger.required == 0), Err)
    }

    /// Changes when there is a new question or a simpler formula, but not with every answer.
    pub fn version(&self) -> u64 {
        self.version.load(SeqCst)
    }

    /// Sleeps until the version is no longer this one. Read it before [`Self::open`].
    pub fn wait(&self, meter: &mut Meter, version: u64) -> Result<(), Stop> {
        meter.sleep_if(|| self.version() == version)
    }

    /// In the order of asking. This costs a step for every question, open or not.
    pub fn open(&self) -> Vec<Open> {
        let ledger = &self.lock().0;
        let open = ledger.entries.iter().enumerate().filter(|(_, entry)| entry.is_open());
        open.map(|(id, entry)| Open {
            id: QuestionId(id),
            question: entry.question.clone(),
            need: entry.need,
            decisive: entry.need != Need::Auxiliary || entry.pursuers > 0,
            wants_run: entry.wants_run,
        })
        .collect()
    }

    pub fn is_open(&self, id: QuestionId) -> bool {
        self.read(id, Entry::is_open)
    }

    /// The question as it stands now, if it is open.
    pub fn current(&self, id: QuestionId) -> Option<Question> {
        self.read(id, |entry| entry.is_open().then(|| entry.question.clone()))
    }

    /// A property as it was asked, before any simplification.
    pub fn original(&self, id: QuestionId) -> Option<Property> {
        self.read(id, |entry| entry.original.clone())
    }

    /// For a property of LTL: the automaton of its violations, pruned by all that has been proved.
    /// `None` if that is too large.
    pub fn automaton(&self, id: QuestionId) -> Option<Arc<Automaton>> {
        self.read(id, |entry| entry.automaton.clone())
    }

    /// Whether one auxiliary question decides the property, as for `EF p` and `AG p`.
    pub fn is_reachability(&self, id: QuestionId) -> bool {
        self.read(id, |entry| entry.is_reachability)
    }

    /// A "yes" that rests on a run counts only once the plain firing rule has replayed that run.
    pub fn answer(&self, id: QuestionId, answer: Answer) {
        self.update(|ledger| ledger.answer(id, answer));
    }

    /// Says that a marking was met which satisfies a question that is not decisive, so that nobody
    /// tries to prove that there is none.
    pub fn sight(&self, id: QuestionId) {
        let entry = &mut self.lock().0.entries[id.0];
        entry.sighted |= entry.need == Need::Auxiliary;
    }

    /// For a maximum: the greatest value known to be reached, and the least known ceiling.
    pub fn range(&self, id: QuestionId) -> (i128, Option<i128>) {
        self.read(id, |entry| (entry.reached.map_or(i128::MIN, |it| it.0), entry.ceiling))
    }

    /// A replayed run gives a maximum's sum this value. Where it meets the ceiling, it is the answer.
    pub fn reach(&self, id: QuestionId, value: i128, technique: Technique) {
        self.update(|ledger| ledger.reach(id, value, technique));
    }

    /// It is proved that a maximum's sum never exceeds this value.
    pub fn cap(&self, id: QuestionId, value: i128, technique: Technique) {
        self.update(|ledger| ledger.cap(id, value, technique));
    }

    pub fn publish(&self, fact: Fact, technique: Technique) {
        self.update(|ledger| ledger.publish(fact, technique));
    }

    /// Suggests a way to a question's goal, or to its ceiling.
    pub fn hint(&self, id: QuestionId, counts: FiringCounts) {
        self.lock().0.entries[id.0].hints.push(counts);
    }

    pub fn hints(&self, id: QuestionId) -> Vec<FiringCounts> {
        self.read(id, |entry| entry.hints.clone())
    }
}
