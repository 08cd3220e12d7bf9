package tabular

import (
	"bytes"
	"regexp"
	"slices"
	"strings"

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
	decoder := &rowDecoder{wanted: t.options.Columns, path: t.options.Path}
	if t.options.Path != "" && start != "" {
		return jsonAtPath(t.source, decoder), nil
	}
	sequence := jsonSequence(t.source, decoder, lineLength)
	if firstLine == "{" { // Each object spans several lines, as jq prints them.
		sequence = jsonSequence(t.source, decoder, jsonterm.ValueLength)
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
		decoder.decode(&first, values.text, values.at)
	}
	several := hasFirst && values.next() && (values.text[0] == '[' || values.text[0] == '{')
	isNested := func(value term.Term) bool { return kindOf(value) == kindCompound }
	isRow := hasFirst && first.err == nil
	singleObject := start[0] == '{' && !several
	switch {
	case singleObject && !isRow && hasFirst && !wrappedRows.MatchString(start):
		return sequence, nil // Reading the sequence reports what is wrong with the object.
	case singleObject && (!isRow || len(first.parents) > 0 || slices.ContainsFunc(first.values, isNested) || len(first.keys) < len(decoder.wanted)):
		return nil, wrappedRowsError(start, isRow)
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
	return jsonArray(t.source, decoder), nil
}

// jsonSequence cuts the file into JSON values and yields a record for each. length returns
// the length of the value that its argument starts with.
func jsonSequence(s *Source, decoder *rowDecoder, length lengthFunc) records {
	return func(yield func(*record, error) bool) {
		var r record
		chunks := newChunkReader(s, length)
		for chunks.next() {
			decoder.decode(&r, chunks.text, chunks.at)
			if !yield(&r, nil) {
				return
			}
		}
		if chunks.err != nil {
			yield(nil, chunks.err)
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
