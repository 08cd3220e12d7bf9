package httpapi

import (
	"fmt"
	"testing"
)

func TestCharsetOfALoad(t *testing.T) {
	const noWarning = `"warnings":[]`
	f := start(t)
	for i, c := range []struct{ contentType, options, body, want, warning string }{
		{"text/csv; charset=windows-1250", "", "1,\xb3\xf3d\x9f\n", "łódź", noWarning},
		{`text/tab-separated-values;CHARSET="cp932"`, "", "1\t\x93\xfa\x96\x7b\n", "日本", noWarning},
		{"text/plain; charset=koi8-r", "", "1,\xc4\xc1\n", "да", noWarning},
		{"application/json; charset=iso-8859-2", "", "[[1,\"\xb3\"],[1,\"\xb3\"]]", "ł", noWarning},
		{"text/csv; charset=iso-2022-jp", "", "1,\x1b$BF|K\\\x1b(B\n", "日本", noWarning},
		{"text/csv; charset=utf-32be", "", "\x00\x00\x001\x00\x00\x00,\x00\x00\x00\xe9", "é", noWarning},
		{"text/csv; charset=ISO-8859-1", "", "1,\xe9\n", "é", noWarning},

		// The option and a byte-order mark outrank the parameter.
		{"text/csv; charset=koi8-r", "?encoding=cp1250", "1,\xb3\n", "ł", noWarning},
		{"text/csv; charset=koi8-r", "", "\uFEFF1,é\n", "é", noWarning},
		{"text/csv; charset=utf-8", "", "\xff\xfe1\x00,\x00\xe9\x00", "é", noWarning},

		// Clients add these whatever the body holds.
		{"text/csv; charset=ISO-8859-1", "", "1,é\n", "é", "was read as UTF-8"},
		{"text/csv; charset=us-ascii", "", "1,é\n", "é", noWarning},
		{"text/csv; charset=us-ascii", "", "1,\xe9\n", "é", "read as Windows-1252"},
		{"text/csv; charset=utf-8", "", "1,\xe9\n", "é", "read as Windows-1252"},
		{"text/csv; charset=utf-16", "", "1,a\n", "a", noWarning},
		{"text/csv; charset=binary", "", "1,é\n", "é", noWarning},
		{"text/csv; charset=unknown-8bit", "", "1,\xe9\n", "é", `unknown-8bit\" is not known`},
		{"text/csv; charset", "", "1,a\n", "a", "parameters of the Content-Type"},
	} {
		t.Run(c.contentType, func(t *testing.T) {
			f := fixture{t, f.Server}
			f.send(fmt.Sprintf("POST /v1/relations/r%d%s", i, c.options), c.body, "Content-Type: "+c.contentType).has(c.warning)
			f.answers(fmt.Sprintf("r%d(_, X)", i), c.want+",true")
		})
	}
	f.send("POST /v1/relations/p", "1,\x93\n", "Content-Type: text/csv; charset=shift_jis").fails(400, "bad_data", "not in the encoding shift_jis")
	f.send("POST /v1/relations/p", "1,é\n2,\xe9\n", "Content-Type: text/csv; charset=iso-8859-1").fails(400, "bad_data", "mixes encodings")
}

func TestHeaderParameterOfALoad(t *testing.T) {
	f := start(t)
	f.send("POST /v1/relations/a", "a,b\nc,d\n", "Content-Type: text/csv; header=absent").has(`"inserted":2`, `"warnings":[]`)
	f.send("POST /v1/relations/b", "1,2\n3,4\n", "Content-Type: text/csv; charset=utf-8; header=Present").has(`"inserted":1`)
	f.send("POST /v1/relations/c", "a\tb\nc\td\n", "Content-Type: text/tab-separated-values; header=present").has(`"inserted":1`)
	f.send("POST /v1/relations/d?header=false", "a,b\nc,d\n", "Content-Type: text/csv; header=present").has(`"inserted":2`)
	f.send("POST /v1/relations/e?format=json", "[[1],[2]]", "Content-Type: text/csv; header=present").has(`"inserted":2`)
	f.send("POST /v1/relations/f", "1,2\n", "Content-Type: text/csv; header=maybe").has(`"inserted":1`, "present or absent")
}

func TestCharsetOfAProgram(t *testing.T) {
	f := start(t)
	for _, c := range []struct{ charset, source string }{
		{"iso-8859-1", "p('\xe9')."},
		{"iso-8859-1", "p('é')."},
		{"cp850", "p('\x82')."},
		{"utf-16", "\xfe\xff\x00p\x00(\x00'\x00\xe9\x00'\x00)\x00."},
		{"binary", "p('é')."},
	} {
		f.send("PUT /v1/programs/p", c.source, "Content-Type: text/x-prolog; charset="+c.charset).has()
		f.send("GET /v1/programs/p", "").has("p('é').")
	}
	f.send("POST /v1/facts", "q('\x82').", "Content-Type: text/x-prolog; charset=cp850").has()
	f.send("POST /v1/query", `{"query": "q(X)"}`).has("é")
	f.send("PUT /v1/programs/p", "p('\xe9').", "Content-Type: text/x-prolog; charset=utf-8").fails(400, "syntax_error", "invalid UTF-8")
	f.send("PUT /v1/programs/p", "p('\x93').", "Content-Type: text/x-prolog; charset=cp932").fails(400, "bad_data", "not in the encoding cp932")
}
