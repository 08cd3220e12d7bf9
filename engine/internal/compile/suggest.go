package compile

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/term"
)

// effects are Prolog's ways to change the world, which ddbd leaves out.
var effects = []term.Atom{
	"assert", "asserta", "assertz", "retract", "retractall", "abolish",
	"consult", "open", "read", "see", "tell", "shell", "halt", "nb_setval", "b_setval",
}

// Suggest returns advice for a call to a predicate that does not exist.
func (u *Unit) Suggest(missing term.Indicator) string {
	if slices.Contains(effects, missing.Name) {
		return "queries only read; facts are written through /v1/facts or a load"
	}
	switch {
	case missing == term.Indicator{Name: "op", Arity: 3}:
		return "op/3 is a directive, for use in a program"
	case missing == term.Indicator{Name: ":", Arity: 2}:
		return "there are no modules; leave out the prefix"
	case missing.Name == ":-":
		return "a rule or a directive belongs in a program, not in a query"
	case missing.Name == "call":
		return "call/N takes at most 8 arguments"
	}
	near := u.near(missing)
	if len(near) == 0 {
		return "define it, load its facts, or declare it with :- dynamic " + asWritten(missing) + "."
	}
	return "did you mean " + strings.Join(near, " or ") + "?"
}

// asWritten returns name/arity with the quotes that source text needs.
func asWritten(name term.Indicator) string {
	return syntax.Brief(name.Name) + "/" + strconv.Itoa(name.Arity)
}

func (u *Unit) near(missing term.Indicator) []string {
	const most, longestName = 3, 64
	type candidate struct {
		name  term.Indicator
		score int
	}
	if len(missing.Name) > utf8.UTFMax*longestName {
		return nil
	}
	typed := []rune(strings.ToLower(string(missing.Name)))
	var candidates []candidate
	consider := func(name term.Indicator, builtIn bool) {
		if len(typed) > longestName || len(name.Name) > 4*longestName || name == missing {
			return
		}
		farthest := min((len(typed)+1)/3, 2)
		if extra := utf8.RuneCountInString(string(name.Name)) - len(typed); max(extra, -extra) > farthest {
			return
		}
		distance := editDistance(typed, []rune(strings.ToLower(string(name.Name))))
		if distance > farthest || distance > 0 && builtIn && name.Arity != missing.Arity {
			return
		}
		score := 4 * distance
		if builtIn {
			score += 2
		}
		if name.Arity != missing.Arity {
			score++
		}
		candidates = append(candidates, candidate{name, score})
	}
	for at := u; at != nil; at = at.outer {
		for name, p := range at.predicates {
			if p.Origin != rule.Missing && u.Find(name) == p {
				consider(name, p.Origin != rule.User)
			}
		}
	}
	for name := range controls {
		consider(name, true)
	}
	slices.SortFunc(candidates, func(a, b candidate) int { return cmp.Or(a.score-b.score, a.name.Compare(b.name)) })
	var names []string
	for _, c := range candidates[:min(most, len(candidates))] {
		names = append(names, asWritten(c.name))
	}
	return names
}

// editDistance counts insertions, deletions, changes and swaps of neighbours.
func editDistance(a, b []rune) int {
	before, previous, current := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range current {
		current[j] = j
	}
	for i := range a {
		before, previous, current = previous, current, before
		current[0] = i + 1
		for j := range b {
			change := previous[j]
			if a[i] != b[j] {
				change++
			}
			current[j+1] = min(change, previous[j+1]+1, current[j]+1)
			if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				current[j+1] = min(current[j+1], before[j-1]+1)
			}
		}
	}
	return current[len(b)]
}
