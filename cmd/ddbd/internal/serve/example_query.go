package serve

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/ddbd/ddbd/cmd/ddbd/internal/goaltext"
	"github.com/ddbd/ddbd/cmd/ddbd/internal/load"
	"github.com/ddbd/ddbd/config"
	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/internal/syntax"
)

const (
	// totalTrialTimeout limits the time spent trying example queries, which delays the start.
	totalTrialTimeout = 2 * time.Second
	// ruleTrialTimeout keeps one slow predicate from using up totalTrialTimeout.
	ruleTrialTimeout = 250 * time.Millisecond
	// sampleSize is the answer limit of an example that lists a predicate.
	sampleSize = 10
)

// commentedGoal matches a comment such as "% ?- win(P).", and captures its goal.
var commentedGoal = regexp.MustCompile(`(?m)^[ \t]*%+[ \t]*\?-[ \t]*(.*?)\.?[ \t\r]*$`)

// exampleQuery returns a query for the start-up message. It is the first of these that has
// answers: a goal from a "% ?- goal." comment in a program, a sample of a stored relation, a
// sample of a predicate defined by rules, or a fixed goal.
//
// Errors from the database are ignored, because the first request will report them.
func exampleQuery(ctx context.Context, db *engine.DB, files []load.File) engine.Query {
	trials, cancel := context.WithTimeout(ctx, totalTrialTimeout)
	defer cancel()
	programs, _ := db.Programs(ctx)
	sortByFileOrder(programs, files)
	for _, program := range programs {
		for _, match := range commentedGoal.FindAllStringSubmatch(strings.TrimPrefix(program.Source, syntax.DatalogPrefix), -1) {
			example := engine.Query{Goal: match[1], Datalog: syntax.IsDatalog(program.Source)}
			if hasAnswers(trials, db, example, totalTrialTimeout) {
				return example
			}
		}
	}

	predicates, _ := db.Predicates(ctx)
	for _, predicate := range predicates {
		if predicate.Facts > 0 && predicate.Clauses == 0 {
			return sampleQuery(predicate)
		}
	}
	for _, predicate := range predicates {
		if predicate.Clauses > 0 && hasAnswers(trials, db, sampleQuery(predicate), ruleTrialTimeout) {
			return sampleQuery(predicate)
		}
	}
	return engine.Query{Goal: "member(X, [hello, world])"}
}

// sortByFileOrder puts the programs that came from files first, in the order of the files.
// The programs that were already in the database follow.
func sortByFileOrder(programs []engine.Program, files []load.File) {
	rank := func(program engine.Program) int {
		for i, file := range files {
			if file.IsProgram && file.Name == program.Name {
				return i
			}
		}
		return len(files)
	}
	slices.SortStableFunc(programs, func(a, b engine.Program) int { return rank(a) - rank(b) })
}

func hasAnswers(ctx context.Context, db *engine.DB, example engine.Query, timeout time.Duration) bool {
	ctx, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	example.Limit = cmp.Or(example.Limit, config.Default().Query.Limit) // the default limit of an HTTP request
	result, err := db.Query(ctx, example)
	return err == nil && result.Count > 0
}

func sampleQuery(predicate engine.Predicate) engine.Query {
	return engine.Query{Goal: goaltext.OpenCall(predicate), Limit: sampleSize}
}

// curlCommand returns a POSIX shell command that sends the query to the server at url.
func curlCommand(url string, example engine.Query) string {
	request := struct {
		Query   string `json:"query"`
		Limit   int    `json:"limit,omitempty"`
		Datalog bool   `json:"datalog,omitempty"`
	}{example.Goal, example.Limit, example.Datalog}
	var body strings.Builder
	encoder := json.NewEncoder(&body)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(request) // encoding a string and a number cannot fail
	escapedBody := strings.ReplaceAll(strings.TrimSpace(body.String()), "'", `'\''`)
	if strings.Contains(url, "[") {
		url = "'" + url + "'" // a shell would take an IPv6 address for a glob pattern
	}
	return fmt.Sprintf("curl %s/v1/query -d '%s'", url, escapedBody)
}
