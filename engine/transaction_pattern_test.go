package engine_test

import (
	"strings"
	"testing"

	"github.com/ddbd/ddbd/engine"
)

func TestGoalOfADeleteSeesTheStoredFact(t *testing.T) {
	const rules = `other(U) :- U \== ana.
		best(U) :- limit(1, order_by([desc(N)], score(U, N))).`
	for goal, left := range map[string]string{
		`N > 1`:                        "ana,1",
		`U \== ana`:                    "ana,1",
		`\+ user(U)`:                   "ana,1;bo,2",
		`\+ once(user(U))`:             "ana,1;bo,2",
		`Min = 2, user(U), N >= Min`:   "ana,1;cy,3",
		`M = N, M > 2`:                 "ana,1;bo,2",
		`(U == ana ; N > 2)`:           "bo,2",
		`(user(U) -> N > 1 ; true)`:    "ana,1",
		`other(U)`:                     "ana,1",
		`U \== ana, limit(2, user(U))`: "ana,1;cy,3",
		`V = U, once(score(V, 2))`:     "ana,1;cy,3",
		`aggregate_all(max(K), score(_, K), Max), N < Max`: "cy,3",
		`best(U)`:                       "ana,1;bo,2",
		`score(U, 1), !`:                "bo,2;cy,3",
		`limit(1, member(U, [bo, cy]))`: "ana,1;cy,3",
		`limit(2, order_by([desc(K)], score(U, K))), N < 3`: "ana,1;cy,3",
		`aggregate_all(count, user(U), 0)`:                  "ana,1;bo,2",
	} {
		db := openWithProgram(t, engine.Options{}, rules)
		storeFacts(t, db, "score(ana, 1). score(bo, 2). score(cy, 3). user(ana). user(bo).")
		transact(t, db, engine.Transaction{DeleteWhere: where("score(U, N)", goal)})
		if got := rowsOf(t, db, engine.Query{Goal: "score(U, N)"}); got != left {
			t.Errorf("%s left %s, want %s", goal, got, left)
		}
	}
}

func TestDeleteRefusesToAggregateItsOwnVariable(t *testing.T) {
	_, err := openWithGrants(t).Transact(t.Context(), engine.Transaction{
		DeleteWhere: where("grant(U, _, D)", "aggregate_all(max(D), grant(U, _, D), Max), D < Max"),
	})
	if err == nil || !strings.Contains(err.Error(), "use another variable") {
		t.Errorf("got %v", err)
	}
}

func TestProgramMayCallWhatItsTransactionInserts(t *testing.T) {
	result := transact(t, openWithGrants(t), engine.Transaction{
		InsertWhere: where("holder(U)", "grant(U, _, _)"), Programs: map[string]*string{"new": new("any :- holder(_).")},
	})
	if len(result.Warnings) > 0 {
		t.Errorf("the warnings are %q", result.Warnings)
	}
}
