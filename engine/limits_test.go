package engine_test

import (
	"context"
	"fmt"
	"runtime"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/ddbd/ddbd/engine"
)

// countdown is a context that expires after Err has been called a given number of times. A query
// therefore stops at the same place on every machine.
type countdown struct {
	context.Context
	left atomic.Int64
}

func expiringAfter(t *testing.T, checks int64) context.Context {
	c := &countdown{Context: context.WithoutCancel(t.Context())}
	c.left.Store(checks)
	return c
}

func (c *countdown) Err() error {
	if c.left.Add(-1) < 0 {
		return context.DeadlineExceeded
	}
	return nil
}

const runaways = `
:- untabled spin/0, deep/1, choosy/1, chatty/0, squares/1, doubles/1, doubled/3.
spin :- spin.
deep(N) :- M is N + 1, deep(M), M > 0.
choosy(N) :- M is N + 1, ( choosy(M) ; true ).
grows(L) :- grows([a|L]).
chatty :- write(hello_hello_hello_hello_hello), chatty.
squares(X) :- Y is X * X, squares(Y).
doubles(A) :- atom_concat(A, A, B), doubles(B).
doubled(0, A, A) :- !.
doubled(N, A, Long) :- atom_concat(A, A, B), M is N - 1, doubled(M, B, Long).
shared(0, T, T) :- !.
shared(N, A, T) :- M is N - 1, shared(M, A + A, T).
collects(L) :- findall(X, between(1, inf, X), L).
:- table natural/1, upward/1, nested/1, same/2, best(_, max), game/1.
natural(0).
natural(N) :- natural(M), N is M + 1.
upward(N) :- M is N + 1, upward(M).
nested(X) :- nested(f(X, X)).
same(X, X).
best(a, 0).
best(a, N) :- best(a, M), N is M + 1.
game(N) :- M is N + 1, tnot(game(M)).`

type runaway struct{ goal, names string }

func expectLimit(t *testing.T, db *engine.DB, err error, c runaway, code, limit string) {
	t.Helper()
	if codeOf(err) != code || !strings.Contains(err.Error(), limit) || !strings.Contains(err.Error(), c.names) {
		t.Errorf("%s gave %.400v, want %s with %q and %q", c.goal, err, code, limit, c.names)
	}
	expectTruth(t, db, "same(a, a)", engine.True)
}

func TestMemoryLimitNamesWhatGrew(t *testing.T) {
	db := openWithProgram(t, engine.Options{QueryMemory: 4 << 20}, runaways)
	for _, c := range []runaway{
		{"deep(0)", ":- table deep/1"},
		{"choosy(0)", ":- table choosy/1"},
		{"grows([])", ":- table grows/1"},
		{"doubles(a)", "in atom_concat/3, in the rule for doubles/1 at line 9"},
		{"chatty", "as answers; chatty/0"},
		{"natural(N), N < 0", "the tables of natural/1"},
		{"upward(0)", "the tables of upward/1"},
		{"nested(a)", "the tables of nested/1"},
		{"nested(_)", "the tables of nested/1"},
		{"game(0)", "the tables of game/1"},
		{"length(_L, 100000), same(_L, _)", "in same/2"},

		{"collects(_)", "in the rule for collects/1 at line 14 of program main; the solutions that findall/3 keeps"},
		{"bagof(X-Y, between(1, inf, X), _)", "the solutions that bagof/3 keeps"},
		{"setof(X, between(1, inf, X), _)", "the solutions that setof/3 keeps"},
		{"aggregate_all(bag(X), between(1, inf, X), _)", "the solutions that aggregate_all/3 keeps"},
		{"aggregate(count, between(1, inf, X), _)", "the solutions that aggregate/3 keeps"},
		{"order_by([asc(X)], between(1, inf, X))", "the solutions that order_by/2 keeps"},
		{"distinct(X, between(1, inf, X)), fail", "in distinct/2"},
		{"between(1, inf, X)", "its answers grew most"},

		{"length(_, 1000000000000)", "in length/2"},
		{"functor(_, f, 1000000)", "in functor/3"},
		{"numlist(1, 1000000000000, _)", "in numlist/3"},
		{"nth0(1000000000000, _, a, _)", "in nth0/4"},
		{"append(_, _, _), fail", "in append/3"},
		{"numlist(1, 100000, _L), msort(_L, _)", "in msort/2"},
		{"length(_L, 100000), term_variables(_L, _)", "in term_variables/2"},

		{`format("~*c", [1000000000000, 97])`, "in format/2"},
		{`format("~t~*|", [1000000000000])`, "in format/2"},
		{"doubled(18, '~t', _A), format(_A)", "in format/1"},
		{`doubled(18, '\x1\', _A), writeq([_A, _A, _A, _A])`, "in writeq/1"},
		{"doubled(18, a, _A), sub_atom(_A, _, _, _, _), fail", "in sub_atom/5"},
		{"_X is 1 << 1000000, Y = [_X, _X, _X, _X, _X]", "at answer 1"},
		{"_X is 1 << 1000000, _Y is _X + 1000, numlist(_X, _Y, _)", "in numlist/3"},

		{"shared(60, a, _T), write(_T)", "in write/1"},
		{"shared(60, a, _T), throw(_T)", "in throw/1"},
		{"shared(60, a, _T), catch(atom_length(_T, _), _, true)", "in atom_length/2"},
		{"shared(60, a, _T), findall(_T, true, _)", "in findall/3"},
		{"shared(60, _, _T), copy_term(_T, _)", "in copy_term/2"},
		{"shared(60, _, _T), _ #= _T", "in #=/2"},
		{"shared(19, a, T)", "at answer 1"},
		{"X in 1..1000000000000, label([X]), fail", "in label/1"},
	} {
		_, err := db.Query(t.Context(), engine.Query{Goal: "catch((" + c.goal + "), _, true)"})
		expectLimit(t, db, err, c, "resource_error", "4.0 MiB of memory (query.memory)")
	}
}

func TestTimeLimitNamesWhatRan(t *testing.T) {
	db := openWithProgram(t, engine.Options{}, runaways)
	const twoShared = "shared(60, a, _A), shared(60, a, _B), "
	const twoLong = "doubled(20, a, _A), atom_concat(_A, b, _B), repeat, "
	for _, c := range []runaway{
		{"spin", ":- table spin/0"},
		{"repeat, fail", "in repeat/0"},
		{"best(a, _)", "the tables of best/2"},
		{"aggregate_all(count, repeat, _)", "in aggregate_all/3"},
		{"numlist(1, 20, _L), permutation(_L, _), fail", "in permutation/2"},
		{"length(_L, 14), _L ins 1..13, all_different(_L), label(_L)", "in label/1"},
		{"_X is 7 ** 30000, _Y is 3 ** 50000, repeat, _ is gcd(_X, _Y), fail", "in is/2"},
		{"_X is 1 << 8000000, _Y is _X + 1, repeat, _X @< _Y, fail", "in @</2"},
		{twoLong + "_A @< _B, fail", "in @</2"},
		{twoLong + "sub_atom(_B, 0, _, _, _A), fail", "in sub_atom/5"},
		{twoShared + "_A == _B", "in ==/2"},
		{twoShared + "dif(_A, _B)", "in dif/2"},
		{twoShared + "msort([_A, _B], _)", "in msort/2"},
		{twoShared + "same(_A, _)", "in same/2"},
		{"shared(60, 1, _T), _ is _T", "in is/2"},
		{"shared(60, _, _T), term_variables(_T, _)", "in term_variables/2"},
		{"shared(60, a, T)", "at answer 1"},
	} {
		_, err := db.Query(expiringAfter(t, 100), engine.Query{Goal: "catch((" + c.goal + "), _, true)"})
		expectLimit(t, db, err, c, "timeout", "(query.timeout)")
	}
}

func TestHugeIntegersAreRefusedBeforeTheyAreMade(t *testing.T) {
	db := openWithProgram(t, engine.Options{}, runaways)
	for _, c := range []runaway{
		{"_ is 2 ** (2 ** 40)", "in is/2"},
		{"_ is 9 ^ 9 ^ 9", "in is/2"},
		{"1 << (1 << 40) > 0", "in >/2"},
		{"squares(2)", "in the rule for squares/1"},
		{"_ is gcd(1 << 600000, 3 << 600000)", "gcd and lcm"},
		{"_ #= 9 ^ 9 ^ 9", "in #=/2"},
	} {
		_, err := db.Query(t.Context(), engine.Query{Goal: c.goal})
		expectLimit(t, db, err, c, "resource_error", " bits")
	}
}

// The total allocation is an upper bound on the resident size, however late Go's garbage collector
// runs.
func TestGrowthAllocatesASmallMultipleOfTheLimit(t *testing.T) {
	const limit = 8 << 20
	db := openWithProgram(t, engine.Options{QueryMemory: limit}, runaways)
	for _, goal := range []string{
		"grows([])", "collects(_)", "shared(60, _, _T), copy_term(_T, _)", "shared(60, a, _T), findall(_T, true, _)",
		"length(_L, 300000), write(_L)", `repeat, write(hello), nl, tab(10000000)`,
	} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err := db.Query(t.Context(), engine.Query{Goal: goal})
		runtime.ReadMemStats(&after)
		if allocated := after.TotalAlloc - before.TotalAlloc; codeOf(err) != "resource_error" || allocated > 3*limit {
			t.Errorf("%s allocated %d MiB, and gave %v", goal, allocated>>20, err)
		}
	}
}

func TestMessagesStayShort(t *testing.T) {
	db := openWithProgram(t, engine.Options{}, runaways)
	for _, goal := range []string{
		"call(_A)", "throw(_A)", "throw(error(type_error(_A, a), _))", "throw(error(floundering(_A), _))", "_ is _A",
	} {
		_, err := db.Query(t.Context(), engine.Query{Goal: "doubled(16, é, _A), " + goal})
		if err == nil || len(err.Error()) > 3000 || !strings.Contains(err.Error(), "éé") {
			t.Errorf("%s gave %.100v, in %d bytes", goal, err, len(fmt.Sprint(err)))
		}
	}
}
