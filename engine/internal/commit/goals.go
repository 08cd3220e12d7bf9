package commit

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/ddbd/ddbd/engine/internal/compile"
	"github.com/ddbd/ddbd/engine/internal/facts"
	"github.com/ddbd/ddbd/engine/internal/session"
	"github.com/ddbd/ddbd/internal/apitypes"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/meter"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/storage"
)

// Goal is a requirement, which has only Where, or a rule for the facts to delete or insert.
type Goal struct {
	// Fact and Where are source text, and share their variables.
	Fact, Where string
	Bindings    map[string]term.Term
}

// The fields of a transaction that hold goals, as users know them.
const (
	requireField = "require"
	deleteField  = "delete_where"
	insertField  = "insert_where"
)

// goalRun is a Goal in one attempt.
type goalRun struct {
	Goal
	field string
	place string // the field, and the position in it if it has several goals
	// compile sets these. compiled stays nil for a delete from a relation that does not exist.
	relation term.Indicator
	compiled *compile.Query
}

// goals returns all the goals of a transaction, in the order in which they run.
func (tx *Transaction) goals() (all []*goalRun) {
	add := func(field string, goals ...Goal) {
		for i, goal := range goals {
			run := &goalRun{Goal: goal, field: field, place: field}
			if len(goals) > 1 {
				run.place = fmt.Sprintf("%s, entry %d", field, i+1)
			}
			all = append(all, run)
		}
	}
	if tx.Require != nil {
		add(requireField, *tx.Require)
	}
	add(deleteField, tx.DeleteWhere...)
	add(insertField, tx.InsertWhere...)
	return all
}

// locate puts the place of a goal before the message of an error.
func (g *goalRun) locate(err error) error {
	located := *fault.From(err)
	located.Message = g.place + ": " + located.Message
	return &located
}

// runGoals evaluates the transaction's goals, and adds the facts that they give to the write.
func (a *attempt) runGoals(ctx context.Context, goals []*goalRun) error {
	if len(goals) == 0 {
		return nil
	}
	var texts []string
	for _, g := range goals {
		texts = append(texts, strings.Join(slices.DeleteFunc([]string{g.field + ":", g.Fact, g.Where}, func(s string) bool { return s == "" }), " "))
	}
	return meter.Supervise(ctx, strings.Join(texts, "; "), func(ctx context.Context) error {
		for _, g := range goals {
			if err := a.runGoal(ctx, g); err != nil {
				return g.locate(err)
			}
		}
		return nil
	})
}

// compileGoals compiles the transaction's goals, and notes the locks that they need.
func (a *attempt) compileGoals(ctx context.Context) ([]*goalRun, error) {
	goals := a.tx.goals()
	for _, g := range goals {
		err := a.before.Compile(ctx, func(unit *compile.Unit, pool *value.Pool, usage *meter.Meter) error {
			return a.compileGoal(g, unit, pool, usage)
		})
		if err != nil {
			return nil, g.locate(err)
		}
		if g.field != requireField {
			a.wanted.add(writing, g.relation.Name)
		}
		if g.compiled == nil {
			continue
		}
		a.wanted.add(reading, compile.ReachedNames(g.compiled.Basis)...)
		if g.compiled.CallsUnknown {
			a.wanted.add(reading, everything)
		}
		for _, text := range g.compiled.Warnings {
			a.warn("%s: %s", g.place, text)
		}
	}
	return goals, nil
}

func (a *attempt) compileGoal(g *goalRun, unit *compile.Unit, pool *value.Pool, usage *meter.Meter) (err error) {
	given := slices.Sorted(maps.Keys(g.Bindings))
	if g.field == requireField {
		g.compiled, err = unit.Query(pool, usage, g.Where, given, a.tx.Datalog)
		return err
	}
	rule, err := unit.ReadFactRule(pool, usage, g.Fact, g.Where, a.tx.Datalog)
	if err != nil {
		return err
	}
	g.relation = rule.Relation
	if err := facts.CheckRelation(g.relation); err != nil {
		return err
	}
	if declared := unit.Declarations().Relation(g.relation); declared != nil && g.field == deleteField {
		g.Bindings = maps.Clone(g.Bindings)
		if err := rule.FitPattern(declared, g.Bindings); err != nil {
			return err
		}
	}
	if g.field == deleteField {
		stored, err := a.before.Snapshot.Relation(g.relation)
		if stored == nil {
			a.wanted.add(reading, g.relation.Name)
			return err
		}
	}
	g.compiled, err = unit.FactQuery(pool, usage, rule, given, g.field == deleteField)
	return err
}

func (a *attempt) runGoal(ctx context.Context, g *goalRun) error {
	found := storage.Facts{Relation: g.relation}
	if g.compiled != nil {
		goal := a.before.Prepare(ctx, g.compiled)
		defer goal.Close()
		if g.field == requireField {
			return g.require(goal)
		}
		var err error
		found.Rows, err = g.findFacts(goal)
		if err != nil {
			return err
		}
	}
	if g.field == deleteField {
		a.write.Delete = append(slices.Clip(a.write.Delete), found)
	} else {
		a.write.Insert = append(slices.Clip(a.write.Insert), found)
	}
	return nil
}

func (g *goalRun) givenValues() (values []term.Term) {
	for _, name := range slices.Sorted(maps.Keys(g.Bindings)) {
		values = append(values, g.Bindings[name])
	}
	return values
}

func (g *goalRun) require(goal *session.Goal) error {
	truth := apitypes.False
	err := goal.Solve(g.givenValues(), func(_ []term.Term, first apitypes.Truth) bool {
		truth = first
		return false
	})
	if err == nil && truth != apitypes.True {
		return fault.New(fault.Conflict, "%s is %s, so nothing was changed", syntax.ShortenMessage(strings.TrimSpace(g.Where)), truth)
	}
	return err
}

func (g *goalRun) findFacts(goal *session.Goal) (rows [][]term.Term, refusal error) {
	err := goal.Solve(g.givenValues(), func(row []term.Term, truth apitypes.Truth) bool {
		fact := term.New(g.relation.Name, row...)
		switch {
		case truth != apitypes.True:
			refusal = fault.New(fault.UndefinedCommit, "the goal is undefined for %s, so nothing was changed; "+
				"write call_tv(Goal, true) for the true solutions, or call_tv(Goal, _) for both kinds", syntax.Brief(fact))
		case !term.Ground(fact):
			refusal = fault.New(fault.Instantiation, "the goal leaves a variable in %s, and only ground facts can be stored", syntax.Brief(fact))
		default:
			refusal = checkDepth(row)
		}
		rows = append(rows, row)
		return refusal == nil
	})
	if err != nil {
		return nil, err
	}
	return rows, refusal
}

// checkDepth refuses the values that could not have been sent outright, because they nest too deeply.
func checkDepth(row []term.Term) error {
	for _, t := range row {
		if _, isCompound := t.(*term.Compound); isCompound {
			if _, err := apitypes.Check(apitypes.Value(t)); err != nil {
				return err
			}
		}
	}
	return nil
}
