package term

// The size of input measures the time and memory that storing or compiling it
// takes. A variable, an atom or a number counts 1, and a Big 1 more for each digit.
const (
	// CompoundSize is that of a compound or a cell of a list, without its arguments.
	CompoundSize = 4
	// MaxSize bounds one term, the facts of one request, and all programs together.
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

// MaxRequestSize bounds the terms in a text of that length. Only dense text
// exceeds it, so whoever allows longer requests gets larger ones.
func MaxRequestSize(length int) int { return max(MaxSize, length/4) }
