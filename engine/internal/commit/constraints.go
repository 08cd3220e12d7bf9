package commit

import (
	"context"
	"fmt"
	"slices"

	"github.com/ddbd/ddbd/engine/internal/compile"
	"github.com/ddbd/ddbd/engine/internal/integrity"
	"github.com/ddbd/ddbd/engine/internal/schema"
	"github.com/ddbd/ddbd/engine/internal/session"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/storage"
)

func unitOf(view *session.View) (*compile.Unit, error) {
	rules, err := view.Rules()
	if err != nil {
		return nil, err
	}
	return rules.Unit, nil
}

// scope returns what the write must be checked against, and notes the locks that the check needs.
func (r *Request) scope(rules integrity.Rules) *integrity.Scope {
	scope := integrity.NewScope(rules, func(name term.Atom) bool { return r.wanted[name]&writing != 0 })
	r.wanted.add(reading, scope.Reads...)
	if scope.ReadsAnything {
		r.wanted.add(reading, everything)
	}
	return scope
}

// findDeclarations notes the locks for the stored constraints, so that the transaction's goals
// seldom run twice.
func (a *attempt) findDeclarations() error {
	a.declaring, a.linkFailure = a.before.DeclaringUnit()
	if a.programs != nil {
		return nil // the write may repair programs that do not link
	}
	if a.declaring != nil {
		a.scope(integrity.Rules{Before: a.declaring, After: a.declaring})
	}
	return a.linkFailure
}

// checkDeclarations returns the reason why the declarations refuse the write, whose goals must
// have run. It may turn integers in the write's facts into floats.
func (a *attempt) checkDeclarations(ctx context.Context) error {
	// Deletes are of facts that are there now, so a write can remove those that a new declaration forbids.
	if err := integrity.Fit(a.declaring.Declarations(), a.write.Delete); err != nil {
		return err
	}
	after, err := a.redefined()
	if after == nil || err != nil {
		return err
	}
	rules := integrity.Rules{Before: a.declaring}
	rules.After, err = unitOf(after)
	if err != nil {
		return err
	}
	if err := integrity.Fit(rules.After.Declarations(), a.write.Insert); err != nil {
		return err
	}
	scope := a.scope(rules)
	if err := a.requireLocks(); err != nil || scope.IsEmpty() {
		return err
	}
	after, err = after.Assuming(ctx, a.write.Delete, a.write.Insert)
	if err != nil {
		return err
	}
	if linked, _ := unitOf(after); linked != rules.After {
		// The write creates a relation. The constraints reach the same names, but are linked anew.
		rules.After = linked
		rules.KeepMeaning = !slices.ContainsFunc(a.write.Insert, func(facts storage.Facts) bool {
			return !isDefined(a.declaring, facts.Relation) && slices.Contains(scope.Reads, facts.Relation.Name)
		})
		scope = a.scope(rules)
	}
	if a.programs != nil {
		scope.Warnings(rules.After, a.warnAt)
	}
	return scope.Check(ctx, integrity.Write{Before: a.before, After: after, Inserted: a.write.Insert, Deleted: a.write.Delete, Unlisted: a.write.Drop})
}

// redefined returns a View with the programs and the drops of the write, or nil if those leave
// nothing to check.
func (a *attempt) redefined() (*session.View, error) {
	switch {
	case a.programs == nil && a.declaring == nil, a.programs != nil && !a.programs.Declares:
		return nil, nil
	case a.programs == nil && len(a.write.Drop) == 0:
		return a.before, nil
	}
	after, err := a.before.Redefining(a.write)
	if err != nil && a.linkFailure != nil && len(a.write.Drop)+len(a.write.Delete)+len(a.write.Insert) == 0 {
		// Broken programs may be removed one at a time. The write that repairs the last checks everything.
		return nil, nil
	}
	return after, err
}

func isDefined(unit *compile.Unit, name term.Indicator) bool {
	p := unit.Find(name)
	return p != nil && p.Origin == rule.User
}

// warnAt adds a warning about a line of a program, which the write may or may not store.
func (a *attempt) warnAt(place rule.Place, text string) {
	if slices.ContainsFunc(a.write.Programs, func(p storage.ProgramChange) bool { return p.Name == place.Program }) {
		a.warnings = append(a.warnings, schema.Warning{Program: place.Program, Text: fmt.Sprintf("line %d: %s", place.Line, text)})
	} else {
		a.warn("at line %d of program %s, %s", place.Line, place.Program, text)
	}
}
