package engine_test

import (
	"context"
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/ddbd/ddbd/engine"
)

const pathsWithPlans = `:- datalog.
	path(X, Y) :- edge(X, Y).
	path(X, Y) :- path(X, Z), edge(Z, Y).
	edge(a, b). edge(b, c).`

// expectPlanOfPaths runs DB.Plan, and checks that the result has a plan for path/2.
func expectPlanOfPaths(ctx context.Context, t *testing.T, db *engine.DB, goal string) *engine.Plan {
	t.Helper()
	plan, err := db.Plan(ctx, engine.Query{Goal: goal})
	if err != nil {
		t.Fatalf("%s: %v", goal, err)
	}
	for _, entry := range plan.Profile {
		if entry.Predicate == "path/2" && strings.Contains(entry.Plan, "actual") {
			return plan
		}
	}
	t.Fatalf("%s: path/2 has no plan in %+v", goal, plan.Profile)
	return nil
}

func TestDBPlanIgnoresCachedTables(t *testing.T) {
	db := openWithProgram(t, engine.Options{}, pathsWithPlans)
	resultOf(t, db, engine.Query{Goal: "path(X, Y)"})
	if plan := expectPlanOfPaths(t.Context(), t, db, "path(X, Y)"); plan.Count != 3 || plan.Stopped != nil {
		t.Errorf("got %+v", plan)
	}
}

func TestDBPlanSaysWhyItStopped(t *testing.T) {
	db := openWithProgram(t, engine.Options{QueryMemory: 4 << 20}, pathsWithPlans)
	for code, goal := range map[string]string{
		"uncaught":       "path(_, _), throw(up)",
		"resource_error": "path(_, _), findall(N, between(1, inf, N), _)",
	} {
		if stopped := expectPlanOfPaths(t.Context(), t, db, goal).Stopped; stopped == nil || stopped.Code != code {
			t.Errorf("%s stopped with %v, want %s", goal, stopped, code)
		}
	}
	ctx, cancel := context.WithTimeout(t.Context(), 300*time.Millisecond)
	defer cancel()
	if stopped := expectPlanOfPaths(ctx, t, db, "path(_, _), repeat, fail").Stopped; stopped == nil || stopped.Code != "timeout" {
		t.Errorf("an endless goal stopped with %v", stopped)
	}
}

func TestDBPlanFailsIfTheQueryCannotStart(t *testing.T) {
	db := openWithProgram(t, engine.Options{}, pathsWithPlans)
	for code, query := range map[string]engine.Query{
		"syntax_error":     {Goal: "path("},
		"permission_error": {Goal: "path(X, Y), !", Datalog: true},
		"bad_request":      {Goal: "true", Limit: -1},
		"bad_data":         {Goal: "path(X, Y)", Bindings: map[string]any{"X": []int{1}}},
	} {
		plan, err := db.Plan(t.Context(), query)
		if failure, ok := errors.AsType[*engine.Error](err); plan != nil || !ok || failure.Code != code {
			t.Errorf("%s gave %+v and %v, want %s", query.Goal, plan, err, code)
		}
	}
}
