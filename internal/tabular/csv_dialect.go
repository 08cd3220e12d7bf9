package tabular

import (
	"regexp"
	"slices"
	"strings"
)

// dialect says how a file's lines are cut into cells.
type dialect struct {
	format    string
	delimiter string
	quoting   bool // double quotes enclose cells, and are not part of the text
	skipping  bool // a row that cannot be read is skipped instead of failing the load
	preamble  int  // the number of lines up to and including a sep= line
}

// separatorLine matches a first line such as sep=; with which Excel lets a file name its
// delimiter.
var separatorLine = regexp.MustCompile(`^(\s*)"?(?i:sep)=([^"\n])"?[,;\t ]*(?:\n|$)`)

// detectDialect takes the delimiter from the options, or else from a sep= line, or else
// detects it. start is the text at the beginning of the file.
func detectDialect(s *Source, start string, options Options, warn warnFunc) (dialect, error) {
	d := dialect{format: options.Format, delimiter: options.delimiter(), quoting: true, skipping: options.SkipBadRows}
	if match := separatorLine.FindStringSubmatch(start); match != nil && isDelimiter(match[2]) {
		d.preamble = strings.Count(match[1], "\n") + 1
		if d.delimiter == "" {
			d.delimiter = match[2]
		}
	}
	if d.delimiter == "" {
		if err := refuseNonCSVText(start); err != nil {
			return d, err
		}
		d.delimiter = detectDelimiter(s, d, warn)
		if d.delimiter == "," && decimalStyles[options.Decimal] == decimalComma && isColumnOfNumbers(s, d) {
			d.delimiter = ";" // No row has a semicolon, so each is read as one cell.
		}
	}
	if d.format == "" {
		d.format = formatCSV
		if d.delimiter == "\t" {
			d.format = formatTSV
		}
	}
	return d, nil
}

// isColumnOfNumbers reports whether the commas that would split the rows may all be decimal marks.
func isColumnOfNumbers(s *Source, d dialect) bool {
	split := takeSample(s, d)
	d.delimiter = ";"
	whole := takeSample(s, d)
	return whole.width == 1 && len(whole.rows) == len(split.rows) && whole.commasAreInNumbers()
}

// detectDelimiter chooses the delimiter that gives the largest number of rows the same width.
// It warns of a tie.
func detectDelimiter(s *Source, d dialect, warn warnFunc) string {
	candidates := []string{"\t", ",", ";", "|"}
	if d.format == formatCSV {
		candidates = []string{",", "\t", ";", "|"}
	}
	var best []sample
	for _, candidate := range candidates {
		d.delimiter = candidate
		sampled := takeSample(s, d)
		if d.delimiter == "\t" && d.format != formatCSV {
			// In TSV, quotes may be ordinary text.
			unquoted := takeSample(s, dialect{delimiter: "\t"})
			if unquoted.rowsOfWidth > sampled.rowsOfWidth {
				sampled = unquoted
			}
		}
		switch {
		case d.format == formatTSV && d.delimiter == "\t" && sampled.rowsOfWidth > 0:
			return "\t"
		case !sampled.splits():
		case best == nil || sampled.rowsOfWidth > best[0].rowsOfWidth:
			best = []sample{sampled}
		case sampled.rowsOfWidth == best[0].rowsOfWidth:
			best = append(best, sampled)
		}
	}
	if d.format == formatTSV {
		if best != nil {
			warn("the TSV file has no tabs and was read as one column; if %q separates its cells, set delimiter", best[0].delimiter)
		}
		return "\t"
	}
	// The comma loses a tie if, with another delimiter, all commas are inside numbers.
	if slices.ContainsFunc(best, func(s sample) bool { return s.delimiter != "," && s.commasAreInNumbers() }) {
		best = slices.DeleteFunc(best, func(s sample) bool { return s.delimiter == "," })
	}
	if len(best) == 0 {
		return ","
	}
	if len(best) > 1 {
		warn("both %q and %q split the rows evenly, and %[1]q was taken as the delimiter; set delimiter to choose",
			best[0].delimiter, best[1].delimiter)
	}
	return best[0].delimiter
}

// show quotes a row for a message.
func (d dialect) show(cells []string) string { return quote(strings.Join(cells, d.delimiter)) }
