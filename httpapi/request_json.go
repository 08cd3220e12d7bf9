package httpapi

import (
	"slices"
	"strings"

	"github.com/ddbd/ddbd/internal/jsonterm"
)

// decodeFields parses data as one JSON object, and refuses any key that is not in keys. It skips
// fields that are null, and calls field to read the value of each other field.
func decodeFields(data []byte, keys []string, field func(d *jsonterm.Decoder, key string) error) error {
	d := jsonterm.NewDecoder(data)
	if err := decodeObject(d, keys, field); err != nil {
		return err
	}
	return d.End()
}

// decodeObject is decodeFields for an object within a larger text.
func decodeObject(d *jsonterm.Decoder, keys []string, field func(d *jsonterm.Decoder, key string) error) error {
	return d.Object(func(key string) error {
		if !slices.Contains(keys, key) {
			return d.Errorf("unknown field %.60q; the fields are %s", key, strings.Join(keys, ", "))
		}
		if d.Null() {
			return nil
		}
		return field(d, key)
	})
}
