// Package engine embeds ddbd in a Go program: open a database, write facts and
// programs, and ask questions under the well-founded semantics.
//
// Terms are plain Go values. An atom is a string, an integer an int64 or a
// *big.Int, a float a float64, and a list an []any; see also Compound and Var.
// Input may use any integer type, and bool and nil for the atoms true, false and null.
//
// Structs may gain fields, so name the fields in their literals. Where a type is
// an alias, its comment lists them.
package engine

import (
	"cmp"
	"context"
	"errors"
	"os"
	"sync"
	"sync/atomic"

	"github.com/ddbd/ddbd/engine/internal/builtin"
	"github.com/ddbd/ddbd/engine/internal/compile"
	"github.com/ddbd/ddbd/engine/internal/machine"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/keylock"
	"github.com/ddbd/ddbd/internal/meter"
	"github.com/ddbd/ddbd/internal/sysmem"
	"github.com/ddbd/ddbd/storage"
	"github.com/ddbd/ddbd/tabling"
)

// Error is what every error of a DB points to, for errors.As. Its fields are:
//
//	Code         string // the kind, such as "syntax_error"; docs/http.md lists them
//	Message      string // for people; it is what the method Error returns
//	Line, Column int    // from 1 in the text that was given, or 0
//
// Its method Unwrap returns the cause, such as context.Canceled, if there is one.
type Error = fault.Error

// Options configure a DB. A field that is zero takes its default.
type Options struct {
	// TableCacheBytes bounds the completed tables that queries share, and
	// IndexCacheBytes the indexes held in memory. The default of each is 512 MiB,
	// and a negative value turns the cache off.
	TableCacheBytes, IndexCacheBytes int64
	// QueryMemory bounds the memory of one query. The default is 2 GiB.
	QueryMemory int64
	// TotalQueryMemory bounds that of all queries together; beyond it, the largest
	// fails. The default is half of what the machine or the cgroup has.
	TotalQueryMemory int64
}

const (
	defaultCacheBytes  = 512 << 20
	defaultQueryMemory = 2 << 30
	// maxQueryMemory keeps the addresses of a query's terms within 32 bits.
	maxQueryMemory = 16 << 30
)

// DB is an open database. It is safe for concurrent use.
type DB struct {
	store     *storage.Store
	dir       string
	temporary string                // the folder to remove at Close
	loading   keylock.Locks[string] // by relation name, held during a load
	viewing   sync.Mutex
	turns     uint64 // guarded by viewing

	builtins machine.Builtins
	library  *compile.Unit
	rules    atomic.Pointer[linkedRules]
	linking  sync.Mutex
	// rereading has the one query that is reading large programs again for itself.
	rereading chan struct{}
	// editing is held from the check of a program against the others until it is stored.
	editing sync.Mutex

	tables      *tabling.Cache // nil if it is off
	queryMemory int64
	memory      *meter.Budget
	machineOnly bool // set by tests, so that each path checks the other

	tablesCreated, tablesReused, kernelTables, delayedNegations atomic.Int64
}

// Open opens the database in a folder, and creates it if need be. With dir "" it
// is a temporary one, which Close removes.
func Open(dir string, options Options) (*DB, error) {
	db := &DB{rereading: make(chan struct{}, 1), builtins: builtin.All(), queryMemory: min(cmp.Or(options.QueryMemory, defaultQueryMemory), maxQueryMemory)}
	if options.QueryMemory < 0 || options.TotalQueryMemory < 0 {
		return nil, fault.New(fault.BadRequest, "QueryMemory and TotalQueryMemory must be 0, for their defaults, or more")
	}
	db.memory = meter.NewBudget(cmp.Or(options.TotalQueryMemory, sysmem.Total()/2))
	if options.TableCacheBytes >= 0 {
		db.tables = tabling.NewCache(cmp.Or(options.TableCacheBytes, defaultCacheBytes))
	}
	var err error
	if dir == "" {
		if dir, err = os.MkdirTemp("", "ddbd-"); err != nil {
			return nil, fault.From(err)
		}
		db.temporary = dir
	}
	db.dir = dir
	db.store, err = storage.Open(dir, storage.Options{
		IndexCacheBytes: max(cmp.Or(options.IndexCacheBytes, defaultCacheBytes), 0), NoSync: db.temporary != "",
	})
	if err == nil {
		err = db.loadLibrary(context.Background())
	}
	if err != nil {
		return nil, fault.From(errors.Join(err, db.Close()))
	}
	return db, nil
}

// Close waits for the running queries and writes, and closes the database.
func (db *DB) Close() error {
	var err error
	if db.store != nil {
		err = db.store.Close()
	}
	if db.temporary != "" {
		err = errors.Join(err, os.RemoveAll(db.temporary))
	}
	return asError(err)
}

// view runs read on a snapshot of the latest revision.
func (db *DB) view(read func(*storage.Snapshot) error) error {
	return db.viewInTurn(func(snapshot *storage.Snapshot, _ uint64) error { return read(snapshot) })
}

// viewInTurn also numbers the snapshot. Whatever word was read in one turn can be
// read in every later one. Revisions cannot tell that, since a load adds to the
// dictionary before it makes a revision.
func (db *DB) viewInTurn(read func(snapshot *storage.Snapshot, turn uint64) error) error {
	db.viewing.Lock()
	snapshot, err := db.store.Snapshot()
	db.turns++
	turn := db.turns
	db.viewing.Unlock()
	if err != nil {
		return asError(err)
	}
	defer snapshot.Close()
	return asError(fault.Guard(func() error { return read(snapshot, turn) }))
}

// asError returns nil or an *Error.
func asError(err error) error {
	if err == nil {
		return nil
	}
	return fault.From(err)
}

// Stats has the gauges of a DB, and its counters since Open.
type Stats struct {
	// Revision is the latest. Facts counts its stored facts, and StorageBytes includes free pages.
	Revision            uint64
	Facts, StorageBytes int64
	// TablesCreated counts the tables that queries evaluated, and TableCacheHits those they reused.
	TablesCreated, TableCacheHits int64
	// TableCacheBytes is what the cache holds, and TableCacheEvictions what it dropped for lack of room.
	TableCacheBytes, TableCacheEvictions int64
	// DelayedNegations counts those that a loop through negation left open for a time.
	DelayedNegations int64
	// QueryBytes is the memory that counts against Options.TotalQueryMemory.
	QueryBytes int64
}

// Stats returns the current figures, without waiting for any query or write. An error
// means that the database is closed, or can read nothing until it is opened again.
func (db *DB) Stats() (Stats, error) {
	stats := Stats{
		TablesCreated: db.tablesCreated.Load(), TableCacheHits: db.tablesReused.Load(),
		DelayedNegations: db.delayedNegations.Load(), QueryBytes: db.memory.Bytes(),
	}
	if db.tables != nil {
		figures := db.tables.Figures()
		stats.TableCacheBytes, stats.TableCacheEvictions = figures.Bytes, figures.Evictions
	}
	var err error
	stats.Revision, stats.Facts, stats.StorageBytes, err = db.store.Stats()
	return stats, asError(err)
}
