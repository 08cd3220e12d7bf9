// Package goaltext parses the Prolog terms that users type as arguments, and formats goals
// for users to copy.
package goaltext

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/ddbd/ddbd/cmd/ddbd/internal/diagnostic"
	"github.com/ddbd/ddbd/internal/apitypes"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/tabular"
	"github.com/ddbd/ddbd/internal/term"
)

// AddFacts parses one ground fact, or several joined by commas, and returns a copy of
// assumed that also holds them. The map holds rows of arguments by relation name, as
// engine.Query.Assume does.
func AddFacts(assumed map[string][][]any, text string) (map[string][][]any, error) {
	clause, err := syntax.ReadTerm(text)
	if err != nil {
		return nil, err
	}
	facts := map[string][][]any{}
	maps.Copy(facts, assumed)
	for rest := clause.Term; rest != nil; {
		if conjuncts, ok := term.Match(rest, ",", 2); ok {
			clause.Term = conjuncts[0]
			rest = conjuncts[1]
		} else {
			clause.Term = rest
			rest = nil
		}
		relation, args, err := tabular.Fact(clause)
		if err != nil {
			return nil, err
		}
		name := string(relation.Name)
		rows := facts[name]
		if len(rows) > 0 && len(rows[0]) != len(args) {
			return nil, fmt.Errorf("%s has %d argument(s), but an earlier fact of that name has %d",
				syntax.Brief(clause.Term), len(args), len(rows[0]))
		}
		row := apitypes.Value(term.List(args...)).([]any)
		facts[name] = append(slices.Clip(rows), row) // clipped, because assumed shares the rows
	}
	return facts, nil
}

// ParseBindings parses the VAR=TERM values of --bind and the VAR=TEXT values of --bind-text.
func ParseBindings(terms, texts []string) (map[string]any, error) {
	bindings := map[string]any{}
	for i, binding := range slices.Concat(terms, texts) {
		name, text, ok := strings.Cut(binding, "=")
		name = strings.TrimSpace(name)
		if !ok || name == "" {
			return nil, fmt.Errorf("%q binds nothing; write a variable, = and its value, as in --bind P=a", binding)
		}
		if _, isBound := bindings[name]; isBound {
			return nil, fmt.Errorf("the variable %s is bound twice", name)
		}
		if i >= len(terms) {
			bindings[name] = text
			continue
		}
		value, err := parseBoundTerm(name, text)
		if err != nil {
			return nil, err
		}
		bindings[name] = value
	}
	return bindings, nil
}

// parseBoundTerm parses the ground term that --bind gives to a variable.
func parseBoundTerm(variable, text string) (any, error) {
	const advice = "to pass text as it is, use --bind-text"
	clause, err := syntax.ReadTerm(text)
	if err != nil {
		return nil, diagnostic.InSource(fmt.Errorf("%w (%s)", err, advice), "--bind "+variable, text)
	}
	if !term.Ground(clause.Term) {
		return nil, fmt.Errorf("--bind %s: the value has the variable %s; %s", variable, term.Vars(clause.Term)[0].Name, advice)
	}
	return apitypes.Value(clause.Term), nil
}

// ParseRelation parses NAME/ARITY. The name may be bare, or in quotes as the commands print it.
func ParseRelation(text string) (name string, arity int, err error) {
	slash := strings.LastIndexByte(text, '/')
	arity, err = strconv.Atoi(text[slash+1:])
	if slash < 1 || err != nil || arity < 0 {
		return "", 0, fmt.Errorf("name the relation with its number of columns, as in edge/2, not %q", text)
	}
	return unquote(text[:slash]), arity, nil
}

// unquote returns the text of a quoted atom, and any other non-empty name unchanged.
func unquote(name string) string {
	if name[0] != '\'' && name[0] != '"' {
		return name
	}
	clause, err := syntax.ReadTerm(name)
	if err != nil {
		return name
	}
	if atom, ok := clause.Term.(term.Atom); ok {
		return string(atom)
	}
	return name
}
