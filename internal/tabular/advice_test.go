package tabular

import (
	"encoding/json"
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"

	"github.com/ddbd/ddbd/internal/loadoption"
)

var advisedOptions = regexp.MustCompile(`\bset (\w+=[^\s;]*)`)

// adviceIn returns the options that each piece of advice in the messages gives.
func adviceIn(t *testing.T, messages ...string) (advice []Options) {
	for _, match := range advisedOptions.FindAllStringSubmatch(strings.Join(messages, "\n"), -1) {
		var o loadoption.Options
		if err := o.Set(match[1]); err != nil {
			t.Fatalf("%s: %v", match[1], err)
		}
		advice = append(advice, Options{
			Format: o.Format, Header: o.Header, Types: o.Types, Delimiter: o.Delimiter, Decimal: o.Decimal,
			Null: o.Null, Columns: o.Columns, Path: o.Path, SkipBadRows: o.OnError == "skip",
		})
	}
	return advice
}

func TestTheFirstAdviceMendsTheFile(t *testing.T) {
	for _, e := range []struct{ name, file, rows string }{
		{"null words", "a,b,c\n1,\\N,2024-01-05\nNA,2.5,N/A\n3,#N/A,2024-01-06", "[1,null,'2024-01-05'] [null,2.5,null] [3,null,'2024-01-06']"},
		{"mostly null", "a,b\n1,none\n2,none\n3,none\n4,5", "[1,null] [2,null] [3,null] [4,5]"},
		{"another word", "1\n2\nk. A.", "[1] [2] [null]"},
		{"many words", "1\n2\n3\n4\n5\n6\n7\na\nb\nc\nd\ne\nf\ng", "[1] [2] [3] [4] [5] [6] [7]"},
		{"null among timestamps", "n,at\n1,2024-01-05 10:00:00\n2,NULL", "[1,'2024-01-05 10:00:00'] [2,null]"},
		{"offsets", "at\n2024-06-01T01:00:00+02:00\n2024-05-31T23:30:00Z", "['2024-05-31T23:00:00Z'] ['2024-05-31T23:30:00Z']"},
		{"two layouts", "at\n2024-06-01T01:00:00\n2024-06-01 02:00:00", "['2024-06-01T01:00:00Z'] ['2024-06-01T02:00:00Z']"},
		{"several columns", "at,price,n\n1/31/2024 9:05,$5.00,1\n12/1/2023 2:00 PM,\"$1,200.50\",NULL\nNULL,(3),3",
			"['2024-01-31T09:05:00Z',5.0,1] ['2023-12-01T14:00:00Z',1200.5,null] [null,-3.0,3]"},
		{"order of day and month", "at\n1/2/2024 9:05", "['2024-02-01T09:05:00Z']"},
		{"versions", "n,v\n1,1.10\n2,1.1", "[1,'1.10'] [2,'1.1']"},
		{"long amount", "v\n1234567890123456.78\n0.5", "['1234567890123456.78'] ['0.5']"},
		{"ambiguous comma", "n;v\n1;1,234", "[1,1234]"},
		{"year above words", "region,2018\nnorth,low\nsouth,high", "[north,low] [south,high]"},
		{"years above numbers", "region,2020,2010\nnorth,1,2", "[north,1,2]"},
		{"null in JSON", `[{"n":1,"d":"NULL"},{"n":"N/A","d":"2024-01-05"}]`, "[1,null] [null,'2024-01-05']"},
		{"offsets and money in JSON", `[{"at":"2024-06-01T01:00:00+02:00","p":"$5"},{"at":null,"p":2}]`, "['2024-05-31T23:00:00Z',5.0] [null,2.0]"},
		{"dates in JSON", `[{"d":"31/01/2024"},{"d":"1/2/2024"}]`, "['2024-01-31'] ['2024-02-01']"},
		{"wrapped rows", `{"links":[{"a":1}],"data":{"items":[{"id":1},{"id":2}]}}`, "[1] [2]"},
		{"rows within rows", `[{"id":1,"lines":[{"n":1},{"n":2}]},{"id":2,"lines":[{"n":3}]}]`, "[1] [2] [3]"},
	} {
		t.Run(e.name, func(t *testing.T) {
			var messages []string
			if table, _, err := readAll(t, e.file, Options{}); err != nil {
				messages = []string{err.Error()}
			} else {
				messages = table.Warnings
			}
			advice := adviceIn(t, messages...)
			if len(advice) == 0 {
				t.Fatalf("no advice in %q", messages)
			}
			_, rows, err := readAll(t, e.file, advice[0])
			if got := strings.Join(rows, " "); err != nil || got != e.rows {
				t.Errorf("after %q, got %s and error %v, want %s", messages, got, err, e.rows)
			}
		})
	}
}

func TestNoAdviceGetsAFileRefused(t *testing.T) {
	kinds := [][]string{
		{"1", "20", "-3"}, {"1.5", "1.10", "1234567890123456.78"}, {"1,234", "1.234"}, {"2,5", "1.234,5"}, {"007", "+49"},
		{"9007199254740993"}, {"$5", "(7.50)", "5,25 EUR", "$1,200"}, {"12%"}, {"NULL", `\N`, "n/a", ""}, {"x", "a&b", "why not"},
		{"2024-01-05", "1/2/2024"}, {"31/1/2024", "1/31/2024"}, {"1/2/24"}, {"2024-01-05 10:00", "2024-01-05T10:00:00+02:00"},
		{"1/2/2024 9:05", "1/31/2024 9:05 PM"}, {"31.1.2024 9:05", "Jan 5, 2024 10:00 IST", "2024-02-30 10:00"},
	}
	random := rand.New(rand.NewPCG(1, 2))
	followed := 0
	for range 400 {
		rows := make([][3]string, 2+random.IntN(4))
		for column := range rows[0] {
			usual, odd := kinds[random.IntN(len(kinds))], kinds[random.IntN(len(kinds))]
			for i := range rows {
				kind := usual
				if random.IntN(4) == 0 {
					kind = odd
				}
				rows[i][column] = kind[random.IntN(len(kind))]
			}
		}
		csv := "a;b;c"
		for _, row := range rows {
			csv += "\n" + strings.Join(row[:], ";")
		}
		asJSON, _ := json.Marshal(rows)
		for _, file := range []string{csv, string(asJSON)} {
			table, _, err := readAll(t, file, Options{})
			if err != nil {
				t.Fatalf("%s: %v", file, err)
			}
			for _, options := range adviceIn(t, table.Warnings...) {
				followed++
				if _, _, err := readAll(t, file, options); err != nil {
					t.Fatalf("%s\nwarns %q\nbut with %+v: %v", file, table.Warnings, options, err)
				}
			}
		}
	}
	if followed < 500 {
		t.Errorf("only %d pieces of advice were followed", followed)
	}
}
