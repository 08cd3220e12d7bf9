package eval

import (
	"encoding/binary"

	"github.com/ddbd/ddbd/engine/internal/analysis"
	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/rows"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/value"
)

// CallPattern describes a call without the values of its arguments: it says only which
// arguments are variables, and which of those are the same. The other arguments form the
// call's key. path(a, X) and path(b, Y) have the same pattern, with the keys a and b.
type CallPattern struct {
	Predicate *rule.Predicate
	// Places has an entry for each argument: the number of the variable, or GroundKey or
	// OpenKey if it is not a variable. Variables are numbered in order of first occurrence.
	Places []int32
	// Vars counts the distinct variables of the call, and then of the constraints in its key.
	Vars int
	// Exists says that the caller asks only whether there is an answer. It is false if Vars is 0.
	Exists bool
	// Constrained says that the key ends in a list of constraints on the variables.
	Constrained bool
}

// The entries of CallPattern.Places for arguments that are part of the key.
const (
	GroundKey = -1
	OpenKey   = -2 // a compound with variables
)

// ID returns a string that is different for each call pattern of one predicate.
func (p *CallPattern) ID() string {
	flags := 0
	if p.Exists {
		flags |= 1
	}
	if p.Constrained {
		flags |= 2
	}
	id := binary.AppendUvarint(nil, uint64(p.Vars<<2|flags))
	for _, place := range p.Places {
		id = binary.AppendVarint(id, int64(place))
	}
	return string(id)
}

// Reported returns the number of variables whose values an answer holds.
func (p *CallPattern) Reported() int {
	if p.Exists {
		return 0
	}
	return p.Vars
}

// GroundColumns returns the positions of the arguments that are ground.
func (p *CallPattern) GroundColumns() (columns rows.Columns) {
	for i, place := range p.Places {
		if place == GroundKey {
			columns = columns.With(i)
		}
	}
	return columns
}

// Open reports whether an answer may contain variables, according to the groundness analysis.
func (p *CallPattern) Open() bool {
	if p.Reported() == 0 {
		return false
	}
	if p.Constrained {
		return true
	}
	ground := analysis.GroundAfter(p.Predicate, p.GroundColumns())
	for i, place := range p.Places {
		if place != GroundKey && !ground.Has(i) {
			return true
		}
	}
	return false
}

// GroundArguments returns the positions of the arguments of a call that are ground.
func GroundArguments(h *heap.Heap, args []value.Word) (columns rows.Columns) {
	for i, arg := range args {
		if h.Ground(arg) {
			columns = columns.With(i)
		}
	}
	return columns
}
