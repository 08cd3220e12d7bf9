package engine_test

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/ddbd/ddbd/engine"
)

// patience is the time limit of a test's query. It turns a query that would never end into a
// failure.
const patience = 30 * time.Second

// A configuration is a way to run the engine. It must not change any answer.
type configuration struct {
	name        string
	termMachine bool
	cacheBytes  int64
	memoryBytes int64
	// writtenOrder turns the planner off. eagerProcessors, unless 0, is passed to PlanEagerly.
	writtenOrder    bool
	eagerProcessors int
}

// tinyCache holds a few small tables, so that some are evicted and others kept.
const tinyCache = 2 << 10

var configurations = []configuration{
	{name: "kernel"},
	{name: "machine", termMachine: true},
	{name: "kernel no cache", cacheBytes: -1},
	{name: "machine no cache", termMachine: true, cacheBytes: -1},
	{name: "kernel tiny cache", cacheBytes: tinyCache},
	{name: "machine tiny cache", termMachine: true, cacheBytes: tinyCache},
	{name: "eager no cache", eagerProcessors: 1, cacheBytes: -1},
	{name: "eager in parallel", eagerProcessors: 4},
}

func (c configuration) open(t *testing.T) *engine.DB {
	db, err := engine.Open("", engine.Options{TableCacheBytes: c.cacheBytes, IndexCacheBytes: c.cacheBytes, QueryMemory: c.memoryBytes})
	if err != nil {
		t.Fatal(err)
	}
	if c.termMachine {
		db.ForceTermMachine()
	}
	if c.writtenOrder {
		db.KeepWrittenOrder()
	}
	if c.eagerProcessors > 0 {
		db.PlanEagerly(c.eagerProcessors)
	}
	return db
}

func closeOrFail(t *testing.T, db *engine.DB) {
	if err := db.Close(); err != nil {
		t.Error(err)
	}
}

func codeOf(err error) string {
	if known, ok := errors.AsType[*engine.Error](err); ok {
		return known.Code
	}
	return fmt.Sprintf("no code (%T)", err)
}

func truthOf(undefined bool) engine.Truth {
	if undefined {
		return engine.Undefined
	}
	return engine.True
}

// inconsistency says how a result contradicts itself, or returns "".
func inconsistency(result *engine.Result) string {
	best, count, previous := engine.False, 0, engine.True
	for answer := range result.Answers() {
		count++
		if count == 1 {
			best = answer.Truth
		}
		switch {
		case answer.Truth != previous && answer.Truth != engine.Undefined:
			return fmt.Sprintf("an answer is %s after one that is %s", answer.Truth, previous)
		case (answer.Truth == engine.Undefined) != (len(answer.Delays) > 0):
			return fmt.Sprintf("an answer is %s and has the delays %q", answer.Truth, answer.Delays)
		}
		previous = answer.Truth
	}
	if result.Truth != best || result.Count != count {
		return fmt.Sprintf("the result says %s and %d answers, not %s and %d", result.Truth, result.Count, best, count)
	}
	return ""
}

var plainAtom = regexp.MustCompile(`^[a-z]\w*$`)

// sourceOf writes a value as source text, without the help of the engine's writer.
func sourceOf(value any) string {
	switch v := value.(type) {
	case string:
		if plainAtom.MatchString(v) {
			return v
		}
		return strconv.Quote(v)
	case float64:
		text := strconv.FormatFloat(v, 'f', -1, 64)
		if !strings.Contains(text, ".") {
			text += ".0"
		}
		return text
	case []any:
		return "[" + sourceOfAll(v) + "]"
	case engine.Compound:
		return sourceOf(v.Functor) + "(" + sourceOfAll(v.Args) + ")"
	case engine.Var:
		return "_"
	}
	return fmt.Sprint(value)
}

func sourceOfAll(values []any) string {
	texts := make([]string, len(values))
	for i, value := range values {
		texts[i] = sourceOf(value)
	}
	return strings.Join(texts, ", ")
}
