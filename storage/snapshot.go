package storage

import (
	"slices"

	bolt "go.etcd.io/bbolt"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/grow"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/storage/internal/dictionary"
	"github.com/ddbd/ddbd/storage/internal/record"
)

// Snapshot is a read-only view of the store at one revision. It implements
// value.Dictionary. A Snapshot, and every Relation and Access from it, must be used by
// one goroutine at a time, except as Access.Fork allows. Close it soon: while it is
// open, the pages that later writes replace cannot be reused.
type Snapshot struct {
	store *Store
	tx    *bolt.Tx // nil once closed
	// latest is the catalog of tx. catalog is the one that the Snapshot shows, which differs after
	// Rewind or Assume.
	latest, catalog *catalog
	trunk           *Snapshot // that of a branch; otherwise nil
	bytes           int64
	// scanning says that the Snapshot has turned on the operating system's read-ahead
	// for a large scan. The method end must withdraw that request before it closes tx.
	scanning bool

	relations  map[*descriptor]*Relation
	dictionary *dictionary.Reader // nil until it is first needed
	entry      []byte             // the buffer that Entry returns
	slab       slab
}

var _ value.Dictionary = (*Snapshot)(nil)

// Snapshot returns the latest revision, which includes every acknowledged write
// and none that a power cut could still undo.
func (s *Store) Snapshot() (*Snapshot, error) {
	if err := s.addUser(); err != nil {
		return nil, err
	}
	snapshot := &Snapshot{store: s}
	if err := record.Guard(snapshot.begin); err != nil {
		s.users.Done()
		return nil, err
	}
	return snapshot, nil
}

// withSnapshot calls read with a snapshot of the latest revision, under record.Guard.
// The caller must already have called addUser, which makes Store.Close wait for it.
// withSnapshot therefore works while Close is waiting, whereas Store.Snapshot fails.
func (s *Store) withSnapshot(read func(*Snapshot) error) error {
	snapshot := &Snapshot{store: s}
	return record.Guard(func() error {
		if err := snapshot.begin(); err != nil {
			return err
		}
		defer snapshot.end()
		return read(snapshot)
	})
}

// begin starts a read transaction and finds the catalog of the commit that it sees.
// Only the two latest catalogs are kept, so it starts again if later commits have
// replaced that catalog in between.
func (s *Snapshot) begin() error {
	const attempts = 1000
	for range attempts {
		tx, err := s.store.beginRead()
		if err != nil {
			return err
		}
		for _, cat := range [...]*catalog{s.store.committing.Load(), s.store.committed.Load()} {
			if cat.txID == tx.ID() {
				// bbolt shows a commit while its last sync is still running. Wait for the
				// sync, so as not to report a revision that a power cut could undo.
				if cat.revision > s.store.committed.Load().revision {
					<-cat.commitEnded
				}
				s.tx = tx
				s.latest, s.catalog = cat, cat
				s.bytes = tx.Size()
				return nil
			}
		}
		_ = tx.Rollback() // fails only for a closed transaction
	}
	return record.Damaged("it has changed under the running process")
}

// Close ends the Snapshot. It may be called more than once.
func (s *Snapshot) Close() {
	if s.tx != nil && s.trunk == nil {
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

// read runs do, which may read mapped pages, under record.Guard, which turns a panic on
// a damaged page into an error. It fails if the Snapshot is closed.
func (s *Snapshot) read(do func() error) error {
	if s.tx == nil {
		return fault.New(fault.Internal, "the snapshot is closed")
	}
	return record.Guard(do)
}

// readAllRows returns every fact of a relation, from the given tree, which must hold whole
// facts. In the rotated layout they are in the order of that tree.
func (s *Snapshot) readAllRows(desc *descriptor, treeNumber int) (rows []value.Word, err error) {
	layout := desc.layout()
	err = s.read(func() error {
		s.expectScan(desc)
		rows = grow.Make[value.Word](int(desc.words()))[:0]
		for _, part := range desc.segments() {
			source, err := openTree(s.tx, desc.layoutOf(part).treeSpec(treeNumber))
			if err != nil {
				return err
			}
			earlier := len(rows)
			rows, err = source.AppendMatches(rows, nil, layout.columnPositions(treeNumber))
			if err != nil {
				return err
			}
			if !layout.hashed() {
				mergeTail(rows, earlier, layout.arity, layout.sourceColumns(treeNumber))
			}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	if int64(len(rows)) != desc.words() {
		return nil, record.Damaged("%s has %d facts instead of %d", desc.indicator, len(rows)/layout.arity, desc.count)
	}
	return rows, nil
}

// Revision returns the number of writes that have changed the store.
func (s *Snapshot) Revision() uint64 { return s.catalog.revision }

// SchemaVersion grows exactly when a program changes, a relation is created or dropped, or a
// load changes the names of a relation's columns.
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

// Relation returns a relation, or nil if it does not exist. Repeated calls return the
// same pointer.
func (s *Snapshot) Relation(indicator term.Indicator) (*Relation, error) {
	if desc := s.catalog.relation(indicator); desc != nil {
		return s.relation(desc), nil
	}
	return nil, nil
}

func (s *Snapshot) relation(desc *descriptor) *Relation {
	relation := s.relations[desc]
	if relation == nil {
		if s.relations == nil {
			s.relations = map[*descriptor]*Relation{}
		}
		relation = &Relation{snapshot: s, descriptor: desc}
		s.relations[desc] = relation
	}
	return relation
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
		// The caller gets a copy, because it reads outside record.Guard, where a fault on
		// a mapped page would end the process.
		s.entry = append(s.entry[:0], entry...)
		return err
	})
	if err != nil {
		return nil, err
	}
	return s.entry, nil
}

func (s *Snapshot) readDictionary(do func() error) error {
	return s.read(func() (err error) {
		if s.dictionary == nil {
			s.dictionary, err = openDictionary(s.tx, s.catalog)
			if err != nil {
				return err
			}
		}
		return do()
	})
}
