//! Expressions and patterns. Derived forms are spelled out, and time delays are dropped.

use super::super::lexer::Kind;
use super::super::syntax::{
    Declaration, Declares, Expr, Form, Result, Rule, Type, fault, label_order,
};
use super::Parser;

/// A longer run of `++` is grouped as a balanced tree, so that a large marking is not deep.
const LONG_SUM: usize = 32;
/// The precedence of `+`, down to which the operators after `@+` belong to the delay.
const DELAY_PRECEDENCE: u8 = 6;

/// Where an expression of infix operators stands, which decides what ends it.
#[derive(Clone, Copy, PartialEq)]
enum Position {
    Expression,
    Pattern,
    Delay,
}

impl Parser<'_> {
    pub(super) fn expression(&mut self) -> Result<Expr> {
        self.nested(|this| {
            let body = this.disjunction()?;
            if !this.eat("handle") {
                return Ok(body);
            }
            Ok(Expr { at: body.at, form: Form::Handle(Box::new(body), this.rules()?) })
        })
    }

    pub(super) fn pattern(&mut self) -> Result<Expr> {
        self.nested(|this| this.annotated(Position::Pattern))
    }

    /// A pattern without a type after it.
    pub(super) fn clause_head(&mut self) -> Result<Expr> {
        self.infix(0, Position::Pattern)
    }

    fn rules(&mut self) -> Result<Vec<Rule>> {
        self.separated("|", |this| {
            let pattern = this.pattern()?;
            this.expect("=>")?;
            Ok((pattern, this.expression()?))
        })
    }

    fn disjunction(&mut self) -> Result<Expr> {
        let left = self.conjunction()?;
        if !self.eat("orelse") {
            return Ok(left);
        }
        let truth = Expr::name(left.at, "true");
        Ok(choice(left, truth, self.nested(Self::disjunction)?))
    }

    fn conjunction(&mut self) -> Result<Expr> {
        let left = self.operand()?;
        if !self.eat("andalso") {
            return Ok(left);
        }
        let falsity = Expr::name(left.at, "false");
        let right = self.nested(Self::conjunction)?;
        let truth_value = Type::Named { at: right.at, name: "bool".into(), arguments: Vec::new() };
        Ok(choice(
            left,
            Expr { at: right.at, form: Form::Typed(Box::new(right), truth_value) },
            falsity,
        ))
    }

    fn operand(&mut self) -> Result<Expr> {
        let at = self.peek().at;
        let mut then = |word| self.eat(word);
        let form = if then("fn") {
            Form::Function(self.rules()?)
        } else if then("raise") {
            Form::Raise(Box::new(self.expression()?))
        } else if then("case") {
            Form::Case(Box::new(self.expression_before("of")?), self.rules()?)
        } else if then("if") {
            let (condition, yes) =
                (self.expression_before("then")?, self.expression_before("else")?);
            Form::If(Box::new([condition, yes, self.expression()?]))
        } else if then("while") {
            let parts = [self.expression_before("do")?, self.expression()?];
            let delayed = parts.map(|part| Expr {
                at,
                form: Form::Function(vec![(Expr::tuple(at, Vec::new()), part)]),
            });
            return Ok(Expr::apply(Expr::name(at, "CPN'while"), Expr::tuple(at, delayed.into())));
        } else {
            return self.annotated(Position::Expression);
        };
        Ok(Expr { at, form })
    }

    fn expression_before(&mut self, word: &str) -> Result<Expr> {
        let expression = self.expression()?;
        self.expect(word).map(|()| expression)
    }

    fn annotated(&mut self, position: Position) -> Result<Expr> {
        let mut left = self.infix(0, position)?;
        let at = left.at;
        while self.eat(":") {
            self.deepen()?;
            left = Expr { at, form: Form::Typed(Box::new(left), self.type_()?) };
        }
        if self.eat("as") {
            left = Expr { at, form: Form::Layered(Box::new([left, self.pattern()?])) };
        }
        Ok(left)
    }

    fn infix(&mut self, least: u8, position: Position) -> Result<Expr> {
        self.nested(|this| {
            let mut left = this.application()?;
            while let Some(fixity) = this.fixity(this.peek()).filter(|it| it.precedence >= least) {
                let (at, operator) = (this.peek().at, this.peek().text);
                match (position, operator) {
                    (Position::Pattern, "=") | (Position::Delay, "++" | "+++" | "--") => break,
                    _ => this.advance(),
                };
                this.deepen()?;
                let tighter = fixity.precedence + u8::from(!fixity.to_the_right);
                if matches!(operator, "@+" | "@++") {
                    match this.peek().text {
                        "if" | "case" => this.expression()?,
                        _ => this.infix(DELAY_PRECEDENCE, Position::Delay)?,
                    };
                    continue;
                }
                let mut operands = vec![left, this.infix(tighter, position)?];
                while matches!(operator, "++" | "+++") && this.eat(operator) {
                    operands.push(this.infix(tighter, position)?);
                }
                left = joined(&Expr::name(at, operator), operands);
            }
            Ok(left)
        })
    }

    fn application(&mut self) -> Result<Expr> {
        let mut function = self.atom()?;
        while self.begins_atom() {
            self.deepen()?;
            function = Expr::apply(function, self.atom()?);
        }
        Ok(function)
    }

    fn begins_atom(&self) -> bool {
        let token = self.peek();
        match token.kind {
            Kind::Name => self.fixity(token).is_none(),
            Kind::Reserved => matches!(token.text, "(" | "[" | "{" | "#" | "_" | "op" | "let"),
            Kind::Int(_) | Kind::Real(_) | Kind::Text(_) | Kind::Char(_) => true,
            Kind::TypeVariable | Kind::Bad(_) | Kind::End => false,
        }
    }

    pub(super) fn atom(&mut self) -> Result<Expr> {
        if !self.begins_atom() {
            return self.unexpected("an expression");
        }
        let (at, kind) = (self.peek().at, self.peek().kind.clone());
        let form = match (kind, self.advance()) {
            (Kind::Int(number), _) => Form::Int(number),
            (Kind::Real(number), _) => Form::Real(number),
            (Kind::Text(text), _) => Form::Text(text),
            (Kind::Char(letter), _) => Form::Char(letter),
            (_, "_") => Form::Wildcard,
            (_, "#") => Form::Selector(self.label()?),
            (_, "op") if self.eat("=") => Form::Name("=".into()),
            (_, "op") => Form::Name(self.name()?),
            (_, "[") => Form::List(self.listed("]", Self::expression)?),
            (_, "{") => self.record(at)?,
            (_, "(") => return Ok(Expr::tuple(at, self.listed(")", Self::sequence)?)),
            (_, "let") => self.scoped(|this| {
                let declarations = this.declarations()?;
                this.expect("in")?;
                let body = Box::new(this.sequence()?);
                this.expect("end").map(|()| Form::Let(declarations, body))
            })?,
            (_, name) => Form::Name(name.into()),
        };
        Ok(Expr { at, form })
    }

    /// Expressions with `;` between them. The last gives the value.
    fn sequence(&mut self) -> Result<Expr> {
        let mut steps = self.separated(";", Self::expression)?;
        let last = steps.swap_remove(steps.len() - 1);
        if steps.is_empty() {
            return Ok(last);
        }
        let ignored = |step: Expr| Declaration {
            span: step.at..step.at,
            kind: Declares::Values(vec![(Expr { at: step.at, form: Form::Wildcard }, step)]),
        };
        let steps = steps.into_iter().map(ignored).collect();
        Ok(Expr { at: last.at, form: Form::Let(steps, Box::new(last)) })
    }

    fn record(&mut self, at: usize) -> Result<Form> {
        let fields = self.listed("}", |this| {
            if this.eat("...") {
                return Ok(None);
            }
            // In a pattern, `{a}` and `{a as p}` are short for `{a = a}` and `{a = a as p}`.
            let start = this.next;
            let label = this.label()?;
            if !this.eat("=") {
                this.next = start;
            }
            Ok(Some((label, this.expression()?)))
        })?;
        let open = fields.iter().any(Option::is_none);
        Ok(Form::Record { fields: sorted(at, fields.into_iter().flatten().collect())?, open })
    }
}

pub(super) fn sorted<T>(at: usize, mut fields: Vec<(String, T)>) -> Result<Vec<(String, T)>> {
    fields.sort_by(|one, other| label_order(&one.0, &other.0));
    match fields.windows(2).find(|pair| pair[0].0 == pair[1].0) {
        Some(pair) => fault(at, format!("syntax error: the label `{}` occurs twice", pair[0].0)),
        None => Ok(fields),
    }
}

fn choice(condition: Expr, yes: Expr, no: Expr) -> Expr {
    Expr { at: condition.at, form: Form::If(Box::new([condition, yes, no])) }
}

fn joined(operator: &Expr, mut operands: Vec<Expr>) -> Expr {
    let last_group = match operands.len() {
        1 => return operands.swap_remove(0),
        count @ ..=LONG_SUM => count - 1,
        count => count / 2,
    };
    let right = joined(operator, operands.split_off(last_group));
    let pair = Expr::tuple(operator.at, vec![joined(operator, operands), right]);
    Expr::apply(operator.clone(), pair)
}
