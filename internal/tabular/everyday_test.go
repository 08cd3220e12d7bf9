package tabular

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/ddbd/ddbd/internal/apitypes"
)

func TestTimestampsAgreeWithGo(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for _, name := range []string{"UTC", "America/New_York", "Asia/Kolkata", "Australia/Lord_Howe", "Europe/London"} {
		zone, _ := time.LoadLocation(name)
		for _, layout := range []string{
			time.RFC3339, time.DateTime, time.RFC1123Z, time.ANSIC, time.RubyDate, "2006-01-02 15:04:05.000 -0700 MST",
			"02/Jan/2006:15:04:05 -0700", "20060102T150405Z0700", "Monday, January 2, 2006 at 3:04:05 PM -07:00",
			"1/2/2006 3:04:05 pm", "02.01.2006 15:04:05", "2006/01/02 15:04:05", "Mon Jan 02 2006 15:04:05 GMT-0700 (MST)",
		} {
			var cells, want []string
			for range 40 {
				instant := time.Unix(5e8+random.Int64N(2e9), 0).In(zone)
				if start, _ := instant.ZoneBounds(); instant.Sub(start) > time.Hour { // The hour after a change may be ambiguous.
					cells = append(cells, instant.Format(layout))
					want = append(want, fmt.Sprintf("['%s']", instant.UTC().Format(time.RFC3339)))
				}
			}
			options := typed("timestamp")
			options.Timezone = name
			check(t, []example{{name: name + " " + layout, file: columnFile(cells...), options: options, rows: strings.Join(want, " ")}})
		}
	}
}

func TestTimestamps(t *testing.T) {
	in := func(zone string) Options {
		return Options{Header: new(false), Types: []string{"timestamp"}, Timezone: zone}
	}
	check(t, []example{
		{name: "dates and Unix times", file: columnFile("2024-01-31", "1706691900", "1706691900000", "Jan 31st, 2024 12:05 AM EST"), options: in(""),
			rows: "['2024-01-31T00:00:00Z'] ['2024-01-31T09:05:00Z'] ['2024-01-31T09:05:00Z'] ['2024-01-31T05:05:00Z']"},
		{name: "an offset as the zone", file: "2024-01-31 09:05", options: in(" 02:00"), rows: "['2024-01-31T07:05:00Z']"},
		{name: "an abbreviation of the zone", file: "2024-07-01 09:05 BST", options: in("Europe/London"), rows: "['2024-07-01T08:05:00Z']"},
		{name: "an abbreviation alone", file: "2024-07-01 09:05 IST", options: in(""), err: "has the zone IST"},
		{name: "skipped hour", file: "2024-03-31 02:30", options: in("Europe/Oslo"), err: "does not exist in Europe/Oslo"},
		{name: "repeated hour", file: "2024-10-27 02:30", options: in("Europe/Oslo"), rows: "['2024-10-27T00:30:00Z']", warnings: []string{"occurs twice"}},
		{name: "skipped midnight", file: "2018-11-04", options: in("America/Sao_Paulo"), rows: "['2018-11-04T03:00:00Z']"},
		{name: "fraction", file: "2024-01-31T09:05:00.5Z", options: in(""), rows: "['2024-01-31T09:05:00Z']", warnings: []string{"fractions"}},
		{name: "count of days", file: "45322.378472", options: in(""), rows: "['2024-01-31T09:05:00Z']", warnings: []string{"spreadsheet"}},
		{name: "short year", file: "1/31/24 9:05", options: in(""), rows: "['2024-01-31T09:05:00Z']", warnings: []string{"two-digit"}},
		{name: "ambiguous", file: "1/2/2024 9:05", options: in(""), err: "set types=timestamp:dmy if"},
		{name: "month first", file: "1/2/2024 9:05", options: typed("timestamp:mdy"), rows: "['2024-01-02T09:05:00Z']"},
		{name: "no such time", file: "2024-01-31 25:00", options: in(""), err: "is not a timestamp"},
		{name: "null", file: "2024-01-31\nNULL", options: in(""), err: "set null=NULL"},
		{name: "unknown zone", file: "2024-01-31", options: in("Oslo"), err: "is not known"},
		{name: "a zone without the type", file: "2024-01-31 09:05", options: Options{Timezone: "Europe/Oslo"},
			rows: "['2024-01-31 09:05']", warnings: []string{"set types=timestamp"}},
		{name: "stored type in JSON", file: `[["2024-01-31T09:05:00+01:00"]]`, options: withStored(apitypes.Column{Type: "timestamp"}),
			columns: ":timestamp", rows: "['2024-01-31T08:05:00Z']"},
	})
}

func TestMoney(t *testing.T) {
	money := typed("money")
	check(t, []example{
		{name: "signs", file: columnFile("$5", "-$1,200.50", "$-2", "($3.25)", "4-", "$ -", "($0.00)", "$.50", "7"), options: money, columns: ":money",
			rows: "[5.0] [-1200.5] [-2.0] [-3.25] [-4.0] [0.0] [0.0] [0.5] [7.0]"},
		{name: "decimal comma", file: columnFile("1.200 €", "5,25\u00A0€"), options: money, rows: "[1200.0] [5.25]"},
		{name: "thousands only", file: columnFile("$1,200"), options: money, rows: "[1200.0]"},
		{name: "ambiguous", file: columnFile("€1.200"), options: money, rows: "[1.2]", warnings: []string{"set decimal=comma"}},
		{name: "currencies", file: columnFile("CHF 1'200.50", "₹12,34,567", "US$ 5"), options: money,
			rows: "[1200.5] [1234567.0] [5.0]", warnings: []string{"currencies are not stored"}},
		{name: "lost digits", file: columnFile("$1234567890123456.78"), options: money, rows: "[1.2345678901234568e15]", warnings: []string{"loses digits"}},
		{name: "percentage", file: "5%", options: money, err: "is not an amount"},
		{name: "millions", file: "$5M", options: money, err: "is not an amount"},
		{name: "two signs", file: "(-5)", options: money, err: "is not an amount"},
	})
}

func TestMisreads(t *testing.T) {
	check(t, []example{
		{name: "dates above numbers", file: "region,2024-01-01,2024-02-01\nnorth,10,12", columns: "region:text 2024-01-01:int 2024-02-01:int", rows: "[north,10,12]"},
		{name: "a list in another column", file: "rate,tags\n1.125,\"1,2\"", rows: "[1.125,1.2]", warnings: []string{"the number 1.125", "the number 1.2"}},
		{name: "lists in TSV", file: "rate\ttags\n1.125\t1,2\n2.5e0\t1,2,3\n3\ta", rows: "[1.125,'1,2'] [2.5,'1,2,3'] [3.0,a]"},
		{name: "padded prices", file: "3.50\n2.00\n4", rows: "[3.5] [2.0] [4.0]"},
		{name: "floats printed in full", file: "0.10000000000000001\n-6.081689834590001", rows: "[0.1] [-6.081689834590001]"},
		{name: "long amount in JSON", file: `[{"a":1234567890123456.78}]`, rows: "[1.2345678901234568e15]", warnings: []string{"1234567890123456.78 on line 1 loses"}},
	})
}

func TestNullOption(t *testing.T) {
	storedText := withStored(apitypes.Column{Name: "n", Type: "text"})
	storedText.Null = []string{"NULL"}
	replacing := storedText
	replacing.Replaces = true
	check(t, []example{
		{name: "any column", file: "1,-999,?!\n2,5,a", options: Options{Null: []string{"-999", "?!"}}, columns: ":int :int :text", rows: "[1,null,null] [2,5,a]"},
		{name: "JSON", file: `[[-999,"NULL"],[1,"a"]]`, options: Options{Null: []string{"-999", "NULL"}}, rows: "[null,null] [1,a]"},
		{name: "append to text", file: "n\n1\nNULL", options: storedText, rows: "['1'] [null]", warnings: []string{"set mode=replace"}},
		{name: "replace text", file: "n\n1\nNULL", options: replacing, columns: "n:int", rows: "[1] [null]", warnings: []string{"from text to int"}},
	})
}

func TestColumnsOption(t *testing.T) {
	only := func(names ...string) Options { return Options{Columns: names} }
	check(t, []example{
		{name: "chosen", file: "Id,Unit Price,x\n1,2.5,a", options: only("unit_price", "id"), columns: "Unit Price:float Id:int", rows: "[2.5,1]"},
		{name: "named", file: "a,b,c\nd,e,f", options: only("x", "", "z"), columns: "x:text z:text", rows: "[a,c] [d,f]"},
		{name: "types of the chosen", file: "a,b,c\n1,2,3", options: Options{Columns: []string{"c", "a"}, Types: []string{"text", ""}}, rows: "['3',1]"},
		{name: "types of the file", file: "a,b,c\n1,2,3", options: Options{Columns: []string{"c", "a"}, Types: []string{"text", "", ""}}, rows: "[3,'1']"},
		{name: "mistyped", file: "a,b\nc,d", options: only("a", "bb"), err: `lists "bb", which is not among the file's columns "a,b"`},
		{name: "too few names", file: "1,2,3", options: only("a", "b"), err: "lists 2 name(s), but the file has 3"},
		{name: "twice", file: "a,b\n1,2", options: only("a", "a"), err: "twice"},
		{name: "keys", file: `[{"a":1,"l":[{"x":1}],"s":{"c":2}}]`, options: only("s_c", "A"), columns: "s_c:int a:int", rows: "[2,1]"},
		{name: "unknown key", file: `[{"a":1,"b":2}]`, options: only("c"), err: `the first has "a,b"`},
		{name: "arrays", file: `[[1,2,3]]`, options: only("a", "", "c"), columns: "a:int c:int", rows: "[1,3]"},
	})
}

func TestNestedJSON(t *testing.T) {
	at := func(path string) Options { return Options{Path: path} }
	check(t, []example{
		{name: "objects", file: `[{"id":1,"a":{"b":{"c":2},"args":[3]},"t":{"args":[1],"functor":"f"}}]`,
			columns: "id:int a_b_c:int a_args:term t:term", rows: "[1,2,[3],f(1)]"},
		{name: "null object", file: `[{"id":1,"a":null},{"id":2,"a":{"b":3}}]`, columns: "id:int a_b:int", rows: "[1,null] [2,3]", warnings: []string{"lack"}},
		{name: "one name twice", file: `[{"a_b":1,"a":{"b":2}}]`, err: "two keys"},
		{name: "path", file: `{"n":{"items":["]"]},"data" : {"a.b":1,"items":[{"x":1},{"x":2}],"z":"\""}}`, options: at("data.items"), rows: "[1] [2]"},
		{name: "pages", file: "{\"d\":[[1]]}\n{\"d\":null}\n{\"d\":[[2]]}", options: at("d"), rows: "[1] [2]"},
		{name: "wrong path", file: `{"data":{"rows":[]}}`, options: at("data.items"), err: `are "rows"`},
		{name: "not an array", file: `{"data":{"rows":[]}}`, options: at("data"), err: "expected an array of rows"},
		{name: "cut short", file: `{"d":[[1]],"next":"a`, options: skipping(at("d")), err: "the JSON ends here"},
		{name: "CSV", file: "a,b", options: Options{Format: "csv", Path: "d"}, err: "is for JSON"},
	})
}

func TestNumberRows(t *testing.T) {
	numbered := Options{NumberRows: true}
	appending := withStored(apitypes.Column{Name: "line", Type: "int"}, apitypes.Column{Name: "a", Type: "text"}, apitypes.Column{Name: "b", Type: "int"})
	appending.NumberRows = true
	check(t, []example{
		{name: "lines", file: "line\n7\n\n7", options: numbered, columns: "file_line:int line:int", rows: "[2,7] [4,7]"},
		{name: "JSON", file: `[{"a":7},{"a":7}]`, options: numbered, columns: "line:int a:int", rows: "[1,7] [2,7]"},
		{name: "stored", file: "b,a\n1,2", options: appending, columns: "line:int a:text b:int", rows: "[2,'2',1]"},
	})
}
