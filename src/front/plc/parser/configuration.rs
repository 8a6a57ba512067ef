//! Configurations: their globals, their tasks, and the programs that these run.

use super::{Parsed, Parser};
use crate::front::plc::syntax::{Cause, GlobalList, Project, Section, Task};

impl<'a> Parser<'a> {
    pub(super) fn configuration(&mut self, project: &mut Project<'a>) -> Parsed<'a, ()> {
        self.name("the name of the CONFIGURATION")?;
        let (mut declarations, mut tasks) = (Vec::new(), Vec::new());
        while !self.take("END_CONFIGURATION") {
            if self.take("RESOURCE") {
                self.name("the name of the RESOURCE")?;
                self.expect("ON")?;
                self.name("the kind of the RESOURCE")?;
            } else if self.take("TASK") {
                tasks.push(self.task()?);
            } else if self.take("PROGRAM") {
                self.program_instance(&mut tasks)?;
            } else if self.take("VAR_GLOBAL") {
                self.section(Section::Memory, &mut declarations)?;
            } else if self.take("VAR_ACCESS") {
                self.skip_to(&["END_VAR"]);
                self.expect("END_VAR")?;
            } else if self.peek().is("VAR_CONFIG") {
                let advice = "give addresses and initial values where the variables are declared";
                let cause = self.refuse(format!("VAR_CONFIG is not supported; {advice}"));
                tasks.iter_mut().for_each(|task| task.causes.push(cause.clone()));
                self.skip_to(&["END_VAR"]);
                self.expect("END_VAR")?;
            } else if !self.take_any(&["END_RESOURCE", ";"]) {
                return Err(self.expected("RESOURCE, TASK, PROGRAM or END_CONFIGURATION"));
            }
        }
        project.globals.push(GlobalList { name: "", declarations });
        project.tasks.extend(tasks);
        Ok(())
    }

    /// Adds the program to its task. Those with none share one that runs freely.
    fn program_instance(&mut self, tasks: &mut Vec<Task<'a>>) -> Parsed<'a, ()> {
        let keyword = self.tokens[self.position - 1];
        self.take_any(&["RETAIN", "NON_RETAIN"]);
        let instance = self.name("a name for the running program")?;
        let name = if self.take("WITH") { self.name("the name of a TASK")? } else { keyword };
        if name.is("PROGRAM") && !tasks.iter().any(|task| task.name.is("PROGRAM")) {
            tasks.push(Task { name, interval: None, programs: Vec::new(), causes: Vec::new() });
        }
        let task = tasks.iter_mut().rfind(|task| task.name.spells(name.text));
        let task = task.ok_or_else(|| Cause::new(name, format!("unknown TASK `{}`", name.text)))?;
        self.expect(":")?;
        task.programs.push((instance, self.name("the name of the PROGRAM")?));
        if self.peek().is("(") {
            let cause = "arguments for a PROGRAM are not supported; check it alone, with --top";
            task.causes.push(self.refuse(cause));
            self.skip_to(&[";"]);
        }
        Ok(())
    }

    fn task(&mut self) -> Parsed<'a, Task<'a>> {
        let name = self.name("the name of the TASK")?;
        let mut task = Task { name, interval: None, programs: Vec::new(), causes: Vec::new() };
        self.expect("(")?;
        self.list(|parser| {
            let setting = parser.peek();
            if !parser.take_any(&["INTERVAL", "PRIORITY", "SINGLE"]) {
                return Err(parser.expected("INTERVAL, PRIORITY or SINGLE"));
            }
            parser.expect(":=")?;
            let value = parser.expression()?;
            if setting.is("SINGLE") {
                let cause = "only cyclic tasks are supported; check its program alone, with --top";
                task.causes.push(Cause::new(setting, cause));
            } else if setting.is("INTERVAL") && task.interval.replace(value).is_some() {
                return Err(Cause::new(setting, "a TASK has one INTERVAL, the scan time"));
            }
            Ok(())
        })?;
        self.expect(")")?;
        Ok(task)
    }
}
