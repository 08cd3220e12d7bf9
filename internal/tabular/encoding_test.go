package tabular

import (
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/unicode/utf32"
)

func TestEncodingNamesOfOtherSystems(t *testing.T) {
	for _, c := range []struct{ names, file, want string }{
		{"cp932 MS932 windows-932 932 x-sjis SJIS-win shiftjis", "1,\x87\x8a\x93\xfa", "㈱日"},
		{"cp949 MS949 x-windows-949 uhc euc_kr 51949", "1,\x8c\x63", "똠"},
		{"cp950 MS950 x-windows-950 big5hkscs", "1,\xa4\xa4", "中"},
		{"cp874 MS874 x-windows-874 tis_620 iso8859_11", "1,\xa1", "ก"},
		{"cp936 MS936 x-mswin-936 euc_cn 54936", "1,\xd6\xd0", "中"},
		{"euc_jp eucJP-ms cp51932 ujis", "1,\xc6\xfc", "日"},
		{"iso2022_jp cp50220", "1,\x1b$BF|\x1b(B", "日"},
		{"hz HZ-GB-2312", "1,~{VP~}", "中"},
		{"mac_roman x-MacRoman 10000", "1,\x8e", "é"},
		{"mac_cyrillic x-MacCyrillic", "1,\xe4", "д"},
		{"koi8_r koi8_u cp20866", "1,\xc4", "д"},
		{"iso8859_16 ISO8859_15_FDIS latin9 28605", "1,\xa4", "€"},
		{"cp858 IBM858", "1,\xd5", "€"},
		{"cp037 cp1140 cp1047", "\xf1\x6b\x51", "é"},
		{"1252 WIN1252 ms-ansi", "1,\x80", "€"},
		{"utf_8_sig utf8mb4 cp65001", "1,é", "é"},
		{"8859_2 iso_8859_2_1987 ISO_8859-2:1987", "1,\xb3", "ł"},
		{"utf_16_le UTF16 UTF16LE UCS2", "1\x00,\x00\xe9\x00", "é"},
		{"utf_16_be UTF16BE UnicodeBigUnmarked", "\x001\x00,\x00\xe9", "é"},
		{"utf_32_le UTF-32LE 12000", "1\x00\x00\x00,\x00\x00\x00\xe9\x00\x00\x00", "é"},
	} {
		for name := range strings.FieldsSeq(c.names) {
			_, rows, err := readAll(t, c.file, Options{Encoding: name})
			if err != nil || len(rows) != 1 || strings.ReplaceAll(rows[0], "'", "") != "[1,"+c.want+"]" {
				t.Errorf("%s: got %q and %v, want %s", name, rows, err, c.want)
			}
		}
	}
	for _, name := range []string{"cp", "cp737", "cp-932x", "iso-2022-kr", "replacement", "ibm949"} {
		if (Options{Encoding: name}).Check() == nil {
			t.Errorf("%s was accepted, though it has no decoder", name)
		}
	}
}

func TestReplacementCharacterInAValidFile(t *testing.T) {
	const rows = 2000 // enough to cross the decoder's buffers
	for _, c := range []struct {
		name     string
		encoding encoding.Encoding
		damage   string
	}{
		{"utf-16le", utf16LE, "\x00\xd8a\x00"},
		{"utf-16be", utf16BE, "\xdc\xff\xfd\x00"},
		{"utf-32be", utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM), "\x00\x11\xff\xfd"},
		{"gb18030", simplifiedchinese.GB18030, "\xff"},
	} {
		valid, err := c.encoding.NewEncoder().String(strings.Repeat("1,\uFFFD😀a\uFFFD\uFFFD\n", rows))
		if err != nil {
			t.Fatal(err)
		}
		options := Options{Encoding: c.name}
		_, want, _ := readAll(t, "1,\uFFFD😀a\uFFFD\uFFFD\n", Options{})
		check(t, []example{
			{name: c.name, file: valid, options: options, rows: strings.TrimSpace(strings.Repeat(want[0]+" ", rows))},
			{name: c.name + " damaged", file: valid + c.damage + valid, options: options, err: "line 2001"},
		})
	}
	check(t, []example{
		{name: "marked", file: "\xff\xfe1\x00,\x00\xfd\xff", rows: "[1,'\uFFFD']"},
		{name: "unassigned byte", file: "1,\x81", options: Options{Encoding: "cp1252"}, err: "not in the encoding"},
	})
}
