package syntax

import (
	"fmt"
	"strings"
	"unicode"
)

// EscapeToASCII replaces each character that is not printable ASCII with the escape that stands
// for it in a quoted atom.
func EscapeToASCII(text string) string {
	var escaped strings.Builder
	for _, r := range text {
		switch {
		case r > 0xffff:
			fmt.Fprintf(&escaped, `\U%08x`, r)
		case r > unicode.MaxASCII || unicode.IsControl(r):
			fmt.Fprintf(&escaped, `\u%04x`, r)
		default:
			escaped.WriteRune(r)
		}
	}
	return escaped.String()
}
