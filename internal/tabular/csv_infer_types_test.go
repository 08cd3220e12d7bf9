package tabular

import (
	"strings"
	"testing"

	"github.com/ddbd/ddbd/internal/apitypes"
)

// columnFile is a file of one column, in which commas and spaces separate nothing.
func columnFile(cells ...string) string { return "sep=;\n" + strings.Join(cells, "\n") }

func TestNumbers(t *testing.T) {
	check(t, []example{
		{name: "big integers", file: "-1,9223372036854775807\n\u22122,123456789012345678901234567890",
			columns: ":int :int", rows: "[-1,9223372036854775807] [-2,123456789012345678901234567890]"},
		{name: "one float makes all floats", file: "2\n.5\n-1.25e2", columns: ":float", rows: "[2.0] [0.5] [-125.0]"},
		{name: "nulls", file: "1,\n,2\nnull,3", columns: ":int :int", rows: "[1,null] [null,2] [null,3]"},
		{name: "codes", file: "007,+4930\n010,+331", columns: ":text :text", rows: "['007','+4930'] ['010','+331']"},
		{name: "a code among numbers", file: "7\n8\n007", rows: "['7'] ['8'] ['007']", warnings: []string{`"007" on line 3`}},
		{name: "a word among numbers", file: "n\n1\n2\nn/a", rows: "['1'] ['2'] ['n/a']",
			warnings: []string{`column 1 (n): read as text, since "n/a" on line 4`}},
		{name: "a number among words", file: "a\nb\n1", options: noHeader, rows: "[a] [b] ['1']"},
		{name: "not numbers", file: "0x10,1_000,Inf,1e999,1e-999,1.2.3,192.168.100.200", options: noHeader,
			columns: ":text :text :text :text :text :text :text",
			rows:    "['0x10','1_000','Inf','1e999','1e-999','1.2.3','192.168.100.200']"},
		{name: "no rounding", file: "9007199254740993\n0.5", rows: "['9007199254740993'] ['0.5']", warnings: []string{"would round"}},
		{name: "rounded before", file: "1.23457E+5\n1.2E+11", rows: "[123457.0] [120000000000.0]", warnings: []string{"spreadsheet"}},
		{name: "amounts", file: "price\n$5\n$6.50", rows: "['$5'] ['$6.50']", warnings: []string{`"$5" on line 2`}},
		{name: "thousands", file: columnFile("1,234.5", "1,000"), rows: "[1234.5] [1000.0]", warnings: []string{"as the number 1234.5"}},
		{name: "German thousands", file: columnFile("1.234", "2,5"), rows: "[1234.0] [2.5]", warnings: []string{"as the number 1234"}},
		{name: "French thousands", file: "a;1\u202F234\nb;5", rows: "[a,1234] [b,5]", warnings: []string{"as the number 1234"}},
		{name: "style of another column", file: "1,234;0,5", rows: "[1.234,0.5]"},
		{name: "decimal comma or list", file: "a,\"1,5\"", rows: "[a,1.5]", warnings: []string{"as the number 1.5"}},
		{name: "three decimals", file: "a,1.234", rows: "[a,1.234]"},
		{name: "ambiguous point", file: "a;1.234", rows: "[a,1.234]", warnings: []string{"as the number 1.234"}},
		{name: "ambiguous comma", file: columnFile("1,234", "5"), rows: "['1,234'] ['5']", warnings: []string{"is ambiguous"}},
		{name: "both marks", file: columnFile("1,5", "1.5"), rows: "['1,5'] ['1.5']", warnings: []string{"disagree"}},
	})
}

func TestDates(t *testing.T) {
	check(t, []example{
		{name: "day first", file: "1/2/2024\n31.12.2024", columns: ":date", rows: "['2024-02-01'] ['2024-12-31']"},
		{name: "month first", file: "1/2/2024\n12/31/2024", rows: "['2024-01-02'] ['2024-12-31']"},
		{name: "year first and month names", file: columnFile("2024/1/5", "6-Jan-2024", "January 7, 2024", "8 jan 2024"),
			rows: "['2024-01-05'] ['2024-01-06'] ['2024-01-07'] ['2024-01-08']"},
		{name: "ambiguous", file: "01/02/2024", columns: ":text", rows: "['01/02/2024']", warnings: []string{"date:dmy"}},
		{name: "both orders", file: "13/1/2024\n1/13/2024", rows: "['13/1/2024'] ['1/13/2024']", warnings: []string{"day first"}},
		{name: "no such day", file: "2023-02-28\n2023-02-29", columns: ":text", rows: "['2023-02-28'] ['2023-02-29']",
			warnings: []string{`"2023-02-29" on line 2 is not a date`}},
		{name: "short year", file: "1/13/24", rows: "['1/13/24']", warnings: []string{"two-digit year"}},
		{name: "timestamp", file: "2024-01-05T10:00:00Z", columns: ":text", rows: "['2024-01-05T10:00:00Z']"},
		{name: "version", file: "2024.1.5", options: noHeader, rows: "['2024.1.5']"},
	})
}

func TestGivenAndStoredTypes(t *testing.T) {
	ints := withStored(apitypes.Column{Type: "int"})
	check(t, []example{
		{name: "given", file: "007,2,3,4", options: typed("int", "float", "text", ""), columns: ":int :float :text :int", rows: "[7,2.0,'3',4]"},
		{name: "date orders", file: "1/2/2024,1/2/2024\n2024-03-04,", options: typed("date:dmy", "date:mdy"),
			rows: "['2024-02-01','2024-01-02'] ['2024-03-04',null]"},
		{name: "date without order", file: "1/2/2024\n3/3/2024", options: typed("date"), rows: "['1/2/2024'] ['2024-03-03']", warnings: []string{"stay as typed"}},
		{name: "terms", file: "1\tf(a, [2.0])\n2\t'B'", options: typed("int", "term"), rows: "[1,f(a,[2.0])] [2,'B']"},
		{name: "comma in an int", file: columnFile("1,234"), options: typed("int"), rows: "[1234]"},
		{name: "comma in a float", file: columnFile("1,234"), options: typed("float"), rows: "[1.234]"},
		{name: "not an int", file: "1,2\n3,4.5", options: typed("int", "int"), err: `line 2, column 2: "4.5" is not an integer`},
		{name: "point in an int", file: "2.000", options: typed("int"), err: "is not an integer"},
		{name: "rounded", file: "9007199254740993", options: typed("float"), err: "would round"},
		{name: "not a date", file: "13/13/2024", options: typed("date:dmy"), err: "is not a date"},
		{name: "not a term", file: "1\n2\nf(", options: typed("term"), err: `line 3, column 1: "f(" is not a term`},
		{name: "not ground", file: "Ana", options: typed("term"), err: "the variable Ana"},
		{name: "stored text", file: "7", options: withStored(apitypes.Column{Type: "text"}), rows: "['7']"},
		{name: "stored float", file: "7", options: withStored(apitypes.Column{Type: "float"}), rows: "[7.0]"},
		{name: "stored without a type", file: "7", options: withStored(apitypes.Column{Name: "n"}), columns: "n:int", rows: "[7]"},
		{name: "code in a stored int", file: "1\n007", options: ints, err: "leading zero"},
		{name: "comma in a stored int", file: columnFile("1,234"), options: ints, err: "is ambiguous"},
		{name: "word in a reordered column", file: "b,a\nx,y", options: withStored(apitypes.Column{Name: "a", Type: "int"}, apitypes.Column{Name: "b", Type: "text"}),
			err: `line 2, column 2: in a, "y" is not a number; the column's stored type is int`},
	})
}
