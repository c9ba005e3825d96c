//! The faults that a program can catch, with the numbers that standard BASIC gives them. Programs test the numbers,
//! so they never change.

macro_rules! exceptions {
    ($($name:ident = $number:literal $meaning:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Exception { $($name = $number),* }

        impl Exception {
            pub const ALL: &[Exception] = &[$(Exception::$name),*];

            pub fn meaning(self) -> &'static str {
                match self { $(Exception::$name => $meaning),* }
            }
        }
    };
}

exceptions! {
    Overflow = 1001 "the result is too large",
    FunctionOverflow = 1003 "the function's result is too large",
    ValueOverflow = 1004 "the number in the text is too large",
    DataOverflow = 1006 "the number in DATA is too large",
    InputOverflow = 1007 "a number in the input is too large",
    ProcessOverflow = 1008 "a number from the process is too large",
    SharedOverflow = 1009 "a number in shared data is too large",
    TextOverflow = 1051 "the text is too long",
    DataTextOverflow = 1053 "the text in DATA is too long for its variable",
    InputTextOverflow = 1054 "the text in the input is too long for its variable",
    ProcessTextOverflow = 1055 "the text from the process is too long for its variable",
    SharedTextOverflow = 1056 "the text in shared data is too long for its variable",
    AssignedTextOverflow = 1106 "the text is too long for its variable",
    Subscript = 2001 "a subscript is out of bounds",
    DivisionByZero = 3001 "division by zero",
    NegativeToFractionalPower = 3002 "a negative number is raised to a power that is not whole",
    ZeroToNegativePower = 3003 "zero is raised to a negative power",
    Logarithm = 3004 "the logarithm of zero or of a negative number",
    NegativeRoot = 3005 "the square root of a negative number",
    ZeroModulus = 3006 "the remainder of a division by zero",
    NoSuchSine = 3007 "a sine or a cosine is outside -1 to 1",
    NoAngle = 3008 "the point 0, 0 has no angle",
    Singular = 3009 "the matrix is singular, and has no inverse",
    NotANumber = 4001 "the text is not a number",
    CharacterCode = 4002 "no character has that code",
    CharacterName = 4003 "the text is not one character, nor the name of one",
    NoSuchDimension = 4004 "the array has no such dimension",
    Tab = 4005 "TAB is given less than 1, and takes 1",
    RepeatCount = 4010 "a text cannot be repeated a negative number of times",
    NotInRadix = 4201 "the text is not a number in that radix",
    RadixPrecision = 4202 "the number in the text has more digits than a variable holds",
    RadixOverflow = 4203 "the number in the text is too large",
    NegativePattern = 4204 "a negative number has no bit pattern",
    Radix = 4205 "the radix is not 2, 8 or 16",
    GosubDepth = 5000 "too many GOSUBs have had no RETURN",
    ArrayRoom = 5001 "the array would be larger than it was declared",
    MatrixSizes = 6001 "the sizes of the arrays do not match",
    DeterminantShape = 6002 "only a square matrix has a determinant",
    InverseShape = 6003 "only a square matrix has an inverse",
    IdentityShape = 6004 "only a square matrix can be the identity",
    EmptyDimension = 6005 "a dimension would have no items",
    StructureSizes = 6301 "an array's bounds are not those of the port's structure",
    ChannelNumber = 7001 "a file's channel is from 1 to 999",
    ChannelInUse = 7003 "the channel is open already",
    ChannelClosed = 7004 "the channel is not open",
    CannotOpen = 7101 "the file cannot be opened",
    NotForOutput = 7302 "the file is open for input only",
    NotForInput = 7303 "the file is open for output only",
    NoMoreData = 8001 "there is no more DATA",
    TooFewItems = 8002 "the input has too few items",
    TooManyItems = 8003 "the input has too many items",
    EndOfFile = 8011 "the file has no more lines",
    DataNotANumber = 8101 "the item in DATA is not a number",
    InputSyntax = 8102 "an item of the input has a stray quotation mark",
    InputNotANumber = 8103 "an item of the input is not a number",
    ProcessTimeout = 8105 "the process port is not ready in time",
    MessageTimeout = 8106 "no activity has come to the message port in time",
    NoField = 8202 "the format has no field for the item",
    FieldTooShort = 8203 "the item does not fit its field",
    FileFailure = 9000 "the file cannot be read or written",
    OnIndex = 10001 "ON has no line for this value",
    NoGosub = 10002 "RETURN without a GOSUB",
    NoCase = 10004 "no CASE fits, and there is no CASE ELSE",
    NotStopped = 12001 "the activity has been started already",
    SignalledTwice = 12002 "the event has occurred already, and nothing has waited for it since",
    EventOverrun = 12003 "the event has occurred twice, and nothing waited for it in between",
    TimeNumber = 12004 "a time is from 0 to 86400 seconds",
    TimeText = 12005 "a time of day is written as in \"09:15:00\"",
    EventTimeout = 12006 "the event has not occurred in time",
    NoPeriod = 13001 "the period of a cycle must be more than 0",
    Position = 13002 "the position is outside the data station, or cannot be reached",
    Conversion = 13003 "the input does not fit its format",
    FieldOverflow = 13004 "the value does not fit its format",
    NotOpen = 13005 "the data station is not open",
    BadQuality = 13006 "the tag's reading is bad",
    NoResult = 13007 "the function has come to its END without a RETURN",
    NotHeld = 13008 "the bolt is not held",
    Precision = 13009 "the value does not fit its precision",
    UnitNumber = 14001 "a unit's number is from 0 to 9999",
    Specifier = 14002 "a specifier has a value that it cannot have",
    Connection = 14003 "the unit is not connected for this",
    FileInUse = 14004 "the file is in use",
    NoSuchFile = 14005 "there is no such file",
    FileExists = 14006 "the file exists already",
    BadFormat = 14007 "the format is wrong",
    ItemAndFormat = 14008 "the edit descriptor is not for the item's type",
    BadInput = 14009 "the input is not a value of the item's type",
    RecordLength = 14010 "the record is too short for the list",
    NoSuchRecord = 14011 "there is no such record",
    ZeroStep = 14012 "the step of a DO is 0",
    NotAssigned = 14013 "the variable has not been ASSIGNed a label that can be used here",
    NotAnArgument = 14014 "it is not an argument of this entry",
    BitNumber = 14015 "bits are numbered from 0 to 31, and a shift is by 32 at most",
}

impl Exception {
    /// Whether there is a sensible way to go on after it.
    pub fn is_mild(self) -> bool {
        use Exception::*;
        let of_numbers =
            matches!(self, Overflow | FunctionOverflow | DataOverflow | DivisionByZero | ZeroToNegativePower);
        let of_input = matches!(self, InputOverflow | TooFewItems | TooManyItems | InputSyntax | InputNotANumber);
        of_numbers || of_input || matches!(self, Tab | FieldTooShort)
    }

    pub fn numbered(number: i32) -> Option<Exception> {
        Exception::ALL.iter().copied().find(|&exception| exception as i32 == number)
    }
}
