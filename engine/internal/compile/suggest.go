package compile

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/ddbd/ddbd/internal/column"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/term"
)

// DescribeMissing returns the message for a call to a predicate that does not exist.
func (u *Unit) DescribeMissing(missing term.Indicator) string {
	if problem := u.whyUnresolved(missing); problem != "" {
		return problem
	}
	return "there is no predicate " + missing.String() + "; " + u.suggest(missing)
}

// suggest returns advice for a call to a predicate that does not exist.
func (u *Unit) suggest(missing term.Indicator) string {
	similar := u.similarNames(missing)
	// A predicate of the same name in a program shows that the user means their own.
	meansOwn := len(similar) > 0 && similar[0].Name == missing.Name && !Reserved(similar[0]) && u.Find(similar[0]).Origin == rule.User
	if advice := adviceForOmitted(missing); advice != "" && !meansOwn {
		return advice
	}
	var similarNames []string
	for _, name := range similar {
		similarNames = append(similarNames, quotedIndicator(name))
	}
	if len(similarNames) == 0 {
		return "define it, load its facts, or declare it with :- dynamic " + quotedIndicator(missing) + "."
	}
	advice := "did you mean " + strings.Join(similarNames, " or ") + "?"
	for _, relation := range u.namedRelations(missing.Name) {
		if relation.Arity >= column.Wide {
			return advice + " A goal can also name its columns, as in " + syntax.Brief(relation.example())
		}
	}
	return advice
}

// quotedIndicator returns name/arity with the quotes that source text needs.
func quotedIndicator(name term.Indicator) string {
	return syntax.Brief(name.Name) + "/" + strconv.Itoa(name.Arity)
}

// similarNames returns the visible predicates whose names are closest to a missing one, best
// first. Among equally close names it prefers the user's own, and then the same arity.
func (u *Unit) similarNames(missing term.Indicator) []term.Indicator {
	const maxSuggestions = 3
	const maxNameLength = 64
	type candidate struct {
		name  term.Indicator
		score int // lower is better
	}
	if len(missing.Name) > utf8.UTFMax*maxNameLength {
		return nil
	}
	typed := []rune(strings.ToLower(string(missing.Name)))
	var candidates []candidate
	consider := func(name term.Indicator, builtIn bool) {
		if len(typed) > maxNameLength || len(name.Name) > 4*maxNameLength || name == missing {
			return
		}
		maxDistance := min((len(typed)+1)/3, 2)
		extra := utf8.RuneCountInString(string(name.Name)) - len(typed)
		if max(extra, -extra) > maxDistance {
			return
		}
		distance := editDistance(typed, []rune(strings.ToLower(string(name.Name))))
		if distance > maxDistance || (distance > 0 && builtIn && name.Arity != missing.Arity) {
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
		for name, predicate := range at.predicates {
			if predicate.Origin != rule.Missing && u.Find(name) == predicate {
				consider(name, predicate.Origin != rule.User)
			}
		}
	}
	for name := range controls {
		consider(name, true)
	}
	slices.SortFunc(candidates, func(a, b candidate) int { return cmp.Or(a.score-b.score, a.name.Compare(b.name)) })
	var names []term.Indicator
	for _, best := range candidates[:min(maxSuggestions, len(candidates))] {
		names = append(names, best.name)
	}
	return names
}

// IsTypoOf reports whether a name is so close to another that it is probably a slip. Names that
// differ only in their digits, such as sales2023 and sales2024, are meant to differ.
func IsTypoOf(name, other term.Atom) bool {
	const minLength, longName, maxBytes = 4, 10, 256
	if len(name) > maxBytes || len(other) > maxBytes {
		return false
	}
	a, b := []rune(strings.ToLower(string(name))), []rune(strings.ToLower(string(other)))
	shorter := min(len(a), len(b))
	maxDistance := min(shorter/minLength, 1) + min(shorter/longName, 1)
	if max(len(a), len(b))-shorter > maxDistance || editDistance(a, b) > maxDistance {
		return false
	}
	return slices.Equal(a, b) || !slices.Equal(slices.DeleteFunc(a, unicode.IsDigit), slices.DeleteFunc(b, unicode.IsDigit))
}

// editDistance returns the optimal string alignment distance: the number of insertions,
// deletions, substitutions and swaps of adjacent characters that turn a into b.
func editDistance(a, b []rune) int {
	// These are the last three rows of the dynamic programming table.
	before := make([]int, len(b)+1)
	previous := make([]int, len(b)+1)
	current := make([]int, len(b)+1)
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
