package client

import (
	"context"
	"io"
	"log/slog"
	"math"
	"math/big"
	"net/http"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/ddbd/ddbd/config"
	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/httpapi"
)

// engineAndClient returns a database and a client of a server on it, so that tests can compare the
// client's results with the engine's.
func engineAndClient(t *testing.T, settings config.Config) (*engine.DB, *Client) {
	t.Helper()
	db := must(engine.Open("", engine.Options{}))
	t.Cleanup(func() { db.Close() })
	return db, clientOf(t, httpapi.New(db, settings, slog.New(slog.DiscardHandler)))
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func wantEqual(t *testing.T, got, want any) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got  %#v\nwant %#v", got, want)
	}
}

func TestValuesAreExactBothWays(t *testing.T) {
	db, c := engineAndClient(t, config.Default())
	huge, _ := new(big.Int).SetString("-123456789012345678901234567890", 10)
	for _, value := range []any{
		2, 2.0, 1e21, 5e-324, math.MaxFloat64, math.Copysign(0, -1), float32(0.1), int64(1<<53 + 1), int64(math.MinInt64),
		uint64(math.MaxUint64), int8(-3), huge, big.NewInt(7), "2", "", "\x00\"\\\u2028日本", true, nil, []any{}, []any(nil),
		[]any{1, []any{2.0, "x"}}, engine.Compound{Functor: "f\"", Args: []any{uint8(1), engine.Compound{Functor: "[|]", Args: []any{1, "t"}}}},
	} {
		for _, query := range []engine.Query{
			{Goal: "X = Y", Bindings: map[string]any{"Y": value}},
			{Goal: "p(X)", Assume: map[string][][]any{"p": {{value}}}},
		} {
			wantEqual(t, slices.Collect(must(c.Query(t.Context(), query)).Answers()), slices.Collect(must(db.Query(t.Context(), query)).Answers()))
		}
		facts := map[string][][]any{"v": {{value}}}
		wantEqual(t, must(c.Write(t.Context(), engine.Transaction{Insert: facts})).Inserted, 1)
		wantEqual(t, must(db.Write(t.Context(), engine.Transaction{Delete: facts})).Deleted, 1)
	}
}

func TestValuesThatTheEngineRefuses(t *testing.T) {
	db, c := engineAndClient(t, config.Default())
	loop := make([]any, 2)
	loop[0], loop[1] = loop, loop
	for _, value := range []any{
		math.NaN(), math.Inf(1), "\xff", (*big.Int)(nil), engine.Var{Name: "X"}, []int{1}, loop,
		engine.Compound{Functor: "f"}, engine.Compound{Functor: "\xff", Args: []any{1}},
	} {
		tx := engine.Transaction{Insert: map[string][][]any{"v": {{1}, {value}}}}
		_, err := db.Write(t.Context(), tx)
		wantCode(t, err, "bad_data")
		_, err = c.Write(t.Context(), tx)
		wantCode(t, err, "bad_data")
		_, err = c.Query(t.Context(), engine.Query{Goal: "X = Y", Bindings: map[string]any{"Y": value}})
		wantCode(t, err, "bad_data")
	}
	wantEqual(t, must(db.Stats()).Facts, int64(0))
}

func TestProgramsAndPredicates(t *testing.T) {
	db, c := engineAndClient(t, config.Default())
	ctx := t.Context()
	must(c.Load(ctx, "age", strings.NewReader("name,years\nana,31\n"), engine.LoadOptions{}))
	wantEqual(t, must(c.InsertFacts(ctx, "age(ben, 2). age(ana, 31).")), engine.WriteResult{Revision: 2, Inserted: 1})
	stored := must(c.PutProgram(ctx, "my rules.v2", "old(N) :- age(N, Y), Y > 30.\nold(Lonely) :- old(ana)."))
	if stored.Revision != 3 || len(stored.Warnings) == 0 {
		t.Errorf("got %+v", stored)
	}
	wantEqual(t, must(c.Programs(ctx)), must(db.Programs(ctx)))
	want := must(db.Predicates(ctx))
	for i, got := range must(c.Predicates(ctx)) {
		if len(got.Columns) == 0 {
			got.Columns = want[i].Columns // nil or empty
		}
		wantEqual(t, got, want[i])
	}
	wantEqual(t, must(c.DeleteProgram(ctx, "my rules.v2")).Revision, uint64(4))
	wantEqual(t, must(c.DropRelation(ctx, "age", 2)).Deleted, 2)
	wantEqual(t, len(must(c.Predicates(ctx))), 0)
}

func TestExplanationsAndProfiles(t *testing.T) {
	db, c := engineAndClient(t, config.Default())
	must(c.PutProgram(t.Context(), "game", "win(X) :- move(X, Y), tnot(win(Y)). move(a, b). move(b, a). move(c, d)."))
	profile := must(c.Query(t.Context(), engine.Query{Goal: "win(X)", Profile: true})).Profile
	if !slices.ContainsFunc(profile, func(p engine.PredicateProfile) bool { return p.Predicate == "win/1" && p.Tables > 0 }) {
		t.Errorf("the profile is %+v", profile)
	}
	query := engine.Query{Goal: "win(X)"}
	for _, bounds := range []engine.ExplainOptions{{}, {MaxDepth: 2}, {MaxNodes: 3}} {
		wantEqual(t, must(c.Explain(t.Context(), query, bounds)), must(db.Explain(t.Context(), query, bounds)))
	}
}

func TestDatalogQueries(t *testing.T) {
	_, c := engineAndClient(t, config.Default())
	query := engine.Query{Goal: "X > 1, member(X, [1, 2])"}
	_, err := c.Query(t.Context(), query)
	wantCode(t, err, "instantiation_error")
	query.Datalog = true
	wantEqual(t, must(c.Query(t.Context(), query)).Count, 1)
	wantEqual(t, must(c.Explain(t.Context(), query, engine.ExplainOptions{})).Truth, engine.True)
	wantEqual(t, must(c.Plan(t.Context(), query)).Count, 1)
}

func TestPlans(t *testing.T) {
	db, c := engineAndClient(t, config.Default())
	must(c.PutProgram(t.Context(), "game", "win(X) :- move(X, Y), tnot(win(Y)). move(a, b). move(b, a). move(c, d)."))
	textsOf := func(profile []engine.PredicateProfile) map[string]string {
		texts := map[string]string{}
		for _, entry := range profile {
			texts[entry.Predicate] = entry.Plan
		}
		return texts
	}
	query := engine.Query{Goal: "win(X)", Profile: true}
	want := must(db.Plan(t.Context(), query))
	if textsOf(want.Profile)["win/1"] == "" {
		t.Fatalf("win/1 has no plan in %+v", want)
	}
	got := must(c.Plan(t.Context(), query))
	wantEqual(t, textsOf(got.Profile), textsOf(want.Profile))
	wantEqual(t, []any{got.Count, got.Revision, got.Stopped}, []any{3, want.Revision, want.Stopped})
	wantEqual(t, textsOf(must(c.Query(t.Context(), query)).Profile), textsOf(want.Profile))

	wantEqual(t, must(c.Plan(t.Context(), engine.Query{Goal: "win(_), throw(up)"})).Stopped.Code, "uncaught")
	_, err := c.Plan(t.Context(), engine.Query{Goal: "win("})
	wantCode(t, err, "syntax_error")
}

func TestLimits(t *testing.T) {
	settings := config.Default()
	settings.Query.Limit = 2
	_, c := engineAndClient(t, settings)
	for limit, count := range map[int]int{ServerLimit: 2, 0: 5, 3: 3} {
		result := must(c.Query(t.Context(), engine.Query{Goal: "between(1, 5, X)", Limit: limit}))
		wantEqual(t, []any{result.Count, result.Truncated}, []any{count, count < 5})
	}
	endless := engine.Query{Goal: "repeat, fail"}
	ctx, cancel := context.WithTimeout(t.Context(), time.Millisecond)
	defer cancel()
	_, err := c.Query(ctx, endless)
	wantCode(t, err, "timeout")
	c.QueryTimeout = time.Millisecond
	_, err = c.Query(t.Context(), endless)
	wantCode(t, err, "timeout")
}

func TestCancelARunningQuery(t *testing.T) {
	_, c := engineAndClient(t, config.Default())
	ended := make(chan error, 1)
	go func() {
		_, err := c.Query(t.Context(), engine.Query{Goal: "repeat, fail"})
		ended <- err
	}()
	var running []RunningQuery
	for len(running) == 0 && len(ended) == 0 {
		running = must(c.Queries(t.Context()))
	}
	if q := running[0]; q.Goal != "repeat, fail" || q.Started.IsZero() || q.Client == "" {
		t.Errorf("got %+v", q)
	}
	wantEqual(t, c.CancelQuery(t.Context(), running[0].ID), nil)
	wantCode(t, <-ended, "cancelled")
	wantCode(t, c.CancelQuery(t.Context(), "never-given"), "not_found")
}

func TestAnotherServersJSONIsNoAnswer(t *testing.T) {
	c := clientOf(t, http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, `{"ok": true}`) }))
	_, err := c.Query(t.Context(), engine.Query{Goal: "true"})
	wantCode(t, err, codeUnavailable)
	_, err = c.Plan(t.Context(), engine.Query{Goal: "true"})
	wantCode(t, err, codeUnavailable)
	_, err = c.Explain(t.Context(), engine.Query{Goal: "true"}, engine.ExplainOptions{})
	wantCode(t, err, codeUnavailable)
}
