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

// readStart returns the beginning of the file as UTF-8 with LF line ends, for detecting its
// format.
func readStart(s *Source) (string, error) {
	var start strings.Builder
	lines := newPartialLineReader(s)
	last := 1
	for line, ok := lines.next(); ok && start.Len() <= sampleBytes; line, ok = lines.next() {
		if lines.number > last {
			start.WriteByte('\n')
		}
		last = lines.number
		if last > sampleRows && strings.TrimSpace(start.String()) != "" {
			break
		}
		start.Write(line)
	}
	return start.String(), lines.err
}

// binaryFormats lists the magic numbers of files that people upload by mistake, with a hint
// for each.
var binaryFormats = []struct{ magic, what, hint string }{
	{"PK\x03\x04", "an xlsx workbook or another zip archive", "save the sheet as CSV"},
	{"\xD0\xCF\x11\xE0", "an xls workbook", "save the sheet as CSV"},
	{"\x1F\x8B", "compressed with gzip", "decompress it first"},
	{"\x28\xB5\x2F\xFD", "compressed with zstd", "decompress it first"},
	{"\xFD7zXZ\x00", "compressed with xz", "decompress it first"},
	{"PAR1\x15", "a Parquet file", "export it as CSV"},
	{"\x00\x00\x00\x00\x00\x00\x00\x00", "binary", "export it as CSV"},
	{"SQLite format 3\x00", "an SQLite database", "export the table as CSV"},
}

// refuseBinary returns an error if head, the start of a file, shows one of binaryFormats.
func refuseBinary(head []byte) error {
	for _, f := range binaryFormats {
		if bytes.HasPrefix(head, []byte(f.magic)) {
			return fault.New(fault.BadData, "the data is %s, not text; %s", f.what, f.hint)
		}
	}
	return nil
}

// These patterns match the start of a file.
var (
	// prologText matches optional comments and then a directive, a fact or the head of a rule.
	prologText = regexp.MustCompile(`^(?:%.*\n\s*|(?s:/\*.*?\*/)\s*)*(?::-|(?:[\p{Ll}\p{Lo}][\pL\pN_]*|'.*')\((?:[ \t]*\n|.*\)\s*(?::-|\.(?:\s*$|[ \t]*[%\n]|\s+\w+\())))`)
	// jsonRows matches the start of an object, or of an array of arrays or objects, even if malformed.
	jsonRows     = regexp.MustCompile(`^(?:\{\s*"|\[\s*[\[{][^\t]*(?:\n|$))`)
	commentLines = regexp.MustCompile(`^(?:(?://|#|/\*).*\n\s*)*`)
	markupText   = regexp.MustCompile(`^(?i:<\?xml|<!doctype|<html|<table)`)
	markdownText = regexp.MustCompile(`^.*\|.*\n[ |:]*---[-: ]*\|[-|: ]*(?:\n|$)`)
)

// detectFormat returns formatJSON for JSON or JSON Lines, formatProlog for Prolog, and "" for
// anything else, which is then tried as CSV or TSV.
func detectFormat(start string) string {
	start = strings.TrimSpace(start)
	// JSON below a comment is detected as JSON so that it is refused. Read as CSV, [1,2]
	// would silently become the cells "[1" and "2]".
	body := start[len(commentLines.FindString(start)):]
	switch {
	case isJSON(body) || jsonRows.MatchString(body):
		return formatJSON
	case prologText.MatchString(start):
		return formatProlog
	}
	return ""
}

// refuseNonCSVText returns an error if start shows a format that is not CSV or TSV, although
// its lines could be split into cells.
func refuseNonCSVText(start string) error {
	what := ""
	hint := "convert it"
	start = strings.TrimSpace(start)
	switch {
	case isJSON(start):
		what = "JSON or JSON Lines"
		hint = "set format to json or jsonl"
	case prologText.MatchString(start):
		what = "Prolog source"
		hint = "set format to prolog"
	case strings.HasPrefix(start, "```"):
		what = "a Markdown code block"
		hint = "remove the lines of backquotes"
	case markupText.MatchString(start):
		what = "XML or HTML"
	case markdownText.MatchString(start):
		what = "a Markdown table"
	default:
		return nil
	}
	return fault.New(fault.BadData,
		"the data looks like %s, not CSV or TSV; %s, or set delimiter if it is a table after all", what, hint)
}

// isJSON reports whether start begins with a valid JSON array or object that nothing follows
// on its last line. A value that is valid as far as start goes also counts.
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
