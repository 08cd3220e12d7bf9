package tabular

import (
	"bytes"
	"slices"
	"strings"

	"github.com/ddbd/ddbd/internal/apitypes"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/jsonterm"
	"github.com/ddbd/ddbd/internal/loadoption"
)

// maxNestedKey limits the length of the name that nested keys make up, and so their depth.
const maxNestedKey = 1000

// rowDecoder turns the text of one row of JSON into a record. The members of a nested object
// become keys of the row, such as ship_city.
type rowDecoder struct {
	wanted []string // the option columns
	path   string   // the option path

	isWanted map[string]bool // caches which keys match wanted
	json     jsonterm.Decoder
	record   *record
	listKeys []string // the row's keys that hold an array of objects, which no column can
	listPath string   // the keys that lead from the row to the first such array
}

// decode overwrites r with the row in text, a JSON array or object that starts at the
// given position. If the row is malformed, it sets r.err.
func (d *rowDecoder) decode(r *record, text []byte, at position) {
	*r = record{at: at, keys: r.keys[:0], values: r.values[:0], parents: r.parents[:0], skipped: r.skipped[:0]}
	d.json = *jsonterm.NewDecoder(text)
	d.record = r
	d.listKeys = nil
	var err error
	switch text[0] {
	case '[':
		err = d.json.Array(d.value)
		r.shape.width = len(r.values)
	case '{':
		r.shape.isObject = true
		err = d.members("", "")
	default:
		err = fault.At(fault.BadData, 1, 1, "a row must be an array or an object, not %s", quote(string(text)))
	}
	if err == nil {
		err = d.json.End()
	}
	if err == nil && d.listKeys != nil {
		err = d.listError()
	}
	if err != nil {
		r.err = at.relocate(err)
	}
}

// value adds the next value to the record.
func (d *rowDecoder) value() error {
	before := d.json
	value, err := d.json.Term()
	if err != nil {
		return err
	}
	const safeLength = len("123456789012345.")
	if _, isFloat := value.(float64); isFloat && len(before.Rest())-len(d.json.Rest()) > safeLength {
		text, _ := before.Skip()
		if !bytes.ContainsAny(text, "eE") && losesDigits(string(text)) {
			d.record.rounded = append(d.record.rounded, roundedNumber{len(d.record.values), string(text)})
		}
	}
	d.record.values = append(d.record.values, apitypes.Term(value))
	return nil
}

// members adds the members of the next object to the record. prefix has the keys that lead to the
// object, each followed by an underscore, and path has the same keys with dots.
func (d *rowDecoder) members(prefix, path string) error {
	r := d.record
	return d.json.Object(func(ownKey string) error {
		key := prefix + ownKey
		if d.json.AtDataObject() {
			if len(key) > maxNestedKey {
				return d.json.Errorf("the nested keys make a name of more than %d bytes", maxNestedKey)
			}
			r.parents = append(r.parents, key)
			return d.members(key+"_", path+ownKey+".")
		}
		if !d.wants(key) {
			r.skipped = append(r.skipped, key)
			_, err := d.json.Skip()
			return err
		}
		before := d.json
		err := d.value()
		switch {
		case err == nil:
			r.keys = append(r.keys, key)
		case before.AtArrayOfDataObjects():
			if d.listKeys == nil {
				d.listPath = path + ownKey
			}
			d.listKeys = append(d.listKeys, key)
			d.json = before
			_, err = d.json.Skip()
		}
		return err
	})
}

func (d *rowDecoder) wants(key string) bool {
	if len(d.wanted) == 0 {
		return true
	}
	wanted, known := d.isWanted[key]
	if !known {
		wanted = slices.ContainsFunc(d.wanted, func(name string) bool { return sameName(name, key) })
		if d.isWanted == nil || len(d.isWanted) == maxCells {
			d.isWanted = map[string]bool{}
		}
		d.isWanted[key] = wanted
	}
	return wanted
}

// listError says how to load a file whose rows hold arrays of objects: either without those, or
// as a relation of their own.
func (d *rowDecoder) listError() error {
	advice := "to load them as rows, set " + loadoption.Options{Path: strings.TrimPrefix(d.path+"."+d.listPath, ".")}.Query()
	if len(d.record.keys) > 0 {
		advice += "; to load the other keys, set " + loadoption.Options{Columns: d.record.keys}.Query()
	}
	return fault.At(fault.BadData, 1, 1, "the key %s holds an array of objects, which is no value for a column; %s", quote(d.listKeys[0]), advice)
}
