package main

import "testing"

var everydayFiles = map[string]string{
	"route.csv":   "airline,source\nSK,644\nDY,\\N\n",
	"order.csv":   "id,shipped,freight\n1,1/31/2024 9:05,$5\n2,NULL,$7\n",
	"bought.csv":  "item,amount\ntea,2\ntea,2\n",
	"airport.dat": "644,Gardermoen,Oslo\n",
	"page.json":   `{"data": {"items": [{"id": 1, "ship": {"city": "Oslo", "zip": "0150"}}]}}`,
}

func TestAdviceIsSpeltAsFlags(t *testing.T) {
	inFolderWith(t, everydayFiles)
	for _, c := range []struct {
		file, goal, advice, answer string
		status                     int
		flags                      []string
	}{
		{"route.csv", "route(A, 644)", `set --null='\N'`, "SK", 0, []string{`--null=\N`}},
		{"order.csv", "order(1, T, F)", "set --null=NULL --types=,timestamp,money", "2024-01-31T08:05:00Z,5.0", 0,
			[]string{"--null=NULL", "--types=,timestamp,money", "--timezone=Europe/Oslo"}},
		{"page.json", "page(C)", "set --path=data.items", "Oslo", 1, []string{"--path=data.items", "--columns=ship_city"}},
	} {
		args := []string{"run", c.file, "-q", c.goal, "--format", "csv"}
		_, stderr := ddbd(t, c.status, append(args[:3:3], "true")...)
		wantIn(t, stderr, c.advice)
		stdout, _ := ddbd(t, 0, append(args, c.flags...)...)
		wantIn(t, stdout, c.answer)
	}
	_, stderr := ddbd(t, 0, "run", "bought.csv", "-q", "true")
	wantIn(t, stderr, "1 row(s) equal an earlier row", "set --number-rows")
	stdout, _ := ddbd(t, 0, "run", "bought.csv", "--number-rows", "-q", "bought(L, tea, _)", "--format", "csv")
	wantIn(t, stdout, "2,true", "3,true")
}

func TestAdviceForOneOfSeveralFiles(t *testing.T) {
	inFolderWith(t, everydayFiles)
	const advised = "order.csv?null=NULL&types=,timestamp,money"
	_, stderr := ddbd(t, 0, "run", "route.csv", "order.csv", "-q", "true")
	wantIn(t, stderr, "set the file as '"+advised+"'")
	stdout, _ := ddbd(t, 0, "run", "route.csv", advised, "-q", "order(2, T, F)", "--format", "csv")
	wantIn(t, stdout, "null,7.0")
	stdout, _ = ddbd(t, 0, "run", "airport.dat?format=csv&columns=id,,city", "-q", "airport(644, C)", "--format", "csv")
	wantIn(t, stdout, "Oslo")

	output, err := pipeToRepl(t, []string{"route.csv", "--format", "csv"},
		`:load route.csv --null='\N'`, ":load order.csv --null NULL --types ,timestamp,money", ":reload", "route(A, 644), order(1, T, _).")
	if err != nil {
		t.Fatal(err)
	}
	wantIn(t, output, "SK,2024-01-31T09:05:00Z")
}

func TestAdviceWorksOnAServer(t *testing.T) {
	useEmptyServer(t)
	inFolderWith(t, everydayFiles)
	stdout, _ := ddbd(t, 0, "load", "route.csv")
	wantIn(t, stdout, "source (text)")
	stdout, _ = ddbd(t, 0, "load", "route.csv", `--null=\N`, "--null=NULL", "--mode=replace")
	wantIn(t, stdout, "source (int)")
	stdout, _ = ddbd(t, 0, "load", "page.json", "order.csv?types=timestamp&columns=shipped", "--path=data.items", "--number-rows",
		"--null=NULL", "--timezone=+02:00")
	wantIn(t, stdout, "line (int), id (int), ship_city (text), ship_zip (text)", "line (int), shipped (timestamp)")
	stdout, _ = ddbd(t, 0, "query", "order(2, T)", "--format", "csv")
	wantIn(t, stdout, "2024-01-31T07:05:00Z")
}
