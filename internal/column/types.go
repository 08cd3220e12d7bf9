package column

import (
	"strings"

	"github.com/ddbd/ddbd/internal/isotime"
	"github.com/ddbd/ddbd/internal/term"
)

// HasType reports whether a value is one that a load stores in a column of the given type. Every
// value fits the type term, and an unknown or empty type. The atom null gets no special treatment.
func HasType(value term.Term, columnType string) bool {
	kind, _, _ := strings.Cut(columnType, ":")
	text, isText := value.(term.Atom)
	switch kind {
	case "int":
		_, isSmall := value.(term.Int)
		_, isBig := value.(term.Big)
		return isSmall || isBig
	case "float", "money":
		_, isFloat := value.(term.Float)
		return isFloat
	case "text":
		return isText
	case "date":
		parsed, _, ok := isotime.Parse(string(text))
		return ok && isotime.Date(parsed) == string(text)
	case "timestamp":
		parsed, _, ok := isotime.Parse(string(text))
		return ok && isotime.Timestamp(parsed.UTC()) == string(text)
	}
	return true
}
