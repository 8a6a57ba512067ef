//! Builds the net from the instances of its pages. A node is named `Page.Node`; its id is the same,
//! with `_` for whatever a formula would need quotes for.

use std::sync::Arc;

use hashbrown::HashMap;

use super::drawing;
use super::hierarchy::{Hierarchy, Instance, Member};
use super::labels::{self, File, Label, Orientation};
use super::ml::{Compiled, Compiler, Fault, Term, Value, Variable};
use super::palette::{Palette, Palettes};
use super::plan::Planner;
use super::rule::{Rule, Site};
use super::search::Rules;
use super::tokens::Tokens;
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::base::xml::{Element, Tree, quoted};
use crate::net::{self, ArcKind, Bag, Identifiers, Multiset, Net, Place, Transition};

/// CPN Tools' `P_NORMAL`. There a smaller number wins, and here a larger one.
const NORMAL_PRIORITY: i64 = 1000;

struct Builder<'a> {
    file: File<'a>,
    hierarchy: &'a Hierarchy<'a>,
    compiler: Compiler,
    palettes: Palettes,
    net: Net,
    /// By place.
    sites: Vec<Site>,
    rules: Vec<Rule>,
    place_ids: Identifiers,
    transition_ids: Identifiers,
    has_time: bool,
}

/// An arc of a transition that fires.
struct Connection {
    site: Site,
    orientation: Orientation,
    /// Inhibitor and reset arcs have none, whatever was saved.
    inscription: Option<(Compiled, Arc<str>)>,
}

/// The net, and whether it has time.
pub fn net(
    file: File,
    hierarchy: &Hierarchy,
    compiler: Compiler,
    budget: &Budget,
) -> Result<(Net, bool)> {
    let (palettes, net, sites, rules, place_ids, transition_ids) = Default::default();
    let mut builder = Builder {
        file,
        hierarchy,
        compiler,
        palettes,
        net,
        sites,
        rules,
        place_ids,
        transition_ids,
        has_time: false,
    };
    for member in hierarchy.members.iter().filter(|member| !member.is_port) {
        budget.check()?;
        builder.place(member)?;
    }
    for instance in &hierarchy.instances {
        let first = builder.net.transitions.len();
        let arcs = arcs_by_transition(file, instance)?;
        for element in instance.page.all("trans").filter(|it| it.child("subst").is_none()) {
            budget.check()?;
            let arcs =
                element.attr("id").and_then(|id| arcs.get(id)).map_or(&[][..], Vec::as_slice);
            builder.transition(instance, element, arcs)?;
        }
        builder.net.pages.extend(drawing::page(hierarchy, instance, first));
    }
    let Builder { net, palettes, compiler, rules, has_time, .. } = builder;
    let code = Arc::new(Rules(rules));
    Ok((Net { sorts: palettes.into_sorts(compiler), code: Some(code), ..net }, has_time))
}

/// Each arc with its place, as an index into the hierarchy's members.
type Arcs<'a> = HashMap<&'a str, Vec<(Element<'a>, usize, Orientation)>>;

fn arcs_by_transition<'a>(file: File, instance: &Instance<'a>) -> Result<Arcs<'a>> {
    let ids = instance.page.all("trans").filter_map(|transition| transition.attr("id"));
    let mut arcs: Arcs = ids.map(|id| (id, Vec::new())).collect();
    for arc in instance.page.all("arc") {
        let refuse =
            |cause: &str| Err(file.error(arc, format!("page {}: {cause}", quoted(&instance.name))));
        let [place, transition] = labels::ends(arc);
        let (Some(&member), Some(list)) = (instance.members.get(place), arcs.get_mut(transition))
        else {
            return refuse("the arc does not join a place and a transition of its page");
        };
        match Orientation::of(arc) {
            Some(orientation) => list.push((arc, member, orientation)),
            None => {
                return refuse(
                    "the arc's orientation is none of PtoT, TtoP, BOTHDIR, Inhibitor and Reset",
                );
            }
        }
    }
    Ok(arcs)
}

impl Builder<'_> {
    fn place(&mut self, member: &Member) -> Result<()> {
        let (page, name) =
            (&self.hierarchy.instances[member.instance].name, labels::name(member.element));
        let label = |tag, role| {
            Label::of(
                member.element,
                tag,
                format!("page {}, place {}, {role}", quoted(page), quoted(&name)),
            )
        };
        let (type_, marking) = (label("type", "colour set"), label("initmark", "initial marking"));
        let set =
            self.compiler.colour_set(&type_.text).map_err(|it| self.file.fault(&type_, it))?;
        self.has_time |= self.compiler.is_timed(&type_.text);
        let Some(first) = self.sites.get(member.place).map(|site| site.palette.clone()) else {
            let palette = self.palettes.of(&set);
            let (id, name) =
                (self.place_ids.unique(&net::node_id(page, &name)), format!("{page}.{name}"));
            let (initial, position) =
                (self.marking(&marking, &palette)?, Some(labels::position(member.element)));
            self.net.places.push(Place {
                id,
                name,
                sort: palette.sort,
                initial,
                position,
                capacity: None,
            });
            self.sites.push(Site { place: member.place, palette });
            return Ok(());
        };
        let (label, what) = if !Arc::ptr_eq(&set, &first.set) {
            (type_, "colour set")
        } else if self.marking(&marking, &first)? != self.net.places[member.place].initial {
            (marking, "initial marking")
        } else {
            return Ok(());
        };
        let other = quoted(&self.net.places[member.place].name);
        Err(self.file.fault(
            &label,
            Fault { at: 0, cause: format!("{other} is the same place, but has another {what}") },
        ))
    }

    fn marking(&mut self, label: &Label, palette: &Palette) -> Result<Multiset> {
        let tokens = self.compiler.tokens(&label.text, &palette.set, None).and_then(|compiled| {
            let Some(compiled) = compiled else { return Ok(Multiset::default()) };
            let tokens = Tokens::new(&compiled, &|_| false).constant(palette, compiled.slots);
            tokens.map_err(|trouble| Fault { at: 0, cause: trouble.to_string() })
        });
        tokens.map_err(|fault| self.file.fault(label, fault))
    }

    fn transition(
        &mut self,
        instance: &Instance,
        element: Element,
        arcs: &[(Element, usize, Orientation)],
    ) -> Result<()> {
        let (file, page, name) = (self.file, &instance.name, labels::name(element));
        let title = format!("page {}, transition {}", quoted(page), quoted(&name));
        let label = |tag, role| Label::of(element, tag, format!("{title}, {role}"));
        let (guard, code, priority) =
            (label("cond", "guard"), label("code", "code segment"), label("priority", "priority"));
        let mut variables = Vec::new();
        let connections = arcs.iter().map(|arc| self.connection(&title, arc, &mut variables));
        let connections = connections.collect::<Result<Vec<_>>>()?;
        let condition = self
            .compiler
            .guard(&guard.text, &mut variables)
            .map_err(|it| file.fault(&guard, it))?;
        let segment = self
            .compiler
            .segment(&code.text, &mut variables)
            .map_err(|it| file.fault(&code, it))?;
        let rank = self.compiler.integer(&priority.text).map_err(|it| file.fault(&priority, it))?;
        self.has_time |= !label("time", "delay").text.is_empty();

        let on_arcs = connections.iter().filter_map(|it| Some(&it.inscription.as_ref()?.0));
        let terms = on_arcs.chain(&condition).chain(segment.iter().map(|it| &it.0));
        let slots = terms.map(|compiled| compiled.slots).max().unwrap_or(0);
        let variables =
            variables.into_iter().map(|Variable { name, set }| (name, self.palettes.of(&set)));
        let mut planner =
            Planner::new(Rule { variables: variables.collect(), slots, ..Rule::default() });
        condition.into_iter().for_each(|condition| planner.guard(condition, &guard.origin()));
        segment
            .into_iter()
            .for_each(|(action, outputs)| planner.segment(action, outputs, &code.origin()));
        let arcs = connect(&mut planner, &connections);
        let rule =
            planner.finish().map_err(|cause| file.error(element, format!("{title}: {cause}")))?;

        let variable = |(name, palette): &(String, Arc<Palette>)| net::Variable {
            name: name.clone(),
            sort: palette.sort,
        };
        self.net.transitions.push(Transition {
            id: self.transition_ids.unique(&net::node_id(page, &name)),
            name: format!("{page}.{name}"),
            variables: rule.variables.iter().map(variable).collect(),
            arcs,
            priority: NORMAL_PRIORITY - rank.unwrap_or(NORMAL_PRIORITY),
            position: Some(labels::position(element)),
            ..Transition::default()
        });
        self.rules.push(rule);
        Ok(())
    }

    fn connection(
        &mut self,
        title: &str,
        &(arc, member, orientation): &(Element, usize, Orientation),
        variables: &mut Vec<Variable>,
    ) -> Result<Connection> {
        let member = &self.hierarchy.members[member];
        let site = self.sites[member.place].clone();
        let side = match orientation {
            Orientation::Inhibitor | Orientation::Reset => {
                return Ok(Connection { site, orientation, inscription: None });
            }
            Orientation::Input => "from",
            Orientation::Output => "to",
            Orientation::Both => "from and to",
        };
        let label = Label::of(
            arc,
            "annot",
            format!("{title}, arc {side} {}", quoted(&labels::name(member.element))),
        );
        let set = &site.palette.set;
        let compiled =
            self.compiler.tokens(&label.text, set, Some(variables)).and_then(|compiled| {
                match compiled {
                    Some(compiled) => Ok(compiled),
                    None if self.compiler.is_unit(set) => {
                        Ok(Compiled { term: Term::Constant(Value::UNIT), slots: 0, is_list: false })
                    }
                    None => Err(Fault {
                        at: 0,
                        cause: format!(
                            "it has no inscription, which a place of `{}` needs",
                            set.name
                        ),
                    }),
                }
            });
        let compiled = compiled.map_err(|fault| self.file.fault(&label, fault))?;
        Ok(Connection { site, orientation, inscription: Some((compiled, label.origin())) })
    }
}

/// Gives the planner the arcs, and returns them as the net has them.
fn connect(planner: &mut Planner, connections: &[Connection]) -> Vec<net::Arc> {
    let resets = connections.iter().filter(|it| it.orientation == Orientation::Reset);
    let emptied: Vec<_> = resets.map(|it| it.site.place).collect();
    let mut arcs = Vec::new();
    for Connection { site, orientation, inscription } in connections {
        let mut add = |kind| arcs.push(net::Arc { place: site.place, kind });
        let Some((compiled, origin)) = inscription else {
            add(orientation.kind());
            continue;
        };
        if *orientation != Orientation::Output {
            planner.input(site, compiled, origin);
            add(ArcKind::Input(Bag::Sum(Vec::new())));
        }
        // In CPN Tools a reset comes after the outputs, and so takes them too.
        if *orientation != Orientation::Input && !emptied.contains(&site.place) {
            planner.output(site, compiled, origin);
            add(ArcKind::Output(Bag::Sum(Vec::new())));
        }
    }
    arcs
}
