package main

import (
	"bufio"
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/internal/reply"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/term"
)

func (r *repl) listPredicates(ctx context.Context, text string) error {
	predicates, err := r.workspace.Predicates(ctx)
	if err != nil {
		return err
	}
	var rows [][]string
	for _, p := range predicates {
		if strings.Contains(p.Name, text) {
			rows = append(rows, predicateRow(p))
		}
	}
	if len(rows) == 0 {
		fmt.Fprintln(r.out.stderr, "no predicates")
		return nil
	}
	out, palette := r.out.coloured()
	w := bufio.NewWriter(out)
	grid := reply.Grid{Header: []string{"predicate", "facts", "clauses", "program", "tabled", "columns"}, Rows: slices.Values(rows), Right: []int{1, 2}}
	if err := grid.Write(w, palette); err != nil {
		return err
	}
	return w.Flush()
}

func predicateRow(p engine.Predicate) []string {
	var tabled string
	if p.Tabled {
		tabled = "yes"
	}
	var columns []string
	if slices.ContainsFunc(p.Columns, func(c engine.Column) bool { return c.Name != "" }) {
		for _, column := range p.Columns {
			columns = append(columns, column.Name)
		}
	}
	name := fmt.Sprintf("%s/%d", syntax.Quoted(term.Atom(p.Name)), p.Arity)
	return []string{name, strconv.Itoa(p.Facts), strconv.Itoa(p.Clauses), p.Program, tabled, strings.Join(columns, ", ")}
}
