//! GreatSPN's project files, `.PNPRO`: stochastic nets, plain or symmetric.
//!
//! Rates, weights and delays are ignored. Immediate transitions pre-empt timed ones, so the
//! markings are GreatSPN's tangible and vanishing ones together.

mod build;
mod declarations;
mod multisets;
mod numbers;
mod parser;
mod terms;
#[cfg(test)]
mod tests;

use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::base::source::Source;
use crate::base::xml::{self, Element, Tree, quoted};
use crate::front::pnml::Reading;

/// `chosen` names one of the project's nets, and `settings` replace the values of parameters.
pub fn read(
    source: &Source,
    chosen: Option<&str>,
    settings: &[(String, String)],
    budget: &Budget,
) -> Result<Reading> {
    let document = xml::parse(source, budget)?;
    let read = || build::net(choose(document.root_element(), chosen)?, settings, budget);
    read().map_err(|refusal| refusal.into_error(source, &document))
}

fn choose<'a>(project: Element<'a>, chosen: Option<&str>) -> xml::Result<Element<'a>> {
    if project.tag() != "project" {
        return project.refuse(format!("<{}> is no <project> of GreatSPN", project.tag()));
    }
    let nets: Vec<_> = project.all("gspn").collect();
    let names: Vec<_> =
        nets.iter().map(|net| quoted(net.attr("name").unwrap_or_default())).collect();
    let names = names.join(", ");
    let Some(name) = chosen else {
        return match nets[..] {
            [only] => Ok(only),
            [] => project.refuse("the project has no net"),
            _ => project
                .refuse(format!("the project has several nets; choose one with --net: {names}")),
        };
    };
    let is_named = |page: &Element| page.attr("name") == Some(name);
    match (nets.into_iter().find(is_named), project.elements().find(is_named)) {
        (Some(net), _) => Ok(net),
        (None, Some(page)) => page.refuse(format!(
            "{} is a page of the kind <{}>, and no drawn net; the nets are {names}",
            quoted(name),
            page.tag()
        )),
        (None, None) => {
            project.refuse(format!("--net: there is no net {}; the nets are {names}", quoted(name)))
        }
    }
}
