package session

import (
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/ddbd/ddbd/internal/apitypes"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/meter"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
)

// renewalShare divides the memory of a query to give the growth of tables after which a batch hands
// them to the cache and starts afresh, so that a long batch needs no more memory than a short one.
const renewalShare = 8

// Check finds the truth of a request's goal for each entry of a batch, on one View. An entry has
// the bindings that the request does not. A nil batch stands for one empty entry.
func (e *Evaluator) Check(ctx context.Context, request Request, batch []map[string]any) (apitypes.Checks, error) {
	if request.Limit != 0 || request.Profile || request.isPaged() {
		return apitypes.Checks{}, fault.New(fault.BadRequest, "a check has no limit, profile or pages; ask a query for those")
	}
	c := &checker{request: request, batch: batch, isBatch: batch != nil}
	if batch == nil {
		c.batch = []map[string]any{nil}
	}
	if meter.AccountOf(ctx) == nil {
		var account meter.Account
		defer account.Close()
		ctx = meter.WithAccount(ctx, &account)
	}
	if err := e.Read(ctx, request.AsOf, request.Now, func(view *View) error { return c.run(ctx, view) }); err != nil {
		return apitypes.Checks{}, err
	}
	return c.checks, nil
}

// checker is the state of one batch of checks.
type checker struct {
	request Request
	batch   []map[string]any
	isBatch bool

	view      *View
	variables []string // those of the goal, in order of first occurrence
	shared    map[string]term.Term
	checks    apitypes.Checks
}

// checkGroup is the entries that bind the same variables, and so can share a compiled goal.
// Entries can differ only in variables that start with _.
type checkGroup struct {
	given   []string    // sorted
	entries []int       // indexes into the batch
	values  []term.Term // a value for each of given, for each entry in turn
}

func (c *checker) run(ctx context.Context, view *View) (err error) {
	c.view, err = view.assumingFor(ctx, c.request)
	if err != nil {
		return err
	}
	if err := c.readGoal(ctx); err != nil {
		return err
	}
	groups, err := c.readBatch(ctx)
	if err != nil {
		return err
	}
	c.checks = apitypes.Checks{Revision: c.view.Snapshot.Revision(), Results: make([]apitypes.CheckResult, len(c.batch))}
	for _, group := range groups {
		for len(group.entries) > 0 {
			if err := c.solveSome(ctx, group); err != nil {
				return err
			}
		}
	}
	return nil
}

// readGoal finds the goal's variables, and converts the bindings that all entries share.
func (c *checker) readGoal(ctx context.Context) error {
	rules, err := c.view.Rules()
	if err != nil {
		return err
	}
	usage := meter.New(ctx, c.view.evaluator.QueryMemory, c.view.Pool.Bytes)
	read, err := rules.Unit.ReadQuery(c.view.Pool, usage, c.request.Goal, c.request.Datalog)
	if err != nil {
		return err
	}
	for _, variable := range read.Vars {
		c.variables = append(c.variables, variable.Name)
	}
	c.shared = map[string]term.Term{}
	for _, name := range slices.Sorted(maps.Keys(c.request.Bindings)) {
		if !slices.Contains(c.variables, name) {
			return fault.New(fault.BadRequest, "bindings has a value for %.80q, which is not a variable of the query", name)
		}
		c.shared[name], err = checkedValue(name, c.request.Bindings[name])
		if err != nil {
			return err
		}
	}
	return nil
}

func checkedValue(name string, v any) (term.Term, error) {
	t, err := apitypes.Check(v)
	if err != nil {
		return nil, fault.New(fault.BadRequest, "the binding of %s: %w", name, err)
	}
	return t, nil
}

// readBatch validates and converts every entry, so that a mistake is reported before any is solved.
func (c *checker) readBatch(ctx context.Context) ([]*checkGroup, error) {
	var groups []*checkGroup
	byNames := map[string]*checkGroup{}
	var group *checkGroup
	for i, entry := range c.batch {
		if group == nil || !c.fits(entry, group) {
			given, err := c.givenBy(entry)
			if err != nil {
				return nil, c.inEntry(i, err)
			}
			names := strings.Join(given, ",")
			if byNames[names] == nil {
				byNames[names] = &checkGroup{given: given}
				groups = append(groups, byNames[names])
			}
			group = byNames[names]
			if err := meter.Stopped(ctx); err != nil {
				return nil, err
			}
		}
		group.entries = append(group.entries, i)
		for _, name := range group.given {
			t, isShared := c.shared[name]
			if !isShared {
				var err error
				t, err = checkedValue(name, entry[name])
				if err != nil {
					return nil, c.inEntry(i, err)
				}
			}
			group.values = append(group.values, t)
		}
	}
	return groups, nil
}

// fits reports whether an entry binds exactly the variables of a group that are not shared.
func (c *checker) fits(entry map[string]any, group *checkGroup) bool {
	for _, name := range group.given {
		if _, isBound := entry[name]; isBound == (c.shared[name] != nil) {
			return false
		}
	}
	return len(entry)+len(c.shared) == len(group.given)
}

// givenBy returns the sorted names of the variables that have values in an entry's check.
func (c *checker) givenBy(entry map[string]any) ([]string, error) {
	given := slices.Sorted(maps.Keys(entry))
	for _, name := range given {
		if !slices.Contains(c.variables, name) {
			return nil, fault.New(fault.BadRequest, "%.80q is not a variable of the query", name)
		}
		if c.shared[name] != nil {
			return nil, fault.New(fault.BadRequest, "%s already has a value in bindings; give it in one place only", name)
		}
	}
	for _, name := range c.variables {
		_, isBound := entry[name]
		switch {
		case c.shared[name] != nil:
			given = append(given, name)
		case !isBound && !strings.HasPrefix(name, "_"):
			return nil, fault.New(fault.BadRequest, "the variable %.80s has no value; bind it or, if it is only "+
				"intermediate and any value will do, start its name with _, as in _%.80[1]s", name)
		}
	}
	slices.Sort(given)
	return given, nil
}

// inEntry says in an error which entry of a batch it is about.
func (c *checker) inEntry(index int, err error) error {
	if !c.isBatch {
		return err
	}
	return fault.InEntry(index, err)
}

// solveSome solves entries of a group with one set of tables, and removes them from the group.
func (c *checker) solveSome(ctx context.Context, group *checkGroup) error {
	// The words that only these entries need go when their tables do, unless assumed facts are among them.
	view := *c.view
	if len(view.assumptions) == 0 {
		view.Pool = value.NewPool(view.Snapshot)
	}
	goal := &Goal{session: session{View: &view}}
	s := &goal.session
	limits := s.newMeter(ctx)
	compiled, err := view.rules.Compile(view.Pool, limits, view.sequence, c.request.Goal, group.given, c.request.Datalog)
	if err != nil {
		return err
	}
	s.prepare(compiled, limits)
	defer goal.Close()

	var renewAt int64
	for solved := 0; len(group.entries) > 0; solved++ {
		index, width := group.entries[0], len(group.given)
		truth, err := goal.Truth(group.values[:width])
		if err != nil {
			return c.inEntry(index, err)
		}
		c.checks.Results[index] = apitypes.CheckResult{Holds: truth == apitypes.True, Truth: truth}
		group.entries, group.values = group.entries[1:], group.values[width:]
		if solved == 0 {
			// What the first entry needs, the others may well share, so it is not counted as growth.
			renewAt = s.bytes() + view.evaluator.QueryMemory/renewalShare
		} else if view.evaluator.QueryMemory-limits.Room() > renewAt {
			break
		}
	}
	for _, warning := range slices.Concat(compiled.Warnings, s.context.Warnings) {
		if !slices.Contains(c.checks.Warnings, warning) {
			c.checks.Warnings = append(c.checks.Warnings, warning)
		}
	}
	return nil
}
