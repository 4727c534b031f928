//! PICA+ and MAB2 as records, on seeded input.

use bibcodec::{
    Normalize, Options, UTF_8,
    records::{Conversion, Format, RecordSyntax},
};
use fastrand::Rng;

use crate::support::checks;

/// Text that looks like the structure of one syntax or another.
const PARTS: [&str; 16] = [
    "Bücher", " ", "$", "$a", "$$", "ƒ", "ƒa", "<", "&amp;", "‡", "\u{98}", "\u{9C}", "{", "021A ",
    "SET:", "</uf>",
];

fn text(rng: &mut Rng) -> String {
    let count = rng.usize(..5);
    (0..count)
        .map(|_| PARTS[rng.usize(..PARTS.len())])
        .collect()
}

/// Writes the file in each syntax in turn, with nothing lost.
fn through(file: &[u8], syntaxes: &[RecordSyntax]) -> Vec<u8> {
    let conversion = Conversion::new(&UTF_8).options(Options::new().normalize(Normalize::None));
    syntaxes.iter().fold(file.to_vec(), |file, &syntax| {
        let run = checks::run(conversion.to_format(syntax), &file);
        assert_eq!(run.result.unwrap().losses(), 0, "{}", file.escape_ascii());
        run.accounts.out
    })
}

#[test]
fn any_text_of_pica_comes_back_through_each_syntax() {
    use RecordSyntax::{PicaNormalized, PicaPlain, PicaXml};
    let mut rng = Rng::with_seed(1);
    for _ in 0..300 {
        let [one, two] = [(); 2].map(|()| text(&mut rng));
        let record =
            format!("003@ \x1F01\x1E021A \x1Fa{one}\x1Fh{two}\x1E045Q/001 \x1Fa{two}\x1E\n");
        let file = record.repeat(2).into_bytes();
        assert_eq!(through(&file, &[PicaPlain, PicaXml, PicaNormalized]), file);
    }
}

#[test]
fn any_text_of_mab2_comes_back_through_mabxml() {
    let mut rng = Rng::with_seed(2);
    for _ in 0..300 {
        let [one, two] = [(); 2].map(|()| text(&mut rng));
        let fields = format!("001 1\x1E030 a|1uc\x1E331a{one}\x1E655e{two}\x1Fu{one}\x1E\x1D");
        let file = format!("{:05}nM2.01200024      h{fields}\n", 24 + fields.len()).into_bytes();
        let syntaxes = [
            RecordSyntax::MabXml,
            RecordSyntax::MabXml,
            RecordSyntax::Mab2Tape,
        ];
        assert_eq!(through(&file, &syntaxes), file);
    }
}

#[test]
fn a_damaged_file_stays_sound_in_place() {
    let files: [(Format, &[u8]); 6] = [
        (Format::PicaPlain, b"003@ $01\n021A $aA $$ b$hB\xC3\xBCcher\n\n003@ $02\n209A/01 $ax\n"),
        (Format::PicaPlain, b"SET: 1\r\n\r\n003@ \x8301\r\n[1] b\xFC\r\n021A \x83aK\xF6nig $\r\n"),
        (Format::PicaNormalized, b"003@ \x1F01\x1E021A \x1FaB\xC3\xBC\x1E\n003@ \x1F02\x1E\n"),
        (Format::PicaBinary, b"003@ \x1F01\x1E021A \x1FaB\xC3\xBC\x1E\x1D003@ \x1F02\x1E\x1D"),
        (
            Format::PicaXml,
            br#"<collection><record><datafield tag="209A" occurrence="01"><subfield code="a">x</subfield></datafield></record></collection>"#,
        ),
        (
            Format::MabXml,
            br#"<datei><datensatz typ="h" status="n"><feld nr="331" ind=" "><ns>a</ns>b<tf/><uf code="a">c</uf></feld></datensatz></datei>"#,
        ),
    ];
    let mut rng = Rng::with_seed(3);
    for round in 0..1200 {
        let (format, file) = files[round % files.len()];
        let mut file = file.to_vec();
        let start = rng.usize(..file.len());
        let end = file.len().min(start + rng.usize(..4));
        let stray = [*rng.choice(b"$ \n\r\x1D\x1E\x1F<a0").unwrap()];
        file.splice(start..end, stray[..rng.usize(..2)].to_vec());
        checks::in_place_is_sound(format, &file);
    }
}
