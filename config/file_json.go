package config

import (
	"bytes"
	"encoding/json"
	"errors"
	"slices"
	"unicode/utf8"
)

func scanJSON(content []byte) ([]entry, error) {
	// The decoder would replace invalid UTF-8 with U+FFFD, which would silently change a file name.
	for i, line := range bytes.Split(content, []byte("\n")) {
		if !utf8.Valid(line) {
			return nil, lineError{i + 1, errors.New("the text is not UTF-8")}
		}
	}
	err := json.Unmarshal(content, new(map[string]json.RawMessage))
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		return nil, lineError{lineAt(content, int(syntax.Offset)-1), redactParserError(err)}
	}
	if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return nil, lineError{lineAt(content, int(mismatch.Offset)-1), errors.New("want an object of keys and values, but got a JSON " + mismatch.Value)}
	}
	return scanJSONObject(content, 1, nil)
}

// scanJSONObject returns an entry for each key of a valid object, nested keys included. The object
// starts on firstLine, and parent holds the keys that lead to it.
func scanJSONObject(object []byte, firstLine int, parent []string) ([]entry, error) {
	decoder := json.NewDecoder(bytes.NewReader(object))
	if _, err := decoder.Token(); err != nil {
		return nil, err
	}
	var entries []entry
	for decoder.More() {
		token, err := decoder.Token()
		if err != nil {
			return nil, err
		}
		name, _ := token.(string) // a key is always a string
		keyLine := firstLine - 1 + lineAt(object, int(decoder.InputOffset()))
		e := entry{path: append(slices.Clone(parent), name), line: keyLine}
		var value json.RawMessage
		if err := decoder.Decode(&value); err != nil {
			return nil, err
		}
		var children []entry
		switch value[0] {
		case '{':
			e.kind = sectionEntry
			valueLine := firstLine - 1 + lineAt(object, int(decoder.InputOffset())-len(value))
			children, err = scanJSONObject(value, valueLine, e.path)
			if err != nil {
				return nil, err
			}
		case 'n':
			e.kind = nullEntry
		case '"', '[':
		default:
			e.literal = string(value)
		}
		entries = append(entries, e)
		entries = append(entries, children...)
	}
	return entries, nil
}
