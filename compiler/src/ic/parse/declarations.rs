//! C's declarations. A typedef is seen from there to the end of the module.

use std::collections::HashMap;
use std::rc::Rc;

use super::Parser;
use crate::ic::ast::{CType, Declaration, Declarator, Expr, Initial, Name, Storage};
use crate::ic::lexer::Tok;
use crate::ic::whole::{BOOL, INT, SIZE, Whole};
use crate::report::Outcome;

const WORDS: [&str; 20] = [
    "int", "char", "unsigned", "signed", "void", "_Bool", "float", "double", "struct", "union", "enum", "const",
    "volatile", "typedef", "extern", "short", "long", "static", "register", "inline",
];

pub(super) fn usual_typedefs() -> HashMap<Rc<str>, CType> {
    let sized = [8, 16, 32, 64].into_iter().flat_map(|bits| {
        [("", true), ("u", false)]
            .map(|(u, signed)| (format!("{u}int{bits}_t").into(), CType::Whole(Whole { bits, signed })))
    });
    sized.chain([("size_t".into(), CType::Whole(SIZE))]).collect()
}

struct Specifiers {
    ty: CType,
    is_const: bool,
    storage: Storage,
    is_typedef: bool,
    enumerators: Vec<(Name, Option<Expr>)>,
}

impl Parser<'_> {
    pub(super) fn starts_type(&self, ahead: usize) -> bool {
        let word = &self.ahead(ahead).text;
        // An immediate variable may be called `short`.
        let is_a_name =
            !self.in_c && !["int", "char", "unsigned", "signed"].contains(&&**word) && !word.ends_with("_t");
        !is_a_name && (WORDS.contains(&&**word) || self.typedefs.contains_key(word))
    }

    fn enumerators(&mut self) -> Outcome<Vec<(Name, Option<Expr>)>> {
        let has_tag = self.peek().kind == Tok::Name && self.name().is_ok();
        if has_tag && !self.peek().is("{") {
            return Ok(Vec::new());
        }
        self.expect("{")?;
        self.list("}", |this| Ok((this.name()?, this.eat("=").then(|| this.choice()).transpose()?)))
    }

    fn specifiers(&mut self) -> Outcome<Specifiers> {
        let mut own = Specifiers {
            ty: CType::Void,
            is_const: false,
            storage: Storage::Usual,
            is_typedef: false,
            enumerators: Vec::new(),
        };
        let (start, mut words, mut named) = (self.at, Vec::<Rc<str>>::new(), None);
        loop {
            let word = Rc::clone(&self.peek().text);
            match &*word {
                "float" | "double" => return Err(self.unsupported("floating point is")),
                "struct" | "union" => return Err(self.unsupported("structures are")),
                "const" => own.is_const = true,
                "static" => own.storage = Storage::Static,
                "extern" => own.storage = Storage::Extern,
                "typedef" => own.is_typedef = true,
                // Every variable is read afresh each time, and no optimiser takes advice.
                "volatile" | "register" | "inline" | "auto" => {}
                _ if WORDS.contains(&&*word) => words.push(Rc::clone(&word)),
                _ if words.is_empty() && named.is_none() && self.typedefs.contains_key(&word) => {
                    named = Some(self.typedefs[&word])
                }
                _ => break,
            }
            if self.next().is("enum") {
                own.enumerators = self.enumerators()?;
            }
        }
        let signed = !words.iter().any(|word| &**word == "unsigned");
        let mut sizes: Vec<&str> = words.iter().map(|word| &**word).filter(|word| !word.ends_with("signed")).collect();
        sizes.sort_unstable();
        let whole = |bits: u32| CType::Whole(Whole { bits, signed });
        own.ty = match (&sizes[..], named) {
            ([], Some(ty)) if words.is_empty() => ty,
            _ if words.is_empty() && self.ahead(1).is("*") => return Err(self.unsupported("pointers are")),
            _ if words.is_empty() => return Err(self.expected("a type")),
            ([] | ["int"], None) => whole(32),
            (["char"], None) => whole(8),
            (["short"] | ["int", "short"], None) => whole(16),
            (["long"] | ["int", "long"] | ["long", "long"] | ["int", "long", "long"], None) => whole(64),
            (["enum"], None) => CType::Whole(INT),
            (["_Bool"], None) => CType::Whole(BOOL),
            (["void"], None) => CType::Void,
            _ => return Err(self.report.error(self.since(start), "these words make no type")),
        };
        Ok(own)
    }

    /// Takes the `*` of a `char *`, and says whether what is declared is const.
    fn pointer(&mut self, Specifiers { ty, is_const, .. }: &Specifiers) -> Outcome<(CType, bool)> {
        match self.peek().is("*") {
            false => Ok((*ty, *is_const)),
            true if *ty == CType::Whole(Whole { bits: 8, signed: true }) && !self.ahead(1).is("*") => {
                self.next();
                Ok((CType::Text, self.eat("const")))
            }
            true => Err(self.unsupported("pointers are")),
        }
    }

    pub(super) fn type_name(&mut self) -> Outcome<CType> {
        let specifiers = self.nested(Self::specifiers)?;
        Ok(self.pointer(&specifiers)?.0)
    }

    fn lengths(&mut self) -> Outcome<Vec<Option<Expr>>> {
        let mut lengths = Vec::new();
        while self.eat("[") {
            lengths.push((!self.peek().is("]")).then(|| self.choice()).transpose()?);
            self.expect("]")?;
        }
        Ok(lengths)
    }

    /// A pointer to integers is taken for an array of them.
    fn parameter(&mut self) -> Outcome<Declarator> {
        let (start, specifiers) = (self.at, self.specifiers()?);
        let is_array =
            matches!(specifiers.ty, CType::Whole(ty) if ty != Whole { bits: 8, signed: true }) && self.eat("*");
        let (ty, is_const) = self.pointer(&specifiers)?;
        let name = if self.peek().kind == Tok::Name {
            self.name()?
        } else {
            Name { text: "".into(), origin: self.since(start) }
        };
        let lengths = if is_array { vec![None] } else { self.lengths()? };
        Ok(Declarator { name, ty, is_const, lengths, initial: None, parameters: None, body: None })
    }

    fn initial(&mut self) -> Outcome<Initial> {
        let start = self.at;
        if !self.eat("{") {
            return self.assignment().map(Initial::Value);
        }
        let items = self.list("}", |this| {
            let index = this.eat("[").then(|| this.choice()).transpose()?;
            index.iter().try_for_each(|_| this.expect("]").and_then(|()| this.expect("=")))?;
            Ok((index, this.nested(Self::initial)?))
        })?;
        Ok(Initial::List(self.since(start), items))
    }

    fn declarator(&mut self, specifiers: &Specifiers) -> Outcome<Declarator> {
        let (ty, is_const) = self.pointer(specifiers)?;
        if self.peek().is("(") {
            return Err(self.unsupported("pointers are"));
        }
        let mut own = Declarator {
            name: self.name()?,
            ty,
            is_const,
            lengths: self.lengths()?,
            initial: None,
            parameters: None,
            body: None,
        };
        if self.eat("(") {
            self.at += usize::from(self.peek().is("void") && self.ahead(1).is(")"));
            let is_printf = &*own.name.text == "printf";
            let parameters = self.list(")", |this| match this.peek().is("...") {
                true if is_printf => this.expect("...").map(|()| None),
                true => Err(this.unsupported("a variable number of arguments is")),
                false => this.parameter().map(Some),
            })?;
            own.parameters = Some(parameters.into_iter().flatten().collect());
            own.body = self.peek().is("{").then(|| self.braces()).transpose()?;
        } else if self.eat("=") {
            own.initial = Some(self.initial()?);
        }
        Ok(own)
    }

    pub(super) fn declaration(&mut self) -> Outcome<Declaration> {
        let (specifiers, mut declarators) = (self.specifiers()?, Vec::new());
        while !self.peek().is(";") && (declarators.is_empty() || self.eat(",")) {
            declarators.push(Rc::new(self.declarator(&specifiers)?));
        }
        if declarators.last().is_none_or(|last| last.body.is_none()) {
            self.end_of_statement()?;
        }
        for named in declarators.extract_if(.., |_| specifiers.is_typedef) {
            if !named.lengths.is_empty() || named.parameters.is_some() || named.initial.is_some() {
                return Err(self
                    .report
                    .error(named.name.origin, "a typedef here names an integer type, an enum or `char *`"));
            }
            self.typedefs.insert(Rc::clone(&named.name.text), named.ty);
        }
        Ok(Declaration { storage: specifiers.storage, enumerators: specifiers.enumerators, declarators })
    }
}
