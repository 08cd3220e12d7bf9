package engine_test

import (
	"fmt"
	"math/bits"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/anishathalye/porcupine"

	"github.com/ddbd/ddbd/engine"
)

// setState models a database whose relation member_of/1 holds a few small numbers, one bit for
// each.
type setState struct {
	revision uint64
	members  uint8
}

// setCall is a query, a load or a transaction.
type setCall struct {
	kind           string // "query", "write" or a mode of loading
	insert, delete uint8
	ifRevision     *uint64
}

type setReply struct {
	setState // with members only from a query
	changes  int
	conflict bool
}

var setModel = porcupine.Model{
	Init: func() any { return setState{revision: 2, members: 1} },
	Step: func(state, input, output any) (bool, any) {
		s, call, got := state.(setState), input.(setCall), output.(setReply)
		if call.kind == "query" {
			return got == setReply{setState: s}, s
		}
		if call.ifRevision != nil && *call.ifRevision != s.revision {
			return got.conflict, s
		}
		members := s.members&^call.delete | call.insert
		changes := bits.OnesCount8(members ^ s.members)
		if changes > 0 {
			s = setState{s.revision + 1, members}
		}
		return got == setReply{setState: setState{revision: s.revision}, changes: changes}, s
	},
}

func membersOf(set uint8) (rows [][]any) {
	for n := range 8 {
		if set>>n&1 == 1 {
			rows = append(rows, []any{n})
		}
	}
	return rows
}

func randomSetCall(random *rand.Rand, lastSeen uint64) setCall {
	some := func() uint8 { return bits.RotateLeft8(1|1<<random.IntN(8), random.IntN(8)) }
	switch n := random.IntN(20); {
	case n < 8:
		return setCall{kind: "query"}
	case n < 12:
		return setCall{kind: "write", insert: some(), delete: some()}
	case n < 17:
		return setCall{kind: "write", insert: some(), delete: some(), ifRevision: &lastSeen}
	case n == 17:
		return setCall{kind: "append", insert: some()}
	case n == 18:
		return setCall{kind: "delete", delete: some()}
	}
	return setCall{kind: "replace", insert: some(), delete: 0xff}
}

func (c setCall) run(t *testing.T, db *engine.DB, large bool) (reply setReply, err error) {
	var written engine.WriteResult
	switch c.kind {
	case "query":
		result, err := db.Query(t.Context(), engine.Query{Goal: "cached(X)"})
		if err != nil {
			return reply, err
		}
		for answer := range result.Answers() {
			reply.members |= 1 << answer.Values[0].(int64)
		}
		reply.revision = result.Revision
		return reply, nil
	case "write":
		written, err = db.Write(t.Context(), engine.Transaction{
			Insert:     map[string][][]any{"member_of": membersOf(c.insert)},
			Delete:     map[string][][]any{"member_of": membersOf(c.delete)},
			IfRevision: c.ifRevision,
		})
		if err != nil && codeOf(err) == "conflict" {
			return setReply{conflict: true}, nil
		}
	default:
		rows, file := membersOf(c.insert), ""
		if c.kind == "delete" {
			rows = membersOf(c.delete)
		}
		for _, row := range rows {
			file += fmt.Sprintln(row[0])
		}
		if large { // a large load makes the store rebuild the relation
			file = strings.Repeat(file, 33_000/len(rows))
		}
		var loaded engine.LoadResult
		loaded, err = db.Load(t.Context(), "member_of", strings.NewReader(file), engine.LoadOptions{Format: "csv", Mode: c.kind, Header: new(false)})
		written = loaded.WriteResult
	}
	reply.revision, reply.changes = written.Revision, written.Inserted+written.Deleted
	return reply, err
}

func TestHistoryIsLinearizable(t *testing.T) {
	t.Parallel()
	const clients = 6
	calls := 200
	if testing.Short() {
		calls = 40
	}
	db := openFolder(t, t.TempDir())
	if _, err := db.InsertFacts(t.Context(), "member_of(0)."); err != nil {
		t.Fatal(err)
	}
	if _, err := db.PutProgram(t.Context(), "p", ":- table cached/1.\ncached(X) :- member_of(X)."); err != nil {
		t.Fatal(err)
	}
	var clock atomic.Int64
	var running sync.WaitGroup
	histories := make([][]porcupine.Operation, clients)
	for client := range clients {
		running.Go(func() {
			random, lastSeen := rand.New(rand.NewPCG(uint64(client), 1)), uint64(0)
			for range calls {
				call, start := randomSetCall(random, lastSeen), clock.Add(1)
				reply, err := call.run(t, db, client == 0)
				if err != nil {
					t.Error(err)
					return
				}
				lastSeen = max(lastSeen, reply.revision)
				histories[client] = append(histories[client],
					porcupine.Operation{ClientId: client, Input: call, Call: start, Output: reply, Return: clock.Add(1)})
			}
		})
	}
	running.Wait()
	history := slices.Concat(histories...)
	if !porcupine.CheckOperations(setModel, history) {
		t.Fatalf("no order explains %+v", history)
	}

	stale := porcupine.Operation{Input: setCall{kind: "query"}, Call: clock.Add(1), Return: clock.Add(1)}
	stale.Output = setReply{setState: setModel.Init().(setState)}
	if porcupine.CheckOperations(setModel, append(history, stale)) {
		t.Error("the model accepts a stale answer")
	}
}
