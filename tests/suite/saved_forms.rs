//! Files as editors and spreadsheets save them.

use proptest::prelude::*;

use crate::support::{Folder, Ran, assert_has, repository, seeded};

type Save = fn(&str) -> Vec<u8>;

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

fn windows(text: &str) -> Vec<u8> {
    text.chars().map(|c| if c == '€' { 0x80 } else { c as u8 }).collect()
}

const FORMS: [(&str, Save); 15] = [
    ("two byte-order marks", |text| format!("\u{feff}\u{feff}{text}").into()),
    ("a mark before Windows-1252", |text| [b"\xef\xbb\xbf".to_vec(), windows(text)].concat()),
    ("UTF-16 with a Ctrl-Z of one byte", |text| {
        [utf16(&format!("\u{feff}{text}"), u16::to_le_bytes), vec![0x1a]].concat()
    }),
    ("a byte-order mark", |text| format!("\u{feff}{text}").into()),
    ("UTF-16, as Notepad has it", |text| utf16(&format!("\u{feff}{}", text.replace('\n', "\r\n")), u16::to_le_bytes)),
    ("UTF-16, big-endian", |text| utf16(&format!("\u{feff}{text}"), u16::to_be_bytes)),
    ("UTF-16 with no mark", |text| utf16(text, u16::to_le_bytes)),
    ("Windows-1252", windows),
    ("CRLF", |text| text.replace('\n', "\r\n").into()),
    ("CR", |text| text.replace('\n', "\r").into()),
    ("tabs", |text| text.replace("\n      ", "\n\t").replace("\n  ", "\n\t").replace(" = ", "\t=\t").into()),
    ("form feeds on lines of their own", |text| format!("\x0c\n{}\x0c", text.replace('\n', "\n\x0c\n")).into()),
    ("form feeds before lines", |text| format!("\x0c{}", text.replace('\n', "\n\x0c")).into()),
    ("a final Ctrl-Z", |text| format!("{}\x1a", text.replace('\n', "\r\n")).into()),
    ("no final newline", |text| text.trim_end().into()),
];

const TAGS: &str = "name,kind,unit,initial,description\nTT-9,analog,°C,20.5,Grüße für 5 €\nXV-9,valve,,1,\n";
const DOSES: &str = "instance,GRAMS,BOTTLES\n1,512.25,7\n";

/// The sample that has every language, with a tag list and an import, and with characters beyond ASCII.
fn played(save: impl Fn(&str, &str) -> Vec<u8>) -> Ran {
    let (sample, folder) = (repository().join("samples/bottling"), Folder::with(&[]));
    let entries = ["", "next"].into_iter().flat_map(|part| std::fs::read_dir(sample.join(part)).unwrap());
    let mut files: Vec<(String, String)> = vec![("tags.csv".into(), TAGS.into()), ("doses.csv".into(), DOSES.into())];
    for path in entries.map(|entry| entry.unwrap().path()).filter(|path| path.is_file()) {
        let (name, text) =
            (path.strip_prefix(&sample).unwrap().to_str().unwrap(), std::fs::read_to_string(&path).unwrap());
        let text = match name {
            "plant.toml" => format!("tags_file = 'tags.csv'\n{text}"),
            "scenario" => format!("{text}data import LINE doses.csv\ndata export LINE\ntags TT --json\nlog €\n"),
            _ => text.replace("\"bottle\"", "\"Fläschchen €\""),
        };
        files.push((name.to_owned(), text));
    }
    files.iter().for_each(|(name, text)| folder.write(name, save(name, text)));
    folder.run(&["sim", ".", "--script", "scenario"])
}

fn plainly() -> (String, String) {
    let ran = played(|_, text| text.into());
    ["Fläschchen € 1", "1,512.25,7", "Grüße für 5 €"]
        .iter()
        .for_each(|it| assert_has(&format!("{}{}", ran.out, ran.err), it));
    (ran.err.clone(), ran.ok())
}

#[test]
fn sources_plant_files_scenarios_and_tables_mean_the_same_in_each_form() {
    let usual = plainly();
    for (form, save) in FORMS {
        let ran = played(|_, text| save(text));
        assert_eq!((&ran.err, &ran.out), (&usual.0, &usual.1), "{form}");
    }
}

#[test]
fn tables_mean_the_same_as_each_spreadsheet_lays_them_out() {
    let layouts: [fn(&str) -> String; 10] = [
        |text| format!("Name,Line 4\nInstance\n{text}"),
        |text| text.replace(',', ", "),
        |text| text.replace(",7\n", ",7.00\n").replace(",1,", ",1.0,"),
        |text| text.replace(',', ";").replace('.', ","),
        |text| text.replace(',', "\t"),
        |text| text.replace(',', "\t").replace('.', ","),
        |text| format!("Line 4,,\n\"Revised, in May\"\n\n{text}"),
        |text| format!("sep=;\n{}", text.replace(',', ";").replace('.', ",")),
        |text| text.replace('\n', "\n\n,,\n"),
        |text| {
            text.split_once('\n')
                .map(|(head, rest)| format!("{}\n{rest}", head.to_uppercase().replace(',', " ,  ")))
                .unwrap()
        },
    ];
    let usual = plainly();
    for layout in layouts {
        let ran = played(|name, text| if name.ends_with(".csv") { layout(text).into() } else { text.into() });
        assert_eq!((&ran.err, &ran.out), (&usual.0, &usual.1), "{}", layout(DOSES));
    }
}

#[test]
fn a_number_that_could_be_two_is_refused_with_its_cause() {
    for table in [
        "instance,GRAMS\n1,\"1,234\"\n",
        "instance\tGRAMS\n1\t1,234\n",
        "instance;GRAMS\n1;1.234\n",
        "instance\tGRAMS\tBOTTLES\n1\t1.234\t7,0\n",
    ] {
        let refusal = played(|name, text| if name == "doses.csv" { table.into() } else { text.into() }).refused();
        assert_has(&refusal, "could be thousands or a decimal");
        assert_has(&refusal, "doses.csv:2:");
    }
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn no_exported_text_is_a_formula_with_any_separator_and_it_imports_as_it_was(text in "[=+@;,'\"\t\n a-]{1,8}") {
        let codes: Vec<String> = text.bytes().map(|code| code.to_string()).collect();
        let source = format!("PLISTDEF\nPLIST P = MESS M\nDATA\nP(1) = \"#{}#x\"\nSEQUENCE MAIN\nENDSEQ\n", codes.join(","));
        let folder = Folder::with(&[("main.casl", &source)]);
        let mut plant = tactus::Simulation::open(folder.path("main.casl")).unwrap();
        let csv = plant.command("data export P").unwrap().text().to_owned();
        let cell = csv.strip_prefix("instance,M\n1,").unwrap();
        for piece in cell.split([';', '\t', '\n']) {
            prop_assert!(!piece.trim_start_matches(['"', ' ']).starts_with(['=', '+', '-', '@']), "{}", csv);
        }
        folder.write("p.csv", &csv);
        plant.command("set P.M other").unwrap();
        plant.command(&format!("data import P {}", folder.path("p.csv").display())).unwrap();
        let back = plant.command("get P.M").unwrap();
        prop_assert_eq!(back.text(), text + "x");
    }
}
