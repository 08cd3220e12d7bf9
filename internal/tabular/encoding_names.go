package tabular

import (
	"regexp"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/korean"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/traditionalchinese"
	"golang.org/x/text/encoding/unicode"
)

// otherNames lists the numbers of Windows code pages, and the names that Python, Java, .NET
// and iconv use but browsers and IANA do not. They are in lower case, without punctuation.
var otherNames = map[encoding.Encoding]string{
	unicode.UTF8: "65001 utf8sig utf8bom utf8mb3 utf8mb4 u8",
	utf16LE:      "1200 utf16 utf16le ucs2 u16 ucs2le utf16lebom unicodelittle unicodelittleunmarked",
	utf16BE:      "1201 utf16be ucs2be unicodebig unicodebigunmarked bigendianunicode",
	utf32LE:      "12000 u32 utf32 utf32le utf32lebom ucs4le",
	utf32BE:      "12001 utf32be utf32bebom ucs4 ucs4be",

	japanese.ShiftJIS:          "932 mskanji sjisopen shiftjis sjiswin windows31j",
	japanese.EUCJP:             "20932 51932 eucjp eucjpms eucjpwin eucjpopen eucjplinux ujis",
	japanese.ISO2022JP:         "50220 50221 50222 iso2022jp jis",
	korean.EUCKR:               "949 51949 euckr uhc ksx1001 ksc56011987",
	simplifiedchinese.GBK:      "936 20936 51936 gb13000 gb23121980 eucgb2312cn euccn gb231280",
	simplifiedchinese.GB18030:  "54936 gb180302000 gb180302022",
	simplifiedchinese.HZGB2312: "52936 hz hzgb hzgb2312",
	traditionalchinese.Big5:    "950 hkscs big5hkscs big5tw bigfive ms950hkscs",

	charmap.Windows874:  "874 thai tis6200 iso885911 tis620",
	charmap.Windows1250: "1250 msee",
	charmap.Windows1251: "1251 mscyrl",
	charmap.Windows1252: "1252 20127 28591 msansi",
	charmap.Windows1253: "1253 msgreek",
	charmap.Windows1254: "1254 28599 msturk",
	charmap.Windows1255: "1255 mshebr",
	charmap.Windows1256: "1256 msarab",
	charmap.Windows1257: "1257 winbaltrim",
	charmap.Windows1258: "1258",

	charmap.ISO8859_2:  "28592",
	charmap.ISO8859_3:  "28593",
	charmap.ISO8859_4:  "28594",
	charmap.ISO8859_5:  "28595",
	charmap.ISO8859_6:  "28596",
	charmap.ISO8859_7:  "28597",
	charmap.ISO8859_8:  "28598 38598",
	charmap.ISO8859_10: "28600",
	charmap.ISO8859_13: "28603 latin7 l7",
	charmap.ISO8859_14: "28604",
	charmap.ISO8859_15: "28605 latin9 latin0 iso885915fdis",
	charmap.ISO8859_16: "28606 iso885916",

	charmap.CodePage437:  "437",
	charmap.CodePage850:  "850",
	charmap.CodePage852:  "852",
	charmap.CodePage855:  "855",
	charmap.CodePage858:  "858",
	charmap.CodePage860:  "860",
	charmap.CodePage862:  "862",
	charmap.CodePage863:  "863",
	charmap.CodePage865:  "865",
	charmap.CodePage866:  "866",
	charmap.CodePage037:  "37",
	charmap.CodePage1047: "1047",
	charmap.CodePage1140: "1140",

	charmap.KOI8R:             "20866 koi8r",
	charmap.KOI8U:             "21866 koi8u",
	charmap.Macintosh:         "10000 macroman",
	charmap.MacintoshCyrillic: "10007 10017 maccyrillic",
}

var (
	namePunctuation = strings.NewReplacer("-", "", "_", "", " ", "")
	iso8859Name     = regexp.MustCompile(`^(?:iso[-_]?)?8859[-_]([0-9]+)(?:[-_:][0-9]{4})?$`)
	codePageName    = regexp.MustCompile(`^(cp|windows|win|ms|mscp|mswin|dos|oem|ibm)?0*([0-9]+)$`)
)

// namedEncoding finds an encoding by any of its common names, whatever their case and punctuation.
func namedEncoding(name string) (encoding.Encoding, bool) {
	name = strings.ToLower(strings.TrimSpace(name))
	name = iso8859Name.ReplaceAllString(name, "iso-8859-$1")
	for _, spelling := range []string{name, namePunctuation.Replace(name), strings.ReplaceAll(name, "_", "-")} {
		// Browsers map the encodings that they refuse to one that decodes nothing.
		if e, err := htmlindex.Get(spelling); err == nil && e != encoding.Replacement {
			return e, true
		}
		if e, err := ianaindex.IANA.Encoding(spelling); err == nil && e != nil {
			return e, true
		}
	}
	key := otherNameKey(name)
	for e, names := range otherNames {
		for other := range strings.FieldsSeq(names) {
			if other == key {
				return e, true
			}
		}
	}
	return nil, false
}

// otherNameKey spells a name as otherNames does, which for a code page is its number alone.
func otherNameKey(name string) string {
	key := namePunctuation.Replace(strings.TrimPrefix(name, "x-"))
	match := codePageName.FindStringSubmatch(key)
	if match == nil {
		return key
	}
	vendor, number := match[1], match[2]
	if vendor == "ibm" && strings.HasPrefix(number, "9") {
		return key // IBM's East Asian code pages differ from Microsoft's of the same number.
	}
	return number
}
