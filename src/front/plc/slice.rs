//! Cones of influence: the part of a program that decides what some variables hold.
//!
//! Given the same inputs, a slice leaves the same values in its variables as the whole program
//! does, for as long as no store overflows.

use super::program::{Arm, Case, Program, Statement, Step};
use super::term::VariableId;

/// A graph whose first nodes are the variables. Each step and branch adds one, for its guards and
/// those around it.
#[derive(Debug)]
pub struct Influence {
    depends_on: Vec<Vec<usize>>,
    variables: usize,
}

impl Influence {
    pub fn new(program: &Program) -> Self {
        let variables = program.variables.len();
        let mut influence = Self { depends_on: vec![Vec::new(); variables], variables };
        influence.add(&program.body, None);
        influence
    }

    fn add(&mut self, body: &[Statement], enclosing: Option<usize>) {
        for statement in body {
            let node = self.depends_on.len();
            self.depends_on.push(enclosing.into_iter().collect());
            match statement {
                Statement::Step(step) => {
                    for case in &step.cases {
                        self.depends_on[node].extend(case.guard.variables());
                        for (target, value) in &case.stores {
                            self.depends_on[*target].push(node);
                            self.depends_on[*target].extend(value.variables());
                        }
                    }
                }
                Statement::Branch(arms) => {
                    for arm in arms {
                        self.depends_on[node].extend(arm.guard.variables());
                        self.add(&arm.body, Some(node));
                    }
                }
            }
        }
    }

    /// For each variable, whether it is one of these or can influence one.
    pub fn cone(&self, mut open: Vec<VariableId>) -> Vec<bool> {
        let mut reached = vec![false; self.depends_on.len()];
        while let Some(node) = open.pop() {
            if !std::mem::replace(&mut reached[node], true) {
                open.extend(&self.depends_on[node]);
            }
        }
        reached.truncate(self.variables);
        reached
    }
}

/// The statements with only their stores to the variables of the cone.
pub fn slice(body: &[Statement], cone: &[bool]) -> Vec<Statement> {
    let sliced_case = |case: &Case| Case {
        name: case.name.clone(),
        guard: case.guard.clone(),
        stores: case.stores.iter().filter(|store| cone[store.0]).cloned().collect(),
    };
    let sliced = body.iter().filter_map(|statement| match statement {
        Statement::Step(step) => {
            let mut stores = step.cases.iter().flat_map(|case| &case.stores);
            let cases = || step.cases.iter().map(sliced_case).collect();
            stores
                .any(|store| cone[store.0])
                .then(|| Statement::Step(Step { cases: cases(), ..*step }))
        }
        Statement::Branch(arms) => {
            let bodies: Vec<_> = arms.iter().map(|arm| slice(&arm.body, cone)).collect();
            bodies.iter().any(|body| !body.is_empty()).then(|| {
                let with = |(arm, body): (&Arm, _)| Arm { guard: arm.guard.clone(), body, ..*arm };
                Statement::Branch(arms.iter().zip(bodies).map(with).collect())
            })
        }
    });
    sliced.collect()
}
