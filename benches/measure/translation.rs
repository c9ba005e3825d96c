//! How long translating and loading take, and how much bytecode comes of it.

use std::process::Command;

use tactus_bytecode::envelope::MODULE;
use tactus_bytecode::{Code, Diagnostics, code_size};
use tactus_controller::{Disk, Optimise, read_module};

use crate::{Plant, median, seconds, verdict};

/// Twenty lines, with a PLIST and a tag of their own.
fn unit(n: u32) -> (String, String) {
    let declarations = format!("PLIST P{n} = INT COUNT{n}, NUM LIMIT{n}\nLET K{n} = {n};\n");
    let statements = format!(
        "L{n}:\nTIMEOUT L{n} 30\nOPENCK 'V{n}\nFOR I = 1 TO K{n} DO\nR = R * 0.5 + LIMIT{n} / (I + 1)\n\
         IF R > 10 AND 'V{n}.OPN IS 1 THEN\nCOUNT{n} = COUNT{n} + 1\nELSE\nWRITE 1 \"step {n}\", R\nEND\nNEXT I\n\
         CLOSE 'V{n}\nCALL MAIN\nDELAYS 2\n% The end of step {n}.\n"
    );
    (declarations, statements)
}

fn plant(lines: u32, one_sequence: bool) -> Plant {
    let (units, head) = (0..lines / 20, |n: u32| format!("SEQUENCE S{n}\nLOCAL INT I, NUM R\n"));
    let (declarations, bodies): (String, Vec<String>) = units.clone().map(unit).unzip();
    let sequences: String = match one_sequence {
        true => head(0) + &bodies.join("PAUSE\nPAUSE\nPAUSE\n") + "ENDSEQ\n",
        false => (0..).zip(bodies).map(|(n, body)| head(n) + &body + "ENDSEQ\n").collect(),
    };
    let tags: String = units.map(|n| format!("V{n} = {{ kind = 'valve' }}\n")).collect();
    Plant::new(&format!("PLISTDEF\n{declarations}SEQUENCE MAIN\nENDSEQ\n{sequences}"), &format!("[tags]\n{tags}"))
}

fn check(plant: &Plant) {
    assert!(
        Command::new(env!("CARGO_BIN_EXE_tactus")).args(["check", plant.folder()]).output().unwrap().status.success()
    );
}

/// In another language than CASL: what comes first, ten lines that are repeated with `@` as their number, and what is last.
const OTHERS: [(&str, [&str; 3]); 4] = [
    (
        "ic",
        [
            "",
            "imm int a@ = IB0 + @;\nimm bit b@ = a@ > 9 & IX0.0;\nimm bit c@ = D(b@, TIMER(TX0.5), 3);\nimmC int d@;\n\
                 if (c@) {\nd@ = a@ * 2;\n} else {\nd@ = 0;\n}\n// The end.\n",
            "",
        ],
    ),
    (
        "bas",
        [
            "",
            "@0 FOR I = 1 TO @\n@1 LET R = R * .5 + A / (I + 1)\n@2 IF R > 10 AND B < 3 THEN\n@3 LET C = C + 1\n@4 ELSE\n\
                  @5 PRINT \"step @\"; R\n@6 END IF\n@7 NEXT I\n@8 WAIT DELAY 2\n@9 REM The end.\n",
            "9999999 END\n",
        ],
    ),
    (
        "prl",
        [
            "MODULE(m); SYSTEM; so: StdOut; PROBLEM; SPC so DATION OUT ALPHIC; t: TASK MAIN; END;\n",
            "DCL r@ FLOAT;\np@: PROC;\nFOR i TO @ REPEAT\nr@ := r@ * 0.5 + 1.0 / i;\nIF r@ > 10 THEN\nPUT 'step', r@ TO so;\nFIN;\n\
              END;\nAFTER 2 SEC RESUME;\nEND;\n",
            "MODEND;\n",
        ],
    ),
    (
        "f",
        [
            "",
            "      SUBROUTINE S@(N)\n      COMMON /C/ R, K\n      DO 1 I = 1, N\n      R = R * .5 + K / (I + 1)\n\
                      \x20     IF (R .GT. 10) THEN\n      PRINT *, 'STEP', R\n      END IF\n    1 CONTINUE\n      END\nC The end.\n",
            "      END\n",
        ],
    ),
];

fn other(lines: u32, extension: &str, [first, each, last]: [&str; 3]) -> Plant {
    let (plant, body): (_, String) =
        (Plant::new("", ""), (1..=lines / 10).map(|n| each.replace('@', &n.to_string())).collect());
    plant.write(&format!("other.{extension}"), &format!("{first}{body}{last}"));
    plant.write("plant.toml", &format!("modules = ['other.{extension}']"));
    plant
}

fn compare(shape: &str, plant: impl Fn(u32) -> Plant) {
    let mut runs = [10_000, 100_000].map(|lines| (plant(lines), Vec::new()));
    for _ in 0..7 {
        runs.iter_mut().for_each(|(plant, times)| times.push(seconds(|| check(plant))));
    }
    let [small, large] = runs.map(|(_, times)| median(times));
    let (ratio, met) = (large / small, verdict(large / small <= 12.0));
    println!("{shape}: {small:.3} s for 10,000 lines, {large:.3} s for 100,000: {ratio:.1} times (at most 12: {met})");
}

pub fn growth() {
    compare("many sequences", |lines| plant(lines, false));
    compare("one sequence", |lines| plant(lines, true));
    OTHERS.into_iter().for_each(|(extension, parts)| compare(extension, |lines| other(lines, extension, parts)));
}

pub fn size() {
    let stored = |code: &Code| MODULE.open(&MODULE.encode(code)).unwrap().len();
    let measure = |optimise: Optimise| {
        let sizes = ["batch.casl", "recipe.casl", "gloss/recipe.casl"].into_iter().flat_map(|file| {
            let path = format!("{}/samples/reactor/{file}", env!("CARGO_MANIFEST_DIR"));
            let module = read_module(&Disk::default(), &path, optimise, &mut Diagnostics::default()).unwrap().module;
            module
                .sequences
                .iter()
                .map(|it| (it.lines.statements.len(), code_size(&it.code.ops), stored(&it.code)))
                .collect::<Vec<_>>()
        });
        sizes.fold([0.0; 3], |[a, b, c], (statements, code, whole)| {
            [a + statements as f64, b + code as f64, c + whole as f64]
        })
    };
    let ([statements, bytes, with_tables], [_, unoptimised, _]) = (measure(Optimise::Yes), measure(Optimise::No));
    let (each, saved) = (bytes / statements, (1.0 - bytes / unoptimised) * 100.0);
    println!("{statements} statements in {bytes} bytes: {each:.1} each (under 12: {})", verdict(each < 12.0));
    println!(
        "{:.1} each with their texts and the names of their variables, labels, fields and callees",
        with_tables / statements
    );
    println!("{unoptimised} bytes unoptimised: {saved:.0}% saved (at least 30%: {})", verdict(saved >= 30.0));
}
