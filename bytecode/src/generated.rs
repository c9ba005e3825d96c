//! Generated from `opcodes.toml` by `TACTUS_BLESS=1 cargo test generated`. Do not edit.

use crate::instruction::instructions;
use crate::*;

instructions! {
    /// `to := from`
    1 Move false { to: Reg = Word, from: Reg = Word }
    /// `to := k`
    2 LoadInt false { to: Reg = Int, k: i32 = ImmInt }
    /// `to := k`
    3 LoadNum false { to: Reg = Num, k: Real = ImmNum }
    /// `to := from, converted as an assignment converts`
    4 Assign false { to: Arg = Place, from: Arg = Value }
    /// `to := from, which must hold an INT`
    5 Whole false { to: Reg = Int, from: Arg = Whole }
    /// `to := from as NUM`
    6 IntToNum false { to: Reg = Num, from: Reg = Int }
    /// `to := from rounded, halves away from zero`
    7 NumToInt false { to: Reg = Int, from: Reg = Num }
    /// `to := a + b`
    10 AddInt false { to: Reg = Int, a: Reg = Int, b: Reg = Int }
    /// `to := a - b`
    11 SubInt false { to: Reg = Int, a: Reg = Int, b: Reg = Int }
    /// `to := a * b`
    12 MulInt false { to: Reg = Int, a: Reg = Int, b: Reg = Int }
    /// `to := a / b, truncated`
    13 DivInt false { to: Reg = Int, a: Reg = Int, b: Reg = Int }
    /// `to := a + k`
    14 AddIntK false { to: Reg = Int, a: Reg = Int, k: i32 = ImmInt }
    /// `to := a * k`
    15 MulIntK false { to: Reg = Int, a: Reg = Int, k: i32 = ImmInt }
    /// `to := a / k, truncated`
    16 DivIntK false { to: Reg = Int, a: Reg = Int, k: i32 = ImmInt }
    /// `to := a + b`
    17 AddNum false { to: Reg = Num, a: Reg = Num, b: Reg = Num }
    /// `to := a - b`
    18 SubNum false { to: Reg = Num, a: Reg = Num, b: Reg = Num }
    /// `to := a * b`
    19 MulNum false { to: Reg = Num, a: Reg = Num, b: Reg = Num }
    /// `to := a / b`
    20 DivNum false { to: Reg = Num, a: Reg = Num, b: Reg = Num }
    /// `to := a + k`
    21 AddNumK false { to: Reg = Num, a: Reg = Num, k: Real = ImmNum }
    /// `to := k - a`
    22 SubNumFromK false { to: Reg = Num, a: Reg = Num, k: Real = ImmNum }
    /// `to := a * k`
    23 MulNumK false { to: Reg = Num, a: Reg = Num, k: Real = ImmNum }
    /// `to := a / k`
    24 DivNumK false { to: Reg = Num, a: Reg = Num, k: Real = ImmNum }
    /// `to := a how b, by the types that they hold`
    25 Calculate false { to: Arg = Place, how: Arithmetic = Arithmetic, a: Arg = Number, b: Arg = Number }
    /// `to := bit n of from, 1 the lowest`
    26 GetBit false { to: Reg = Int, from: Arg = Bits, n: Arg = Whole }
    /// `bit n of to := the lowest bit of from`
    27 SetBit false { to: Reg = Int, n: Arg = Whole, from: Arg = Bits }
    /// `to := the listed bits, the last lowest`
    28 Pack false { to: Reg = Int, from: Box<[Arg]> = BitList }
    /// `to := instance n of the PLIST`
    30 FindInstance false { to: Reg = Instance, of: PlistRef = Plist, n: Arg = Whole }
    /// `to := at`
    31 LoadInstance false { to: Reg = Instance, at: FixedRef = Fixed }
    /// `to := at.field`
    32 GetField false { to: Reg = Word, at: Reg = Instance, field: FieldRef = Field }
    /// `at.field := from`
    33 SetField false { from: Reg = Word, at: Reg = Instance, field: FieldRef = Field }
    /// `to := at.field`
    34 GetFixed false { to: Reg = Word, at: FixedRef = Fixed, field: FieldRef = Field }
    /// `at.field := from`
    35 SetFixed false { from: Reg = Word, at: FixedRef = Fixed, field: FieldRef = Field }
    /// `to := at.field(i)`
    36 GetFieldAt false { to: Reg = Word, at: Reg = Instance, field: FieldRef = Field, i: Reg = Int, len: u32 = Len }
    /// `at.field(i) := from`
    37 SetFieldAt false { from: Reg = Word, at: Reg = Instance, field: FieldRef = Field, i: Reg = Int, len: u32 = Len }
    /// `to := at.field(i)`
    38 GetFixedAt false { to: Reg = Word, at: FixedRef = Fixed, field: FieldRef = Field, i: Reg = Int, len: u32 = Len }
    /// `at.field(i) := from`
    39 SetFixedAt false { from: Reg = Word, at: FixedRef = Fixed, field: FieldRef = Field, i: Reg = Int, len: u32 = Len }
    /// `to := array(i)`
    40 GetLocalAt false { to: Reg = Word, array: ArrayRef = Array, i: Reg = Int, len: u32 = Len }
    /// `array(i) := from`
    41 SetLocalAt false { from: Reg = Word, array: ArrayRef = Array, i: Reg = Int, len: u32 = Len }
    /// `to := array(i), of any type`
    42 Fetch false { to: Arg = Place, array: Arg = Span, i: Reg = Int }
    /// `count items from array(i) on := from`
    43 Fill false { array: Arg = Span, i: Reg = Int, count: u32 = Count, from: Arg = Value }
    /// `go to`
    50 Jump false { to: Pc = Forward }
    /// `if a < b go to`
    51 JumpLt false { a: Reg = Int, b: Reg = Int, to: Pc = Forward }
    /// `if a <= b go to`
    52 JumpLe false { a: Reg = Int, b: Reg = Int, to: Pc = Forward }
    /// `if a = b go to`
    53 JumpEq false { a: Reg = Int, b: Reg = Int, to: Pc = Forward }
    /// `if a # b go to`
    54 JumpNe false { a: Reg = Int, b: Reg = Int, to: Pc = Forward }
    /// `if a < k go to`
    55 JumpLtK false { a: Reg = Int, k: i32 = ImmInt, to: Pc = Forward }
    /// `if a > k go to`
    56 JumpGtK false { a: Reg = Int, k: i32 = ImmInt, to: Pc = Forward }
    /// `if a = k go to`
    57 JumpEqK false { a: Reg = Int, k: i32 = ImmInt, to: Pc = Forward }
    /// `if a # k go to`
    58 JumpNeK false { a: Reg = Int, k: i32 = ImmInt, to: Pc = Forward }
    /// `if (a < b) = when go to`
    59 JumpLtNum false { a: Reg = Num, b: Reg = Num, when: bool = Flag, to: Pc = Forward }
    /// `if (a <= b) = when go to`
    60 JumpLeNum false { a: Reg = Num, b: Reg = Num, when: bool = Flag, to: Pc = Forward }
    /// `if (a < k) = when go to`
    61 JumpLtNumK false { a: Reg = Num, k: Real = ImmNum, when: bool = Flag, to: Pc = Forward }
    /// `if (a > k) = when go to`
    62 JumpGtNumK false { a: Reg = Num, k: Real = ImmNum, when: bool = Flag, to: Pc = Forward }
    /// `if (a how b) = when go to, by the types that they hold`
    63 JumpIf false { a: Arg = Value, how: Comparison = Comparison, b: Arg = Value, when: bool = Flag, to: Pc = Forward }
    /// `if (every listed bit = on) = when go to`
    64 JumpAll false { on: bool = Flag, of: Box<[Arg]> = BitList, when: bool = Flag, to: Pc = Forward }
    /// `go to, and count a turn against the phase budget`
    70 Loop false { to: Pc = Target }
    /// `count a turn; if a < b go to`
    71 LoopLt false { a: Reg = Int, b: Reg = Int, to: Pc = Target }
    /// `count a turn; if a <= b go to`
    72 LoopLe false { a: Reg = Int, b: Reg = Int, to: Pc = Target }
    /// `count a turn; if a < k go to`
    73 LoopLtK false { a: Reg = Int, k: i32 = ImmInt, to: Pc = Target }
    /// `count a turn; if a > k go to`
    74 LoopGtK false { a: Reg = Int, k: i32 = ImmInt, to: Pc = Target }
    /// `fault if step < 1`
    75 CheckStep false { step: Reg = Int }
    /// `count a turn; counter += step; if counter <= limit go to`
    76 Next false { counter: Reg = Int, limit: Reg = Int, step: Reg = Int, to: Pc = Target }
    /// `count a turn; counter += step; if counter <= limit go to`
    77 NextK false { counter: Reg = Int, limit: Reg = Int, step: i32 = ImmInt, to: Pc = Target }
    /// `count a turn; if left > 1 then left -= 1 and go to`
    78 Repeat false { left: Reg = Int, to: Pc = Target }
    /// `pass the label: a future hold or a move to new code acts here`
    80 Label true { label: LabelRef = Label }
    /// `end the phase; the next begins at to`
    81 Again true { to: Pc = Target }
    /// `go to the label with that number; end the phase if it lies behind`
    82 Goto true { label: Arg = Name }
    /// `end the phase`
    83 Pause true { }
    /// `call the newest version of callee, and count it against the phase budget`
    84 Call false { callee: CalleeRef = Callee, with: Box<[Arg]> = Arguments }
    /// `return; from the base sequence, end the job`
    85 Return true { }
    /// `call the plant file's procedure on X1 to X4`
    86 Procedure false { name: Arg = Name }
    /// `to := tag.attribute`
    90 GetAttribute false { to: Arg = Place, tag: Arg = Tag, attribute: Attribute = Attribute }
    /// `tag.attribute := from`
    91 SetAttribute false { tag: Arg = Tag, attribute: Attribute = Attribute, from: Arg = Value }
    /// `command every tag open or closed`
    92 Command false { open: bool = Flag, tags: Box<[Arg]> = TagList }
    /// `command them; unless all confirm, end the phase and begin the next at again`
    93 Confirm true { open: bool = Flag, tags: Box<[Arg]> = TagList, again: Pc = Target }
    /// `when a tag is in alarm, divert this job to label`
    94 CheckDivert false { label: Arg = Name, tags: Box<[Arg]> = TagList }
    /// `when a tag is in alarm, continue job`
    95 CheckContinue false { job: Arg = Whole, tags: Box<[Arg]> = TagList }
    /// `remove the tags from job's checks; with none listed, remove every check`
    96 Uncheck false { job: Arg = Whole, tags: Box<[Arg]> = TagList }
    /// `wait for time * unit seconds`
    100 Delay true { time: Arg = Number, unit: u32 = Count }
    /// `after seconds, unwind to this call and go to label`
    101 Timeout false { label: Arg = Name, seconds: Arg = Number }
    /// `after seconds, hold the job`
    102 TimeoutHold false { seconds: Arg = Number }
    /// `after seconds, log a message`
    103 TimeoutLog false { seconds: Arg = Number }
    /// `cancel this call's timeout`
    104 TimeoutOff false { }
    /// `to := the job's clock + seconds`
    105 Deadline false { to: Reg = Time, seconds: Arg = Number }
    /// `before deadline, end the phase and begin the next at again; else raise a timeout that names the listed tags that are not on`
    106 Await true { deadline: Reg = Time, on: bool = Flag, of: Box<[Arg]> = BitList, again: Pc = Target }
    /// `to := a register of this job, or the time`
    110 Query false { to: Arg = Place, what: Query = Query }
    /// `ERROR := from`
    111 SetError false { from: Arg = Whole }
    /// `start job on callee`
    112 Start false { job: Arg = Whole, callee: CalleeRef = Callee, with: Box<[Arg]> = Arguments }
    /// `start the lowest free job on callee`
    113 StartFree false { callee: CalleeRef = Callee, with: Box<[Arg]> = Arguments }
    /// `if job cannot be started, set ERROR and go to`
    114 JumpIfBusy false { job: Arg = Whole, to: Pc = Forward }
    /// `hold this job`
    115 Hold true { }
    /// `hold job`
    116 HoldJob true { job: Arg = Whole }
    /// `hold job when it passes label in sequence, or in any if that is 0`
    117 FutureHold false { job: Arg = Whole, label: Arg = Name, sequence: Arg = Name }
    /// `continue a held job`
    118 Continue false { job: Arg = Whole }
    /// `let a held job run one phase`
    119 Shot false { job: Arg = Whole }
    /// `end job`
    120 Kill true { job: Arg = Whole }
    /// `move a held or delayed job to a label of its innermost sequence`
    121 StepOn false { job: Arg = Whole, label: Arg = Name }
    /// `unwind job to a label of its base sequence`
    122 Divert true { job: Arg = Whole, label: Arg = Name }
    /// `job's TAG := from`
    123 SetTag false { job: Arg = Whole, from: Arg = Whole }
    /// `job's PRIV := from`
    124 SetPriv false { job: Arg = Whole, from: Arg = Whole }
    /// `array := the registers of the first job that matches each register, value pair`
    125 GetJob false { array: Arg = Span, pairs: Box<[Arg]> = WholeList }
    /// `start a job from register, value pairs`
    126 SetJob false { pairs: Box<[Arg]> = WholeList }
    /// `post event n`
    127 Event false { n: Arg = Whole }
    /// `write the items to the output stream`
    130 Text false { items: Box<[Arg]> = TextList }
    /// `write item, right-aligned in width`
    131 Print false { item: Arg = Value, width: Arg = Whole }
    /// `write the character with that code, times over`
    132 Repeated false { code: u32 = Count, times: Arg = Whole }
    /// `place a terminal's cursor`
    133 Cursor false { x: Arg = Whole, y: Arg = Whole }
    /// `log the items, joined with spaces`
    134 Write false { priority: u32 = Count, items: Box<[Arg]> = ValueList }
    /// `to := the items, joined with spaces`
    135 Join false { to: Arg = Place, items: Box<[Arg]> = ValueList }
    /// `IDENT1 or IDENT2 := from`
    136 Ident false { second: bool = Flag, from: Arg = Text }
    /// `read from, or write to, stream n`
    137 Stream false { output: bool = Flag, n: Arg = Whole }
    /// `wait for an answer of to's type`
    138 Read true { to: Arg = Place }
    /// `wait for one key; to := its code`
    139 ReadKey true { to: Arg = Place }
    /// `to := a how b, on 32 bits that wrap`
    140 OnInts false { to: Reg = Int, how: WholeOperation = WholeOperation, a: Reg = Int, b: Reg = Int }
    /// `to := a how b, on 64 bits that wrap`
    141 OnLongs false { to: Reg = Long, how: WholeOperation = WholeOperation, a: Reg = Long, b: Reg = Long }
    /// `to := from, with or without its sign`
    142 Widen false { to: Reg = Long, from: Reg = Int, signed: bool = Flag }
    /// `to := the low 32 bits of from`
    143 Narrow false { to: Reg = Int, from: Reg = Long }
    /// `to := i + 1, where i counts from 0 and must be below len`
    144 Index false { to: Reg = Int, i: Reg = Int, len: u32 = Count }
    /// `to := signal n of those that the net lets C read`
    145 GetSignal false { to: Reg = Int, n: u32 = Count }
    /// `to := the text whose bytes are the array's len items of that row, up to the first 0. The first row is 1`
    146 Characters false { to: Arg = Place, array: Arg = Span, row: Reg = Int, len: u32 = Count }
    /// `write item as printf does; style is its flags and its letter`
    147 Format false { style: Arg = Text, width: Arg = Whole, precision: Arg = Whole, item: Arg = Value }
    /// `to := a how b, which must be finite`
    150 OnDoubles false { to: Reg = Double, how: DoubleOperation = DoubleOperation, a: Reg = Double, b: Reg = Double }
    /// `to := how(a), which must be finite`
    151 OfDouble false { to: Reg = Double, how: DoubleFunction = DoubleFunction, a: Reg = Double }
    /// `to := from`
    152 IntToDouble false { to: Reg = Double, from: Reg = Int }
    /// `to := the nearest INT to from, halves upwards`
    153 Nearest false { to: Reg = Int, from: Reg = Double }
    /// `if a how b go to`
    154 JumpDouble false { a: Reg = Double, how: Comparison = Comparison, b: Reg = Double, to: Pc = Forward }
    /// `count a turn; counter += step; unless counter has passed limit go to`
    155 NextDouble false { counter: Reg = Double, limit: Reg = Double, step: Reg = Double, to: Pc = Target }
    /// `to := the place, from 1, of the nearest whole number to i among the len from low on`
    156 Subscript false { to: Reg = Int, i: Reg = Double, low: i32 = ImmInt, len: u32 = Count }
    /// `likewise, with the bounds in registers`
    157 SubscriptIn false { to: Reg = Int, i: Reg = Double, low: Reg = Int, len: Reg = Int }
    /// `to := a reference to the items from array(i) on. One to NUMs may lie over INTs, bit for bit`
    160 Refer false { to: Reg = Reference, array: Arg = Span, i: Arg = Whole }
    /// `to := at(i)`
    161 GetVia false { to: Reg = Word, at: Reg = Reference, i: Arg = Whole }
    /// `at(i) := from`
    162 SetVia false { from: Reg = Word, at: Reg = Reference, i: Arg = Whole }
    /// `count items from to(at) on := those from from(i) on`
    163 Copy false { to: Arg = Span, at: Arg = Whole, from: Arg = Span, i: Arg = Whole, count: Arg = Whole }
    /// `to := a reference to element i of port, of size items, or to the element that a mapping puts in its place`
    164 Share false { to: Reg = Reference, port: Arg = Span, i: Reg = Int, size: u32 = Count }
    /// `raise that exception; if it is mild and nothing catches it, report it and go on`
    170 Raise false { code: Arg = Whole, why: Arg = Text, mild: bool = Flag }
    /// `unless armed is 0, a fault in an earlier instruction, or in a call from one, comes here`
    171 Catch false { armed: Reg = Int, code: Reg = Int, at: Reg = Int, passed_up: Reg = Int, why: Arg = Place }
    /// `go back to the instruction at, and deal with its fault as if this call had no Catch`
    172 Unhandled true { code: Reg = Int, at: Reg = Int, why: Arg = Text }
    /// `to := the number of the label that the instruction at comes under, or of the next in the source`
    173 LineOf false { to: Reg = Int, at: Reg = Int, next: bool = Flag }
    /// `count a turn; go to the label with that number`
    174 JumpTo false { label: Reg = Int }
    /// `start the task, which must be stopped, on a free job`
    180 Activate false { callee: CalleeRef = Callee, with: Box<[Arg]> = Arguments }
    /// `end every task of this module, and forget its events`
    181 StopModule true { }
    /// `wait until the wall clock next shows so many seconds past midnight`
    182 AwaitTime true { seconds: Arg = Number }
    /// `wait for this module's event and take it; after seconds, unless they are negative, go to late`
    183 AwaitEvent true { event: Arg = Text, seconds: Arg = Number, late: Pc = Forward }
    /// `have the event occur`
    184 Signal false { event: Arg = Text }
    /// `let the event's source cause it; or stop that, and forget that it has occurred`
    185 Connect false { event: Arg = Text, on: bool = Flag }
    /// `wait for a Receive on the port and give it the items; after seconds go to late`
    186 Send true { port: Arg = Text, items: Box<[Arg]> = SpanList, seconds: Arg = Number, late: Pc = Forward }
    /// `wait for a Send on the port and take its items; after seconds go to late`
    187 Receive true { port: Arg = Text, items: Box<[Arg]> = SpanList, seconds: Arg = Number, late: Pc = Forward }
    /// `wait until every tag is of good quality; after seconds go to late`
    188 AwaitGood true { tags: Box<[Arg]> = TagList, seconds: Arg = Number, late: Pc = Forward }
    /// `to := tag.attribute; the MVE of a valve or a digital tag is its OPN`
    189 Sense false { to: Reg = Double, tag: Arg = Tag, attribute: Attribute = Attribute }
    /// `tag.attribute := from; for a trial, only fault if that would`
    190 Drive false { tag: Arg = Tag, attribute: Attribute = Attribute, from: Reg = Double, trial: bool = Flag }
    /// `to := function(with)`
    200 Apply false { to: Arg = Place, function: Function = Function, with: Box<[Arg]> = ValueList }
    /// `write to a channel, or with 0 to the output stream, keeping count of the columns`
    201 Put true { channel: Arg = Whole, how: Placing = Placing, item: Arg = Value }
    /// `open a file of the plant's folder on a channel of this job, or act on one that is open`
    202 File true { channel: Arg = Whole, how: FileAction = FileAction, name: Arg = Text }
    /// `to := the channel's next line, or with 0 an answer; if there is none go to missing`
    203 ReadLine true { to: Arg = Place, channel: Arg = Whole, missing: Pc = Forward }
    /// `plan that for the task, or with no name for this one, in place of what was planned: after first seconds or at that time of day, counted from each event if one is named; if period is not negative, again and again, for last seconds or until that time of day, unless last is -1; with less than that, never`
    204 Schedule false { what: Planned = Planned, task: Arg = Text, event: Arg = Text, first: Arg = Number, at: bool = Flag, period: Arg = Number, last: Arg = Number, until: bool = Flag, urgency: Arg = Whole }
    /// `do that to the task, or with no name to this one; unless urgency is negative, it runs with that`
    205 Steer true { how: Steering = Steering, task: Arg = Text, urgency: Arg = Whole }
    /// `wait until each holds amount, and take that from all; after seconds, unless they are negative, go to late`
    206 Request true { semaphores: Box<[Arg]> = SpanList, amount: Arg = Whole, seconds: Arg = Number, late: Pc = Forward }
    /// `add amount to each, and serve the most urgent of the tasks that wait`
    207 Release false { semaphores: Box<[Arg]> = SpanList, amount: Arg = Whole }
    /// `to := a reference to the data that this module imports by that name`
    208 Import false { to: Reg = Reference, name: Arg = Text }
    /// `to := the numbers that go with what this module imports by that name, if any do`
    209 Describe false { to: Arg = Span, name: Arg = Text }
    /// `end the copy of the call at level that has caught a fault, and give that call its variables`
    210 Resume true { level: Reg = Int, how: Resumption = Resumption, code: Reg = Int, why: Arg = Text }
    /// `to := the full name of the station that this module imports by that name, or that has it already; if indexed, of its element i`
    211 FindStation false { to: Arg = Place, name: Arg = Text, indexed: bool = Flag, i: Arg = Whole }
    /// `do that with the station, whole or not at all; to := 0, or -1 if it must first be supplied with a line, or if tolerant the number of an exception`
    212 Transfer true { to: Reg = Int, how: Transferring = Transferring, tolerant: bool = Flag, station: Arg = Text, plan: Box<[Arg]> = WholeList, items: Box<[Arg]> = SpanList }
    /// `to := from, which must be finite`
    220 NumToDouble false { to: Reg = Double, from: Reg = Num }
    /// `to := the nearest NUM to from, which must be finite`
    221 DoubleToNum false { to: Reg = Num, from: Reg = Double }
    /// `to := from without its fraction, which must fit`
    222 Truncate false { to: Reg = Int, from: Reg = Double }
    /// `to := the place, from 1, of i among the len from low on`
    223 Locate false { to: Reg = Int, i: Reg = Int, low: i32 = ImmInt, len: u32 = Count }
    /// `to := the place, from 1, of i among those from low to high`
    224 LocateIn false { to: Reg = Int, i: Reg = Int, low: Reg = Int, high: Reg = Int }
    /// `to := length characters from place at on, from 0, where each text of from counts as width characters`
    225 GetCharacters false { to: Arg = Place, from: Arg = Span, width: Arg = Whole, at: Arg = Whole, length: Arg = Whole }
    /// `those characters := from, cut or filled up with blanks`
    226 SetCharacters false { to: Arg = Span, width: Arg = Whole, at: Arg = Whole, length: Arg = Whole, from: Arg = Text }
    /// `to := the name that callee is loaded under`
    227 NameOf false { to: Arg = Place, callee: CalleeRef = Callee }
    /// `call the current sequence of that name, which must take these variables, and count it against the phase budget`
    228 CallNamed false { name: Arg = Text, with: Box<[Arg]> = SpanList }
    /// `begin this call's transfer; with has the unit or the internal file, the record or its length, and the format. catches is 1 for an error plus 2 for the end of the file, which are otherwise faults`
    229 Commence false { reads: bool = Flag, medium: Medium = Medium, style: Styling = Styling, catches: u32 = Count, with: Box<[Arg]> = ValueList }
    /// `transfer some items; with has the count and the first, or for characters the count and the at, width and length of GetCharacters. line takes the operator's answer. If the transfer has failed go to failed`
    230 Convey true { what: Datum = Datum, items: Arg = Span, with: Box<[Arg]> = WholeList, line: Arg = Place, failed: Pc = Forward }
    /// `end the transfer; to := 0, -1 at the end of the file, or the number of an exception; line := what it has written to an internal file`
    231 Conclude true { to: Reg = Int, line: Arg = Place }
    /// `do that with a unit or a file; to := 0, or if tolerant the number of an exception`
    232 OnUnit true { to: Reg = Int, how: UnitAction = UnitAction, tolerant: bool = Flag, with: Box<[Arg]> = SpanList }
    /// `ask that of the executive, which reads and writes with; to := 1, or why it is rejected`
    233 Executive true { to: Reg = Int, call: Service = Service, with: Box<[Arg]> = SpanList }
}
