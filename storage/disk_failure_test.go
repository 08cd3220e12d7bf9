package storage

import (
	"context"
	"fmt"
	"os"
	"reflect"
	"slices"
	"syscall"
	"testing"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
)

type writeAt = func(data []byte, at int64) (int, error)

// wrapWrites routes all of bbolt's writes to the file through wrapper. It uses
// reflection, because bbolt exports no hook.
func wrapWrites(store *Store, wrapper func(write writeAt, data []byte, at int64) (int, error)) {
	hook := privateField(privateField(reflect.ValueOf(store.db.Load()), "ops"), "writeAt").Addr().Interface().(*writeAt)
	write := *hook
	*hook = func(data []byte, at int64) (int, error) { return wrapper(write, data, at) }
}

// beforeEachWrite calls check before each write to the file. If check fails, so does
// the write, which is torn: only its second half reaches the file.
func beforeEachWrite(store *Store, check func() error) {
	wrapWrites(store, func(write writeAt, data []byte, at int64) (int, error) {
		if err := check(); err != nil {
			_, _ = write(data[len(data)/2:], at+int64(len(data)/2))
			return 0, err
		}
		return write(data, at)
	})
}

// namedEdges returns a load of edge(i, ni) for each i in [from, to), where ni is an
// atom.
func namedEdges(mode Mode, from, to int) Load {
	return Load{Relation: edge, Mode: mode, Rows: generate(to-from, func(i int) []term.Term {
		return []term.Term{term.Int(from + i), term.Atom(fmt.Sprint("n", from+i))}
	})}
}

type namedWrite struct {
	name string
	run  func(context.Context, *Store) (Result, error)
}

func loading(name string, load Load) namedWrite {
	return namedWrite{name, func(ctx context.Context, store *Store) (Result, error) { return store.Load(ctx, load) }}
}

func applying(name string, write Write) namedWrite {
	return namedWrite{name, func(ctx context.Context, store *Store) (Result, error) { return store.Apply(ctx, write) }}
}

// changes are made to a store that has namedEdges from 0 to 100.
var changes = []namedWrite{
	loading("append", namedEdges(Append, 80, 160)),
	loading("replace", namedEdges(Replace, 80, 160)),
	loading("delete", namedEdges(Delete, 40, 120)),
	loading("small append", namedEdges(Append, 95, 105)),
	applying("drop", Write{Drop: []term.Indicator{edge}}),
	applying("transaction", Write{
		Programs: []ProgramChange{{Name: "p", Source: "p."}},
		Delete:   facts(edge, []term.Term{term.Int(1), term.Atom("n1")}),
		Insert:   slices.Concat(facts(edge, ints(1, 2)), facts(node, []term.Term{term.Atom("new")})),
	}),
}

func storeToChange(t *testing.T, dir string) *Store {
	store := openStore(t, dir, cached, tinyTuning)
	must(store.Load(t.Context(), namedEdges(Append, 0, 100)))
	return store
}

// contents describes all that a query could see, for facts without compounds.
func contents(store *Store) string {
	snap := must(store.Snapshot())
	defer snap.Close()
	pool, lines := value.NewPool(snap), []string{fmt.Sprint(snap.Revision(), must(snap.Programs()))}
	for _, r := range must(snap.Relations()) {
		for row := range slices.Chunk(must(lookup(r.Access(nil), nil)), r.Indicator().Arity) {
			lines = append(lines, fmt.Sprint(r.Indicator(), series(len(row), func(i int) term.Term { return pool.AtomicTerm(row[i]) })))
		}
	}
	slices.Sort(lines)
	return fmt.Sprint(lines)
}

// A copy of the file before a write is what a kill at that moment would leave.
func TestCrashBeforeEveryWrite(t *testing.T) {
	for _, c := range changes {
		t.Run(c.name, func(t *testing.T) {
			store, crashed := storeToChange(t, t.TempDir()), t.TempDir()
			var images [][]byte
			beforeEachWrite(store, func() error {
				images = append(images, must(os.ReadFile(store.path())))
				return nil
			})
			before := contents(store)
			must(c.run(t.Context(), store))
			after, want := contents(store), before
			for i, image := range append(images, must(os.ReadFile(store.path()))) {
				writeFile(t, crashed, fileName, image)
				writeFile(t, crashed, "ddbd-123.tmp", []byte("a run"))
				must(Verify(t.Context(), crashed))
				reopened := openStore(t, crashed, onDisk, tinyTuning)
				if got := contents(reopened); got == after {
					want = after
				} else if got != want || i == len(images) {
					t.Fatalf("a crash before write %d of %d leaves %s", i, len(images), got)
				}
				closeStore(t, reopened)
			}
		})
	}
}

func TestFailureAtTheEndOfACommitStopsWrites(t *testing.T) {
	store := must(Open(t.TempDir(), onDisk))
	wrapWrites(store, func(write writeAt, data []byte, at int64) (int, error) {
		n, err := write(data, at)
		if at < 2*pageSize { // the meta page
			err = syscall.EIO
		}
		return n, err
	})
	for i := range 2 {
		_, err := store.Apply(t.Context(), Write{Insert: facts(node, ints(i))})
		wantError(t, err, fault.Internal, "restart to write again")
	}
	seen := contents(store)
	if err := store.Close(); err != nil || contents(openStore(t, store.dir, onDisk, defaultTuning)) != seen {
		t.Errorf("a restart changed %s: %v", seen, err)
	}
}

func TestDiskFailsFromEveryWrite(t *testing.T) {
	causes := []struct {
		err  error
		code string
	}{{syscall.ENOSPC, fault.StorageFull}, {syscall.EIO, fault.Internal}}
	for _, c := range changes {
		t.Run(c.name, func(t *testing.T) {
			model := storeToChange(t, t.TempDir())
			before, intact := contents(model), must(os.ReadFile(model.path()))
			must(c.run(t.Context(), model))
			after, dir := contents(model), t.TempDir()
			for goodWrites, failed := 0, true; failed; goodWrites++ {
				writeFile(t, dir, fileName, intact)
				store := openStore(t, dir, cached, tinyTuning)
				writesLeft := goodWrites
				cause := causes[goodWrites%2]
				beforeEachWrite(store, func() error {
					writesLeft--
					if writesLeft < 0 {
						return cause.err
					}
					return nil
				})
				want := after
				if _, err := c.run(t.Context(), store); err != nil {
					wantError(t, err, cause.code, cause.err.Error())
					want = before
				}
				if got := contents(store); got != want {
					t.Fatalf("a failure after %d writes leaves %s", goodWrites, got)
				}
				failed = writesLeft < 0
				writesLeft = 1 << 30 // the disk works again
				if want == before {
					must(c.run(t.Context(), store))
				}
				store.freeBuckets()
				if contents(store) != after {
					t.Fatalf("trying again after %d writes gives %s", goodWrites, contents(store))
				}
				closeStore(t, store)
			}
		})
	}
}
