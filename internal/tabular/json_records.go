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

// wrappedRows matches an array of rows inside an object, as in {"data": [{...}]}, which many
// web APIs send.
var wrappedRows = regexp.MustCompile(`":\s*\[\s*[\[{]`)

// jsonRecords detects whether the rows are the elements of one array or a sequence of
// top-level values, as in JSON Lines, and returns the matching reader.
func (t *Table) jsonRecords(start string) (records, error) {
	start = strings.TrimSpace(start)
	firstLine, _, _ := strings.Cut(start, "\n")
	firstLine = strings.TrimSpace(firstLine)
	sequence := jsonSequence(t.source, lineLength)
	if firstLine == "{" { // Each object spans several lines, as jq prints them.
		sequence = jsonSequence(t.source, jsonterm.ValueLength)
	}
	if t.options.Format == formatJSONLines || start == "" {
		if firstLine == "[" {
			return nil, fault.New(fault.BadData, "the data is an array over several lines, not JSON Lines; set format to json")
		}
		return sequence, nil
	}

	values := newChunkReader(t.source, jsonterm.ValueLength)
	var first record
	hasFirst := values.next()
	if hasFirst {
		first.decodeJSON(values.text, values.at)
	}
	several := hasFirst && values.next() && (values.text[0] == '[' || values.text[0] == '{')
	isNested := func(value term.Term) bool { return kindOf(value) == kindCompound }
	isRow := hasFirst && first.err == nil
	singleObject := start[0] == '{' && !several
	switch {
	case singleObject && !isRow && hasFirst && !wrappedRows.MatchString(start):
		return sequence, nil // Reading the sequence reports what is wrong with the object.
	case singleObject && (!isRow || slices.ContainsFunc(first.values, isNested)):
		return nil, fault.New(fault.BadData, "the data is one JSON object, and not clearly a row; "+
			"send the array of rows alone, or set format to jsonl if each line is a row")
	case start[0] == '{' || several && t.options.Format == "":
		return sequence, nil
	case t.options.Format != "" || !isRow || len(first.values) == 0:
		// The file is read as an array of rows, with nothing to warn about.
	case !isNested(first.values[0]):
		t.warn("the data is one array of values, and was read as one row; for a row each, put each value in an array")
		return sequence, nil
	case start == firstLine && t.source.restSize == 0 && bytes.HasSuffix(t.source.head, []byte("\n")):
		t.warn("the one line was read as an array of rows; if it is one row of JSON Lines, set format to jsonl")
	}
	return jsonArray(t.source), nil
}

// jsonSequence cuts the file into JSON values and yields a record for each. length returns
// the length of the value that its argument starts with.
func jsonSequence(s *Source, length lengthFunc) records {
	return func(yield func(*record, error) bool) {
		var r record
		chunks := newChunkReader(s, length)
		for chunks.next() {
			r.decodeJSON(chunks.text, chunks.at)
			if !yield(&r, nil) {
				return
			}
		}
		if chunks.err != nil {
			yield(nil, chunks.err)
		}
	}
}

// jsonArray yields the elements of the array that makes up the file. An error in the array's
// own punctuation ends the file even if bad rows are skipped, so that a truncated file is
// never taken for a complete one.
func jsonArray(s *Source) records {
	return func(yield func(*record, error) bool) {
		// The opening bracket is read alone. Measured as a value, it would take in the whole array.
		length := func([]byte) int { return 1 }
		chunks := newChunkReader(s, func(data []byte) int { return length(data) })
		var token string // the current chunk if it is one byte long, "row" if it is longer, and "" at the end
		advance := func() {
			switch {
			case !chunks.next():
				token = ""
			case len(chunks.text) == 1:
				token = string(chunks.text)
			default:
				token = "row"
			}
		}
		expected := func(what string) {
			switch {
			case chunks.err != nil:
				yield(nil, chunks.err)
			case token == "":
				yield(nil, chunks.end.errorf("expected %s, but the JSON ends here", what))
			default:
				yield(nil, chunks.at.errorf("expected %s, but the JSON goes on with %.16q", what, chunks.text))
			}
		}

		advance()
		if token != "[" {
			expected("an array of rows")
			return
		}
		length = jsonterm.ValueLength
		var r record
		advance()
		for more := token != "]"; more; {
			if token == "" || token == "," || token == "]" {
				expected("a row")
				return
			}
			r.decodeJSON(chunks.text, chunks.at)
			if !yield(&r, nil) {
				return
			}
			advance()
			if token != "," && token != "]" {
				expected("',' or ']'")
				return
			}
			more = token == ","
			if more {
				advance()
			}
		}
		advance()
		if token != "" || chunks.err != nil {
			expected("nothing after the array of rows (for a row on each line, set format to jsonl)")
		}
	}
}

// lineLength returns the length of the first line of data, or 0 if data does not hold its
// end. It cuts JSON Lines into rows.
func lineLength(data []byte) int {
	for i, c := range data {
		if c == '\n' || c == '\r' {
			return i
		}
	}
	return 0
}

// decodeJSON overwrites r with the row in text, a JSON array or object that starts at the
// given position. If the row is malformed, it sets r.err.
func (r *record) decodeJSON(text []byte, at position) {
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
		r.err = at.relocate(err)
	}
}
