package kernel

import (
	"unsafe"

	"github.com/ddbd/ddbd/engine/internal/eval"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/tabling"
)

// Kernel holds the run-time state of all the plans that one query runs. Activations
// nest, so they form a stack, and each owns a contiguous part (its frame) of the
// register stack and of the cursor stack.
type Kernel struct {
	context     *eval.Context
	activations []activation
	registers   []value.Word
	cursors     []cursor
	row         []value.Word   // scratch space for executor.gather
	err         error          // the error of the step at which executor.advance stopped
	buffers     [][]value.Word // one for each hop of a vectorised join

	memoBytes int // the total size of every suffixMemo
	// collecting is the step whose memoised suffix is running, or nil. While it is
	// set, an opAnswer appends its varying words to collected and not to the table.
	collecting *step
	collected  []value.Word
	// spilled says that the running suffix has too many results to memoise, so the
	// remaining ones go straight to the table.
	spilled bool
}

// activation is one run of a plan, for a new table or for a resumed suspension.
type activation struct {
	table   tabling.Table      // receives the answers
	resumed tabling.Suspension // 0 unless Resume began the activation

	// These fields are set while the activation is blocked on a table that is not ready.
	blocked int32         // the id of the opCall at which to continue
	called  tabling.Table // the table that the opCall waits for
	cursors int32         // how many cursors the activation has kept on the stack
}

// cursor holds the rows that a step has yet to load, and says where to get more.
type cursor struct {
	rows  []value.Word
	more  uint32        // for facts an eval.Cursor, and for a table the number of its next answer
	table tabling.Table // the table being read, fromSuspension, or 0 for none
}

func (c *cursor) exhausted() bool { return len(c.rows) == 0 && c.more == 0 && c.table == 0 }

// fromSuspension marks the cursor at which an activation was resumed. That cursor gets
// its rows from tabling.Space.Feed.
const fromSuspension tabling.Table = -1

// New returns a Kernel with nothing running.
func New(context *eval.Context) *Kernel { return &Kernel{context: context} }

// Bytes estimates the memory that the Kernel holds, not counting its Context.
func (k *Kernel) Bytes() int64 {
	activations := cap(k.activations) * int(unsafe.Sizeof(activation{}))
	cursors := cap(k.cursors) * int(unsafe.Sizeof(cursor{}))
	words := cap(k.registers) + cap(k.collected)
	return int64(activations + cursors + 8*words + k.memoBytes)
}
