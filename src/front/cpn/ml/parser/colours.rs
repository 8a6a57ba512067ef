//! The declarations that CPN ML adds to Standard ML: colour sets, variables and references.

use super::super::syntax::{Bounds, Colours, Declares, Expr, Result, numbered};
use super::Parser;
use super::expressions::sorted;

impl Parser<'_> {
    pub(super) fn colour_set(&mut self) -> Result<Declares> {
        let name = self.name()?;
        self.expect("=")?;
        let colours = Box::new(self.colours()?);
        let mut timed = self.eat("timed");
        let options = self.eat("declare").then(|| self.separated(",", |this| Ok(this.advance())));
        let options = options.transpose()?.into_iter().flatten().map(String::from).collect();
        timed |= self.eat("timed");
        Ok(Declares::Colours { name, colours, timed, options })
    }

    pub(super) fn variables(&mut self) -> Result<Declares> {
        let names = self.separated(",", Self::name)?;
        self.expect(":")?;
        Ok(Declares::Variables(names, self.name()?))
    }

    pub(super) fn global_reference(&mut self) -> Result<Declares> {
        let at = self.peek().at;
        let name = Expr::name(at, &self.name()?);
        self.expect("=")?;
        Ok(Declares::Values(vec![(name, Expr::apply(Expr::name(at, "ref"), self.expression()?))]))
    }

    fn colours(&mut self) -> Result<Colours> {
        if self.eat("with") {
            return Ok(Colours::Union(self.separated("|", |this| Ok((this.name()?, None)))?));
        }
        let (at, word) = (self.peek().at, self.name()?);
        Ok(match &*word {
            "unit" => Colours::Unit(self.eat("with").then(|| self.name()).transpose()?),
            "bool" => Colours::Bool(self.eat("with").then(|| self.truth_names()).transpose()?),
            "int" | "intinf" | "time" => Colours::Int(self.bounds_after("with")?),
            "real" => Colours::Real(self.bounds_after("with")?),
            "string" => {
                let letters = self.bounds_after("with")?;
                Colours::Text { letters, length: self.bounds_after("and")? }
            }
            "index" => match (self.name()?, self.bounds_after("with")?) {
                (name, Some(bounds)) => Colours::Index(name, bounds),
                _ => return self.unexpected("`with`"),
            },
            "product" => Colours::Record(numbered(self.separated("*", Self::name)?)),
            "record" => {
                let fields = self.separated("*", |this| {
                    let label = this.label()?;
                    this.expect(":")?;
                    Ok((label, this.name()?))
                })?;
                sorted(at, fields.clone())?;
                Colours::Record(fields)
            }
            "union" => Colours::Union(self.separated("+", |this| {
                Ok((this.name()?, this.eat(":").then(|| this.name()).transpose()?))
            })?),
            "list" => Colours::List(self.name()?, self.bounds_after("with")?),
            "subset" => match self.name()? {
                of if self.eat("by") => Colours::SubsetBy(of, self.inner_expression()?),
                of if self.eat("with") => Colours::SubsetWith(of, self.inner_expression()?),
                _ => return self.unexpected("`by` or `with`"),
            },
            _ => Colours::Alias(word),
        })
    }

    fn truth_names(&mut self) -> Result<[String; 2]> {
        self.expect("(")?;
        let no = self.name()?;
        self.expect(",")?;
        let names = [no, self.name()?];
        self.expect(")").map(|()| names)
    }

    fn bounds_after(&mut self, word: &str) -> Result<Option<Bounds>> {
        if !self.eat(word) {
            return Ok(None);
        }
        let low = self.expression()?;
        self.expect("..")?;
        Ok(Some([low, self.inner_expression()?]))
    }

    /// An expression that the words `timed` and `declare` end, though they are not reserved.
    fn inner_expression(&mut self) -> Result<Expr> {
        let rest = self.tokens[self.next..].iter_mut().take_while(|token| token.text != ";");
        for token in rest.filter(|token| matches!(token.text, "timed" | "declare")).take(1) {
            token.kind = super::Kind::Reserved;
        }
        self.expression()
    }
}
