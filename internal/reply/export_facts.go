package reply

import (
	"bufio"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/ddbd/ddbd/internal/apitypes"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/jsonterm"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/term"
)

// A FactWriter writes one fact. A write error may be kept in the underlying bufio.Writer, so
// the caller must also check Flush.
type FactWriter func(values []any) error

// Facts starts the export of a relation as "csv", "tsv", "jsonl" or "prolog". It writes the
// header, if the format has one, and returns the function that writes each fact.
func Facts(w *bufio.Writer, format, name string, columns []apitypes.Column) (FactWriter, error) {
	switch format {
	case "jsonl":
		return func(values []any) error {
			if err := jsonterm.Write(w, values); err != nil {
				return err
			}
			return w.WriteByte('\n')
		}, nil
	case "prolog":
		return prologFacts(w, term.Atom(name), len(columns)), nil
	case "csv", "tsv":
		if len(columns) == 0 {
			return nil, fault.New(fault.BadRequest, "a relation of arity 0 has no cells; export it as jsonl or prolog")
		}
		return delimitedWriter{w: w, columns: columns, isCSV: format == "csv"}.start(), nil
	}
	return nil, fault.New(fault.BadRequest, "%.40q is not a format of export; use csv, tsv, jsonl or prolog", format)
}

func prologFacts(w *bufio.Writer, name term.Atom, arity int) FactWriter {
	args := make([]term.Term, arity)
	fact := term.New(name, args...)
	var line []byte
	return func(values []any) error {
		for i, value := range values {
			args[i] = apitypes.Term(value)
		}
		line, _ = syntax.Style{Quoted: true}.Append(line[:0], fact)
		line = append(appendFullStop(line), '\n')
		_, err := w.Write(line)
		return err
	}
}

// delimitedWriter writes facts as CSV or TSV. It does not use encoding/csv, which does not
// quote trailing spaces or the other possible delimiters; loading the file again would trim
// the spaces or split the cell.
type delimitedWriter struct {
	w       *bufio.Writer
	columns []apitypes.Column
	isCSV   bool
}

// start writes the header and returns the writer of rows. CSV always gets a header and TSV
// gets one if a column has a name, which is what the loader assumes when it reads the file
// back.
func (d delimitedWriter) start() FactWriter {
	hasNames := slices.ContainsFunc(d.columns, func(c apitypes.Column) bool { return c.Name != "" })
	if d.isCSV || hasNames {
		for i, column := range d.columns {
			if column.Name == "" {
				column.Name = "column" + strconv.Itoa(i+1)
			}
			d.separate(i)
			d.text(column.Name)
		}
		d.w.WriteByte('\n')
	}
	return d.row
}

func (d delimitedWriter) row(values []any) error {
	allNull := !slices.ContainsFunc(values, func(value any) bool { return value != "null" })
	for i, value := range values {
		d.separate(i)
		switch v := value.(type) {
		case int64:
			d.w.Write(strconv.AppendInt(d.w.AvailableBuffer(), v, 10))
		case string:
			switch {
			case v == "null" && !allNull:
				// A null is an empty cell, except in a row of nulls, which the loader would skip as blank.
			case d.columns[i].Type == "term":
				d.text(syntax.Quoted(term.Atom(v)))
			default:
				d.text(v)
			}
		case []any, apitypes.Compound:
			d.text(syntax.Quoted(apitypes.Term(v)))
		default:
			d.w.WriteString(syntax.Quoted(apitypes.Term(v)))
		}
	}
	return d.w.WriteByte('\n')
}

// separate writes the delimiter that comes before a column.
func (d delimitedWriter) separate(column int) {
	switch {
	case column == 0:
	case d.isCSV:
		d.w.WriteByte(',')
	default:
		d.w.WriteByte('\t')
	}
}

// text writes a cell, in quotes if the loader would otherwise split or trim it.
func (d delimitedWriter) text(cell string) {
	special := "\t\r\n"
	if d.isCSV {
		cell = escapeFormula(cell)
		special = ",;|\"\t\r\n"
	}
	first, _ := utf8.DecodeRuneInString(cell)
	last, _ := utf8.DecodeLastRuneInString(cell)
	padded := isTrimmed(first) || isTrimmed(last)
	if cell == "" || first == '"' || padded || strings.ContainsAny(cell, special) {
		cell = `"` + strings.ReplaceAll(cell, `"`, `""`) + `"`
	}
	d.w.WriteString(cell)
}

// isTrimmed reports whether the loader removes r from the ends of a cell that is not quoted.
func isTrimmed(r rune) bool { return unicode.IsSpace(r) || r == '\u200B' || r == '\uFEFF' }
