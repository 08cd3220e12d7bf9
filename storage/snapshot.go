package storage

import (
	"slices"

	bolt "go.etcd.io/bbolt"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/storage/internal/dictionary"
	"github.com/ddbd/ddbd/storage/internal/record"
)

// Snapshot is the store at one revision, and a value.Dictionary. It and all that
// it hands out are for one goroutine. Close it soon: while it is open, the pages
// that later writes replace cannot be reused.
type Snapshot struct {
	store   *Store
	tx      *bolt.Tx // nil once closed
	catalog *catalog
	bytes   int64
	// scanning says that the Snapshot has started store.readAhead.
	scanning bool

	relations  map[*descriptor]*Relation
	dictionary *dictionary.Reader
	entry      []byte
	slab       slab
}

var _ value.Dictionary = (*Snapshot)(nil)

// Snapshot returns the latest revision, which includes every acknowledged write
// and none that a power cut could still undo.
func (s *Store) Snapshot() (*Snapshot, error) {
	if err := s.enter(); err != nil {
		return nil, err
	}
	snapshot := &Snapshot{store: s}
	if err := record.Guard(snapshot.begin); err != nil {
		s.users.Done()
		return nil, err
	}
	return snapshot, nil
}

// view gives a snapshot to work that keeps the Store open by itself, and guards its reads.
func (s *Store) view(read func(*Snapshot) error) error {
	snapshot := &Snapshot{store: s}
	return record.Guard(func() error {
		if err := snapshot.begin(); err != nil {
			return err
		}
		defer snapshot.end()
		return read(snapshot)
	})
}

// begin pairs a transaction with its catalog. It tries again if commits overtake it.
func (s *Snapshot) begin() error {
	const attempts = 1000
	for range attempts {
		tx, err := s.store.beginRead()
		if err != nil {
			return err
		}
		for _, c := range [...]*catalog{s.store.committing.Load(), s.store.committed.Load()} {
			if c.txID == tx.ID() {
				// bbolt shows a commit while its last sync is still under way.
				if c.revision > s.store.committed.Load().revision {
					<-c.commitEnded
				}
				s.tx, s.catalog, s.bytes = tx, c, tx.Size()
				return nil
			}
		}
		_ = tx.Rollback() // fails only for a closed transaction
	}
	return record.Damaged("it has changed under the running process")
}

// Close ends the Snapshot. It may be called more than once.
func (s *Snapshot) Close() {
	if s.tx != nil {
		s.end()
		s.store.users.Done()
	}
}

func (s *Snapshot) end() {
	if s.scanning {
		s.store.readAhead.stop(s.tx)
	}
	_ = s.tx.Rollback() // fails only for a closed transaction
	s.tx = nil
}

// read runs f, which reads the transaction's pages.
func (s *Snapshot) read(f func() error) error {
	if s.tx == nil {
		return fault.New(fault.Internal, "the snapshot is closed")
	}
	return record.Guard(f)
}

// Revision returns the number of writes that have changed the store.
func (s *Snapshot) Revision() uint64 { return s.catalog.revision }

// SchemaVersion grows exactly when a program changes or a relation is created or dropped.
func (s *Snapshot) SchemaVersion() uint64 { return s.catalog.schemaVersion }

// Bytes returns the size of the data on disk, free pages included.
func (s *Snapshot) Bytes() int64 { return s.bytes }

// Programs returns the programs in order of name.
func (s *Snapshot) Programs() ([]Program, error) { return slices.Clone(s.catalog.programs), nil }

// Relations returns the relations in order of name and arity.
func (s *Snapshot) Relations() ([]*Relation, error) {
	relations := make([]*Relation, len(s.catalog.relations))
	for i, d := range s.catalog.relations {
		relations[i] = s.relation(d)
	}
	return relations, nil
}

// Relation returns a relation, the same value each time, or nil if there is none.
func (s *Snapshot) Relation(indicator term.Indicator) (*Relation, error) {
	if d := s.catalog.relation(indicator); d != nil {
		return s.relation(d), nil
	}
	return nil, nil
}

func (s *Snapshot) relation(d *descriptor) *Relation {
	r := s.relations[d]
	if r == nil {
		if s.relations == nil {
			s.relations = map[*descriptor]*Relation{}
		}
		r = &Relation{snapshot: s, descriptor: d}
		s.relations[d] = r
	}
	return r
}

// Find returns the id of a dictionary entry. Ids are dense from value.FirstID, in
// order of first insertion, and never change while the store is open.
func (s *Snapshot) Find(entry []byte) (id uint64, found bool, err error) {
	err = s.readDictionary(func() (err error) {
		id, found, err = s.dictionary.Find(entry)
		return err
	})
	return id, found, err
}

// Entry returns the dictionary entry of an id, valid until the next call.
func (s *Snapshot) Entry(id uint64) ([]byte, error) {
	if id < value.FirstID || id >= s.catalog.nextID {
		return nil, fault.New(fault.Internal, "the dictionary has no entry %d", id)
	}
	err := s.readDictionary(func() error {
		entry, err := s.dictionary.Entry(id)
		// The caller gets a copy, since it reads without a guard.
		s.entry = append(s.entry[:0], entry...)
		return err
	})
	if err != nil {
		return nil, err
	}
	return s.entry, nil
}

func (s *Snapshot) readDictionary(f func() error) error {
	return s.read(func() (err error) {
		if s.dictionary == nil {
			if s.dictionary, err = openDictionary(s.tx, s.catalog); err != nil {
				return err
			}
		}
		return f()
	})
}

// Relation is a stored set of facts, as one Snapshot sees it.
type Relation struct {
	snapshot   *Snapshot
	descriptor *descriptor
	accesses   []*Access
}

// Indicator returns the name and arity.
func (r *Relation) Indicator() term.Indicator { return r.descriptor.indicator }

// Count returns the number of facts.
func (r *Relation) Count() int { return r.descriptor.count }

// Version returns the revision at which the relation was created or its facts last changed.
func (r *Relation) Version() uint64 { return r.descriptor.version }

// Columns returns what a load said about the columns, or nil.
func (r *Relation) Columns() []Column { return slices.Clone(r.descriptor.columns) }

// Access returns the way to look facts up by the bound columns, which are given
// in ascending order. It returns the same value for the same columns.
func (r *Relation) Access(bound []int) *Access {
	for _, a := range r.accesses {
		if slices.Equal(a.bound, bound) {
			return a
		}
	}
	a := newAccess(r, slices.Clone(bound))
	r.accesses = append(r.accesses, a)
	return a
}
