package tabular

import (
	"bytes"
	"regexp"
	"slices"
	"strings"

	"github.com/ddbd/ddbd/internal/apitypes"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/jsonterm"
	"github.com/ddbd/ddbd/internal/term"
)

// wrapper matches an object with rows inside it, as many web APIs send them.
var wrapper = regexp.MustCompile(`":\s*\[\s*[\[{]`)

// jsonRecords settles whether the rows are in one array or follow each other.
func (t *Table) jsonRecords(start string) (records, error) {
	start = strings.TrimSpace(start)
	firstLine, _, _ := strings.Cut(start, "\n")
	firstLine = strings.TrimSpace(firstLine)
	sequence := jsonSequence(t.source, lineLength)
	if firstLine == "{" { // as jq prints objects
		sequence = jsonSequence(t.source, jsonterm.ValueLength)
	}
	if t.options.Format == formatJSONLines || start == "" {
		if firstLine == "[" {
			return nil, fault.New(fault.BadData, "the data is an array over several lines, not JSON Lines; set format to json")
		}
		return sequence, nil
	}

	values := newPieceReader(t.source, jsonterm.ValueLength)
	var first record
	hasFirst := values.next()
	if hasFirst {
		first.decode(values.text, values.at)
	}
	several := hasFirst && values.next() && (values.text[0] == '[' || values.text[0] == '{')
	isNested := func(value term.Term) bool { return kindOf(value) == kindCompound }
	isRow := hasFirst && first.flaw == nil
	switch {
	case start[0] == '{' && !several && !isRow && hasFirst && !wrapper.MatchString(start):
		return sequence, nil // which will name the flaw
	case start[0] == '{' && !several && (!isRow || slices.ContainsFunc(first.values, isNested)):
		return nil, fault.New(fault.BadData, "the data is one JSON object, and not plainly a row; "+
			"send the array of rows alone, or set format to jsonl if each line is a row")
	case start[0] == '{' || several && t.options.Format == "":
		return sequence, nil
	case t.options.Format != "" || !isRow || len(first.values) == 0:
	case !isNested(first.values[0]):
		t.warn("the data is one array of values, and was read as one row; for a row each, put each value in an array")
		return sequence, nil
	case start == firstLine && t.source.size == 0 && bytes.HasSuffix(t.source.head, []byte("\n")):
		t.warn("the one line was read as an array of rows; if it is one row of JSON Lines, set format to jsonl")
	}
	return jsonArray(t.source), nil
}

func jsonSequence(s *Source, length measure) records {
	return func(yield func(*record, error) bool) {
		var r record
		pieces := newPieceReader(s, length)
		for pieces.next() {
			if r.decode(pieces.text, pieces.at); !yield(&r, nil) {
				return
			}
		}
		if pieces.err != nil {
			yield(nil, pieces.err)
		}
	}
}

// jsonArray yields the elements of an array. A fault in the array itself is no
// flaw of one row: a file that was cut short must not pass for a whole one.
func jsonArray(s *Source) records {
	return func(yield func(*record, error) bool) {
		length := func([]byte) int { return 1 }
		pieces := newPieceReader(s, func(data []byte) int { return length(data) })
		var piece string // the text if it is punctuation, "row" if it is anything else, and "" at the end
		advance := func() {
			switch piece = ""; {
			case !pieces.next():
			case len(pieces.text) == 1:
				piece = string(pieces.text)
			default:
				piece = "row"
			}
		}
		expected := func(what string) {
			switch {
			case pieces.err != nil:
				yield(nil, pieces.err)
			case piece == "":
				yield(nil, pieces.end.errorf("expected %s, but the JSON ends here", what))
			default:
				yield(nil, pieces.at.errorf("expected %s, but the JSON goes on with %.16q", what, pieces.text))
			}
		}

		if advance(); piece != "[" {
			expected("an array of rows")
			return
		}
		length = jsonterm.ValueLength
		var r record
		advance()
		for more := piece != "]"; more; {
			if piece == "" || piece == "," || piece == "]" {
				expected("a row")
				return
			}
			if r.decode(pieces.text, pieces.at); !yield(&r, nil) {
				return
			}
			if advance(); piece != "," && piece != "]" {
				expected("',' or ']'")
				return
			}
			if more = piece == ","; more {
				advance()
			}
		}
		if advance(); piece != "" || pieces.err != nil {
			expected("nothing after the array of rows (for a row on each line, set format to jsonl)")
		}
	}
}

func lineLength(data []byte) int {
	for i, c := range data {
		if c == '\n' || c == '\r' {
			return i
		}
	}
	return 0
}

func (r *record) decode(text []byte, at place) {
	*r = record{at: at, keys: r.keys[:0], values: r.values[:0]}
	d := jsonterm.NewDecoder(text)
	value := func() error {
		v, err := d.Term()
		if err == nil {
			r.values = append(r.values, apitypes.Term(v))
		}
		return err
	}
	var err error
	switch text[0] {
	case '[':
		err = d.Array(value)
		r.shape.width = len(r.values)
	case '{':
		r.shape.isObject = true
		err = d.Object(func(key string) error {
			r.keys = append(r.keys, key)
			return value()
		})
	default:
		err = fault.At(fault.BadData, 1, 1, "a row must be an array or an object, not %s", quote(string(text)))
	}
	if err == nil {
		err = d.End()
	}
	if err != nil {
		r.flaw = at.shift(err)
	}
}
