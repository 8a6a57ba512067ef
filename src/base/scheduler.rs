//! The one scheduler: it shares a fixed number of cores among engines, plans and formulas.
//!
//! The work is a tree. A race is an inner node, and its contestants are its children; a contestant
//! may hold a race of its own. Each contestant has a thread, which sleeps between its turns, so no
//! work is lost. A free core goes down the tree, at each race to whoever has had least for its
//! share. Turns are steps of work and not time, so on one core a run repeats exactly.
//!
//! Contestants that count markings tell how many they have found, and the two best of each race get
//! a larger share.
//!
//! Invariant: the free cores and the tasks that are [`Status::Running`] add up to all cores.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::budget::Stop;
use super::standings::{Record, ranking};
use super::tuning::Tuning;

/// The terms on which a contestant takes part.
#[derive(Clone, Copy, Debug)]
pub struct Entrant {
    /// It starts once a contestant of share 1 has had so many steps, or when no other can work. So
    /// a short race pays nothing for it.
    pub handicap: u64,
    /// Its steps for each one of a contestant of share 1.
    pub share: f64,
    /// It keeps to its share even if a core is free, until its share is set anew. Work on a second
    /// core slows the first, since they share caches and often a processor.
    pub is_rationed: bool,
    /// Its least share while it is first in the standings, and while it is second. With `None` it
    /// has no standing, and nor has any contestant below it in a race above.
    pub rewards: Option<[f64; 2]>,
}

impl Entrant {
    pub const EQUAL: Self = Self { handicap: 0, share: 1.0, is_rationed: false, rewards: None };
    /// For a contestant whose standing only matters to its rivals, or to the races above.
    pub const NO_REWARDS: [f64; 2] = [0.0; 2];
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Status {
    /// It wants a core.
    Ready,
    Running,
    /// It has nothing to do until its race is woken.
    Asleep,
    /// It has lent its core to the race that it holds.
    Refereeing,
    Gone,
}

#[derive(Default)]
struct Bell {
    rung: Condvar,
    /// Read without the lock, so that a contestant leaves in the middle of its turn.
    dismissed: AtomicBool,
}

struct Task {
    parent: Option<usize>,
    /// The contestants of the race that it holds now.
    children: Vec<usize>,
    entrant: Entrant,
    /// The steps granted to it and to all below it.
    steps: u64,
    /// The same, each step divided by the share that it had at the time.
    charged: f64,
    record: Record,
    /// Its place in the standings of its race, from 0.
    rank: Option<usize>,
    /// The most that any of its children, the rationed aside, has had at the end of a turn.
    lead: u64,
    /// The steps of its present turn.
    turn: u64,
    status: Status,
    has_thread: bool,
    /// When the race that it holds is called off.
    deadline: Option<Instant>,
    /// That race is also called off once `steps` has come to this.
    last_step: u64,
    bell: Arc<Bell>,
}

struct Tree {
    tasks: Vec<Task>,
    free_cores: usize,
    tuning: Tuning,
}

/// A task's place in the tree. Its thread asks here for its turns.
#[derive(Clone)]
pub struct Seat {
    tree: Arc<Mutex<Tree>>,
    task: usize,
    bell: Arc<Bell>,
}

/// A handle by which any thread steers the race that a seat holds.
#[derive(Clone)]
pub struct Race(pub(super) Seat);

impl Task {
    fn new(parent: Option<usize>, entrant: Entrant, status: Status) -> Self {
        Self {
            parent,
            children: Vec::new(),
            entrant,
            steps: 0,
            charged: 0.0,
            record: Record::default(),
            rank: None,
            lead: 0,
            turn: 0,
            status,
            has_thread: parent.is_none(),
            deadline: None,
            last_step: u64::MAX,
            bell: Arc::default(),
        }
    }

    fn reward(&self) -> Option<f64> {
        self.entrant.rewards?.get(self.rank?).copied()
    }

    fn share(&self) -> f64 {
        self.reward().map_or(self.entrant.share, |reward| reward.max(self.entrant.share))
    }

    fn is_rationed(&self) -> bool {
        self.entrant.is_rationed && self.share() == self.entrant.share
    }

    /// How far the others of its race must have come before it may run beside them.
    fn due(&self) -> u64 {
        if self.is_rationed() { self.had() } else { self.entrant.handicap }
    }

    fn had(&self) -> u64 {
        self.entrant.handicap.saturating_add(self.charged as u64)
    }

    /// What it has had as if it had no reward, so that a leader does not hold up those yet to start.
    fn pace(&self) -> u64 {
        let unrewarded = (self.steps as f64 / self.entrant.share) as u64;
        if self.entrant.is_rationed { 0 } else { self.entrant.handicap.saturating_add(unrewarded) }
    }
}

impl Tree {
    /// Whether the task, or one below it, has this status.
    fn has(&self, task: usize, status: Status) -> bool {
        let task = &self.tasks[task];
        task.status == status || task.children.iter().any(|&child| self.has(child, status))
    }

    /// The task at or below this one that is to have the next free core.
    fn next_below(&self, task: usize) -> Option<usize> {
        let Task { status, children, lead, .. } = &self.tasks[task];
        if *status == Status::Ready {
            return Some(task);
        }
        let idle = !self.has(task, Status::Running);
        let started = children.iter().filter(|&&c| idle || self.tasks[c].due() <= *lead);
        let offers = started.filter_map(|&c| Some((self.tasks[c].had(), self.next_below(c)?)));
        offers.min().map(|(_, next)| next)
    }

    fn upward(&mut self, task: usize, mut change: impl FnMut(&mut Task)) {
        let mut at = Some(task);
        while let Some(task) = at {
            change(&mut self.tasks[task]);
            at = self.tasks[task].parent;
        }
    }

    fn hand_out_cores(&mut self) {
        while self.free_cores > 0
            && let Some(next) = self.next_below(0)
        {
            let limits = self.tuning.portfolio;
            let task = &mut self.tasks[next];
            let turn = (task.steps / limits.turn_divisor).min(limits.longest_turn);
            let turn = turn.max(self.tuning.first_turn);
            (task.status, task.turn) = (Status::Running, turn);
            // A contestant without a thread gets one from its referee.
            let waker = if task.has_thread { Some(next) } else { task.parent };
            waker.iter().for_each(|&task| self.tasks[task].bell.rung.notify_all());
            self.upward(next, |task| {
                task.steps += turn;
                task.charged += turn as f64 / task.share();
            });
            self.free_cores -= 1;
        }
    }

    /// Ends the task's turn, if it has one, and gives back the steps that it did not use.
    fn rest(&mut self, task: usize, unused: u64, status: Status) {
        if std::mem::replace(&mut self.tasks[task].status, status) == Status::Running {
            self.free_cores += 1;
            let (unused, mut pace) = (unused.min(self.tasks[task].turn), 0);
            self.upward(task, |task| {
                task.steps = task.steps.saturating_sub(unused);
                task.charged = (task.charged - unused as f64 / task.share()).max(0.0);
                task.lead = task.lead.max(pace);
                pace = task.pace();
            });
        }
        let Some(referee) = self.tasks[task].parent.filter(|_| status != Status::Ready) else {
            return;
        };
        let is_done = |&it: &usize| matches!(self.tasks[it].status, Status::Gone | Status::Asleep);
        // The referee wants its core back from this moment, and not only once its thread has woken.
        // Otherwise the clock would decide who gets the next turn.
        if self.tasks[referee].status == Status::Refereeing
            && self.tasks[referee].children.iter().all(is_done)
        {
            self.tasks[referee].status = Status::Ready;
            self.dismiss_children(referee);
        }
        self.tasks[referee].bell.rung.notify_all();
    }

    fn rank_contestants(&mut self, referee: usize) {
        let mut ranked = self.tasks[referee].children.clone();
        ranked.retain(|&it| self.tasks[it].status != Status::Gone);
        ranked.retain(|&it| !self.tasks[it].record.is_empty());
        let records: Vec<_> = ranked.iter().map(|&it| &self.tasks[it].record).collect();
        for (rank, at) in ranking(&records).into_iter().enumerate() {
            self.tasks[ranked[at]].rank = Some(rank);
        }
    }

    /// Calls off the races above the task that have had all their steps.
    fn end_spent_races(&mut self, mut task: usize) {
        while let Some(referee) = self.tasks[task].parent {
            if self.tasks[referee].steps >= self.tasks[referee].last_step {
                self.dismiss_children(referee);
            }
            task = referee;
        }
    }

    /// The task and all below it get no further turn. They unwind without holding a core.
    fn dismiss(&mut self, task: usize) {
        self.rest(task, 0, Status::Gone);
        self.tasks[task].bell.dismissed.store(true, Relaxed);
        self.tasks[task].bell.rung.notify_all();
        self.dismiss_children(task);
    }

    fn dismiss_children(&mut self, task: usize) {
        for child in self.tasks[task].children.clone() {
            self.dismiss(child);
        }
    }
}

impl Seat {
    /// The root of a new tree. Until it holds a race, its turn has no end.
    pub(super) fn root(cores: usize, tuning: &Tuning) -> Self {
        let root = Task::new(None, Entrant::EQUAL, Status::Running);
        let bell = root.bell.clone();
        let tree = Tree { tasks: vec![root], free_cores: cores.max(1) - 1, tuning: *tuning };
        Self { tree: Arc::new(Mutex::new(tree)), task: 0, bell }
    }

    fn lock(&self) -> MutexGuard<'_, Tree> {
        self.tree.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn is_dismissed(&self) -> bool {
        self.bell.dismissed.load(Relaxed)
    }

    /// Enters what the task has found at a checkpoint in the standings of the races above it.
    /// Returns whether it has stalled while another leads.
    pub(super) fn record(&self, checkpoint: usize, found: f64) -> bool {
        let (mut tree, mut task) = (self.lock(), self.task);
        while let (Some(referee), Some(_)) =
            (tree.tasks[task].parent, tree.tasks[task].entrant.rewards)
        {
            tree.tasks[task].record.note(checkpoint, found);
            tree.rank_contestants(referee);
            task = referee;
        }
        tree.hand_out_cores();
        let own = &tree.tasks[self.task];
        own.rank > Some(0) && own.record.has_stalled(tree.tuning.portfolio.stalled_checkpoints)
    }

    /// Gives up the core, and returns the steps of the next turn. If `is_idle` says so, that turn
    /// comes only after [`Race::wake`]. It is asked under the lock, so no waking is missed.
    pub(super) fn next_turn(
        &self,
        unused: u64,
        is_idle: impl FnOnce() -> bool,
    ) -> Result<u64, Stop> {
        let mut tree = self.lock();
        if !self.is_dismissed() {
            tree.rest(self.task, unused, if is_idle() { Status::Asleep } else { Status::Ready });
            tree.end_spent_races(self.task);
            tree.hand_out_cores();
        }
        self.wait_for_core(tree)
    }

    /// The steps of a referee's first turn after its race. It may have that turn already, and
    /// then keeps it: otherwise the clock would decide how many turns it has had.
    pub(super) fn turn_after_race(&self) -> Result<u64, Stop> {
        let mut tree = self.lock();
        // A contestant may have set one while it was leaving. It must not end the next race.
        tree.tasks[self.task].deadline = None;
        if tree.tasks[self.task].status == Status::Refereeing {
            tree.tasks[self.task].status = Status::Ready;
            tree.hand_out_cores();
        }
        self.wait_for_core(tree)
    }

    fn wait_for_core(&self, mut tree: MutexGuard<Tree>) -> Result<u64, Stop> {
        loop {
            match tree.tasks[self.task].status {
                Status::Gone => return Err(Stop::Yield),
                Status::Running => return Ok(tree.tasks[self.task].turn),
                _ => tree = self.bell.rung.wait(tree).unwrap_or_else(PoisonError::into_inner),
            }
        }
    }

    /// Lends the core to these contestants, and returns once all are gone or asleep, or the
    /// deadline has come. `start` gives one its thread when its first turn comes, with the steps
    /// of that turn, and returns false if the system has no thread to spare.
    pub(super) fn referee(
        &self,
        unused: u64,
        entrants: &[Entrant],
        mut start: impl FnMut(usize, Self, u64) -> bool,
    ) {
        let mut tree = self.lock();
        if self.is_dismissed() {
            return;
        }
        tree.rest(self.task, unused, Status::Refereeing);
        let contestants = tree.tasks.len()..tree.tasks.len() + entrants.len();
        tree.tasks.extend(entrants.iter().map(|&it| Task::new(Some(self.task), it, Status::Ready)));
        tree.tasks[self.task].children = contestants.clone().collect();
        tree.tasks[self.task].lead = 0;
        loop {
            tree.hand_out_cores();
            let is_due =
                |&c: &usize| tree.tasks[c].status == Status::Running && !tree.tasks[c].has_thread;
            if let Some(task) = contestants.clone().find(is_due) {
                tree.tasks[task].has_thread = true;
                let seat =
                    Self { tree: self.tree.clone(), task, bell: tree.tasks[task].bell.clone() };
                if !start(task - contestants.start, seat, tree.tasks[task].turn) {
                    tree.dismiss(task);
                }
                continue;
            }
            let is_done = |c: usize| matches!(tree.tasks[c].status, Status::Gone | Status::Asleep);
            let deadline = tree.tasks[self.task].deadline;
            let left = deadline.map(|end| end.saturating_duration_since(Instant::now()));
            if contestants.clone().all(is_done) || left == Some(Duration::ZERO) {
                break;
            }
            tree = match left {
                Some(left) => {
                    self.bell
                        .rung
                        .wait_timeout(tree, left)
                        .unwrap_or_else(PoisonError::into_inner)
                        .0
                }
                None => self.bell.rung.wait(tree).unwrap_or_else(PoisonError::into_inner),
            };
        }
        tree.dismiss_children(self.task);
        let task = &mut tree.tasks[self.task];
        (task.children, task.deadline, task.last_step) = (Vec::new(), None, u64::MAX);
        tree.hand_out_cores();
    }

    /// Takes a contestant out of its race, and its rivals too if it has settled the race.
    pub(super) fn retire(&self, settled: bool) {
        let mut tree = self.lock();
        match tree.tasks[self.task].parent {
            Some(referee) if settled && !self.is_dismissed() => tree.dismiss_children(referee),
            _ => tree.dismiss(self.task),
        }
        tree.hand_out_cores();
    }
}

impl Race {
    fn steer(&self, change: impl FnOnce(&mut Tree, usize)) {
        let mut tree = self.0.lock();
        change(&mut tree, self.0.task);
        tree.hand_out_cores();
    }

    /// Gives the contestants that sleep another turn.
    pub fn wake(&self) {
        self.steer(|tree, referee| {
            for child in tree.tasks[referee].children.clone() {
                if tree.tasks[child].status == Status::Asleep {
                    tree.tasks[child].status = Status::Ready;
                }
            }
        });
    }

    /// Ends the contestant that was entered with this index.
    pub fn dismiss(&self, index: usize) {
        self.steer(|tree, referee| {
            if let Some(&child) = tree.tasks[referee].children.get(index) {
                tree.dismiss(child);
            }
        });
    }

    /// Changes the share of the contestant that was entered with this index, from now on.
    pub fn set_share(&self, index: usize, share: f64) {
        self.steer(|tree, referee| {
            if let Some(&child) = tree.tasks[referee].children.get(index) {
                let entrant = &mut tree.tasks[child].entrant;
                (entrant.share, entrant.is_rationed) = (share, false);
            }
        });
    }

    /// Ends all contestants now.
    pub fn call_off(&self) {
        self.steer(Tree::dismiss_children);
    }

    /// Ends all contestants of the next race once they have had so many steps together.
    pub fn call_off_after(&self, steps: u64) {
        self.steer(|tree, referee| {
            let task = &mut tree.tasks[referee];
            task.last_step = task.steps.saturating_add(steps);
        });
    }

    /// Ends all contestants after this time, unless an earlier end is set.
    pub fn call_off_in(&self, time: Duration) {
        self.steer(|tree, referee| {
            let task = &mut tree.tasks[referee];
            task.deadline = task.deadline.into_iter().chain(Instant::now().checked_add(time)).min();
            task.bell.rung.notify_all();
        });
    }
}
