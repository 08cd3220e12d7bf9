package client

import (
	"errors"
	"testing"

	"github.com/ddbd/ddbd/config"
	"github.com/ddbd/ddbd/engine"
)

func TestViolationsAreTheCauseOfARefusal(t *testing.T) {
	db, c := engineAndClient(t, config.Default())
	must(db.PutProgram(t.Context(), "c", ":- dynamic n/1. :- forbid(bad(X), (n(X), (X = 1 ; undefined)))."))
	_, err := c.InsertFacts(t.Context(), "n(1). n(2).")
	wantCode(t, err, "violation")
	cause, _ := errors.AsType[*engine.ViolationError](err)
	wantEqual(t, cause, &engine.ViolationError{Violations: []engine.Violation{
		{Rule: "bad(1)", Truth: engine.True}, {Rule: "bad(2)", Truth: engine.Undefined},
	}})
}
