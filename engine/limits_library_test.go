package engine_test

import (
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/internal/syntax"
)

// extremeArguments are goals that bind # to a term that is huge, endless, or exponentially large
// when written out.
var extremeArguments = []string{
	"true", "true", "# = a", "# = 1", "# = 1000000000000", "# is 1 << 20000", "# = repeat", "# = (=)", "# = [a|_]",
	"shared(60, a, #)", "shared(60, _, #)", "shared(60, 1, #S), # = [#S, #S]", "doubled(16, '7', #)",
	"numlist(1, 2000, #)", "length(#, 2000)", "# in 1..1000000000000", "functor(#, f, 5000)",
}

// A predicate that did not count its work would never return.
func TestEveryPredicateEndsOnExtremeArguments(t *testing.T) {
	db := openWithProgram(t, engine.Options{QueryMemory: 4 << 20}, runaways)
	predicates, random := publicPredicates(t), rand.New(rand.NewPCG(6, 6))
	for _, name := range slices.Sorted(maps.Keys(predicates)) {
		p := predicates[name]
		for range sized(4, 2) {
			goals, call := []string{}, []string{"(" + syntax.Quoted(p.Name) + ")"}
			for i := range p.Arity {
				argument := "_" + string(rune('A'+i))
				goals = append(goals, strings.ReplaceAll(extremeArguments[random.IntN(len(extremeArguments))], "#", argument))
				call = append(call, argument)
			}
			goal := strings.Join(append(goals, "call("+strings.Join(call, ", ")+")", "fail"), ", ")
			_, err := db.Query(expiringAfter(t, 20), engine.Query{Goal: goal})
			if err != nil && (codeOf(err) == "internal" || strings.HasPrefix(err.Error(), "line 1, column") || len(err.Error()) > 3000) {
				t.Errorf("%s gave %.300v", goal, err)
			}
		}
	}
}
