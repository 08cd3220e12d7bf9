package transaction

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/ddbd/ddbd/cmd/ddbd/internal/diagnostic"
	"github.com/ddbd/ddbd/cmd/ddbd/internal/goaltext"
	"github.com/ddbd/ddbd/cmd/ddbd/internal/load"
	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/httpapi/client"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/term"
)

// Flags hold the flags that describe a transaction, as they were typed.
type Flags struct {
	Insert, DeleteWhere, InsertWhere, Drop []string
	// Programs has the paths of program files.
	Programs []string
	// Require is a list only so that a second goal is refused rather than replacing the first.
	Require        []string
	Bind, BindText []string
	IfRevision     *uint64
	Datalog        bool
}

// Any reports whether any of the flags was given.
func (f Flags) Any() bool {
	return len(slices.Concat(f.Insert, f.DeleteWhere, f.InsertWhere, f.Drop, f.Programs, f.Require, f.Bind, f.BindText)) > 0 || f.IfRevision != nil || f.Datalog
}

// Request returns the transaction that the flags describe. Its errors are usage errors.
func (f Flags) Request(note string, dryRun bool) (_ Request, err error) {
	tx := engine.Transaction{IfRevision: f.IfRevision, Datalog: f.Datalog, Note: note, DryRun: dryRun}
	if len(slices.Concat(f.Insert, f.DeleteWhere, f.InsertWhere, f.Drop, f.Programs)) == 0 {
		return Request{}, errors.New("say what to change, with --insert, --delete-where, --insert-where, --drop or --program; a JSON transaction takes none of these flags")
	}
	if len(f.Programs) > 0 {
		tx.Programs, err = load.Sources(f.Programs)
		if err != nil {
			return Request{}, err
		}
	}
	for _, text := range f.Insert {
		tx.Insert, err = goaltext.AddFacts(tx.Insert, text)
		if err != nil {
			return Request{}, diagnostic.InSource(err, "--insert", text)
		}
	}
	for _, text := range f.Drop {
		name, arity, err := goaltext.ParseRelation(text)
		if err != nil {
			return Request{}, fmt.Errorf("--drop: %w", err)
		}
		tx.Drop = append(tx.Drop, name+"/"+strconv.Itoa(arity))
	}
	send := func(ctx context.Context, server *client.Client) (engine.TransactionResult, error) {
		return server.Transact(ctx, tx)
	}
	err = f.addGoals(&tx)
	return Request{DryRun: dryRun, Send: send}, err
}

func (f Flags) addGoals(tx *engine.Transaction) error {
	values, err := goaltext.ParseBindings(f.Bind, f.BindText)
	if err != nil {
		return err
	}
	reader := goalReader{values: values, used: map[string]bool{}}
	tx.DeleteWhere, err = reader.rules("--delete-where", f.DeleteWhere)
	if err != nil {
		return err
	}
	tx.InsertWhere, err = reader.rules("--insert-where", f.InsertWhere)
	if err != nil {
		return err
	}
	if len(f.Require) > 1 {
		return errors.New("give --require once; join several goals with commas")
	}
	for _, goal := range f.Require {
		tx.Require = goal
		_, tx.Bindings, err = reader.read("--require", goal)
		if err != nil {
			return err
		}
	}
	// A misspelt name would leave its variable free to match every fact.
	for _, name := range slices.Sorted(maps.Keys(values)) {
		if !reader.used[name] {
			return fmt.Errorf("the variable %s is bound, but no rule or goal has it", name)
		}
	}
	return nil
}

// A goalReader shares the values of --bind among the goals that have their variables.
type goalReader struct {
	values map[string]any
	used   map[string]bool
}

// read parses the value of a flag, and returns it with the bindings of its variables.
func (r goalReader) read(flag, text string) (term.Term, map[string]any, error) {
	clause, err := syntax.ReadGoal(text)
	if err != nil {
		return nil, nil, diagnostic.InSource(err, flag, text)
	}
	bindings := map[string]any{}
	for _, variable := range clause.Vars {
		if value, ok := r.values[variable.Name]; ok {
			bindings[variable.Name] = value
			r.used[variable.Name] = true
		}
	}
	return clause.Term, bindings, nil
}

// rules parses texts of the form FACT or FACT :- GOAL.
func (r goalReader) rules(flag string, texts []string) (rules []engine.FactsWhere, err error) {
	for _, text := range texts {
		parsed, bindings, err := r.read(flag, text)
		if err != nil {
			return nil, err
		}
		rule := engine.FactsWhere{Fact: text, Bindings: bindings}
		if _, hasGoal := term.Match(parsed, ":-", 2); hasGoal {
			rule.Fact, rule.Where = splitRule(text)
		}
		rules = append(rules, rule)
	}
	return rules, nil
}

// splitRule cuts the text of a rule at the first :- that is outside quotes, brackets and comments.
func splitRule(text string) (head, body string) {
	for i := range len(text) {
		if !strings.HasPrefix(text[i:], ":-") {
			continue
		}
		trial, err := syntax.ReadGoal(text[:i] + ":- true")
		if _, isRule := term.Match(trial.Term, ":-", 2); err == nil && isRule {
			return strings.TrimSpace(text[:i]), strings.TrimSpace(text[i+len(":-"):])
		}
	}
	return text, "" // The server refuses a rule as a fact.
}
