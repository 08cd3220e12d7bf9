package term

// The size of a term estimates the time and memory that storing or compiling it takes.
// A variable, an atom or a number counts 1, and a Big counts 1 more for each digit.
const (
	// CompoundSize is the size of a compound or of a list cell, not counting its arguments.
	CompoundSize = 4
	// MaxSize limits the size of one term, of the facts in one request, and of all programs
	// together.
	MaxSize = 1 << 24
)

// SizeRule tells users how sizes are counted.
const SizeRule = "a value counts 1, a compound term or a cell of a list 4, and a huge integer 1 for each digit"

// LeafSize returns the size of a term that is not a compound.
func LeafSize(t Term) int {
	if n, ok := t.(Big); ok {
		return 1 + n.BitLen()*3/10
	}
	return 1
}

// MaxRequestSize returns the limit on the total size of the terms in a request that is length
// bytes long. The limit grows with the length, so a server that is set to accept longer
// requests also accepts larger ones. Only text that is dense with tiny values reaches it.
func MaxRequestSize(length int) int { return max(MaxSize, length/4) }
