//! Cones of influence: the part of a program that decides what some variables hold.
//!
//! Given the same inputs, a slice leaves the same values in its variables as the whole program
//! does, up to the first fault of that.

use super::program::{Arm, Case, CheckId, Label, Program, Statement, Step};
use super::term::VariableId;

/// A graph whose first nodes are the variables, and then the checks. Each statement adds one, for
/// its guards and those around it.
#[derive(Debug)]
pub struct Influence {
    depends_on: Vec<Vec<usize>>,
    variables: usize,
    checks: usize,
}

/// For each variable and each check, whether it belongs to the cone.
pub struct Cone {
    pub variables: Vec<bool>,
    pub checks: Vec<bool>,
}

impl Influence {
    pub fn new(program: &Program) -> Self {
        let (variables, checks) = (program.variables.len(), program.checks.len());
        let depends_on = vec![Vec::new(); variables + checks];
        let mut influence = Self { depends_on, variables, checks };
        influence.add(&program.body, None, &mut Vec::new());
        influence
    }

    /// `blocks` has the node of each block around the statements.
    fn add(
        &mut self,
        body: &[Statement],
        enclosing: Option<usize>,
        blocks: &mut Vec<(Label, usize)>,
    ) {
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
                        self.add(&arm.body, Some(node), blocks);
                    }
                }
                Statement::Block(label, inner) => {
                    blocks.push((*label, node));
                    self.add(inner, Some(node), blocks);
                    blocks.pop();
                }
                // Whatever is in a block depends on every reason to leave it.
                Statement::Leave(label, _) => {
                    if let Some(&(_, block)) = blocks.iter().rfind(|block| block.0 == *label) {
                        self.depends_on[block].push(node);
                    }
                }
                Statement::Check(id, fails) => {
                    self.depends_on[node].extend(fails.variables());
                    self.depends_on[self.variables + id].push(node);
                }
            }
        }
    }

    /// What can influence these variables and checks.
    pub fn cone(&self, mut open: Vec<VariableId>, checks: &[CheckId]) -> Cone {
        open.extend(checks.iter().map(|check| self.variables + check));
        let mut reached = vec![false; self.depends_on.len()];
        while let Some(node) = open.pop() {
            if !std::mem::replace(&mut reached[node], true) {
                open.extend(&self.depends_on[node]);
            }
        }
        reached.truncate(self.variables + self.checks);
        Cone { checks: reached.split_off(self.variables), variables: reached }
    }
}

/// The statements with only their stores to the variables of the cone, and only its checks.
pub fn slice(body: &[Statement], cone: &Cone) -> Vec<Statement> {
    let sliced_case = |case: &Case| Case {
        name: case.name.clone(),
        guard: case.guard.clone(),
        stores: case.stores.iter().filter(|store| cone.variables[store.0]).cloned().collect(),
    };
    let sliced = body.iter().filter_map(|statement| match statement {
        Statement::Step(step) => {
            let cases = || step.cases.iter().map(sliced_case).collect();
            matters(statement, cone).then(|| Statement::Step(Step { cases: cases(), ..*step }))
        }
        Statement::Branch(arms) => {
            let bodies: Vec<_> = arms.iter().map(|arm| slice(&arm.body, cone)).collect();
            bodies.iter().any(|body| !body.is_empty()).then(|| {
                let with = |(arm, body): (&Arm, _)| Arm { guard: arm.guard.clone(), body, ..*arm };
                Statement::Branch(arms.iter().zip(bodies).map(with).collect())
            })
        }
        Statement::Block(label, inner) => {
            let is_needed = matters(statement, cone) || inner.iter().any(|it| leaves(it, *label));
            is_needed.then(|| Statement::Block(*label, slice(inner, cone)))
        }
        Statement::Leave(..) => Some(statement.clone()),
        Statement::Check(id, _) => cone.checks[*id].then(|| statement.clone()),
    });
    sliced.collect()
}

/// Whether the statement holds a store or a check of the cone.
fn matters(statement: &Statement, cone: &Cone) -> bool {
    match statement {
        Statement::Step(step) => {
            step.cases.iter().flat_map(|case| &case.stores).any(|store| cone.variables[store.0])
        }
        Statement::Check(id, _) => cone.checks[*id],
        _ => statement.inner().any(|inner| matters(inner, cone)),
    }
}

/// Whether the statement may leave a block that lies around the one with this label.
fn leaves(statement: &Statement, label: Label) -> bool {
    match statement {
        Statement::Leave(left, _) => *left < label,
        _ => statement.inner().any(|inner| leaves(inner, label)),
    }
}
