package eval

import (
	"sync"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/rows"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/storage"
)

// ForkReader is Reader for one of several goroutines. They take lock for every use of the
// Context, this call included. The returned Reader takes it by itself when it has to.
func (c *Context) ForkReader(lookup *rule.Goal, bound rows.Columns, lock *sync.Mutex) Reader {
	return fork(c.Reader(lookup, bound), lock)
}

func fork(reader Reader, lock *sync.Mutex) Reader {
	switch r := reader.(type) {
	case *timedReader:
		return fork(r.Reader, lock) // a profile's clock belongs to one goroutine
	case *storage.Access:
		return r.Fork(lock)
	}
	return reader // facts in memory never change
}

// ExpectLookups says that a Lookup will be given about so many keys, so that storage can build
// an index at once if that pays.
func (c *Context) ExpectLookups(lookup *rule.Goal, bound rows.Columns, lookups float64) {
	reader := c.Reader(lookup, bound)
	if timed, ok := reader.(*timedReader); ok {
		reader = timed.Reader
	}
	if access, ok := reader.(*storage.Access); ok {
		if err := access.Expect(lookups); err != nil {
			fault.Abort(err)
		}
	}
}
