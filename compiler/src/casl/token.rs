//! The tokens of CASL, and where each came from.

use std::rc::Rc;

use tactus_bytecode::Comparison;

pub(super) use crate::report::{ExpansionId, Origin};

#[derive(Clone, Debug)]
pub(super) struct Token {
    pub kind: Tok,
    pub origin: Origin,
    /// Whether blank space comes before it.
    pub spaced: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Tok {
    Word(Word),
    /// In upper case.
    Name(Rc<str>),
    /// Digits, whose base the word before them may give.
    Digits(Rc<str>),
    Hex(Rc<str>),
    Real(f32),
    /// By its key.
    Tag(Rc<str>),
    Title(Rc<str>),
    /// Between these two come `Characters`, and the tokens of insertions.
    OpenQuote,
    CloseQuote,
    Characters(Rc<str>),
    Mark(char),
    /// Every comparison but `=`, which is a `Mark`.
    Compare(Comparison),
    Newline,
    /// Stands for something that has been reported already.
    Broken,
    /// The end of a file.
    End,
}

macro_rules! words {
    ($($word:ident = $text:literal)*) => {
        /// A reserved word.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(super) enum Word { $($word),* }

        impl Word {
            pub const ALL: &[Word] = &[$(Word::$word),*];

            pub fn named(upper_case: &str) -> Option<Word> {
                match upper_case { $($text => Some(Word::$word),)* _ => None }
            }

            pub fn text(self) -> &'static str {
                match self { $(Word::$word => $text),* }
            }
        }
    };
}

words! {
    AllOff = "ALLOFF" AllOn = "ALLON" And = "AND" Bin = "BIN" Bits = "BITS" Call = "CALL" Check = "CHECK"
    Close = "CLOSE" CloseCk = "CLOSECK" Cont = "CONT" Continue = "CONTINUE" Data = "DATA" DelayM = "DELAYM"
    DelayS = "DELAYS" DevIn = "DEVIN" DevOut = "DEVOUT" Divert = "DIVERT" Do = "DO" Else = "ELSE" ElseIf = "ELSEIF"
    End = "END" EndSeq = "ENDSEQ" EndWhile = "ENDWHILE" Error = "ERROR" Event = "EVENT" Finish = "FINISH" For = "FOR"
    FutHold = "FUTHOLD" GetSeq = "GETSEQ" Goto = "GOTO" Hex = "HEX" Hold = "HOLD" Ident1 = "IDENT1" Ident2 = "IDENT2"
    If = "IF" IfNot = "IFNOT" Int = "INT" Is = "IS" Isnt = "ISNT" Kill = "KILL" Let = "LET" Local = "LOCAL" Me = "ME"
    MelTime = "MELTIME" Mess = "MESS" MTime = "MTIME" NewLines = "NEWLINES" Next = "NEXT" Num = "NUM" Oct = "OCT"
    Open = "OPEN" OpenCk = "OPENCK" Or = "OR" Pause = "PAUSE" Plad = "PLAD" Plist = "PLIST" PlistDef = "PLISTDEF"
    PlistNum = "PLISTNUM" Print = "PRINT" Priv = "PRIV" Read = "READ" ReadKey = "READKEY" ReadPlad = "READPLAD"
    Repeat = "REPEAT" Return = "RETURN" Rtl = "RTL" SeqNum = "SEQNUM" Sequence = "SEQUENCE" SelTime = "SELTIME"
    Set = "SET" SetHold = "SETHOLD" SetPriv = "SETPRIV" SetSeq = "SETSEQ" SetTag = "SETTAG" Spaces = "SPACES"
    SShot = "SSHOT" Start = "START" Step = "STEP" StepOn = "STEPON" STime = "STIME" Tag = "TAG" Text = "TEXT"
    Then = "THEN" Timeout = "TIMEOUT" Title = "TITLE" To = "TO" Tod = "TOD" Uncheck = "UNCHECK" Vdu = "VDU"
    While = "WHILE" Write = "WRITE" X1 = "X1" X2 = "X2" X3 = "X3" X4 = "X4" XCall = "XCALL"
}

impl std::fmt::Display for Word {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.text())
    }
}
