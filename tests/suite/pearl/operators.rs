//! The operators on bits and whole numbers of every size, against a model: on constants, and on variables.

use proptest::prelude::*;

use super::module;
use crate::support::{Folder, seeded, simulate};

fn printed(declarations: &str, statements: &str) -> String {
    let task =
        format!("{declarations} SPC big SIGNAL; t: TASK MAIN; ON big: PUT 'big' TO so BY A, SKIP; {statements} END;");
    let folder =
        Folder::with(&[("main.prl", &module("big: OVERFLOW;", &task)), ("plant.toml", "modules = ['main.prl']")]);
    let mut sim = simulate(&folder.project()).unwrap();
    sim.run(1).unwrap();
    std::mem::take(&mut sim.terminal.0.lock().unwrap())
}

fn bits() -> impl Strategy<Value = String> {
    prop_oneof!["[01]{1,9}", "[01]{30,33}", "[01]{62,64}"]
}

/// A precision, and a number that it holds.
fn fixed() -> impl Strategy<Value = (u32, i128)> {
    prop::sample::select(vec![7, 15, 31, 32, 63]).prop_flat_map(|precision| {
        let most = (1_i128 << precision) - 1;
        (Just(precision), prop_oneof![-9..=9_i128, -most..=most, Just(most)])
    })
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn on_bits(a in bits(), b in bits(), steps in -70..70_i64, at in any::<prop::sample::Index>()) {
        let (length, longer, at) = (a.len() as i64, a.len().max(b.len()), at.index(a.len()));
        let each = |how: fn(bool, bool) -> bool| -> String {
            let (a, b) = (format!("{a:0<longer$}"), format!("{b:0<longer$}"));
            a.chars().zip(b.chars()).map(|(a, b)| if how(a == '1', b == '1') { '1' } else { '0' }).collect()
        };
        let bit = |place: i64| usize::try_from(place).ok().and_then(|place| a.chars().nth(place)).unwrap_or('0');
        let mut wanted = vec![
            ("@ AND #".to_owned(), each(|a, b| a & b)),
            ("@ OR #".to_owned(), each(|a, b| a | b)),
            ("@ EXOR #".to_owned(), each(|a, b| a ^ b)),
            ("@ == #".to_owned(), u8::from(!each(|a, b| a ^ b).contains('1')).to_string()),
            ("NOT @".to_owned(), a.chars().map(|it| if it == '1' { '0' } else { '1' }).collect()),
            ("@ SHIFT $".to_owned(), (0..length).map(|place| bit(place + steps)).collect()),
            ("@ CSHIFT $".to_owned(), (0..length).map(|place| bit((place + steps).rem_euclid(length))).collect()),
            (format!("a.BIT({}:{length})", at + 1), a[at..].to_owned()),
            ("c".to_owned(), format!("{}{}{}", &a[..at], &b[..1], &a[at + 1..])),
        ];
        wanted.extend((a.len() + b.len() <= 64).then(|| ("@ >< #".to_owned(), format!("{a}{b}"))));
        let declarations = format!(
            "DCL (a, c) BIT({length}) INIT('{a}'B), b BIT({}) INIT('{b}'B), (n, i) FIXED INIT({steps}, {});", b.len(), at + 1
        );
        for [x, y, n] in [["a", "b", "n"].map(str::to_owned), [format!("'{a}'B"), format!("'{b}'B"), format!("({steps})")]] {
            let put = |(form, _): &(String, String)| format!("PUT {} TO so BY B, SKIP;", form.replace('@', &x).replace('#', &y).replace('$', &n));
            let statements = format!("c.BIT(i) := b.BIT(1); {}", wanted.iter().map(put).collect::<String>());
            let lines: String = wanted.iter().map(|(_, line)| format!("{line}\n")).collect();
            prop_assert_eq!(printed(&declarations, &statements), lines, "{}", statements);
        }
    }

    #[test]
    fn on_whole_numbers((p, a) in fixed(), (q, b) in fixed()) {
        let (precision, divisor) = (p.max(q), if b == 0 { 1 } else { b });
        let wanted = [
            ("@ + #", a + divisor), ("@ - #", a - divisor), ("@ * #", a * divisor), ("@ // #", a / divisor), ("@ REM #", a % divisor),
            ("ABS @", a.abs()), ("-@", -a), ("SIGN #", divisor.signum()), ("TOFIXED (@ < #)", (a < divisor).into()),
        ];
        let declarations = format!("DCL a FIXED({p}) INIT({a}), b FIXED({q}) INIT({divisor}), r FIXED({precision});");
        let fits = |value: i128| (-1 << precision..1 << precision).contains(&value);
        let (mut statements, mut lines) = (String::new(), String::new());
        for (form, value) in wanted {
            statements += &format!("r := 0; r := {}; PUT r TO so BY F(21), SKIP;", form.replace('@', "a").replace('#', "b"));
            lines += &if fits(value) { format!("{value:21}\n") } else { format!("big\n{:21}\n", 0) };
        }
        prop_assert_eq!(printed(&declarations, &statements), lines, "{}", declarations);
    }
}
