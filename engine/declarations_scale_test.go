package engine_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"sync"
	"testing"

	"github.com/ddbd/ddbd/engine"
)

const organisationRules = `
:- relation(staff(person: int, team: int)).
:- relation(team(id: int)).
:- relation(under(team: int, parent: int)).
:- relation(closed(team: int)).
:- key(staff, [person]).
:- forbid(no_team(P), (staff(P, T), \+ team(T))).
:- forbid(crowded(T), (team(T), aggregate_all(count, staff(_, T), N), N > 3)).
:- forbid(cycle(T), within(T, T)).
:- forbid(stranded(P), (staff(P, T), within(T, Top), closed(Top))).
within(A, B) :- under(A, B).
`

func TestCheckCostsWhatTheChangeTouches(t *testing.T) {
	// Each team has two people, and the teams form chains of four.
	workOf := func(program string, teams int) (steps int64) {
		db := openWithProgram(t, engine.Options{}, "")
		rows := map[string][][]any{"closed": {{-1}}}
		for i := range teams {
			rows["team"] = append(rows["team"], []any{i})
			rows["staff"] = append(rows["staff"], []any{2 * i, i}, []any{2*i + 1, i})
			if i%4 != 0 {
				rows["under"] = append(rows["under"], []any{i, i - 1})
			}
		}
		transact(t, db, engine.Transaction{Insert: rows})
		storeProgram(t, db, "c", program)
		stepsBefore, wholeBefore := db.CheckWork()
		expectWrite(t, db, inserting("staff(-1, 7)."), "ok")
		expectWrite(t, db, inserting("staff(-2, 7)."), "crowded(7)")
		expectWrite(t, db, inserting("staff(0, 9)."), "key(staff,[person=0])")
		expectWrite(t, db, deleting("team", 9), "no_team(18) no_team(19)")
		expectWrite(t, db, inserting("under(8, 7)."), "ok")
		expectWrite(t, db, inserting("under(12, 13)."), "cycle(12) cycle(13)")
		// This asks within(T, 18), for which a Prolog rule that starts with under(A, B) scans as written.
		if strings.HasPrefix(program, ":- datalog") || !strings.Contains(program, "under(A, B), within") {
			expectWrite(t, db, inserting("closed(18)."), "stranded(38) stranded(39)")
		}
		expectWrite(t, db, deleting("under", 8, 7), "ok")
		steps, whole := db.CheckWork()
		if whole != wholeBefore {
			t.Errorf("%d checks were in whole", whole-wholeBefore)
		}
		return steps - stepsBefore
	}
	for _, language := range []string{"", ":- datalog."} {
		for _, recursion := range []string{"under(A, B), within(B, C)", "within(A, B), under(B, C)", "within(A, B), within(B, C)"} {
			program := language + organisationRules + "within(A, C) :- " + recursion + "."
			small, large := workOf(program, 100), workOf(program, 1000)
			if small == 0 || 2*large > 3*small {
				t.Errorf("%s %s: %d steps, and %d with ten times the facts", language, recursion, small, large)
			}
		}
	}
}

// Each writer's change is harmless alone, so only the locks keep two of them from making a violation.
func TestConcurrentWritersBreakNoConstraint(t *testing.T) {
	const rules = `:- dynamic edge/2, red/1, blue/1, owner/2, green/1.
		:- key(owner/2, [1]). :- forbid(both(X), (red(X), blue(X))). :- forbid(cycle(X), path(X, X)).
		path(A, B) :- edge(A, B). path(A, C) :- path(A, B), edge(B, C).`
	const extra = "guarded. :- forbid(mixed(X), (green(X), red(X)))."
	const broken = `red(X), blue(X) ; path(X, X) ; owner(X, A), owner(X, B), A \== B ; guarded, green(X), red(X)`
	db := openWithProgram(t, engine.Options{}, rules+" :- dynamic guarded/0.")
	var writers sync.WaitGroup
	for seed := range uint64(6) {
		writers.Go(func() {
			random := rand.New(rand.NewPCG(seed, 0))
			for range 50 {
				fact := []string{"edge(%d, %d)", "owner(%d, %d)", "red(%d)", "blue(%d)", "green(%d)"}[random.IntN(5)]
				for strings.Contains(fact, "%d") {
					fact = strings.Replace(fact, "%d", fmt.Sprint(random.IntN(3)), 1)
				}
				relation, _, _ := strings.Cut(fact, "(")
				var err error
				switch random.IntN(8) {
				case 0:
					_, err = db.PutProgram(t.Context(), "extra", []string{extra, ""}[random.IntN(2)])
				case 1, 2:
					_, err = db.Transact(t.Context(), engine.Transaction{DeleteWhere: where(fact, "")})
				case 3, 4:
					_, err = db.Load(t.Context(), relation, strings.NewReader(fact+"."), engine.LoadOptions{})
				default:
					_, err = db.InsertFacts(t.Context(), fact+".")
				}
				if err != nil && codeOf(err) != "violation" {
					t.Errorf("%s: %v", fact, err)
				}
				if result, err := db.Query(t.Context(), engine.Query{Goal: broken}); err != nil || result.Truth != engine.False {
					t.Errorf("a constraint is broken after %s: %v", fact, err)
					return
				}
			}
		})
	}
	writers.Wait()
}
