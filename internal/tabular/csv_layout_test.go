package tabular

import (
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/ddbd/ddbd/internal/apitypes"
)

func TestEveryWayOfSavingGivesTheSameRows(t *testing.T) {
	const clean = "name,age\nzoë,31\nbo,4\n"
	encode := func(e encoding.Encoding, text string) string {
		encoded, err := e.NewEncoder().String(text)
		if err != nil {
			t.Fatal(err)
		}
		return encoded
	}
	examples := []example{
		{name: "clean", file: clean},
		{name: "UTF-8 mark", file: "\uFEFF" + clean},
		{name: "UTF-16LE", file: encode(utf16LE, "\uFEFF"+clean)},
		{name: "UTF-16BE", file: encode(utf16BE, "\uFEFF"+clean)},
		{name: "UTF-16LE unmarked", file: encode(utf16LE, clean)},
		{name: "UTF-16BE unmarked", file: encode(utf16BE, clean)},
		{name: "UTF-32", file: encode(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), clean)},
		{name: "Windows-1252", file: "name,age\nzo\xeb,31\nbo,4\n", warnings: []string{`Windows-1252, which makes line 2 "zoë,31"`}},
		{name: "no last line end", file: strings.TrimSpace(clean)},
		{name: "mixed line ends", file: "name,age\r\nzoë,31\rbo,4\r\r\n\x1a"},
		{name: "blank rows", file: "\n,\nname,age\n  \nzoë,31\n,,,\nbo,4\n\n"},
		{name: "spaces", file: " name , age\nzoë\u00A0,  31 \n \"bo\", \"4\"\n"},
		{name: "all quoted", file: "\"name\",\"age\"\n\"zoë\",\"31\"\n\"bo\",\"4\""},
		{name: "semicolons", file: strings.ReplaceAll(clean, ",", ";")},
		{name: "tabs", file: strings.ReplaceAll(clean, ",", "\t")},
		{name: "tabs called CSV", file: strings.ReplaceAll(clean, ",", "\t"), options: asCSV},
		{name: "bars", file: strings.ReplaceAll(clean, ",", "|")},
		{name: "given delimiter", file: strings.ReplaceAll(clean, ",", "¦"), options: Options{Delimiter: "¦"}},
		{name: "sep line", file: "\uFEFFsep=:\r\n" + strings.ReplaceAll(clean, ",", ":")},
		{name: "empty columns", file: ",name,age,,\n,zoë,31,,\n,bo,4,,\n"},
		{name: "title", file: "Staff\n\n" + clean, warnings: []string{`line 1 was skipped as a title above the header: "Staff"`}},
		{name: "padded title", file: "Staff,\n,\n" + clean, warnings: []string{"line 1 was skipped"}},
		{name: "titles with commas", file: "Staff\nas of May 1, 2024, noon\n" + clean, warnings: []string{"line 1", "line 2"}},
	}
	for i := range examples {
		examples[i].columns, examples[i].rows = "name:text age:int", "[zoë,31] [bo,4]"
	}
	check(t, examples)
}

func TestHeader(t *testing.T) {
	people := withStored(apitypes.Column{Name: "name", Type: "text"}, apitypes.Column{Name: "home_town", Type: "text"})
	check(t, []example{
		{name: "numbers are data", file: "1,2\n3,4\n", columns: ":int :int", rows: "[1,2] [3,4]"},
		{name: "one row of data", file: "a,1", rows: "[a,1]"},
		{name: "codes are data", file: "a,007\nb,008", rows: "[a,'007'] [b,'008']"},
		{name: "over dates", file: "day\n2024-01-05", columns: "day:date", rows: "['2024-01-05']"},
		{name: "CSV without evidence", file: "a,b\nc,d", rows: "[c,d]",
			warnings: []string{`line 1, "a,b", was taken as the header; if it is data, set header=false`}},
		{name: "TSV without evidence", file: "a\tb\nc\td", rows: "[a,b] [c,d]", warnings: []string{"set header=true"}},
		{name: "conflicting evidence", file: "x,1\n2,3", rows: "[x,1] ['2',3]", warnings: []string{"taken as data", `"x" on line 1`}},
		{name: "missing value first", file: "a\tNA\nb\t1", rows: "[a,'NA'] [b,'1']", warnings: []string{"taken as data", `"NA"`}},
		{name: "years", file: "land,2023,2024\nfr,1,2", rows: "[fr,1,2]", warnings: []string{"taken as the header"}},
		{name: "given", file: "1,2\n3,4", options: withHeader, columns: "1:int 2:int", rows: "[3,4]"},
		{name: "denied", file: "a,b\nc,d", options: noHeader, rows: "[a,b] [c,d]"},
		{name: "alone", file: "a,b\n", options: withHeader, columns: "a: b:"},
		{name: "repeated", file: "a,b\nc,d\n\uFEFFa,b", options: withHeader, rows: "[c,d] [a,b]", warnings: []string{"line 3 repeats"}},
		{name: "stored names", file: "Home Town\tNAME\noslo\tbo", options: people, columns: "name:text home_town:text", rows: "[bo,oslo]"},
		{name: "names that differ by case", file: "X,x\n1,2", options: withStored(apitypes.Column{Name: "x", Type: "int"}, apitypes.Column{Name: "X", Type: "int"}), rows: "[2,1]"},
		{name: "other names", file: "who,where\nbo,oslo", options: people, columns: "name:text home_town:text", rows: "[bo,oslo]",
			warnings: []string{"taken as the header", "matched by position"}},
		{name: "some names moved", file: "city,name\noslo,bo", options: people, err: `line 1, column 2: the header "city,name" moves the column "name"`},
		{name: "title over words", file: "Staff\na,b\nc,d", rows: "[c,d]", warnings: []string{"title", "taken as the header"}},
		{name: "two rows", file: "Who,,What,\na,b,c,d\nx,y,1,2", columns: "a:text b:text c:int d:int", rows: "[x,y,1,2]", warnings: []string{"line 1 was skipped"}},
		{name: "totals", file: "a,1\nTotal,1", rows: "[a,1] ['Total',1]", warnings: []string{"line 2 looks like a row of totals"}},
		{name: "short first row", file: "1\n2,3\n4,5", err: "line 2, column 2"},
		{name: "short first row of words", file: "a\nb\tc\nd\te", err: "line 2, column 2"},
		{name: "null in the first row", file: "a,\nb,1\nc,2", rows: "[a,null] [b,1] [c,2]", options: noHeader},
		{name: "no titles without a header", file: "Staff\na,b\n1,2", options: noHeader, err: "line 2, column 2"},
	})
}

func TestDelimiter(t *testing.T) {
	check(t, []example{
		{name: "bars in TSV", file: "g:a|b\tp:libc++1\ng:c|d\tp:0ad\n", options: noHeader,
			rows: "['g:a|b','p:libc++1'] ['g:c|d','p:0ad']", warnings: []string{`both "\t" and "|"`}},
		{name: "bars in declared TSV", file: "g:a|b\t1\ng:c|d\t2\n", options: asTSV, rows: "['g:a|b',1] ['g:c|d',2]"},
		{name: "a bar in one column", file: "a\nb|c\nd", options: noHeader, rows: "[a] ['b|c'] [d]"},
		{name: "decimal commas", file: "a;1,5\nb;2,25", rows: "[a,1.5] [b,2.25]"},
		{name: "quoted commas", file: "\"a,b\";1\n\"c,d\";2", rows: "['a,b',1] ['c,d',2]"},
		{name: "two fit", file: "1,a;b\n2,c;d", rows: "[1,'a;b'] [2,'c;d']", warnings: []string{"set delimiter"}},
		{name: "TSV without tabs", file: "a,1\nb,2", options: asTSV, rows: "['a,1'] ['b,2']", warnings: []string{"no tabs", "taken as data"}},
		{name: "spaces", file: "1 2\n3 4", options: noHeader, rows: "['1 2'] ['3 4']", warnings: []string{"delimiter=space"}},
		{name: "spaces given", file: "1 2\n3 4", options: Options{Delimiter: "space"}, rows: "[1,2] [3,4]"},
		{name: "ends the lines", file: "1,2,\n3,4,", columns: ":int :int :", rows: "[1,2,null] [3,4,null]", warnings: []string{"column 3 is null"}},
		{name: "long row", file: "a,b\n1,2\n\n3,4,5\n6,7", err: `line 4, column 3: the row "3,4,5" has 3 cell(s), but line 1 has 2`},
		{name: "short row", file: "a,b\r\n1,2\r\n3\r\n", err: "line 3, column 2"},
		{name: "too wide", file: "a" + strings.Repeat(",", maxCells), options: Options{Delimiter: ","}, err: "more than 16384 cells"},
	})
}

func TestQuotes(t *testing.T) {
	check(t, []example{
		{name: "CSV", file: "1,\"a, \"\"b\"\"\"\n2,\" c \"\n3,\"d\r\n\r\ne\"\n4,5\" disk\n5,\"\"",
			rows: `[1,'a, "b"'] [2,' c '] [3,'d\n\ne'] [4,'5" disk'] [5,null]`},
		{name: "lines are counted through them", file: "1,\"a\nb\"\n2,c\n3", err: "line 4, column 2"},
		{name: "not closed", file: "1,a\n2,\"b\n3,c\n", err: `line 2, column 2: the quote that opens "\"b"`},
		{name: "closed by another cell", file: "1,\"a\n2,\"b\"\n", err: "line 1, column 2: the quote"},
		{name: "backslash", file: `1,"a \"b\" c"`, options: Options{Delimiter: ","}, err: "write a quote inside a cell as two"},
		{name: "plain TSV", file: "1\t\"Weird Al\" Y\n2\t\"open\n3\t\"a\"\n", rows: `[1,'"Weird Al" Y'] [2,'"open'] [3,'"a"']`},
		{name: "ditto marks", file: "1\t\"\n2\t\"\n", rows: `[1,'"'] [2,'"']`, warnings: []string{"kept as text"}},
		{name: "spreadsheet TSV", file: "1\t\t\"a\tb\"\n2\tc\t\"d\n\"\"e\"\"\"\n", rows: `[1,null,'a\tb'] [2,c,'d\n"e"']`,
			warnings: []string{"removed as in CSV, first on line 1"}},
		{name: "CSV with tabs", file: "1\t\"a\"\n", options: Options{Format: "csv", Delimiter: "tab"}, rows: "[1,a]"},
		{name: "short row in plain TSV", file: "1\t\"a\n2\tb\n3\n", options: asTSV, err: "line 3, column 2"},
	})
}

func TestWhatIsNoTableIsRefused(t *testing.T) {
	check(t, []example{
		{name: "JSON", file: "[\n [1, 2],\n [3, 4]\n]", options: asCSV, err: "JSON"},
		{name: "long JSON", file: "[\n" + strings.Repeat("[1,2],\n", 1000) + "[1,2]]", options: asCSV, err: "JSON"},
		{name: "JSON Lines", file: "{\"a\":1,\"b\":2}\n{\"a\":3,\"b\":4}\n", options: asCSV, err: "JSON Lines"},
		{name: "lists in cells", file: "[1]\t2\n[3]\t4", rows: "['[1]',2] ['[3]',4]"},
		{name: "Prolog", file: "% edges\nedge(1, 2).\nedge(2, 3).\n", options: asTSV, err: "Prolog"},
		{name: "XML", file: "<?xml version=\"1.0\"?>\n<a/>", err: "XML"},
		{name: "Markdown", file: "| a | b |\n|---|---|\n| 1 | 2 |", err: "Markdown"},
		{name: "xlsx", file: "PK\x03\x04\x14\x00", err: "xlsx"},
		{name: "gzip", file: "\x1f\x8b\x08\x00", err: "gzip"},
		{name: "NUL", file: "a,1\nb\x00,2", err: "line 2, column 1: a NUL byte"},
		{name: "mixed encodings", file: "zoë,1\nzo\xeb,2", err: "mixes encodings"},
		{name: "mixed in a line", file: "zoë,zo\xeb", err: "mixes encodings"},
		{name: "UTF-8 by chance", file: "\x84gro\xdf\x93,1", rows: "['„groß“',1]", warnings: []string{"Windows-1252"}},
		{name: "other code page", file: "a,1\n\x81,2", err: "line 2, column 1"},
		{name: "cut UTF-16", file: "\xff\xfe1\x00,\x002", err: "UTF-16"},
		{name: "format", options: Options{Format: "xml"}, err: "use one of csv"},
		{name: "delimiter", options: Options{Delimiter: ";;"}, err: "one character"},
		{name: "type", options: typed("integer"), err: `"integer" is not a column type`},
		{name: "number of types", file: "1,2", options: typed("int"), err: "types lists 1 column(s)"},
	})
}
