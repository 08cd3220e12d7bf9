package integrity

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/ddbd/ddbd/engine/internal/compile"
	"github.com/ddbd/ddbd/engine/internal/session"
	"github.com/ddbd/ddbd/internal/apitypes"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/meter"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/storage"
)

// maxViolations bounds the violations that a check looks for.
const maxViolations = 100

// Write is a write that has not been made.
type Write struct {
	// Before and After share their Pool and their time.
	Before, After *session.View
	// Inserted and Deleted include all the facts that the write adds and removes, apart from those
	// of the relations in Unlisted.
	Inserted, Deleted []storage.Facts
	Unlisted          []term.Indicator
}

// check is one run of Scope.Check.
type check struct {
	Write
	ctx   context.Context
	unit  *compile.Unit // the rules after the write
	found []violation
}

type violation struct {
	apitypes.Violation
	place rule.Place
}

// Check returns the reason to refuse a write, or nil. It runs under the limits of a query, and
// reaching one is such a reason.
func (s *Scope) Check(ctx context.Context, write Write) error {
	rules, err := write.After.Rules()
	if err != nil {
		return err
	}
	return meter.Supervise(ctx, "check the constraints", func(ctx context.Context) error {
		c := &check{Write: write, ctx: ctx, unit: rules.Unit}
		return c.run(s)
	})
}

func (c *check) run(s *Scope) error {
	for _, name := range s.retyped {
		if err := c.checkStoredTypes(name); err != nil {
			return err
		}
	}
	for _, key := range s.keys {
		if err := c.checkKey(key.constraint, key.isNew); err != nil {
			return c.failure("the key", key.constraint.Place, err)
		}
	}
	for _, forbid := range s.forbids {
		if err := c.checkForbid(forbid.constraint, forbid.isNew); err != nil {
			return c.failure("forbid "+syntax.Brief(forbid.constraint.Label), forbid.constraint.Place, err)
		}
	}
	return c.refusal()
}

// failure returns the error for a constraint that could not be checked, unless another is already
// known to be broken.
func (c *check) failure(constraint string, place rule.Place, err error) error {
	if len(c.found) > 0 {
		return c.refusal()
	}
	cause := fault.From(err)
	return fault.New(cause.Code, "%s, at %s, could not be checked, so nothing was changed: %w", constraint, describePlace(place), cause)
}

func (c *check) isFull() bool { return len(c.found) >= maxViolations }

// report records a violation, unless it is known already.
func (c *check) report(label string, truth apitypes.Truth, place rule.Place) {
	at := slices.IndexFunc(c.found, func(v violation) bool { return v.Rule == label })
	switch {
	case at < 0 && !c.isFull():
		c.found = append(c.found, violation{apitypes.Violation{Rule: label, Truth: truth}, place})
	case at >= 0 && truth == apitypes.True:
		c.found[at].Truth = truth
	}
}

// refusal returns the error for the violations that have been found, or nil if there are none.
func (c *check) refusal() error {
	if len(c.found) == 0 {
		return nil
	}
	slices.SortFunc(c.found, func(a, b violation) int { return cmp.Compare(a.Rule, b.Rule) })
	var violations []apitypes.Violation
	var named []string
	for i, v := range c.found {
		violations = append(violations, apitypes.Violation{Rule: fmt.Sprintf("%.1000s", v.Rule), Truth: v.Truth})
		if i >= apitypes.NamedViolations {
			continue
		}
		note := describePlace(v.place)
		if v.Truth == apitypes.Undefined {
			note = "undefined, which counts; " + note
		}
		named = append(named, fmt.Sprintf("%.200s (%s)", v.Rule, note))
	}
	list := strings.Join(named, ", ")
	switch more := len(c.found) - len(named); {
	case c.isFull():
		list += fmt.Sprintf(" and at least %d more", more)
	case more > 0:
		list += fmt.Sprintf(" and %d more", more)
	}
	return apitypes.WithViolations(fault.New(fault.Violation, "nothing was changed, because a constraint would be broken: %s", list), violations)
}

// changedRows returns the rows that some of a write's facts have for a relation.
func changedRows(facts []storage.Facts, relation term.Indicator) (rows [][]term.Term) {
	for _, given := range facts {
		if given.Relation == relation {
			rows = append(rows, given.Rows...)
		}
	}
	return rows
}
