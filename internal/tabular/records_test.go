package tabular

import (
	"bytes"
	"encoding/json"
	"strings"
	"testing"
	"unicode/utf8"

	"golang.org/x/text/encoding/unicode"

	"github.com/ddbd/ddbd/internal/apitypes"
)

var (
	asJSON      = Options{Format: "json"}
	asJSONLines = Options{Format: "jsonl"}
	asProlog    = Options{Format: "prolog", Relation: "p"}
)

func skipping(o Options) Options {
	o.SkipBadRows = true
	return o
}

func TestJSON(t *testing.T) {
	inUTF16, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String("[\r\n[\"é\"]\r\n]")
	check(t, []example{
		{name: "arrays", file: `[["007", 2.0, null], ["],\"", 1e2, [true]]]`, columns: ":text :float :term", rows: `['007',2.0,null] ['],"',100.0,[true]]`},
		{name: "mixed values", file: `[[1], ["1"], [9007199254740993]]`, columns: ":", rows: "[1] ['1'] [9007199254740993]", warnings: []string{`"1" on line 1 is text`}},
		{name: "under a comment", file: "// pairs\n[1,2]\n[3,4]\n", err: "line 1, column 1: expected an array of rows"},
		{name: "in a code block", file: "```json\n[1,2]\n```\n", err: "Markdown"},
		{name: "lines", file: "[1,[2]]\r\n\r\n\uFEFF[3,[]]", rows: "[1,[2]] [3,[]]"},
		{name: "lines of lists", file: "[[1],[2]]\n[[3],[4]]\n", rows: "[[1],[2]] [[3],[4]]"},
		{name: "one line of lists", file: "[[1],[2]]\n", rows: "[1] [2]", warnings: []string{"set format to jsonl"}},
		{name: "one declared line", file: "[[1],[2]]\n", options: asJSONLines, rows: "[[1],[2]]"},
		{name: "one flat line", file: "[1,2]\n", rows: "[1,2]", warnings: []string{"read as one row"}},
		{name: "flat array", file: "[1,2]", options: asJSON, err: "line 1, column 2: a row must be an array or an object"},
		{name: "UTF-16", file: inUTF16, rows: "[é]"},
		{name: "Windows-1252", file: "[[\"\xe9\"]]", rows: "[é]", warnings: []string{"Windows-1252"}},
		{name: "header", file: `[["a","b"],["x",1]]`, rows: "[a,b] [x,1]", warnings: []string{"looks like a header"}},
		{name: "no rows", file: " [ ] ", options: withStored(apitypes.Column{Name: "a", Type: "int"}), columns: "a:int"},
		{name: "short row", file: "[\n [1],\n [2,3],\n [4,5]]", err: "line 2, column 2: the row is an array of 1 value(s), but the one on line 3"},
		{name: "bad value", file: "[\n [1],\n  [\"é\", 01]]", err: "line 3, column 9: expected a number"},
		{name: "cut short", file: "[[1],[2]", options: skipping(asJSON), err: "the JSON ends here"},
		{name: "cut in a row", file: "[[1],[2", options: skipping(asJSON), err: "the JSON ends here"},
		{name: "last comma", file: "[[1],]", err: "expected a row"},
		{name: "lines as JSON", file: "[[1]]\n[[2]]", options: asJSON, err: "set format to jsonl"},
		{name: "JSON as lines", file: "[\n[1],\n[2]\n]", options: skipping(asJSONLines), err: "set format to json"},
		{name: "long integer", file: "[[" + strings.Repeat("9", 100_001) + "]]", err: "more than 100000 digits"},
		{name: "tiny float", file: "[[1e-999]]", err: "does not fit"},
		{name: "cell options", file: "[[1]]", options: typed("int"), err: "are for CSV and TSV"},
		{name: "skipped lines", file: "[1]\n[2,\n[3,4]\n[5,6]\n{\"a\":1}\n", options: skipping(asJSONLines), rows: "[3,4] [5,6]",
			rejected: []string{"line 1", "line 2", "line 5"}},
		{name: "skipped elements", file: `[[1],7,[{"var":"X"}],[2]]`, options: skipping(asJSON), rows: "[1] [2]", rejected: []string{"column 6", "variable"}},
	})
}

func TestJSONObjects(t *testing.T) {
	people := withStored(apitypes.Column{Name: "name", Type: "text"}, apitypes.Column{Name: "born_on", Type: "date"})
	check(t, []example{
		{name: "by key", file: `[{"a":1,"b":"x"},{"b":"y","a":2}]`, columns: "a:int b:text", rows: "[1,x] [2,y]"},
		{name: "as jq prints them", file: "{\n \"a\": 1\n}\n{\n \"a\": 2\n}\n", options: asJSON, rows: "[1] [2]"},
		{name: "one", file: `{"a":1}`, rows: "[1]"},
		{name: "late key", file: "{\"a\":1}\n{\"a\":2,\"A\":3}", rows: "[1,null] [2,3]", warnings: []string{`1 of 2 row(s) lack the key "A"`}},
		{name: "stored", file: `[{"Born On":"2001-02-03","NAME":"ana"}]`, options: people, columns: "name:text born_on:date", rows: "[ana,'2001-02-03']"},
		{name: "absent", file: `[{"name":"ana"}]`, options: people, rows: "[ana,null]", warnings: []string{`lack the key "born_on"`}},
		{name: "unknown", file: `[{"name":"ana","born":1}]`, options: people, err: `the key "born" is none of the stored columns`},
		{name: "two spellings", file: `[{"name":"a","Name":"b"}]`, options: people, err: "two keys"},
		{name: "twice", file: `[{"a":1,"a":2}]`, err: "given twice"},
		{name: "stored without names", file: `[{"b":1,"a":2}]`, options: withStored(apitypes.Column{}, apitypes.Column{}), rows: "[1,2]", warnings: []string{`the order "b, a"`}},
		{name: "wrapped", file: `{"rows": [[1,2],[3,4]]}`, err: "send the array of rows alone"},
		{name: "wrapped objects", file: "{\n\"data\": [{\"a\":1}]\n}", options: asJSON, err: "send the array of rows alone"},
		{name: "nested", file: `[{"a":{"b":1}}]`, columns: "a_b:int", rows: "[1]"},
		{name: "no keys", file: `[{}]`, err: "no keys"},
	})
}

func TestJSONMayBeOneLongLine(t *testing.T) {
	row := `["` + strings.Repeat("é", 500) + `"]`
	count := maxRowBytes/len(row) + 1
	table, rows, err := readAll(t, "["+strings.Repeat(row+",", count-1)+row+"]", Options{})
	if err != nil || len(rows) != count || len(table.Warnings) > 0 {
		t.Errorf("got %d rows of %d, and %v", len(rows), count, err)
	}
}

func TestPrologFacts(t *testing.T) {
	check(t, []example{
		{name: "detected", file: "% a. b.\n:- dynamic p/2.\np(1, a). /* c. */ p(2.5,\n f(b)).%d", rows: "[1,a] [2.5,f(b)]"},
		{name: "dots that end nothing", options: asProlog,
			file: `p('a. b'). p(0'. ). p(0''' ). p(16'F). p('\x41\'). p('it''s. '). p(a =.. b). p(x % e.` + "\n). p('\\\n. ').",
			rows: `['a. b'] [46] [39] [15] ['A'] ['it\'s. '] [a=..b] [x] ['. ']`},
		{name: "another name", file: "q(1).", options: asProlog, rows: "[1]", warnings: []string{`named "q"`}},
		{name: "two relations", file: "q(1). q(2).\np(3).", options: asProlog, err: "line 1, column 1: the row is a fact of q/1"},
		{name: "rule", file: "p(1).\n p(X) :- q(X).", options: asProlog, err: "line 2, column 2: p(X):-q(X) is a rule"},
		{name: "places in messages", file: "p(1).\np(2). p(3 4).", options: asProlog, err: "inside the `(` at line 2, column 8"},
		{name: "cut short", file: "p(1).\np(2)", options: asProlog, err: "no full stop"},
		{name: "open comment", file: "p(1). /* p(2).", options: asProlog, err: "unclosed comment"},
		{name: "skipped", file: "p(1).\np('a).\np(X).\np(1,2).\np(2).", options: skipping(asProlog), rows: "[1] [2]",
			rejected: []string{"line 2", "line 3", "line 4"}},
	})
}

func TestSkippingBadCells(t *testing.T) {
	check(t, []example{
		{name: "kinds", file: "a,b\n1,2\n3\n4,x\n5,\"6\"7\n8,9\n", options: skipping(Options{Types: []string{"int", "int"}, Header: new(true)}),
			rows: "[1,2] [8,9]", rejected: []string{"line 3", "line 4", "line 5"}},
		{name: "first row", file: "1\n2,3\n4,5\n", options: skipping(Options{}), rows: "[2,3] [4,5]", rejected: []string{"line 1"}},
		{name: "header", file: "\"a\"x,b\n1,2\n3,4\n", options: skipping(withHeader), err: "line 1"},
		{name: "open quote", file: "1,a\n2,\"b\n3,c\n", options: skipping(Options{}), err: "line 2"},
		{name: "plain TSV", file: "1\t\"a\" b\n2\n3\tc\n", options: skipping(asTSV), rows: `[1,'"a" b'] [3,c]`, rejected: []string{"line 2"}},
	})
}

func TestStatedEncodingAndDecimalMark(t *testing.T) {
	check(t, []example{
		{name: "code page", file: "1,\xb3\xf3d\x9f", options: Options{Encoding: "cp1250"}, rows: "[1,łódź]"},
		{name: "DOS", file: "1,\x82", options: Options{Encoding: "CP-850"}, rows: "[1,é]"},
		{name: "a mark wins", file: "\uFEFF1,é", options: Options{Encoding: "latin-1"}, rows: "[1,é]"},
		{name: "not UTF-8", file: "1,\xe9", options: Options{Encoding: "utf8"}, err: "not valid UTF-8"},
		{name: "comma", file: "1,234;1.234", options: Options{Decimal: ","}, rows: "[1.234,1234]"},
		{name: "point", file: "1,234;1.234", options: Options{Decimal: "point"}, rows: "[1234,1.234]"},
		{name: "one column", file: "1,5\n2,25", options: Options{Decimal: "comma"}, rows: "[1.5] [2.25]"},
		{name: "quoted", file: "\"1,5\",2\n", options: Options{Decimal: "comma"}, rows: "[1.5,2]"},
		{name: "the other mark", file: "1;1.5", options: Options{Decimal: ","}, rows: "[1,'1.5']", warnings: []string{"decimal mark"}},
		{name: "spaces after quotes", file: "1, \" a\" \t,\"b\" \n2,\"c\n\" ,d", rows: `[1,' a',b] [2,'c\n',d]`},
	})
}

// FuzzJSON checks against encoding/json that every element of an array is read, and that a
// malformed array is not accepted.
func FuzzJSON(f *testing.F) {
	for _, seed := range []string{
		`[[1,"a\"]"],[2.5e3,null]]`, `[{"a":[1],"b":{"functor":"f","args":[1]}},{"b":"\u00e9"}]`, "[1]\n[2]\n", "{\n\"a\":1}", `[[],[]]`,
	} {
		f.Add(seed, uint8(0))
	}
	choices := []Options{asJSON, skipping(asJSON), {}, asJSONLines, skipping(asJSONLines), withStored(apitypes.Column{Name: "a", Type: "int"}, apitypes.Column{})}
	f.Fuzz(func(t *testing.T, file string, choice uint8) {
		options := choices[int(choice)%len(choices)]
		table, rows, err := readAll(t, file, options)
		data := bytes.TrimSpace([]byte(file))
		if err != nil || options.Format != formatJSON || !bytes.HasPrefix(data, []byte("[")) || !utf8.Valid(data) || strings.ContainsAny(file, "\uFEFF\x00") {
			return
		}
		var want []json.RawMessage
		if err := json.Unmarshal(data, &want); err != nil && table.Rejected == 0 {
			t.Fatalf("got the rows %v, though %v", rows, err)
		} else if err == nil && len(rows)+table.Rejected != len(want) {
			t.Fatalf("got the rows %v and %d rejected, of %d", rows, table.Rejected, len(want))
		}
	})
}
