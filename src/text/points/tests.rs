use super::*;
use crate::problem::{Rows, Table};
use proptest::prelude::*;
use std::io::Cursor;

fn read(bytes: impl Into<Vec<u8>>, dim: usize) -> Result<Vec<Vec<f64>>, String> {
    Points::open("points.csv", Cursor::new(bytes.into()), dim, &[])
        .and_then(|mut points| points.next_batch(100))
        .map_err(|error| error.to_string())
}

#[test]
fn every_way_of_saving_gives_the_same_points() {
    let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>();
    let forms: [Vec<u8>; 13] = [
        "x1,x2\n0.5,-2\n1e-3,4\n".into(),
        "\u{feff}X2;X1\r\n−2;0,5\r\n\r\n;\r\n4;0,001".into(),
        "My points, from x1 on\n\nid\tx1\tx2\tnote\na\t0.5\t-2\tfine\nb\t.001\t4\t\n".into(),
        "0.5,-2\n0.001,4\n".into(),
        "Points\n0,5;-2\n0,001;4\n".into(),
        "# x1 x2\n  0.5   -2\n# half way\n 0.001 4\n".into(),
        "\"x1\", \"x2\",\n\"0,5\", \"-2\",\n\"0,001\",4,\n".into(),
        "x1,x2\r0.5,-2\r0.001,4\r".into(),
        "sep=;\nx1;x2\n0.5;-2\n0.001;4".into(),
        ",x1,x2\n0,0.5,-2\n1,0.001,4".into(),
        b"Me\xdfpunkte\nx1,x2,Gr\xf6\xdfe\n0.5,-2,\xb5\n0.001,4,\n".into(),
        utf16("\u{feff}x1\tx2\r\n0.5\t-2\r\n0.001\t4\r\n"),
        utf16("x1,x2\n0.5,-2\n0.001,4\n"),
    ];
    for form in forms {
        assert_eq!(
            read(form.clone(), 2),
            Ok(vec![vec![0.5, -2.0], vec![0.001, 4.0]]),
            "{}",
            String::from_utf8_lossy(&form)
        );
    }
    assert_eq!(read("x1\n0,5\n2\n", 1), Ok(vec![vec![0.5], vec![2.0]]));
}

#[test]
fn a_header_may_use_the_axes_names_but_their_numbers_come_first() {
    let names = ["r", "theta"].map(String::from);
    for text in
        ["theta,label,r\n2,a,1", "# r theta\n1 2", "r;theta\n1,0;2", "r,theta,x1,x2\n7,8,1,2"]
    {
        let mut points = Points::open("points.csv", Cursor::new(text), 2, &names).unwrap();
        assert_eq!(points.next_batch(9).unwrap(), [[1.0, 2.0]], "{text}");
    }
}

#[test]
fn doubt_gets_the_line_and_the_cause() {
    for (text, message) in [
        ("x1,y\n1,2\n", ":1: the column x2 is missing"),
        ("x1,x2,x1\n1,2,3\n", "x1 stands twice"),
        ("x1,x2,x3\n1,2,3\n", "has only x1 to x2"),
        ("x1,x2\n1,2\n1,abc\n", ":3: x2 is \"abc\""),
        ("x1,x2\r\n\r\n1,2\r\n1,abc", ":4: x2 is"),
        ("x1,x2\r1,2\r1,abc\r", ":3: x2 is"),
        ("x1,x2\n1,NaN\n", "not a finite number"),
        ("x1,x2\n1\n", ":2: x2 is missing"),
        ("x1,x2\n0,5,1,5\n", "need semicolons"),
        ("x1;x2\n0,5;1.234\n", "thousands"),
        ("x1,x2\n#DIV/0!,2\n", ":2: x1 is \"#DIV/0!\""),
        ("#N/A,2\n1,2\n", "neither a point nor a header"),
        ("1,2,3\n", "Add a header"),
        ("y,x\n1,2\n", "neither a point nor a header"),
        ("1,oops\n1,2\n", "neither a point nor a header"),
        ("", "neither a header"),
    ] {
        let error = read(text, 2).unwrap_err();
        assert!(error.contains(message), "{text:?}: {error}");
    }
}

proptest! {
    #![proptest_config(crate::seeded(1000))]
    #[test]
    fn never_panics(text in "(x1|x2|[-0-9.,;\t\n\r\"# ]|\\PC){0,30}", noise in prop::collection::vec(any::<u8>(), 0..4)) {
        for point in read([noise, text.into_bytes()].concat(), 2).unwrap_or_default() {
            prop_assert!(point.len() == 2 && point.iter().all(|x| x.is_finite()));
        }
    }
}

/// Reads a curve, or with a dimension a polynomial.
fn table(bytes: impl AsRef<[u8]>, dim: Option<usize>) -> Result<Table, String> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    let read = dim.map_or_else(|| read_curve(file.path()), |dim| read_polynomial(file.path(), dim));
    read.map_err(|error| error.to_string())
}

#[test]
fn every_way_of_saving_gives_the_same_table() {
    let curve = Table::Curve(Rows::Given(vec![(0.5, -2.0), (1.0, 4.25)]));
    for text in [
        "r,V\n0.5,-2\n1,4.25\n",
        "1, 4.25\n0.5, -2",
        "\u{feff}Bond\r\nT;300\r\n\r\nr;V\r\n0,5;−2\r\n;\r\n1;4,25\r\n",
        "# r V\n  0.5   -2\n# half way\n 1 4.25D+00\n",
        ",r,V\n0,0.5,-2\n1,1.0,4.25\n",
        ",,\n,r,V,\n,0.5,-2,fine\n,1,4.25,\n",
        "\"r\"\t\"V, in eV\"\r\"0,5\"\t-2\r1\t\"4,25\"\r",
    ] {
        assert_eq!(table(text, None).as_ref(), Ok(&curve), "{text}");
    }
    let polynomial =
        Table::Polynomial(Rows::Given(vec![(vec![], 3.0), (vec![1, 2], 0.5), (vec![2], -1.0)]));
    for text in [
        "i,j,c\n,,3\n1,2,0.5\n2,,-1\n",
        "Coefficient,i,j\n3,,\n0.5,1,2\n-1,2,",
        ";;3\n1;2,0;0,5\n2;;-1",
        ",i,j,c\n0,,,3\n1,1,2,.5\n2,2,,-1",
    ] {
        assert_eq!(table(text, Some(2)).as_ref(), Ok(&polynomial), "{text}");
    }
}

#[test]
fn a_faulty_table_gets_the_line_and_the_cause() {
    let well_the_wrong_way_round: String =
        (0..30).map(|x| format!("{},{x}\n", (10 * x - 143i32).pow(2))).collect();
    for (text, dim, message) in [
        ("r,V\n1,2\n3,4\n1,5\n", None, ":4: the abscissa 1 is repeated from line 2"),
        ("r,V\r\n1,2\r\n\r\n3,\r\n4,5\r\n", None, ":4: there is a gap"),
        ("r,V\n,2\n3,4\n4,5\n", None, ":2: there is a gap"),
        ("r,V\n1,\n3,4\n4,5\n", None, ":2: there is a gap"),
        ("r,V\n#N/A,2\n3,4\n4,5\n", None, ":2: \"#N/A, 2\" is neither"),
        ("r,V\n1,2\n3,inf\n", None, ":3: column 2 is \"inf\""),
        ("r,V\n1,2\n3,4,5\n", None, ":3: a curve has two columns"),
        ("r,V\n1,2\n", None, "at least two points"),
        ("r,V\n", None, "no row of numbers"),
        (&well_the_wrong_way_round, None, "abscissa in the first column"),
        ("i,j,coefficient\n1,2,\n2,2,\n", Some(2), ":2: there is a gap: column 3"),
        ("i,j,c\n1,3,2\n", Some(2), ":2: the index 3"),
        ("i,j,c\n1,2,2\n1,1,\n", Some(2), ":3: there is a gap"),
    ] {
        let error = table(text, dim).unwrap_err();
        assert!(error.contains(message), "{text:?}: {error}");
    }
}

proptest! {
    #![proptest_config(crate::seeded(300))]
    #[test]
    fn no_table_panics(text in "([-0-9.,;\t\n\r\"# ]|[1,\n]|\\PC){0,30}", dim in prop::option::of(1..3usize)) {
        prop_assert!(table(text, dim).map_or(true, |table| table.row_count() > 0));
    }
}
