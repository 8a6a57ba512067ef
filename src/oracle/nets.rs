//! Random nets. Wholly random ones are dead or unbounded, so these are made of the parts that
//! real nets have, and that the engine treats specially, with a few random arcs to spoil them.

use std::time::Duration;

use fastrand::Rng;

use super::build::{Builder, arc, constants, give, give_one, take, take_one};
use super::terms::{Terms, one_in, pick};
use crate::net::{
    Arc, ArcKind, BOOL, Bag, Capacity, DOT, Expr, Multiset, Net, PlaceId, Role, ScanCycle, SortId,
    SortKind,
};

#[derive(Clone, Copy, Debug)]
pub enum Family {
    Coloured,
    /// Place/transition nets with many tokens, and chains and cycles of simple moves.
    Plain,
    /// Nets with a scan cycle, which may branch and get stuck.
    Scan,
}

/// Some places, and the way in which transitions use them.
#[derive(Clone)]
enum Part {
    /// Read and never changed.
    Table(PlaceId),
    /// Always holds one token.
    Variable(PlaceId),
    /// Tokens move between the places and keep their colour.
    Process(Vec<PlaceId>),
    /// One token moves between the places and changes its colour.
    Traveller(Vec<PlaceId>),
    /// Any multisets go in and out.
    Pool(Vec<PlaceId>),
}

struct Generator {
    rng: Rng,
    builder: Builder,
    parts: Vec<Part>,
    /// The places that random arcs may join.
    data: Vec<PlaceId>,
    /// Whether there are test, inhibitor and reset arcs and capacities.
    extended: bool,
}

pub fn random_net(rng: &mut Rng, family: Family) -> Net {
    let mut generator = Generator {
        rng: rng.fork(),
        builder: Builder::default(),
        parts: Vec::new(),
        data: Vec::new(),
        extended: rng.bool(),
    };
    match family {
        Family::Coloured => generator.coloured(),
        Family::Plain => generator.plain(),
        Family::Scan => generator.scan(),
    }
    let mut net = generator.builder.net;
    if net.scan.is_none() && generator.extended && one_in(rng, 3) {
        net.transitions.iter_mut().for_each(|it| it.priority = pick(rng, &[0, 0, 0, 1, 1, -1]));
    }
    // A declared unit is only a hint, so a false one must do no harm.
    if one_in(rng, 6) {
        net.units.push((0..net.places.len()).filter(|_| rng.bool()).collect());
    }
    net
}

impl Generator {
    fn coloured(&mut self) {
        self.add_sorts();
        for _ in 0..self.rng.u32(1..=4) {
            let kind = self.rng.u32(..8);
            self.add_part(kind);
        }
        self.add_capacities();
        for _ in 0..self.rng.u32(2..=7) {
            self.add_transition(Vec::new());
        }
    }

    fn plain(&mut self) {
        for _ in 0..self.rng.u32(2..=8) {
            let tokens = pick(&mut self.rng, &[0, 0, 0, 0, 0, 1, 1, 1, 2, 3, 4, 7, 12]);
            self.data.push(self.builder.plain(tokens));
        }
        self.add_capacities();
        for _ in 0..self.rng.u32(1..=2) {
            let mut chain = self.data.clone();
            self.rng.shuffle(&mut chain);
            chain.truncate(self.rng.usize(2..=5));
            if self.rng.bool() {
                chain.push(chain[0]);
            }
            for pair in chain.windows(2) {
                self.builder.step([take(pair[0], 1), give(pair[1], 1)]);
            }
        }
        for _ in 0..self.rng.u32(0..=3) {
            let end = |it: &mut Self| (pick(&mut it.rng, &it.data), pick(&mut it.rng, &[1, 1, 2]));
            let inputs: Vec<_> = (0..self.rng.u32(1..=2)).map(|_| end(self)).collect();
            let outputs: Vec<_> = (0..self.rng.u32(0..=2)).map(|_| end(self)).collect();
            let arcs = |from: &[(PlaceId, u64)], to: &[(PlaceId, u64)]| {
                let taken = from.iter().map(|&(place, count)| take(place, count));
                taken.chain(to.iter().map(|&(place, count)| give(place, count))).collect::<Vec<_>>()
            };
            if self.rng.bool() {
                self.builder.step(arcs(&outputs, &inputs));
            }
            let mut arcs = arcs(&inputs, &outputs);
            let mut terms = Terms::new(self.rng.fork(), &self.builder.net.sorts);
            self.spoil(&mut terms, &mut arcs);
            self.builder.transition(&terms.variables, Expr::TRUE, arcs);
        }
    }

    fn scan(&mut self) {
        self.add_sorts();
        for _ in 0..self.rng.u32(1..=4) {
            let kind = pick(&mut self.rng, &[0, 1, 1, 1, 1, 1, 1, 3, 6]);
            self.add_part(kind);
        }
        if one_in(&mut self.rng, 3) {
            let counter = vec![self.builder.plain(self.rng.u64(1..5)), self.builder.plain(0)];
            self.data.extend(&counter);
            self.parts.push(Part::Process(counter));
        }
        let length = self.rng.usize(1..=5);
        let control: Vec<_> = (0..length).map(|at| self.builder.plain((at == 0).into())).collect();
        for at in 0..length {
            let flow = |to: usize| vec![take(control[at], 1), give(control[to % length], 1)];
            self.add_transition(flow(at + 1));
            match self.rng.u32(..6) {
                0 | 1 => drop(self.builder.step(flow(at + 1))),
                2 | 3 => {
                    let to = self.rng.usize(at + 1..=length);
                    self.add_transition(flow(to));
                }
                _ => {}
            }
        }
        let roles = [Role::Input, Role::Output, Role::Memory, Role::Timer];
        let roles = self.parts.iter().filter_map(|part| match part {
            Part::Variable(place) => Some((*place, pick(&mut self.rng, &roles))),
            _ => None,
        });
        let period = Duration::from_millis(100);
        let scan = ScanCycle { control, period, roles: roles.collect(), faults: Vec::new() };
        scan.flow(&self.builder.net).unwrap();
        self.builder.net.scan = Some(scan);
    }

    fn add_sorts(&mut self) {
        let Self { rng, builder, .. } = self;
        let named = builder.sort(SortKind::Enumeration(constants('c', rng.usize(2..=4))));
        let first = rng.i64(-3..=1);
        let interval = pick(rng, &[0, 1, 1, 2, 2, 2, 3, 3, 4, 4, 8, 8, 18, 140]);
        let numbers = builder.range(first, first + interval);
        if one_in(rng, 4) {
            builder.range(first + rng.i64(-1..=1), first + rng.i64(1..4));
        }
        if rng.bool() {
            let small = if builder.net.sorts[numbers].size() < 5 { numbers } else { named };
            let pair = [named, small].map(|sort| pick(rng, &[sort, sort, named, BOOL]));
            let pair = builder.sort(SortKind::Product(pair.into()));
            if one_in(rng, 5) {
                builder.sort(SortKind::Product(vec![pick(rng, &[BOOL, DOT]), pair]));
            }
        }
        let of = pick(rng, &[named, numbers]);
        let size = builder.net.sorts[of].size();
        if one_in(rng, 3) && size > 1 {
            let mut element_of: Vec<_> = (0..size).map(|rank| rank % 2).collect();
            rng.shuffle(&mut element_of);
            builder.sort(SortKind::Partition { of, elements: constants('e', 2), element_of });
        }
    }

    fn add_part(&mut self, kind: u32) {
        let Self { rng, builder, .. } = self;
        let sort_count = builder.net.sorts.iter().count();
        let sort = rng.usize(..sort_count).max(rng.usize(..4));
        let colours = builder.net.sorts[sort].colours();
        let size = builder.net.sorts[sort].size() as usize;
        let mut tokens = |count: usize, most: u64| -> Multiset {
            (0..count).map(|_| (rng.i64(colours.clone()), rng.u64(1..=most))).collect()
        };
        let initial = match kind {
            0 => tokens(size, 1),
            1 | 2 | 5 => tokens(1, 1),
            3 | 4 => colours.clone().take(4).map(|colour| (colour, 1)).collect(),
            _ => tokens(size.clamp(2, 3), 2),
        };
        let mut places = vec![builder.place(sort, initial)];
        for _ in 0..if kind < 3 { 0 } else { rng.u32(1..=2) } {
            let sort = if kind == 5 && rng.bool() { rng.usize(..sort_count) } else { sort };
            places.push(builder.place(sort, Multiset::default()));
        }
        if kind == 5 && rng.bool() {
            builder.net.units.push(places.clone());
        }
        self.data.extend(&places);
        self.parts.push(match kind {
            0 => Part::Table(places[0]),
            1 | 2 => Part::Variable(places[0]),
            3 | 4 => Part::Process(places),
            5 => Part::Traveller(places),
            _ => Part::Pool(places),
        });
    }

    fn add_capacities(&mut self) {
        let Self { rng, builder, .. } = self;
        for place in &mut builder.net.places {
            if !self.extended || !one_in(rng, 5) {
                continue;
            }
            let kind = rng.u32(..4);
            let total = (kind != 0).then(|| place.initial.total() + rng.u64(..3));
            let room = |colour| (colour, place.initial.count(colour).max(rng.u64(..3)));
            let colours = builder.net.sorts[place.sort].colours();
            let by_colour = (kind < 2).then(|| colours.map(room).collect());
            place.capacity = Some(Capacity { total, by_colour, before_inputs: one_in(rng, 3) });
        }
    }

    fn sort_of(&self, place: PlaceId) -> SortId {
        self.builder.net.places[place].sort
    }

    fn add_transition(&mut self, mut arcs: Vec<Arc>) {
        let mut terms = Terms::new(self.rng.fork(), &self.builder.net.sorts);
        let mut parts = self.parts.clone();
        self.rng.shuffle(&mut parts);
        parts.truncate(pick(&mut self.rng, &[1, 1, 2, 2, 3]));
        if one_in(&mut self.rng, 10) {
            parts.push(parts[0].clone());
        }
        for part in &parts {
            arcs.extend(self.use_part(&mut terms, part));
        }
        self.spoil(&mut terms, &mut arcs);
        let guard = match self.rng.u32(..6) {
            depth @ 0..=2 => terms.condition(depth),
            _ => Expr::TRUE,
        };
        self.rng.shuffle(&mut arcs);
        self.builder.transition(&terms.variables, guard, arcs);
    }

    fn use_part(&mut self, terms: &mut Terms, part: &Part) -> Vec<Arc> {
        let (from, to) = match part {
            Part::Table(place) | Part::Variable(place) => (*place, *place),
            Part::Process(places) | Part::Traveller(places) | Part::Pool(places) => {
                let from = self.rng.usize(..places.len());
                let ahead = pick(&mut self.rng, &[1, 1, 1, 2]);
                (places[from], places[(from + ahead) % places.len()])
            }
        };
        if matches!(part, Part::Pool(_)) && self.rng.bool() {
            let taken = terms.bag(self.sort_of(from), 2);
            let given =
                if self.rng.bool() { taken.clone() } else { terms.bag(self.sort_of(to), 2) };
            return vec![arc(from, ArcKind::Input(taken)), arc(to, ArcKind::Output(given))];
        }
        let taken = terms.pattern(self.sort_of(from));
        let given = match (part, self.rng.u32(..8)) {
            (Part::Table(_) | Part::Variable(_), 0) if self.extended => {
                return vec![arc(from, ArcKind::Test(Bag::One(taken)))];
            }
            (Part::Table(_) | Part::Process(_), _) | (Part::Variable(_), 1) => taken.clone(),
            (Part::Variable(_), 2) => terms.fresh(self.sort_of(to)),
            _ => terms.colour(self.sort_of(to), 2),
        };
        vec![take_one(from, taken), give_one(to, given)]
    }

    /// Now and then adds arcs that care nothing for the parts.
    fn spoil(&mut self, terms: &mut Terms, arcs: &mut Vec<Arc>) {
        while one_in(&mut self.rng, if self.extended { 3 } else { 8 }) {
            let place = pick(&mut self.rng, &self.data);
            let sort = self.sort_of(place);
            let kind = match self.rng.u32(..if self.extended { 10 } else { 2 }) {
                0 => ArcKind::Input(terms.bag(sort, 1)),
                1 => ArcKind::Output(terms.bag(sort, 1)),
                2 | 3 => ArcKind::Test(terms.bag(sort, 1)),
                4 | 5 => ArcKind::Inhibitor(terms.bag(sort, 1).times(self.rng.u64(1..3))),
                6 => ArcKind::TotalInhibitor(self.rng.u64(..4)),
                7 => {
                    arcs.push(arc(place, ArcKind::TotalInhibitor(self.rng.u64(1..5))));
                    ArcKind::Output(terms.bag(sort, 0))
                }
                _ => ArcKind::Reset,
            };
            arcs.push(arc(place, kind));
        }
    }
}
