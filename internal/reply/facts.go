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

// A FactWriter writes one fact. An error may stay in its bufio.Writer until Flush.
type FactWriter func(values []any) error

// Facts starts the export of a relation as "csv", "tsv", "jsonl" or "prolog".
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
		return sheet{w: w, columns: columns, isCSV: format == "csv"}.start(), nil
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

// sheet writes CSV or TSV. It does not use encoding/csv, which leaves trailing
// spaces and other delimiters unquoted for a load to trim or split at.
type sheet struct {
	w       *bufio.Writer
	columns []apitypes.Column
	isCSV   bool
}

// start writes a header where a load would assume one: always in CSV, and in TSV if there are names.
func (s sheet) start() FactWriter {
	if s.isCSV || slices.ContainsFunc(s.columns, func(c apitypes.Column) bool { return c.Name != "" }) {
		for i, column := range s.columns {
			if column.Name == "" {
				column.Name = "column" + strconv.Itoa(i+1)
			}
			s.separate(i)
			s.text(column.Name)
		}
		s.w.WriteByte('\n')
	}
	return s.row
}

func (s sheet) row(values []any) error {
	allNull := !slices.ContainsFunc(values, func(value any) bool { return value != "null" })
	for i, value := range values {
		s.separate(i)
		switch v := value.(type) {
		case int64:
			s.w.Write(strconv.AppendInt(s.w.AvailableBuffer(), v, 10))
		case string:
			switch {
			case v == "null" && !allNull: // a row of empty cells would be taken for a blank one
			case s.columns[i].Type == "term":
				s.text(syntax.Quoted(term.Atom(v)))
			default:
				s.text(v)
			}
		case []any, apitypes.Compound:
			s.text(syntax.Quoted(apitypes.Term(v)))
		default:
			s.w.WriteString(syntax.Quoted(apitypes.Term(v)))
		}
	}
	return s.w.WriteByte('\n')
}

func (s sheet) separate(column int) {
	switch {
	case column == 0:
	case s.isCSV:
		s.w.WriteByte(',')
	default:
		s.w.WriteByte('\t')
	}
}

func (s sheet) text(cell string) {
	special := "\t\r\n"
	if s.isCSV {
		cell, special = withoutFormula(cell), ",;|\"\t\r\n"
	}
	first, _ := utf8.DecodeRuneInString(cell)
	last, _ := utf8.DecodeLastRuneInString(cell)
	if cell == "" || first == '"' || isTrimmed(first) || isTrimmed(last) || strings.ContainsAny(cell, special) {
		cell = `"` + strings.ReplaceAll(cell, `"`, `""`) + `"`
	}
	s.w.WriteString(cell)
}

func isTrimmed(r rune) bool { return unicode.IsSpace(r) || r == '\u200B' || r == '\uFEFF' }
