package commit

import (
	"context"
	"maps"
	"slices"
	"sync"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/storage"
)

// lockMode says what a write does with a resource. Two reads are compatible. So are two writes,
// because storage orders them and neither depends on the other. A read conflicts with a write, so
// holding both is exclusive. These are the modes S, IX and SIX of Gray, Lorie, Putzolu and
// Traiger, "Granularity of locks", 1976.
type lockMode uint8

const (
	reading lockMode = 1 << iota
	writing
)

func (m lockMode) conflicts(other lockMode) bool {
	return m&reading != 0 && other&writing != 0 || m&writing != 0 && other&reading != 0
}

// A resource is the name of some predicates, whatever their arity, or one of these. Neither is
// valid UTF-8, so no predicate has such a name.
const (
	// everything is written by every write, and read by a goal that may call anything.
	everything term.Atom = "\xffeverything"
	// programs is read and written by each change to programs, which are checked against each other.
	programs term.Atom = "\xffprograms"
)

// lockSet is the locks of one write.
type lockSet map[term.Atom]lockMode

func (s lockSet) add(mode lockMode, resources ...term.Atom) {
	for _, resource := range resources {
		s[resource] |= mode
	}
}

// addWrites adds the locks for what a write is known to change before its programs are read.
func (s lockSet) addWrites(write storage.Write) {
	s.add(writing, everything)
	if len(write.Programs) > 0 {
		s.add(reading|writing, programs)
	}
	for _, relation := range write.Drop {
		s.add(writing, relation.Name)
	}
	for _, facts := range slices.Concat(write.Delete, write.Insert) {
		s.add(writing, facts.Relation.Name)
	}
}

func (s lockSet) conflicts(other lockSet) bool {
	if len(other) < len(s) {
		s, other = other, s
	}
	for resource, mode := range s {
		if mode.conflicts(other[resource]) {
			return true
		}
	}
	return false
}

// lockTable grants locks. A write asks for all of its locks at once, and waits only for those that
// asked before it, so there is no deadlock and no starvation. The zero value is ready to use.
type lockTable struct {
	mu     sync.Mutex
	claims []*claim // held or waiting, in order of arrival
}

// claim is one write's request for locks.
type claim struct {
	locks   lockSet
	reads   bool
	waitsOn int           // the number of earlier claims that conflict
	granted chan struct{} // closed when waitsOn reaches 0
	blocks  []*claim
}

// acquire waits for a set of locks. Unless it fails, the caller must release the claim.
func (t *lockTable) acquire(ctx context.Context, locks lockSet) (*claim, error) {
	c := &claim{locks: maps.Clone(locks)}
	for _, mode := range locks {
		c.reads = c.reads || mode&reading != 0
	}
	if !t.enqueue(c) {
		return c, nil
	}
	select {
	case <-c.granted:
		return c, nil
	case <-ctx.Done():
		t.release(c)
		return nil, fault.From(ctx.Err())
	}
}

func (t *lockTable) enqueue(c *claim) (mustWait bool) {
	t.mu.Lock()
	defer t.mu.Unlock()
	for _, earlier := range t.claims {
		if (c.reads || earlier.reads) && c.locks.conflicts(earlier.locks) {
			earlier.blocks = append(earlier.blocks, c)
			c.waitsOn++
		}
	}
	t.claims = append(t.claims, c)
	if c.waitsOn > 0 {
		c.granted = make(chan struct{})
	}
	return c.waitsOn > 0
}

func (t *lockTable) release(c *claim) {
	t.mu.Lock()
	defer t.mu.Unlock()
	at := slices.Index(t.claims, c)
	t.claims = slices.Delete(t.claims, at, at+1)
	for _, later := range c.blocks {
		later.waitsOn--
		if later.waitsOn == 0 {
			close(later.granted)
		}
	}
}

// lock gives up the locks that the Request holds, and takes those that it wants.
func (r *Request) lock(ctx context.Context) (err error) {
	r.unlock()
	r.held, err = r.committer.locks.acquire(ctx, r.wanted)
	return err
}

func (r *Request) unlock() {
	if r.held != nil {
		r.committer.locks.release(r.held)
		r.held = nil
	}
}

// requireLocks returns errNeedsLocks unless the Request holds all the locks that it wants.
func (r *Request) requireLocks() error {
	if !maps.Equal(r.wanted, r.held.locks) {
		return errNeedsLocks
	}
	return nil
}
