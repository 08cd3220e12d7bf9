package repl

import (
	"bufio"
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/ddbd/ddbd/cmd/ddbd/internal/terminal"
	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/internal/reply"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/term"
)

// listPredicates prints a table of the predicates whose names contain text.
func (s *session) listPredicates(ctx context.Context, text string) error {
	predicates, err := s.workspace.database().Predicates(ctx)
	if err != nil {
		return err
	}
	var rows [][]string
	for _, predicate := range predicates {
		if strings.Contains(predicate.Name, text) {
			rows = append(rows, predicateRow(predicate))
		}
	}
	if len(rows) == 0 {
		fmt.Fprintln(s.printer.Stderr, "no predicates")
		return nil
	}
	grid := reply.Grid{
		Header: []string{"predicate", "facts", "clauses", "program", "tabled", "columns"},
		Rows:   slices.Values(rows),
		Right:  []int{1, 2},
		Width:  terminal.Width(s.printer.Stdout),
	}
	out, palette := s.printer.Coloured(ctx)
	buffered := bufio.NewWriter(out)
	if err := grid.Write(buffered, palette); err != nil {
		return err
	}
	return buffered.Flush()
}

func predicateRow(predicate engine.Predicate) []string {
	var tabled string
	if predicate.Tabled {
		tabled = "yes"
	}
	var columns []string
	if slices.ContainsFunc(predicate.Columns, func(column engine.Column) bool { return column.Name != "" }) {
		for _, column := range predicate.Columns {
			columns = append(columns, column.Name)
		}
	}
	return []string{
		fmt.Sprintf("%s/%d", syntax.Quoted(term.Atom(predicate.Name)), predicate.Arity),
		strconv.Itoa(predicate.Facts),
		strconv.Itoa(predicate.Clauses),
		predicate.Program,
		tabled,
		strings.Join(columns, ", "),
	}
}
