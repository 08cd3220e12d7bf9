package tabular

import (
	"strings"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/jsonterm"
	"github.com/ddbd/ddbd/internal/loadoption"
)

// wrappedRowsError is the error for a file that is one object, which may hold the rows or be one.
// start is the beginning of the file, and isRow says that the object can be read as a row.
func wrappedRowsError(start string, isRow bool) error {
	advice := "send the array of rows alone"
	var found largestArray
	_ = found.search(jsonterm.NewDecoder([]byte(start)), "") // start may end anywhere
	if found.path != "" {
		advice += ", or set " + loadoption.Options{Path: found.path}.Query()
	} else {
		advice += ", or name it with the option path"
	}
	if isRow {
		advice += "; if the object is a row, set format to jsonl"
	}
	return fault.New(fault.BadData, "the data is one JSON object, and not clearly a row; %s", advice)
}

// largestArray is the longest array of arrays or objects that has been found in a document.
type largestArray struct {
	path   string
	length int
}

// search looks through the object that d is at. prefix has the keys that lead to it, each followed by a dot.
func (a *largestArray) search(d *jsonterm.Decoder, prefix string) error {
	return d.Members(func(key string) error {
		if len(prefix) < maxNestedKey && d.AtDataObject() {
			return a.search(d, prefix+key+".")
		}
		text, err := d.Skip()
		if err != nil { // The value goes on beyond the sample, so it is the longest.
			text = d.Rest()
		}
		elements, isArray := strings.CutPrefix(string(text), "[")
		elements = strings.TrimSpace(elements)
		holdsRows := isArray && (strings.HasPrefix(elements, "[") || strings.HasPrefix(elements, "{"))
		if holdsRows && (err != nil || len(text) > a.length) {
			*a = largestArray{prefix + key, len(text)}
		}
		return err
	})
}
