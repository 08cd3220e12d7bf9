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
	{"\x00\x00\x00\x00\x00\x00\x00\x00", "binary", "export it as CSV"},
	{"SQLite format 3\x00", "an SQLite database", "export the table as CSV"},
}

func refuseBinary(head []byte) error {
	for _, f := range binaryFormats {
		if bytes.HasPrefix(head, []byte(f.magic)) {
			return fault.New(fault.BadData, "the data is %s, not text; %s", f.what, f.mend)
		}
	}
	return nil
}

var (
	prologText   = regexp.MustCompile(`^(?:%.*\n\s*|(?s:/\*.*?\*/)\s*)*(?::-|(?:[\p{Ll}\p{Lo}][\pL\pN_]*|'.*')\((?:[ \t]*\n|.*\)\s*(?::-|\.(?:\s*$|[ \t]*[%\n]|\s+\w+\())))`)
	jsonRows     = regexp.MustCompile(`^(?:\{\s*"|\[\s*[\[{][^\t]*(?:\n|$))`)
	commentLines = regexp.MustCompile(`^(?:(?://|#|/\*).*\n\s*)*`)
	markupText   = regexp.MustCompile(`^(?i:<\?xml|<!doctype|<html|<table)`)
	markdownText = regexp.MustCompile(`^.*\|.*\n[ |:]*---[-: ]*\|[-|: ]*(?:\n|$)`)
)

// detectFormat returns "" for what may be CSV or TSV, and formatJSON for JSON Lines too.
func detectFormat(start string) string {
	start = strings.TrimSpace(start)
	// JSON under a comment is still JSON, though bad: as CSV, [1,2] would be the cells "[1" and "2]".
	switch body := start[len(commentLines.FindString(start)):]; {
	case isJSON(body) || jsonRows.MatchString(body):
		return formatJSON
	case prologText.MatchString(start):
		return formatProlog
	}
	return ""
}

// refuseForeignText recognises the start of a text that would split into cells but is no table.
func refuseForeignText(start string) error {
	what, mend := "", "convert it"
	switch start = strings.TrimSpace(start); {
	case isJSON(start):
		what, mend = "JSON or JSON Lines", "set format to json or jsonl"
	case prologText.MatchString(start):
		what, mend = "Prolog source", "set format to prolog"
	case strings.HasPrefix(start, "```"):
		what, mend = "a Markdown code block", "remove the lines of backquotes"
	case markupText.MatchString(start):
		what = "XML or HTML"
	case markdownText.MatchString(start):
		what = "a Markdown table"
	default:
		return nil
	}
	return fault.New(fault.BadData,
		"the data looks like %s, not CSV or TSV; %s, or set delimiter if it is a table after all", what, mend)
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
