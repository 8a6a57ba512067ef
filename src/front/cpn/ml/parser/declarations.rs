//! Declarations. Signatures are skipped, since a well-typed structure means the same without one.

use super::super::lexer::Kind;
use super::super::syntax::{Declaration, Declares, Expr, Form, Result, Rule, fault};
use super::recovery::{begins_declaration, end_of_declaration};
use super::{Fixity, Parser};

/// One clause of a `fun`.
struct Clause {
    name: String,
    parameters: Vec<Expr>,
    body: Expr,
}

impl Parser<'_> {
    /// The declarations of a `let`.
    pub(super) fn declarations(&mut self) -> Result<Vec<Declaration>> {
        let mut declarations = Vec::new();
        loop {
            while self.eat(";") {}
            if !begins_declaration(&self.tokens[self.next..]) {
                return Ok(declarations);
            }
            let start = self.peek().at;
            let kind = self.nested(Self::declaration)?;
            declarations.push(Declaration { span: start..self.peek().at, kind });
        }
    }

    /// A declaration of a file or of a structure. One that cannot be parsed is skipped as a whole.
    pub(super) fn declaration_or_broken(&mut self, outermost: bool) -> Option<Declaration> {
        while self.eat(";") {}
        if self.at_end() || (!outermost && matches!(self.peek().text, "in" | "end")) {
            return None;
        }
        let (first, start) = (self.next, self.peek().at);
        let parsed = self.nested(Self::declaration).and_then(|kind| {
            let ends = matches!(self.peek().text, "" | ";" | "in" | "end");
            if ends || begins_declaration(&self.tokens[self.next..]) {
                return Ok(kind);
            }
            self.unexpected("`;`")
        });
        let kind = parsed.unwrap_or_else(|fault| {
            self.next = first + end_of_declaration(&self.tokens[first..]);
            Declares::Broken(fault)
        });
        Some(Declaration { span: start..self.peek().at, kind })
    }

    fn declarations_before(&mut self, word: &str) -> Result<Vec<Declaration>> {
        let declarations = std::iter::from_fn(|| self.declaration_or_broken(false)).collect();
        self.expect(word).map(|()| declarations)
    }

    fn declaration(&mut self) -> Result<Declares> {
        let at = self.peek().at;
        if !begins_declaration(&self.tokens[self.next..]) {
            return Ok(values(vec![(Expr { at, form: Form::Wildcard }, self.expression()?)]));
        }
        let nothing = Declares::Open(Vec::new());
        Ok(match self.advance() {
            "val" => self.value_declaration()?,
            "fun" => {
                self.type_parameters()?;
                Declares::Functions(self.separated("and", Self::function)?)
            }
            "type" => Declares::Types(self.definitions(Self::type_)?),
            "datatype" => {
                Declares::Datatypes(self.definitions(|it| it.separated("|", Self::constructor))?)
            }
            "exception" => Declares::Exceptions(self.separated("and", Self::constructor)?),
            "local" => {
                Declares::Local(self.declarations_before("in")?, self.declarations_before("end")?)
            }
            "open" => Declares::Open(self.names()),
            "structure" => self.structure()?,
            "signature" => {
                self.name()?;
                self.expect("=")?;
                self.skip_signature().map(|()| nothing)?
            }
            word @ ("infix" | "infixr" | "nonfix") => {
                self.fixity_declaration(word);
                nothing
            }
            "colset" | "color" => self.colour_set()?,
            "var" => self.variables()?,
            "globref" => self.global_reference()?,
            other => return fault(at, format!("`{other}` is not supported")),
        })
    }

    fn names(&mut self) -> Vec<String> {
        std::iter::from_fn(|| self.name().ok()).collect()
    }

    fn fixity_declaration(&mut self, word: &str) {
        let mut fixity = Fixity { precedence: 0, to_the_right: word == "infixr" };
        if let Kind::Int(precedence @ 0..=9) = self.peek().kind {
            fixity.precedence = precedence as u8;
            self.advance();
        }
        let mut names = self.names();
        // Equality is a reserved word, and so has to be asked for.
        names.extend(self.eat("=").then(|| "=".into()));
        let fixity = (word != "nonfix").then_some(fixity);
        self.fixities.0.extend(names.into_iter().map(|name| (name, fixity)));
    }

    fn value_declaration(&mut self) -> Result<Declares> {
        self.type_parameters()?;
        let recursive = self.eat("rec");
        let bindings = self.separated("and", |this| {
            let pattern = this.pattern()?;
            this.expect("=")?;
            Ok((pattern, this.expression()?))
        })?;
        if !recursive {
            return Ok(values(bindings));
        }
        let function = |(name, body): Rule| match (name.untyped().as_name(), body.form) {
            (Some(name), Form::Function(rules)) => Ok((name.into(), rules)),
            _ => fault(name.at, "syntax error: `val rec` needs a name and a `fn`"),
        };
        Ok(Declares::Functions(bindings.into_iter().map(function).collect::<Result<_>>()?))
    }

    /// A function of several parameters takes them one by one, and then matches them all at once.
    fn function(&mut self) -> Result<(String, Vec<Rule>)> {
        let at = self.peek().at;
        let clauses = self.separated("|", Self::clause)?;
        let (name, count) = (clauses[0].name.clone(), clauses[0].parameters.len());
        if let Some(odd) = clauses.iter().find(|it| it.name != name || it.parameters.len() != count)
        {
            let cause = format!("this clause has not the name and parameters of `{name}`");
            return fault(odd.parameters[0].at, format!("syntax error: {cause}"));
        }
        let rule = |clause: Clause| (Expr::tuple(at, clause.parameters), clause.body);
        let mut rules = clauses.into_iter().map(rule).collect();
        if count > 1 {
            let parameter = |number| Expr::name(at, &format!("parameter {number}"));
            let all = Box::new(Expr::tuple(at, (0..count).map(parameter).collect()));
            rules = vec![(parameter(count - 1), Expr { at, form: Form::Case(all, rules) })];
            for number in (0..count - 1).rev() {
                rules = vec![(parameter(number), Expr { at, form: Form::Function(rules) })];
            }
        }
        Ok((name, rules))
    }

    fn clause(&mut self) -> Result<Clause> {
        let (mut head, mut parameters) = (self.clause_head()?, Vec::new());
        while let Form::Apply(parts) = head.form {
            let [function, argument] = *parts;
            parameters.insert(0, argument);
            head = function;
        }
        let Some(name) = head.as_name().filter(|_| !parameters.is_empty()) else {
            return fault(head.at, "syntax error: expected a function's name and its parameters");
        };
        let result = self.eat(":").then(|| self.type_()).transpose()?;
        self.expect("=")?;
        let mut body = self.expression()?;
        if let Some(result) = result {
            body = Expr { at: body.at, form: Form::Typed(Box::new(body), result) };
        }
        Ok(Clause { name: name.into(), parameters, body })
    }

    fn structure(&mut self) -> Result<Declares> {
        let name = self.name()?;
        self.skip_constraint()?;
        self.expect("=")?;
        let start = self.peek().at;
        let body = if self.eat("struct") {
            self.scoped(|this| this.declarations_before("end"))?
        } else {
            let kind = Declares::Open(vec![self.name()?]);
            if self.peek().text == "(" {
                return fault(start, "a functor is not supported");
            }
            vec![Declaration { span: start..self.peek().at, kind }]
        };
        self.skip_constraint().map(|()| Declares::Structure(name, body))
    }

    fn skip_constraint(&mut self) -> Result<()> {
        if self.eat(":") || self.eat(":>") { self.skip_signature() } else { Ok(()) }
    }

    fn skip_signature(&mut self) -> Result<()> {
        let mut depth = 0;
        loop {
            depth += i32::from(self.peek().text == "sig") - i32::from(self.peek().text == "end");
            if self.advance().is_empty() {
                return self.unexpected("a signature");
            } else if depth <= 0 {
                break;
            }
        }
        while self.eat("where") {
            self.expect("type")?;
            self.definitions(Self::type_)?;
        }
        Ok(())
    }
}

/// `use` is a function in ML, but here it is only known as a declaration.
fn values(bindings: Vec<Rule>) -> Declares {
    match &bindings[..] {
        [(_, Expr { form: Form::Apply(parts), .. })] if parts[0].as_name() == Some("use") => {
            Declares::Use(parts[1].clone())
        }
        _ => Declares::Values(bindings),
    }
}
