package engine

import (
	"context"

	"github.com/ddbd/ddbd/engine/internal/session"
	"github.com/ddbd/ddbd/internal/apitypes"
)

// Checks is the outcome of a batch of checks. Its fields are:
//
//	Revision uint64        // the revision that every check read
//	Results  []CheckResult // one for each entry of the batch, in order
//	Warnings []string      // parts of the goal that are legal but probably mistakes
type Checks = apitypes.Checks

// CheckResult is the outcome of one check. Its fields are:
//
//	Holds bool // Truth is True
//	Truth Truth
type CheckResult = apitypes.CheckResult

// Check asks whether a goal holds, once for each entry of a batch. All entries see one revision and
// one time, and share their tables. An entry gives values to the variables that Query.Bindings does
// not, and a nil batch is one check with just those. An error in any entry fails the whole batch.
//
// Every variable must have a value unless its name starts with _, so that a forgotten binding cannot
// turn "may this user?" into "may anyone?". The query must have no Limit, Profile, PageSize or Cursor.
func (db *DB) Check(ctx context.Context, query Query, batch []map[string]any) (*Checks, error) {
	checks, err := db.evaluator.Check(ctx, session.Request(query), batch)
	if err != nil {
		return nil, err
	}
	return &checks, nil
}
