package ruletest

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/internal/apitypes"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/term"
)

// A nameSet holds the names and arities of predicates.
type nameSet map[term.Indicator]bool

// addCallable adds every subterm of a goal that could be called.
func (s nameSet) addCallable(goal term.Term) {
	term.Walk(goal, func(part term.Term) bool {
		if name, args, ok := term.Callable(part); ok {
			s[term.Indicator{Name: name, Arity: len(args)}] = true
		}
		return true
	})
}

// warnOfUnreadFacts warns of an assumed fact that can have no effect, and so is probably misspelt.
func (r *run) warnOfUnreadFacts() {
	for _, name := range slices.Sorted(maps.Keys(r.query.Assume)) {
		relation := term.Indicator{Name: term.Atom(name), Arity: len(r.query.Assume[name][0])}
		if !r.known[relation] {
			r.warnings = append(r.warnings, fmt.Sprintf("assume has a fact of %s, which does not exist and which no rule calls", relation))
		}
	}
}

// checkDeletions returns an error if assume_deleted cannot hide one of its facts, and warns of
// one that is not there to hide. Either way the test would not be about what it seems to be.
func (r *run) checkDeletions(ctx context.Context) error {
	deleted := r.query.AssumeDeleted
	for _, name := range slices.Sorted(maps.Keys(deleted)) {
		for _, row := range deleted[name] {
			args, _ := term.Items(apitypes.Term(row))
			fact := engine.Query{Goal: syntax.Quoted(term.New(term.Atom(name), args...)), Now: r.query.Now, Limit: 1}
			before, err := r.db.Query(ctx, fact)
			if err != nil {
				return fmt.Errorf("in the option assume_deleted: %w", withoutPosition(err))
			}
			fact.AssumeDeleted = deleted
			after, err := r.db.Query(ctx, fact)
			switch {
			case err != nil:
				return err
			case after.Truth != engine.False:
				return fmt.Errorf("assume_deleted cannot hide %s, which a program states or derives; it hides only stored facts, such as the rows of a CSV file", fact.Goal)
			case before.Truth == engine.False:
				r.warnings = append(r.warnings, fmt.Sprintf("assume_deleted has %s, which is not stored", fact.Goal))
			}
		}
	}
	return nil
}
