package tabular

import (
	"bytes"
	"errors"
	"slices"
	"strings"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/jsonterm"
)

// errStopped ends the walk of a document when the consumer wants no more rows.
var errStopped = errors.New("stopped")

// jsonDocument walks a JSON file token by token, and takes only each row whole, so that memory
// does not grow with the file. An error in the document's own punctuation ends the file even if
// bad rows are skipped, so that a truncated file is never taken for a complete one.
type jsonDocument struct {
	chunks *chunkReader
	length lengthFunc // measures the next chunk
	first  byte       // the first byte of the current chunk, or 0 at the end of the file

	decoder *rowDecoder
	record  record
	yield   func(*record, error) bool

	foundRows bool
	otherKeys []string // some keys that the path did not take, for an error
}

// walkJSON returns the records that walk yields, starting at the file's first token.
func walkJSON(s *Source, decoder *rowDecoder, walk func(*jsonDocument) error) records {
	return func(yield func(*record, error) bool) {
		d := &jsonDocument{decoder: decoder, yield: yield}
		d.chunks = newChunkReader(s, func(data []byte) int { return d.length(data) })
		d.advance(tokenLength)
		if err := walk(d); err != nil && !errors.Is(err, errStopped) {
			yield(nil, err)
		}
	}
}

// jsonArray yields the elements of the array that makes up the file.
func jsonArray(s *Source, decoder *rowDecoder) records {
	return walkJSON(s, decoder, func(d *jsonDocument) error {
		if err := d.rows(); err != nil {
			return err
		}
		if d.first != 0 || d.chunks.err != nil {
			return d.expected("nothing after the array of rows (for a row on each line, set format to jsonl)")
		}
		return nil
	})
}

// jsonAtPath yields the elements of every array that the option path leads to. There may be several,
// because the path may pass through an array, and the file may hold one document after another.
func jsonAtPath(s *Source, decoder *rowDecoder) records {
	return walkJSON(s, decoder, func(d *jsonDocument) error {
		for d.first != 0 {
			if err := d.follow(strings.TrimPrefix(strings.TrimPrefix(decoder.path, "$."), ".")); err != nil {
				return err
			}
		}
		if d.chunks.err == nil && !d.foundRows {
			return fault.New(fault.BadData, "the data has no array at the path %s; the keys on the way to it are %.400q",
				quote(decoder.path), strings.Join(d.otherKeys, ", "))
		}
		return d.chunks.err
	})
}

// tokenLength measures a bracket, a comma, a colon, a string or a literal.
func tokenLength(data []byte) int {
	if data[0] != '"' {
		end := bytes.IndexAny(data, "[]{},: \t\r\n")
		if end == 0 {
			return 1
		}
		return max(end, 0)
	}
	for i := 1; i < len(data); i++ {
		switch data[i] {
		case '\\':
			i++
		case '"':
			return i + 1
		}
	}
	return 0
}

func (d *jsonDocument) advance(length lengthFunc) {
	d.length = length
	d.first = 0
	if d.chunks.next() {
		d.first = max(d.chunks.text[0], 1) // A NUL in the file is not its end.
	}
}

func (d *jsonDocument) expected(what string) error {
	switch {
	case d.chunks.err != nil:
		return d.chunks.err
	case d.first == 0:
		return d.chunks.end.errorf("expected %s, but the JSON ends here", what)
	}
	return d.chunks.at.errorf("expected %s, but the JSON goes on with %.16q", what, d.chunks.text)
}

// items reads the array or object that the current token opens. It calls item at the first chunk
// of each element or member, as measured by length, and item must advance to the token after it.
func (d *jsonDocument) items(closer byte, length lengthFunc, item func() error) error {
	d.advance(length)
	for more := d.first != closer; more; {
		if err := item(); err != nil {
			return err
		}
		if d.first != ',' && d.first != closer {
			return d.expected("',' or '" + string(closer) + "'")
		}
		more = d.first == ','
		if more {
			d.advance(length)
		}
	}
	d.advance(tokenLength)
	return nil
}

// rows yields the elements of the array at the current token.
func (d *jsonDocument) rows() error {
	if d.first != '[' {
		return d.expected("an array of rows")
	}
	d.foundRows = true
	return d.items(']', jsonterm.ValueLength, func() error {
		if d.first == 0 || d.first == ',' || d.first == ']' {
			return d.expected("a row")
		}
		d.decoder.decode(&d.record, d.chunks.text, d.chunks.at)
		if !d.yield(&d.record, nil) {
			return errStopped
		}
		d.advance(tokenLength)
		return nil
	})
}

// follow reads the value at the current token, and yields the rows that path leads to within it.
func (d *jsonDocument) follow(path string) error {
	switch {
	case path == "" && string(d.chunks.text) != "null":
		return d.rows()
	case d.first == '{':
		return d.items('}', tokenLength, func() error { return d.followMember(path) })
	case d.first == '[':
		return d.items(']', tokenLength, func() error {
			if d.first != '{' {
				return d.skip()
			}
			return d.follow(path)
		})
	}
	return d.skip()
}

func (d *jsonDocument) followMember(path string) error {
	key, err := jsonterm.NewDecoder(d.chunks.text).Text()
	if err != nil || d.first == 0 {
		return d.expected("a key")
	}
	d.advance(tokenLength)
	if d.first != ':' {
		return d.expected("':'")
	}
	d.advance(tokenLength)
	if key != "" && (path == key || strings.HasPrefix(path, key+".")) {
		return d.follow(strings.TrimPrefix(path[len(key):], "."))
	}
	const maxOtherKeys = 20
	if len(d.otherKeys) < maxOtherKeys && !slices.Contains(d.otherKeys, key) {
		d.otherKeys = append(d.otherKeys, key)
	}
	return d.skip()
}

// skip passes over the value at the current token, and checks only that its brackets close.
func (d *jsonDocument) skip() error {
	for depth := 0; ; {
		switch {
		case d.first == 0 || depth == 0 && strings.IndexByte("]},:", d.first) >= 0:
			return d.expected("a value")
		case d.first == '[' || d.first == '{':
			depth++
		case d.first == ']' || d.first == '}':
			depth--
		}
		d.advance(tokenLength)
		if depth == 0 {
			return nil
		}
	}
}
