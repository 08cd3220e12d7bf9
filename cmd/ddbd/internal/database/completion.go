package database

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/internal/reply"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/term"
)

// completionTimeout is how long tab completion waits for a server.
const completionTimeout = time.Second

// A Candidate returns the text with which tab completion offers a predicate, and whether to
// offer the predicate at all.
type Candidate func(engine.Predicate) (text string, ok bool)

// AsGoal offers every predicate as the start of a goal, such as "edge(".
func AsGoal(predicate engine.Predicate) (string, bool) {
	name := syntax.Quoted(term.Atom(predicate.Name))
	if predicate.Arity == 0 {
		return name, true
	}
	return name + "(", true
}

// AsRelation offers the predicates that have stored facts, as in "edge/2".
func AsRelation(predicate engine.Predicate) (string, bool) {
	return fmt.Sprintf("%s/%d", predicate.Name, predicate.Arity), predicate.Facts > 0
}

// AsRelationName offers the predicates that have stored facts, as in "edge".
func AsRelationName(predicate engine.Predicate) (string, bool) {
	return predicate.Name, predicate.Facts > 0
}

// Complete returns the candidates for db's predicates that start with prefix. It leaves out
// names with control characters, and returns nothing if the predicates cannot be listed in time.
func Complete(ctx context.Context, db Database, prefix string, candidate Candidate) []string {
	ctx, cancel := context.WithTimeout(ctx, completionTimeout)
	defer cancel()
	predicates, _ := db.Predicates(ctx)
	var words []string
	for _, predicate := range predicates {
		word, ok := candidate(predicate)
		if ok && strings.HasPrefix(word, prefix) && !strings.ContainsFunc(word, reply.IsTerminalControl) {
			words = append(words, word)
		}
	}
	return slices.Compact(words)
}
