package tabular

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"regexp"
	"strings"

	"github.com/ddbd/ddbd/internal/fault"
)

var binaryFormats = []struct{ magic, what, mend string }{
	{"PK\x03\x04", "an xlsx workbook or another zip archive", "save the sheet as CSV"},
	{"\xD0\xCF\x11\xE0", "an xls workbook", "save the sheet as CSV"},
	{"\x1F\x8B", "compressed with gzip", "decompress it first"},
	{"\x28\xB5\x2F\xFD", "compressed with zstd", "decompress it first"},
	{"\xFD7zXZ\x00", "compressed with xz", "decompress it first"},
	{"PAR1\x15", "a Parquet file", "export it as CSV"},
	{"SQLite format 3\x00", "an SQLite database", "export the table as CSV"},
}

func refuseBinary(head []byte) error {
	for _, f := range binaryFormats {
		if bytes.HasPrefix(head, []byte(f.magic)) {
			return fault.New(fault.BadData, "the data is %s, not CSV or TSV; %s", f.what, f.mend)
		}
	}
	return nil
}

var (
	prologText   = regexp.MustCompile(`^(?:%.*\n\s*|(?s:/\*.*?\*/)\s*)*(?::-|[a-z]\w*\(.*\)\s*(?::-|\.[ \t]*(?:%.*)?(?:\n|$)))`)
	markupText   = regexp.MustCompile(`^(?i:<\?xml|<!doctype|<html|<table)`)
	markdownText = regexp.MustCompile(`^.*\|.*\n[ |:]*---[-: ]*\|[-|: ]*(?:\n|$)`)
)

// refuseForeignText recognises the start of a text that would split into cells but is no table.
func refuseForeignText(start string) error {
	var what string
	switch start = strings.TrimSpace(start); {
	case isJSON(start):
		what = "JSON or JSON Lines"
	case prologText.MatchString(start):
		what = "Prolog source"
	case markupText.MatchString(start):
		what = "XML or HTML"
	case markdownText.MatchString(start):
		what = "a Markdown table"
	default:
		return nil
	}
	return fault.New(fault.BadData,
		"the data looks like %s, and only CSV and TSV can be loaded; convert it, or set delimiter if it is a table after all", what)
}

// isJSON reports whether start opens with an array or an object that has its last line to itself.
func isJSON(start string) bool {
	if !strings.HasPrefix(start, "[") && !strings.HasPrefix(start, "{") {
		return false
	}
	decoder := json.NewDecoder(strings.NewReader(start))
	if err := decoder.Decode(new(json.RawMessage)); err != nil {
		return errors.Is(err, io.ErrUnexpectedEOF)
	}
	restOfLine, _, _ := strings.Cut(start[decoder.InputOffset():], "\n")
	return strings.TrimSpace(restOfLine) == ""
}
