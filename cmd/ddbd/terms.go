package main

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/ddbd/ddbd/internal/apitypes"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/tabular"
	"github.com/ddbd/ddbd/internal/term"
)

// assuming returns a copy of some facts with those of a text added: one, or several joined by commas.
func assuming(before map[string][][]any, text string) (map[string][][]any, error) {
	clause, err := syntax.ReadTerm(text)
	if err != nil {
		return nil, err
	}
	facts := map[string][][]any{}
	maps.Copy(facts, before)
	for rest := clause.Term; rest != nil; {
		if both, ok := term.Match(rest, ",", 2); ok {
			clause.Term, rest = both[0], both[1]
		} else {
			clause.Term, rest = rest, nil
		}
		relation, args, err := tabular.Fact(clause)
		if err != nil {
			return nil, err
		}
		rows := facts[string(relation.Name)]
		if len(rows) > 0 && len(rows[0]) != len(args) {
			return nil, fmt.Errorf("%s has %d argument(s), but an earlier fact of that name has %d", syntax.Brief(clause.Term), len(args), len(rows[0]))
		}
		facts[string(relation.Name)] = append(slices.Clip(rows), apitypes.Value(term.List(args...)).([]any))
	}
	return facts, nil
}

// readBindings reads the values of --bind and --bind-text.
func readBindings(terms, texts []string) (map[string]any, error) {
	bindings := map[string]any{}
	for i, given := range slices.Concat(terms, texts) {
		name, text, ok := strings.Cut(given, "=")
		if name = strings.TrimSpace(name); !ok || name == "" {
			return nil, fmt.Errorf("%q binds nothing; write a variable, = and its value, as in --bind P=a", given)
		}
		if _, twice := bindings[name]; twice {
			return nil, fmt.Errorf("the variable %s is bound twice", name)
		}
		if bindings[name] = text; i >= len(terms) {
			continue
		}
		const mend = "to pass text as it is, use --bind-text"
		clause, err := syntax.ReadTerm(text)
		if err != nil {
			return nil, locate(fmt.Errorf("%w (%s)", err, mend), "--bind "+name, strings.NewReader(text), true)
		}
		if !term.Ground(clause.Term) {
			return nil, fmt.Errorf("--bind %s: the value has the variable %s; %s", name, term.Vars(clause.Term)[0].Name, mend)
		}
		bindings[name] = apitypes.Value(clause.Term)
	}
	return bindings, nil
}
