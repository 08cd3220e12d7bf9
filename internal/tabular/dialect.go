package tabular

import (
	"regexp"
	"slices"
	"strings"
)

// The start of a file that decides its delimiter and title rows.
const (
	sampleRows  = 200
	sampleBytes = 1 << 20
)

// dialect says how a file's lines are cut into cells.
type dialect struct {
	format    string
	delimiter string
	quoting   bool
	skipping  bool // bad rows are passed over
	preamble  int  // lines up to and including a sep= line
}

var separatorLine = regexp.MustCompile(`^(\s*)"?(?i:sep)=([^"\n])"?[,;\t ]*(?:\n|$)`)

func detectDialect(s *Source, start string, options Options, warn warner) (dialect, error) {
	d := dialect{format: options.Format, delimiter: options.delimiter(), quoting: true, skipping: options.SkipBadRows}
	if match := separatorLine.FindStringSubmatch(start); match != nil && isDelimiter(match[2]) {
		d.preamble = strings.Count(match[1], "\n") + 1
		if d.delimiter == "" {
			d.delimiter = match[2]
		}
	}
	if d.delimiter == "" {
		if err := refuseForeignText(start); err != nil {
			return d, err
		}
		d.delimiter = detectDelimiter(s, d, warn)
		if d.delimiter == "," && decimalStyles[options.Decimal] == decimalComma && isColumnOfNumbers(s, d) {
			d.delimiter = ";"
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

func readStart(s *Source) (string, error) {
	var start strings.Builder
	lines, last := newPartReader(s), 1
	for line, ok := lines.next(); ok && start.Len() <= sampleBytes; line, ok = lines.next() {
		if lines.number > last {
			start.WriteByte('\n')
		}
		if last = lines.number; last > sampleRows && strings.TrimSpace(start.String()) != "" {
			break
		}
		start.Write(line)
	}
	return start.String(), lines.err
}

type row struct {
	cells []string
	line  int
}

// sample is the first rows of a file, as far as one dialect can read them.
type sample struct {
	delimiter string
	rows      []row
	width     int // the commonest above 1, or 1
	agreeing  int // rows of that width
}

func takeSample(s *Source, d dialect) sample {
	taken := sample{delimiter: d.delimiter, width: 1}
	rowsOfWidth := map[int]int{}
	rows := newRowReader(s, d)
	for size := 0; len(taken.rows) < sampleRows && size < sampleBytes && rows.next(); {
		taken.rows = append(taken.rows, row{slices.Clone(rows.cells), rows.line})
		for _, cell := range rows.cells {
			size += len(cell) + 1
		}
		width := len(rows.cells)
		if rowsOfWidth[width]++; width > 1 && rowsOfWidth[width] >= taken.agreeing {
			taken.width, taken.agreeing = width, rowsOfWidth[width]
		}
	}
	return taken
}

// splits reports whether the delimiter is more than a character that a few cells hold.
func (s sample) splits() bool {
	single := func(r row) bool { return len(r.cells) == 1 }
	singles := 0
	for _, r := range s.rows {
		if single(r) {
			singles++
		}
	}
	shortTableUnderTitles := s.agreeing > 1 && !slices.ContainsFunc(s.rows[singles:], single)
	return s.agreeing > 0 && (2*singles <= len(s.rows) || shortTableUnderTitles)
}

// explainsCommas reports whether the commas left in the table's cells are all in numbers.
func (s sample) explainsCommas() bool {
	for _, r := range s.rows {
		for _, cell := range r.cells {
			if len(r.cells) == s.width && strings.Contains(cell, ",") && !isNumber(cell) {
				return false
			}
		}
	}
	return true
}

// isColumnOfNumbers reports whether the commas that would split the rows may all be decimal marks.
func isColumnOfNumbers(s *Source, d dialect) bool {
	split := takeSample(s, d)
	d.delimiter = ";"
	whole := takeSample(s, d)
	return whole.width == 1 && len(whole.rows) == len(split.rows) && whole.explainsCommas()
}

// detectDelimiter chooses the delimiter that gives the most rows one width.
func detectDelimiter(s *Source, d dialect, warn warner) string {
	candidates := []string{"\t", ",", ";", "|"}
	if d.format == formatCSV {
		candidates = []string{",", "\t", ";", "|"}
	}
	var best []sample
	for _, d.delimiter = range candidates {
		taken := takeSample(s, d)
		if d.delimiter == "\t" && d.format != formatCSV {
			if plain := takeSample(s, dialect{delimiter: "\t"}); plain.agreeing > taken.agreeing {
				taken = plain
			}
		}
		switch {
		case d.format == formatTSV && d.delimiter == "\t" && taken.agreeing > 0:
			return "\t"
		case !taken.splits():
		case best == nil || taken.agreeing > best[0].agreeing:
			best = []sample{taken}
		case taken.agreeing == best[0].agreeing:
			best = append(best, taken)
		}
	}
	if d.format == formatTSV {
		if best != nil {
			warn("the TSV file has no tabs and was read as one column; if %q separates its cells, set delimiter", best[0].delimiter)
		}
		return "\t"
	}
	if slices.ContainsFunc(best, func(s sample) bool { return s.delimiter != "," && s.explainsCommas() }) {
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
