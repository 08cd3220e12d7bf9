package engine_test

import (
	"context"
	"fmt"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/ddbd/ddbd/engine"
)

// At the full sizes in this file, a quadratic algorithm exceeds the test's timeout.

// numbered joins n copies of a text. In copy i, counted from 0, # is replaced by i and @ by i+1.
func numbered(n int, text, separator string) string {
	copies := make([]string, n)
	for i := range copies {
		copies[i] = strings.ReplaceAll(strings.ReplaceAll(text, "#", strconv.Itoa(i)), "@", strconv.Itoa(i+1))
	}
	return strings.Join(copies, separator)
}

func TestLongGames(t *testing.T) {
	onBothPaths(t, ":- table win/1. win(X) :- move(X, Y), tnot(win(Y)).", func(t *testing.T, db *engine.DB) {
		onKernel, length := strings.HasSuffix(t.Name(), "kernel"), sized(100_000, 5_000)
		if onKernel {
			length = sized(1_000_000, 20_000)
		}
		play := func(moves [][]any, want engine.Truth, positions int) {
			storeEdges(t, db, "move", moves)
			before := db.KernelTables()
			created := expectTruth(t, db, "win(0)", want).Stats.TablesCreated
			if ran := int(db.KernelTables() - before); created != positions || onKernel && ran != created {
				t.Errorf("%d positions made %d tables, %d of them on the join kernel", positions, created, ran)
			}
		}
		play(chainOfEdges(length), engine.False, length+1)
		play([][]any{{length, 0}}, engine.Undefined, length+1)
	})
}

const termBuilders = `
:- table same/2.
same(X, X).
right(0, T, T) :- !.
right(N, T, s(Rest)) :- M is N - 1, right(M, T, Rest).
left(0, T, T) :- !.
left(N, T, Rest + 1) :- M is N - 1, left(M, T, Rest).
joined([], L, L).
joined([X|Xs], L, [X|Rest]) :- joined(Xs, L, Rest).
size([], 0).
size([_|Xs], N) :- size(Xs, M), N is M + 1.
queued([], Queue, Queue).
queued([X|Xs], Front-[X|Back], Queue) :- queued(Xs, Front-Back, Queue).
picked(X, [X|Xs], Xs).
picked(X, [Y|Ys], [Y|Rest]) :- picked(X, Ys, Rest).`

func TestDeepAndLongTerms(t *testing.T) {
	db := openWithProgram(t, engine.Options{}, termBuilders)
	n := sized(200_000, 5_000)
	for _, goal := range []string{
		"right(N, _, _T), same(_T, _U), _T == _U, copy_term(_T, _C), _C = _T",
		"left(N, 0, _T), N is _T, catch(throw(_T), _Ball, true), _Ball == _T",
		"left(N, _V, _T), _V \\= _T, dif(_T, _W), _W = a",
		"numlist(1, N, _L), joined(_L, [], _M), size(_M, N), same(_L, _M)",
		"numlist(1, N, _L), queued(_L, _Q-_Q, _Front-[]), _Front == _L",
		"length(_L, N), queued(_L, _Q-_Q, _Front-[]), _Front == _L",
		"numlist(1, N, _L), aggregate_all(count, picked(_, _L, _), N), aggregate_all(count, select(_, _L, _), N)",
	} {
		if result := resultOf(t, db, engine.Query{Goal: goal, Bindings: map[string]any{"N": n}}); result.Truth != engine.True {
			t.Errorf("%s is %s", goal, result.Truth)
		}
	}
	depth := 0
	for answer := range expectTruth(t, db, fmt.Sprintf("left(%d, 0, T)", n), engine.True).Answers() {
		for c, ok := answer.Values[0].(engine.Compound); ok; c, ok = c.Args[0].(engine.Compound) {
			depth++
		}
	}
	if depth != n {
		t.Errorf("the answer is %d deep, want %d", depth, n)
	}
	_, err := db.Query(t.Context(), engine.Query{Goal: fmt.Sprintf("left(%d, 0, T), throw(T)", n)})
	if codeOf(err) != "uncaught" || len(err.Error()) > 1000 {
		t.Errorf("a deep ball gave %.400v", err)
	}
}

func TestLargePrograms(t *testing.T) {
	n := sized(3000, 300)
	onBothPaths(t, "step(1, 1). :- table one/1. one(1).", func(t *testing.T, db *engine.DB) {
		for _, program := range []string{
			"p :- " + numbered(n, "step(X#, X@)", ", ") + ".",
			"p :- " + numbered(n, "X = #", " ; ") + ", X > 0.",
			"p :- if_((" + numbered(n, "a \\= #", ", ") + "), true, fail).",
			"p :- " + strings.Repeat(`\+ \+ `, n/20) + "one(1).",
			"p :- goal(" + strconv.Itoa(n) + ", G), G. goal(0, true) :- !. goal(N, (step(_, _), G)) :- M is N - 1, goal(M, G).",
			numbered(n, "q#(X) :- q@(X).\n", "") + fmt.Sprintf("q%d(X) :- one(X). p :- q0(1).", n),
			numbered(n, "q(#, X) :- step(X, X).\n", "") + fmt.Sprintf("p :- forall(between(1, %d, I), q(I, 1)).", n-1),
		} {
			storeProgram(t, db, "large", ":- table p/0.\n"+program)
			expectTruth(t, db, "p", engine.True)
		}
	})
}

func TestNestingThatWouldTakeTooLongIsRefused(t *testing.T) {
	db := openWithProgram(t, engine.Options{}, "")
	goal := strings.Repeat(`\+ `, 2000) + "is_list([" + numbered(100_000, "#", ", ") + "])"
	if _, err := db.Query(t.Context(), engine.Query{Goal: goal}); codeOf(err) != "too_large" {
		t.Errorf("the query gave %v", err)
	}
	if _, err := db.PutProgram(t.Context(), "deep", "p :- "+goal+"."); codeOf(err) != "too_large" {
		t.Errorf("the program gave %v", err)
	}
}

func TestDeterministicLoopsKeepNoFrames(t *testing.T) {
	db := openWithProgram(t, engine.Options{QueryMemory: 1 << 20}, `
		down(0) :- !.
		down(N) :- ( N mod 2 =:= 0 -> true ; \+ N = a ), catch(integer(N), _, true), M is N - 1, down(M).`)
	expectTruth(t, db, fmt.Sprintf("down(%d)", sized(10_000_000, 200_000)), engine.True)
}

func TestRunawayQueriesEndWithAdvice(t *testing.T) {
	db := openWithProgram(t, engine.Options{QueryMemory: 8 << 20}, `
		:- untabled spin/0.
		spin :- spin.
		grow(L) :- grow([a|L]).
		natural(0).
		natural(N) :- natural(M), N is M + 1.
		wide(L) :- wide([`+numbered(20_000, "L", ", ")+`]).`)
	for _, c := range []struct {
		goal, code, advice string
		timeout            time.Duration
	}{
		{"catch(spin, _, true)", "timeout", ":- table spin/0", 500 * time.Millisecond},
		{"catch(grow([]), _, true)", "resource_error", ":- table grow/1", patience},
		{"natural(N), N < 0", "resource_error", ":- untabled natural/1", patience},
		{"wide([])", "resource_error", "query.memory", patience},
	} {
		ctx, cancel := context.WithTimeout(t.Context(), c.timeout)
		if _, err := db.Query(ctx, engine.Query{Goal: c.goal}); codeOf(err) != c.code || !strings.Contains(err.Error(), c.advice) {
			t.Errorf("%s gave %v, want %s with %q", c.goal, err, c.code, c.advice)
		}
		cancel()
		expectTruth(t, db, "natural(0)", engine.True)
	}
}
