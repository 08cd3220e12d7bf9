package main

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/ddbd/ddbd/config"
	"github.com/ddbd/ddbd/engine"
)

const (
	// trialTime bounds all the trials of goals together, since they delay the start.
	trialTime = 2 * time.Second
	// ruleTrialTime keeps one slow predicate from using up trialTime.
	ruleTrialTime = 250 * time.Millisecond
	sampleSize    = 10
)

var commentedGoal = regexp.MustCompile(`(?m)^[ \t]*%+[ \t]*\?-[ \t]*(.*?)\.?[ \t\r]*$`)

// suggestQuery returns a query that has answers: one that a program offers in
// a "% ?- goal." comment, or else a sample of a relation or a predicate.
func suggestQuery(ctx context.Context, db *engine.DB, files []file) engine.Query {
	trials, cancel := context.WithTimeout(ctx, trialTime)
	defer cancel()
	// An error only costs the suggestion; the first request will report it.
	programs, _ := db.Programs(ctx)
	for _, program := range givenFirst(programs, files) {
		for _, match := range commentedGoal.FindAllStringSubmatch(program.Source, -1) {
			if query := (engine.Query{Goal: match[1]}); hasAnswers(trials, db, query, trialTime) {
				return query
			}
		}
	}

	predicates, _ := db.Predicates(ctx)
	for _, p := range predicates {
		if p.Facts > 0 && p.Clauses == 0 {
			return sampleOf(p)
		}
	}
	for _, p := range predicates {
		if p.Clauses > 0 && hasAnswers(trials, db, sampleOf(p), ruleTrialTime) {
			return sampleOf(p)
		}
	}
	return engine.Query{Goal: "member(X, [hello, world])"}
}

// givenFirst puts the programs of the files, in their order, before those stored earlier.
func givenFirst(programs []engine.Program, files []file) []engine.Program {
	rank := func(program engine.Program) int {
		if i := slices.IndexFunc(files, func(f file) bool { return f.isProgram && f.name == program.Name }); i >= 0 {
			return i
		}
		return len(files)
	}
	slices.SortStableFunc(programs, func(a, b engine.Program) int { return rank(a) - rank(b) })
	return programs
}

func hasAnswers(ctx context.Context, db *engine.DB, query engine.Query, timeout time.Duration) bool {
	ctx, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	query.Limit = cmp.Or(query.Limit, config.Default().Query.Limit) // as a request would have
	result, err := db.Query(ctx, query)
	return err == nil && result.Count > 0
}

func sampleOf(p engine.Predicate) engine.Query {
	return engine.Query{Goal: callOf(p), Limit: sampleSize}
}

// curlCommand returns a line for a POSIX shell.
func curlCommand(url string, query engine.Query) string {
	var body strings.Builder
	encoder := json.NewEncoder(&body)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(struct { // cannot fail on a string and a number
		Query string `json:"query"`
		Limit int    `json:"limit,omitempty"`
	}{query.Goal, query.Limit})
	if strings.Contains(url, "[") {
		url = "'" + url + "'" // a shell would take an IPv6 address for a pattern
	}
	return fmt.Sprintf("curl %s/v1/query -d '%s'", url, strings.ReplaceAll(strings.TrimSpace(body.String()), "'", `'\''`))
}
