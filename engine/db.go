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
	"maps"
	"os"
	"slices"

	"github.com/ddbd/ddbd/engine/internal/builtin"
	"github.com/ddbd/ddbd/engine/internal/facts"
	"github.com/ddbd/ddbd/engine/internal/loader"
	"github.com/ddbd/ddbd/engine/internal/schema"
	"github.com/ddbd/ddbd/engine/internal/session"
	"github.com/ddbd/ddbd/internal/fault"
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
	temporary bool // Close removes dir

	schema    *schema.Registry
	loader    *loader.Loader
	evaluator *session.Evaluator
}

// Open opens the database in a folder, and creates it if need be. With dir "" it
// is a temporary one, which Close removes.
func Open(dir string, options Options) (*DB, error) {
	if options.QueryMemory < 0 || options.TotalQueryMemory < 0 {
		return nil, fault.New(fault.BadRequest, "QueryMemory and TotalQueryMemory must be 0, for their defaults, or more")
	}
	db := &DB{dir: dir}
	if err := db.open(options); err != nil {
		return nil, fault.From(errors.Join(err, db.Close()))
	}
	return db, nil
}

func (db *DB) open(options Options) (err error) {
	if db.dir == "" {
		if db.dir, err = os.MkdirTemp("", "ddbd-"); err != nil {
			return err
		}
		db.temporary = true
	}
	indexCacheBytes := max(cmp.Or(options.IndexCacheBytes, defaultCacheBytes), 0)
	db.store, err = storage.Open(db.dir, storage.Options{IndexCacheBytes: indexCacheBytes, NoSync: db.temporary})
	if err != nil {
		return err
	}
	builtins := builtin.All()
	db.schema, err = schema.Open(context.Background(), db.store, slices.Collect(maps.Keys(builtins)))
	if err != nil {
		return err
	}
	db.loader = &loader.Loader{Store: db.store, Schema: db.schema, Dir: db.dir}
	db.evaluator = &session.Evaluator{
		Store: db.store, Schema: db.schema, Builtins: builtins,
		QueryMemory: min(cmp.Or(options.QueryMemory, defaultQueryMemory), maxQueryMemory),
		Memory:      meter.NewBudget(cmp.Or(options.TotalQueryMemory, sysmem.Total()/2)),
	}
	if options.TableCacheBytes >= 0 {
		db.evaluator.Tables = tabling.NewCache(cmp.Or(options.TableCacheBytes, defaultCacheBytes))
	}
	return nil
}

// Dir returns the folder that holds the database and its temporary files. If Open
// was given none, it is the one that Open made and Close removes.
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

// asError returns nil or an *Error.
func asError(err error) error {
	if err == nil {
		return nil
	}
	return fault.From(err)
}
