use super::read_hex;

#[test]
fn the_output_of_real_tools() {
    let bytes = [b"0123456789abcdef".as_slice(), &[0; 48], b"ab cd \xff12"].concat();
    for run in include_str!("dumps.txt").split("$ ").skip(1) {
        let (command, dump) = run.split_once('\n').unwrap();
        for line_break in ["\n", "\r\n", "\r"] {
            assert_eq!(read_hex(&dump.replace('\n', line_break)).as_ref(), Ok(&bytes), "{command}");
        }
    }
}

#[test]
fn every_other_form() {
    for text in [
        "0923c400\n",
        "\u{feff}09 23\u{a0}C4\r\n00",
        "0923 C400",
        "0923 C4 00",
        "09:23:c4:00",
        "09-23-C4-00",
        "09\u{2011}23\u{2011}C4\u{2011}00",
        "‘0923C400’H",
        "“0923C400”",
        "```c\n{ 0x09, 0x23, 0xC4, 0x00 }\n```",
        "```\r\n0000  09 23 c4 00\r\n```\r\n",
        "0x0923C400",
        "0x09 23 C4 00",
        "0x9, 0x23, 0xC4u, 0,",
        "[09, 23, c4, 00]",
        "/* Frame (4 bytes) */\nstatic const uint8_t face[4] = {\n0x09, 0x23, /* .# */\n0xc4, 0x00 // 00\n};",
        "let bytes: &[u8] = &[0x09_u8, 0x23, 0xc4, 0x00];",
        "data = b'\\x09\\x23\\xc4\\x00'",
        "\"\\x09\\x23\" \\\n\"\\xc4\\x00\"",
        "'0923 C400'H -- header",
        "0000   09 23 c4 00                                       .#..",
        "0000  09 23 c4 00   ·#··",
        "0000 09 23\n0002 c4 00",
        "\t0x0010:  0923 c400  .#..",
        "00000013  09 23 c4 00  |.#",
        "00000000: 0923 c400  edit",
        "00000000: 2309 00c4  .#..",
        "0x20000100:\t0x09\t0x23\n0x20000102:\t0xc4\t0x00",
        "0x404040 <frame>:\t0x09\t0x23\n0x404042 <frame+2>:\t0xc4\t0x00",
        "c0001000: 09 23 c4\nc0001003: 00",
        "0xffffe3a0: 09 23 c4 00                                      .#..",
        "face: 0x09, 0x23, 0xC4, 0x00",
        "[ 1234.567890] ffff888003a4c000: 09 23\n[ 1234.567912] ffff888003a4c002: c4 00",
        "10:42:03 09 23 c4 00",
        "10:42:03 0923\n10:42:04 c400",
        "9:42:03.125: 0923c400",
        "[10:42:03] 09:23:c4:00",
        "[1767225600]0923c400",
        "2026-01-31 09 23 c4 00",
        "2026-01-31T10:42:03+01:00,0923c400",
        "2026-01-31 10:42:03,120 - 09 23 c4 00",
        "Dec  5 10:42:03 09 23 c4 00",
        "1767225600 09 23 c4 00",
        "1767225600,0923c400",
        "31-01-2026 10:42:03 09 23 c4 00",
        "[10:42] 09 23 c4 00",
        "0x20:\t0x09\t0x23\t0xc4\t0x00",
        "\u{1b}]0;bench\u{7}09 23 c4 00",
        "1767225600123 0923c400",
        "1767225600.25\t0923c400",
        "\u{1b}[01;31m\u{1b}[K0\u{1b}[m\u{1b}[K9 23 c4 00",
        "00000000: \u{1b}[1;33m09\u{1b}[0m\u{1b}[1;32m23\u{1b}[0m c400  .#..",
    ] {
        assert_eq!(read_hex(text), Ok(vec![0x09, 0x23, 0xC4, 0x00]), "{text}");
    }
    assert_eq!(read_hex(" \n"), Ok(Vec::new()));
}

#[test]
fn bytes_that_only_look_like_a_time_are_data() {
    for text in ["10:42:03", "[10:42:03]", "10:42:\n03", "10 42 03", "1042 03"] {
        assert_eq!(read_hex(text), Ok(vec![0x10, 0x42, 0x03]), "{text}");
    }
    assert_eq!(read_hex("09:23:\n10:42:03").unwrap().len(), 5);
    assert_eq!(read_hex("09 23 10:42:03").unwrap_err().range, 6..14);
    assert_eq!(read_hex("10:42:03:09:23").unwrap().len(), 5);
    assert_eq!(read_hex("1767225600 1767225600").unwrap().len(), 10);
}

#[test]
fn the_place_of_a_short_group_tells_the_byte_order() {
    for dump in ["9281   a3  ...", "8192 a3    ..."] {
        assert_eq!(read_hex(&format!("00000000: {dump}")), Ok(vec![0x81, 0x92, 0xA3]), "{dump}");
    }
    assert_eq!(read_hex("00000000: b4a39281       c5  ....."), Ok(vec![0x81, 0x92, 0xA3, 0xB4, 0xC5]));
}

#[test]
fn a_text_column_that_looks_like_hex_is_not_data() {
    assert_eq!(read_hex("00000000: 6361 6665  cafe").unwrap(), b"cafe");
    assert_eq!(read_hex("0000  31 32 20 33 34   12 34").unwrap(), b"12 34");
    assert_eq!(read_hex("0000  61 62 63 64 65 66 30 31  32 33   abcdef01 23").unwrap(), b"abcdef0123");
    assert_eq!(read_hex("0000  00 01 02 03 04 05 06 07  08 09 0a 0b").unwrap(), Vec::from_iter(0..12));
}

#[test]
fn a_mistake_or_a_second_reading_is_pointed_at() {
    for (marked, reason) in [
        ("09 «2» C4", "stands alone"),
        ("0923«C»", "5 in a row"),
        ("09 «0» 23", "stands alone"),
        ("0x10, 0x4«z», 0xC0", "`z` is not a hex digit"),
        ("09 «–» 23", "U+2013"),
        ("0x10, «16», 0x20", "decimal or hex"),
        ("{ «10», 20 }", "decimal or hex"),
        ("{ «0x0923», 0xC400 }", "byte order"),
        ("\\x09«ab»", "text or hex"),
        ("09 23 «=» \"C4\"", "not a hex digit"),
        ("«0000» 09 23 c4", "offset or data"),
        ("0000  «0923» c400", "byte order"),
        ("00000000: «f8e7d6c5b4a39281»                   ........", "byte order"),
        ("00000000:     «9281»                             ..", "byte order"),
        ("0x20000100: «2309» 00c4", "byte order"),
        ("0x20000100 <frame>:\t«0x00c42309»", "byte order"),
        ("0x20000100:\t«18»\t35", "not hex"),
        ("«20000100» 09 23 c4 00", "an address, or data"),
        ("«1767225600» 0923c400", "a time, or data"),
        ("«10:42:03» 09:23:c4", "a time, or data"),
        ("«10:42:03»\n09 23", "a time, or data"),
        ("«20260131» 104203 09", "a time, or data"),
        ("«12:09» 23 c4", "line's number"),
        ("[10:42:03] \u{1b}[31m09\u{1b}[m 2«g»", "not a hex digit"),
        ("09 «\u{1b}»[2A", "U+001B"),
        ("00000000  09 2«g» c4  |.#.|", "not a hex digit"),
        ("00000000: 0923  «c400»", "data or a text column"),
        ("0000  09 23\n«0004»  c4 00", "line is missing"),
        ("0000  09 23\n«end»", "start with an offset"),
        ("00000000  00 00  |..|\n«*»", "line after it"),
        ("00 00\n«*»\n01", "-v"),
        ("0000000 0000 0000 0000 0000 0000 0000 0000 0000\n«*»\n0000100", "more than one base"),
        ("0000000  «48»  49  50", "neither hex nor octal"),
        ("00000000  00 00  |..|\n*\n«7777777777770»", "64 MiB"),
    ] {
        let text = marked.replace(['«', '»'], "");
        let error = read_hex(&text).expect_err(marked);
        let (start, end) = (error.range.start, error.range.end);
        assert_eq!(format!("{}«{}»{}", &text[..start], &text[start..end], &text[end..]), marked, "{}", error.message);
        assert!(error.message.contains(reason), "{marked}: {}", error.message);
    }
}

#[test]
fn a_damaged_dump_gives_bytes_or_a_range_in_the_text() {
    for dump in include_str!("dumps.txt").split("$ ").filter_map(|run| Some(run.split_once('\n')?.1)) {
        for at in 0..dump.len() {
            for insert in ["", "é", " ", "\n", "*", "0"] {
                let text = format!("{}{insert}{}", &dump[..at], &dump[at + 1..]);
                if let Err(error) = read_hex(&text) {
                    assert!(text.get(error.range).is_some_and(|marked| !marked.is_empty()), "{text}");
                }
            }
        }
    }
}

#[test]
fn base64_in_either_alphabet_and_one_pem_block() {
    for text in ["+/8=", "-_8", "+/\r\n8=\u{1a}"] {
        assert_eq!(super::read_base64(text), Ok(vec![0xFB, 0xFF]), "{text}");
    }
    let block = |body: &str| format!("Subject: é\r\n-----BEGIN A B-----\r\n{body}\r\n-----END A B-----\r\n");
    assert_eq!(read_hex(&block("+/8=")), Ok(vec![0xFB, 0xFF]));
    for (text, marked, reason) in [
        (block("+/é8"), "é", "not a digit of base64"),
        (block("+/8=+/8="), "=", "goes on after"),
        (block("+/8Az"), "z", "inside a byte"),
        (block("Proc-Type: 4,ENCRYPTED"), "-----BEGIN ", "encrypted"),
        (block("+/8=").replace("END A", "END C"), "-----BEGIN ", "no `-----END`"),
        (block("+/8=").repeat(2), "-----BEGIN ", "second"),
    ] {
        let error = read_hex(&text).unwrap_err();
        assert!(&text[error.range.clone()] == marked && error.message.contains(reason), "{text}: {error:?}");
    }
}
