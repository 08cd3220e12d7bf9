// Package engine embeds ddbd in a Go program. It opens a database, stores facts and programs, and
// answers queries under the well-founded semantics, in which an answer is true, false or undefined.
//
// Terms are ordinary Go values. An atom is a string, an integer is an int64 or a *big.Int, a float
// is a float64, and a list is an []any; see also Compound and Var. Input may also use any integer
// type, bool for the atoms true and false, and nil for the atom null.
//
// Later versions may add fields to structs, so use field names in struct literals. Where a type is
// an alias of an internal type, its comment lists the fields.
package engine

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"os"
	"slices"
	"time"

	"github.com/ddbd/ddbd/engine/internal/builtin"
	"github.com/ddbd/ddbd/engine/internal/commit"
	"github.com/ddbd/ddbd/engine/internal/facts"
	"github.com/ddbd/ddbd/engine/internal/loader"
	"github.com/ddbd/ddbd/engine/internal/schema"
	"github.com/ddbd/ddbd/engine/internal/session"
	"github.com/ddbd/ddbd/internal/change"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/meter"
	"github.com/ddbd/ddbd/internal/sysmem"
	"github.com/ddbd/ddbd/storage"
	"github.com/ddbd/ddbd/tabling"
)

// Error describes a failure. Every error that a DB returns is an *Error, which errors.As can
// extract. Its fields are:
//
//	Code         string // the kind, such as "syntax_error"; docs/http.md lists them
//	Message      string // a description for people, which the method Error returns
//	Line, Column int    // the position in the source text, counted from 1; 0 if there is none
//	Program      string // the program that the position is in, if a write was storing it
//
// Its method Unwrap returns the cause, such as context.Canceled, if there is one.
type Error = fault.Error

// Options configure a DB. A field that is zero takes its default.
type Options struct {
	// TableCacheBytes limits the cache of completed tables (memoised results of rules) that queries
	// share. IndexCacheBytes limits the indexes held in memory. Each defaults to 512 MiB, and a
	// negative value turns that cache off.
	TableCacheBytes, IndexCacheBytes int64
	// QueryMemory limits the memory of one query, in bytes. The default is 2 GiB, and a value above
	// 16 GiB counts as 16 GiB.
	QueryMemory int64
	// TotalQueryMemory limits the memory of all running queries together, in bytes. When they
	// exceed it, the largest query fails. The default is half the memory of the machine or cgroup.
	TotalQueryMemory int64
	// HistoryAge is how long a revision can still be read after a later one has replaced it. The
	// default is 24 hours, and a negative value keeps no history. HistoryBytes limits the history's
	// size on disk, and defaults to 1 GiB.
	HistoryAge   time.Duration
	HistoryBytes int64
}

const (
	defaultCacheBytes   = 512 << 20
	defaultQueryMemory  = 2 << 30
	defaultHistoryAge   = 24 * time.Hour
	defaultHistoryBytes = 1 << 30
	// pastCacheShare divides the size of the table cache to give that of the one for past revisions.
	pastCacheShare = 8
	// pageCacheShare does the same for the cache of the answers that are being read in pages.
	pageCacheShare = 2
	// maxQueryMemory keeps the addresses of a query's terms within 32 bits.
	maxQueryMemory = 16 << 30
)

// DB is an open database. It is safe for concurrent use.
type DB struct {
	store     *storage.Store
	dir       string
	temporary bool // Close removes dir

	schema    *schema.Registry
	committer *commit.Committer
	loader    *loader.Loader
	evaluator *session.Evaluator
}

// Open opens the database in the folder dir, creating it if it does not exist. If dir is "", Open
// creates a temporary database, which Close removes.
func Open(dir string, options Options) (*DB, error) {
	if options.QueryMemory < 0 || options.TotalQueryMemory < 0 || options.HistoryBytes < 0 {
		return nil, fault.New(fault.BadRequest, "QueryMemory, TotalQueryMemory and HistoryBytes must be 0, for their defaults, or more")
	}
	db := &DB{dir: dir}
	if err := db.open(options); err != nil {
		return nil, fault.From(errors.Join(err, db.Close()))
	}
	return db, nil
}

func (db *DB) open(options Options) (err error) {
	if db.dir == "" {
		db.dir, err = os.MkdirTemp("", "ddbd-")
		if err != nil {
			return err
		}
		db.temporary = true
	}
	indexCacheBytes := max(cmp.Or(options.IndexCacheBytes, defaultCacheBytes), 0)
	history := change.Retention{Age: cmp.Or(options.HistoryAge, defaultHistoryAge), Bytes: cmp.Or(options.HistoryBytes, defaultHistoryBytes)}
	db.store, err = storage.Open(db.dir, storage.Options{IndexCacheBytes: indexCacheBytes, NoSync: db.temporary, History: history})
	if err != nil {
		return err
	}
	builtins := builtin.All()
	db.schema, err = schema.Open(context.Background(), db.store, slices.Collect(maps.Keys(builtins)))
	if err != nil {
		return err
	}
	db.evaluator = &session.Evaluator{
		Store: db.store, Schema: db.schema, Builtins: builtins,
		QueryMemory: min(cmp.Or(options.QueryMemory, defaultQueryMemory), maxQueryMemory),
		Memory:      meter.NewBudget(cmp.Or(options.TotalQueryMemory, sysmem.Total()/2)),
	}
	if options.TableCacheBytes >= 0 {
		budget := cmp.Or(options.TableCacheBytes, defaultCacheBytes)
		db.evaluator.Tables = tabling.NewCache(budget)
		db.evaluator.Pages = session.NewPageCache(budget / pageCacheShare)
		db.evaluator.PastTables = tabling.NewCache(budget / pastCacheShare)
	}
	db.committer = &commit.Committer{Store: db.store, Schema: db.schema, Evaluator: db.evaluator, KeepsHistory: history.Age > 0}
	db.loader = &loader.Loader{Store: db.store, Schema: db.schema, Committer: db.committer, Dir: db.dir}
	return nil
}

// Dir returns the folder that holds the database and its temporary files. For a temporary database,
// this is the folder that Open created.
func (db *DB) Dir() string { return db.dir }

// Close waits for the running queries and writes, and closes the database.
func (db *DB) Close() error {
	var err error
	if db.store != nil {
		err = db.store.Close()
	}
	if db.temporary {
		err = errors.Join(err, os.RemoveAll(db.dir))
	}
	return asError(err)
}

// view runs read on a snapshot of the latest revision.
func (db *DB) view(read func(*storage.Snapshot) error) error {
	return asError(facts.View(db.store, read))
}

// asError converts err to an *Error, and keeps nil as an untyped nil.
func asError(err error) error {
	if err == nil {
		return nil
	}
	return fault.From(err)
}
